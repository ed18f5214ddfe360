"""Telling a page's barcodes and scans, which must stay sharp, from its photographs."""

import ctypes
import math
from enum import Enum, auto
from typing import Any

import numpy as np
import pypdfium2.raw as pdfium

from rip.source.documents.pdfium.objects import Item, extremes
from rip.source.documents.pdfium.paths import onto_dots, snapped
from rip.source.view import Samples, spans

_CHANNELS = {
    pdfium.FPDFBitmap_Gray: 1,
    pdfium.FPDFBitmap_BGR: 3,
    pdfium.FPDFBitmap_BGRx: 4,
    pdfium.FPDFBitmap_BGRA: 4,
}
_LOSSY_FILTERS = (b"DCTDecode", b"DCT", b"JPXDecode")
_MOST_NOISE = 72  # How far JPEG's ringing takes a pixel from black or white.
_MOST_MEAN_NOISE = 20  # In a block of 8 by 8. More is a tint.
_MOST_LOSSY_PIXELS = 4_000_000
_UPRIGHT_DOTS = 0.2


class Look(Enum):
    SMOOTH = auto()
    SHARP = auto()
    """Pixels are repeated."""
    THRESHOLDED = auto()
    """Pixels are repeated, and the greys that JPEG or a slant has added become black or white."""


def fit_image(item: Item, page: Any, *, coarse: bool) -> Look:
    """Moves art onto whole dots, as PDFium would stretch it over every dot that it touches.

    Telling whether a JPEG is art means decoding it twice, so that is done only on `coarse` dots.
    """
    look = _look(item.handle, page, coarse)
    to_dots = item.to_dots()
    if look is Look.SMOOTH or not to_dots.determinant:
        return look
    a, b, c, d, _, _ = map(abs, to_dots)
    if min(max(b, c), max(a, d)) > _UPRIGHT_DOTS:
        look = Look.THRESHOLDED if _is_black_and_white(item.handle) else look
    else:
        straight = (
            to_dots._replace(b=0, c=0) if max(b, c) < max(a, d) else to_dots._replace(a=0, d=0)
        )
        if not straight.determinant:
            return look
        left, top, right, bottom = sides = extremes([straight.at(0, 0), straight.at(1, 1)])
        x, y, _, _ = snapped(sides)
        box = (x, y, x + max(1, round(right - left)), y + max(1, round(bottom - top)))
        item.move(straight.then(onto_dots(sides, box)))
    if look is Look.THRESHOLDED and pdfium.FPDFPageObj_HasTransparency(item.handle):
        return Look.SHARP
    return look


def pixel_size(image: Any) -> tuple[int, int]:
    width, height = ctypes.c_uint(), ctypes.c_uint()
    pdfium.FPDFImageObj_GetImagePixelSize(image, width, height)
    return width.value, height.value


def _look(image: Any, page: Any, coarse: bool) -> Look:
    if last_filter(image) in _LOSSY_FILTERS:
        small = math.prod(pixel_size(image)) <= _MOST_LOSSY_PIXELS
        return Look.THRESHOLDED if coarse and small and _is_black_and_white(image) else Look.SMOOTH
    about = pdfium.FPDF_IMAGEOBJ_METADATA()
    if pdfium.FPDFImageObj_GetImageMetadata(image, page, about) and about.bits_per_pixel == 1:
        return Look.SHARP
    return Look.SHARP if _examined(image, _has_two_colours) else Look.SMOOTH


def last_filter(image: Any) -> bytes:
    name = ctypes.create_string_buffer(32)
    last = pdfium.FPDFImageObj_GetImageFilterCount(image) - 1
    pdfium.FPDFImageObj_GetImageFilter(image, last, name, len(name))
    return name.value


def _is_black_and_white(image: Any) -> bool:
    return _examined(image, _is_nearly_black_and_white)


def _examined(image: Any, test: Any) -> bool:
    bitmap = pdfium.FPDFImageObj_GetBitmap(image)
    if not bitmap:
        return False
    try:
        width, height = pdfium.FPDFBitmap_GetWidth(bitmap), pdfium.FPDFBitmap_GetHeight(bitmap)
        channels = _CHANNELS[pdfium.FPDFBitmap_GetFormat(bitmap)]
        memory = ctypes.cast(pdfium.FPDFBitmap_GetBuffer(bitmap), ctypes.POINTER(ctypes.c_uint8))
        rows = np.ctypeslib.as_array(memory, (height, pdfium.FPDFBitmap_GetStride(bitmap)))
        return bool(test(rows[:, : width * channels].reshape(height, width, channels)[..., :3]))
    finally:
        pdfium.FPDFBitmap_Destroy(bitmap)


def _has_two_colours(pixels: Samples) -> bool:
    first, second = pixels[0, 0], None
    for top, bottom in spans(0, len(pixels), pixels.shape[1]):
        band = pixels[top:bottom]
        others = band[(band != first).any(axis=2)]
        if second is None and len(others):
            second = others[0]
        if len(others) and (others != second).any():
            return False
    return True


def _is_nearly_black_and_white(pixels: Samples) -> bool:
    black = white = False
    step = 256
    for top in range(0, len(pixels), step):
        band = pixels[top : top + step]
        light = band[..., :1] >= 128
        noise = np.where(light, ~band, band).max(axis=2)
        rows, columns = (side // 8 * 8 for side in noise.shape)
        blocks = noise[:rows, :columns].reshape(rows // 8, 8, columns // 8, 8).mean(axis=(1, 3))
        if noise.max() > _MOST_NOISE or blocks.max(initial=noise.mean()) > _MOST_MEAN_NOISE:
            return False
        black, white = black or not light.all(), white or bool(light.any())
    return black and white
