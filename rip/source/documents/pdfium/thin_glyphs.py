"""Finding the text whose glyphs have parts too thin to be sure of a dot.

Looking for lost marks takes several times as long as drawing a page of text. So each character of
each font is first drawn once by itself, and most pages then need nothing more.
"""

import ctypes
import math
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pypdfium2.raw as pdfium

from rip.source.documents.matrix import Matrix
from rip.source.documents.pdfium.dropouts import grown
from rip.source.documents.pdfium.fonts import font_identity, has_program
from rip.source.documents.pdfium.objects import Item, characters_of, render, show
from rip.source.documents.pdfium.thin_parts import THIN
from rip.source.view import Samples

Verdicts: TypeAlias = dict[tuple[object, ...], tuple[set[str], set[str]]]
"""For each font and size in a file: the characters that are sturdy, and those that are thin."""

_LARGEST_BITMAP_EM = 50  # In dots. PDFium draws larger text as paths.
_MOST_SPECIMEN_DOTS = 6_000_000
_PATH_REACH, _BITMAP_REACH = 2, 4  # How far a thick stroke's smooth fringe may be from its core.
_BORDER = 4


def thin_text(objects: list[Item], page: Any, to_dots: Matrix, verdicts: Verdicts) -> list[Item]:
    """The text that may lose a part. It is set to be drawn as paths, whatever its size."""
    texts = [item for item in objects if item.kind == pdfium.FPDF_PAGEOBJ_TEXT and _is_filled(item)]
    if not texts:
        return []
    found, alone = [], False
    for item, font, characters in zip(
        texts, _fonts(texts), characters_of(texts, page), strict=True
    ):
        if font is None:
            continue
        size = tuple(round(number, 1) for number in _em(item)[:4])
        sturdy, slight = verdicts.setdefault((font, size), (set(), set()))
        if characters and characters <= sturdy:
            continue
        if not alone:
            show(objects, False)
            alone = True
        new = characters - sturdy
        if thin := new & slight or _is_thin(item, page, to_dots):
            found.append(item)
            if len(new) == 1:  # Of several, it is not known which is the thin one.
                slight |= new
        elif thin is not None:
            sturdy |= characters
    if alone:
        show(objects, True)
    for item in filter(is_drawn_as_bitmaps, found):
        pdfium.FPDFTextObj_SetTextRenderMode(item.handle, pdfium.FPDF_TEXTRENDERMODE_FILL_STROKE)
        pdfium.FPDFPageObj_SetStrokeColor(item.handle, 0, 0, 0, 0)
    return found


def is_drawn_as_bitmaps(item: Item) -> bool:
    """Such glyphs have the same dots wherever they lie, but lie elsewhere if they are smoothed."""
    em = _em(item)
    return abs(em.a) + abs(em.b) <= _LARGEST_BITMAP_EM and _is_filled(item)


def _is_filled(item: Item) -> bool:
    mode = pdfium.FPDFTextObj_GetTextRenderMode(item.handle)
    return mode in (pdfium.FPDF_TEXTRENDERMODE_FILL, pdfium.FPDF_TEXTRENDERMODE_FILL_CLIP)


def _fonts(texts: list[Item]) -> Iterator[object]:
    """The identity of each text object's font, or None for a Type 3 font."""
    known: dict[object, object] = {}
    for item in texts:
        font = pdfium.FPDFTextObj_GetFont(item.handle)
        if (address := ctypes.cast(font, ctypes.c_void_p).value) not in known:
            known[address] = font_identity(font) if has_program(font) else None
        yield known[address]


def _em(item: Item) -> Matrix:
    size = ctypes.c_float()
    pdfium.FPDFTextObj_GetFontSize(item.handle, size)
    return Matrix(a=size.value, d=size.value).then(item.to_dots())


def _is_thin(item: Item, page: Any, to_dots: Matrix) -> bool | None:
    """Draws the text alone to find out. None: what shows is sturdy, but some may be hidden."""
    left, top, right, bottom = item.bounds()
    width, height = right - left, bottom - top
    if not min(width, height) > 0:  # It is a space.
        return False
    if not (width + 2 * _BORDER) * (height + 2 * _BORDER) < _MOST_SPECIMEN_DOTS:
        return True
    placed = to_dots.then(Matrix(e=_BORDER - math.floor(left), f=_BORDER - math.floor(top)))

    def coverage(flags: int) -> Samples:
        shape = (math.ceil(height) + 2 * _BORDER, math.ceil(width) + 2 * _BORDER, 4)
        pixels = np.zeros(shape, np.uint8)
        show([item], True)
        render(page, pixels, pdfium.FPDFBitmap_BGRA, placed, pdfium.FPDF_PRINTING | flags)
        show([item], False)
        return pixels[..., 3].copy()

    smooth = coverage(0)
    if is_drawn_as_bitmaps(item):
        sure = grown(coverage(pdfium.FPDF_RENDER_NO_SMOOTHTEXT) > 0, _BITMAP_REACH)
    else:  # A stroke that is a dot wide covers half of some square of four dots.
        pairs = smooth[1:] + smooth[:-1].astype(np.uint16)
        sure = np.zeros(smooth.shape, bool)
        sure[1:, 1:] = pairs[:, 1:] + pairs[:, :-1] >= round(2 * 255 * THIN)
        sure[:-1] |= sure[1:]
        sure[:, :-1] |= sure[:, 1:]
        sure = grown(sure, _PATH_REACH)
    if ((smooth > 0) > sure).any():
        return True
    rows, columns = (np.flatnonzero(smooth.any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return None
    unseen = max(width - (columns[-1] - columns[0]), height - (rows[-1] - rows[0]))
    return False if unseen < max(_em(item).scales) else None
