"""The one table of source formats. A new one is one module, with `read_pages`, and one row."""

import re
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from rip.base.errors import RipError
from rip.source.origin import Origin
from rip.source.page import Page

HEAD_BYTES = 4096
"""How much of a file its signature may span."""


class SourceFormat(NamedTuple):
    name: str
    signature: bytes
    """A pattern that the file's first bytes match."""
    module: str
    """It is imported only when such a file is read."""
    extensions: tuple[str, ...]
    """For front ends that offer a choice of files. A file's name never decides its format."""

    def read_pages(self, origin: Origin) -> Sequence[Page]:
        pages: Sequence[Page] = import_module(f"rip.source.{self.module}").read_pages(origin)
        return pages


_XML_PROLOGUE = rb"(?:\xef\xbb\xbf)?\s*<(?:(?:\?xml|!--|!DOCTYPE svg).*<)?"
_PRINTER_PROLOGUE = rb"(?:\x1b%-12345X[\s\w@=\x22.:,-]*?)?[\x04\s]*"

FORMATS = (
    SourceFormat("JPEG", rb"\xff\xd8\xff", "pictures.jpeg", (".jpg", ".jpeg")),
    SourceFormat("PNG", rb"\x89PNG", "pictures.png", (".png",)),
    SourceFormat("TIFF", rb"II[*+]\0|MM\0[*+]", "pictures.tiff", (".tif", ".tiff")),
    SourceFormat(
        "camera raw",
        rb"IIR[OS]|IIU\0|FUJIFILMCCD-RAW|....ftypcrx ",  # The others begin as a TIFF does.
        "pictures.camera_raw",
        (".dng", ".cr2", ".cr3", ".nef", ".arw", ".orf", ".rw2", ".raf", ".pef"),
    ),
    SourceFormat("WebP", rb"RIFF....WEBP", "pictures.webp", (".webp",)),
    SourceFormat("AVIF", rb"....ftyp(?:....){0,10}avi[fs]", "pictures.avif", (".avif",)),
    SourceFormat(
        "HEIC", rb"....ftyp(?:....){0,10}(?:he[iv][cxms]|mif1)", "pictures.heic", (".heic", ".heif")
    ),
    SourceFormat("JPEG XL", rb"\xff\x0a|\0\0\0\x0cJXL ", "pictures.jpeg_xl", (".jxl",)),
    SourceFormat(
        "JPEG 2000", rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  ", "pictures.jpeg_2000", (".jp2", ".j2k")
    ),
    SourceFormat("PSD", rb"8BPS", "pictures.psd", (".psd", ".psb")),
    SourceFormat("GIF", rb"GIF8[79]a", "pictures.pillow", (".gif",)),
    SourceFormat("BMP", rb"BM", "pictures.pillow", (".bmp",)),
    SourceFormat("PNM", rb"P[1-7][\s#]", "pictures.netpbm", (".pbm", ".pgm", ".ppm", ".pam")),
    SourceFormat("PFM", rb"Pf\s", "pictures.pillow", (".pfm",)),
    SourceFormat("PWG raster", rb"RaS[t23]|[t23]SaR", "pictures.raster", (".pwg", ".ras")),
    SourceFormat("Apple raster", rb"UNIRAST\0", "pictures.raster", (".urf",)),
    SourceFormat("SVG", _XML_PROLOGUE + rb"(?:\w+:)?svg[\s>]", "documents.svg", (".svg",)),
    SourceFormat(
        "PostScript",
        _PRINTER_PROLOGUE + rb"%!|\xc5\xd0\xd3\xc6",
        "documents.postscript",
        (".ps", ".eps"),
    ),
    SourceFormat("PDF", rb".{0,1019}%PDF-", "documents.pdf", (".pdf",)),
)


def format_of(name: str, head: bytes) -> SourceFormat:
    for row in FORMATS:
        if re.match(row.signature, head, re.DOTALL):
            return row
    cause = "is not an image or document of a known kind" if head else "is empty"
    raise RipError(f"{name}: {cause}. Use one of: {', '.join(row.name for row in FORMATS)}.")
