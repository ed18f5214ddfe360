"""A side's dots, joined band by band from those of the pages and marks that are placed on it.

Each is separated and screened as it would be alone, so its neighbours never change its tone. It
is opened when the bands reach its top, and dropped at its bottom.
"""

import math
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import Coverage, Dots, band_rows
from rip.job import Job, Layout
from rip.layout.placement import Placement, box_size, shifted
from rip.layout.sheets import page_sheet
from rip.layout.side import Side
from rip.raster.sheet import Bitmap, Box
from rip.rendering.pipeline import rasterize
from rip.rendering.scannable import scannable
from rip.source.page import ImagePage, Page

_SAMPLES_A_SIDE = 400
_SMALL_BYTES = 4 << 20
_REPEATED_BYTES = 16 << 20


class Layer(NamedTuple):
    page: Page
    placement: Placement
    job: Job

    @property
    def likeness(self) -> Hashable:
        """Is equal for copies, which have the same dots."""
        placement = self.placement
        return id(self.page), placement.degrees, placement.size, placement.visible


def layers(side: Side, job: Job) -> list[Layer]:
    """From the top down. Marks are mirrored with the sheet, and take no other layout option.

    They are too thin to be choked.
    """
    plain = replace(
        job, layout=Layout(mirror=job.layout.mirror), inks=replace(job.inks, choke_mm=0)
    )
    found = [Layer(*mark, plain) for mark in side.marks]
    found += [Layer(piece.page, piece.placement, job) for piece in side.pieces]
    return sorted(found, key=lambda layer: layer.placement.box[1])


def joined_bitmap(
    side: Side,
    job: Job,
    notes: list[str],
    advance: Callable[[int], object] = lambda rows: None,
    *,
    check_barcodes: bool = False,
) -> Bitmap:
    inks, (width, height) = len(job.device.inks), side.size
    step = math.ceil(max(box_size(side.box)) / _SAMPLES_A_SIDE)
    across, down = (math.ceil(length / step) for length in box_size(side.box))
    samples: Coverage = np.zeros((inks, down, across), np.uint16)
    waiting = deque(layers(side, job))
    uses = Counter(layer.likeness for layer in waiting)
    kept: dict[Hashable, Bitmap] = {}

    def opened(layer: Layer) -> Bitmap:
        key, size = layer.likeness, inks * math.prod(box_size(layer.placement.box))
        uses[key] -= 1
        if key not in kept:
            bitmap = _alone(layer, notes, check_barcodes)
            source = layer.page.decoded_bytes if isinstance(layer.page, ImagePage) else 0
            if size > max(source, _REPEATED_BYTES if uses[key] else _SMALL_BYTES):
                return bitmap
            # Its dots take less memory than its source, or will be needed again.
            kept[key] = replace(bitmap, bands=[band.copy() for band in bitmap.bands])
        return kept[key] if uses[key] else kept.pop(key)

    def bands() -> Iterator[Dots]:
        printing: list[_Reader] = []
        rows = band_rows(inks, width)
        for top in range(0, height, rows):
            band = np.zeros((inks, min(rows, height - top), width), np.uint8)
            while waiting and waiting[0].placement.box[1] < top + rows:
                layer = waiting.popleft()
                printing.append(_Reader(opened(layer), layer.placement.box))
            for reader in printing:
                if reader.print_on(band, top):
                    box = shifted(reader.box, -side.box[0], -side.box[1])
                    paste(samples, np.concatenate(reader.samples, axis=1), box, (step, step))
            printing = [reader for reader in printing if reader.box[3] > top + rows]
            advance(band.shape[1])
            yield band

    return Bitmap(width, height, side.box, bands(), side.name, [samples])


def paste(grid: NDArray[Any], planes: NDArray[Any], box: Box, block: Iterable[float]) -> None:
    """Stretches (inks, rows, columns) over a box in dots, on a grid with a cell for each block."""
    left, top, right, bottom = np.rint(np.divide(box, [*block] * 2)).astype(int).tolist()
    part = grid[:, top : max(bottom, top + 1), left : max(right, left + 1)]
    rows, columns = (
        (2 * np.arange(count) + 1) * own // (2 * max(count, 1))
        for count, own in zip(part.shape[1:], planes.shape[1:], strict=True)
    )
    np.maximum(part, planes[:, rows[:, None], columns], out=part)


def _alone(layer: Layer, notes: list[str], check_barcodes: bool) -> Bitmap:
    """Its dots on a sheet that is only its box."""
    page, placement, job = layer
    width, height = box_size(placement.box)
    sheet = page_sheet(page, placement, job, notes.append)
    bitmap = rasterize(replace(sheet, width=width, height=height, box=(0, 0, width, height)), job)
    return scannable(bitmap, page, placement, job) if check_barcodes else bitmap


class _Reader:
    """Hands out a bitmap's rows in the sheet's bands, which are not the same as its own."""

    def __init__(self, bitmap: Bitmap, box: Box) -> None:
        self.box, self.samples = box, bitmap.samples
        self._bands = iter(bitmap.bands)
        self._rest: Dots = np.empty((0, 0, 0), np.uint8)

    def print_on(self, band: Dots, top: int) -> bool:
        """Adds its part of the band that begins at row `top`. Returns whether that was its last."""
        left, first, right, last = self.box
        row, end = max(first - top, 0), min(last - top, band.shape[1])
        while row < end:
            if not self._rest.shape[1]:
                self._rest = next(self._bands)
            rows, self._rest = self._rest[:, : end - row], self._rest[:, end - row :]
            part = band[:, row : row + rows.shape[1], left:right]
            np.maximum(part, rows, out=part)
            row += rows.shape[1]
        if finished := last <= top + len(band[0]):
            next(self._bands, None)  # Its last notes come when it is read to the end.
        return finished
