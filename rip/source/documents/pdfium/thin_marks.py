"""Where on a page a mark may be thinner than a dot. Only there are lost marks looked for."""

from collections.abc import Iterable, Iterator
from typing import Any

import pypdfium2.raw as pdfium

from rip.raster.sheet import Box
from rip.source.documents.matrix import Matrix
from rip.source.documents.pdfium.fonts import has_program
from rip.source.documents.pdfium.layers import may_be_patterned
from rip.source.documents.pdfium.objects import Item, enclosing, extremes
from rip.source.documents.pdfium.paths import Fit, has_thin_parts
from rip.source.documents.pdfium.request import Hints

# Past these, drawing the page again is quicker than measuring its shapes.
_MOST_FILLS_MEASURED, _MOST_SEGMENTS_MEASURED = 1000, 20_000
_MARGIN = 2
_FEWEST_CELLS = 20  # Fewer polygons are more likely arrowheads than a mesh.


def thin_fills(paths: dict[Fit, list[Item]]) -> Iterator[Item]:
    """The paths that have thin parts, and the cells of a mesh, whose corners are thin."""
    if len(paths[Fit.CELL]) >= _FEWEST_CELLS:
        yield from paths[Fit.CELL]
    budget = _MOST_SEGMENTS_MEASURED
    for count, item in enumerate(paths[Fit.FREE]):
        segments = pdfium.FPDFPath_CountSegments(item.handle)
        if count < _MOST_FILLS_MEASURED and segments <= budget:
            budget -= segments
            if not has_thin_parts(item):
                continue
        yield item


def intricate_objects(objects: list[Item], hints: Hints) -> Iterator[Item]:
    """The objects that may have a tiling or Type 3 glyphs, whose shapes PDFium does not list."""
    for item in objects if hints.tiling_patterns or hints.filled_glyphs else []:
        text = item.kind == pdfium.FPDF_PAGEOBJ_TEXT
        may_be_tiled = hints.tiling_patterns and (text or item.kind == pdfium.FPDF_PAGEOBJ_PATH)
        tiled = may_be_tiled and (hints.stencil_patterns or may_be_patterned(item))
        may_be_type_3 = text and hints.filled_glyphs
        if tiled or (may_be_type_3 and not has_program(pdfium.FPDFTextObj_GetFont(item.handle))):
            yield item


def boxes_of(objects: Iterable[Item]) -> list[Box]:
    return [item.box(_MARGIN) for item in objects]


def annotation_boxes(page: Any, to_dots: Matrix) -> Iterator[Box]:
    """The boxes of the printed annotations. `to_dots` is from the page's own coordinates."""
    for index in range(pdfium.FPDFPage_GetAnnotCount(page)):
        annotation, sides = pdfium.FPDFPage_GetAnnot(page, index), pdfium.FS_RECTF()
        if (
            pdfium.FPDFAnnot_GetFlags(annotation) & pdfium.FPDF_ANNOT_FLAG_PRINT
            and pdfium.FPDFAnnot_HasKey(annotation, b"AP")
            and pdfium.FPDFAnnot_GetRect(annotation, sides)
        ):
            across, down = (sides.left, sides.right), (sides.top, sides.bottom)
            yield enclosing(extremes([to_dots.at(x, y) for x in across for y in down]), _MARGIN)
        pdfium.FPDFPage_CloseAnnot(annotation)
