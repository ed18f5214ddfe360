"""A target's readings together with the job that printed it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.calibration.settings import printed_job
from rip.calibration.targets.contents import (
    MAX_STEPS,
    ground_percent,
    lightens,
    require_tints,
    target_tints,
)
from rip.job import Job
from rip.job.resolve import Resolve, SheetOptions
from rip.measurement.gather import gather
from rip.measurement.layout import TargetLayout, layout_beside, read_layout
from rip.measurement.readers.hints import Hints
from rip.measurement.readings import Measurements
from rip.press.fitted import exact_calibration

_MOST_GREY_CAST = 15.0  # In a* or b*, from one end of a wedge to the other.
_SAME_AMOUNT = 0.051  # Percent, which a form may have rounded to one decimal.


@dataclass(frozen=True)
class Printed:
    job: Job
    found: Measurements
    percent: Floats
    """(readings, the device's inks)."""
    lab: Floats
    layout: TargetLayout | None = None
    negative: bool = False
    """The readings are of a print that was made from the target as a negative."""

    @property
    def has_overprints(self) -> bool:
        """Whether any patch mixes inks. An underbase does not count, as all inks lie on it."""
        above = [not ink.underbase for ink in self.job.device.inks]
        return bool(((self.percent[:, above] > 0).sum(axis=1) > 1).any())

    def ramp(self, ink: int) -> NDArray[np.intp]:
        """The readings of this ink alone, and of what it is printed on."""
        ground = ground_percent(self.job, ink)
        return np.flatnonzero(~np.delete(self.percent != ground, ink, axis=1).any(axis=1))

    def rises(self, ink: int) -> bool:
        """Whether more of this ink should give a lighter print."""
        hides_paper = self.job.device.inks[ink].hiding and not any(ground_percent(self.job, ink))
        return self.negative or bool(hides_paper and lightens(self.job, ink))

    def inks(self) -> list[int]:
        """The inks that some patch holds alone."""
        count = self.percent.shape[1]
        return [ink for ink in range(count) if self.percent[self.ramp(ink), ink].any()]


def read_printed(
    paths: Sequence[PathLike],
    target: PathLike | None,
    hints: Hints,
    options: SheetOptions,
    resolve: Resolve,
) -> Printed:
    """The job is the one in the target's layout, where there is one, and else the options'."""
    resolve = partial(resolve, purpose="readings")
    negative = hints.lighter
    path = Path(target) if target is not None else layout_beside(paths[0]) if paths else None
    if path:
        layout = read_layout(path)
        job = printed_job(layout, path, options, resolve)
        # A check target that was printed through a negative's table needs no --negative.
        record = exact_calibration(job, 0)
        negative |= bool(record and record.negative and layout.kind == "check")
    else:
        job = resolve(**options)
    has_light_ink = any(ink.hiding and lightens(job, n) for n, ink in enumerate(job.device.inks))
    hints = replace(hints, lighter=negative or has_light_ink)
    gathered = gather(paths, target, job.device.ink_names, hints)
    if not path and not any(options.get(name) for name in ("device", "screen", "dpi")):
        _refuse_guess(Path(paths[0]), job)
    require_tints(job)
    if negative and len(job.device.inks) > 1:
        raise RipError(
            f"--negative: a negative is printed with one ink, and {job.device.name} has "
            f"{len(job.device.inks)}. Use a device with one, or choose one with --inks."
        )
    found = _with_steps(gathered.measurements).printable_with(job.device.ink_names)
    lab = found.readings()
    printed = Printed(job, found, found.on_device(job.device), lab, gathered.layout, negative)
    return printed if gathered.layout else _with_aims(printed)


def _refuse_guess(readings: Path, job: Job) -> None:
    """Readings are not put down to the default settings beside targets that all had others."""
    printed = {}
    for path in sorted(readings.parent.glob("*.json")):
        with suppress(RipError):
            layout = read_layout(path)
            printed[path] = (layout.settings.device, layout.settings.screen.name, layout.dpi)
    if printed and (job.device.name, job.screen.name, job.dpi) not in printed.values():
        raise RipError(
            f"{readings}: does not say how its sheet was printed. Give the sheet's layout, as in "
            f"--target {next(iter(printed))}, or its device with -d."
        )


def _with_steps(found: Measurements) -> Measurements:
    """Takes greys with no ink amounts as equal steps of K, even if they are out of order.

    The checks of order can then tell the user which reading is misplaced.
    """
    lab = found.readings()
    is_grey = np.ptp(lab[:, 1:], axis=0).max() < _MOST_GREY_CAST
    if found.ink_names or not is_grey or not 8 <= len(lab) <= MAX_STEPS:
        return found
    steps = np.linspace(0, 100, len(lab))[:, None]
    found = found.assuming(f"the rows are {len(lab)} equal steps of ink")
    return replace(found, ink_names=("K",), inks=steps, counted=True)


def _with_aims(printed: Printed) -> Printed:
    """Recognises a check target that has no layout by its ink amounts, and adds its aims."""
    levels = np.unique(printed.percent[:, printed.percent.any(axis=0).argmax()].round(3))
    if (
        printed.has_overprints
        or printed.job.device.colour_space == "rgb"
        or not 10 <= len(levels) <= MAX_STEPS + 8
    ):
        return printed
    if np.ptp(np.diff(levels)) < np.diff(levels).mean() / 2:  # Equal steps, which are a wedge's.
        return printed
    if any(record.negative for record in printed.job.paper.calibrations):
        return printed
    distinct, which = np.unique(printed.percent, axis=0, return_inverse=True)
    for steps in range(max(2, len(levels) - 8), min(len(levels), MAX_STEPS) + 1):
        tints = target_tints(printed.job, "check", steps)
        misses = np.abs(distinct[:, None] - np.array([tint.percent for tint in tints])).max(axis=2)
        if misses.min(axis=1).max() <= _SAME_AMOUNT:
            aims = np.array([tint.aim for tint in tints])[misses.argmin(axis=1)]
            found = printed.found.with_note("Its ink amounts are those of this job's check target.")
            return replace(printed, found=replace(found, aims=aims[which.ravel()]))
    return printed
