"""The polish of `smooth` and `search`: passes of direct binary search over diffused dots.

Each pass (Analoui and Allebach 1992) moves, adds and removes dots wherever that brings the print,
as the eye sees it, nearer to the picture. A pass follows the one before it down the page, just far
enough behind to give the dots that it would give if that one had finished. So there are no seams,
and neither threads nor the height of a band change a dot.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib import import_module
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Coverage, Dots
from rip.base.prefetch import prefetched
from rip.kernels.backend import vector_bits
from rip.screen.polish_passes import RADIUS

if TYPE_CHECKING:
    from rip._polish import Kernels

Words: TypeAlias = NDArray[np.int16]

TONES = 4096
"""The entries of a table of tones, over all coverages."""

_LAG = RADIUS + 2  # Rows from one pass to the next: a block's own, and those that the eye adds.
_PHASES, _MOST_LANES = 16, 32  # As in ext/polish/polish.h.
_FULL = 32767
_LIGHTNESS_SHARE = 0.9  # The part of the earlier inks' noise in lightness that an ink cancels.
_LEAST_ABSORBED = 1 / 3  # A paler ink would have to clump to make up for so much.
_WAITING = 2  # Strips that one thread may be ahead of the next.


class InkPolish(NamedTuple):
    """How one ink is polished. rip/screen/polish_numba.py explains the tables."""

    ink: int
    values: Words
    tones: NDArray[np.uint16]
    absorbed: float | None = None
    """The part of the light that its solid takes, if it is polished together with other inks."""


class Strip(NamedTuple):
    """Rows of a page. The dots are polished in place."""

    top: int
    coverage: Coverage
    dots: Dots
    light: Words | None = None

    @property
    def bottom(self) -> int:
        return self.top + int(self.dots.shape[1])


def strip_rows(width: int) -> int:
    """Rows that are worth a call to a kernel, in whole wavefronts of the diffusion."""
    return max((1 << 18) // (32 * width), 1) * 32 if width > 1024 else 256


def polished(
    strips: Iterable[Strip], inks: Sequence[InkPolish], passes: Words, width: int, threads: int = 1
) -> Iterator[Strip]:
    """The same strips, each when it is finished. None may be higher than `strip_rows`.

    Of the inks that are polished together, each is fitted to those before it.
    """
    if not inks:
        return iter(strips)
    together = [ink.ink for ink in inks if ink.absorbed is not None]
    # The threads share the steps evenly. An ink's steps are its way in, and then its passes.
    steps = len(passes) + 1
    threads = min(threads, steps * len(inks))
    strips = _with_end(strips, width, bool(together))
    working = 0
    for turn, ink in enumerate(inks):
        owners = [(turn * steps + step) * threads // (steps * len(inks)) for step in range(steps)]
        window = _Window(ink, width, len(passes), len(set(owners)), ink.ink in together[1:])
        for thread, own in groupby(range(steps), owners.__getitem__):
            if thread > working:
                strips, working = prefetched(strips, _WAITING), thread
            first, *rest = own
            if first == 0:
                strips = window.taken(strips)
            strips = window.swept(passes[max(first - 1, 0) : first + len(rest)], strips)
        strips = window.given(strips)
    return (strip for strip, _ in pairwise(strips))


def _row_length(width: int) -> int:
    return _PHASES * ((width // _PHASES + 1) // _MOST_LANES + 1) * _MOST_LANES + _MOST_LANES


def _with_end(strips: Iterable[Strip], width: int, together: bool) -> Iterator[Strip]:
    """Adds the bare paper that the last passes look into, and full light if inks share it."""

    def lit(strip: Strip) -> Strip:
        shape = (2, strip.dots.shape[1], _row_length(width))
        return strip._replace(light=np.full(shape, _FULL, np.int16)) if together else strip

    last = None
    for last in strips:
        yield lit(last)
    if last:
        shape = (len(last.dots), _LAG, width)
        yield lit(Strip(last.bottom, np.zeros(shape, np.uint16), np.zeros(shape, np.uint8)))


class _Window:
    """The rows of one ink that are between their way in and their way out."""

    def __init__(self, ink: InkPolish, width: int, passes: int, threads: int, follows: bool):
        self.ink, self.width, self.kernels = ink, width, _kernels()
        rows = (passes + 2) * _LAG + (2 + (threads - 1) * (_WAITING + 2)) * strip_rows(width)
        self.planes = np.zeros((2 + follows, rows, _row_length(width)), np.int16)
        absorbed = ink.absorbed or 0
        mix = (absorbed, _LIGHTNESS_SHARE, 1 / (4 * max(absorbed, _LEAST_ABSORBED)))
        self.mix = np.rint(_FULL * np.array(mix)).astype(np.int16)

    def taken(self, strips: Iterable[Strip]) -> Iterator[Strip]:
        above = np.zeros(self.planes.shape[2], np.int16)
        for strip in strips:
            coverage = strip.coverage[self.ink.ink]
            self._call(self.kernels.take, strip)(coverage, self.ink.tones, above)
            yield strip

    def swept(self, passes: Words, strips: Iterable[Strip]) -> Iterator[Strip]:
        sweep = partial(self.kernels.sweep, self.planes, self.ink.values, self.width)
        waiting: deque[Strip] = deque()
        reached = [0] * len(passes)
        for strip in strips:
            waiting.append(strip)
            bottom = strip.bottom
            for turn, rules in enumerate(passes):
                bottom = max(bottom - _LAG, 0)
                sweep(rules, reached[turn], bottom)
                reached[turn] = bottom
            while waiting and waiting[0].bottom <= bottom:
                yield waiting.popleft()
        if waiting:
            for rules, top in zip(passes, reached, strict=True):
                sweep(rules, top, waiting[-1].top)
            yield from waiting

    def given(self, strips: Iterable[Strip]) -> Iterator[Strip]:
        for strip in strips:
            self._call(self.kernels.give, strip)()
            yield strip

    def _call(self, kernel: Callable[..., None], strip: Strip) -> Callable[..., None]:
        alone = strip.light is None or self.ink.absorbed is None
        light = np.empty((0, 0, 0), np.int16) if alone else strip.light
        dots = strip.dots[self.ink.ink]
        return partial(kernel, self.planes, self.ink.values, strip.top, dots, light, self.mix)


def _kernels() -> "Kernels":
    if (bits := vector_bits()) is None:
        return cast("Kernels", import_module("rip.screen.polish_numba"))
    from rip._polish import Kernels

    return Kernels(bits)
