"""An SVG's newer colours, converted to plain sRGB.

The converter reads neither the colour functions of CSS Color 4 nor the profile of an embedded
picture.
"""

import math
import re
from collections.abc import Callable

import imagecodecs
import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.colorimetry.lightness import XYZ_TO_SRGB, lab_to_xyz, srgb_decode, srgb_encode
from rip.colorimetry.oklab import CONES_TO_OKLAB, SRGB_TO_CONES
from rip.colorimetry.primaries import ADOBE_GAMMA, ADOBE_RGB, DISPLAY_P3, PRO_PHOTO, rgb_to_srgb
from rip.source.colour import decode
from rip.source.page import CHANNELS, ImagePage
from rip.source.view import View

_DEGREES = {"deg": 1, "grad": 0.9, "rad": 180 / math.pi, "turn": 360, "": 1}
_VALUE = re.compile(r"([-+.\de]+?)(%|deg|grad|rad|turn|)")
_SPACED = re.compile(r"(?<![-\w])(rgb|hsl)a?\(([^,()]*)\)")
_NEWEST_NAME = re.compile(r"(?<![-\w#.])rebeccapurple\b", re.IGNORECASE)
_ROUNDING = 0.005  # Of linear light. A colour that is no further outside sRGB is within it.


def _from_lab(lab: Floats) -> Floats:
    return XYZ_TO_SRGB @ lab_to_xyz(lab)


def _from_oklab(oklab: Floats) -> Floats:
    cones = np.linalg.solve(CONES_TO_OKLAB, oklab) ** 3
    return np.asarray(np.linalg.solve(SRGB_TO_CONES, cones), float)


def _from_polar(lch: Floats) -> Floats:
    light, chroma, hue = lch
    return np.array([light, chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))])


def _power(codes: Floats, gamma: float) -> Floats:
    return np.asarray(np.sign(codes) * np.abs(codes) ** gamma)


# For each space: what 100% stands for in each component, and the way to linear sRGB.
_SPACES: dict[str, tuple[tuple[float, float, float], Callable[[Floats], Floats]]] = {
    "lab": ((100, 125, 125), _from_lab),
    "lch": ((100, 150, 0), lambda lch: _from_lab(_from_polar(lch))),
    "oklab": ((1, 0.4, 0.4), _from_oklab),
    "oklch": ((1, 0.4, 0), lambda lch: _from_oklab(_from_polar(lch))),
    "srgb": ((1, 1, 1), srgb_decode),
    "srgb-linear": ((1, 1, 1), lambda light: light),
    "display-p3": ((1, 1, 1), lambda codes: rgb_to_srgb(DISPLAY_P3) @ srgb_decode(codes)),
    "a98-rgb": ((1, 1, 1), lambda codes: rgb_to_srgb(ADOBE_RGB) @ _power(codes, ADOBE_GAMMA)),
    "prophoto-rgb": ((1, 1, 1), lambda codes: rgb_to_srgb(PRO_PHOTO) @ _power(codes, 1.8)),
}


def in_css_3(css: str) -> str:
    """
    >>> in_css_3("fill: hsl(120deg 100% 25% / 50%); stroke: rebeccapurple")
    'fill: hsla(120,100%,25%,0.5); stroke: #663399'
    """

    def with_commas(colour: re.Match[str]) -> str:
        components, _, opacity = colour[2].replace("deg", "").partition("/")
        alpha = _number(opacity.strip() or "1", 1)
        return f"{colour[1]}a({','.join(components.split())},{alpha:g})"

    return _SPACED.sub(with_commas, _NEWEST_NAME.sub("#663399", css))


def in_srgb(function: str, arguments: str) -> tuple[str, bool]:
    """The colour in hexadecimal, and whether it was clipped. Raises ValueError if it is not known.

    >>> in_srgb("oklch", "62.8% 0.2577 29.23deg / 50%")
    ('#ff000080', False)
    """
    components, _, opacity = arguments.lower().partition("/")
    space, *words = components.split() if function == "color" else [function, *components.split()]
    if space not in _SPACES:
        raise ValueError(space)
    wholes, to_linear = _SPACES[space]
    light = to_linear(np.array([_number(*pair) for pair in zip(words, wholes, strict=True)]))
    alpha = [min(max(_number(opacity.strip(), 1), 0), 1)] if opacity else []
    digits = bytes(round(255 * code) for code in (*srgb_encode(light), *alpha)).hex()
    return "#" + digits, bool(np.abs(light - light.clip(0, 1)).max() > _ROUNDING)


def _number(word: str, whole: float) -> float:
    if not (value := _VALUE.fullmatch("0" if word == "none" else word)):
        raise ValueError(word)
    return float(value[1]) * (whole / 100 if value[2] == "%" else _DEGREES[value[2]])


def as_srgb_png(page: ImagePage) -> bytes:
    """An embedded RGB picture in sRGB. It keeps its alpha, and the way up that it is stored."""
    stored = View(page.width, page.height, page.decode())
    opaque = replace(page, alpha=None, decode=lambda: stored.read)
    planes = [decode(opaque, "colour", own_black=True).view.rows(0, page.height)[..., :3]]
    if page.alpha:
        planes.append(stored.channel(CHANNELS[page.model]).rows(0, page.height))
    coarse = [(plane >> 8 * (plane.itemsize - 1)).astype(np.uint8) for plane in planes]
    return bytes(imagecodecs.png_encode(np.concatenate(coarse, axis=2), level=1))
