"""All that a prediction needs of one page, taken from its bands in bounded memory.

The page is averaged into blocks, which make its picture. Tiles of its dots are kept for the full
model to run on, and one crop for magnifying.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Dots, Floats
from rip.job import Job
from rip.prediction.detail import Crop, CropFinder, Cutter, crop_cutter, default_crop
from rip.prediction.sheet_view import sheet_view
from rip.press.light import Light, Press
from rip.raster.sheet import Bitmap
from rip.screen.printed_tints import pattern_dots, screening_marks
from rip.separation.inksets.kinds import white_beneath
from rip.separation.inksets.register import misregistration

_PROOF_PIXELS = 750_000
_FEWEST_DOTS = 4  # To a block's side, or single dots would show as tone.
_LONGEST_SIDE = 8000  # Blocks.
_ROWS_AT_ONCE = 32
_MOST_SAMPLES = 2_500_000  # For one ink. With more inks, each sample costs more.
_FEWEST_TILES = 96
_WHOLE_SIDE = 128  # A side this short is one tile, which repeats.
_COARSE, _RIM_PARTS = 0.6, 6  # A cell over kp, and the samples each way that a larger one gets.
# A block has few dots, so inks also meet more often than expected by chance alone.
_FEW_DOTS, _BY_CHANCE = 0.005, 0.12
_GOLDEN = (math.sqrt(5) - 1) / 2


def page_pixels(index: int) -> int:
    """How many blocks to keep of a job's page. After the first, they only make a thumbnail."""
    return _PROOF_PIXELS // 6 if index else _PROOF_PIXELS


class Survey:
    """Filled in as the bands of `bitmap` are read. It covers the picture's box, not the margins."""

    def __init__(
        self, job: Job, page: Bitmap, *, pixels: int, crop: Crop | None = None, dots: bool = True
    ) -> None:
        """Without `dots` it keeps the blocks alone, which is enough for a preview."""
        self.name = page.name
        self.view = sheet_view(job, (page.width, page.height), page.box, page.degrees)
        left, top, right, bottom = page.box
        self.size = (right - left, bottom - top)
        self.blocks = Blocks(job, *self.size, block_size(job, *self.view.sheet, pixels))
        self.tiles: Tiles | None = None
        self._page = page
        self._out_of_register = misregistration(job)
        self._takers: list[Blocks | Cutter | CropFinder] = [self.blocks]
        self._finder: CropFinder | None = None
        if dots and job.screen.kind.dots:
            crop = crop or default_crop(job)
            self.tiles = Tiles(job, *self.size)
            self._crop = crop_cutter(job, crop, self.view)
            self._takers += [self.tiles.cutter, self._crop]
            if crop.anywhere:
                self._finder = CropFinder(job, crop, self.size)
                self._takers.append(self._finder)

    def crop_dots(self) -> Dots:
        """The dots to magnify, of `crop_shape`."""
        found = self._finder.dots if self._finder else None
        return self._crop.dots[0] if found is None else found

    def bitmap(self) -> Bitmap:
        """The page, whose bands now pass through the survey."""
        return replace(self._page, bands=self._bands())

    def finish(self) -> None:
        """Reads the page, where no one else will."""
        for _ in self._bands():
            pass

    def asked_coverage(self) -> Floats:
        """(inks, rows, columns) samples of the coverage from before the screen."""
        return np.concatenate(self._page.samples, axis=1) / SOLID

    def _bands(self) -> Iterator[Dots]:
        left, top, right, bottom = self.view.box
        bands, self._page = self._page.bands, replace(self._page, bands=())  # Frees the source.
        row = 0
        for band in bands:
            inside = band[:, max(top - row, 0) : max(bottom - row, 0), left:right]
            if inside.size:
                inside = self._out_of_register(inside)
                for taker in self._takers:
                    taker.add(inside, max(row - top, 0))
            row += band.shape[1]
            yield band


def block_size(job: Job, width: int, height: int, pixels: int) -> tuple[int, int]:
    """Dots to a block, across and down, for about so many pixels and no trace of the screen."""
    inches = (width / job.dpi[0], height / job.dpi[1])
    side = max(math.sqrt(math.prod(inches) / pixels), max(inches) / _LONGEST_SIDE)
    across, down = (
        max(math.ceil(side * dpi), round(period), _FEWEST_DOTS)
        for dpi, period in zip(job.dpi, pattern_dots(job), strict=True)
    )
    return across, down


