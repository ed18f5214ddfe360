"""The filter's work: raster pages through the pipeline, with the profiles that the PPD offers."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, TypeAlias

from msgspec.structs import replace

from rip.api.jobs import resolve_job
from rip.base.arrays import Dots, blank_bands
from rip.base.errors import RipError, suggestion
from rip.base.units import margins_mm
from rip.cups.queue_ppd import AS_MEASURED, offered_profile
from rip.drivers.ppd import MM_PER_POINT, RASTER, Ppd, read_ppd
from rip.job import Job
from rip.job.colour import ColourOptions
from rip.job.option import flag, from_text, options_of
from rip.job.screen import ScreenSettings
from rip.job.tone import ToneOptions
from rip.layout.placement import Size
from rip.layout.stream import streamed_sheet
from rip.output.delivery import Delivery, Duplex
from rip.output.destination import write_pages
from rip.output.formats import named_format
from rip.output.media import medium, same_size
from rip.raster.sheet import Bitmap
from rip.rendering.pipeline import rasterize
from rip.rendering.summary import job_line, job_notes
from rip.source.pictures.raster_stream import RasterPage, RasterReader

Tell: TypeAlias = Callable[[str, str], None]

_MOST_BLANK_DOTS = 600_000_000  # A4 in four inks at 1200 dpi. A page that lacks more ends short.

# As cupsParseOptions reads them: a value may hold quotations, collections and escapes.
_OPTION = re.compile(
    r"""([^\s=]++)(?:=((?:\\.|"(?:\\.|[^"\\])*+"|'(?:\\.|[^'\\])*+'|\{[^}]*+\}|\S)*+))?"""
)


class FilterOptions(ToneOptions, ColourOptions, ScreenSettings, total=False):
    """What a job may set beyond the PPD's choices. The print system decides the page."""


def parse_options(text: str) -> dict[str, str]:
    r"""A filter's fifth argument, by lower-case name.

    >>> parse_options(r"job-name='a Tone=none' MediaType=my\ paper raw")
    {'job-name': 'a Tone=none', 'mediatype': 'my paper', 'raw': ''}
    """
    return {
        name.lower(): re.sub(r"""\\(.)|["']""", r"\1", value)
        for name, value in _OPTION.findall(text)
    }


def filter_pages(reader: RasterReader, options: str, title: str, copies: int, tell: Tell) -> None:
    """Write the job to standard output. If the raster stops short, the job is still ended."""
    ppd = read_ppd(os.environ["PPD"])
    pages = reader.pages()
    first = next(pages)
    job = _job(ppd, parse_options(options), first)
    chosen = named_format(ppd.value("ripFormat"), str(ppd.path))
    delivery = Delivery(
        format=chosen.name,
        copies=max(copies, int(first.header["NumCopies"]), 1),
        duplex=_duplex(first) if "Duplex" in ppd.defaults() else "none",
        title=title,
    )
    for note in job_notes(job):
        tell("NOTICE", note)
    progress = _Progress(
        reader, job, ppd, lambda number: tell("PAGE", f"{number} {delivery.copies}")
    )
    write_pages(progress.bitmaps(chain([first], pages)), sys.stdout.buffer, job, delivery)
    if progress.failure:
        raise progress.failure
    tell("INFO", job_line(job, progress.sizes))


class _Progress:
    """Turns a failure into the end of the job: blank rows to close the page, and no more pages.

    A printer that is left in the middle of a raster would take the next job for more of it.
    """

    def __init__(
        self, reader: RasterReader, job: Job, ppd: Ppd, count: Callable[[int], None]
    ) -> None:
        self._reader = reader
        self._job = job
        self._ppd = ppd
        self._count = count
        self.sizes: list[Size] = []
        self.failure: RipError | None = None

    def bitmaps(self, pages: Iterator[RasterPage]) -> Iterator[Bitmap]:
        try:
            for page in pages:
                bitmap = self._bitmap(page)
                self.sizes.append((bitmap.width, bitmap.height))
                self._count(len(self.sizes))
                yield replace(bitmap, bands=self._bands(bitmap))
                if self.failure:
                    return
        except RipError as error:
            if not self.sizes:
                raise
            self.failure = error

    def _bitmap(self, page: RasterPage) -> Bitmap:
        job = _on_sheet(self._job, page, self._ppd)
        sheet = streamed_sheet(
            self._reader.rows,
            job,
            size=page.size,
            dpi=page.dpi,
            space=page.space,
            corner_mm=page.corner_mm,
            name=page.name,
            document=_is_document(),
        )
        return rasterize(sheet, job)

    def _bands(self, bitmap: Bitmap) -> Iterator[Dots]:
        rows = bitmap.height
        try:
            for band in bitmap.bands:
                rows -= band.shape[1]
                yield band
            self._reader.finish_page()
        except RipError as error:
            self.failure = error
            inks = len(self._job.device.inks)
            if inks * rows * bitmap.width <= _MOST_BLANK_DOTS:
                yield from blank_bands(inks, rows, bitmap.width)


def _job(ppd: Ppd, options: dict[str, str], first: RasterPage) -> Job:
    """The profiles come only from the PPD's own lists, since a job's sender may be anyone."""

    def choice(keyword: str, fallback: str = "") -> str:
        wanted = options.get(keyword.lower()) or fallback or ppd.value(f"Default{keyword}")
        return ppd.checked({keyword: wanted})[keyword]

    device = offered_profile(ppd, "device", "")
    in_header = first.header["MediaType"].item().split(b"\0")[0].decode(errors="replace")
    media_type = choice("MediaType", in_header if in_header in ppd.choices("MediaType") else "")
    paper = offered_profile(ppd, "paper", media_type)
    screen = None if choice("Screen") == AS_MEASURED else choice("Screen")
    chosen = {"screen": screen, "tone": choice("Tone"), **_rip_options(options)}
    job = resolve_job(device=device, paper=paper, **chosen)
    return _on_sheet(job, first, ppd)


def _rip_options(options: dict[str, str]) -> dict[str, Any]:
    """The command line's options for tone, colour and screen, which a job gives as rip-NAME.

    >>> _rip_options({"rip-black-point": "12", "sides": "one-sided"})
    {'black_point': 12.0}
    """
    texts = {
        name.removeprefix("rip-").replace("-", "_"): value or "yes"
        for name, value in options.items()
        if name.startswith("rip-")
    }
    known = options_of(FilterOptions)
    for name in texts.keys() - known.keys():
        spellings = [f"rip{flag(each)[1:]}" for each in known]
        given = f"rip{flag(name)[1:]}"
        raise RipError(f'"{given}" is no option of a queue. {suggestion(given, spellings)}')
    return dict(from_text(FilterOptions, texts))


def _is_document() -> bool:
    """Whether the job began as text and drawings, as `rip render` takes a PDF to be."""
    original = os.environ.get("CONTENT_TYPE", RASTER)
    return original != RASTER and not original.startswith("image/")


def _on_sheet(job: Job, page: RasterPage, ppd: Ppd) -> Job:
    """The job on this page's sheet, with the margins that the queue gives that size."""
    listed = next((size for size in ppd.page_sizes() if same_size(size.mm, page.sheet_mm)), None)
    margins = [side * MM_PER_POINT for side in listed.margins] if listed else job.device.margins_mm
    layout = replace(
        job.layout, page_mm=medium(page.sheet_mm).size_mm, margins_mm=margins_mm(margins)
    )
    return replace(job, layout=layout)


def _duplex(page: RasterPage) -> Duplex:
    if not page.header["Duplex"]:
        return "none"
    return "short-edge" if page.header["Tumble"] else "long-edge"
