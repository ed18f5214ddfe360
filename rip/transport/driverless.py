"""The device and the resolution of a job on a driverless printer."""

from collections.abc import Mapping
from typing import Any

from rip.base.errors import RipError
from rip.drivers.driverless import Driverless, Raster, driverless_device, in_raster
from rip.job import Job
from rip.job.choice import own_device
from rip.output.delivery import Delivery
from rip.output.formats import device_format, named_format
from rip.profile.device import Device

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
    own = device_format(options["device"])
    return own.name in RASTER_LANGUAGES or not (own.printer or own.name == "pdf")


def answered_devices(printer: Driverless) -> tuple[Device, ...]:
    """The printer's device for colour and its device for grey, as far as it has those."""
    modes = {False: printer.has_colour, True: printer.raster_for(1)}
    return tuple(driverless_device(printer, grey=grey) for grey in modes if modes[grey])


def raster_defaults(
    printer: Driverless, options: Mapping[str, Any], delivery: Delivery
) -> dict[str, Any]:
    """The options `device` and `dpi`, where the resolver has left them to the printer."""
    language = named_format(delivery.format).name if delivery.format else None
    device, named = options["device"], options["device"] is not None
    if not named:
        grey = bool(options["monochrome"] and printer.raster_for(1, language))
        fresh = driverless_device(printer, grey=grey, language=language)
        own = own_device(printer.identity, grey=len(fresh.inks) == 1, settings=options)
        device = own or fresh
    inks = len(device.inks)
    usual = printer.raster_for(inks, device.language) if named and not language else None
    raster = usual or printer.raster_for(inks, language)
    if raster is None:
        raise RipError(
            f'it takes no {language or "raster"} for the inks of "{device.name}" '
            f"({', '.join(device.ink_names)}). It lists {printer.offer()}. Leave out -d."
        )
    dpi = options.get("dpi") or _resolution(device, raster, options, named)
    return {"device": in_raster(device, raster), "dpi": dpi}


def check_resolution(printer: Driverless, job: Job) -> None:
    (raster,) = (each for each in printer.rasters if each.language == job.device.language)
    if job.dpi not in raster.resolutions:
        listed = ", ".join(str(x) if x == y else f"{x}x{y}" for x, y in raster.resolutions)
        raise RipError(
            f"it does not take {job.dpi[0]}x{job.dpi[1]} dpi. Leave out -d and --dpi, or give "
            f"--dpi as one of: {listed}."
        )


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
