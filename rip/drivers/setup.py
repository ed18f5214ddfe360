"""The options and the raster that a PPD's own filter is given for a device."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from rip.base.errors import RipError
from rip.drivers.ppd import MM_PER_POINT, PageSize, Ppd, Setting, usable_dpi
from rip.output.delivery import Duplex
from rip.output.device_checks import ink_order, refuse_inks, require_resolution
from rip.output.media import same_size
from rip.profile.device import Device
from rip.raster.page_header import BANDED, CHUNKY, HEADER, ColourSpace, Header, new_header

RGBW = 17
"""HP's space. A fourth value of 0 asks for the black cartridge in place of the three colours."""

LIGHT_SPACES: dict[int, str] = {
    ColourSpace.W: "K",
    ColourSpace.SGRAY: "K",
    ColourSpace.RGB: "CMY",
    ColourSpace.SRGB: "CMY",
    RGBW: "CMY",
}
"""The colour spaces in which 0 is full ink, and the inks that they stand for."""

_INK_SPACES = ("K", "CMY", "YMC", "CMYK", "YMCK", "KCMY")
_LETTERS = {ColourSpace[name]: name for name in _INK_SPACES} | LIGHT_SPACES
_DUPLEX = {"none": "None", "long-edge": "DuplexNoTumble", "short-edge": "DuplexTumble"}
_GREY_NAME = re.compile("gr[ae]y|mono|black", re.IGNORECASE)
_COLOUR_NAME = re.compile("rgb|cmy|colou?r", re.IGNORECASE)


@dataclass(frozen=True)
class Setup:
    ppd: Ppd
    options: dict[str, str]
    """The PPD's options that differ from its defaults, or that must not follow them."""
    dpi: tuple[int, int]
    space: int
    bits: int
    order: int
    inks: list[int | None]
    """The device's ink for each colour of the raster, or None for a colour that it lacks."""
    drop_values: tuple[int, ...] = (255,)
    """The 8-bit value that stands for each of the printer's drop sizes, from the smallest."""

    def header(self, size: PageSize, fields: Mapping[str, object]) -> Header:
        """What the page size and the chosen options set, with `fields` over it."""
        header = new_header(NumCopies=1)
        options = self.options | {"PageSize": size.name}
        for name, value in settings(self.ppd, options).items():
            indexed = re.fullmatch(r"(cups(?:Integer|Real|String))(1[0-5]|\d)", name)
            with suppress(ValueError, TypeError, OverflowError):
                if isinstance(value, str):
                    value = value.encode("ascii", "replace")[:63]  # type: ignore[assignment]
                if indexed:
                    header[indexed[1]][int(indexed[2])] = value
                elif name in (HEADER.names or ()):
                    header[name] = value
        for name, field in fields.items():
            header[name] = field
        return header


class Mode(NamedTuple):
    """One of the kinds of raster that a driver takes."""

    choice: dict[str, str]
    """The option that selects it."""
    space: int
    bits: int
    colour: bool
    """False where it prints in grey, as some modes do that take RGB."""

    @property
    def inks(self) -> str:
        """The inks' letters, in the order of a device profile."""
        return "".join(sorted(_LETTERS[self.space], key="CMYK".index)) if self.colour else "K"

    @property
    def takes_dots(self) -> bool:
        return self.bits == 1


def modes(ppd: Ppd, options: Mapping[str, str]) -> list[Mode]:
    """The modes that the options leave open. The one that is in force comes first."""
    keywords = sorted(ppd.defaults(), key=lambda keyword: keyword != "ColorModel")
    keyword = next(
        (k for k in keywords if "cupsColorSpace" in "".join(ppd.choices(k).values())), ""
    )
    current = options.get(keyword, ppd.value(f"Default{keyword}"))
    # Brother's laser driver sets its one colour space along with the resolution.
    fixed = keyword in options or keyword == "Resolution"
    names = [current] if fixed else sorted(ppd.choices(keyword), key=current.__ne__)
    found = []
    for name in names or [""]:
        choice = {keyword: name} if keyword else {}
        header = settings(ppd, {**options, **choice})
        space = header.get("cupsColorSpace", ColourSpace.K)
        if isinstance(space, float | int) and space in _LETTERS:
            default_bits = 8 if ppd.is_gutenprint else 1
            bits = 1 if header.get("cupsBitsPerColor", default_bits) == 1 else 8
            able = ppd.value("ColorDevice") != "False" or bool(_COLOUR_NAME.search(name))
            colour = len(_LETTERS[int(space)]) > 1 and able and not _GREY_NAME.search(name)
            found.append(Mode(choice, int(space), bits, colour))
    return found


