"""Asking PDFium's decoder whether it had to make up a fax's rows."""

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium

from rip.source.documents.matrix import Matrix
from rip.source.documents.pdfium.objects import render


def first_row(probe: bytes, width: int) -> bytes:
    """The top row of a PDF's first page, at one pixel to the point."""
    row = np.full((1, width, 1), 255, np.uint8)
    with pypdfium2.PdfDocument(probe) as document:
        flags = pdfium.FPDF_RENDER_NO_SMOOTHIMAGE
        render(document[0], row, pdfium.FPDFBitmap_Gray, Matrix(), flags)
    return row.tobytes()
