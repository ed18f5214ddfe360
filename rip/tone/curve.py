"""The colour that each coverage of one ink prints, from the best source that the job has."""

from typing import Literal, TypeAlias

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.curves import interpolated
from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.press.fitted import (
    as_measured,
    exact_calibration,
    grey_wedge,
    job_chart,
    nearest_calibration,
    own_screen,
    with_physics,
)
from rip.profile.calibration import Calibration
from rip.profile.chart import Chart
from rip.tone.modelled import modelled_ramp

ToneKind: TypeAlias = Literal["measured", "transferred", "modelled"]

# A tint this close to the solid, in L*, cannot be told from it.
SATURATED_WITHIN = 0.25
# Any ramp comes that close just before its end, which is no reason to stop early.
_LATEST_EARLY_END = 0.98
# L* makes up a tenth of yellow's difference from paper, and about half of cyan's or magenta's.
_LEAST_LIGHTNESS_SHARE = 0.3


class Curve(Struct, frozen=True):
    coverage: Floats
    """Rising from 0 to 1."""
    lab: Floats
    kind: ToneKind
    end: float
    """The coverage at which the ink saturates."""

    def lab_at(self, coverage: Floats) -> Floats:
        return interpolated(coverage, self.coverage, self.lab)

    @property
    def depth(self) -> Floats:
        """How far each point lies from bare paper. It never falls."""
        return np.maximum.accumulate(depth_below_paper(self.lab))


def is_chromatic(paper_lab: Floats, solid_lab: Floats) -> bool:
    """Whether an ink, like yellow, changes too little in lightness to be stepped by it."""
    change = solid_lab - paper_lab
    return bool(abs(change[0]) < _LEAST_LIGHTNESS_SHARE * np.linalg.norm(change))


def depth_below_paper(lab: Floats) -> Floats:
    """How far each step of a ramp lies from the paper: in L*, or in CIE76 for a chromatic ink.

    Where the solid is the lighter, as a white ink's is, it is L* above the paper.

    >>> depth_below_paper(np.array([[95.0, 0, 0], [60, 1, 2], [20, 1, 3]])).tolist()
    [0.0, 35.0, 75.0]
    >>> depth_below_paper(np.array([[95.0, 0, 0], [95, 0, 40], [95, 0, 90]])).tolist()
    [0.0, 40.0, 90.0]
    """
    if is_chromatic(lab[0], lab[-1]):
        return np.asarray(np.linalg.norm(lab - lab[0], axis=1))
    rises = lab[-1, 0] > lab[0, 0]
    return np.asarray(lab[:, 0] - lab[0, 0] if rises else lab[0, 0] - lab[:, 0])


def coverage_at_depth(coverage: Floats, depth: Floats, wanted: float) -> float:
    """The least coverage that reaches a depth, on a curve that never falls."""
    return float(np.interp(-wanted, -depth[::-1], coverage[::-1]))


def saturation(coverage: Floats, lab: Floats, within: float = SATURATED_WITHIN) -> float:
    """The coverage past which more ink gives no more tone."""
    depth = np.maximum.accumulate(depth_below_paper(lab))
    end = coverage_at_depth(coverage, depth, depth[-1] - min(within, depth[-1] / 100))
    return end if 0 < end < _LATEST_EARLY_END else 1.0


def ink_curve(job: Job, ink: int) -> Curve:
    if calibration := exact_calibration(job, ink):
        return measured_curve(calibration)
    if chart := job_chart(job):
        return _charted_curve(job, ink, chart)
    if calibration := nearest_calibration(job, ink):
        return _transferred_curve(job, ink, calibration)
    return modelled_curve(as_measured(job), ink)


def measured_curve(calibration: Calibration) -> Curve:
    points = np.array(calibration.curve, dtype=float)
    return Curve(points[:, 0] / 100, points[:, 1:], "measured", calibration.end_percent / 100)


def _charted_curve(job: Job, ink: int, chart: Chart) -> Curve:
    """The curve, by the chart's model, of an ink that the chart printed only over others."""
    from rip.press.overprints.model import chart_model

    coverage = np.linspace(0, 1, 101) ** 2
    alone = np.outer(coverage, np.arange(len(job.device.inks)) == ink)
    lab = xyz_to_lab(chart_model(chart, job.paper.name).xyz(alone))
    return Curve(coverage, lab, "measured", saturation(coverage, lab))


def modelled_curve(job: Job, ink: int) -> Curve:
    ramp = modelled_ramp(job, ink)
    lab = xyz_to_lab(ramp.xyz)
    return Curve(ramp.coverage, lab, "modelled", saturation(ramp.coverage, lab))


def _transferred_curve(job: Job, ink: int, calibration: Calibration) -> Curve:
    """The fitted model with this job's dots, plus what it missed at the same tone on the wedge."""
    assert calibration.physics
    fitted = with_physics(job, ink, calibration.physics)
    here = modelled_curve(fitted, ink)
    screen = own_screen(job, calibration)
    screen = replace(screen, dots=screen.dots * len(job.device.inks))
    printed = replace(fitted, dpi=calibration.resolution_dpi, screen=screen)
    there = modelled_curve(printed, ink)
    missed = measured_curve(calibration).lab_at(there.coverage) - there.lab
    lab = here.lab + interpolated(here.depth, there.depth, missed)
    lab[0] = calibration.curve[0][1:]
    return Curve(here.coverage, lab, "transferred", saturation(here.coverage, lab))


def _ink_kind(job: Job, ink: int) -> ToneKind:
    if exact_calibration(job, ink) or job_chart(job):
        return "measured"
    if job.device.colour_space == "rgb" and job.paper.icc_profile:
        return "measured"
    return "transferred" if nearest_calibration(job, ink) or grey_wedge(job) else "modelled"


def tone_kind(job: Job) -> ToneKind:
    """The least certain source among the job's inks."""
    kinds = {_ink_kind(job, ink) for ink in range(len(job.device.inks))}
    if "modelled" in kinds:
        return "modelled"
    return "transferred" if "transferred" in kinds else "measured"


def tone_assumptions(job: Job) -> list[str]:
    """What the calibrations in use rest on that was not measured. Each follows "assumes that"."""
    inks = range(len(job.device.inks)) if job.tone.mode != "none" else ()
    wedge = grey_wedge(job)
    used = (wedge or exact_calibration(job, ink) or nearest_calibration(job, ink) for ink in inks)
    lines = [line for calibration in used if calibration for line in calibration.assumed]
    chart = job_chart(job) if inks else None
    return list(dict.fromkeys([*lines, *(chart.assumed if chart else ())]))


def tone_notes(job: Job) -> list[str]:
    """What the user should know about calibrations that the job cannot use as they are."""
    paper = job.paper.name
    if not (job.paper.calibrations or job.paper.charts) or job.tone.mode == "none":
        return []
    if grey_wedge(job):
        return []
    notes = []
    for ink, name in enumerate(job.device.ink_names):
        if _ink_kind(job, ink) == "measured":
            continue
        if source := nearest_calibration(job, ink):
            x, y = source.resolution_dpi
            ruling = f" {source.screen.lpi:g} lpi" if source.screen.lpi else ""
            notes.append(
                f"The table is transferred from {source.screen.name}{ruling} at {x}x{y} dpi."
            )
        else:
            notes.append(f"{paper} has no calibration of ink {name} that serves these settings.")
    return list(dict.fromkeys(notes))
