"""What a printer says of itself in its answer to Get-Printer-Attributes."""

import re
from collections.abc import Iterable
from typing import get_args

from rip.base.limits import MAX_DPI
from rip.drivers.driverless import Driverless, Raster
from rip.output.raster_types import RASTER_TYPES
from rip.profile.device import SheetBack
from rip.transport.ipp.message import Attributes
from rip.transport.ipp.paper_sizes import PaperSizes

_PROCESSING = 4
_STACKING = {
    "stackingorder=firsttolast": False,
    "stackingorder=lasttofirst": True,
    "pagedelivery=facedown": False,
    "pagedelivery=faceup": True,
}
_APPLE_BACKS: dict[str, SheetBack] = {
    "DM1": "normal",
    "DM2": "flipped",
    "DM3": "rotated",
    "DM4": "manual-tumble",
}


def driverless_printer(printer: Attributes, sizes: PaperSizes) -> Driverless:
    uuid = printer.word("printer-uuid").lower().removeprefix("urn:uuid:")
    rasters = (_apple_raster(printer), _pwg_raster(printer))
    return Driverless(
        model=printer.word("printer-make-and-model")[:120] or "printer",
        uuid=uuid if uuid.strip("0-") else "",
        laser=any("toner" in kind.lower() for kind in printer.words("marker-types")),
        rasters=tuple(r for r in rasters if r and r.types and r.resolutions),
        page_mm=sizes.usual(),
        margins_mm=sizes.margins(sizes.usual()),
    )


def is_occupied(printer: Attributes) -> bool:
    """Whether it is at work on another job, or holds as many as it can."""
    reasons = printer.words("printer-state-reasons")
    full = any(reason.startswith("spool-area-full") for reason in reasons)
    return full or printer.number("printer-state") == _PROCESSING


def stacks_face_up(printer: Attributes) -> bool:
    """Whether the last sheet ends on top. The signs are read in libcupsfilters's order."""
    name = printer.word("output-bin-default")
    bins, trays = printer.words("output-bin-supported"), printer.words("printer-output-tray")
    tray = dict(zip(bins, trays, strict=False)).get(name, "").lower()
    return next((up for sign, up in _STACKING.items() if sign in tray), "face-up" in name.lower())


def listed_format(printer: Attributes, mime_type: str) -> str | None:
    """The format as the printer spells it, if it lists it."""
    listed = printer.words("document-format-supported")
    return next((name for name in listed if name.lower() == mime_type.lower()), None)


def _apple_features(printer: Attributes) -> list[str]:
    """The features in urf-supported, one value each: W8-16 becomes W8 and W16."""
    features = []
    for word in ",".join(printer.words("urf-supported")).upper().split(","):
        if found := re.fullmatch(r"\s*([A-Z]+)(\d+(?:-\d+)*)\s*", word, re.ASCII):
            features += [found[1] + number for number in found[2].split("-")]
    return features


def _apple_raster(printer: Attributes) -> Raster | None:
    if not listed_format(printer, "image/urf"):
        return None
    features = _apple_features(printer)
    dpis = [int(feature[2:]) for feature in features if re.fullmatch(r"RS\d+", feature)]
    return Raster(
        language="urf",
        types=tuple(kind.name for kind in RASTER_TYPES if kind.apple_name in features),
        resolutions=_usable((dpi, dpi) for dpi in dpis),
        sheet_back=_apple_back(printer) or _pwg_back(printer) or "normal",
    )


def _pwg_raster(printer: Attributes) -> Raster | None:
    if not listed_format(printer, "image/pwg-raster"):
        return None
    types = [name.lower() for name in printer.words("pwg-raster-document-type-supported")]
    return Raster(
        language="pwg",
        types=tuple(kind.name for kind in RASTER_TYPES if kind.name in types),
        resolutions=_usable(printer.resolutions("pwg-raster-document-resolution-supported")),
        sheet_back=_pwg_back(printer) or _apple_back(printer) or "normal",
    )


def _apple_back(printer: Attributes) -> SheetBack | None:
    return next((_APPLE_BACKS[f] for f in _apple_features(printer) if f in _APPLE_BACKS), None)


def _pwg_back(printer: Attributes) -> SheetBack | None:
    said = printer.word("pwg-raster-document-sheet-back").lower()
    return next((back for back in get_args(SheetBack) if back == said), None)


def _usable(resolutions: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    sound = {(x, y) for x, y in resolutions if 10 <= min(x, y) <= max(x, y) <= MAX_DPI}
    return tuple(sorted(sound, key=lambda dpi: (dpi[0] * dpi[1], dpi)))
