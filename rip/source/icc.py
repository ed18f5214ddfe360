"""Embedded ICC profiles, applied by Little CMS.

Whatever the profile, its colours come out as codes on sRGB's curve. Only the primaries may differ
from sRGB's, so every later stage can treat the codes alike.
"""

import io
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeAlias

import numpy as np
from PIL import Image

from rip.base.arrays import Floats, Pixels, to_16_bits
from rip.base.cache import cached
from rip.colorimetry.icc_bytes import SRGB_CURVE, colourants, rgb_profile
from rip.colorimetry.lightness import D50, XYZ_TO_SRGB, srgb_decode, srgb_encode
from rip.colorimetry.primaries import (
    DISPLAY_P3,
    REC_2020,
    Primaries,
    as_primaries,
    from_chromaticities,
    rgb_to_srgb,
)
from rip.source.page import ICC_MODELS, Model

Transform: TypeAlias = Callable[[Pixels], Pixels]

WIDE = REC_2020
"""The primaries for sources that have none of their own, such as Lab. They hold any print."""

_MODES = {"grey": "L", "rgb": "RGB", "cmyk": "CMYK"}
_RELATIVE, _ABSOLUTE = 1, 3  # ICC's numbers for the colorimetric intents.
_ROUNDING = 64  # Of 65535: how far a profile's fixed-point numbers leave white and black off.
_SLACK = 0.01  # In linear light: a white or a primary that is off by less is taken as exact.
_TABLE_SLACK = 0.03  # The same, for a primary that has been through tables and 8 bits.
_LIGHTEST_BLACK = 0.5  # In linear light. A profile whose code 0 is lighter runs the other way.

# The code points of ITU-T H.273, by which HEIC, AVIF and JPEG XL may name their colours.
_CICP_PRIMARIES = {
    1: None,
    2: None,  # Unspecified.
    5: from_chromaticities((0.64, 0.33), (0.29, 0.60), (0.15, 0.06), (0.3127, 0.3290)),
    6: from_chromaticities((0.63, 0.34), (0.31, 0.595), (0.155, 0.07), (0.3127, 0.3290)),
    9: REC_2020,
    11: from_chromaticities((0.68, 0.32), (0.265, 0.69), (0.15, 0.06), (0.314, 0.351)),
    12: DISPLAY_P3,
}
# Viewers show a still that has one of the video cameras' curves (1, 6, 14, 15) as sRGB.
_CICP_CURVES = {4: (2.2,), 5: (2.8,), 8: (1.0,)} | dict.fromkeys((1, 2, 6, 13, 14, 15), SRGB_CURVE)


class UnusableProfileError(Exception):
    """The profile is damaged, or is for another kind of pixel."""


def cicp_profile(primaries_code: int, transfer_code: int) -> bytes | None:
    """The ICC profile that two H.273 codes stand for.

    None for sRGB, and for codes that no such profile can describe, as the HDR curves 16 and 18.
    """
    if primaries_code not in _CICP_PRIMARIES or transfer_code not in _CICP_CURVES:
        return None
    primaries, curve = _CICP_PRIMARIES[primaries_code], _CICP_CURVES[transfer_code]
    return None if (primaries, curve) == (None, SRGB_CURVE) else rgb_profile(primaries, curve)


def profile_transform(
    profile: bytes, model: Model, *, own_black: bool = False, wide: bool = False
) -> tuple[Transform | None, Primaries | None]:
    """The transform from a profile's colours, by relative colorimetry, and its result's primaries.

    The transform is None if the codes need no change, and grey stays one channel. With
    `own_black`, the profile's black becomes code 0; CMYK's always does, as it is a press's.
    With `wide`, colours beyond sRGB are kept.
    """
    own = ICC_MODELS.get(profile[16:20])
    if own is None or (own != model and (own, model) != ("rgb", "grey")):
        raise UnusableProfileError
    if own == "rgb" and _needs_no_change(profile, None):
        return None, None
    if model == "grey":
        return table_transform(_curves(profile, own, None, own_black)[1]), None
    primaries = wide_primaries(profile) if wide else None
    if primaries is not None and _matrix(profile) is not None:
        return _curves_transform(profile, primaries, own_black), primaries
    return _full_transform(profile, own, primaries, own_black or own == "cmyk"), primaries


def proof_transform(profile: bytes, *, wide: bool) -> tuple[Transform, Primaries | None]:
    """As `profile_transform` for CMYK, but by absolute colorimetry: paper is not white."""
    if ICC_MODELS.get(profile[16:20]) != "cmyk":
        raise UnusableProfileError
    primaries = WIDE if wide else None
    eight_bits = _transform_8_bits(profile, "cmyk", primaries, False, absolute=True)
    sixteen_bits = partial(_transform_16_bits, profile, "cmyk", primaries, False, absolute=True)
    return lambda inks: (eight_bits if inks.itemsize == 1 else sixteen_bits)(inks), primaries


