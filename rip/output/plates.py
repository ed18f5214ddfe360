"""Plates: a file for each ink, with ink black on white, as a TIFF, a PDF or a PNG.

They hold dots, or with the screen `none` 8-bit greys for a machine that screens for itself.
"""

import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import IO, BinaryIO, TypeAlias

from msgspec.structs import replace

from rip.base.arrays import Dots, band_rows
from rip.job import Job
from rip.output import png
from rip.output.coders import group4
from rip.output.delivery import Delivery
from rip.output.device_checks import require_one_drop_size
from rip.output.overlap import coded, dot_compressor
from rip.output.pdf import PdfFile
from rip.output.plate_marks import check_room, marked
from rip.output.rows import Bytes, packed, strips
from rip.output.tiff import BILEVEL, GREY, Tag, TiffFile, page_tags
from rip.raster.sheet import Bitmap

OpenFile: TypeAlias = Callable[[str], BinaryIO]
"""Opens the file whose name ends in this label."""

PREVIEW_LABEL = "preview"

_HELD_BYTES = 4 << 20  # Of one plate's page. The rest waits on the disk.


def check(job: Job, delivery: Delivery) -> None:
    if job.screen.kind.dots:
        require_one_drop_size(job.device, "a plate")
    if delivery.plate_marks:
        check_room(job)


def plate_labels(job: Job) -> list[str]:
    """The inks' names, fit to be part of a file's name, and numbered if two are then alike."""
    labels = [re.sub(r"\W+", "-", name).strip("-")[:40] for name in job.device.ink_names]
    distinct = {label.casefold() for label in labels} - {"", PREVIEW_LABEL}
    if len(distinct) < len(labels):
        return [f"{number}-{label}".strip("-") for number, label in enumerate(labels, 1)]
    return labels


def write_plate_files(
    open_file: OpenFile, extension: str, pages: Iterable[Bitmap], job: Job, delivery: Delivery
) -> None:
    """A PDF or a PNG by the extension, and otherwise a TIFF."""
    if delivery.plate_marks:
        pages = (
            replace(page, bands=marked(page, number, job, delivery))
            for number, page in enumerate(pages, 1)
        )
    write = {".pdf": _write_pdfs, ".png": _write_pngs}.get(extension.lower(), _write_tiffs)
    write(open_file, iter(pages), job, delivery)


def _write_tiffs(
    open_file: OpenFile, pages: Iterator[Bitmap], job: Job, delivery: Delivery
) -> None:
    plates = [TiffFile(open_file(label)) for label in plate_labels(job)]

    def code(strip: Dots) -> list[Bytes | bytes]:
        if job.screen.kind.dots:
            return [group4(plane) for plane in strip]
        return [zlib.compress((~plane).tobytes(), 1) for plane in strip]

    for page in pages:
        height = band_rows(len(plates), page.width)
        for parts in coded(strips(page.bands, height), code, job):
            for plate, data in zip(plates, parts, strict=True):
                plate.add_strip(data)
        tags = page_tags(page, height, job, delivery) | (BILEVEL if job.screen.kind.dots else GREY)
        for plate, name in zip(plates, job.device.ink_names, strict=True):
            plate.end_page(tags | {Tag.PAGE_NAME: name})
    for plate in plates:
        plate.close()


def _write_pdfs(open_file: OpenFile, pages: Iterator[Bitmap], job: Job, delivery: Delivery) -> None:
    plates = [PdfFile(open_file(label), job.dpi) for label in plate_labels(job)]
    samples = f"/BitsPerComponent {_bits(job)}/ColorSpace/DeviceGray"
    for page in pages:
        with _deflated_planes(page, job, lambda rows: rows) as planes:
            for plate, parts in zip(plates, planes, strict=True):
                plate.add_page(page, samples, parts)
    for plate, name in zip(plates, job.device.ink_names, strict=True):
        plate.close(_title(name, delivery))


def _write_pngs(open_file: OpenFile, pages: Iterator[Bitmap], job: Job, delivery: Delivery) -> None:
    """A PNG holds one page, so a job with more has them numbered."""
    page, number = next(pages, None), 1
    while page:
        with _deflated_planes(page, job, png.unfiltered) as planes:
            following = next(pages, None)
            ending = f"-{number}" if following or number > 1 else ""
            names = zip(plate_labels(job), job.device.ink_names, planes, strict=True)
            for label, name, parts in names:
                with open_file(label + ending) as file:
                    layout = png.Layout(_bits(job), png.GREY)
                    png.write_image(file, page, job.dpi, layout, _title(name, delivery), parts)
        page, number = following, number + 1


def _bits(job: Job) -> int:
    return 1 if job.screen.kind.dots else 8


def _title(ink: str, delivery: Delivery) -> str:
    return f"{delivery.plain_title}: {ink}" if delivery.title else ink


@contextmanager
def _deflated_planes(
    page: Bitmap, job: Job, arrange: Callable[[Bytes], Bytes]
) -> Iterator[list[Iterable[bytes]]]:
    """Reads the page once, and gives each ink's rows as the parts of a zlib stream."""
    compressors = [dot_compressor() for _ in job.device.inks]

    def compress(band: Dots) -> list[bytes]:
        planes = (arrange(~packed(plane, _bits(job))) for plane in band)
        return [each.compress(rows.data) for each, rows in zip(compressors, planes, strict=True)]

    with ExitStack() as stack:
        held: list[IO[bytes]] = [
            stack.enter_context(SpooledTemporaryFile(_HELD_BYTES)) for _ in compressors
        ]
        for parts in coded(page.bands, compress, job, stateful=True):
            for file, data in zip(held, parts, strict=True):
                file.write(data)
        for file, compressor in zip(held, compressors, strict=True):
            file.write(compressor.flush())
            file.seek(0)
        yield [iter(partial(file.read, 1 << 20), b"") for file in held]
