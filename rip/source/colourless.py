"""Whether a job has no colour in it, so that a colour printer can be asked for black and white."""

import math
from collections.abc import Iterable

import numpy as np

from rip.base.errors import RipError
from rip.source.page import Canvas, DocumentPage, ImagePage, Page, refusing_damage
from rip.source.pages import Settled, numbered_pages
from rip.source.view import UPRIGHT, Reader, spans

_PREVIEW_DPI = 72  # A coloured hairline still tints its pixels at this resolution.
_LONGEST_PREVIEW = 4000


def are_colourless(sources: Iterable[Settled], ranges: str | None = None) -> bool:
    """Whether the chosen pages are all neutral. The search ends at the first colour.

    A document's pixels are looked at. A photograph counts as colour unless it is stored as grey.
    """
    try:
        return all(
            _is_colourless(page) for source in sources for _, page in numbered_pages(source, ranges)
        )
    except RipError:  # It is refused when it is rendered.
        return False


def _is_colourless(page: Page) -> bool:
    with refusing_damage(page.name):
        return _draws_neutral(page) if isinstance(page, DocumentPage) else _is_grey_image(page)


def _is_grey_image(page: ImagePage) -> bool:
    if page.document and page.model == "rgb":
        return _is_neutral(page.decode(), page.width, page.height)
    return page.model == "grey" and not page.spots


def _draws_neutral(page: DocumentPage) -> bool:
    dpi = min(_PREVIEW_DPI, _LONGEST_PREVIEW / max(page.size_inches))
    extent = (page.size_inches[0] * dpi, page.size_inches[1] * dpi)
    width, height = map(math.ceil, extent)
    window, whole_dpi = (0, 0, width, height), math.ceil(dpi)
    drawing = page.draw(Canvas(extent=extent, turn=UPRIGHT, window=window, dpi=(whole_dpi,) * 2))
    return drawing.space == "grey" or _is_neutral(drawing.read, width, height)


def _is_neutral(read: Reader, width: int, height: int) -> bool:
    """Whether the first three channels are equal everywhere."""
    bands = (read((0, top, width, bottom)) for top, bottom in spans(0, height, width))
    return all(
        np.array_equal(band[..., 0], band[..., 1]) and np.array_equal(band[..., 1], band[..., 2])
        for band in bands
    )
