"""The patches of each kind of target."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.calibration.similar import telling_patches
from rip.job import Job
from rip.measurement.layout import Role, TargetKind
from rip.press.spectra import paper_xyz, seen_xyz, stacked_layers
from rip.profile.paper import Paper
from rip.separation.model.chart import LEAST_PATCHES_PER_INK, chart_patches
from rip.tone.table import amount_coverage

DEFAULT_STEPS = 16
DEFAULT_CHART_PATCHES = 200
SMALL_CHART_PATCHES = 24
MAX_STEPS = 256
MAX_CHART_PATCHES = 5000
_HIGHLIGHTS = (1.0, 2.0, 3.0, 4.0)
_SHADOWS = (96.0, 97.0, 98.0, 99.0)
_FEWEST_TO_MIX = 8
_REPEATED = (4, 3, 0, 1)  # Places in the first row: a light tint, a dark one, paper and solid.
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Tint:
    percent: tuple[float, ...]
    """Of each of the device's inks."""
    label: str = ""
    aim: float | None = None
    role: Role | None = None


def target_tints(
    job: Job, kind: TargetKind, steps: int | None = None, like: Paper | None = None
) -> list[Tint]:
    """`steps` counts each ink's steps, or a chart's patches. `like` is a similar paper."""
    if job.inks.candidates:
        raise RipError("--inks: auto chooses by a picture, and a target has none. Name the inks.")
    require_tints(job)
    if job.device.colour_space == "rgb" and kind != "chart":
        raise RipError(
            f"{job.device.name}: takes RGB and mixes its own inks, so a {kind} of one ink at a "
            "time says nothing of it. Use rip target chart."
        )
    most = MAX_CHART_PATCHES if kind == "chart" else MAX_STEPS
    if steps is not None and not 2 <= steps <= most:
        raise RipError(f"--steps: {steps} is out of range. Give a number from 2 to {most}.")
    if kind == "chart":
        return _chart(job, steps, like)
    if like:
        raise RipError(f"--like: is for a chart. For a {kind}, name the paper with -p.")
    return (_wedge if kind == "wedge" else _check)(job, steps or DEFAULT_STEPS)


def require_tints(job: Job) -> None:
    if not job.screen.kind.tints:
        raise RipError(
            f"--screen: {job.screen.name} prints no tints to measure. Choose another screen."
        )


def _solid_changes(job: Job) -> Floats:
    """By how much each ink's solid raises the bare sheet's luminance."""
    through, veil = stacked_layers(job.device.inks, job.paper, np.eye(len(job.device.inks)))
    changes: Floats = seen_xyz(job.paper, through**2 + veil)[:, 1] - paper_xyz(job.paper)[1]
    return changes


def key_ink(job: Job) -> int:
    """The ink that shows best on the paper. It prints the lettering, markers and patterns."""
    return int(np.abs(_solid_changes(job)).argmax())


def lightens(job: Job, ink: int) -> bool:
    return bool(_solid_changes(job)[ink] > 0)


def ground_percent(job: Job, ink: int) -> list[float]:
    """What an ink is printed on, as percent of each ink: the solid underbase, if there is one."""
    inks = job.device.inks
    return [100.0 * (each.underbase and not inks[ink].underbase) for each in inks]


def _alone(job: Job, ink: int, percent: float) -> tuple[float, ...]:
    amounts = ground_percent(job, ink)
    amounts[ink] = round(float(percent), 3)
    return tuple(amounts)


def _mixed(tints: list[Tint]) -> list[Tint]:
    """A ramp with light and dark in turn, from paper and solid on.

    A patch that is skipped or read twice then puts every later reading far from its step. In the
    ramp's own order it would only bend the curve.
    """
    if len(tints) < _FEWEST_TO_MIX:
        return tints
    half = (len(tints) + 1) // 2
    light, dark = (
        [part[index] for index in np.argsort(np.arange(len(part)) * _GOLDEN % 1)]
        for part in (tints[:half], tints[half:][::-1])
    )
    return [tint for pair in zip_longest(light, dark) for tint in pair if tint]


def repeated_tints(tints: list[Tint]) -> list[Tint]:
    """A few of one ink's steps again. They show a slip, or a page that prints unevenly."""
    return [tints[place] for place in _REPEATED] if len(tints) >= _FEWEST_TO_MIX else []


def _wedge(job: Job, steps: int) -> list[Tint]:
    """Up to 100%, unless the printer's drops are so large that this would flood any paper."""
    tints = []
    for ink, each in enumerate(job.device.inks):
        levels = np.linspace(0, each.limit_percent or 100, steps)
        tints += _mixed([Tint(_alone(job, ink, at), f"{each.name} {at:.3g}") for at in levels])
    return tints


def _check(job: Job, steps: int) -> list[Tint]:
    aims: list[tuple[float, Role]] = [(aim, "step") for aim in np.linspace(0, 100, steps).round(3)]
    aims += [(aim, "highlight") for aim in _HIGHLIGHTS]
    aims += [(aim, "shadow") for aim in _SHADOWS]
    aims.sort()
    tints = []
    for ink, name in enumerate(job.device.ink_names):
        coverages = amount_coverage(job, ink, np.array([aim for aim, _ in aims]) / 100)
        ramp = [
            Tint(_alone(job, ink, 100 * coverage), f"{name} {aim:.3g}", float(aim), role)
            for (aim, role), coverage in zip(aims, coverages, strict=True)
        ]
        tints += _mixed(ramp)
    return tints


def _chart(job: Job, count: int | None, like: Paper | None) -> list[Tint]:
    if len(job.device.inks) == 1:
        raise RipError(
            f"{job.device.name}: has one ink, so it has no overprints to chart. "
            "Use rip target wedge, or name another device with -d."
        )
    if like:
        least = LEAST_PATCHES_PER_INK * len(job.device.inks)
        percent = telling_patches(job, like, count or max(SMALL_CHART_PATCHES, least))
    else:
        percent = chart_patches(job, count or DEFAULT_CHART_PATCHES)
    return [Tint(tuple(row)) for row in np.round(percent, 3).tolist()]
