"""The colour functions of CSS Color 4 that resvg does not read, converted to sRGB."""

import math
import re
from collections.abc import Callable

import numpy as np

from rip.base.arrays import Floats
from rip.base.lightness import XYZ_TO_SRGB, lab_to_xyz, srgb_decode, srgb_encode
from rip.base.primaries import ADOBE_RGB, DISPLAY_P3, PRO_PHOTO, rgb_to_srgb

# Ottosson 2020, "A perceptual color space for image processing".
_SRGB_TO_CONES = np.array(
    [[0.412221, 0.536333, 0.051446], [0.211903, 0.680700, 0.107397], [0.088302, 0.281719, 0.629979]]
)
_CONES_TO_OKLAB = np.array(
    [
        [0.210454, 0.793618, -0.004072],
        [1.977998, -2.428592, 0.450594],
        [0.025904, 0.782772, -0.808676],
    ]
)
_DEGREES = {"deg": 1, "grad": 0.9, "rad": 180 / math.pi, "turn": 360, "": 1}
_VALUE = re.compile(r"([-+.\de]+?)(%|deg|grad|rad|turn|)")
_ROUNDING = 0.005  # Of linear light. A colour that is no further outside sRGB is within it.


def _from_lab(lab: Floats) -> Floats:
    return XYZ_TO_SRGB @ lab_to_xyz(lab)


def _from_oklab(oklab: Floats) -> Floats:
    cones = np.linalg.solve(_CONES_TO_OKLAB, oklab) ** 3
    return np.asarray(np.linalg.solve(_SRGB_TO_CONES, cones), float)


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
    "a98-rgb": ((1, 1, 1), lambda codes: rgb_to_srgb(ADOBE_RGB) @ _power(codes, 563 / 256)),
    "prophoto-rgb": ((1, 1, 1), lambda codes: rgb_to_srgb(PRO_PHOTO) @ _power(codes, 1.8)),
}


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
