"""A page drawn by PDFium, in bands at the device's resolution."""

import ctypes
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium

from rip.base.errors import printable
from rip.base.forks import EXCLUSIVE
from rip.raster.sheet import Box
from rip.source.documents import ghostscript
from rip.source.documents.bands import Bands, flattened
from rip.source.documents.dropouts import near_edges, restore_dropouts
from rip.source.documents.matrix import Matrix, display_matrix, turn_matrix
from rip.source.documents.pdf.black import restore_black
from rip.source.documents.pdf.contents import Contents
from rip.source.documents.pdf.file import PdfFile
from rip.source.documents.pdf.fonts import font_notes
from rip.source.documents.pdf.layers import FittedPage, Smoothing, fitted_page, part
from rip.source.documents.pdf.objects import Item, items
from rip.source.documents.pdf.separations import needs_separating
from rip.source.documents.pdf.thin_glyphs import BITMAP_REACH, thin_text
from rip.source.documents.pdf.thin_marks import (
    annotation_boxes,
    boxes_of,
    intricate_objects,
    thin_fills,
)
from rip.source.documents.pdf.tiles import Tiling, tiling
from rip.source.page import Canvas, Drawing, refusing_damage
from rip.source.view import CLOCKWISE, Samples


def drawn_page(file: PdfFile, index: int, name: str, canvas: Canvas) -> Drawing:
    """Draws a page. The document is opened anew, as an open one keeps all that PDFium has read."""
    contents = file.contents(index)
    with EXCLUSIVE, refusing_damage(name), _closed_on_failure(file.open()) as document:
        page = _page_with_annotations(document, index, contents)
        to_dots = display_matrix(page.get_size(), canvas)
        objects = _objects(page, to_dots, contents)
        notes = [
            *font_notes(objects, contents.absent_fonts, file.origin.name),
            *_loss_notes(contents, name),
        ]
        slight = thin_text(objects, page, to_dots, file.glyph_verdicts)
        if slight and needs_separating(contents, canvas) and ghostscript.program():
            notes.append(
                f"{name}: some of its text has strokes thinner than a dot, which may be lost "
                "as its inks are separated. Turn that text into outlines."
            )
        fitted = fitted_page(page, objects, to_dots, contents, canvas, slight)
        thin_marks = [
            *boxes_of([*slight, *thin_fills(fitted.paths)]),
            *boxes_of(intricate_objects(objects, contents)),
            *annotation_boxes(page, _to_display(page).then(to_dots)),
        ]
        tiles = tiling(objects, contents, thin_marks=bool(thin_marks))
    channels = 1 if contents.grey and not canvas.transparent else 4
    bold = partial(_bold_page, file, index, name, canvas, to_dots)
    painter = _Painter(fitted, tiles, thin_marks, bold, enclosed_text=contents.enclosed_text)
    bands = Bands(canvas.window, channels, painter.paint, simple=tiles.small_bands)
    read, alpha = flattened(bands) if canvas.transparent else (bands.read, None)
    return Drawing(
        space="grey" if channels == 1 else "rgb",
        read=read,
        alpha=alpha,
        notes=tuple(notes),
        photographs=tuple(fitted.photographs),
    )


def _bold_page(file: PdfFile, index: int, name: str, canvas: Canvas, to_dots: Matrix) -> FittedPage:
    contents = file.contents(index)
    with refusing_damage(name):
        data = file.bold_copy(index, 1 / min(to_dots.scales))
        with _closed_on_failure(pypdfium2.PdfDocument(data)) as document:
            page = _page_with_annotations(document, 0, contents)
            return fitted_page(page, _objects(page, to_dots, contents), to_dots, contents, canvas)


@contextmanager
def _closed_on_failure(document: Any) -> Iterator[Any]:
    """The garbage collector would close the document later, without taking the lock."""
    try:
        yield document
    except BaseException:
        document.close()
        raise


