"""The colour of flat tints, from the best that is known: a chart, a wedge, or physics."""

import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import lab_to_xyz
from rip.job import Job
from rip.prediction.models import Model, light_by_area, modelled_light
from rip.press.fitted import job_chart
from rip.press.spectra import seen_xyz
from rip.screen.printed_tints import overprinted_tints
from rip.separation.model.best import colour_model
from rip.tone.curve import ink_curve, modelled_curve
from rip.tone.modelled import modelled_ramp

_MOST_SIMULATED = 4000  # More overprints than this come from the job's smooth colour model.
_SIMULATED_AT_ONCE = 32


def by_colour_model(job: Job) -> bool:
    """Whether the job's colours come from a chart, a profile or an assumption, not from dots."""
    unknown_dots = not job.screen.kind.dots or job.device.colour_space == "rgb"
    is_profiled = bool(job.paper.icc_profile) and len(job.device.inks) > 1
    return unknown_dots or is_profiled or job_chart(job) is not None


def smooth_xyz(job: Job, coverages: Floats) -> Floats:
    """XYZ of (n, inks) coverages, quickly and without a tile's noise."""
    if len(job.device.inks) == 1:
        return lab_to_xyz(ink_curve(job, 0).lab_at(coverages[:, 0]))
    return colour_model(job).xyz(coverages)


def measured_gain(job: Job, coverages: Floats) -> Floats:
    """(n, 3): by how much the measured wedges exceed the physics that was fitted to them."""
    gains, papers = np.ones((len(coverages), 3)), []
    for ink, amounts in enumerate(coverages.T):
        curve = ink_curve(job, ink)
        if curve.kind != "modelled":
            wanted = np.append(amounts, 0)
            measured, fitted = (
                np.maximum(lab_to_xyz(known.lab_at(wanted)), 1e-6)
                for known in (curve, modelled_curve(job, ink))
            )
            gain = measured / fitted
            gains *= gain[:-1] / gain[-1]
            papers.append(gain[-1])
    whole: Floats = gains * np.mean(papers or [1], axis=0)  # The paper's own share counts once.
    return whole


def patch_xyz(job: Job, coverages: Floats, model: Model, *, smooth: bool = False) -> Floats:
    """XYZ of (n, inks) coverages. `smooth` prefers an even ramp to each patch's own dots."""
    if not job.screen.kind.tints:
        sizes = np.array([ink.drop_sizes for ink in job.device.inks])
        coverages = np.floor(coverages * sizes + 0.5) / sizes
    if model.name == "convolution" and by_colour_model(job):
        return smooth_xyz(job, coverages)
    distinct, back = np.unique(coverages, axis=0, return_inverse=True)
    xyz = np.empty((len(distinct), 3))
    alone = np.count_nonzero(distinct, axis=1) <= 1
    xyz[alone] = alone_xyz(job, distinct[alone], model)
    overprints = distinct[~alone]
    if not len(overprints):
        return xyz[back.ravel()]
    if not smooth and len(overprints) <= _MOST_SIMULATED:
        xyz[~alone] = _simulated(job, overprints, model)
    elif model.name == "convolution":
        xyz[~alone] = smooth_xyz(job, overprints)
    else:
        xyz[~alone] = _by_area(job, overprints, model)
    return xyz[back.ravel()]


def alone_xyz(job: Job, coverages: Floats, model: Model) -> Floats:
    """XYZ of (n, inks) coverages that each have one ink at most."""
    if model.name != "convolution":
        return _by_area(job, coverages, model)
    lab = np.empty((len(coverages), 3))
    inks = coverages.argmax(axis=1)
    for ink in set(inks.tolist()):
        lab[inks == ink] = ink_curve(job, ink).lab_at(coverages[inks == ink, ink])
    return lab_to_xyz(lab)


def ink_xyz(job: Job, ink: int, coverage: Floats, model: Model) -> Floats:
    """XYZ of one ink's tints."""
    return alone_xyz(job, np.outer(coverage, np.eye(len(job.device.inks))[ink]), model)


def _by_area(job: Job, coverages: Floats, model: Model) -> Floats:
    areas = np.zeros(coverages.shape)
    for ink in np.flatnonzero(coverages.any(axis=0)).tolist():
        ramp = modelled_ramp(job, ink)
        areas[:, ink] = np.interp(coverages[:, ink], ramp.coverage, ramp.area)
    return seen_xyz(job.paper, light_by_area(job, model, areas))


def _simulated(job: Job, coverages: Floats, model: Model) -> Floats:
    """Each patch's XYZ, from its own dots. Fewer patches get larger tiles, which are less noisy."""
    side = int(np.clip(2048 / np.sqrt(len(coverages)), 64, 192))
    batches = np.split(coverages, range(_SIMULATED_AT_ONCE, len(coverages), _SIMULATED_AT_ONCE))
    lights = (overprinted_tints(job, batch, side=side).light(job) for batch in batches)
    xyz = np.concatenate([seen_xyz(job.paper, modelled_light(job, model, x)) for x in lights])
    return xyz * measured_gain(job, coverages) if model.name == "convolution" else xyz