def wide_primaries(profile: bytes) -> Primaries | None:
    """Primaries that hold the profile's colours: its own, if it has any. None if sRGB's do."""
    model = ICC_MODELS.get(profile[16:20])
    if model != "rgb":
        return WIDE if model == "cmyk" else None
    if _needs_no_change(profile, None):
        return None
    if (matrix := _matrix(profile)) is not None:
        return as_primaries(matrix) if (XYZ_TO_SRGB @ matrix).min() < -_SLACK else None
    corners = (np.indices((2, 2, 2)).reshape(3, 1, 8).T * 255).astype(np.uint8)
    codes = _transform_8_bits(profile, "rgb", WIDE, compensate=False)(corners)
    return WIDE if (srgb_decode(codes / 255) @ rgb_to_srgb(WIDE).T).min() < -_TABLE_SLACK else None


def shared_primaries(profiles: Iterable[bytes]) -> Primaries:
    """Primaries that hold sRGB and the colours of all these wide profiles."""
    first, *others = {wide_primaries(profile) for profile in profiles}
    holds_srgb = np.linalg.inv(rgb_to_srgb(first)).min() >= -_SLACK
    return first if first and holds_srgb and not others else WIDE


def byte_transform(profile: bytes, primaries: Primaries | None) -> Transform:
    """The transform from an RGB profile to these primaries, for four-byte pixels, the last unused.

    Black stays black and greys stay exactly neutral, as a document's must to print in black ink.
    """
    convert = _transform_8_bits(profile, "rgb", primaries, compensate=True)
    ramp = convert(np.arange(256, dtype=np.uint8).reshape(1, 256, 1).repeat(3, axis=2))[0]
    greys = ramp[:, 1].copy()
    greys[[0, 255]] = 0, 255
    if _matrix(profile) is not None and wide_primaries(profile) == primaries:
        if _needs_no_change(profile, primaries):
            return lambda pixels: pixels
        if np.ptp(ramp, axis=1).max() <= 1:  # Only one curve is left to apply.
            pairs = greys.take(np.arange(65536, dtype=np.uint16).view(np.uint8)).view(np.uint16)
            return lambda pixels: pairs.take(pixels.view(np.uint16)).view(np.uint8)

    def transform(pixels: Pixels) -> Pixels:
        red, green, blue = (pixels[..., channel] for channel in range(3))
        neutral, grey, colours = (red == green) & (green == blue), greys.take(red), convert(pixels)
        result: Pixels = pixels.copy()
        for channel in range(3):
            result[..., channel] = np.where(neutral, grey, colours[..., channel])
        return result

    return transform


def table_transform(table: Pixels) -> Transform:
    """Looks each sample up among 65536 values, whatever its own depth."""
    coarse = table[::257].copy()
    return lambda pixels: (coarse if pixels.itemsize == 1 else table).take(pixels)


def _matrix(profile: bytes) -> Floats | None:
    """The matrix from linear RGB to XYZ, if the profile is a sound matrix and three curves."""
    matrix = colourants(profile) if profile[16:20] == b"RGB " else None
    return matrix if matrix is not None and _spans_colours(matrix) else None


def _spans_colours(matrix: Floats) -> bool:
    """Whether three primaries differ from each other and add up to white, as a table needs."""
    is_white = np.abs(matrix.sum(axis=1) - D50).max() <= _SLACK
    return bool(is_white and abs(np.linalg.det(matrix)) > _SLACK)


def _needs_no_change(profile: bytes, primaries: Primaries | None) -> bool:
    """Judged by what it does to a lattice of colours, as such profiles come in many forms."""

    def judge() -> bool:
        lattice = (np.indices((16, 16, 16)).reshape(3, 64, 64).T * 17).astype(np.uint8)
        changed = _transform_8_bits(profile, "rgb", primaries, compensate=False)(lattice)
        changes = np.abs(changed.astype(int) - lattice)
        if primaries is not None:  # These are the profile's own, so only the curves can differ.
            changes = changes[np.ptp(lattice, axis=-1) == 0]
        return bool(changes.max() <= 3 and changes.mean() < 0.25)

    return bool(cached("needs-no-change", (profile, primaries), lambda: np.array([judge()]))[0])


