"""A driverless printer, as described by the PPD that CUPS or cups-filters makes for it."""

import re
from collections.abc import Mapping

from msgspec.structs import replace

from rip.base.errors import RipError, named_errors
from rip.drivers.driverless import Driverless, Raster, driverless_device
from rip.drivers.ppd import MM_PER_POINT, Ppd, usable_dpi
from rip.output.formats import FORMATS
from rip.output.raster_types import RASTER_TYPES
from rip.profile.device import Device, Quality

_QUALITIES: dict[str, Quality] = {"Draft": "draft", "High": "high"}
_GREY_MODELS = re.compile("gr[ae]y", re.IGNORECASE)


def is_driverless(ppd: Ppd) -> bool:
    """Whether the printer itself reads Apple or PWG raster, with no driver before it."""
    return _language(ppd) is not None


def ppd_printer(ppd: Ppd, page: str | None = None) -> Driverless:
    """`page` is one of the PPD's names for a size."""
    sizes, language = ppd.page_sizes(), _language(ppd)
    types = tuple(kind.name for kind in RASTER_TYPES if (kind.space, kind.bits) in _pixels(ppd))
    resolutions = _resolutions(ppd)
    if not (sizes and language and types and resolutions):
        raise RipError(
            f"{ppd.path}: lacks the page sizes, colour modes or resolutions of a driverless "
            "printer. Ask the printer itself, with --printer or --from-printer."
        )
    size = ppd.named_size(page)
    left, top, right, bottom = (round(side * MM_PER_POINT, 2) for side in size.margins)
    model = " ".join((ppd.value("ModelName") or ppd.path.stem).split())[:120]
    back = ppd.sheet_back
    return Driverless(
        model=model,
        laser="laser" in model.lower(),
        rasters=(Raster(language=language, types=types, resolutions=resolutions, sheet_back=back),),
        page_mm=size.mm,
        margins_mm=(left, top, right, bottom),
    )


def device_from_driverless_ppd(
    ppd: Ppd, name: str, options: Mapping[str, str], dpi: tuple[int, int] | None = None
) -> tuple[Device, list[str]]:
    """The profile, and what the user should know. `options` are the PPD's own, already checked."""
    printer = ppd_printer(ppd, options.get("PageSize"))
    grey = bool(_GREY_MODELS.search(options.get("ColorModel", "")))
    with named_errors(ppd.path):
        device = driverless_device(printer.only_at(dpi) if dpi else printer, grey=grey)
    quality = _QUALITIES.get(options.get("cupsPrintQuality", ""))
    notes = [
        f"--ppd-option {keyword} is not kept for a driverless printer. Give it when you print."
        for keyword in options
        if keyword not in ("PageSize", "ColorModel", "cupsPrintQuality")
    ]
    return replace(device, name=name, quality=quality, printer_id=None), notes


def _language(ppd: Ppd) -> str | None:
    """The PPD's colour modes and resolutions are those of Apple raster, if it has both."""
    filters = ppd.filters()
    return next((n for n in ("urf", "pwg") if filters.get(FORMATS[n].mime_type) == "-"), None)


def _pixels(ppd: Ppd) -> list[tuple[object, object]]:
    """Each colour mode's space and bits. A mode of 16 bits hides its twin of 8."""
    modes = [ppd.settings("ColorModel", choice) for choice in ppd.choices("ColorModel")]
    return [
        (mode.get("cupsColorSpace"), 1 if mode.get("cupsBitsPerColor") == 1 else 8)
        for mode in modes
    ]


def _resolutions(ppd: Ppd) -> tuple[tuple[int, int], ...]:
    """Draft is left out: there CUPS halves the rows, and doubles them again as it writes."""
    found = [
        usable_dpi(ppd.settings(keyword, choice).get("HWResolution"))
        for keyword in ("Resolution", "cupsPrintQuality")
        for choice in ppd.choices(keyword)
        if choice != "Draft"
    ]
    return tuple(sorted({dpi for dpi in (*found, ppd.default_dpi) if dpi}))
