"""Our own dots for a printer that takes RGB.

Where all three channels fire, such a printer prints a black dot. So the grey part of a colour is
screened once and fires all three: greys then hold no coloured dots, and cannot take on a cast.
"""

from functools import partial

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import SOLID, Dots
from rip.profile.fields import Screen
from rip.screen.angles import ink_angles
from rip.screen.screener import open_screener
from rip.screen.setup import Band, Screener, Screening


def black_screen(screen: Screen) -> Screen:
    """The screen of three inks, as that of the black dots alone."""
    return replace(screen, dots=screen.dots[:1])


def open_rgb_screener(screening: Screening, width: int) -> Screener:
    inks = (*screening.inks, replace(screening.inks[0], name="K", angle=None))
    screen = screening.screen
    if screen.kind.ruled:  # The angles are those of four inks, so that none shares black's.
        angles = ink_angles(screen, inks)
        inks = tuple(replace(ink, angle=angle) for ink, angle in zip(inks, angles, strict=True))
        screen = replace(screen, angle=None)
    black = replace(screening, screen=black_screen(screen), inks=inks[3:])
    # Another seed, since the colours' dots must fall independently of the black ones.
    colours = replace(screening, screen=screen, inks=inks[:3], seed=screening.seed ^ 1)
    return partial(_screened, open_screener(black, width), open_screener(colours, width))


def _screened(screen_black: Screener, screen_colours: Screener, band: Band) -> Dots:
    coverage = band if band.dtype == np.uint16 else band * np.uint16(257)
    black = coverage.min(axis=0, keepdims=True)
    # Black hides its share of the coloured dots, so that many more are needed.
    gain = np.float32(SOLID) / np.maximum(SOLID - black, 1).astype(np.float32)
    colours = ((coverage - black) * gain + np.float32(0.5)).astype(np.uint16)
    dots: Dots = np.maximum(screen_colours(colours), screen_black(black))
    return dots