def _curves_transform(profile: bytes, primaries: Primaries, own_black: bool) -> Transform | None:
    """The transform for a profile that is a matrix and curves. Only its curves are changed."""
    if _needs_no_change(profile, primaries):
        return None
    curves = _curves(profile, "rgb", primaries, own_black)
    if np.ptp(curves, axis=0).max() <= _ROUNDING:  # One curve keeps greys exactly neutral.
        return table_transform(curves[1])
    each = [table_transform(curve) for curve in curves]

    def transform(pixels: Pixels) -> Pixels:
        codes = np.empty((*pixels.shape[:2], 3), np.uint16)
        for channel, look_up in enumerate(each):
            codes[..., channel] = look_up(pixels[..., channel])
        return codes

    return transform


def _curves(profile: bytes, model: Model, primaries: Primaries | None, own_black: bool) -> Pixels:
    """(3, 65536): what each level of the profile's grey ramp becomes."""

    def build() -> Pixels:
        ramp = np.arange(65536, dtype=np.uint16).reshape(256, 256, 1).repeat(3, axis=2)
        codes = _transform_16_bits(profile, model, primaries, False, ramp).reshape(-1, 3).T
        light = srgb_decode(codes / 65535)
        black = light[:, :1]
        if not own_black or not 0 < black.max() < _LIGHTEST_BLACK:
            return codes
        return to_16_bits(srgb_encode((light - black) / (1 - black)))

    return cached("profile-curves", (profile, primaries, own_black), build)


def _full_transform(
    profile: bytes, model: Model, primaries: Primaries | None, compensate: bool
) -> Transform:
    by_depth: dict[int, Transform] = {
        1: _transform_8_bits(profile, model, primaries, compensate),
        2: partial(_transform_16_bits, profile, model, primaries, compensate),
    }

    def transform(pixels: Pixels) -> Pixels:
        return by_depth[pixels.itemsize](pixels)

    def with_true_black(pixels: Pixels) -> Pixels:
        lit = (pixels[..., 0] | pixels[..., 1] | pixels[..., 2]) != 0
        result: Pixels = transform(pixels) * lit[..., None]
        return result

    # Compensation removes only the lightness of a profile's black, and leaves any cast.
    is_cast = compensate and model == "rgb" and transform(np.zeros((1, 1, 3), np.uint8)).any()
    return with_true_black if is_cast else transform


def _transform_8_bits(
    profile: bytes,
    model: Model,
    primaries: Primaries | None,
    compensate: bool,
    absolute: bool = False,
) -> Transform:
    from PIL import ImageCms

    mode = _MODES[model]
    flags = ImageCms.Flags.NOCACHE  # Its cache of one pixel is not safe between threads.
    if compensate:
        flags |= ImageCms.Flags.BLACKPOINTCOMPENSATION
    try:
        transform = ImageCms.buildTransform(
            ImageCms.ImageCmsProfile(io.BytesIO(profile)),
            ImageCms.ImageCmsProfile(io.BytesIO(rgb_profile(primaries)))
            if primaries
            else ImageCms.createProfile("sRGB"),
            mode,
            "RGB",
            ImageCms.Intent(_ABSOLUTE if absolute else _RELATIVE),
            flags,
        )
    except (OSError, ValueError, ImageCms.PyCMSError):
        raise UnusableProfileError from None

    def apply(pixels: Pixels) -> Pixels:
        rows, width, channels = pixels.shape
        stored = "RGBX" if model == "rgb" and channels == 4 else mode
        image = Image.frombytes(mode, (width, rows), pixels.tobytes(), "raw", stored)
        return np.asarray(transform.apply(image))

    return apply


def _transform_16_bits(
    profile: bytes,
    model: Model,
    primaries: Primaries | None,
    compensate: bool,
    pixels: Pixels,
    absolute: bool = False,
) -> Pixels:
    """Pillow's Little CMS has no 16-bit colour, so this goes through imagecodecs'."""
    import imagecodecs

    flags = imagecodecs.CMS.FLAGS.NOOPTIMIZE  # Its faster tables are coarse in the shadows.
    if compensate:
        flags |= imagecodecs.CMS.FLAGS.BLACKPOINTCOMPENSATION
    channels = len(_MODES[model])
    try:
        result: Pixels = imagecodecs.cms_transform(
            np.ascontiguousarray(pixels[..., 0] if channels == 1 else pixels[..., :channels]),
            profile,
            rgb_profile(primaries) if primaries else imagecodecs.cms_profile("srgb"),
            colorspace="gray" if model == "grey" else model,
            outcolorspace="rgb",
            planar=False,
            intent=_ABSOLUTE if absolute else _RELATIVE,
            flags=flags,
        )
    except imagecodecs.CmsError:
        raise UnusableProfileError from None
    result[result > 65535 - _ROUNDING] = 65535
    result[result < _ROUNDING] = 0
    return result
