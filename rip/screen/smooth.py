"""The `smooth` and `search` screens: error diffusion, and then a short or a long polish."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple, cast

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Coverage, Dots
from rip.base.cache import cached
from rip.kernels.backend import kernels
from rip.profile.fields import Screen
from rip.profile.footprint import EDITION, Dot
from rip.profile.ink import Ink
from rip.screen.diffusion import kept_apart, open_diffusion
from rip.screen.polish import TONES, InkPolish, Strip, Words, polished, strip_rows
from rip.screen.polish_passes import pass_rules
from rip.screen.setup import Band, Screening, blank_margins, tuned_dots

_PALE = 0.82  # The grain of an ink that lets more light through, as yellow does, cannot be seen.
_SMALLEST_SEEN_UM = 40  # Nor can that of smaller dots, so only `search` polishes them.


class _Tables(NamedTuple):
    """Of one ink. Those that it does not need are empty."""

    values: Words
    tones: NDArray[np.uint16]
    carried: NDArray[np.uint16]
    """Today's coverage for each of an earlier edition's."""


def polished_bands(
    screening: Screening, width: int, bands: Iterable[Band], margins: tuple[int, int]
) -> Iterator[Dots]:
    dots, kind = tuned_dots(screening), screening.screen.kind
    # The first `smooth` kept inks off each other's dots, which darkens overprints by up to 10 L*.
    # A polish would undo that.
    as_before = [
        dot.edition != EDITION and not kind.slow and is_apart
        for dot, is_apart in zip(dots, kept_apart(screening), strict=True)
    ]
    tables = [
        _tables(screening, ink, dot, is_polished(screening.screen, dot, ink) and not keeps)
        for ink, dot, keeps in zip(screening.inks, dots, as_before, strict=True)
    ]
    inks = _polished_inks(screening, tables)
    threads = 1 if inks else max(screening.threads - 1, 1)  # A polish takes most of the time.
    diffuser = open_diffusion(replace(screening, threads=threads), width)
    begun: deque[tuple[int, Dots]] = deque()

    def diffused() -> Iterator[Strip]:
        for band in bands:
            whole, dots = blank_margins(band.shape, margins)
            begun.append((diffuser.top + band.shape[1], whole))
            step = strip_rows(width) if inks else max(band.shape[1], 1)
            for row in range(0, band.shape[1], step):
                coverage = _prepared(band[:, row : row + step], tables)
                strip = Strip(diffuser.top, coverage, dots[:, row : row + step])
                diffuser.fill(coverage, strip.dots)
                yield strip

    passes = pass_rules(screening.screen.name, screening.dpi)
    for strip in polished(diffused(), inks, passes, width, screening.threads):
        while begun and begun[0][0] <= strip.bottom:
            yield begun.popleft()[1]
    yield from (whole for _, whole in begun)  # Bands of no rows.


def is_polished(screen: Screen, dot: Dot, ink: Ink) -> bool:
    """Whether the ink's grain shows. Otherwise its dots are only diffused."""
    is_tiny = 0 < dot.diameter_um[0] < _SMALLEST_SEEN_UM
    return (dot.transmittance < _PALE or ink.hiding > 0) and (screen.kind.slow or not is_tiny)


def _prepared(band: Band, tables: list[_Tables]) -> Coverage:
    """In 16 bits and with no gaps in its rows, and carried over from an earlier edition."""
    coverage = cast(Coverage, band * np.uint16(257) if band.itemsize == 1 else band)
    carried = [(ink, own.carried) for ink, own in enumerate(tables) if own.carried.size]
    if carried or coverage.strides[2] != coverage.itemsize or not coverage.flags.aligned:
        coverage = coverage.copy()
    for ink, table in carried:
        kernels().look_up(coverage[ink], table, coverage[ink])
    return coverage


def _polished_inks(screening: Screening, tables: list[_Tables]) -> list[InkPolish]:
    """The inks whose grain shows, the darkest first."""
    passed = [dot.transmittance for dot in tuned_dots(screening)]
    shown = sorted((i for i, own in enumerate(tables) if own.tones.size), key=passed.__getitem__)
    together = [i for i in shown if screening.in_register and not screening.inks[i].hiding]
    absorbed = {i: 1 - passed[i] for i in together} if len(together) > 1 else {}
    return [InkPolish(i, tables[i].values, tables[i].tones, absorbed.get(i)) for i in shown]


def _tables(screening: Screening, ink: Ink, dot: Dot, shows: bool) -> _Tables:
    printed = dot if dot.edition == EDITION else screening.printed_dots.get(ink.name, dot)
    key = (screening.screen.name, dot, printed, screening.dpi, ink.drop_sizes, shows)
    joined = np.empty(0, np.uint16)
    if shows or dot.edition != EDITION:
        joined = cached("polish", key, lambda: _joined_tables(*key))
    carried, tones, values = np.split(
        joined, np.cumsum([(SOLID + 1) * (dot.edition != EDITION), TONES])
    )
    return _Tables(values.view(np.int16).reshape(-1, 16), tones, carried)


def _joined_tables(
    screen: str, dot: Dot, printed: Dot, dpi: tuple[int, int], sizes: int, shows: bool
) -> NDArray[np.uint16]:
    from rip.screen.first_edition import emulation
    from rip.screen.polish_tables import aimed_darkness, cell_values, tone_table

    values = cell_values(printed, dpi)
    if dot.edition == EDITION:
        aims = aimed_darkness(values, pass_rules(screen, dpi), dpi)
        carried = np.empty(0, np.uint16)
    else:
        aims, carried = emulation(screen, dot, printed, dpi, sizes, values if shows else None)
    tones = tone_table(aims, sizes, toggling=dot.edition == EDITION)
    return np.concatenate([carried, tones, values.view(np.uint16).ravel()]) if shows else carried
