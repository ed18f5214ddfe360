"""The work of `rip grain`: the graininess of scans, separations, dots and toner blends.

The equations themselves are public in `rip.grain`. The plots are imported only when one is asked
for, as Matplotlib is slow to import.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import msgspec
import numpy as np

from rip import grain
from rip.api.jobs import resolve_job
from rip.base.arrays import Floats
from rip.base.errors import RipError, suggestion
from rip.base.files import PathLike
from rip.base.naming import check_not_among
from rip.base.units import Length, length_mm, resolution_dpi
from rip.colorimetry.lightness import lightness, luminance
from rip.grain.blends import BlendForm
from rip.grain.closed_forms import KLASSEN_GOODMAN, Weights
from rip.grain.eye import READING_DISTANCE_MM
from rip.job import MM_PER_INCH, Job
from rip.job.resolve import JobOptions
from rip.measurement.readers.hints import Hints
from rip.measurement.readings import read_measurements
from rip.prediction import grain_colours
from rip.prediction.grain_scan import measure_scan
from rip.press.fitted import as_measured
from rip.profile.device import Device
from rip.profile.fields import Lab
from rip.profile.ink import Ink
from rip.raster.sheet import Box
from rip.source.image import read_image
from rip.tone.curve import ink_curve, tone_kind

USUAL_SPACING_UM = 200.0
USUAL_SIDES = (2, 2.5, 3, 4, 5, 7, 10, 14, 20)

_NEAREST_MM, _FURTHEST_MM = 50, 100_000
_STEPS = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Findings:
    facts: dict[str, Any]
    """What `--json` prints."""
    lines: list[str]
    """The same as text."""
    notes: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Grain:
    """What `rip.measure_grain` found."""

    graininess: float
    """Dooley and Shaw's graininess, of the luminance alone."""
    colour_graininess: float
    """The same with the noise in a* and b* too."""
    lab: tuple[float, float, float]
    """The tint's mean colour."""
    notes: tuple[str, ...]
    """What the user should know, a line each."""


def measure_grain(
    scan: PathLike,
    *,
    dpi: int | str | Sequence[int] | None = None,
    crop: Sequence[int] | None = None,
    linear: bool = False,
    distance: Length = READING_DISTANCE_MM,
    plot: PathLike | None = None,
) -> Grain:
    """Measure the graininess of a scan of one flat tint. Bad input raises RipError.

    Parameters
    ----------
    scan
        An image of 600 dpi or more, scanned with sharpening and descreening off.
    dpi
        The scan's resolution, in place of the file's own.
    crop
        The tint's left, top, right and bottom, in pixels.
    linear
        The values are reflectance, not sRGB codes.
    distance
        From the eye to the print, in millimetres or as text such as "14in".
    plot
        A file that gets a plot of the noise by frequency.
    """
    try:
        resolution = None if dpi is None else resolution_dpi(dpi)
        box = None if crop is None else crop_box(crop)
        distance_mm = viewing_distance_mm(distance)
    except (ValueError, TypeError) as error:
        raise RipError(f"{scan}: {error}") from None
    found = scan_grain(
        scan,
        dpi=resolution,
        crop=box,
        linear=linear,
        distance_mm=distance_mm,
        weights=KLASSEN_GOODMAN,
        plot=plot,
    )
    return Grain(
        graininess=found.facts["graininess"],
        colour_graininess=found.facts["colour_graininess"],
        lab=tuple(found.facts["lab"]),
        notes=tuple(found.notes),
    )


def viewing_distance_mm(distance: Length) -> float:
    if not _NEAREST_MM <= (size := length_mm(distance)) <= _FURTHEST_MM:
        raise ValueError(f"Give a distance from {_NEAREST_MM} to {_FURTHEST_MM} mm.")
    return size


def crop_box(crop: str | Sequence[int]) -> Box:
    try:
        left, top, right, bottom = map(int, crop.split(",") if isinstance(crop, str) else crop)
    except ValueError:
        raise ValueError("Give the crop as four whole numbers, such as 100,100,700,700.") from None
    return left, top, right, bottom


