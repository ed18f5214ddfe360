"""A device profile from the PPD of an existing driver."""

import os
import re
from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.base.limits import MAX_INKS
from rip.base.units import PAGES_MM
from rip.drivers import gutenprint, survey
from rip.drivers.driverless_ppd import device_from_driverless_ppd, is_driverless
from rip.drivers.filter import filter_path
from rip.drivers.jobs import set_up
from rip.drivers.modelled_inks import modelled_inks
from rip.drivers.ppd import MM_PER_POINT, PageSize, Ppd, read_ppd
from rip.drivers.setup import LIGHT_SPACES, Mode, modes, resolution
from rip.drivers.warnings import driver_warnings
from rip.output.media import same_size
from rip.profile.device import Device
from rip.profile.fields import FORMAT

_SAFE_MARGIN_MM = 6.0
_LASER = re.compile("laser", re.IGNORECASE)
_THERMAL = re.compile("raster2dymo|rastertolabel")


def device_from_ppd(
    ppd_path: PathLike, name: str, options: Mapping[str, str], dpi: tuple[int, int] | None = None
) -> tuple[Device, list[str]]:
    """The profile, and what to tell the user. `options` are the PPD's own, such as ColorModel."""
    ppd = read_ppd(os.path.abspath(ppd_path))  # noqa: PTH100 - A link keeps its name.
    if ppd.value("ripFormat"):
        raise RipError(f"{ppd.path}: is halftone-rip's own PPD. Give that of the printer's driver.")
    options = ppd.checked(options)
    if is_driverless(ppd) and "image/urf" not in ppd.filters() and not ppd.choices("ColorModel"):
        dpi = dpi or resolution(ppd, options)
        device = _described(ppd, name, dpi, ppd.named_size(options.get("PageSize")))
        return replace(device, language="pwg"), [
            "This PPD is for any driverless printer, so the profile sends PWG raster in black, "
            "which few take. To ask the printer what it takes, use --from-printer."
        ]
    if is_driverless(ppd):
        return device_from_driverless_ppd(ppd, name, options, dpi)
    notes = []
    try:
        filter_path(ppd)
    except RipError as error:
        if not ppd.raster_filter or ppd.is_gutenprint:
            raise
        notes.append(str(error))
    size = ppd.named_size(options.get("PageSize"))
    device = _described(ppd, name, dpi or resolution(ppd, options), size)
    device = replace(device, ppd=str(ppd.path), ppd_options=options)
    if ppd.is_gutenprint:
        device = _with_gutenprints_margins(_with_gutenprints_inks(device, ppd, notes), ppd, size)
    else:
        device = _with_inks(device, _best_mode(ppd, options))
    setup = set_up(ppd, device, device.resolution_dpi)
    return device, [*notes, *driver_warnings(setup, own_dots=not device.halftones)]


def _best_mode(ppd: Ppd, options: Mapping[str, str]) -> Mode:
    """The mode that leaves the driver least to do. It is in colour if the one in force is."""
    offered = modes(ppd, options)
    if not offered:
        raise RipError(
            f"{ppd.path}: its driver takes a colour space that is not known here. "
            "Choose another with --ppd-option, such as ColorModel=Gray."
        )
    alike = [mode for mode in offered if mode.colour == offered[0].colour]
    return min(alike, key=lambda m: (not m.takes_dots, m.space in LIGHT_SPACES, -len(m.inks)))


def _with_inks(device: Device, mode: Mode) -> Device:
    if mode.takes_dots or (mode.colour and mode.space not in LIGHT_SPACES):
        return replace(device, inks=modelled_inks(mode.inks, device.resolution_dpi))
    return _halftoning_itself(device, mode.colour)


def _halftoning_itself(device: Device, colour: bool) -> Device:
    return replace(
        device,
        inks=modelled_inks("CMY" if colour else "K", device.resolution_dpi),
        colour_space="rgb" if colour else "inks",
        halftones=True,
        screen="none",
    )


def _with_gutenprints_inks(device: Device, ppd: Ppd, notes: list[str]) -> Device:
    """All the inks that the driver will take dots for. Failing that, it halftones."""
    dpi, given = device.resolution_dpi, device.ppd_options
    colour = _best_mode(ppd, given).colour
    if given.get("ColorModel") == "RGB":
        return _halftoning_itself(device, colour)
    options = gutenprint.at_resolution(ppd, given, dpi) if survey.can_be_surveyed(ppd) else {}
    for inks in _ink_sets(given) if colour else ("K",):
        if head := survey.find_head(ppd, options, dpi, inks):
            names = [channel.ink for channel in head.channels]
            modelled = gutenprint.with_drops(modelled_inks(names, dpi)[:MAX_INKS], head, dpi)
            if spare := [name for name in names if name not in {ink.name for ink in modelled}]:
                notes.append(
                    f"The printer also has {' and '.join(spare)}, which the profile leaves out. "
                    f"To print with one, give it an ink of that name. It can hold {MAX_INKS} inks."
                )
            return replace(device, inks=modelled)
    if "Predithered" not in ppd.choices("StpDitherAlgorithm"):
        notes.append(
            "Gutenprint offers no pre-dithered mode in this PPD, so it will halftone. If this is "
            "the simplified PPD, use the expert one to print with halftone-rip's own screens."
        )
    else:
        notes.append(
            "Gutenprint cannot be shown to leave dots unchanged on this printer at "
            f"{dpi[0]}x{dpi[1]} dpi, so it will halftone, and choose the inks."
        )
    return _halftoning_itself(device, colour)


def _ink_sets(options: Mapping[str, str]) -> tuple[str, ...]:
    """The sets of inks to try, beginning with the largest that the user's options allow."""
    asked = options.get("StpInkType", "None")
    if options.get("ColorModel") == "CMY" or asked in ("CMY", "RGB", "RGBG"):
        return ("CMY",)
    return ("CMYK",) if asked in ("CMYK", "CMYKG") else ("raw", "CMYK")


def _with_gutenprints_margins(device: Device, ppd: Ppd, size: PageSize) -> Device:
    if found := survey.true_margins(set_up(ppd, device, device.resolution_dpi), size):
        # A fifth of a millimetre covers its rounding of page sizes to points.
        margins = [side * MM_PER_POINT + 0.2 if any(found) else 0 for side in found]
    else:
        margins = [max(side * MM_PER_POINT, _SAFE_MARGIN_MM) for side in size.margins]
    return replace(device, margins_mm=tuple(round(margin, 2) for margin in margins))


def _described(ppd: Ppd, name: str, dpi: tuple[int, int], size: PageSize) -> Device:
    model = " ".join((ppd.value("NickName") or ppd.path.stem).split())[:200]
    custom = "{:g}x{:g}mm".format(*size.mm)
    device = Device(
        format=FORMAT,
        kind="device",
        name=name,
        description=f"Modelled: {model}. The dot sizes and ink colours are estimates.",
        technology="inkjet",
        resolution_dpi=dpi,
        page=next((page for page, mm in PAGES_MM.items() if same_size(mm, size.mm)), custom),
        margins_mm=tuple(round(margin * MM_PER_POINT, 3) for margin in size.margins),
        screen="smooth",
        sheet_back=ppd.sheet_back,
        inks=modelled_inks("K", dpi),
    )
    if _THERMAL.match(ppd.raster_filter):
        return replace(device, technology="thermal", paper="thermal")
    if _LASER.search(model + ppd.raster_filter):
        lone_dots_hold = min(dpi) < 600
        screen: Any = device.screen if lone_dots_hold else "clustered"
        return replace(device, technology="xerographic", screen=screen)
    return device