class Blocks:
    """Each ink's coverage and screening marks. A smooth kernel, three blocks wide, avoids moire."""

    def __init__(self, job: Job, width: int, height: int, block: tuple[int, int]) -> None:
        self.block, self._width = block, width
        self._has_dots = job.screen.kind.dots
        self._sizes = [ink.drop_sizes if self._has_dots else 255 for ink in job.device.inks]
        columns, rows = math.ceil(width / block[0]), math.ceil(height / block[1])
        self._across, self._down = _kernel(block[0]), _kernel(block[1])
        self._sums = np.zeros((2, len(self._sizes), rows + 2, columns), np.float32)
        self._white = white_beneath(job)
        self._overlaps = np.zeros((3 * (self._white is not None), rows + 2, columns), np.float32)
        self._row_weights = np.zeros(rows + 2, np.float32)
        self._drops = np.zeros(len(self._sizes))
        self._cells = width * height
        self._last_row: Dots | None = None

    def add(self, band: Dots, top: int) -> None:
        for start in range(0, band.shape[1], _ROWS_AT_ONCE):
            self._add(band[:, start : start + _ROWS_AT_ONCE], top + start)

    def mean_coverage(self) -> Floats:
        """Each ink's coverage over the whole area, by an exact count."""
        return self._drops / self._sizes / self._cells

    def coverage(self, ink: int) -> Floats:
        """(rows, columns), from 0 to 1."""
        return np.minimum(self._means(self._sums[0, ink]) / self._sizes[ink], 1)

    def marks(self, ink: int) -> Floats:
        return self._means(self._sums[1, ink])

    def printed_share(self) -> Floats | None:
        """Where colours lie on white: the share of each block within which all its ink lies.

        It is 1 where they meet by chance, and less where they keep together, as in a glow. Inks
        that are unrelated within a share m meet 1 / m times as often as they would in the block.
        """
        if self._white is None:
            return None
        white, colour, both = map(self._means, self._overlaps)
        together = np.maximum(1 - (white * colour + _FEW_DOTS) / (both + _FEW_DOTS), 0)
        share: Floats = 1 - together * np.clip(together / _BY_CHANCE - 1, 0, 1)
        return share

    def _add(self, dots: Dots, top: int) -> None:
        count = dots.shape[1]
        block, place = np.divmod(np.arange(top, top + count), self.block[1])
        touched = slice(block[0], block[-1] + 3)
        weights = np.zeros((touched.stop - touched.start, count), np.float32)
        reached = block[:, None] - block[0] + np.arange(3)
        weights[reached, np.arange(count)[:, None]] = self._down[place]
        self._row_weights[touched] += weights.sum(axis=1)
        # Each cell is compared with those above and to its left, which have already arrived.
        bordered = np.empty((len(dots), count + 1, self._width + 1), np.uint8)
        bordered[:, 1:, 1:] = dots
        bordered[:, :1, 1:] = dots[:, :1] if self._last_row is None else self._last_row
        bordered[:, :, 0] = bordered[:, :, 1]
        self._last_row = dots[:, -1:].copy()
        if self._white is not None:
            white, colour = dots[self._white] > 0, np.delete(dots, self._white, 0).any(axis=0)
            for sums, cells in zip(self._overlaps, (white, colour, white & colour), strict=True):
                sums[touched] += self._narrowed(weights @ cells.astype(np.float32))
        for ink, sizes in enumerate(self._sizes):
            plane = bordered[ink]
            if not plane.any():
                continue
            if not self._has_dots:  # They are amounts, which the printer halftones.
                self._drops[ink] += dots[ink].sum(dtype=np.int64)
                amounts = dots[ink].astype(np.float32)
                self._sums[0, ink, touched] += self._narrowed(weights @ amounts)
                continue
            self._drops[ink] += sum(np.count_nonzero(dots[ink] > size) for size in range(sizes))
            marks = screening_marks(plane, sizes)
            for sums, values in zip(self._sums[:, ink], (plane[1:, 1:], marks), strict=True):
                sums[touched] += self._narrowed(weights @ values.astype(np.float32))

    def _narrowed(self, rows: Floats) -> Floats:
        columns = self._sums.shape[-1]
        padded = np.zeros((len(rows), (columns + 2) * self.block[0]), np.float32)
        padded[:, self.block[0] : self.block[0] + self._width] = rows
        taps = (padded.reshape(-1, self.block[0]) @ self._across).reshape(len(rows), -1, 3)
        sums: Floats = taps[:, 2:, 0] + taps[:, 1:-1, 1] + taps[:, :-2, 2]
        return sums

    def _means(self, sums: Floats) -> Floats:
        column_weights = self._narrowed(np.ones((1, self._width), np.float32))
        return sums[1:-1] / (self._row_weights[1:-1, None] * column_weights)


