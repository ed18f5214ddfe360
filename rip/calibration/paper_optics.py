"""From readings of a blank sheet, an edge or a wedge to the optics in a paper's profile."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from msgspec.structs import replace

from rip import optics
from rip.base.arrays import Floats
from rip.base.errors import RipError, named_errors
from rip.base.files import PathLike
from rip.colorimetry.lightness import LUMINANCE_WEIGHTS, srgb_decode
from rip.job import MM_PER_INCH
from rip.optics.micrographs import STOCHASTIC_FILM
from rip.optics.probability import GeometryName, HalftoneGeometry
from rip.optics.sheet import SCATTER_CONSTANT
from rip.press.spectra import paper_xyz
from rip.profile.paper import Paper
from rip.source.image import read_image

_MOST_SCATTER_MM = 10.0
_THICKEST_MM = 10.0
_MOST_CLIPPED = 0.05  # Of a picture's pixels.
_AXES = {
    "edge": ("distance from the edge (mm)", "light"),
    "micrographs": ("inked area F", "paper between the dots, over bare paper"),
}


@dataclass(frozen=True)
class Reading:
    """What one method found."""

    method: str
    values: dict[str, Any]
    """Keys of the paper profile."""
    remarks: list[str] = field(default_factory=list)
    curves: tuple[Floats, Floats, Floats] | None = None
    """The abscissa, what was measured there, and what was fitted."""


def sheet_reading(
    *,
    stack: float,
    thickness_mm: float,
    over_black: float | None,
    transmittance: float | None,
    inked_stack: float | None,
) -> Reading:
    """A paper's optics from a blank sheet. `over_black` and `transmittance` check each other."""
    for value in (stack, over_black, transmittance, inked_stack):
        if value and value > 1:
            raise RipError(
                f"A reading of {value:g} is more light than fell on the sheet, which is physically "
                "impossible. Give 0 to 1, or a percentage as 85%."
            )
    if thickness_mm > _THICKEST_MM:
        raise RipError(
            f"--thickness: {thickness_mm:g} mm is no sheet. Give millimetres, or write 100um."
        )
    if over_black and transmittance and over_black + transmittance > 1:
        raise RipError(
            f"A sheet cannot reflect {over_black:g} of the light and pass {transmittance:g} too: "
            "that is physically impossible. Check both readings."
        )
    found = [
        optics.kubelka_munk(stack=stack, thickness_mm=thickness_mm, **{name: value})
        for name, value in (("over_black", over_black), ("transmittance", transmittance))
        if value is not None
    ]
    each = [material.scattering_per_mm for material in found]
    material = optics.KubelkaMunk(
        scattering_per_mm=float(np.mean(each)),
        absorption_per_mm=float(np.mean([material.absorption_per_mm for material in found])),
    )
    scatter_mm = optics.scatter_length_mm(material.scattering_per_mm)
    if scatter_mm > _MOST_SCATTER_MM:
        raise RipError(
            f"These readings give S = {material.scattering_per_mm:.2g} /mm, which is nearly clear "
            "film. Check them and the thickness, or start from the transparency profile."
        )
    values = {
        "reflectance": stack,
        "scatter_mm": scatter_mm,
        "thickness_mm": thickness_mm,
        "scattering_per_mm": material.scattering_per_mm,
        "absorption_per_mm": material.absorption_per_mm,
    }
    if inked_stack is not None:
        if not 0 < inked_stack <= stack:
            raise RipError(
                f"--inked-stack: soaked-in ink cannot take {stack:g} to {inked_stack:g}: that is "
                "physically impossible. It must be above 0 and at most the stack's reading."
            )
        gamma = optics.penetration_factor(paper=stack, inked_paper=inked_stack)
        values["penetration"] = min(1 - float(gamma), 0.999)
    remarks = [
        f"For comparison, the Engeldrum-Pridham series gives kp = "
        f"{optics.engeldrum_pridham_length_mm(material):.3g} mm. It is not used."
    ]
    if max(each) > 1.2 * min(each):
        remarks.append(
            f"The two readings disagree: S is {each[0]:.3g} over black and {each[1]:.3g} by "
            "transmittance. Their mean is used; measure again if you can."
        )
    if over_black is not None and stack - over_black < 0.01:
        remarks.append("The sheet is nearly opaque, so S is uncertain. Try its transmittance.")
    return Reading("sheet", values, remarks)


def edge_reading(path: str, *, pixel_mm: float | None, linear: bool) -> Reading:
    light, pitch_mm = _picture(path, pixel_mm, linear)
    with named_errors(path):
        fit = optics.fit_edge(light, pitch_mm=_known(pitch_mm))
    values = {"scatter_mm": fit.scatter_mm, "mtf_exponent": fit.exponent, "spread_function": "mtf"}
    kind = (
        "It reads as a shadow, so the camera's own blur is counted in kp."
        if fit.projected
        else "It reads as tape or ink on the paper."
    )
    remarks = [f"The edge gives m = {fit.exponent:.2f}, with a misfit of {fit.misfit:.1%}. {kind}"]
    return Reading("edge", values, remarks, (fit.distance_mm, fit.measured, fit.fitted))


