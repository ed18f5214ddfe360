"""The options of thermal label and receipt printers."""

from collections.abc import Mapping
from typing import Annotated, Any, TypedDict

from msgspec.structs import replace

from rip.base.units import Length, length_mm
from rip.job import Job
from rip.job.brother_rolls import within_roll
from rip.job.option import Option, checked, flag, task

_WIDEST_GAP_MM = 25
_KEYS = {"darkness": "darkness_percent", "gap": "gap_mm"}


def _gap_mm(length: Length) -> float:
    if 0 < (size := length_mm(length)) <= _WIDEST_GAP_MM:
        return size
    raise ValueError(
        f"{length} is out of range. Give up to {_WIDEST_GAP_MM}mm, or use --tracking continuous."
    )


@task("Label and receipt printers")
class HeadOptions(TypedDict, total=False):
    darkness: Annotated[
        float | None,
        Option(
            "The head's heat, from 0 to 100. Default: as the paper was measured, else the "
            "printer's own.",
            "PERCENT",
            between=(0, 100),
        ),
    ]
    speed: Annotated[
        int | None,
        Option(
            "Inches a second on a label printer, or a receipt printer's own step. Default: as the "
            "paper was measured, else the printer's own.",
            "N",
            between=(1, 18),
        ),
    ]


@task("Label and receipt printers")
class TrackingOption(TypedDict, total=False):
    tracking: Annotated[
        str | None,
        Option(
            "What lies between labels: a gap, a black mark, or nothing. Default: the device's.",
            choices=("gap", "mark", "continuous"),
        ),
    ]


@task("Label and receipt printers")
class ThermalOptions(HeadOptions, TrackingOption, total=False):
    cut: Annotated[
        str | None,
        Option(
            "Cut never, after each page, or at the job's end. Default: the device's.",
            choices=("none", "each", "end"),
        ),
    ]
    gap: Annotated[
        Length | None,
        Option("The height of a gap or mark, for TSPL. Default: 3mm.", "LENGTH", parse=_gap_mm),
    ]


def with_thermal_settings(job: Job, options: Mapping[str, Any]) -> Job:
    """The job with these options in place of its device's own settings."""
    values = checked(ThermalOptions, options)
    given = {name: value for name, value in values.items() if value is not None}
    if job.device.technology != "thermal" or job.device.ppd:
        notes = [
            f'{flag(name)} has no effect on "{job.device.name}". It is for devices such as '
            "label-zpl and receipt-80mm."
            for name in given
        ]
        return replace(job, notes=(*job.notes, *notes))
    settings = replace(job.device.thermal, **{_KEYS.get(k, k): v for k, v in given.items()})
    job = replace(job, device=replace(job.device, thermal=settings))
    if options.get("margins") is None:
        job = within_roll(job)
    across, down = settings.offset_mm
    moves = (-across, -down, across, down)
    if all(move <= margin for move, margin in zip(moves, job.layout.margins_mm, strict=True)):
        return job
    note = (
        "The device's offset_mm is larger than the margin, so what it moves past the edge of the "
        "page is cut off. Give --margins to keep all of the picture."
    )
    return replace(job, notes=(*job.notes, note))
