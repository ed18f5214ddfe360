"""EPS and PostScript, which Ghostscript turns into a PDF with the same inks and images."""

import re
import shutil
import struct
from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from rip.base.errors import RipError, printable
from rip.source.documents import ghostscript, pdf
from rip.source.origin import Folder, Origin
from rip.source.page import Canvas, DocumentPage, Drawing

_WITH_PREVIEW = b"\xc5\xd0\xd3\xc6"
_COMMENT_BYTES = 4096
_TO_PDF = (
    "-sDEVICE=pdfwrite",
    "-dEPSCrop",
    "-dAutoRotatePages=/None",
    "-sColorConversionStrategy=LeaveColorUnchanged",
    "-dAutoFilterColorImages=false",  # Or it would compress photographs as JPEG.
    "-dAutoFilterGrayImages=false",
    "-dColorImageFilter=/FlateEncode",
    "-dGrayImageFilter=/FlateEncode",
    "-sOutputFile=pages.pdf",
)
_STAND_IN = re.compile(r"Substituting font (\S+) for (\S+?)\.?$", re.MULTILINE)
_SAME_WIDTHS = {"Arial": "Helvetica", "TimesNewRoman": "Times", "CourierNew": "Courier"}
# The last of these is how Pillow ends an EPS file.
_ENDING = re.compile(rb"%%Trailer|%%EOF|showpage\s*\Z|%%EndBinary\s+grestore end\s*\Z")
_NO_PAGE_MARK = "rip: nothing was shown"
# Ghostscript writes a blank page for a program that shows none.
_CHECK_PAGES = f"currentpagedevice /PageCount get 0 eq {{({_NO_PAGE_MARK}) =}} if"


def read_pages(origin: Origin) -> Sequence[DocumentPage]:
    if not ghostscript.program():
        raise RipError(
            f"{origin.name}: is PostScript, which needs Ghostscript. "
            f"{ghostscript.INSTALL}, or save the file as PDF."
        )
    _check_whole(origin)
    folder = Folder()
    with origin.open() as source, (folder.path / "source.ps").open("wb") as copy:
        shutil.copyfileobj(source, copy)
    arguments = [*_TO_PDF, "source.ps", "-c", _CHECK_PAGES]
    messages = ghostscript.run(arguments, folder.path, origin.name)
    if _NO_PAGE_MARK in messages:
        raise EOFError("it shows no page")
    (folder.path / "source.ps").unlink()
    notes = tuple(
        f"{origin.name}: the font {printable(font)} is neither in the file nor installed, and "
        f"{printable(stand_in)} stands in for it. Embed the font, or install it."
        for stand_in, font in dict.fromkeys(_STAND_IN.findall(messages))
        if not _has_the_same_widths(font, stand_in)
    )
    converted = replace(
        origin, content=folder.path / "pages.pdf", password=None, page_box=None, holder=folder
    )
    return [
        replace(page, draw=partial(_with_notes, page, notes)) for page in pdf.read_pages(converted)
    ]


def _has_the_same_widths(font: str, stand_in: str) -> bool:
    return any(
        font.startswith(family) and stand_in.startswith(twin) and "Narrow" not in font + stand_in
        for family, twin in _SAME_WIDTHS.items()
    )


def _with_notes(page: DocumentPage, notes: tuple[str, ...], canvas: Canvas) -> Drawing:
    drawing = page.draw(canvas)
    return replace(drawing, notes=(*notes, *drawing.notes))


def _check_whole(origin: Origin) -> None:
    """A program that is cut between two statements still runs, but its comments may tell."""
    head, start, length = origin.read(12), 0, origin.size()
    if head.startswith(_WITH_PREVIEW):
        start, length = struct.unpack("<II", head[4:])
        if start + length > origin.size():
            raise EOFError("its end is missing")
    with origin.open() as file:
        file.seek(start)
        beginning = file.read(_COMMENT_BYTES)
        file.seek(start + max(0, length - _COMMENT_BYTES))
        end = file.read(min(length, _COMMENT_BYTES))
    structured = re.search(rb"%%Pages:|%%BeginProlog|\(atend\)", beginning)
    if structured and not _ENDING.search(end):
        raise EOFError("its end is missing")
