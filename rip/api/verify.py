"""`rip.verify`: whether a measured target printed as it should."""

from collections.abc import Sequence
from typing import Unpack

from msgspec import Struct

from rip.api.calibrate import CalibrateOptions
from rip.api.jobs import resolve_job
from rip.api.keywords import spelled_out
from rip.api.measure import measurement_files, reading_hints
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.calibration import verification
from rip.calibration.printed import read_printed
from rip.job.option import refuse_unknown, those_of
from rip.job.resolve import SheetOptions


class Miss(Struct, frozen=True, kw_only=True):
    ink: str
    """The ink's name, or "chart"."""
    at: str
    """The tone that was asked for, or a chart's ink amounts."""
    error: float
    """Above 0 where the patch lies too near the paper."""
    unit: str


class Verified(Struct, frozen=True, kw_only=True):
    """What `rip.verify` found."""

    passed: bool
    """Whether `worst` is within `tolerance`."""
    tolerance: float
    """The worst error that was allowed."""
    worst: float
    """The largest error of any patch, without its sign."""
    mean: float
    """The mean of the patches' errors, without their signs."""
    patches: tuple[Miss, ...]
    """Each patch's `ink`, the tone that it is `at`, its `error` and that error's `unit`."""
    assumed: tuple[str, ...]
    """What the readings rest on that was not measured. Each completes "It assumes that"."""
    notes: tuple[str, ...]
    """What the user should know, a line each."""
    findings: tuple[str, ...]
    """A line for each ink."""
    summary: str
    """Whether it passes, and if not, what to do."""


@spelled_out
def verify(
    measurement: PathLike | Sequence[PathLike],
    *,
    target: PathLike | None = None,
    tolerance: float = verification.DEFAULT_TOLERANCE,
    negative: bool = False,
    **options: Unpack[CalibrateOptions],
) -> Verified:
    """Check a measured target against equal steps of lightness, or a chart against its model.

    A target that fails is a result, with `passed` false. Bad input raises RipError, and so does
    a scan whose curve is unknown.

    Parameters
    ----------
    measurement
        The readings or scan of a check target, or any ramp whose ink column gives the tones that
        were asked for. A list holds a target's pages or repeats.
    target
        The layout that `rip.target` wrote. By default, the one beside the file, with its name.
    tolerance
        The worst error that passes, in L*.
    negative
        The readings are of a print that was made from the target as a negative.
    """
    refuse_unknown(CalibrateOptions, options)
    if not 0 <= tolerance <= 100:
        raise RipError(f"--tolerance: {tolerance} is out of range. Give a number from 0 to 100.")
    files, hints = measurement_files(measurement), reading_hints({**options, "negative": negative})
    printed = read_printed(files, target, hints, those_of(SheetOptions, options), resolve_job)
    printed.found.refuse_doubts()
    found, verdicts = printed.found, verification.verify(printed)
    misses = [
        Miss(ink=verdict.subject, at=patch, error=error, unit=verdict.unit)
        for verdict in verdicts
        for patch, error in zip(verdict.patches, verdict.errors.round(3).tolist(), strict=True)
    ]
    worst = max(verdict.worst for verdict in verdicts)
    summary = f"{found.name}: passes, within the tolerance of {tolerance:g}"
    if worst > tolerance:
        remedy = "Give it to rip calibrate to correct that."
        if printed.layout and printed.layout.kind == "wedge":
            remedy = "A wedge is printed with no table: verify a check target."
        summary = (
            f"{found.name}: fails, as {worst:.2f} is above the tolerance of {tolerance:g}. {remedy}"
        )
    return Verified(
        passed=worst <= tolerance,
        tolerance=tolerance,
        worst=round(worst, 3),
        mean=round(sum(abs(miss.error) for miss in misses) / len(misses), 3),
        patches=tuple(misses),
        assumed=found.assumed,
        notes=found.notes,
        findings=tuple(
            f"{v.subject}: worst error {v.worst:.2f} {v.unit} at {v.worst_patch}, "
            f"mean {v.mean:.2f}, over {len(v.errors)} patches"
            for v in verdicts
        ),
        summary=summary,
    )
