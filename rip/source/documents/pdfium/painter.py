"""One open page, painted a band at a time at the device's resolution."""

import ctypes
from functools import cache
from typing import Any

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium

from rip.raster.sheet import Box
from rip.source.documents.matrix import Matrix, turn_matrix
from rip.source.documents.pdfium.black import restore_black
from rip.source.documents.pdfium.dropouts import restore_dropouts
from rip.source.documents.pdfium.fonts import stand_ins
from rip.source.documents.pdfium.layers import FittedPage, fitted_page, part
from rip.source.documents.pdfium.objects import Item, items
from rip.source.documents.pdfium.request import Hints, Request, Survey
from rip.source.documents.pdfium.thin_glyphs import Verdicts, thin_text
from rip.source.documents.pdfium.thin_marks import (
    annotation_boxes,
    boxes_of,
    intricate_objects,
    thin_fills,
)
from rip.source.documents.pdfium.tiles import tiling
from rip.source.view import CLOCKWISE, Samples


class Painter:
    def __init__(self, document: Any, request: Request, verdicts: Verdicts) -> None:
        self.document, self._request = document, request
        hints = request.hints
        page = _page_with_annotations(document, request.page_index, hints)
        width, height = page.get_size()
        self._to_dots = to_dots = Matrix(a=1 / width, d=1 / height).then(request.to_dots)
        from_page = _to_display(page).then(to_dots)
        objects = _objects(page, from_page, hints)
        fonts = stand_ins(objects, page, hints.absent_fonts, hints.recoded_fonts)
        slight = thin_text(objects, page, to_dots, verdicts)
        self._fitted = fitted_page(page, objects, to_dots, request, slight)
        self._thin_marks = [
            *boxes_of([*slight, *thin_fills(self._fitted.paths)]),
            *boxes_of(intricate_objects(objects, hints)),
            *annotation_boxes(page, from_page),
        ]
        self._tiles = tiling(objects, hints, thin_marks=bool(self._thin_marks))
        self._bold: FittedPage | None = None
        photographs, sharp_sizes = tuple(self._fitted.photographs), self._fitted.sharp_sizes
        self.survey = Survey(photographs, sharp_sizes, self._tiles.small_bands, bool(slight), fonts)

    def close(self) -> None:
        self._fitted.page.close()
        if self._bold:
            self._bold.page.pdf.close()

    def paint(self, band: Samples, box: Box) -> None:
        left, top, right, bottom = box
        margin = self._tiles.margin
        if not margin:
            self._paint_tile(band, box)
            return
        for start, stop in self._tiles.columns(left, right):
            shape = (len(band) + 2 * margin, stop - start + 2 * margin, band.shape[2])
            tile = np.empty(shape, np.uint8)
            self._paint_tile(tile, (start - margin, top - margin, stop + margin, bottom + margin))
            band[:, start - left : stop - left] = tile[margin:-margin, margin:-margin]

    def _paint_tile(self, tile: Samples, box: Box) -> None:
        self._fitted.draw(box, tile)
        marks = [
            mark
            for mark in self._thin_marks
            if mark[1] < box[3] and mark[3] > box[1] and mark[0] < box[2] and mark[2] > box[0]
        ]
        if not marks:
            return
        within = np.zeros(tile.shape[:2], bool)
        for mark in marks:
            part(within, box, mark)[:] = True
        smooth = self._fitted.draw(box, np.empty_like(tile), smooth=True)
        bold = cache(lambda: self._bold_page().draw(box, np.empty_like(tile)))
        restore_dropouts(tile, smooth, bold, within)

    def _bold_page(self) -> FittedPage:
        if self._bold is None:
            from rip.source.documents.pdfium.bold import bold_copy

            request, to_dots = self._request, self._to_dots
            data = bold_copy(request.document, request.page_index, 1 / min(to_dots.scales))
            document = pypdfium2.PdfDocument(data)
            document.init_forms()
            page = _page_with_annotations(document, 0, request.hints)
            objects = _objects(page, _to_display(page).then(to_dots), request.hints)
            self._bold = fitted_page(page, objects, to_dots, request)
        return self._bold


def _objects(page: Any, to_dots: Matrix, hints: Hints) -> list[Item]:
    objects = list(items(page, to_dots))
    if hints.cmyk:
        restore_black(objects, hints.stencil_patterns)
    return objects


def _to_display(page: Any) -> Matrix:
    left, _, _, top = page.get_bbox()
    turn = turn_matrix(CLOCKWISE[page.get_rotation()], page.get_size())
    return Matrix(1, 0, 0, -1, -left, top).then(turn)


def _page_with_annotations(document: Any, index: int, hints: Hints) -> Any:
    """Form fields are merged into the page. PDFium would leave them out, or smooth their text."""
    page = document[index]
    if not pdfium.FPDFPage_GetAnnotCount(page):
        return page
    for place, content in hints.appearances.items():
        annotation = pdfium.FPDFPage_GetAnnot(page, place)
        text = ctypes.create_string_buffer((content + "\0").encode("utf-16-le"))
        wide = ctypes.cast(text, pdfium.FPDF_WIDESTRING)
        pdfium.FPDFAnnot_SetAP(annotation, pdfium.FPDF_ANNOT_APPEARANCEMODE_NORMAL, wide)
        pdfium.FPDFPage_CloseAnnot(annotation)
    if not document.formenv:
        return page
    box = page.get_bbox()  # Flattening forgets a box that the page inherits.
    page.set_mediabox(*box)
    page.set_cropbox(*box)
    pdfium.FPDFPage_Flatten(page, pdfium.FLAT_PRINT)
    page.close()
    return document[index]