def scan_grain(
    file: PathLike,
    *,
    dpi: tuple[int, int] | None,
    crop: Box | None,
    linear: bool,
    distance_mm: float,
    weights: Weights,
    plot: PathLike | None,
) -> Findings:
    """Measures a scan of one flat tint."""
    raster = read_image(file, cmyk="colour")
    tint = measure_scan(
        raster, dpi=dpi, crop=crop, linear=linear, weights=weights, distance_mm=distance_mm
    )
    if plot:
        from rip.prediction.grain_plots import plot_spectrum

        check_not_among(plot, [file])
        plot_spectrum(tint, distance_mm, plot)
    facts = {
        "graininess": round(tint.graininess, 4),
        "colour_graininess": round(tint.colour_graininess, 4),
        "lab": (tint.lab.round(2) + 0.0).tolist(),
        "dpi": np.round(tint.dpi, 2).tolist(),
        "size_mm": np.round(tint.size_mm, 2).tolist(),
        "viewing_distance_mm": distance_mm,
        "notes": tint.notes,
    }
    lines = [
        f"Graininess {tint.graininess:.2f}, and {tint.colour_graininess:.2f} with colour noise, "
        f"seen from {distance_mm:g} mm",
        "Lab {:.1f} {:z.1f} {:z.1f}, over {:.1f} x {:.1f} mm".format(*tint.lab, *tint.size_mm),
    ]
    return Findings(facts, lines, [f"{raster.name}: {note}" for note in tint.notes])


def separations_grain(
    file: PathLike | None,
    *,
    hints: Hints,
    source: str | None,
    deviation: float,
    spacing_um: float | None,
    distance_mm: float,
    weights: Weights,
    plot: PathLike | None,
    **options: Unpack[JobOptions],
) -> Findings:
    """How grainy a `deviation` in percent looks in each ink of the job, or of a file."""
    job = resolve_job(**options)
    if file:
        found = read_measurements(file, hints=hints)
        curves, notes = grain_colours.measured_tone_curves(found), found.notes
    else:
        curves, notes = _device_curves(job, source)
    usual = USUAL_SPACING_UM if file and not options.get("lpi") else _spacing_um(job)
    viewing = grain_colours.Viewing(spacing_um or usual, weights, distance_mm)
    results = [
        grain_colours.separation(name, *curve, deviation / 100, viewing)
        for name, curve in curves.items()
    ]
    if plot:
        from rip.prediction.grain_plots import plot_separations

        check_not_among(plot, [file] if file else [])
        plot_separations(results, plot)
    facts = {
        each.ink: {
            "coverage": (100 * each.coverage).round(2).tolist(),
            "graininess": each.graininess.round(4).tolist(),
        }
        for each in results
    }
    columns = [np.interp(_STEPS, each.coverage, each.graininess) for each in results]
    lines = _table(["Coverage %", *curves], np.transpose([100 * _STEPS, *columns]).tolist())
    return Findings(
        {"spacing_um": round(viewing.spacing_um, 2), "separations": facts},
        lines,
        [*notes, f"Dots {viewing.spacing_um:.0f} um apart vary by {deviation:g}%."],
    )


def blend_grain(
    first: str,
    second: str,
    *,
    toner_um: float | None,
    spacing_um: float | None,
    form: BlendForm,
    distance_mm: float,
    weights: Weights,
    plot: PathLike | None,
    **options: Unpack[JobOptions],
) -> Findings:
    """Graininess of a toner that blends two others, each an ink's name or a colour as "L,a,b"."""
    job = as_measured(resolve_job(**options))
    toners = _toner(first, job.device), _toner(second, job.device)
    diameter = toner_um or job.device.toner_diameter_um
    if diameter is None:
        raise RipError(f'{job.device.name}: has no "toner_diameter_um". Give --toner-um.')
    viewing = grain_colours.Viewing(spacing_um or _spacing_um(job), weights, distance_mm)
    found = grain_colours.blend_map(toners, job.paper, diameter, viewing, form)
    if plot:
        from rip.prediction.grain_plots import plot_blend

        plot_blend(found, plot)
    facts: dict[str, Any] = {
        "blend": (100 * found.share).round(2).tolist(),
        "coverage": (100 * found.coverage).round(2).tolist(),
    }
    lines = []
    for name, values in (("without", found.steady), ("with", found.fluctuating)):
        row, column = np.unravel_index(values.argmax(), values.shape)
        facts[f"{name}_fluctuations"] = values.round(3).tolist()
        lines.append(
            f"Worst graininess {name} count fluctuations: {values.max():.2f}, at "
            f"{found.coverage[column]:.0%} coverage with {found.share[row]:.0%} of {found.names[0]}"
        )
    note = f"Modelled, for toner of {diameter:g} um on dots {viewing.spacing_um:.0f} um apart."
    return Findings(facts, lines, [note])


