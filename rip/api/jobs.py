"""The one resolver: from a user's options, the printer's answers and the paper, to a frozen job.

Every command and front end decides its job here. The stages only read it.
"""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from msgspec import Struct
from msgspec.structs import replace

from rip.base.errors import RipError, named_errors
from rip.job import Job
from rip.job.choice import Asked, Choice, Purpose, choose, choose_printer, read_options, refusal
from rip.job.measured import (
    Measured,
    paper_with,
    printer_in,
    settings_in,
    settings_of,
    with_settings,
)
from rip.job.option import checked, refuse_unknown
from rip.job.resolution import with_dots_for_resolution
from rip.job.resolve import JobOptions, unscreened_job
from rip.job.source import SourceOptions
from rip.kernels.backend import backend
from rip.output.delivery import Delivery
from rip.output.options import resolve_delivery
from rip.press.fitted import is_served, job_chart
from rip.profile.conditions import Conditions
from rip.profile.device import Device
from rip.profile.printers import Printer, remember_address
from rip.profile.store import list_profiles, save_profile, user_path
from rip.raster.sheet import Bitmap
from rip.screen.settings import with_screen_settings
from rip.source.pages import Settled, Source, settle
from rip.tone.table import inverted_once

if TYPE_CHECKING:
    from rip.transport.base import Sent, Transport


class Decision(Struct, frozen=True, kw_only=True):
    job: Job
    delivery: Delivery
    transport: "Transport | None"
    """The way to the job's printer, which has accepted the job. None for a file."""
    answered: tuple[Device, ...] = ()
    """The grey and colour devices that a driverless printer's answers give."""

    @property
    def notes(self) -> list[str]:
        return self.transport.notes if self.transport else []

    def send(self, pages: Iterable[Bitmap]) -> "Sent":
        transport, job, delivery = self.transport, self.job, self.delivery
        assert transport
        with transport.spool(pages, job, delivery) as file, named_errors(transport.request.name):
            return transport.send(file, job, delivery)

    def remember_printer(self) -> list[str]:
        """Lets a paper bring this printer. A driverless one's profiles are kept too, so that its
        papers can be calibrated and rendered for while it is off. Returns what to tell the user."""
        if self.transport and self.job.conditions and self.job.conditions.printer:
            remember_address(self.job.conditions.printer)
        known = {entry.name for entry in list_profiles("device")}
        new = {user_path("device", d.name): d for d in self.answered if d.name not in known}
        for path, device in new.items():
            save_profile(device, path)
        names = " and ".join(device.name for device in new.values())
        return [f"The printer is now among your devices, as {names}."] if new else []


def resolve_job(
    *, purpose: Purpose = "print", printed: Conditions | None = None, **options: Unpack[JobOptions]
) -> Job:
    """The job of `decide`, for a caller that has no sources and sends nothing."""
    refuse_unknown(JobOptions, options)
    return decide(options, purpose=purpose, printed=printed).job


def decide(
    options: Mapping[str, Any],
    *,
    sources: list[Source | Settled] | None = None,
    purpose: Purpose = "print",
    printed: Conditions | None = None,
    sends: bool = False,
    status: Callable[[str], object] | None = None,
    cancel: threading.Event | None = None,
    from_memory: bool = False,
) -> Decision:
    """The job that the options describe. Anything wrong with them is a RipError.

    A printer is asked what it takes if the options name one, or if the job `sends`. The `sources`
    choose between its grey and its colour; any that can be read only once is then replaced in the
    list by what it held. `printed` is how an earlier sheet was printed, from its layout. With
    `from_memory`, a network printer that has answered before is not asked again.
    """
    backend()  # A forced back end that is missing fails here, before any work.
    asked, delivery = read_options(options, purpose), resolve_delivery(options)
    if sources:
        asked = replace(asked, is_colourless=partial(_are_colourless, sources, options))
    if printed:
        settings = settings_in(printed) | asked.settings
        given = {"inks": printed.inks, **asked.options}
        asked = replace(asked, options=given, printer=printer_in(printed), settings=settings)
    printer = choose_printer(asked, needed=sends)
    if printer is None:
        if options.get("tray"):
            raise RipError("--tray is a printer's. Name one with --printer, or leave it out.")
        choice = choose(asked)
        job = _job(asked, choice, choice.options)
        return Decision(job=job, delivery=delivery, transport=None)
    if sources and not delivery.title:
        delivery = replace(delivery, title=_file_name(sources[0]))
    return _for_printer(asked, printer, delivery, status, cancel, from_memory)