def wedge_reading(
    paths: Sequence[str],
    *,
    pixel_mm: float | None,
    linear: bool,
    frequency_per_mm: float | None,
    geometry: GeometryName | None,
) -> Reading:
    """A paper's optics from micrographs of a wedge.

    The published equations are used if the screen's frequency is given, and otherwise convolution.
    """
    wedge, pitches = [], set()
    for path in paths:
        light, pitch_mm = _picture(path, pixel_mm, linear)
        with named_errors(path):
            wedge.append(optics.read_micrograph(light))
            if frequency_per_mm is None:
                pitches.add(_known(pitch_mm))
            if len(pitches) > 1:
                raise RipError("has another resolution than the others. Give --pixel-um.")
    values: dict[str, Any] = {}
    with named_errors(f"{paths[0]} and the rest" if len(paths) > 1 else paths[0]):
        if frequency_per_mm is None:
            fit = optics.fit_wedge_by_convolution(wedge, pitch_mm=pitches.pop())
            route = "kp is fitted by convolving the dots in the pictures."
            values = {"spread_function": "mtf", "mtf_exponent": 2.0}
        else:
            screen: GeometryName | HalftoneGeometry = geometry or STOCHASTIC_FILM
            fit = optics.fit_wedge_by_probability(
                wedge, frequency_per_mm=frequency_per_mm, geometry=screen
            )
            w = optics.scatter_index(fit.scatter_mm, frequency_per_mm, geometry=screen)
            route = f"kp is from w = {w:.3f}, by the probability model's empirical constants."
    areas, peaks, means = np.array([(tint.area, tint.paper, tint.mean) for tint in wedge]).T
    used = np.flatnonzero(np.isfinite(fit.fitted))
    used = used[np.argsort(areas[used])]
    solid = fit.paper * fit.transmittance**2
    n = optics.fit_yule_nielsen_n(
        areas[used], means[used] - fit.flare, paper=fit.paper, solid=solid
    )
    remarks = [route, f"The wedge's own mean reflectances fit n = {n:.2f}."]
    curves = (areas[used], peaks[used] / fit.paper, fit.fitted[used] / fit.paper)
    return Reading("micrographs", {**values, "scatter_mm": fit.scatter_mm}, remarks, curves)


def copy_of(base: Paper, name: str, reading: Reading) -> Paper:
    """Another paper's values, without what was measured on that one."""
    return replace(
        base,
        name=name,
        description=f"Optics from {reading.method} readings; the rest as {base.name}",
        yule_nielsen_n=None,
        thickness_mm=None,
        scattering_per_mm=None,
        absorption_per_mm=None,
        icc_profile=None,
        calibrations=(),
        charts=(),
    )


def with_reading(paper: Paper, reading: Reading) -> Paper:
    """The paper with what was read, to four figures. All else stays as it was."""
    if paper.transparent:
        raise RipError(f"{paper.name}: is a transparency, which has no scatter. Use a paper.")
    values: dict[str, Any] = {
        key: float(f"{value:.4g}") if isinstance(value, float) else value
        for key, value in reading.values.items()
    }
    if paper.spectrum and "reflectance" in values:
        scale = values["reflectance"] / max(paper_xyz(paper)[1], 1e-6)
        values["spectrum"] = tuple(round(min(float(r * scale), 2), 4) for r in paper.spectrum)
    return replace(paper, **values)


def coefficients(paper: Paper, reading: Reading) -> tuple[float, float]:
    """K and S: as read, or else as kp and the profile's reflectance imply."""
    if "scattering_per_mm" in reading.values:
        return reading.values["absorption_per_mm"], reading.values["scattering_per_mm"]
    scattering = SCATTER_CONSTANT / paper.scatter_mm
    return scattering * (1 - paper.reflectance) ** 2 / (2 * paper.reflectance), scattering


def save_plot(reading: Reading, path: PathLike) -> None:
    """Draws what was read from pictures, and the fit."""
    from rip.base.plots import new_figure, save_figure  # Matplotlib is slow to import.

    assert reading.curves
    x, measured, fitted = reading.curves
    figure, [panel] = new_figure()
    panel.plot(x, measured, "o", markersize=2 if len(x) > 50 else 6, label="measured")
    panel.plot(x, fitted, label=f"fitted, kp = {reading.values['scatter_mm']:.3g} mm")
    panel.set(xlabel=_AXES[reading.method][0], ylabel=_AXES[reading.method][1])
    panel.legend()
    save_figure(figure, path)


def _picture(
    path: str, pixel_mm: float | None, linear: bool
) -> tuple[Floats, tuple[float, float] | None]:
    """Linear light, and the pixels' spacing if it is known."""
    raster = read_image(path, cmyk="colour")
    top = np.iinfo(raster.pixels.dtype).max
    if (raster.pixels.min(axis=2) == top).mean() > _MOST_CLIPPED:
        raise RipError(f"{path}: the paper is clipped to white. Take it again with less exposure.")
    codes = np.linspace(0, 1, top + 1)
    table = (codes if linear else srgb_decode(codes)).astype(np.float32)
    weights = LUMINANCE_WEIGHTS if raster.space == "rgb" else [1.0]
    light = np.zeros(raster.pixels.shape[:2], np.float32)
    for channel, weight in enumerate(weights):
        light += (table * np.float32(weight))[raster.pixels[..., channel]]
    if pixel_mm:
        return light, (pixel_mm, pixel_mm)
    # Cameras write 72 or 300 dpi whatever they saw, and no such scan could show kp.
    if raster.dpi and min(raster.dpi) > 350:
        return light, (MM_PER_INCH / raster.dpi[0], MM_PER_INCH / raster.dpi[1])
    return light, None


def _known(pitch_mm: tuple[float, float] | None) -> tuple[float, float]:
    if pitch_mm is None:
        raise RipError("stores no usable resolution. Give --scan-dpi or --pixel-um.")
    return pitch_mm
