"""`rip.render`: sources to a printer-ready file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from rip.api.jobs import resolve_job
from rip.api.keywords import spelled_out
from rip.base import naming
from rip.base.earlier_files import taking_name
from rip.base.files import PathLike
from rip.job import Job
from rip.job.option import checked, refuse_unknown, those_of
from rip.job.resolve import JobOptions
from rip.job.source import SourceOptions
from rip.output.delivery import Delivery
from rip.output.destination import Output
from rip.output.formats import choose_format
from rip.output.options import DeliveryOptions, resolve_delivery
from rip.rendering.bitmaps import Batch, bitmaps
from rip.rendering.progress import ShowProgress
from rip.rendering.result import BatchError, Rendered
from rip.rendering.summary import job_facts, job_line, job_notes
from rip.rendering.writing import Write, writer
from rip.source.pages import Source

if TYPE_CHECKING:
    from concurrent.futures import Executor


class RenderOptions(SourceOptions, JobOptions, DeliveryOptions, total=False):
    """What is read, how it is printed, and how it is delivered."""


@spelled_out
def render(
    source: Source | list[Source] | tuple[Source, ...],
    output: Output,
    *,
    preview: PathLike | None = None,
    report: PathLike | None = None,
    executor: "Executor | None" = None,
    progress: ShowProgress = False,
    **options: Unpack[RenderOptions],
) -> Rendered:
    """Rasterize a source, or a list of them, for a printer.

    Bad input raises RipError. If only some of several sources are bad, the rest are written
    first: the error's `failures` has a line for each bad one, and its `rendered` is the result.

    Parameters
    ----------
    source
        A path, a binary file, a Pillow image or an array, or a list of them.
    output
        A path, a binary file, or a folder, which gets a file for each source.
    preview
        A PNG file that gets a small picture of the print.
    report
        A JSON or HTML file that gets the predicted tone and grain.
    executor
        Renders the pages in place of this process, and gives the same bytes.
    progress
        Show a progress bar, if the job is long and standard error is a terminal. A function
        is instead called with the share that is done, from 0 to 1, and can raise to cancel.
    """
    refuse_unknown(RenderOptions, options)
    sources = list(source) if isinstance(source, list | tuple) else [source]
    job, delivery = resolve_job(**those_of(JobOptions, options)), resolve_delivery(options)
    reading = checked(SourceOptions, options)
    inputs = input_paths(sources, job, options)
    write = writer(output, sources, job, delivery, inputs)
    taken = [*inputs, *_paths_among([output])]
    notes, preview_is_named = [], bool(preview)
    if not preview and (preview := _plate_preview(output, job, delivery)):
        notes.append(f"{preview}: a preview of the overprint.")
    if preview:
        naming.check_extra(preview, (".png",), taken)
    if report:
        naming.check_extra(report, (".json", ".html", ".htm"), taken)

    with bitmaps(sources, job, executor=executor, progress=progress, **reading) as batch:
        paths = _write_watched(write, batch, preview, report, preview_is_named)
    rendered = Rendered(
        paths=paths,
        pages=len(batch.sizes),
        summary=job_line(batch.job, batch.sizes),
        notes=tuple(dict.fromkeys([*job_notes(batch.job), *batch.notes, *notes])),
    )
    if batch.failures:
        raise BatchError(batch.failures, rendered)
    return rendered


def _plate_preview(output: Output, job: Job, delivery: Delivery) -> Path | None:
    """Plates of spot inks do not show what they will print, so a preview goes beside them."""
    spot_inks = job.inks.named or job.device.technology == "stencil"
    paths = [Path(path) for path in _paths_among([output]) if not naming.is_folder(path)]
    if not spot_inks or not paths:
        return None
    if choose_format(delivery.format, paths[0].suffix, job.device).name != "plates":
        return None
    return paths[0].with_name(f"{paths[0].stem}-preview.png")


def _paths_among(things: Iterable[object]) -> list[PathLike]:
    return [thing for thing in things if isinstance(thing, str | os.PathLike) and thing != "-"]


def input_paths(sources: Sequence[Source], job: Job, options: Mapping[str, Any]) -> list[PathLike]:
    """Every file that the job reads, none of which an output may replace."""
    handles = [source for source in sources if not isinstance(source, os.PathLike)]
    opened = [getattr(handle, key, None) for handle in handles for key in ("name", "filename")]
    profiles = [options.get("device"), options.get("paper"), job.paper.icc_profile, job.device.ppd]
    redirected = ["/dev/stdin" for source in sources if isinstance(source, str) and source == "-"]
    return _paths_among([*sources, *opened, *redirected, *profiles])


def _write_watched(
    write: Write,
    batch: Batch,
    preview: PathLike | None,
    report: PathLike | None,
    preview_is_named: bool,
) -> tuple[Path, ...]:
    if not preview and not report:
        return write(batch, lambda bitmap: bitmap)

    from rip.prediction.watcher import Watcher

    watcher = Watcher(batch.job, report=bool(report))
    paths = write(batch, watcher.watch)
    for extra in filter(None, (preview, report)):
        naming.check_not_among(extra, paths)  # A numbered name is known only now.
    if preview:
        with taking_name(Path(preview), batch.lines, named=preview_is_named):
            watcher.write_preview(preview)
    if report:
        watcher.write_report(report, job_facts(batch.job, batch.sizes, paths, batch.failures))
    return paths
