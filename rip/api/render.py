"""`rip.render`: sources to a printer-ready file."""

import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from rip.api.jobs import Decision, decide
from rip.api.keywords import spelled_out
from rip.api.sources import Sources, input_paths, paths_among, source_list
from rip.base import naming
from rip.base.earlier_files import taking_name
from rip.base.files import PathLike, atomic_write
from rip.job import Job
from rip.job.option import checked, refuse_unknown
from rip.job.printer import TrayOption
from rip.job.resolve import JobOptions
from rip.job.source import SourceOptions
from rip.output.delivery import Delivery
from rip.output.destination import Output
from rip.output.formats import choose_format
from rip.output.options import DeliveryOptions
from rip.rendering.bitmaps import Batch, bitmaps
from rip.rendering.progress import ShowProgress
from rip.rendering.result import BatchError, Rendered
from rip.rendering.summary import job_facts, job_line, job_notes
from rip.rendering.writing import Watch, Write, writer
from rip.source.pages import Settled, Source

if TYPE_CHECKING:
    from concurrent.futures import Executor


class RenderOptions(SourceOptions, JobOptions, DeliveryOptions, TrayOption, total=False):
    """What is read, how it is printed, and how it is delivered."""


@spelled_out
def render(
    source: Sources,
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
        A path, a file's bytes, a binary file, a Pillow image or an array, or any iterable of them.
    output
        A path, a binary file, or a folder, which gets a file for each source. With a `printer` or a
        `queue`, a file gets the very bytes that it would be sent.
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
    given, reading = source_list(source), checked(SourceOptions, options)
    sources: list[Source | Settled] = [*given]
    decision = decide(options, sources=sources)
    job, delivery = decision.job, decision.delivery
    inputs = input_paths(given, job, options)
    write = writer(output, given, job, delivery, inputs)
    if decision.transport and not any(map(naming.is_folder, paths_among([output]))):
        write = partial(_write_as_sent, decision, output)
    taken = [*inputs, *paths_among([output])]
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
        notes=tuple(dict.fromkeys([*decision.notes, *job_notes(batch.job), *batch.notes, *notes])),
    )
    if batch.failures:
        raise BatchError(batch.failures, rendered)
    return rendered


def _plate_preview(output: Output, job: Job, delivery: Delivery) -> Path | None:
    """Plates of spot inks do not show what they will print, so a preview goes beside them."""
    spot_inks = job.inks.named or job.device.technology == "stencil"
    paths = [Path(path) for path in paths_among([output]) if not naming.is_folder(path)]
    if not spot_inks or not paths:
        return None
    if choose_format(delivery.format, paths[0].suffix, job.device).name != "plates":
        return None
    return paths[0].with_name(f"{paths[0].stem}-preview.png")


def _write_as_sent(
    decision: Decision, output: Output, batch: Batch, watch: Watch
) -> tuple[Path, ...]:
    """The bytes that the printer would get, whose pages may be in another order than a file's."""
    transport, paths = decision.transport, tuple(map(Path, paths_among([output])))
    assert transport
    with ExitStack() as stack:
        pages = transport.spool(map(watch, batch), batch.job, decision.delivery)
        blocks = stack.enter_context(pages).blocks(transport.control)
        stream: Any = sys.stdout.buffer if output == "-" else output
        file = stack.enter_context(atomic_write(paths[0])) if paths else stream
        file.writelines(blocks)
    return paths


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