def _for_printer(
    asked: Asked,
    printer: Printer,
    delivery: Delivery,
    status: Callable[[str], object] | None,
    cancel: threading.Event | None,
    from_memory: bool,
) -> Decision:
    from rip.transport.control import Control
    from rip.transport.driverless import answered_devices, sends_raster
    from rip.transport.options import resolve_request
    from rip.transport.table import open_transport

    request = resolve_request(printer, asked.options)
    control = Control(request.timeout, cancel or threading.Event(), from_memory=from_memory)
    control.status = status or control.status
    with named_errors(request.name):
        transport = open_transport(request, control)
        described = transport.driverless()
        printer = replace(
            printer,
            id=described.identity if described else None,
            device=printer.device or transport.own_device(),
        )
    answers = bool(described) and sends_raster({}, delivery)
    has_colour = bool(described and described.has_colour)
    asked = replace(asked, printer=printer, answers=answers, has_colour=has_colour)
    asked = replace(asked, shares_id=bool(described and not described.uuid))
    choice = choose(asked)
    with named_errors(request.name):
        mode = {**choice.settings, "monochrome": choice.grey}
        options = choice.options | transport.job_defaults(choice.options | mode, delivery)
    job = _job(asked, choice, options)
    if asked.purpose == "print":
        ready = transport.ready_sheets(asked.options, delivery)
        job = replace(job, layout=replace(job.layout, ready=ready))
    if not asked.options.keys() & {"printer", "queue"}:
        transport.notes.append(f"The printer is {printer.name or request.name}.")
    with named_errors(request.name):
        delivery = transport.check(job, delivery)
    made_here = described and job.device.printer_id == printer.id
    answered = answered_devices(described) if described and made_here else ()
    return Decision(job=job, delivery=delivery, transport=transport, answered=answered)


def _file_name(source: object) -> str:
    return Path(source).name.strip("-") if isinstance(source, str | os.PathLike) else ""


def _are_colourless(sources: list[Source | Settled], options: Mapping[str, Any]) -> bool:
    from rip.source.colourless import are_colourless

    reading, settled = checked(SourceOptions, options), []
    allowed = bool(options.get("allow_missing"))
    for place, source in enumerate(sources):
        try:
            settled.append(settle(source, reading["password"], reading["page_box"], allowed))
        except RipError:
            if len(sources) == 1:
                raise
        else:
            sources[place] = settled[-1]
    return are_colourless(settled, reading["pages"])


def _job(asked: Asked, choice: Choice, options: Mapping[str, Any]) -> Job:
    """The job with the chosen settings, and with just the measurements that hold for them."""
    device = with_settings(options["device"], choice.settings)
    settings = settings_of(device)
    used = [m for m in choice.measured if m.is_for(device) and not m.differences(settings)]
    paper = paper_with(choice.paper, used, device)
    job = _screened(unscreened_job(options, device, paper), options)
    if job.inks.candidates and asked.purpose != "print":
        raise RipError("--inks auto chooses by a picture, and a target has none. Name the inks.")
    if choice.insists and job.screen.kind.tints:
        _refuse_unmeasured(choice, used, job)
    job = _in_the_right_rgb(job, asked, choice)
    printer_id = choice.printer.id or (None if choice.printer.address else device.printer_id)
    conditions = Conditions(
        printer=choice.printer.address,
        printer_name=choice.printer.name,
        printer_id=None if asked.shares_id else printer_id,
        device_path=choice.device_path,
        inks=_ink_words(options.get("inks")),
        device_rgb=device.colour_space == "rgb" and "rgb_8" in job.device.raster_types,
        **settings,
    )
    notes = (*choice.notes, *job.notes)
    return inverted_once(replace(job, conditions=conditions, whole_paper=choice.paper, notes=notes))


