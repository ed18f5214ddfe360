"""The graininess of a scanned tint."""

import math
from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats, Pixels
from rip.base.errors import RipError
from rip.colorimetry.lightness import D50, SRGB_TO_XYZ, lightness, srgb_decode, xyz_to_lab
from rip.grain.closed_forms import Weights
from rip.grain.eye import distance_scale
from rip.grain.images import colour_dooley_shaw, dooley_shaw
from rip.grain.wiener import sample_spans, wiener_spectrum
from rip.job import MM_PER_INCH
from rip.raster.sheet import Box
from rip.source.image import Raster

# At reading distance. The eye sees most at 1 cycle/mm, and little beyond 4.
SMALLEST_PATCH_MM = 5.0
LOWEST_DPI = 150
_GOOD_DPI = 300
_FEWEST_PIXELS = 32
_PIECE_MM, _PIECE_PIXELS = 10.0, 640
_MOST_UNEVEN_LIGHTNESS = 8.0


@dataclass(frozen=True)
class ScannedTint:
    dpi: tuple[float, float]
    size_mm: tuple[float, float]
    lab: Floats
    graininess: float
    """Of the luminance alone."""
    colour_graininess: float
    frequency_per_mm: Floats
    density_power_um2: Floats
    """The Wiener spectrum."""
    notes: tuple[str, ...]


def measure_scan(
    scan: Raster,
    *,
    dpi: tuple[float, float] | None,
    crop: Box | None,
    linear: bool,
    weights: Weights,
    distance_mm: float,
) -> ScannedTint:
    """`dpi` overrides the file's own. A large scan is sampled in pieces."""
    pixels, dpi = _cropped(scan, crop), dpi or scan.dpi
    if dpi is None:
        raise RipError(
            f"{scan.name}: does not store its dpi, and graininess depends on it. "
            "Give the scanner's setting with --dpi."
        )
    size_mm = (pixels.shape[1] * MM_PER_INCH / dpi[0], len(pixels) * MM_PER_INCH / dpi[1])
    scale = distance_scale(distance_mm)
    _check(scan.name, pixels, dpi, size_mm, scale)
    down, across = (
        sample_spans(size, max(_PIECE_PIXELS, math.ceil(_PIECE_MM * scale * each / MM_PER_INCH)))
        for size, each in zip(pixels.shape, dpi[::-1], strict=False)
    )
    levels = np.linspace(0, 1, np.iinfo(pixels.dtype).max + 1)
    light = (levels if linear else srgb_decode(levels)).astype(np.float32)
    xyz = np.array([_xyz(pixels[rows, columns], light) for rows in down for columns in across])
    mean = np.array([xyz[..., channel].mean(dtype=float) for channel in range(3)])
    frequency, power = wiener_spectrum(xyz[..., 1], dpi=dpi, viewing_distance_mm=distance_mm)
    return ScannedTint(
        dpi=dpi,
        size_mm=size_mm,
        lab=xyz_to_lab(mean),
        graininess=dooley_shaw(xyz[..., 1], dpi=dpi, viewing_distance_mm=distance_mm),
        colour_graininess=colour_dooley_shaw(
            xyz, dpi=dpi, weights=weights, viewing_distance_mm=distance_mm
        ),
        frequency_per_mm=frequency,
        density_power_um2=power / (max(mean[1], 1e-9) * math.log(10)) ** 2,
        notes=_notes(xyz[..., 1], min(dpi) * scale),
    )


def _cropped(scan: Raster, crop: Box | None) -> Pixels:
    rows, width = scan.pixels.shape[:2]
    left, top, right, bottom = crop or (0, 0, width, rows)
    if not (0 <= left < right <= width and 0 <= top < bottom <= rows):
        raise RipError(
            f"{scan.name}: --crop is no box within its {width} x {rows} pixels. "
            "Give LEFT,TOP,RIGHT,BOTTOM in pixels."
        )
    return scan.pixels[top:bottom, left:right]


def _check(
    name: str, pixels: Pixels, dpi: tuple[float, float], size_mm: tuple[float, float], scale: float
) -> None:
    if min(dpi) * scale < LOWEST_DPI - 0.5:
        raise RipError(
            f"{name}: at {min(dpi):.0f} dpi it cannot hold the grain that the eye sees. Scan at "
            f"{math.ceil(_GOOD_DPI / scale)} dpi or more, or give the true value with --dpi."
        )
    least = max(SMALLEST_PATCH_MM * scale, _FEWEST_PIXELS * MM_PER_INCH / min(dpi))
    if min(size_mm) < least:
        raise RipError(
            f"{name}: the patch is too small, at {size_mm[0]:.1f} x {size_mm[1]:.1f} mm "
            f"({pixels.shape[1]} x {len(pixels)} pixels), to hold the coarse grain that the eye "
            f"sees. Scan at least {least:.1f} mm a side; {2.5 * least:.0f} mm is better."
        )


def _xyz(codes: Pixels, light: Floats) -> Floats:
    matrix = D50[None] if codes.shape[-1] == 1 else SRGB_TO_XYZ.T
    xyz: Floats = light[codes] @ matrix.astype(np.float32)
    return xyz


def _notes(luminance: Floats, seen_dpi: float) -> tuple[str, ...]:
    notes = []
    blocks = [
        block.mean()
        for piece in luminance
        for strip in np.array_split(piece, 3)
        for block in np.array_split(strip, 3, axis=1)
    ]
    if (spread := np.ptp(lightness(blocks))) > _MOST_UNEVEN_LIGHTNESS:
        notes.append(
            f"Its parts differ by {spread:.0f} L*, so it is no flat tint, and its edges count as "
            "grain. Choose one tint with --crop."
        )
    if seen_dpi < _GOOD_DPI - 0.5:
        notes.append("The finest visible grain is smaller than its pixels, and was extrapolated.")
    return tuple(notes)
