"""From a screen's row in the table to the dots of a page."""

from collections.abc import Iterable, Iterator
from importlib import import_module

from rip.base.arrays import Dots
from rip.screen.setup import Band, Screener, Screening, blank_margins


def screened_bands(
    screening: Screening, width: int, bands: Iterable[Band], margins: tuple[int, int] = (0, 0)
) -> Iterator[Dots]:
    """The dots of each band of one page, between so many blank columns to the left and right.

    A screen may read several bands ahead of the one that it gives.
    """
    if screening.screen.kind.knows_dot:
        from rip.screen.smooth import polished_bands

        return polished_bands(screening, width, bands, margins)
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
        wider, dots = blank_margins(band.shape, (left, right))
        if hasattr(screener, "fill"):
            screener.fill(band, dots)
        else:
            dots[...] = screener(band)
        return wider

    return screen if left or right else screener
