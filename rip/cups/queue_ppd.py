"""The PPD of a queue that prints through `rastertorip`, with paper profiles as its media types.

It follows Adobe's PPD specification 4.3 and the CUPS PPD Extensions. Our own keywords are
*ripVersion, *ripFormat, *ripDevice and *ripPaper. The last two hold percent-encoded paths.
"""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, get_args
from urllib.parse import quote, unquote

from rip.api.jobs import resolve_job
from rip.base.errors import RipError
from rip.base.units import PAGES_MM, margins_mm
from rip.drivers.ppd import MM_PER_POINT, PageSize, Ppd, read_ppd
from rip.job import Job
from rip.output.delivery import Delivery
from rip.output.destination import check_delivery
from rip.output.formats import Format
from rip.output.media import MEDIA, medium, same_size
from rip.profile.fields import ScreenName
from rip.profile.reading import Kind
from rip.profile.store import shipped_folder
from rip.raster.page_header import ColourSpace
from rip.source.pictures.raster_stream import LARGEST_SHEET_MM
from rip.transport.cups_tools import ppd_words
from rip.version import VERSION

AS_MEASURED = "usual"
"""The choice of screen that leaves it to the paper's measurement, or else to the device."""

_VERSION = "1"
_SHIPPED = "shipped:"
_LINE = 200  # A line may have 255 characters.
_ROLL_LENGTHS_MM = (150.0, 50.0, 297.0)  # None is that of a die-cut label.
_TONES = {"match": "Match the lightness", "linear": "Equal steps", "none": "No correction"}
_COLOUR_MODELS = {"RGB": ColourSpace.SRGB, "Gray": ColourSpace.SGRAY, "CMYK": ColourSpace.CMYK}
_SIDES = {
    "None": ("Off", "/Duplex false"),
    "DuplexNoTumble": ("Long edge", "/Duplex true/Tumble false"),
    "DuplexTumble": ("Short edge", "/Duplex true/Tumble true"),
}


@dataclass(frozen=True)
class Queue:
    """What a PPD is made from. The job gives the defaults."""

    job: Job
    format: Format
    program: Path
    device: Path
    papers: Mapping[str, Path]
    """By name, the default first."""
    screen: str = AS_MEASURED


class _Size(NamedTuple):
    name: str
    mm: tuple[float, float]
    margins_mm: tuple[float, ...]


def ppd_text(queue: Queue) -> str:
    keywords = _keywords(queue.papers)
    media = {key: (name, f"/MediaType({key})") for name, key in keywords.items()}
    screens = {AS_MEASURED: ("Usual for the paper", "")}
    screens |= {name: (name.capitalize(), "") for name in _screens(queue.job)}
    tones = {name: (text, "") for name, text in _TONES.items()}
    lines = [
        *_identity(queue),
        _path_entry("ripDevice", queue.device),
        *(_path_entry(f"ripPaper {keywords[name]}", path) for name, path in queue.papers.items()),
        *_page_options(queue),
        *_option("MediaType", "Paper", media),
        *_raster_options(queue),
        *_option("Screen", "Screen", screens, queue.screen),
        *_option("Tone", "Tone", tones, queue.job.tone.mode),
        "*DefaultFont: Courier",
    ]
    return "\n".join(lines) + "\n"


def offered_profile(ppd: Ppd, kind: Kind, choice: str) -> Path:
    """The file of the device, or of the paper that is this media type."""
    values = ppd.entries.get(f"rip{kind.capitalize()}", {}).get(choice)
    if ppd.value("ripVersion") != _VERSION or not values:
        raise RipError(f"{ppd.path}: names no {kind} profile. Make it with `rip cups ppd`.")
    text = unquote("".join(values[0].split()), errors="surrogateescape")
    return shipped_folder() / text.removeprefix(_SHIPPED)  # An absolute path stays as it is.


