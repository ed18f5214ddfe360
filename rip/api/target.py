"""`rip.target`: a sheet to print and measure."""

from collections.abc import Callable
from pathlib import Path
from typing import Unpack, get_args

from msgspec import Struct
from msgspec.structs import replace

from rip.api.jobs import decide
from rip.api.keywords import spelled_out
from rip.api.sources import paths_among
from rip.base.errors import RipError, suggestion
from rip.base.files import PathLike
from rip.calibration.settings import job_settings, paper_address
from rip.calibration.targets.companions import SUFFIXES, companion_texts
from rip.calibration.targets.design import design_target
from rip.calibration.targets.saving import save_companions
from rip.job import Job
from rip.job.layout import PageOptions
from rip.job.option import refuse_unknown
from rip.job.printer import PrinterChoice
from rip.job.resolve import SheetOptions
from rip.job.thermal import ThermalOptions
from rip.measurement.layout import TargetKind, TargetLayout
from rip.output.destination import check_destination, write_pages
from rip.output.formats import FORMATS
from rip.output.options import DeliveryOptions, resolve_delivery
from rip.press.footprint import with_current_dots
from rip.rendering.summary import screen_words
from rip.tone.curve import tone_kind, tone_notes
from rip.transport.options import SendingOptions


class TargetOptions(
    SheetOptions,
    PrinterChoice,
    PageOptions,
    ThermalOptions,
    DeliveryOptions,
    SendingOptions,
    total=False,
):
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
    like: PathLike | None = None,
    send: bool = True,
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
        The file for the pages. The other files go beside it. With none, the sheet goes to the
        paper's printer or the default one, and the files are named after `kind`.
    steps
        How many steps each ink has, or how many patches a chart has.
    like
        For a chart: a similar paper, or this one before it drifted. The chart then has only the
        24 large patches that best tell the two apart. It is also the default `paper`.
    send
        False makes `output` for the `printer`, and does not print it.
    status
        Is called with a sentence whenever there is news of the printer.
    """
    refuse_unknown(TargetOptions, options)
    if kind not in get_args(TargetKind):
        raise RipError(f'"{kind}" is no target. {suggestion(str(kind), get_args(TargetKind))}')
    options["paper"] = options.get("paper") or like
    decision = decide(options, purpose=kind, sends=not output, status=status)
    job, delivery = decision.job, decision.delivery
    has_colours = job.paper.charts or job.paper.icc_profile  # They hold only for their own dots.
    if kind == "chart" or (kind == "wedge" and not has_colours):
        job = with_current_dots(job)
    inputs = paths_among([options.get("device"), options.get("paper")])
    if output:
        delivery = resolve_delivery(options)
        check_destination(output, job, delivery, inputs=inputs)
    notes = [*job.notes, *(tone_notes(job) if kind == "check" else ())]

    settings = job_settings(job, options.get("paper"))
    design = design_target(job, kind, steps, settings, paper_address(like) if like else None)
    is_direct = bool(decision.transport and send)
    base = _base(output) or Path(kind)
    paths: tuple[Path, ...] = ()
    if output:
        written = write_pages(design.bitmaps(), output, job, delivery, inputs=inputs)
        paths, notes = written.paths, [*notes, *written.notes]
        is_direct |= FORMATS[written.format].printer
    texts = companion_texts(job, replace(design.layout, is_direct=is_direct))
    (layout, *lists), kept = save_companions(base, texts)
    notes += kept
    job_id = None
    notes += decision.remember_printer()
    if decision.transport and send:
        job_id = decision.send(design.bitmaps()).job_id
        as_job = f" as job {job_id}" if job_id else ""
        notes += [f"Sent to {decision.transport.request.name}{as_job}.", *decision.notes]
    return Target(
        paths=paths,
        layout=layout,
        lists=tuple(lists),
        pages=len(design.layout.pages),
        job_id=job_id,
        summary=_summary(job, design.layout),
        notes=tuple(notes),
    )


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
        f"{screen_words(job)}, {table}"
    )