def _kernel(side: int) -> NDArray[np.float32]:
    """(side, 3): a quadratic B-spline's weights on the block before, a cell's own, and the next."""
    place = (np.arange(side, dtype=np.float32) + 0.5) / side
    before, after = (1 - place) ** 2 / 2, place**2 / 2
    return np.stack([before, 1 - before - after, after], axis=1).astype(np.float32)


@dataclass(frozen=True)
class Side:
    """One direction of each tile."""

    cells: NDArray[np.intp]
    """(tiles, length): where its cells lie in the area."""
    weights: Floats
    """(tiles, length). Those of all the possible tiles sum to 1 on every cell."""


class Tiles:
    """Overlapping tiles that cover a small area, or an even sample of those on a large one."""

    def __init__(self, job: Job, width: int, height: int) -> None:
        press = Press(job)
        spread_mm = job.paper.scatter_mm * press.scatters
        # Weights that fall off over three times kp leave the spread of light undisturbed.
        tapers = [8 * min(max(round(3 * spread_mm / pitch / 8), 2), 8) for pitch in press.pitch_mm]
        counts = [_tile_count(*side) for side in zip((width, height), tapers, strict=True)]
        tile_cells = 16 * math.prod(tapers) * math.sqrt(len(job.device.inks))
        # A small area has time for more samples to a dot.
        spare = min(max(int(math.sqrt(_MOST_SAMPLES / math.prod(counts) / tile_cells)), 1), 4)
        # Where light spreads less than a cell, the shape of each dot's rim decides the tone.
        if press.scatters and not press.square and max(press.pitch_mm) > _COARSE * spread_mm:
            spare = _RIM_PARTS
        self.press = press = Press(job, least_parts=(spare, spare))
        most = max(_FEWEST_TILES, int(_MOST_SAMPLES / tile_cells / math.prod(press.parts)))
        across, down = _spread_over(counts[0], counts[1], most)
        self.across = _side(width, tapers[0], across)
        self.down = _side(height, tapers[1], down)
        self.cutter = Cutter(
            len(job.device.inks),
            _widened(self.down.cells, press.margin[1], height),
            _widened(self.across.cells, press.margin[0], width),
        )

    def light(self) -> Light:
        weights = self.down.weights[:, :, None] * self.across.weights[:, None]
        return self.press.light(self.cutter.dots, weights)


def _tile_count(size: int, taper: int) -> int:
    return 1 if size <= max(_WHOLE_SIDE, 4 * taper) else math.ceil(size / (3 * taper))


def _spread_over(columns: int, rows: int, most: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Every place on a grid, or `most` on a golden lattice, which no layout's period can follow."""
    if columns * rows <= most:
        across, down = np.divmod(np.arange(columns * rows), rows)
        return across, down
    order = np.arange(most) + 0.5
    even, golden = order / most, order * _GOLDEN % 1
    x, y = (even, golden) if columns > rows else (golden, even)
    return (x * columns).astype(np.intp), (y * rows).astype(np.intp)


def _side(size: int, taper: int, places: NDArray[np.intp]) -> Side:
    count = _tile_count(size, taper)
    if count == 1:
        cells = np.tile(np.arange(size), (len(places), 1))
        return Side(cells, np.ones(cells.shape, np.float32))
    step = size / count
    centres = (places[:, None] + 0.5) * step
    cells = np.rint(centres).astype(np.intp) + np.arange(-2 * taper, 2 * taper)
    rise = np.clip((step / 2 - np.abs(cells + 0.5 - centres)) / taper + 0.5, 0, 1)
    return Side(cells % size, (np.sin(np.pi / 2 * rise) ** 2).astype(np.float32))


def _widened(cells: NDArray[np.intp], margin: int, size: int) -> NDArray[np.intp]:
    return (cells[:, :1] + np.arange(-margin, cells.shape[1] + margin)) % size