def _screened(job: Job, options: Mapping[str, Any]) -> Job:
    job = with_screen_settings(_with_real_dots(job, options), options)
    if job.screen.name != "auto":
        return job

    from rip.prediction.ranking import choose_screen

    screen, reason = choose_screen(job)
    return replace(job, screen=screen, notes=(*job.notes, reason))


def _with_real_dots(job: Job, options: Mapping[str, Any]) -> Job:
    """The job with the dots, and the ink limits, that its printer has at the job's resolution."""
    if not job.device.ppd:
        return with_dots_for_resolution(job)

    from rip.drivers.jobs import within_driver_limits

    limited = within_driver_limits(job)
    # It restates a paper's limit in the driver's terms. The user's own is taken as it was given.
    return replace(limited, colour=job.colour) if options.get("ink_limit") else limited


def _ink_words(inks: str | Sequence[str] | None) -> tuple[str, ...] | None:
    if inks is None:
        return None
    return tuple(str(word).strip() for word in (inks.split(",") if isinstance(inks, str) else inks))


def _refuse_unmeasured(choice: Choice, used: list[Measured], job: Job) -> None:
    """Refuses a job whose inks, colour mode or screen none of the `used` measurements serves."""
    known, served = choice.measured, is_served(job)
    in_colour = job.device.printer_id and len(job.device.inks) > 1
    if in_colour and not served and all(each.is_grey for each in known):
        raise refusal(choice.paper, known, "in colour", "Add --monochrome, or measure a chart")
    measured = {name for each in used for name in each.ink_names}
    inks = dict.fromkeys(ink.name for ink in (*job.device.inks, *job.inks.candidates))
    others = [name for name in inks if name not in measured]
    # Format 1 did not record --inks, so its measurements serve any set that they are part of.
    needs_all = job.inks.named and all(each.record.conditions for each in used)
    if measured and others and (needs_all or (not served and measured.isdisjoint(inks))):
        remedy = f"Choose --inks among {', '.join(sorted(measured))}"
        raise refusal(choice.paper, known, f"with {', '.join(others)}", remedy)
    if not served:
        wanted = "with --screen {} at {}x{} dpi".format(job.screen.name, *job.dpi)
        raise refusal(choice.paper, known, f"{wanted}, and no model carries it over")


def _in_the_right_rgb(job: Job, asked: Asked, choice: Choice) -> Job:
    """A printer gets sRGB, and matches the colours itself, until its own RGB is described.

    Its own RGB is also for a chart, and for values and dots that it is to leave alone.
    """
    if "rgb_8" not in job.device.raster_types:
        chart = job_chart(job)
        if choice.insists and chart and chart.conditions and chart.conditions.device_rgb:
            wanted = f"in sRGB, which is all that {job.device.name} takes in {job.device.language}"
            raise refusal(choice.paper, choice.measured, wanted)
        return job
    if asked.measures or job.paper.icc_profile:
        own_rgb = True
    elif chart := job_chart(job):
        own_rgb = chart.conditions is None or chart.conditions.device_rgb
    else:
        own_rgb = job.tone.mode == "none" or job.screen.kind.dots
    if own_rgb:
        return job

    from rip.drivers.driverless import colour_managed

    return replace(job, device=colour_managed(job.device))


def prints_on(paper: str, job: Job) -> bool:
    """Whether a job like this one could name that paper. The printer is not asked again."""
    assert job.conditions
    try:
        asked = read_options({"paper": paper}, "print")
        printer = printer_in(job.conditions)
        if job.device.printer_id:
            printer = replace(printer, id=printer.id or job.device.printer_id)
            choose(replace(asked, printer=printer, answers=True))
        else:
            choose(replace(asked, printer=printer, device=job.device))
    except RipError:
        return False
    return True
