"""The device, paper and resolution of a job on a driverless printer."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.drivers.driverless import Driverless, Raster, driverless_device, in_raster
from rip.job import Job
from rip.output.delivery import Delivery
from rip.output.formats import device_format, named_format
from rip.profile.defaults import DEFAULT_PAPER, default_paper
from rip.profile.device import Device
from rip.profile.paper import Paper
from rip.profile.store import list_profiles, load_device, load_paper
from rip.transport.options import Request

RASTER_LANGUAGES = ("urf", "pwg")
MARGIN_SLACK_MM = 0.05
"""A margin may be this much narrower than the printer's, as one that was rounded is."""

_ENOUGH_FOR_PHOTOGRAPHS_DPI = 300


def sends_raster(options: Mapping[str, Any], delivery: Delivery) -> bool:
    """False if the user chose another language that printers read, by --format or by -d."""
    if delivery.format:
        return named_format(delivery.format).name in RASTER_LANGUAGES
    if options.get("device") is None:
        return True
    own = device_format(load_device(options["device"]))
    return own.name in RASTER_LANGUAGES or not (own.printer or own.name == "pdf")


def new_device(
    printer: Driverless, request: Request, *, grey: bool, language: str | None = None
) -> Device:
    """A device for the printer, whose name includes the media type and the quality.

    The printer inks differently for each of those, so a calibration of one must not serve another.
    """
    device = driverless_device(printer, grey=grey, language=language)
    quality = None if request.quality == "normal" else request.quality
    name = "-".join(filter(None, (device.name, request.media_type, quality)))
    return replace(device, name=name, media_type=request.media_type, quality=quality)


def raster_defaults(
    printer: Driverless,
    request: Request,
    options: Mapping[str, Any],
    delivery: Delivery,
    notes: list[str],
) -> dict[str, Any]:
    """The job options `device`, `paper` and `dpi`. What the user gave stays."""
    language = named_format(delivery.format).name if delivery.format else None
    paper, named = options.get("paper"), options.get("device") is not None
    if paper is None and not named and default_paper() != DEFAULT_PAPER:
        paper = default_paper()  # The user's own choice goes before our guess.
    if named:
        device = _as_requested(load_device(options["device"]), request, notes)
    else:
        device, calibrated = _choose_device(
            printer, request, {**options, "paper": paper}, language, notes
        )
        if calibrated and paper is None:
            paper = calibrated
            notes.append(
                f"The paper is taken to be {calibrated.name}, which was the last to be calibrated "
                "on this printer. Name another with -p."
            )
    inks = len(device.inks)
    own = printer.raster_for(inks, device.language) if named and not language else None
    raster = own or printer.raster_for(inks, language)
    if raster is None:
        raise RipError(
            f'it takes no {language or "raster"} for the inks of "{device.name}" '
            f"({', '.join(device.ink_names)}). It lists {printer.offer()}. Leave out -d."
        )
    dpi = options.get("dpi") or _resolution(device, raster, options, named)
    device = replace(in_raster(device, raster), quality=request.quality or device.quality)
    return {"device": device, "paper": paper, "dpi": dpi}


def check_resolution(printer: Driverless, job: Job) -> None:
    (raster,) = (each for each in printer.rasters if each.language == job.device.language)
    if job.dpi not in raster.resolutions:
        listed = ", ".join(str(x) if x == y else f"{x}x{y}" for x, y in raster.resolutions)
        raise RipError(
            f"it does not take {job.dpi[0]}x{job.dpi[1]} dpi. Leave out -d and --dpi, or give "
            f"--dpi as one of: {listed}."
        )


def _choose_device(
    printer: Driverless,
    request: Request,
    options: Mapping[str, Any],
    language: str | None,
    notes: list[str],
) -> tuple[Device, Paper | None]:
    """Chooses colour, unless grey is asked for, or the pictures are grey and print better so."""

    def choice(grey: bool) -> tuple[Device, Paper | None]:
        fresh = new_device(printer, request, grey=grey, language=language)
        return _remembered(fresh, options.get("paper"))

    device, paper = choice(request.grey or bool(options.get("monochrome")))
    if len(device.inks) == 1 or not printer.raster_for(1, language):
        return device, paper
    grey_device, grey_paper = choice(True)
    our_dots = "black_1" in grey_device.raster_types and not paper
    if (grey_paper or our_dots) and request.sources_are_grey():
        return grey_device, grey_paper
    if grey_paper and not paper:
        notes.append(
            f"{grey_paper.name} is calibrated on this printer in grey, and this job is in colour. "
            "Add --monochrome to use that calibration."
        )
    return device, paper


def _as_requested(device: Device, request: Request, notes: list[str]) -> Device:
    same_type = request.media_type in (None, device.media_type)
    same_quality = request.quality in (None, device.quality or "normal")
    if not (same_type and same_quality):
        notes.append(
            f'The media type or quality is not that of "{device.name}". A calibration holds only '
            "for those that it was printed with."
        )
    return replace(device, media_type=request.media_type or device.media_type)


def _resolution(
    device: Device, raster: Raster, options: Mapping[str, Any], named: bool
) -> tuple[int, int]:
    """The resolution to send: the finest for our own dots, and about 300 dpi for pixels.

    A printer that halftones for itself needs no more, and fewer bytes reach it much sooner over
    Wi-Fi.
    """
    own, listed = device.resolution_dpi, raster.resolutions
    if named and (own in listed or not device.halftones):
        return own
    if (options.get("screen") or device.screen) != "none":
        return own if own in listed else listed[-1]
    if (options.get("quality") or device.quality) == "high":
        return listed[-1]
    return next((dpi for dpi in listed if min(dpi) >= _ENOUGH_FOR_PHOTOGRAPHS_DPI), listed[-1])


def _remembered(fresh: Device, paper: Any) -> tuple[Device, Paper | None]:
    """The user's own profile of this printer, and the paper that was last calibrated with it."""
    saved = {device.name: device for device in _own_devices() if _mode(device) == _mode(fresh)}
    devices = {fresh.name: fresh} | saved
    for each in _own_papers() if paper is None else [load_paper(paper)]:
        measured = [c.device for c in each.calibrations] + [c.device for c in each.charts]
        for name in reversed(measured):
            if name in devices:
                return devices[name], each
    return next(iter(saved.values()), fresh), None


def _mode(device: Device) -> tuple[object, ...]:
    return device.printer_id, device.ink_names, device.media_type, device.quality


def _own_devices() -> Iterator[Device]:
    for entry in list_profiles("device"):
        with suppress(RipError):
            if not entry.shipped:
                yield load_device(entry.path)


def _own_papers() -> Iterator[Paper]:
    """Newest first. Film is left out: its table is for a negative, and never a safe guess."""
    paths = [e.path for e in list_profiles("paper") if not e.shipped and e.path.is_file()]
    for path in sorted(paths, key=lambda path: -path.stat().st_mtime):
        with suppress(RipError):
            if not (paper := load_paper(path)).transparent:
                yield paper
