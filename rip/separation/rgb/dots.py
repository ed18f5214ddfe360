"""Our own dots for a printer that takes RGB.

Where all three channels fire, such a printer prints a black dot. So the grey part of a colour is
screened once and fires all three: greys then hold no coloured dots, and cannot take on a cast.
"""

from collections.abc import Iterable, Iterator
from itertools import tee
from threading import Lock

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import SOLID, Coverage, Dots
from rip.profile.fields import Screen
from rip.screen.angles import ink_angles
from rip.screen.screener import screened_bands
from rip.screen.setup import Band, Screening


def black_screen(screen: Screen) -> Screen:
    """The screen of three inks, as that of the black dots alone."""
    return replace(screen, dots=screen.dots[:1])


def screened_rgb_bands(
    screening: Screening, width: int, bands: Iterable[Band], margins: tuple[int, int] = (0, 0)
) -> Iterator[Dots]:
    inks = (*screening.inks, replace(screening.inks[0], name="K", angle=None))
    screen = screening.screen
    if screen.kind.ruled:  # The angles are those of four inks, so that none shares black's.
        angles = ink_angles(screen, inks)
        inks = tuple(replace(ink, angle=angle) for ink, angle in zip(inks, angles, strict=True))
        screen = replace(screen, angle=None)
    black = replace(screening, screen=black_screen(screen), inks=inks[3:])
    # Another seed, since the colours' dots must fall independently of the black ones.
    colours = replace(screening, screen=screen, inks=inks[:3], seed=screening.seed ^ 1)
    printed = dict(zip(["K"], screening.printed_dots.values(), strict=False))  # As `black_screen`.
    black = replace(black, printed_dots=printed, threads=1)  # The colours have most of the work.
    lock = Lock()

    def planes(which: int, pairs: Iterator[tuple[Coverage, Coverage]]) -> Iterator[Coverage]:
        while True:
            with lock:  # The colours' screen may read on a thread of its own.
                pair = next(pairs, None)
            if pair is None:
                return
            yield pair[which]

    for_black, for_colours = map(planes, (0, 1), tee(map(_black_and_colours, bands)))
    return map(
        np.maximum,
        screened_bands(black, width, for_black, margins),
        screened_bands(colours, width, for_colours, margins),
    )


def _black_and_colours(band: Band) -> tuple[Coverage, Coverage]:
    coverage = band if band.dtype == np.uint16 else band * np.uint16(257)
    black = coverage.min(axis=0, keepdims=True)
    # Black hides its share of the coloured dots, so that many more are needed.
    gain = np.float32(SOLID) / np.maximum(SOLID - black, 1).astype(np.float32)
    return black, ((coverage - black) * gain + np.float32(0.5)).astype(np.uint16)
