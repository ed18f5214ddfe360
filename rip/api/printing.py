"""`rip.print_job`: sources to paper."""

import threading
from collections.abc import Callable
from typing import Unpack

from msgspec.structs import replace

from rip.api.jobs import decide
from rip.api.keywords import spelled_out
from rip.api.render import RenderOptions
from rip.api.sources import Sources, input_paths, source_list
from rip.base.files import refuse_overwrite
from rip.job.option import checked, refuse_unknown
from rip.job.source import SourceOptions
from rip.rendering.bitmaps import bitmaps
from rip.rendering.progress import ShowProgress
from rip.rendering.result import BatchError, Rendered
from rip.rendering.summary import job_line, job_notes
from rip.source.pages import Settled, Source
from rip.transport.options import SendingOptions


class PrintOptions(RenderOptions, SendingOptions, total=False):
    """What is read, how it is printed, and how it is sent."""


class Printed(Rendered, frozen=True, kw_only=True):
    """What `rip.print_job` did."""

    job_id: str | None
    """The printer's or the queue's name for the job. A socket and a port give none."""
    format: str
    """The printer language that was sent."""
    finished: bool
    """An IPP printer said that it has printed the job. Otherwise the job was only handed over."""


@spelled_out
def print_job(
    source: Sources,
    *,
    progress: ShowProgress = False,
    status: Callable[[str], object] | None = None,
    cancel: threading.Event | None = None,
    **options: Unpack[PrintOptions],
) -> Printed:
    """Rasterize a source, or a list of them, and print it.

    A measured `paper` brings its printer and settings. Otherwise name a `printer` or a `queue`.
    An IPP printer and a driverless queue need no device profile: they are asked what they take.
    Nothing is sent until every page is rendered. Jobs may run on several threads at once.

    A job that is refused, aborted or cancelled raises RipError. If only some of several sources
    are bad, the rest are printed first: the error's `failures` has a line for each bad one, and
    its `rendered` is the result.

    Parameters
    ----------
    source
        Whatever `rip.render` takes.
    progress
        Show a progress bar, if the job is long and standard error is a terminal. A function is
        instead called with the share that is done: up to 0.5 for rendering, and 1 when all is sent.
    status
        Is called with a sentence whenever there is news of the printer, such as "The printer
        says: out of paper."
    cancel
        Set this event, from any thread, to stop the job and to cancel it at an IPP printer. An
        exception from `progress` or `status`, or a KeyboardInterrupt, does the same.
    """
    refuse_unknown(PrintOptions, options)
    given, reading = source_list(source), checked(SourceOptions, options)
    sources: list[Source | Settled] = [*given]
    decision = decide(options, sources=sources, sends=True, status=status, cancel=cancel)
    assert decision.transport
    if path := decision.transport.path:
        refuse_overwrite(path, input_paths(given, decision.job, options))

    control = decision.transport.control
    tell = progress if callable(progress) else lambda share: None
    control.sent = lambda share: tell(0.5 + share / 2)

    def rendered(share: float) -> None:
        control.check()
        tell(share / 2)

    shown = True if progress is True and cancel is None else rendered
    with bitmaps(sources, decision.job, progress=shown, **reading) as batch:
        sent = replace(decision, job=batch.job).send(batch)
    notes = [*decision.notes, *job_notes(batch.job), *batch.notes]
    printed = Printed(
        paths=(),
        pages=len(batch.sizes),
        summary=job_line(batch.job, batch.sizes),
        notes=tuple(dict.fromkeys(notes)),
        job_id=sent.job_id,
        format=decision.delivery.format or "",
        finished=sent.finished,
    )
    if batch.failures:
        raise BatchError(batch.failures, printed)
    return printed
