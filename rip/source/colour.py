"""Stored samples to RGB codes or ink amounts, flattened on white."""

from collections.abc import Callable
from functools import partial
from typing import Literal, TypeAlias

import numpy as np
from msgspec import Struct

from rip.base.arrays import Pixels
from rip.base.cache import cached
from rip.colorimetry.lightness import lab_to_xyz, srgb_encode
from rip.colorimetry.primaries import Primaries
from rip.raster.sheet import Space
from rip.source.page import CHANNELS, ImagePage, refusing_damage
from rip.source.pictures.depth import as_codes
from rip.source.view import Samples, View

Step: TypeAlias = Callable[[Samples], Samples]

CmykUse: TypeAlias = Literal["inks", "separate", "colour", "plain colour", "proof"]
"""What becomes of CMYK. "inks" keeps its values, and "separate" gives CMYK to be separated anew.
"colour" converts it to RGB by its ICC profile, and "plain colour" does so without the profile.
"proof" converts it with the colour of the profile's paper, and is "separate" if there is none."""

_SRGB_GAMMAS = (0.44, 0.47)  # Programs label sRGB as 1/2.2, 0.45 and the like.
_SANE_GAMMAS = (0.05, 20.0)


class Decoded(Struct, frozen=True):
    """An image's pixels, still the way up that they are stored."""

    view: View
    space: Space
    notes: tuple[str, ...] = ()
    primaries: Primaries | None = None
    """Of "rgb" codes, and of the `plain_rgb` of "cmyk". None: sRGB's."""


class _Conversion(Struct, frozen=True):
    """How stored samples become codes on sRGB's curve."""

    step: Step | None = None
    primaries: Primaries | None = None
    notes: tuple[str, ...] = ()


def decode(
    page: ImagePage, cmyk: CmykUse, *, own_black: bool = False, wide: bool = False
) -> Decoded:
    """The page's pixels as grey, RGB or CMYK, flattened on white.

    With `own_black`, the source's black becomes code 0, however light its profile says it is.
    `wide` keeps colours beyond sRGB, for a caller that heeds `Decoded.primaries`.
    """
    with refusing_damage(page.name):
        view = View(page.width, page.height, page.decode())
        found = _to_codes(page, cmyk, own_black, wide)
    if page.spots:  # They are no part of the colour. The layout finds inks for them.
        view = view.mapped(lambda band: band[..., : CHANNELS[page.model] + bool(page.alpha)])
    space, convert = _in_its_space(page, cmyk, found.step, own_black)
    if page.alpha:
        view = view.mapped(partial(_flatten, page, convert, space == "cmyk"))
    elif convert:
        view = view.mapped(convert)
    return Decoded(view, space, found.notes, found.primaries)


def is_wide(profile: bytes) -> bool:
    """Whether an ICC profile has colours beyond sRGB. A damaged one has none."""

    def judge() -> Samples:
        from rip.source.icc import UnusableProfileError, wide_primaries

        try:
            return np.array([wide_primaries(profile) is not None])
        except UnusableProfileError:
            return np.array([False])

    return bool(cached("is-wide", profile, judge)[0])


