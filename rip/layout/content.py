"""Where a page has marks, found from a plain grey drawing of it."""

import math

import numpy as np
from numpy.typing import NDArray

from rip.layout.notes import FAINTEST_MARK
from rip.layout.placement import Rect
from rip.source.colour import decode
from rip.source.page import CHANNELS, Canvas, DocumentPage, Page, refusing_damage
from rip.source.view import UPRIGHT, Samples, View

PAPER_FROM = 256 - FAINTEST_MARK
"""The darkest grey that counts as bare paper."""

_CONTENT_DPI = 100
_FINE_DPI = (600, 600)  # On coarse dots, time would be spent on fitting barcodes to them.
_READING_DPI = 300
_MOST_PIXELS = 40_000_000


def content_area(page: Page, *, prints_white: bool = False) -> Rect | None:
    """The smallest area that holds all the marks, or None for a blank page.

    Where white is printed, whatever is not transparent is a mark.
    """
    view = _greys(page, _CONTENT_DPI, _FINE_DPI, by_alpha=prints_white)
    rows, columns = [], np.zeros(view.width, bool)
    for band in view.bands():
        marked = band[..., 0] < PAPER_FROM
        rows.append(marked.any(axis=1))
        columns |= marked.any(axis=0)
    if not columns.any():
        return None
    spare = isinstance(page, DocumentPage)  # A drawing's edge may lie just past its last pixel.
    left, right = _span(columns, spare)
    top, bottom = _span(np.concatenate(rows), spare)
    return left, top, right, bottom


def readable_greys(page: Page) -> NDArray[np.uint8]:
    """The whole upright page, finely enough for its barcodes to be read."""
    view = _greys(page, _READING_DPI, (_READING_DPI, _READING_DPI))
    step = math.ceil(math.sqrt(view.width * view.height / _MOST_PIXELS))
    return np.concatenate([band[:, ::step, 0] for band in view.bands()])[::step]


def _span(marked: NDArray[np.bool_], spare: int) -> tuple[float, float]:
    first, last = np.flatnonzero(marked)[[0, -1]].tolist()
    return max(first - spare, 0) / len(marked), min(last + 1 + spare, len(marked)) / len(marked)


def _greys(page: Page, ppi: float, dpi: tuple[int, int], *, by_alpha: bool = False) -> View:
    """One channel of 8 bits. A document is drawn at `ppi`, and a picture keeps its own pixels."""
    if isinstance(page, DocumentPage):
        ppi = min(ppi, math.sqrt(_MOST_PIXELS / math.prod(page.size_inches)))
        width, height = [max(round(side * ppi), 1) for side in page.size_inches]
        canvas = Canvas(
            extent=(width, height),
            turn=UPRIGHT,
            window=(0, 0, width, height),
            dpi=dpi,
            transparent=by_alpha,
        )
        drawing = page.draw(canvas)
        if by_alpha and drawing.alpha:
            return View(width, height, drawing.alpha).mapped(np.invert)
        return View(width, height, drawing.read).mapped(_darkest_channel)
    with refusing_damage(page.name):
        if by_alpha and page.alpha:
            alpha = View(page.width, page.height, page.decode()).channel(CHANNELS[page.model])
            view = alpha.mapped(np.invert)
        else:
            view = decode(page, "colour").view
    return view.mapped(_darkest_channel).turned(page.orientation)


def _darkest_channel(band: Samples) -> Samples:
    darkest = band[..., :1]
    for channel in range(1, min(band.shape[2], 3)):
        darkest = np.minimum(darkest, band[..., channel : channel + 1])
    return (darkest >> 8).astype(np.uint8) if band.itemsize > 1 else darkest