def plain_setup(ppd: Ppd, device: Device, options: dict[str, str], dpi: tuple[int, int]) -> Setup:
    """The mode that suits the device's inks, with the options that are already settled."""
    one_ink = len(device.inks) == 1

    def unsuitability(mode: Mode) -> tuple[bool, ...]:
        return (
            mode.colour == one_ink,
            mode.takes_dots == device.halftones,
            (mode.space in LIGHT_SPACES) != device.halftones,
        )

    offered = modes(ppd, options)
    for mode in sorted(offered, key=unsuitability):
        letters = _LETTERS[mode.space]
        inks = [0] * len(letters) if one_ink else ink_order(device, letters)
        if inks and (len(device.inks) == len(letters) or mode.space in LIGHT_SPACES):
            options = options | mode.choice
            order = BANDED if settings(ppd, options).get("cupsColorOrder") == BANDED else CHUNKY
            black = [None] * (mode.space == RGBW)
            return Setup(ppd, options, dpi, mode.space, mode.bits, order, [*inks, *black])
    known = dict.fromkeys(mode.inks for mode in offered)
    raise refuse_inks(device, ppd.path.name, " or ".join(known) or "no known inks")


def sides_option(ppd: Ppd, duplex: Duplex) -> dict[str, str]:
    if _DUPLEX[duplex] in ppd.choices("Duplex"):
        return {"Duplex": _DUPLEX[duplex]}
    if duplex != "none":
        raise RipError(f"{ppd.path.name} does not print on both sides. Leave out --duplex.")
    return {}


def resolution(ppd: Ppd, options: Mapping[str, str]) -> tuple[int, int]:
    """The resolution that these options give, and otherwise the PPD's default one."""
    if dpi := usable_dpi(settings(ppd, options).get("HWResolution")) or ppd.default_dpi:
        return dpi
    raise RipError(f"{ppd.path}: gives no usable resolution. Get a sound PPD.")


def resolution_option(ppd: Ppd, options: Mapping[str, str], dpi: tuple[int, int]) -> dict[str, str]:
    """The choice that gives `dpi`. Where several do, the one that is in force."""
    keywords = sorted(ppd.defaults(), key=lambda name: name != "Resolution")
    offers: dict[tuple[int, int], dict[str, str]] = {}
    for keyword in ["Resolution"] if ppd.is_gutenprint else keywords:
        current = options.get(keyword, ppd.value(f"Default{keyword}"))
        for choice in sorted(ppd.choices(keyword), key=current.__ne__):
            header = ppd.settings(keyword, choice)
            automatic = ppd.is_gutenprint and "cupsCompression" not in header
            if (offer := usable_dpi(header.get("HWResolution"))) and not automatic:
                offers.setdefault(offer, {keyword: choice})
    offers = offers or {resolution(ppd, options): {}}
    require_resolution(dpi, ppd.path.name, sorted(offers))
    return offers[dpi]


def page_size(ppd: Ppd, size_mm: tuple[float, float], preferred: str = "") -> PageSize:
    """The PPD's page of this size, or else a custom one."""
    sizes = ppd.page_sizes()
    matches = [size for size in sizes if same_size(size.mm, size_mm)]
    matches.sort(key=lambda size: (size.name != preferred, len(size.name)))  # A4, not A4.Fullbleed.
    points = (round(size_mm[0] / MM_PER_POINT), round(size_mm[1] / MM_PER_POINT))
    if found := next(iter(matches), None) or ppd.custom_size(points):
        return found
    if turned := next((size for size in sizes if same_size(size.mm, size_mm[::-1])), None):
        raise RipError(
            "{} feeds this sheet the other way round. Give --page {:.4g}x{:.4g}mm, on which the "
            "picture is turned to fit.".format(ppd.path.name, *turned.mm)
        )
    some = ", ".join("{:.4g}x{:.4g}mm".format(*size.mm) for size in sizes[:6])
    raise RipError(
        f"{ppd.path.name} has no page of {size_mm[0]:.4g} x {size_mm[1]:.4g} mm. "
        f"Give --page as one of its sizes, such as {some}."
    )


def settings(ppd: Ppd, options: Mapping[str, str]) -> dict[str, Setting]:
    """The header fields that the defaults set, with those of the options over them."""
    # PageRegion repeats PageSize, and its default would name another sheet than the job's.
    skipped = {*options, "PageRegion"}
    defaults = [pair for pair in ppd.defaults().items() if pair[0] not in skipped]
    found: dict[str, Setting] = {}
    for keyword, choice in (*defaults, *options.items()):
        found |= ppd.settings(keyword, choice)
    return found
