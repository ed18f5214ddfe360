"""Which printer, paper, device and settings a job has, by what its papers were measured with.

| The job gives | It gets |
|---|---|
| A paper alone | The printer, device, inks and settings of its newest measurement |
| A paper, and a printer or device | Those of its newest measurement there |
| Another screen or resolution | The same, and the model carries the measurement over |
| Any other setting, or another printer | A refusal, or with `unmeasured` the model |
| No paper | The user's default, unless measured only elsewhere; else the printer's only one |
"""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from rip.base.errors import RipError, printable
from rip.base.files import read_bytes
from rip.base.limits import MAX_MEASUREMENT_BYTES
from rip.job.inks import resolve_inks
from rip.job.measured import Measured, Settings, measurements, setting_words
from rip.job.option import checked
from rip.job.printer import MediaOptions, as_it_is_now, given_printer
from rip.job.screen import ScreenChoice
from rip.job.thermal import HeadOptions
from rip.profile.calibration import Calibration
from rip.profile.chart import Chart
from rip.profile.defaults import DEFAULT_DEVICE, DEFAULT_PAPER, chosen_paper
from rip.profile.device import Device
from rip.profile.paper import Paper
from rip.profile.printers import Printer, saved_printers
from rip.profile.store import find_profile, list_profiles, load_device, load_paper

Purpose: TypeAlias = Literal["print", "check", "wedge", "chart", "readings"]
"""A picture or a check is printed through a measurement. The other three make a new one."""

_ICC_DEVICES = {b"RGB ": "urf-rgb", b"CMYK": "inkjet-cmyk"}


class UnmeasuredError(RipError):
    """The paper has no measurement that serves the job. With `unmeasured` it would be printed."""


class Asked(Struct, frozen=True, kw_only=True):
    """What the user asked for, and what the printer has said of itself."""

    options: Mapping[str, Any]
    """Only those that were given."""
    purpose: Purpose
    paper: Paper | None
    device: Device | None
    settings: Settings
    printer: Printer = Printer()
    answers: bool = False
    """The printer has described itself, so it needs no device profile."""
    has_colour: bool = False
    shares_id: bool = False
    """The printer gives no UUID, so every printer of its model has its id."""
    is_colourless: Callable[[], bool] | None = None
    """Looks at the sources, if there are any."""

    @property
    def measures(self) -> bool:
        return self.purpose not in ("print", "check")

    @property
    def printers_device(self) -> Device | None:
        return load_device(self.printer.device) if self.printer.device else None


class Choice(Struct, frozen=True, kw_only=True):
    paper: Paper
    device_path: str | None
    """The device's file, if no name finds it."""
    grey: bool
    printer: Printer
    settings: Settings
    options: dict[str, Any]
    """Those that were given, with the measurement's inks, screen and resolution. Their device
    is None if it is to be made from the printer's answers."""
    measured: list[Measured]
    """Those that hold on this printer, newest first."""
    insists: bool
    """The job is to be refused if none of them serves it."""
    notes: tuple[str, ...] = ()


def read_options(options: Mapping[str, Any], purpose: Purpose) -> Asked:
    given = {name: value for name, value in options.items() if value is not None}
    settings = checked(MediaOptions, given) | checked(HeadOptions, given)
    return Asked(
        options=given,
        purpose=purpose,
        paper=load_paper(given["paper"]) if given.get("paper") else None,
        device=load_device(given["device"]) if "device" in given else None,
        settings={name: value for name, value in settings.items() if value is not None},
    )


def choose_printer(asked: Asked, *, needed: bool) -> Printer | None:
    """The one that is named. Else, if one is `needed`, the paper's, or the default."""
    newest = _ranked(asked, _here(asked, asked.paper))[:1] if asked.paper else []
    device = asked.device or next((each.device for each in newest), None)
    printer = given_printer(asked.options, device)
    if printer or not needed:
        return printer
    saved = saved_printers()
    default = saved.named(saved.default)
    if not asked.paper and not default and (name := chosen_paper()):
        newest = _ranked(asked, _here(asked, load_paper(name)))[:1]
    own = next((as_it_is_now(each.printer) for each in newest), None)
    if printer := own or default:
        return printer
    if address := next((each.printer.address for each in newest), None):
        raise RipError(
            f"The paper was measured on {printable(address)}, which is not among your printers. "
            "If it is yours, name it with rip printers add, or give it as --printer."
        )
    choices = " or ".join(f"--printer {each.name}" for each in saved.printers)
    raise RipError(
        f"No printer is named. Give {choices or '--printer or --queue'}, or choose one for all "
        "jobs with: rip printers default NAME"
    )