def dots_grain(
    *,
    spacing_um: float,
    reflectance: tuple[float, float] | None,
    light: tuple[float, float] | None,
    chroma: tuple[float, float],
    distance_mm: float,
    weights: Weights,
) -> Findings:
    """Graininess of uncorrelated dots, from the mean and deviation of their reflectance or L*."""
    if reflectance and not light:
        mean = float(lightness(reflectance[0]))
        light = mean, reflectance[1] * (mean + 16) / (3 * reflectance[0])
    elif light and not reflectance:
        mean = float(luminance(light[0]))
        reflectance = mean, light[1] * 3 * mean / (light[0] + 16)
    else:
        raise RipError("Give one of --reflectance and --lightness.")
    seen = {"spacing_um": spacing_um, "viewing_distance_mm": distance_mm}
    figures = {
        "graininess": grain.uncorrelated_graininess(*reflectance, **seen),
        "lightness_graininess": grain.lightness_graininess(*light, **seen),
        "colour_graininess": grain.colour_graininess(
            light[0], [light[1], *chroma], weights=weights, **seen
        ),
    }
    names = ("From reflectance (eq. 2)", "From lightness (eq. 3)", "With colour (eq. 5)")
    lines = [f"{name:25}{value:7.2f}" for name, value in zip(names, figures.values(), strict=True)]
    return Findings({name: round(float(value), 4) for name, value in figures.items()}, lines)


def toner_grain(
    *,
    sides: Sequence[float],
    total: int,
    periodic: bool,
    blend: float | None,
    seed: int,
    plot: PathLike | None,
) -> Findings:
    """Simulates toner landing on `total` square dots of each side, and counts it."""
    widths, seed = sorted(set(sides or USUAL_SIDES)), seed % 2**32
    counts = {s: grain.adsorbed_counts(s, dots=total, seed=seed, periodic=periodic) for s in widths}
    rows = [_toner_facts(side, found, blend) for side, found in counts.items()]
    columns = {"side": "Side", "count": "Count", "deviation": "Deviation"}
    columns |= {"fluctuation_percent": "Of count %", "covered_percent": "Covered %"}
    if blend is not None:
        columns["blend_deviation_percent"] = "Blend deviation %"
    if plot:
        from rip.prediction.grain_plots import plot_counts

        side = min(widths, key=lambda side: abs(side - 7))
        example = grain.adsorbed_toner(side, seed=seed, periodic=periodic)
        plot_counts(counts, (side, example), plot)
    lines = _table(list(columns.values()), [[row[key] for key in columns] for row in rows])
    return Findings({"dots": total, "sides": rows}, lines)


def _device_curves(
    job: Job, source: str | None
) -> tuple[dict[str, tuple[Floats, Floats]], tuple[str, ...]]:
    kind, subject = tone_kind(job), f"{job.device.name} on {job.paper.name}"
    if source == "mass" or (source is None and kind == "modelled"):
        job = as_measured(job)
        curves = {
            ink.name: grain_colours.mass_tone_curve(ink, job.paper) for ink in job.device.inks
        }
        return curves, (f"{subject}: modelled, with coverage as toner mass over the solid's.",)
    inks = {name: ink_curve(job, ink) for ink, name in enumerate(job.device.ink_names)}
    curves = {name: (curve.coverage, curve.lab) for name, curve in inks.items()}
    return curves, (*job.notes, f"{subject}: {kind} tone curves of {job.screen.name}.")


def _spacing_um(job: Job) -> float:
    return 1000 * MM_PER_INCH / job.screen.lpi if job.screen.lpi else USUAL_SPACING_UM


def _toner(text: str, device: Device) -> Ink:
    for ink in device.inks:
        if ink.name.casefold() == text.casefold():
            return ink
    try:
        lab = msgspec.convert([float(part) for part in text.split(",")], Lab)
    except ValueError:
        remedy = "Give L,a,b, as 55,-37,-50." if "," in text else suggestion(text, device.ink_names)
        raise RipError(f'"{text}" is no ink of {device.name} and no Lab colour. {remedy}') from None
    return Ink(name=text, dot_diameter_um=0, lab=lab)


def _toner_facts(side: float, counts: np.ndarray, blend: float | None) -> dict[str, Any]:
    mean, deviation = float(counts.mean()), float(counts.std(ddof=1))
    facts: dict[str, Any] = {
        "side": side,
        "count": round(mean, 3),
        "deviation": round(deviation, 4),
        "fluctuation_percent": round(100 * deviation / mean, 3),
        "covered_percent": round(100 * mean * np.pi / 4 / side**2, 3),
    }
    if blend is not None:
        first = np.arange(round(mean) + 1)
        chances = grain.blend_probability(first, first[::-1], fraction=blend)
        spread = np.sqrt(chances @ (first / first[-1] - blend) ** 2)
        facts["blend_deviation_percent"] = round(100 * float(spread), 3)
        facts["blend_probability"] = chances.round(6).tolist()
    return facts


def _table(header: Sequence[str], rows: Sequence[Sequence[float]]) -> list[str]:
    """Lines of figures under their names, aligned on the right."""
    cells = [header, *([f"{figure:.2f}" for figure in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in cells]
