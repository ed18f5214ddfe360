"""From a screen's row in the table to the function that screens a page."""

from importlib import import_module

import numpy as np

from rip.base.arrays import Dots
from rip.screen.setup import Band, Screener, Screening


def open_screener(screening: Screening, width: int) -> Screener:
    """A screener for one page, `width` dots wide. Only that screen's module is imported."""
    module, function = screening.screen.kind.opener.split(":")
    screener: Screener = getattr(import_module(f"rip.screen.{module}"), function)(screening, width)
    return screener


def with_margins(screener: Screener, left: int, right: int) -> Screener:
    """The same dots, between so many blank columns.

    A screener that has a method `fill(band, dots)` writes them in place, which saves a copy.
    """

    def screen(band: Band) -> Dots:
        inks, rows, width = band.shape
        wider = np.empty((inks, rows, left + width + right), np.uint8)
        wider[..., :left] = wider[..., left + width :] = 0
        if hasattr(screener, "fill"):
            screener.fill(band, wider[..., left : left + width])
        else:
            wider[..., left : left + width] = screener(band)
        return wider

    return screen if left or right else screener
