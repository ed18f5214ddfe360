"""A page's objects as PDFium holds them, each with its place on the dots."""

import ctypes
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import pypdfium2.raw as pdfium

from rip.raster.sheet import Box
from rip.source.documents.matrix import Matrix
from rip.source.view import Samples

Sides: TypeAlias = tuple[float, float, float, float]
"""Left, top, right and bottom, in dots."""

_inverse = lru_cache(maxsize=16)(Matrix.inverse)  # A page's objects share a few.


class Item(NamedTuple):
    """Text, a path, an image or a shading."""

    kind: int
    handle: Any
    outer: Matrix
    """To dots, from the page or the form that it stands in."""
    forms: tuple[Any, ...]
    """The forms that it stands in, outermost first."""

    def to_dots(self) -> Matrix:
        return _own_matrix(self.handle).then(self.outer)

    def move(self, to_dots: Matrix) -> None:
        own = pdfium.FS_MATRIX(*to_dots.then(_inverse(self.outer)))
        pdfium.FPDFPageObj_SetMatrix(self.handle, own)

    def bounds(self) -> Sides:
        sides = [ctypes.c_float() for _ in range(4)]
        pdfium.FPDFPageObj_GetBounds(self.handle, *sides)
        left, bottom, right, top = (side.value for side in sides)
        return extremes([self.outer.at(x, y) for x in (left, right) for y in (bottom, top)])

    def box(self, margin: int = 0) -> Box:
        return enclosing(self.bounds(), margin)


def items(parent: Any, to_dots: Matrix, forms: tuple[Any, ...] = ()) -> Iterator[Item]:
    """The objects of a page or a form, and of the forms within it, in drawing order."""
    count = pdfium.FPDFFormObj_CountObjects if forms else pdfium.FPDFPage_CountObjects
    get = pdfium.FPDFFormObj_GetObject if forms else pdfium.FPDFPage_GetObject
    for index in range(count(parent)):
        handle = get(parent, index)
        kind = pdfium.FPDFPageObj_GetType(handle)
        if kind != pdfium.FPDF_PAGEOBJ_FORM:
            yield Item(kind, handle, to_dots, forms)
        elif (inner := _own_matrix(handle).then(to_dots)).determinant:
            yield from items(handle, inner, (*forms, handle))


def characters_of(texts: list[Item], page: Any) -> list[set[str]]:
    text_page, found = pdfium.FPDFText_LoadPage(page), []
    buffer = (ctypes.c_ushort * 4096)()
    for item in texts:
        size = pdfium.FPDFTextObj_GetText(item.handle, text_page, buffer, ctypes.sizeof(buffer))
        data = ctypes.string_at(buffer, size - 2) if 2 < size <= ctypes.sizeof(buffer) else b""
        found.append(set(data.decode("utf-16-le", "surrogatepass")))
    pdfium.FPDFText_ClosePage(text_page)
    return found


def show(objects: list[Item], shown: bool) -> None:
    for item in objects:
        for handle in (*item.forms, item.handle):
            pdfium.FPDFPageObj_SetIsActive(handle, shown)


def render(page: Any, pixels: Samples, kind: int, to_pixels: Matrix, flags: int) -> None:
    """Draws the objects that are shown over what `pixels` holds."""
    height, width, _ = pixels.shape
    bitmap = pdfium.FPDFBitmap_CreateEx(width, height, kind, pixels.ctypes.data, pixels.strides[0])
    matrix, clip = pdfium.FS_MATRIX(*to_pixels), pdfium.FS_RECTF(0, 0, width, height)
    pdfium.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, clip, flags)
    pdfium.FPDFBitmap_Destroy(bitmap)


def colour(get: Any, handle: Any) -> tuple[int, int, int, int]:
    """Red, green, blue and alpha. All are 0 for an object that has no colour of its own."""
    red, green, blue, alpha = ctypes.c_uint(), ctypes.c_uint(), ctypes.c_uint(), ctypes.c_uint()
    get(handle, red, green, blue, alpha)
    return red.value, green.value, blue.value, alpha.value


def extremes(points: list[tuple[float, float]]) -> Sides:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def enclosing(sides: Sides, margin: int) -> Box:
    """The whole dots that hold a rectangle, and `margin` more all round."""
    left, top, right, bottom = (min(max(side, -1e9), 1e9) for side in sides)
    return (
        math.floor(left) - margin,
        math.floor(top) - margin,
        math.ceil(right) + margin,
        math.ceil(bottom) + margin,
    )


def _own_matrix(handle: Any) -> Matrix:
    own = pdfium.FS_MATRIX()
    pdfium.FPDFPageObj_GetMatrix(handle, own)
    return Matrix(own.a, own.b, own.c, own.d, own.e, own.f)