def _identity(queue: Queue) -> Iterator[str]:
    if re.search(r'[^ -~]|["<]', str(queue.program)) or len(str(queue.program)) > 165:
        raise RipError(
            f"{queue.program}: a PPD cannot hold this path. Link to it from a short one in plain "
            "letters, and give that with --filter, or use `rip cups install`."
        )
    device = queue.job.device
    name = ppd_words(device.name)
    colour = len(device.inks) > 1
    yield f"""*PPD-Adobe: "4.3"
*FormatVersion: "4.3"
*FileVersion: "{".".join(VERSION.split(".")[:2])}"
*LanguageVersion: English
*LanguageEncoding: ISOLatin1
*PCFileName: "RIP.PPD"
*Manufacturer: "halftone-rip"
*Product: "({name})"
*ModelName: "halftone-rip {name}"
*ShortNickName: "{f"halftone-rip {name}"[:31]}"
*NickName: "halftone-rip {name}, in {queue.format.name}"
*PSVersion: "(3010.000) 0"
*LanguageLevel: "3"
*ColorDevice: {colour}
*DefaultColorSpace: {"RGB" if colour else "Gray"}
*FileSystem: False
*LandscapeOrientation: Plus90
*TTRasterizer: Type42
*cupsVersion: 2.0
*cupsManualCopies: True
*cupsBackSide: "Normal"
*cupsFilter2: "application/vnd.cups-raster application/vnd.halftone-rip 0 {queue.program}"
*ripVersion: "{_VERSION}"
*ripFormat: "{queue.format.name}\""""


def _path_entry(keyword: str, path: Path) -> str:
    path = Path(os.path.abspath(path))  # noqa: PTH100 - A link keeps its name.
    shipped = path.is_relative_to(shipped_folder())
    text = f"{_SHIPPED}{path.relative_to(shipped_folder())}" if shipped else str(path)
    text = quote(text, safe="/:", errors="surrogateescape")
    parts = [text[start : start + _LINE] for start in range(0, len(text), _LINE)]
    return f'*{keyword}: "' + "\n".join(parts) + '"' + "\n*End" * (len(parts) > 1)


def _keywords(names: Iterable[str]) -> dict[str, str]:
    """A choice's keyword for each name. CUPS ignores their case, and reserves "Custom"."""
    keywords: dict[str, str] = {}
    for name in names:
        keyword = stem = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:34] or "paper"
        number = 1
        while keyword.lower() in ("custom", *map(str.lower, keywords.values())):
            number += 1
            keyword = f"{stem}-{number}"
        keywords[name] = keyword
    return keywords


def _label(text: str) -> str:
    """Text for a print dialog, with all that has a meaning in a PPD written in hexadecimal."""
    data = "".join(c if c.isprintable() else " " for c in text).encode("latin-1", "replace")
    parts = [
        chr(byte) if re.match(rb"[\w .,()+-]", b"%c" % byte) else f"<{byte:02X}>" for byte in data
    ]
    while len("".join(parts)) > 80:
        parts.pop()
    return "".join(parts)


def _option(
    keyword: str, text: str, choices: Mapping[str, tuple[str, str]], default: str = ""
) -> Iterator[str]:
    """`choices` gives each one's text, and its settings for the raster."""
    yield f"*OpenUI *{keyword}/{text}: PickOne"
    yield f"*OrderDependency: 10 AnySetup *{keyword}"
    yield f"*Default{keyword}: {default or next(iter(choices))}"
    for choice, (label, settings) in choices.items():
        code = f"<<{settings}>>setpagedevice" if settings else ""
        yield f'*{keyword} {choice}/{_label(label)}: "{code}"'
    yield f"*CloseUI: *{keyword}"


def _raster_options(queue: Queue) -> Iterator[str]:
    across, down = queue.job.dpi
    name = f"{across}dpi" if across == down else f"{across}x{down}dpi"
    yield from _option(
        "Resolution", "Resolution", {name: (name, f"/HWResolution[{across} {down}]")}
    )
    models = {
        name: (name, f"/cupsColorSpace {space}/cupsColorOrder 0/cupsBitsPerColor 8")
        for name, space in _COLOUR_MODELS.items()
        if name == "Gray" or len(queue.job.device.inks) > 1
    }
    yield from _option("ColorModel", "Colour", models)
    if queue.format.printer and _carries(queue, Delivery(duplex="long-edge")):
        yield from _option("Duplex", "Both sides", _SIDES)


