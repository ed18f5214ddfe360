"""Colour that a file names by the codes of ITU-T H.273, and the ordinary rendition of HDR."""

from functools import cache

import numpy as np
from msgspec.structs import replace

from rip.colorimetry.lightness import srgb_encode
from rip.source.documents.missing import missing_notes
from rip.source.icc import cicp_profile
from rip.source.origin import Origin
from rip.source.page import CHANNELS, ImagePage
from rip.source.pictures.depth import as_codes
from rip.source.view import Reader, Samples, View

SRGB_CURVE, PQ, HLG = 13, 16, 18

_USUAL_PRIMARIES, _USUAL_CURVES = (1, 2), (1, 2, 6, SRGB_CURVE, 14, 15)
_WHITE_NITS = 203  # HDR's white paper, by ITU-R BT.2408.
_HLG_PEAK_NITS, _HLG_GAMMA = 1000, 1.2
_LUMINANCE = np.array([0.2627, 0.6780, 0.0593], np.float32)  # Of BT.2100's primaries.
_KNEE, _BRIGHTEST = 0.5, 1000 / _WHITE_NITS


def with_cicp(page: ImagePage, origin: Origin, primaries: int, curve: int) -> ImagePage:
    """The page with the ICC profile that the codes stand for. A profile that it already has is
    kept, unless the page is HDR, which no profile can describe."""
    if curve in (PQ, HLG):
        icc = cicp_profile(primaries, SRGB_CURVE)
        return replace(page, decode=lambda: _ordinary(page, curve), icc=icc)
    if page.icc or (primaries in _USUAL_PRIMARIES and curve in _USUAL_CURVES):
        return page
    if icc := cicp_profile(primaries, curve):
        return replace(page, icc=icc)
    return with_unread_colour(page, origin)


def with_unread_colour(page: ImagePage, origin: Origin) -> ImagePage:
    """The page taken for sRGB, if the user allows that."""
    loss = (
        f"{page.name}: its colour space cannot be read, so its colours may be wrong. "
        "Save it as TIFF, or in sRGB."
    )
    return replace(page, notes=(*page.notes, *missing_notes(origin, [loss])))


def _ordinary(page: ImagePage, curve: int) -> Reader:
    channels = CHANNELS[page.model]

    def convert(samples: Samples) -> Samples:
        codes = samples.astype(np.uint16) * np.uint16(65535 // np.iinfo(samples.dtype).max)
        light = _light(curve).take(codes[..., :channels])
        if curve == HLG:  # Its display raises the scene's contrast.
            scene = (light @ _LUMINANCE)[..., None] if channels == 3 else light
            light = light * scene ** (_HLG_GAMMA - 1) * (_HLG_PEAK_NITS / _WHITE_NITS)
        # The brightest channel sets the compression of all three, which keeps the hue.
        peak = np.maximum(light.max(axis=2, keepdims=True), 1e-9)
        codes[..., :channels] = as_codes(srgb_encode(light * (_compressed(peak) / peak)), 1)
        return codes

    return View(page.width, page.height, page.decode()).mapped(convert).read


def _compressed(light: Samples) -> Samples:
    """Unchanged up to the knee, and then bent with no corner, so that 1000 cd/m² is paper white.

    >>> _compressed(np.array([0.18, 1.0, 1000 / 203, 40.0])).round(2).tolist()
    [0.18, 0.76, 1.0, 1.0]
    """
    over = np.maximum(light - _KNEE, 0)
    bend = 1 / (1 - _KNEE) - 1 / (_BRIGHTEST - _KNEE)
    return np.asarray(np.minimum(light - over + over / (1 + bend * over), 1))


@cache
def _light(curve: int) -> Samples:
    """For each 16-bit code, by ITU-R BT.2100: PQ's light with white at 1, or HLG's scene light."""
    signal = np.linspace(0, 1, 65536)
    if curve == HLG:
        upper = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        return np.where(signal <= 0.5, signal**2 / 3, upper).astype(np.float32)
    root = signal ** (1 / 78.84375)
    share = (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (16384 / 2610)
    return np.asarray(share * 10_000 / _WHITE_NITS, np.float32)
