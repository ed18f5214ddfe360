"""Finding the fonts that a page needs and that are neither in the file nor installed."""

import ctypes
import re
from typing import Any

import pypdfium2.raw as pdfium

from rip.source.documents.pdfium.objects import Item, characters_of
from rip.source.documents.pdfium.request import name_text

# Every PDF reader has these, or fonts of the same widths. No file need embed them.
_STANDARD = {"helvetica", "arial", "times", "timesnew", "courier", "couriernew"}
_STANDARD |= {"symbol", "zapfdingbats"}
_STYLE = re.compile(r"(psmt|mt|ps|regular|roman|book|bold|italic|oblique)*$")
_LAST_WESTERN = "\xff"


def stand_ins(
    objects: list[Item], page: Any, absent: set[str], recoded: dict[str, list[str]]
) -> dict[str, str]:
    """Each font that another has to stand in for, and the letters that the other lacks.

    `absent` names the fonts that are not embedded. PDFium adds any that it cannot read.
    Those that are `recoded` may hold any script, whatever their names.
    """
    found = {font: "" for font in absent if _family(font) not in _STANDARD}
    for font, texts in _texts_by_font(objects):
        if pdfium.FPDFFont_GetIsEmbedded(font) or not has_program(font):
            continue
        wanted = _name(pdfium.FPDFFont_GetBaseFontName, font) or "unnamed"
        if _family(wanted) == _family(_name(pdfium.FPDFFont_GetFamilyName, font)):
            found.pop(wanted, None)
        elif _family(wanted) not in _STANDARD:
            found.setdefault(wanted, "")
        if wanted in recoded:
            shown = characters_of(texts, page)
            letters = set().union(*shown)
            if not all(shown):  # PDFium lists no characters for text that is wholly blank.
                from fontTools.agl import toUnicode  # type: ignore[import-untyped]

                letters |= set("".join(map(toUnicode, recoded[wanted])))
            if lacking := "".join(sorted(c for c in letters if _lacks(font, c))):
                found[wanted] = lacking
    return found


def _texts_by_font(objects: list[Item]) -> list[tuple[Any, list[Item]]]:
    fonts: dict[int, tuple[Any, list[Item]]] = {}
    for item in objects:
        if item.kind == pdfium.FPDF_PAGEOBJ_TEXT and (
            font := pdfium.FPDFTextObj_GetFont(item.handle)
        ):
            fonts.setdefault(ctypes.addressof(font.contents), (font, []))[1].append(item)
    return list(fonts.values())


def _lacks(font: Any, letter: str) -> bool:
    if letter <= _LAST_WESTERN or letter.isspace() or not letter.isprintable():
        return False
    outline = pdfium.FPDFFont_GetGlyphPath(font, ord(letter), 1.0)
    return not outline or pdfium.FPDFGlyphPath_CountGlyphSegments(outline) < 1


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
