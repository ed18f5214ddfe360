"""`rip.print_job`: sources to paper. `Connection` is the part that `rip.target` shares."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from msgspec.structs import replace
from PIL import Image

from rip.api.jobs import resolve_job
from rip.api.keywords import spelled_out
from rip.api.render import input_paths
from rip.base.errors import RipError, named_errors
from rip.base.files import refuse_overwrite
from rip.job.option import checked, refuse_unknown, those_of
from rip.job.resolve import JobOptions
from rip.job.source import SourceOptions
from rip.output.options import DeliveryOptions, resolve_delivery
from rip.profile.store import list_profiles, save_profile, user_path
from rip.raster.sheet import Bitmap
from rip.rendering.bitmaps import bitmaps
from rip.rendering.progress import ShowProgress
from rip.rendering.result import BatchError, Rendered
from rip.rendering.summary import job_line, job_notes
from rip.source.page import ImagePage
from rip.source.pages import Source, read_pages
from rip.transport.base import Sent
from rip.transport.control import Control
from rip.transport.options import PrinterOptions, resolve_request
from rip.transport.table import open_transport


class PrintOptions(PrinterOptions, SourceOptions, JobOptions, DeliveryOptions, total=False):
    """Where it is printed, what is read, and how it is printed."""


class Printed(Rendered, frozen=True, kw_only=True):
    """What `rip.print_job` did."""

    job_id: str | None
    """The printer's or the queue's name for the job. A socket and a port give none."""
    format: str
    """The printer language that was sent."""
    finished: bool
    """An IPP printer said that it has printed the job. Otherwise the job was only handed over."""


class Connection:
    """One job for one printer or queue, resolved for it and checked against it."""

    def __init__(
        self,
        options: Mapping[str, Any],
        *,
        status: Callable[[str], object] | None = None,
        cancel: threading.Event | None = None,
        grey: bool = False,
        sources: Sequence[Source] = (),
    ) -> None:
        """`grey` and `sources` choose between a driverless printer's grey and its colour."""
        request, delivery = resolve_request(options), resolve_delivery(options)
        request = replace(request, grey=grey, sources_are_grey=partial(_are_grey, sources))
        self.name = request.name
        self.watch = Control(request.timeout, cancel or threading.Event())
        self.watch.status = status or self.watch.status
        with named_errors(self.name):
            self.transport = open_transport(request, self.watch)
            self.defaults = self.transport.job_defaults(options, delivery)
        self.job = resolve_job(**those_of(JobOptions, {**options, **self.defaults}))
        with named_errors(self.name):
            self.delivery = self.transport.check(self.job, delivery)

    def send(self, pages: Iterable[Bitmap]) -> Sent:
        job, delivery = self.job, self.delivery
        with self.transport.spool(pages, job, delivery) as document, named_errors(self.name):
            return self.transport.send(document, job, delivery)

    def remember_device(self) -> list[str]:
        """Save the profile that was made from the printer's answers, so that a target can be
        calibrated while the printer is off. Returns what to tell the user."""
        device = self.job.device
        if not device.printer_id or any(e.name == device.name for e in list_profiles("device")):
            return []
        path = user_path("device", device.name)
        save_profile(device, path)
        return [f"The printer's profile is saved as {path}"]


@spelled_out
def print_job(
    source: Source | list[Source] | tuple[Source, ...],
    *,
    progress: ShowProgress = False,
    status: Callable[[str], object] | None = None,
    cancel: threading.Event | None = None,
    **options: Unpack[PrintOptions],
) -> Printed:
    """Rasterize a source, or a list of them, and print it on `printer` or `queue`.

    An IPP printer and a driverless queue need no device profile: they are asked what they take.
    Nothing is sent until every page is rendered. Jobs may run on several threads at once.

    A job that is refused, aborted or cancelled raises RipError. If only some of several sources
    are bad, the rest are printed first: the error's `failures` has a line for each bad one, and
    its `rendered` is the result.

    Parameters
    ----------
    source
        A path, a binary file, a Pillow image or an array, or a list of them.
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
    sources = list(source) if isinstance(source, list | tuple) else [source]
    reading = checked(SourceOptions, options)
    title = options.get("title") or _file_name(sources)
    connection = Connection(
        {**options, "title": title}, status=status, cancel=cancel, sources=sources
    )
    if path := connection.transport.path:
        refuse_overwrite(path, input_paths(sources, connection.job, options))

    watch = connection.watch
    tell = progress if callable(progress) else lambda share: None
    watch.sent = lambda share: tell(0.5 + share / 2)

    def rendered(share: float) -> None:
        watch.check()
        tell(share / 2)

    shown = True if progress is True and cancel is None else rendered
    with bitmaps(sources, connection.job, progress=shown, **reading) as batch:
        connection.job = batch.job
        sent = connection.send(batch)
    notes = [*connection.transport.notes, *job_notes(batch.job), *batch.notes]
    printed = Printed(
        paths=(),
        pages=len(batch.sizes),
        summary=job_line(batch.job, batch.sizes),
        notes=tuple(dict.fromkeys(notes)),
        job_id=sent.job_id,
        format=connection.delivery.format or "",
        finished=sent.finished,
    )
    if batch.failures:
        raise BatchError(batch.failures, printed)
    return printed


def _are_grey(sources: Sequence[Source]) -> bool:
    """Whether every page is grey, by its header. A stream, readable once, counts as colour."""
    for source in sources:
        is_file = isinstance(source, str | os.PathLike) and os.path.isfile(source)  # noqa: PTH113
        if not (is_file or isinstance(source, Image.Image | np.ndarray)):
            return False
        try:
            pages = read_pages(source)
            if not all(
                isinstance(p, ImagePage) and p.model == "grey" and not p.spots for p in pages
            ):
                return False
        except RipError:
            return False
    return bool(sources)


def _file_name(sources: Sequence[Source]) -> str:
    first = next(iter(sources), None)
    return Path(first).name.strip("-") if isinstance(first, str | os.PathLike) else ""
