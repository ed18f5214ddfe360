"""What a scanner's codes mean: its curves to linear light, and its colours."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from pathlib import Path

import imagecodecs
import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError, suggestion
from rip.base.files import PathLike, read_bytes
from rip.base.limits import MAX_PROFILE_BYTES
from rip.colorimetry.lightness import SRGB_TO_XYZ, srgb_decode
from rip.measurement.readers.table import number
from rip.measurement.scans.sheets import Scan
from rip.profile.scanner import Scanner, load_scanner, scanner_names, scanner_path

USUAL_PAPER = 0.85
"""The reflectance that a photograph's paper is given: L* 94."""

_CODES = np.linspace(0, 1, 1025)
_SANE_GAMMAS = (0.5, 4.0)


def _as_srgb(light: Floats) -> Floats:
    return np.asarray(light @ SRGB_TO_XYZ.T)


@dataclass(frozen=True, kw_only=True)
class Response:
    curves: Floats
    """(3, n): each channel's light at equal steps of code. They rise."""
    xyz: Callable[[Floats], Floats] = _as_srgb
    """From (n, 3) of that light."""
    assumed: tuple[str, ...] = ()
    is_guess: bool = False
    """Nobody has said what the scanner is. A colour space that the scan names is only a claim."""
    scanner: Scanner | None = None

    def light(self, codes: Floats) -> Floats:
        """Linear light from (n, 3) codes, which run from 0 to 1."""
        steps = np.linspace(0, 1, self.curves.shape[1])
        return np.column_stack([np.interp(codes[:, c], steps, self.curves[c]) for c in range(3)])

    def codes(self, light: Floats) -> Floats:
        steps = np.linspace(0, 1, self.curves.shape[1])
        return np.column_stack([np.interp(light[:, c], self.curves[c], steps) for c in range(3)])


AS_CODES = Response(curves=np.tile(_CODES, (3, 1)))
"""It leaves the codes as they are."""


def colour_terms(light: Floats, count: int) -> Floats:
    """The first terms of a root polynomial, which all scale with the exposure (Finlayson,
    Mackiewicz and Hurlbert 2015)."""
    r, g, b = light.clip(0).T
    second = np.sqrt([r * g, g * b, b * r])
    third = np.cbrt([r * r * g, r * r * b, g * g * r, g * g * b, b * b * r, b * b * g, r * g * b])
    return np.column_stack([light, *second, *third])[:, :count]


def response_of(scan: Scan, scanner: PathLike | float | None) -> Response:
    """The scanner's response: as the user gives it, or else as the scan states it."""
    if scanner is None:
        return _stated_response(scan)
    name = str(scanner) if isinstance(scanner, Real) else os.fspath(scanner)  # type: ignore[arg-type]
    if name in scanner_names():
        return profiled_response(load_scanner(scanner_path(name)))
    if name.lower().endswith(".toml"):
        return profiled_response(load_scanner(Path(name)))
    if name.lower() == "srgb":
        return _curve(srgb_decode(_CODES), "the scanner's curve is sRGB's, as given")
    if (gamma := 1.0 if name.lower() == "linear" else number(name)) is not None:
        if not _SANE_GAMMAS[0] <= gamma <= _SANE_GAMMAS[1]:
            raise RipError(f"--scanner: {name} is no gamma. Give one from 0.5 to 4, such as 1.8.")
        return _curve(_CODES**gamma, f"the scanner's curve is a gamma of {gamma:g}, as given")
    if not os.path.isfile(name):  # noqa: PTH113
        names = scanner_names()
        remedy = suggestion(name, names) if names else "Make one with rip scanner."
        raise RipError(f'--scanner: "{name}" is no scanner\'s name, ICC file or gamma. {remedy}')
    response = _icc_response(read_bytes(name, MAX_PROFILE_BYTES))
    if response is None:
        raise RipError(f"{name}: is no RGB or grey ICC profile. Give the scanner's own.")
    return response


def profiled_response(scanner: Scanner) -> Response:
    weights = np.array(scanner.colour or SRGB_TO_XYZ.T)
    longest = np.linspace(0, 1, max(map(len, scanner.curves)))
    return Response(
        curves=np.array([np.interp(longest, np.linspace(0, 1, len(c)), c) for c in scanner.curves]),
        xyz=lambda light: colour_terms(light, len(weights)) @ weights,
        scanner=scanner,
    )


def _curve(light: Floats, *assumed: str) -> Response:
    return Response(curves=np.tile(light, (3, 1)), assumed=assumed)


def _stated_response(scan: Scan) -> Response:
    if scan.is_raw:
        return AS_CODES
    stated = _icc_response(scan.icc) if scan.icc else None
    # An ICC profile of this class was made for a scanner, and is no mere working space.
    if stated and scan.icc and scan.icc[12:16] == b"scnr":
        return stated
    # Programs label sRGB as a gamma of 2.2.
    if not stated and scan.gamma and 0.5 <= scan.gamma <= 4 and abs(scan.gamma - 2.2) > 0.08:
        stated = _curve(_CODES**scan.gamma)
    curve = "the one that the file names" if stated else "sRGB's"
    guess = stated or _curve(srgb_decode(_CODES))
    return replace(guess, assumed=(f"the scanner's curve is {curve}",), is_guess=True)


def _icc_response(profile: bytes) -> Response | None:
    """The response that an ICC profile describes, or None if it is no usable RGB or grey one.

    Light is averaged by the profile's grey curve, and the mean then goes through the whole profile.
    """
    through = partial(_icc_xyz, profile)
    try:
        greys = through(np.tile(_CODES[:, None], 3))[:, 1]
    except (imagecodecs.CmsError, ValueError):
        return None
    if not greys[-1] - greys[0] > 0.1:
        return None
    along = _curve(np.maximum.accumulate(greys) + 1e-6 * _CODES)
    return replace(along, xyz=lambda light: through(along.codes(light)))


def _icc_xyz(profile: bytes, codes: Floats) -> Floats:
    if profile[16:20] not in (b"GRAY", b"RGB "):
        raise ValueError
    is_grey, intents = profile[16:20] == b"GRAY", imagecodecs.CMS.INTENT
    # A scanner's white is that of the target it was profiled with, which must not become L* 100.
    is_absolute = profile[12:16] == b"scnr"
    xyz = imagecodecs.cms_transform(
        np.ascontiguousarray(codes[None, :, 1] if is_grey else codes[None], np.float32),
        profile,
        imagecodecs.cms_profile("xyz"),
        colorspace="gray" if is_grey else "rgb",
        outcolorspace="xyz",
        planar=False,
        outdtype="float32",
        intent=intents.ABSOLUTE_COLORIMETRIC if is_absolute else intents.RELATIVE_COLORIMETRIC,
    )
    return np.asarray(xyz[0], dtype=float)
