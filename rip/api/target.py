"""`rip.target`: a sheet to print and measure."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Unpack, get_args

from msgspec import Struct

from rip.api.jobs import resolve_job
from rip.api.keywords import spelled_out
from rip.api.printing import Connection
from rip.base.errors import RipError, suggestion
from rip.base.files import PathLike
from rip.calibration.settings import job_settings
from rip.calibration.targets.companions import SUFFIXES, companion_texts
from rip.calibration.targets.design import design_target
from rip.calibration.targets.saving import save_companions
from rip.job import Job
from rip.job.colour import ColourOptions
from rip.job.layout import PlacementOptions
from rip.job.option import flag, options_of, refuse_unknown, those_of
from rip.job.resolve import JobOptions
from rip.job.tone import ToneOptions
from rip.measurement.layout import TargetKind, TargetLayout
from rip.output.destination import check_destination, write_pages
from rip.output.options import DeliveryOptions, resolve_delivery
from rip.tone.curve import tone_kind, tone_notes
from rip.transport.options import PrinterOptions

FOR_PICTURES = (
    *options_of(ToneOptions),
    *options_of(PlacementOptions),
    *(name for name in options_of(ColourOptions) if name != "ink_limit"),
)
"""A script may hand every command the same job options, but these must not touch a target."""


class TargetOptions(PrinterOptions, JobOptions, DeliveryOptions, total=False):
    """How the sheet is printed, and how it is delivered."""


class Target(Struct, frozen=True, kw_only=True):
    """What `rip.target` made."""

    paths: tuple[Path, ...]
    """The files of dots. Empty if the pages went only to a printer or to standard output."""
    layout: Path
    """The file to give to `rip.measure`, `rip.calibrate` and `rip.verify` as their `target`."""
    lists: tuple[Path, ...]
    """The form to fill in, and the patch lists for measuring software."""
    pages: int
    """How many sheets there are to print and measure."""
    job_id: str | None
    """The printer's or the queue's name for the job, if it was sent to one."""
    summary: str
    """The count of patches, and the settings that they are printed with."""
    notes: tuple[str, ...]
    """What the user should know, a line each."""


@spelled_out
def target(
    kind: TargetKind,
    output: PathLike | None = None,
    *,
    steps: int | None = None,
    status: Callable[[str], object] | None = None,
    **options: Unpack[TargetOptions],
) -> Target:
    """Make a sheet to print and measure, with its layout and a form for the readings.

    No file is destroyed but `output`. Bad input raises RipError.

    Parameters
    ----------
    kind : {'wedge', 'chart', 'check'}
        A wedge has equal steps of each ink and a few patterns of dots, and a chart has overprints.
        Both are for `rip.calibrate`. A check is printed through the table, for `rip.verify`.
    output
        The file for the pages. The other files go beside it. With none, they go in the current
        folder, and are named after `kind`.
    steps
        How many steps each ink has, or how many patches a chart has.
    status
        Is called with a sentence whenever there is news of the printer.
    """
    refuse_unknown(TargetOptions, options)
    if kind not in get_args(TargetKind):
        raise RipError(f'"{kind}" is no target. {suggestion(str(kind), get_args(TargetKind))}')
    printer = options.get("printer") or options.get("queue")
    if not output and not printer:
        raise RipError("The target has nowhere to go. Give an output, a printer or a queue.")
    given = {name: value for name, value in options.items() if value is not None}
    notes = [
        f"{flag(name)} is for pictures, and has no effect on a target."
        for name in FOR_PICTURES
        if given.pop(name, None) is not None
    ]
    grey = kind != "chart"  # A driverless printer mixes its own inks, so only its grey has steps.
    connection = Connection(given, status=status, grey=grey) if printer else None
    job = connection.job if connection else resolve_job(**those_of(JobOptions, given))
    delivery = resolve_delivery(given)
    device, paper = (_path_or_name(given.get(name)) for name in ("device", "paper"))
    inputs = [name for name in (device, paper) if name]
    if output:
        check_destination(output, job, delivery, inputs=inputs)
    notes += [*job.notes, *(tone_notes(job) if kind == "check" else ())]

    design = design_target(job, kind, steps, job_settings(job, device, paper))
    texts = companion_texts(job, design.layout)
    base = _base(output) or Path(kind)
    paths: tuple[Path, ...] = ()
    if output:
        written = write_pages(design.bitmaps(), output, job, delivery, inputs=inputs)
        paths, notes = written.paths, [*notes, *written.notes]
    (layout, *lists), kept = save_companions(base, texts)
    notes += kept
    job_id = None
    if connection:
        notes += connection.remember_device()
        job_id = connection.send(design.bitmaps()).job_id
        as_job = f" as job {job_id}" if job_id else ""
        notes += [f"Sent to {printer}{as_job}.", *connection.transport.notes]
    return Target(
        paths=paths,
        layout=layout,
        lists=tuple(lists),
        pages=len(design.layout.pages),
        job_id=job_id,
        summary=_summary(job, design.layout),
        notes=tuple(notes),
    )


def _path_or_name(profile: object) -> PathLike | None:
    """The profile's path or name, or None if it was given as an object, with no file to record."""
    return profile if isinstance(profile, str | os.PathLike) else None


def _base(output: PathLike | None) -> Path | None:
    """The file that the others go beside, or None for a stream or a printer's port."""
    if not output or output == "-" or (Path(output).exists() and not Path(output).is_file()):
        return None
    if Path(output).suffix.lower() in SUFFIXES:
        raise RipError(
            f"{output}: a file beside the target takes this name. Use another extension."
        )
    return Path(output)


def _summary(job: Job, layout: TargetLayout) -> str:
    patterns = f" and {len(layout.patterns)} patterns" if layout.patterns else ""
    table = f"{tone_kind(job)} tone" if layout.kind == "check" else "no table"
    count = len(layout.pages)
    return (
        f"{len(layout.patches)} patches{patterns} on {count} page{'s' * (count > 1)} at "
        f"{job.dpi[0]}x{job.dpi[1]} dpi, {job.device.name} on {job.paper.name}, "
        f"{job.screen.name} screen, {table}"
    )
