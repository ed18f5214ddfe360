"""The four models that `--model` names, on a job's inks, paper and screen."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, cast, get_args

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError, suggestion
from rip.colorimetry.lightness import luminance
from rip.job import Job
from rip.optics.probability import (
    GEOMETRIES,
    GeometryName,
    TintReflectance,
    probability_model,
    scatter_index,
)
from rip.optics.tone import STOCHASTIC_CONSTANT, fit_yule_nielsen_n, yule_nielsen, yule_nielsen_n
from rip.press.light import Light
from rip.press.spectra import printed_spectrum
from rip.screen.geometry import screen_geometry
from rip.tone.curve import ink_curve
from rip.tone.modelled import modelled_ramp

ModelName: TypeAlias = Literal["convolution", "probability", "yule-nielsen", "murray-davies"]


@dataclass(frozen=True)
class Model:
    name: ModelName = "convolution"
    geometry: GeometryName | None = None
    """In place of the one that the screen declares."""


def choose_model(name: str, geometry: str | None) -> Model:
    for flag, value, known in (
        ("--model", name, get_args(ModelName)),
        ("--geometry", geometry or "stochastic", GEOMETRIES),
    ):
        if value not in known:
            raise RipError(f'{flag}: "{value}" is unknown. {suggestion(str(value), known)}')
    if geometry and name not in ("probability", "yule-nielsen"):
        raise RipError(f"--geometry: the {name} model has none. Add --model probability.")
    return Model(cast(ModelName, name), cast(GeometryName | None, geometry))


def halftone_of(job: Job, model: Model) -> tuple[GeometryName, float]:
    """The screen's row of table I, and the frequency that its equations take."""
    declared = screen_geometry(job.screen, job.dpi)
    frequency = 1 / declared.dot_mm if declared.dot_mm else declared.frequency_per_mm
    return model.geometry or declared.name, frequency


def job_w(job: Job, model: Model) -> float:
    geometry, frequency = halftone_of(job, model)
    scatter_mm = 0 if job.paper.transparent else job.paper.scatter_mm
    return scatter_index(scatter_mm, frequency, geometry=geometry)


def scatter_n(job: Job, model: Model) -> float:
    """The Yule-Nielsen n that the paper's scatter implies for this screen."""
    geometry, frequency = halftone_of(job, model)
    constant = STOCHASTIC_CONSTANT if geometry == "stochastic" else GEOMETRIES[geometry].constant
    return yule_nielsen_n(job.paper.scatter_mm, frequency, constant=constant)


def job_n(job: Job, model: Model) -> tuple[float, str]:
    """The Yule-Nielsen n of a job, and where it came from."""
    if job.paper.transparent:
        return 1.0, "no scatter"
    if job.paper.yule_nielsen_n:
        return job.paper.yule_nielsen_n, "from the profile"
    curves = {ink: ink_curve(job, ink) for ink in range(len(job.device.inks))}
    measured = [ink for ink, curve in curves.items() if curve.kind != "modelled"]
    if not measured:
        return scatter_n(job, model), "from the paper's scatter"
    ink = min(measured, key=lambda ink: curves[ink].lab[-1, 0])
    ramp = modelled_ramp(job, ink)
    light = luminance(curves[ink].lab_at(ramp.coverage)[:, 0])
    area = ramp.area / max(ramp.area[-1], 1e-9)
    return fit_yule_nielsen_n(area, light, paper=light[0], solid=light[-1]), "fitted to the wedge"


def modelled_light(job: Job, model: Model, light: Light) -> Floats:
    """(tiles, wavelengths): the share of the bare paper's light that the model has each return."""
    if model.name == "convolution":
        return light.full
    if model.name == "murray-davies":
        return light.unscattered
    return light_by_area(job, model, light.areas)


def light_by_area(job: Job, model: Model, areas: Floats) -> Floats:
    """The same from (n, inks) inked areas alone, with the inks overlapping at random."""
    spectra = np.array([printed_spectrum(ink, job.paper) for ink in job.device.inks])
    inked = areas[..., None]
    if model.name == "probability" and not job.paper.transparent:
        each = probable_tint(job, model, inked, spectra).mean
    else:
        n = job_n(job, model)[0] if model.name == "yule-nielsen" else 1
        solid = spectra if job.paper.transparent else spectra**2
        each = yule_nielsen(inked, paper=1, solid=solid, n=n)
    light: Floats = each.prod(axis=-2)
    return light


def probable_tint(job: Job, model: Model, area: Floats, spectra: Floats) -> TintReflectance:
    geometry = halftone_of(job, model)[0]
    w = job_w(job, model)
    return probability_model(area, w, paper=1, transmittance=spectra, geometry=geometry)
