"""What a driverless printer says that it takes, and the device profile that follows from it."""

import hashlib
import re

from msgspec import Struct
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.units import PAGES_MM
from rip.drivers.modelled_inks import closing_diameter_um
from rip.output.media import same_size
from rip.output.raster_types import RASTER_TYPES, RasterType
from rip.profile.device import Device, RasterTypeName, SheetBack
from rip.profile.store import load_device, shipped_folder

_FINEST_LONE_TONER_DOT_DPI = 400


class Raster(Struct, frozen=True, kw_only=True):
    """One raster language, as one printer takes it."""

    language: str
    types: tuple[RasterTypeName, ...]
    resolutions: tuple[tuple[int, int], ...]
    """Coarsest first."""
    sheet_back: SheetBack = "normal"

    def best_type(self, inks: int) -> RasterType | None:
        usable = (kind for kind in RASTER_TYPES if len(kind.inks) == inks)
        return next((kind for kind in usable if kind.name in self.types), None)


class Driverless(Struct, frozen=True, kw_only=True):
    """A printer that takes Apple raster or PWG raster."""

    model: str
    uuid: str = ""
    laser: bool = False
    rasters: tuple[Raster, ...]
    """Apple raster comes first: more printers have it, and every phone exercises it."""
    page_mm: tuple[float, float]
    margins_mm: tuple[float, float, float, float]

    @property
    def identity(self) -> str:
        """Stays the same when the printer's address changes, and differs between two of a model."""
        name = re.sub(r"[^a-z0-9]+", "-", self.model.lower())[:60].strip("-") or "printer"
        if not self.uuid:
            return name
        return f"{name}-{hashlib.sha256(self.uuid.lower().encode()).hexdigest()[:6]}"

    @property
    def has_colour(self) -> bool:
        return bool(self.raster_for(3) or self.raster_for(4))

    def raster_for(self, inks: int, language: str | None = None) -> Raster | None:
        """The language that has the best type for this many inks."""
        able = [
            (RASTER_TYPES.index(kind), place)
            for place, raster in enumerate(self.rasters)
            if (kind := raster.best_type(inks)) and language in (None, raster.language)
        ]
        return self.rasters[min(able)[1]] if able else None

    def only_at(self, dpi: tuple[int, int]) -> "Driverless":
        """The printer as if it had just this resolution, which it must list."""
        able = tuple(replace(r, resolutions=(dpi,)) for r in self.rasters if dpi in r.resolutions)
        if not able:
            listed = sorted({each for raster in self.rasters for each in raster.resolutions})
            known = ", ".join(str(x) if x == y else f"{x}x{y}" for x, y in listed)
            raise RipError(
                f"it does not take {dpi[0]}x{dpi[1]} dpi. Give --dpi as one of: {known}."
            )
        return replace(self, rasters=able)

    def offer(self) -> str:
        """What it takes, in words."""
        listed = [f"{raster.language} in {', '.join(raster.types)}" for raster in self.rasters]
        return "; ".join(listed) or "no raster that it describes"


def driverless_device(
    printer: Driverless, *, grey: bool = False, language: str | None = None
) -> Device:
    """A modelled profile: in colour if the printer has it, with our dots if it takes one bit."""
    choices = ((n, printer.raster_for(n, language)) for n in ((1,) if grey else (3, 4, 1)))
    inks, raster = next(((n, found) for n, found in choices if found), (0, None))
    if raster is None:
        wanted = f"{language or 'Apple or PWG raster'}{' in grey' * grey}"
        raise RipError(
            f"it does not take {wanted}. It lists {printer.offer()}. Leave out --format and "
            "--monochrome, or name a device in the printer's own language with -d."
        )
    base = {1: "urf-grey", 3: "urf-rgb", 4: "pwg-cmyk"}[inks]
    device = load_device(shipped_folder() / "devices" / f"{base}.toml")
    dpi = raster.resolutions[-1]
    diameter = closing_diameter_um(dpi)
    screen = "none"
    if inks == 1 and "black_1" in raster.types:
        clustered = printer.laser and min(dpi) > _FINEST_LONE_TONER_DOT_DPI
        screen = "clustered" if clustered else "smooth"
    device = replace(
        device,
        name=printer.identity + ("-grey" if inks == 1 and printer.has_colour else ""),
        title="",
        description=f"Modelled: {printer.model}. The dot sizes and ink colours are estimates.",
        technology="xerographic" if printer.laser else "inkjet",
        resolution_dpi=dpi,
        page=page_name(printer.page_mm),
        margins_mm=printer.margins_mm,
        screen=screen,
        printer_id=printer.identity,
        inks=tuple(replace(ink, dot_diameter_um=diameter) for ink in device.inks),
    )
    return in_raster(device, raster)


def in_raster(device: Device, raster: Raster) -> Device:
    """The device, writing this language as this printer takes it."""
    kinds = [k for k in RASTER_TYPES if k.name in raster.types and len(k.inks) == len(device.inks)]
    kinds = [kind for kind in kinds if kind.name in device.raster_types] or kinds
    return replace(
        device,
        language=raster.language,
        raster_types=tuple(kind.name for kind in kinds),
        sheet_back=raster.sheet_back,
        halftones=any(kind.bits == 8 for kind in kinds),
    )


def colour_managed(device: Device) -> Device:
    """The device sending sRGB, if the printer takes it, so that the printer matches the colours.

    Device RGB passes by that matching. It suits only a chart, and a paper that describes it.
    """
    if "srgb_8" not in device.raster_types:
        return device
    return replace(device, raster_types=("srgb_8",))


def page_name(size_mm: tuple[float, float]) -> str:
    """A size as --page takes it.

    >>> page_name((210.0, 297.0)), page_name((101.6, 152.4))
    ('A4', '101.6x152.4mm')
    """
    named = (name for name, size in PAGES_MM.items() if same_size(size, size_mm))
    return next(named, f"{round(size_mm[0], 2):g}x{round(size_mm[1], 2):g}mm")
