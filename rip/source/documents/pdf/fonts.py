"""Naming the fonts that a page needs and that are neither in the file nor installed."""

import ctypes
import re
from collections.abc import Iterable
from typing import Any

import pypdfium2.raw as pdfium

from rip.base.errors import printable
from rip.source.documents.pdf.contents import name_text
from rip.source.documents.pdf.objects import Item

# The fourteen that every PDF reader has, and that no file need embed.
_STANDARD = re.compile(
    r"(Helvetica|Courier)(-Bold|-Oblique|-BoldOblique)?|Times-(Roman|Bold|Italic|BoldItalic)"
    r"|Symbol|ZapfDingbats"
)
_STYLE = re.compile(r"(psmt|mt|ps|regular|roman|book|bold|italic|oblique)*$")


def font_notes(objects: Iterable[Item], absent: set[str], name: str) -> list[str]:
    """`absent` names the fonts that are not embedded. PDFium adds any that it cannot read."""
    stand_ins = dict.fromkeys(absent, "")
    for font in _fonts(objects):
        if not pdfium.FPDFFont_GetIsEmbedded(font) and has_program(font):
            wanted = _name(pdfium.FPDFFont_GetBaseFontName, font)
            stand_ins[wanted or "unnamed"] = _name(pdfium.FPDFFont_GetFamilyName, font)
    return [
        f"{name}: the font {printable(font)} is not in the file, and was not found on this "
        "computer. Another stands in, and characters that it lacks are left blank. Embed the font."
        for font, stand_in in sorted(stand_ins.items())
        if not _STANDARD.fullmatch(font) and _family(font) != _family(stand_in)
    ]


def _fonts(objects: Iterable[Item]) -> list[Any]:
    handles = (item.handle for item in objects if item.kind == pdfium.FPDF_PAGEOBJ_TEXT)
    fonts = filter(None, map(pdfium.FPDFTextObj_GetFont, handles))
    return list({ctypes.addressof(font.contents): font for font in fonts}.values())


def has_program(font: Any) -> bool:
    """Whether it has a font program. A Type 3 font has none, as its glyphs are drawings."""
    return bool(_program_size(font))


def font_identity(font: Any) -> tuple[str, int]:
    """The font's name and its program's size, which are the same on every page that uses it."""
    return _name(pdfium.FPDFFont_GetBaseFontName, font), _program_size(font)


def _program_size(font: Any) -> int:
    size = ctypes.c_size_t()
    return size.value if pdfium.FPDFFont_GetFontData(font, None, 0, size) else 0


def _name(get: Any, font: Any) -> str:
    buffer = ctypes.create_string_buffer(512)
    get(font, buffer, len(buffer))
    return name_text(buffer.value)


def _family(font: str) -> str:
    """
    >>> _family("ABCDEF+TimesNewRomanPS-BoldMT") == _family("Times New Roman")
    True
    """
    return _STYLE.sub("", re.sub(r"^[A-Z]{6}\+|\W", "", font).lower())