def _objects(page: Any, to_dots: Matrix, contents: Contents) -> list[Item]:
    objects = list(items(page, _to_display(page).then(to_dots)))
    if contents.cmyk:
        restore_black(objects, contents.stencil_patterns)
    return objects


def _to_display(page: Any) -> Matrix:
    left, _, _, top = page.get_bbox()
    turn = turn_matrix(CLOCKWISE[page.get_rotation()], page.get_size())
    return Matrix(1, 0, 0, -1, -left, top).then(turn)


def _page_with_annotations(document: Any, index: int, contents: Contents) -> Any:
    """Form fields are merged into the page. PDFium would leave them out, or smooth their text."""
    forms = document.init_forms()
    page = document[index]
    for place, content in contents.appearances.items():
        annotation = pdfium.FPDFPage_GetAnnot(page, place)
        text = ctypes.create_string_buffer((content + "\0").encode("utf-16-le"))
        wide = ctypes.cast(text, pdfium.FPDF_WIDESTRING)
        pdfium.FPDFAnnot_SetAP(annotation, pdfium.FPDF_ANNOT_APPEARANCEMODE_NORMAL, wide)
        pdfium.FPDFPage_CloseAnnot(annotation)
    if not forms:
        return page
    box = page.get_bbox()  # Flattening forgets a box that the page inherits.
    page.set_mediabox(*box)
    page.set_cropbox(*box)
    pdfium.FPDFPage_Flatten(page, pdfium.FLAT_PRINT)
    page.close()
    return document[index]


def _loss_notes(contents: Contents, name: str) -> list[str]:
    notes = []
    if kinds := printable(", ".join(sorted(contents.undrawn))):
        notes.append(
            f"{name}: annotations that have no appearance could not be drawn ({kinds}). "
            "To print them, flatten the file in a PDF editor."
        )
    if names := printable(", ".join(sorted(contents.unknown_names)))[:80]:
        notes.append(
            f"{name}: it draws pictures that the file does not hold ({names}), so they are "
            "left out. Export it again."
        )
    return notes


class _Painter:
    """Owns a page and any bold copy of it, and closes them when it is no longer used."""

    def __init__(
        self,
        fitted: FittedPage,
        tiles: Tiling,
        thin_marks: list[Box],
        open_bold: Callable[[], FittedPage],
        *,
        enclosed_text: bool,
    ) -> None:
        self._fitted, self._tiles = fitted, tiles
        self._thin_marks = np.array(thin_marks, np.int64).reshape(-1, 4)
        self._open_bold, self._enclosed_text = open_bold, enclosed_text
        self._bold: FittedPage | None = None
        weakref.finalize(self, _close, fitted.page)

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
        marks = self._thin_marks
        marks = marks[(marks[:, :2] < box[2:]).all(axis=1) & (marks[:, 2:] > box[:2]).all(axis=1)]
        with EXCLUSIVE:
            self._fitted.draw(box, tile)
        if not len(marks):
            return
        within = np.zeros(tile.shape[:2], bool)
        for left, top, right, bottom in marks.tolist():
            part(within, box, (left, top, right, bottom))[:] = True
        bold = cache(lambda: self._draw_bold(box, np.empty_like(tile)))
        smooth = np.empty_like(tile)
        with EXCLUSIVE:
            self._fitted.draw(box, smooth, Smoothing.SHAPES)
        restore_dropouts(tile, smooth, bold, within)
        if self._enclosed_text:  # Such text cannot be examined, so only plain losses are put back.
            with EXCLUSIVE:
                self._fitted.draw(box, smooth, Smoothing.EVERYTHING)
            restore_dropouts(tile, smooth, bold, within & ~near_edges(tile, BITMAP_REACH))

    def _draw_bold(self, box: Box, pixels: Samples) -> Samples:
        with EXCLUSIVE:
            if self._bold is None:
                self._bold = self._open_bold()
                weakref.finalize(self, _close, self._bold.page)
            return self._bold.draw(box, pixels)


def _close(page: Any) -> None:
    with EXCLUSIVE:
        page.pdf.close()