def choose(asked: Asked) -> Choice:
    notes: tuple[str, ...] = ()
    paper = asked.paper
    if paper is None:
        asked, paper, notes = _unnamed_paper(asked)
    here = _ranked(asked, _here(asked, paper))
    elsewhere = measurements(paper, asked.device, asked.printer.id) if asked.paper else []
    insists = bool(here or elsewhere) and not (
        asked.measures or asked.options.get("unmeasured") or asked.options.get("tone") == "none"
    )
    if insists and not here:
        place = asked.printer.name or asked.printer.address or ""
        if asked.device:
            place = f"{place} ({asked.device.name})" if place else asked.device.name
        raise refusal(paper, elsewhere, f"on {place}")
    if insists and (names := here[0].differences(asked.settings)):
        wanted = " ".join(setting_words(name, asked.settings[name]) for name in names)
        raise refusal(paper, here, f"with {wanted}")

    printer = asked.printer
    if here and not printer.address:
        printer = replace(here[0].printer, id=here[0].printer.id or printer.id)
    settings = (here[0].settings if here else {}) | asked.settings
    here = [each for each in here if each.was_on(printer) is not False]
    alike = [each for each in here if not each.differences(settings)] or here[:1]
    device, grey = _device(asked, paper, alike, settings)
    options = dict(asked.options)
    if device:
        options.setdefault("inks", _inks(alike, device))
        inks = _ink_names(options["inks"], device)
        alike.sort(key=lambda each: not each.ink_names <= inks)
    return Choice(
        paper=paper,
        device_path=_device_path(asked, device, alike) if device else None,
        grey=grey,
        printer=printer,
        settings=settings,
        options=_with_screen(options, _screen_guide(alike, grey)) | {"device": device},
        measured=[] if asked.options.get("unmeasured") else here,
        insists=insists,
        notes=notes,
    )


def refusal(paper: Paper, known: list[Measured], wanted: str, remedy: str = "") -> RipError:
    """`wanted` follows "has not been measured"."""
    ways = "; and ".join(list(dict.fromkeys(each.words() for each in known))[:4])
    return UnmeasuredError(
        f"{paper.name} has not been measured {wanted}. It was measured {ways}. "
        f"{remedy or 'Print it that way'}, or add --unmeasured to print by the model."
    )


def _here(asked: Asked, paper: Paper) -> list[Measured]:
    """The paper's measurements on the job's printer and device, as far as those are known."""
    printer, usual = asked.printer, asked.printers_device

    def is_here(each: Measured) -> bool:
        same = each.was_on(printer)
        if same is False or (asked.device and not each.is_for(asked.device)):
            return False
        if same or asked.device or not printer.address:
            return True
        if each.record.device is None and not usual:
            return asked.has_colour or not asked.answers
        # Its sheet went to a file. That stands for a printer of its device, or of none yet.
        return each.is_for(usual) if usual else not (asked.answers or each.made_from)

    return list(filter(is_here, measurements(paper, asked.device, printer.id)))


def _ranked(asked: Asked, measured: list[Measured]) -> list[Measured]:
    """Newest first, among those that agree equally well with what was asked for."""
    wanted = checked(ScreenChoice, asked.options)

    def distance(each: Measured) -> tuple[bool, bool, bool]:
        record, contradicts = each.record, bool(each.differences(asked.settings))
        if not isinstance(record, Calibration | Chart):
            return contradicts, False, False
        other_screen = wanted["screen"] not in (None, record.screen.name)
        return contradicts, other_screen, wanted["dpi"] not in (None, record.resolution_dpi)

    return sorted(measured, key=distance)


def _unnamed_paper(asked: Asked) -> tuple[Asked, Paper, tuple[str, ...]]:
    """The paper of a job that names none, and what to tell the user.

    A new measurement may be of any sheet, so it never starts from a measured paper's.
    """
    device = asked.device or asked.printers_device
    usual = device.paper if device else None
    if name := chosen_paper():
        default = load_paper(name)
        if _here(asked, default) and not asked.measures:
            return asked, default, ()
        if not usual and not measurements(default):
            return asked, default, ()
    own = [] if asked.measures else list(_papers_measured_on(asked))
    if len(own) == 1:
        note = f"The paper is {own[0].name}, the only one that is measured on this printer."
        return asked, own[0], (note,)
    if own and not asked.options.get("unmeasured"):
        raise RipError(
            f"Several papers are measured on this printer: {', '.join(p.name for p in own)}. "
            "Name one with -p, or choose one for all jobs with: rip profiles default NAME"
        )
    if not asked.answers:  # A paper that nobody chose does not bring its own device.
        asked = replace(asked, device=device or load_device(DEFAULT_DEVICE))
    return asked, load_paper(usual or DEFAULT_PAPER), ()


def _papers_measured_on(asked: Asked) -> Iterator[Paper]:
    """Film is left out, because its table may make a negative of a print on paper."""
    printer = asked.printer
    if not printer.address:
        printer = Printer(id=asked.device.printer_id if asked.device else None)
    if printer == Printer():
        return
    for entry in list_profiles("paper"):
        with suppress(RipError):
            paper = None if entry.shipped else load_paper(entry.path)
            here = _here(asked, paper) if paper and not paper.transparent else []
            if paper and any(each.was_on(printer) for each in here):
                yield replace(paper, name=entry.name)


