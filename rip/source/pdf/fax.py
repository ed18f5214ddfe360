"""Whether CCITT fax data has all its rows. Only decoding tells, so PDFium is asked."""

import io
from typing import Any

import numpy as np
import pikepdf
import pypdfium2
import pypdfium2.raw as pdfium
from pikepdf import Dictionary, Name

from rip.base.limits import MAX_SOURCE_PIXELS
from rip.source.matrix import Matrix
from rip.source.pdf.objects import render

_PARAMETERS = ("/K", "/EndOfLine", "/EncodedByteAlign", "/Columns")


def fax_is_cut_off(data: bytes, parameters: Any, width: int, height: int) -> bool:
    """A row that PDFium makes up is the same whether ones stand for black or for white.

    The row before the last is the one that is judged, as some writers drop the last few bytes.
    """
    given = dict(parameters.items()) if isinstance(parameters, Dictionary) else {}
    kept = {key: given[key] for key in _PARAMETERS if isinstance(given.get(key), int)}
    if not 0 < width * height <= MAX_SOURCE_PIXELS:
        return False
    one_way, other_way = (
        _last_row(data, Dictionary({**kept, "/BlackIs1": black}), width, max(height - 1, 1))
        for black in (True, False)
    )
    return one_way == other_way


def _last_row(data: bytes, parameters: Dictionary, width: int, rows: int) -> bytes:
    with pikepdf.new() as probe:
        page = probe.add_blank_page(page_size=(100, 100))
        image = probe.make_stream(
            data,
            Subtype=Name.Image,
            Width=width,
            Height=rows,
            ColorSpace=Name.DeviceGray,
            BitsPerComponent=1,
            Filter=Name.CCITTFaxDecode,
            DecodeParms=parameters,
        )
        page.add_resource(image, Name.XObject, Name.I)
        page.Contents = probe.make_stream(f"{width} 0 0 {rows} 0 99 cm /I Do".encode())
        probe.save(file := io.BytesIO(), compress_streams=False)
    row = np.full((1, width, 1), 255, np.uint8)
    with pypdfium2.PdfDocument(file.getvalue()) as document:
        flags = pdfium.FPDF_RENDER_NO_SMOOTHIMAGE
        render(document[0], row, pdfium.FPDFBitmap_Gray, Matrix(), flags)
    return row.tobytes()
