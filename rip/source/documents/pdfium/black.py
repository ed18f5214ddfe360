"""Keeping what is black ink alone in CMYK neutral, although PDFium gives only RGB."""

from collections.abc import Iterable
from functools import cache

import pypdfium2
import pypdfium2.raw as pdfium

from rip.source.documents.matrix import Matrix
from rip.source.documents.pdfium.objects import Item, colour, items

_PAINTS = (
    (pdfium.FPDFPageObj_GetFillColor, pdfium.FPDFPageObj_SetFillColor),
    (pdfium.FPDFPageObj_GetStrokeColor, pdfium.FPDFPageObj_SetStrokeColor),
)


def restore_black(objects: Iterable[Item], stencil_patterns: bool) -> None:
    """Paints what is black ink alone in CMYK with the neutral grey of that coverage.

    PDFium shows it as a press prints it: the solid is (35, 31, 32), which would be screened,
    and in all the inks. A shape that is filled with an uncoloured pattern reports a plain colour,
    and a new colour would take the pattern's place, so a page with those has only its text changed.
    """
    for item in objects:
        if stencil_patterns and item.kind != pdfium.FPDF_PAGEOBJ_TEXT:
            continue
        for get, paint in _PAINTS:
            red, green, blue, alpha = colour(get, item.handle)
            if not red == green == blue and (red, green, blue) in _black_tints():
                grey = _black_tints()[red, green, blue]
                paint(item.handle, grey, grey, grey, alpha)


@cache
def _black_tints() -> dict[tuple[int, int, int], int]:
    """The grey for each colour that PDFium gives a tint of black, found by asking it."""
    content = "".join(f"0 0 0 {ink / 255:.5f} k 0 0 1 1 re f " for ink in range(256))
    wedge = (
        "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        "2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        "3 0 obj<</Type/Page/Parent 2 0 R/Contents 4 0 R>>endobj\n"
        f"4 0 obj<</Length {len(content)}>>stream\n{content}\nendstream endobj\n"
        "trailer<</Root 1 0 R>>\n"
    )
    with pypdfium2.PdfDocument(wedge.encode()) as document:
        page = document[0]
        return {
            colour(pdfium.FPDFPageObj_GetFillColor, item.handle)[:3]: 255 - ink
            for ink, item in enumerate(items(page, Matrix()))
        }
