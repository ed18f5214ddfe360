"""From a screen's row in the table to the dots of a page."""

from collections.abc import Iterable, Iterator
from importlib import import_module

import numpy as np

from rip.base.arrays import Dots
from rip.screen.setup import Band, Screener, Screening


def screened_bands(
    screening: Screening, width: int, bands: Iterable[Band], margins: tuple[int, int] = (0, 0)
) -> Iterator[Dots]:
    """The dots of each band of one page, between so many blank columns to the left and right.

    A screen may read several bands ahead of the one that it gives.
    """
    return map(with_margins(open_screener(screening, width), *margins), bands)


def screened_page(screening: Screening, coverage: Band) -> Dots:
    """The dots of a page that is one band."""
    [dots] = screened_bands(screening, coverage.shape[2], [coverage])
    return dots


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
