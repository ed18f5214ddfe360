"""A page with RGB profiles that reach beyond sRGB, although PDFium converts them all to sRGB.

The page is drawn once with all of their colours in black, which leaves the rest of it, in sRGB.
For each profile it is drawn again with that one's codes unconverted. What such a drawing adds to
the rest is in that profile, so each part can be converted by itself.
"""

from functools import partial

import numpy as np
from msgspec.structs import replace

from rip.base.icc import rgb_profile
from rip.base.sheet import Box
from rip.source.icc import Transform, byte_transform, shared_primaries
from rip.source.page import Canvas, Drawing
from rip.source.pdf.drawing import drawn_page
from rip.source.pdf.file import PdfFile
from rip.source.pdf.retagging import retag
from rip.source.view import Samples, spans

_RGB_BITS = np.uint32(0xFFFFFF)


def wide_page(file: PdfFile, index: int, name: str, canvas: Canvas) -> Drawing:
    """In primaries that hold all its colours, or in sRGB if the canvas takes no others."""
    contents = file.contents(index)
    profiles = sorted(contents.wide_profiles)
    primaries = shared_primaries(profiles) if canvas.wide else None

    def drawn(shown: bytes | None) -> Drawing:
        key = (shown, contents.wide_cal_rgb, *profiles)
        copy = file.changed(key, partial(retag, contents=contents, shown=shown))
        return drawn_page(copy, index, name, canvas)

    rest, parts = drawn(None), [drawn(profile) for profile in profiles]
    from_srgb = byte_transform(rgb_profile(None), primaries) if primaries else None
    transforms = [byte_transform(profile, primaries) for profile in profiles]

    def read(box: Box) -> Samples:
        left, top, right, bottom = box
        page = np.empty((bottom - top, right - left, 4), np.uint8)
        for start, stop in spans(top, bottom, right - left):
            piece, band = (left, start, right, stop), page[start - top : stop - top]
            band[:] = beneath = rest.read(piece)
            if from_srgb:
                _convert_colours(band, from_srgb)
            for part, transform in zip(parts, transforms, strict=True):
                _add(band, part.read(piece), beneath, transform)
        return page

    return replace(parts[0], read=read, primaries=primaries, clipped=not canvas.wide)


def _convert_colours(band: Samples, transform: Transform) -> None:
    """Most of a page is paper and type, whose greys are the same whatever the primaries."""
    words = _words(band)
    coloured = ((words ^ words >> 8) & 0xFFFF) != 0
    if coloured.any():
        words[coloured] = _words(transform(_row(words[coloured])))[0]


def _add(band: Samples, drawn: Samples, rest: Samples, transform: Transform) -> None:
    """Adds to the band what one profile's drawing has over the rest of the page."""
    words, own, beneath = _words(band), _words(drawn), _words(rest)
    differs = ((own ^ beneath) & _RGB_BITS) != 0
    if not differs.any():
        return
    converted = _words(transform(drawn))
    opaque = differs & (((words | beneath) & _RGB_BITS) == 0)
    np.copyto(words, converted, where=opaque)
    if (blended := differs & ~opaque).any():
        total = _row(words[blended]).astype(np.int16) + _row(converted[blended])
        total -= transform(_row(beneath[blended]))
        words[blended] = _words(total.clip(0, 255).astype(np.uint8))[0]


def _words(pixels: Samples) -> Samples:
    """Each pixel's four bytes as one number, with red lowest. NumPy is fastest with these."""
    return pixels.view("<u4")[..., 0]


def _row(words: Samples) -> Samples:
    return words.view(np.uint8).reshape(1, -1, 4)
