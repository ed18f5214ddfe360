"""The patches of each kind of target."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.job import Job
from rip.measurement.layout import Role, TargetKind
from rip.press.spectra import paper_xyz, seen_xyz, stacked_layers
from rip.separation.model.chart import chart_patches
from rip.tone.table import amount_coverage

DEFAULT_STEPS = 16
DEFAULT_CHART_PATCHES = 200
MAX_STEPS = 256
MAX_CHART_PATCHES = 5000
_HIGHLIGHTS = (1.0, 2.0, 3.0, 4.0)
_SHADOWS = (96.0, 97.0, 98.0, 99.0)


@dataclass(frozen=True)
class Tint:
    percent: tuple[float, ...]
    """Of each of the device's inks."""
    label: str = ""
    aim: float | None = None
    role: Role | None = None


def target_tints(job: Job, kind: TargetKind, steps: int | None = None) -> list[Tint]:
    """`steps` counts each ink's steps, or a chart's patches."""
    if job.inks.candidates:
        raise RipError("--inks: auto chooses by a picture, and a target has none. Name the inks.")
    require_tints(job)
    if job.device.colour_space == "rgb" and kind != "chart":
        raise RipError(
            f"{job.device.name}: takes RGB and mixes its own inks, so a {kind} of one ink at a "
            "time says nothing of it. Use rip target chart."
        )
    most = MAX_CHART_PATCHES if kind == "chart" else MAX_STEPS
    default = DEFAULT_CHART_PATCHES if kind == "chart" else DEFAULT_STEPS
    if steps is not None and not 2 <= steps <= most:
        raise RipError(f"--steps: {steps} is out of range. Give a number from 2 to {most}.")
    return _KINDS[kind](job, steps or default)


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


def _wedge(job: Job, steps: int) -> list[Tint]:
    """Up to 100%, unless the printer's drops are so large that this would flood any paper."""
    return [
        Tint(_alone(job, ink, percent), f"{name} {percent:.3g}")
        for ink, name in enumerate(job.device.ink_names)
        for percent in np.linspace(0, job.device.inks[ink].limit_percent or 100, steps)
    ]


def _check(job: Job, steps: int) -> list[Tint]:
    aims = np.array([*np.linspace(0, 100, steps).round(3), *_HIGHLIGHTS, *_SHADOWS])
    roles: list[Role] = ["step"] * steps
    roles += ["highlight"] * len(_HIGHLIGHTS)
    roles += ["shadow"] * len(_SHADOWS)
    return [
        Tint(_alone(job, ink, 100 * coverage), f"{name} {aim:.3g}", float(aim), role)
        for ink, name in enumerate(job.device.ink_names)
        for aim, coverage, role in zip(
            aims, amount_coverage(job, ink, aims / 100), roles, strict=True
        )
    ]


def _chart(job: Job, count: int) -> list[Tint]:
    if len(job.device.inks) == 1:
        raise RipError(
            f"{job.device.name}: has one ink, so it has no overprints to chart. "
            "Use rip target wedge, or name another device with -d."
        )
    return [Tint(tuple(row)) for row in np.round(chart_patches(job, count), 3).tolist()]


_KINDS: dict[TargetKind, Callable[[Job, int], list[Tint]]] = {
    "wedge": _wedge,
    "chart": _chart,
    "check": _check,
}