def _device(
    asked: Asked, paper: Paper, alike: list[Measured], settings: Settings
) -> tuple[Device | None, bool]:
    """The device, and whether it is a grey one. A driverless printer has one of each kind."""
    lead = next((each for each in alike if each.record.device), None)
    device = asked.device or (lead.device if lead else asked.printers_device)
    made_from = lead.made_from if lead and not asked.device else None
    if made_from or (asked.answers and not lead and not device):
        modes: dict[bool, Device | None] = {m.is_grey: m.device for m in alike[::-1] if m.device}
        if not asked.answers:
            saved = {
                grey: own_device(made_from, grey=grey, settings=settings) for grey in (False, True)
            }
            modes = saved | modes
        has_colour = asked.has_colour if asked.answers else modes[False]
        grey = _prints_grey(asked, alike) if has_colour else True
        device = modes.get(grey)
        if device or asked.answers:
            return device, grey
    if device is None and lead:
        raise RipError(
            f'{paper.name} was measured with the device "{lead.record.device}", which cannot be '
            "found. Give its profile with -d, or its printer with --printer."
        )
    if device is None:
        icc = paper.icc_profile if alike else None
        space = read_bytes(icc, MAX_MEASUREMENT_BYTES)[16:20] if icc else b""
        device = load_device(_ICC_DEVICES.get(space, DEFAULT_DEVICE))
    return device, len(device.inks) == 1


def _inks(alike: list[Measured], device: Device) -> tuple[str, ...] | None:
    """The `--inks` of the newest measurement. Measuring part of a set again keeps the set."""
    own = (each.record for each in alike if each.record.device == device.name)
    sets = dict.fromkeys(record.conditions.inks for record in own if record.conditions)
    newest, *older = sets or [None]
    for inks in older:
        if _ink_names(newest, device) < _ink_names(inks, device):
            newest = inks
    return newest


def _ink_names(inks: object, device: Device) -> set[str]:
    return set(resolve_inks({"inks": inks}, device)[0].ink_names)


def _device_path(asked: Asked, device: Device, alike: list[Measured]) -> str | None:
    given = asked.options.get("device")
    if given is None and asked.printers_device == device:
        given = asked.printer.device
    if isinstance(given, str | os.PathLike) and given != device.name:
        return str(find_profile("device", given).absolute())
    recorded = (each.record.conditions for each in alike if each.device == device)
    return next((conditions.device_path for conditions in recorded if conditions), None)


def _prints_grey(asked: Asked, alike: list[Measured]) -> bool:
    """Whether a colour printer is put in its black and white mode."""
    if asked.purpose in ("wedge", "chart"):
        return asked.purpose == "wedge"
    wedges = [each.record for each in alike if each.is_grey]
    if asked.options.get("toning") or (alike and not wedges):
        return False
    if asked.purpose == "check" or asked.options.get("monochrome"):
        return True
    if asked.is_colourless:
        return asked.is_colourless()
    if not wedges or len(wedges) < len(alike):
        return False
    # With no picture, a wedge is described as it is. A printer keeps its colour if it can.
    our_dots = isinstance(wedges[0], Calibration) and wedges[0].screen.kind.dots
    return our_dots or not asked.answers


def own_device(printer_id: str | None, *, grey: bool, settings: Mapping[str, Any]) -> Device | None:
    """The user's profile of a driverless printer: the one for these settings, or a general one."""
    found: dict[object, Device] = {}
    for entry in list_profiles("device"):
        with suppress(RipError):
            device = None if entry.shipped else load_device(entry.path)
            if device and device.printer_id == printer_id and (len(device.inks) == 1) == grey:
                found.setdefault((device.media_type, device.quality), device)
    wanted = (settings.get("media_type"), settings.get("quality"))
    return found.get(wanted) or found.get((None, None))


def _screen_guide(alike: list[Measured], grey: bool) -> Calibration | Chart | None:
    """The record whose screen the job follows. Our dots for grey do not suit colour."""
    for each in sorted(alike, key=lambda each: each.is_grey != grey):
        if isinstance(record := each.record, Calibration | Chart):
            other_mode = each.made_from and each.is_grey != grey
            return None if other_mode and record.screen.kind.dots else record
    return None


def _with_screen(given: Mapping[str, Any], guide: Calibration | Chart | None) -> dict[str, Any]:
    """The options, with the guide's resolution and screen where they give none."""
    if guide is None:
        return dict(given)
    screen, options = guide.screen, {"dpi": guide.resolution_dpi, **given}
    transfers = isinstance(guide, Calibration) and guide.physics
    if given.get("screen") in (None, screen.name) or (given["screen"] == "auto" and not transfers):
        settings = {name: getattr(screen, name) for name in screen.kind.settings}
        return settings | options | {"screen": screen.name}
    return options