def _page_options(queue: Queue) -> Iterator[str]:
    sizes = _sizes(queue)
    points = {size.name: [round(side / MM_PER_POINT, 2) for side in size.mm] for size in sizes}
    pages = {
        name: (name, f"/PageSize[{width:g} {height:g}]/ImagingBBox null")
        for name, (width, height) in points.items()
    }
    yield from _option("PageSize", "Page size", pages)
    yield from _option("PageRegion", "Page size", pages)
    yield f"*DefaultImageableArea: {sizes[0].name}\n*DefaultPaperDimension: {sizes[0].name}"
    for size in sizes:
        width, height = points[size.name]
        left, top, right, bottom = (margin / MM_PER_POINT for margin in size.margins_mm)
        area = f"{left:.2f} {bottom:.2f} {width - right:.2f} {height - top:.2f}"
        yield f'*ImageableArea {size.name}: "{area}"'
        yield f'*PaperDimension {size.name}: "{width:g} {height:g}"'
    left, top, right, bottom = (margin / MM_PER_POINT for margin in sizes[0].margins_mm)
    widest, longest = (int(side / MM_PER_POINT) for side in LARGEST_SHEET_MM)
    yield f"""*HWMargins: {left:.2f} {bottom:.2f} {right:.2f} {top:.2f}
*MaxMediaWidth: "{widest}"
*MaxMediaHeight: "{longest}"
*CustomPageSize True: "pop pop pop <</PageSize[5 -2 roll]/ImagingBBox null>>setpagedevice"
*ParamCustomPageSize Width: 1 points {int(left + right) + 9} {widest}
*ParamCustomPageSize Height: 2 points {int(top + bottom) + 9} {longest}
*ParamCustomPageSize WidthOffset: 3 points 0 0
*ParamCustomPageSize HeightOffset: 4 points 0 0
*ParamCustomPageSize Orientation: 5 int 0 0"""


def _sizes(queue: Queue) -> list[_Size]:
    """The job's page, then the other sizes that the printer's language or driver carries."""
    job = queue.job
    margins = job.layout.margins_mm if job.layout.page_mm else margins_mm(job.device.margins_mm)
    if width := job.layout.roll_mm:  # A print dialog has no endless page.
        pieces = (medium((width, length)) for length in _ROLL_LENGTHS_MM)
        return [_Size(piece.ppd_name, piece.size_mm, margins) for piece in pieces]
    offered = [_Size(entry.ppd_name, entry.size_mm, margins) for entry in MEDIA]
    if job.device.ppd and queue.format.name == "driver":
        offered = [_driver_size(size, margins) for size in read_ppd(job.device.ppd).page_sizes()]
    own = medium(job.layout.page_mm or PAGES_MM["A4"])
    first = (size for size in offered if same_size(size.mm, own.size_mm))
    sizes: list[_Size] = []
    for size in (next(first, _Size(own.ppd_name, own.size_mm, margins)), *offered):
        # The filter is told only the size, so it could not tell two names of one size apart.
        known = any(size.name == other.name or same_size(size.mm, other.mm) for other in sizes)
        if not known and size.mm[1] <= LARGEST_SHEET_MM[1] and _carries(queue, Delivery(), size):
            sizes.append(size)
    if not sizes:
        raise RipError(f'"{job.device.name}" has no page size for a queue. Set its "page".')
    return sizes


def _driver_size(size: PageSize, margins: Sequence[float]) -> _Size:
    name = size.name if re.fullmatch(r"[\w.-]{1,40}", size.name, re.A) else medium(size.mm).ppd_name
    least = (margin * MM_PER_POINT for margin in size.margins)
    return _Size(name, size.mm, tuple(map(max, margins, least)))


def _carries(queue: Queue, delivery: Delivery, size: _Size | None = None) -> bool:
    job = queue.job
    try:
        if size:
            job = resolve_job(
                device=job.device,
                paper=job.paper,
                screen="threshold",
                page=size.mm,
                margins=size.margins_mm,
            )
        check_delivery(queue.format, job, delivery)
    except RipError:
        return False
    return True


def _screens(job: Job) -> Iterator[str]:
    for name in get_args(ScreenName):
        try:
            if name != "auto":
                resolve_job(device=job.device, paper=job.paper, screen=name, unmeasured=True)
        except RipError:
            continue
        yield name
