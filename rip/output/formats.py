"""The table of output formats, and the choice among them."""

from collections.abc import Iterable
from importlib import import_module
from typing import BinaryIO, NamedTuple, Protocol, cast

from rip.base.errors import RipError, suggestion
from rip.job import Job
from rip.output.delivery import Delivery
from rip.profile.device import Device
from rip.raster.sheet import Bitmap


class Writer(Protocol):
    """What each format's module provides."""

    def check(self, job: Job, delivery: Delivery) -> None:
        """Refuse a job that the format cannot carry."""

    def write(self, file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
        """Write a whole document, band by band."""


class Format(NamedTuple):
    name: str
    module: str
    extensions: tuple[str, ...] = ()
    copies: bool = False
    """It can ask for copies. In the others the pages are repeated."""
    duplex: bool = False
    printer: bool = False
    """A printer or its driver reads it as it is."""
    one_page: bool = False
    seeks: bool = False
    """Its writer goes back in the file."""
    contone: bool = False
    """It carries amounts of 8 bits too, for a printer that halftones for itself."""
    mime_type: str = ""
    """Its name in IPP, if it has one."""

    @property
    def writer(self) -> Writer:
        return cast(Writer, import_module(self.module))


FORMATS = {
    entry.name: entry
    for entry in (
        Format("pbm", "rip.output.pbm", (".pbm",)),
        Format("pam", "rip.output.pam", (".pam",), contone=True),
        Format("png", "rip.output.png", (".png",), one_page=True, contone=True),
        Format("tiff", "rip.output.tiff", (".tif", ".tiff"), seeks=True, contone=True),
        Format("plates", "rip.output.plates", seeks=True, contone=True),
        Format(
            "pdf",
            "rip.output.pdf",
            (".pdf",),
            duplex=True,
            contone=True,
            mime_type="application/pdf",
        ),
        Format(
            "urf",
            "rip.output.urf",
            (".urf",),
            duplex=True,
            printer=True,
            seeks=True,
            contone=True,
            mime_type="image/urf",
        ),
        Format(
            "pwg",
            "rip.output.pwg",
            (".pwg",),
            copies=True,
            duplex=True,
            printer=True,
            contone=True,
            mime_type="image/pwg-raster",
        ),
        Format(
            "cups",
            "rip.output.cups",
            (".ras",),
            copies=True,
            duplex=True,
            printer=True,
            contone=True,
        ),
        Format(
            "pcl",
            "rip.output.pcl",
            (".pcl",),
            copies=True,
            duplex=True,
            printer=True,
            mime_type="application/vnd.hp-PCL",
        ),
        Format("escp2", "rip.output.escp2", (".escp2",), printer=True),
        Format("zpl", "rip.output.thermal.zpl", (".zpl",), copies=True, printer=True),
        Format("tspl", "rip.output.thermal.tspl", (".tspl",), copies=True, printer=True),
        Format("escpos", "rip.output.thermal.escpos", (".escpos",), printer=True),
        Format("brother-ql", "rip.output.thermal.brother_ql", (".ql",), printer=True),
        Format("driver", "rip.drivers.writer", duplex=True, printer=True, contone=True),
    )
}
_BY_EXTENSION = {extension: entry for entry in FORMATS.values() for extension in entry.extensions}

# The device's own format under one of these names would be a file that nothing opens.
_FOREIGN = frozenset(
    {".jpg", ".jpeg", ".gif", ".bmp", ".webp", ".avif", ".heic", ".pgm", ".ppm", ".pnm"}
    | {".ps", ".eps", ".svg", ".json", ".html", ".toml", ".csv", ".ppd"}
)


def named_format(name: str, place: str = "--format") -> Format:
    """A format by its name or its extension.

    >>> named_format("RAS").name
    'cups'
    """
    key = name.lower().removeprefix(".")
    found = FORMATS.get(key) or _BY_EXTENSION.get(f".{key}")
    if found is None:
        raise RipError(f'{place}: "{name}" is no output format. {suggestion(name, FORMATS)}')
    return found


def device_format(device: Device) -> Format:
    if device.ppd:
        return FORMATS["driver"]
    return named_format(device.language, f'Device "{device.name}", "language"')


def choose_format(name: str | None, extension: str, device: Device) -> Format:
    """The named format, else the extension's, else the device's own."""
    if name is not None:
        return named_format(name)
    if known := _BY_EXTENSION.get(extension.lower()):
        return known
    own = device_format(device)
    # A printer's language goes by many names, such as .prn and .bin. A picture's format does not.
    if extension and (not own.printer or extension.lower() in _FOREIGN):
        raise RipError(
            f'"{extension}" is no output format. Use one of: {", ".join(_BY_EXTENSION)}.'
        )
    return own