def plain_rgb(inks: Samples) -> Pixels:
    """The colour of CMYK that has no profile: each of C, M and Y takes its share of what K leaves.

    >>> plain_rgb(np.array([[[255, 0, 0, 55]]], np.uint8))
    array([[[  0, 200, 200]]], dtype=uint8)
    """
    full = np.iinfo(inks.dtype).max
    clear = (~inks[..., 3]).astype(f"u{2 * inks.itemsize}")
    rgb: Pixels = np.empty((*inks.shape[:2], 3), inks.dtype)
    for channel in range(3):  # Several times as fast as broadcasting over the channels.
        rgb[..., channel] = (~inks[..., channel] * clear + full // 2) // full
    return rgb


def _to_codes(page: ImagePage, cmyk: CmykUse, own_black: bool, wide: bool) -> _Conversion:
    if page.model == "lab":
        return _lab_conversion(wide)
    if page.one_bit or (page.model == "cmyk" and cmyk in ("inks", "plain colour")):
        return _Conversion()
    if not page.icc:
        return _Conversion(_gamma_step(page.gamma) if page.gamma else None)

    from rip.source.icc import UnusableProfileError, profile_transform, proof_transform

    try:
        if page.model == "cmyk" and cmyk == "proof":
            return _Conversion(*proof_transform(page.icc, wide=wide))
        return _Conversion(*profile_transform(page.icc, page.model, own_black=own_black, wide=wide))
    except UnusableProfileError:
        note = f"{page.name}: its ICC profile is damaged or does not fit, and is not used."
        return _Conversion(notes=(note,))


def _in_its_space(
    page: ImagePage, cmyk: CmykUse, to_codes: Step | None, own_black: bool
) -> tuple[Space, Step | None]:
    if page.model != "cmyk":
        return "grey" if page.model == "grey" else "rgb", to_codes
    if to_codes and own_black:
        to_codes = partial(_with_solid_black, to_codes)
    if cmyk in ("colour", "plain colour") or (cmyk == "proof" and to_codes):
        return "rgb", to_codes or plain_rgb
    return "cmyk", to_codes and partial(_plain_cmyk, to_codes)


def _gamma_step(gamma: float) -> Step | None:
    if _SRGB_GAMMAS[0] < gamma < _SRGB_GAMMAS[1] or not _SANE_GAMMAS[0] < gamma < _SANE_GAMMAS[1]:
        return None

    from rip.source.icc import table_transform

    return table_transform(as_codes(srgb_encode(np.linspace(0, 1, 65536) ** (1 / gamma)), 1))


def _lab_conversion(wide: bool) -> _Conversion:
    from rip.colorimetry.primaries import rgb_to_xyz
    from rip.source.icc import WIDE

    primaries = WIDE if wide else None
    from_xyz = np.linalg.inv(rgb_to_xyz(primaries)).T

    def convert(samples: Samples) -> Pixels:
        full = np.iinfo(samples.dtype).max
        unit = (full + 1) / 256
        lab = samples[..., :3] * np.array([100 / full, 1 / unit, 1 / unit]) - [0, 128, 128]
        return as_codes(srgb_encode(lab_to_xyz(lab) @ from_xyz), 1)

    return _Conversion(convert, primaries)


def _with_solid_black(to_rgb: Step, inks: Samples) -> Samples:
    """Solid black ink is the source's own black, though a profile calls it a dark grey."""
    black = inks[..., 3:4] == np.iinfo(inks.dtype).max
    rgb = to_rgb(inks)
    return rgb * ~black if black.any() else rgb


def _plain_cmyk(to_rgb: Step, inks: Samples) -> Samples:
    """The CMYK whose `plain_rgb` is the profile's colour. Black alone stays so, and solid."""
    full = np.iinfo(inks.dtype).max
    rgb = to_rgb(inks)
    black_only = (inks[..., 0] | inks[..., 1] | inks[..., 2]) == 0
    result = np.zeros((*rgb.shape[:2], 4), rgb.dtype)
    result[..., :3] = ~rgb * ~black_only[..., None]
    result[..., 3] = np.where(inks[..., 3] == full, full, ~rgb[..., 1]) * black_only
    return result


def _flatten(page: ImagePage, convert: Step | None, inks: bool, samples: Samples) -> Samples:
    """Lays the colour over bare paper, in code space as browsers and PDF viewers do."""
    channels = CHANNELS[page.model]
    colour, alpha = samples[..., :channels], samples[..., channels : channels + 1]
    full = np.iinfo(samples.dtype).max
    if alpha.min() == full:
        return convert(colour) if convert else colour
    opacity = alpha * np.float32(1 / full)
    if page.alpha == "premultiplied":
        straight = colour / np.maximum(opacity, np.float32(1 / full))
        colour = np.rint(straight.clip(0, full)).astype(samples.dtype)
    if convert:
        colour = convert(colour)
    flat = np.empty(colour.shape, colour.dtype)
    for channel in range(colour.shape[2]):
        amount = colour[..., channel] if inks else ~colour[..., channel]
        flat[..., channel] = amount * opacity[..., 0] + np.float32(0.5)
    return flat if inks else ~flat
