"""A worker's calls, and the files and pages that it keeps open between them."""

import io
from dataclasses import dataclass, field
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from rip.raster.sheet import Box
from rip.source.documents.pdfium.painter import Painter
from rip.source.documents.pdfium.request import Document, Request, Survey
from rip.source.documents.pdfium.thin_glyphs import Verdicts
from rip.source.view import Samples

_MOST_PAGES = 8  # A page with wide profiles is drawn up to seven times, side by side.
_MOST_KEPT_BYTES = 16 << 20
_PAGE_BYTES = 4096  # About what PDFium keeps of a page besides its streams.


@dataclass
class _OpenFile:
    """PDFium keeps every stream that it has read until the file is closed."""

    document: Any
    bytes_read: int = 0
    glyph_verdicts: Verdicts = field(default_factory=dict)


_files: dict[bytes, _OpenFile] = {}
_painters: dict[bytes, Painter] = {}


def survey(request: Request) -> Survey:
    return _painter(request).survey


def paint(band: Samples, request: Request, box: Box, last: bool) -> Survey:
    """Fills the band with that box of the page. After the `last` one, the page is closed."""
    painter = _painter(request)
    painter.paint(band, box)
    if last:
        _painters.pop(request.token).close()
    return painter.survey


def close_all() -> None:
    while _painters:
        _painters.popitem()[1].close()
    while _files:
        _files.popitem()[1].document.close()


def _painter(request: Request) -> Painter:
    if request.token not in _painters:
        if len(_painters) >= _MOST_PAGES:
            _painters.pop(next(iter(_painters))).close()
        file = _open_file(request.document)
        file.bytes_read += request.hints.stream_bytes + _PAGE_BYTES
        _painters[request.token] = Painter(file.document, request, file.glyph_verdicts)
    return _painters[request.token]


def _open_file(wanted: Document) -> _OpenFile:
    file = _files.get(wanted.token)
    if file and file.bytes_read > _MOST_KEPT_BYTES:
        # A page that is still wanted is opened again when its next band is asked for.
        for token in [key for key, kept in _painters.items() if kept.document is file.document]:
            _painters.pop(token).close()
        file.document.close()
        _files[wanted.token] = _OpenFile(_opened(wanted), 0, file.glyph_verdicts)
    elif not file:
        if len(_files) >= _MOST_PAGES:
            close_all()
        _files[wanted.token] = _OpenFile(_opened(wanted))
    return _files[wanted.token]


def _opened(wanted: Document) -> Any:
    """If PDFium does not find the pages that qpdf found, it gets a copy that qpdf has mended."""
    try:
        document = pypdfium2.PdfDocument(wanted.path, wanted.password)
        intact = pdfium.FPDF_DocumentHasValidCrossReferenceTable(document)
    except pypdfium2.PdfiumError:
        intact = False
    if not intact or len(document) != wanted.pages:
        import pikepdf

        with pikepdf.open(wanted.path, password=wanted.password or "") as structure:
            structure.save(copy := io.BytesIO(), compress_streams=False, fix_metadata_version=False)
        document = pypdfium2.PdfDocument(copy.getvalue())
    document.init_forms()
    return document
