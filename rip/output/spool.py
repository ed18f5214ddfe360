"""Pages kept packed in a temporary file, to be read more than once, later, or from the bottom."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from tempfile import TemporaryFile
from typing import IO

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Dots, blank_bands
from rip.job import Job
from rip.output.delivery import Delivery
from rip.output.device_checks import drop_sizes
from rip.raster.sheet import Bitmap


@dataclass(frozen=True)
class Kept:
    """A page whose bands are in `file`."""

    file: IO[bytes]
    page: Bitmap
    places: tuple[tuple[int, tuple[int, ...]], ...]
    """Each band's offset, and its shape as it is stored."""
    packed: bool = True
    """Dots are stored as bit planes. Amounts of 8 bits are stored as they are."""

    def bitmap(self, *, from_bottom: bool = False) -> Bitmap:
        return replace(self.page, bands=self._bands(-1 if from_bottom else 1))

    def _bands(self, step: int) -> Iterator[Dots]:
        for offset, shape in self.places[::step]:
            self.file.seek(offset)
            bits = np.frombuffer(self.file.read(int(np.prod(shape))), np.uint8).reshape(shape)
            if not self.packed:
                yield bits[:, ::step].copy()
                continue
            planes = np.unpackbits(bits[:, :, ::step], axis=3, count=self.page.width)
            yield planes[0] if len(planes) == 1 else planes[0] + 2 * planes[1]


def keep(page: Bitmap, job: Job, file: IO[bytes]) -> Kept:
    """Read the page to its end, and add it to `file`."""
    one_size = max(drop_sizes(job.device)) == 1
    packed = job.screen.kind.dots
    places = []
    for band in page.bands:
        bits = band
        if packed:
            bits = np.packbits(band[None] if one_size else [band & 1, band & 2], axis=3)
        places.append((file.seek(0, 2), bits.shape))
        file.write(bits.tobytes())
    return Kept(file, replace(page, bands=()), tuple(places), packed)


def collated(pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> Iterator[Bitmap]:
    """All the pages, once for each copy. Every copy begins on a new sheet."""
    with TemporaryFile() as file:
        kept = []
        for page in pages:
            kept.append(keep(page, job, file))
            yield kept[-1].bitmap()
        for _ in range(delivery.copies - 1):
            if delivery.duplex != "none" and len(kept) % 2:
                yield blank_like(kept[-1].page, job)
            yield from (page.bitmap() for page in kept)


def blank_like(page: Bitmap, job: Job) -> Bitmap:
    return replace(page, bands=blank_bands(len(job.device.inks), page.height, page.width))


def turned(page: Bitmap, job: Job, *, across: bool, down: bool) -> Bitmap:
    """The page mirrored across, down, or both."""

    def bands() -> Iterator[Dots]:
        with TemporaryFile() as file:
            source = keep(page, job, file).bitmap(from_bottom=True) if down else page
            for band in source.bands:
                yield np.ascontiguousarray(band[:, :, ::-1]) if across else band

    left, top, right, bottom = page.box
    if across:
        left, right = page.width - right, page.width - left
    if down:
        top, bottom = page.height - bottom, page.height - top
    return replace(page, box=(left, top, right, bottom), bands=bands())
