"""A magnified piece of the print, which shows its dots and the halos around them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Dots, Floats
from rip.base.errors import RipError
from rip.base.units import Length, length_mm
from rip.job import MM_PER_INCH, Job
from rip.optics.colorimetry import XYZ_WEIGHTS
from rip.optics.convolution import spread_light
from rip.prediction.sheet_view import SheetView
from rip.press.light import Press
from rip.press.spectra import any_opaque, light_spread, paper_spectrum, seen_xyz
from rip.tone.modelled import modelled_ramp

DEFAULT_SIDE_MM = 2.0

_PIXELS = 640  # Along a side.
_MOST_DOTS = 320  # Along a side. Past it, samples are too few to draw a dot.
_MOST_PARTS = 24
_MOST_HALO = 32  # Dots.
_STRIP_ROWS = 8
_SPREAD_BANDS = 8  # Of wavelengths that spread together. It is the slow step, and a blur.
_TINT_EDGES = 0.15  # The share of dots that differ from the next. Lettering has fewer.


@dataclass(frozen=True)
class Crop:
    centre_mm: tuple[float, float] | None = None
    """From the top left corner of the sheet, as its proof shows it. None: the picture's middle."""
    side_mm: float = DEFAULT_SIDE_MM
    anywhere: bool = False
    """Wherever the dots show best, in place of `centre_mm`."""


@dataclass(frozen=True)
class Detail:
    xyz: Floats
    size_mm: tuple[float, float]


def parse_crop(crop: str | Sequence[Length], job: Job) -> Crop:
    """Reads a crop that is given as "auto", "centre", "SIZE", "X,Y" or "X,Y,SIZE"."""
    if not job.screen.kind.dots:
        raise RipError(
            f"--crop: {job.device.name} halftones for itself, so its dots are unknown. "
            "Leave --crop out, or choose one of our screens."
        )
    if isinstance(crop, str) and crop == "auto":
        return default_crop(job)
    words = crop.split(",") if isinstance(crop, str) else list(crop)
    try:
        lengths = [] if words in (["centre"], ["center"]) else [length_mm(word) for word in words]
        if len(lengths) > 3:
            raise ValueError("it has too many lengths. Write X,Y or X,Y,SIZE or SIZE or auto.")
    except (ValueError, TypeError) as error:
        raise RipError(f"--crop: {error}") from None
    widest = _MOST_DOTS * MM_PER_INCH / max(job.dpi)
    side = lengths[-1] if len(lengths) % 2 else default_crop(job).side_mm
    if not 0 < side <= widest:
        raise RipError(
            f"--crop: a side of {side:g} mm cannot be magnified. Give one above 0, "
            f"up to {math.floor(widest * 10) / 10:g} mm."
        )
    return Crop((lengths[0], lengths[1]) if len(lengths) > 1 else None, side)


def default_crop(job: Job) -> Crop:
    """DEFAULT_SIDE_MM, or as near to it as shows from 24 to 160 dots."""
    pitch = MM_PER_INCH / max(job.dpi)
    return Crop(side_mm=min(max(DEFAULT_SIDE_MM, 24 * pitch), 160 * pitch), anywhere=True)


def crop_shape(job: Job, crop: Crop) -> tuple[int, int]:
    """The rows and width of the dots that `magnified` needs: the crop, and what surrounds it."""
    (across, down), (left, top) = _inner(job, crop), _border(job)
    return down + 2 * top, across + 2 * left


class Cutter:
    """Copies out rectangles of an area, which wraps round at its edges."""

    def __init__(self, inks: int, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> None:
        self._rows, self._columns = rows, columns
        self.dots = np.zeros((len(rows), inks, rows.shape[1], columns.shape[1]), np.uint8)
        """(rectangles, inks, rows, width)."""

    def add(self, band: Dots, top: int) -> None:
        which, row = np.nonzero((self._rows >= top) & (self._rows < top + band.shape[1]))
        cut = band[:, self._rows[which, row, None] - top, self._columns[which]]
        self.dots[which, :, row] = cut.swapaxes(0, 1)


def crop_cutter(job: Job, crop: Crop, view: SheetView) -> Cutter:
    """Gathers a crop's dots from a picture's box. One at its edge is moved inside."""
    box = view.box
    place = view.dot_at(*crop.centre_mm) if crop.centre_mm else None
    cells = []
    for axis, (length, inner) in enumerate(
        zip(crop_shape(job, crop)[::-1], _inner(job, crop), strict=True)
    ):
        size = box[axis + 2] - box[axis]
        centre = place[axis] - box[axis] if place else size / 2
        if not 0 <= centre <= size:
            left, top, right, bottom = view.box_mm()
            raise RipError(
                f"--crop: is outside the picture. Give X from {left:.1f} to {right:.1f} mm, "
                f"and Y from {top:.1f} to {bottom:.1f}."
            )
        start = max(min(round(centre - inner / 2), size - inner), 0) - (length - inner) // 2
        cells.append(np.arange(start, start + length)[None] % size)
    return Cutter(len(job.device.inks), cells[1], cells[0])


class CropFinder:
    """Keeps the piece of a passing picture that shows its dots best: a tint of middle lightness."""

    def __init__(self, job: Job, crop: Crop, size: tuple[int, int]) -> None:
        self._shape, self._size = crop_shape(job, crop), size
        self._sizes = np.array([[ink.drop_sizes] for ink in job.device.inks])
        self._ramps = [modelled_ramp(job, ink) for ink in range(len(job.device.inks))]
        contrasts = np.array([np.ptp(ramp.xyz[:, 1]) for ramp in self._ramps]) + 1e-9
        self._strengths = contrasts / contrasts.max()
        self._best = 0.0
        self.dots: Dots | None = None
        """None while the picture has shown nothing but paper and solids."""
        self._strip = np.empty((len(self._ramps), self._shape[0], size[0]), np.uint8)

    def add(self, band: Dots, top: int) -> None:
        rows, done = self._shape[0], 0
        while done < band.shape[1]:
            row = (top + done) % rows
            count = min(rows - row, band.shape[1] - done)
            self._strip[:, row : row + count] = band[:, done : done + count]
            done += count
            if row + count == rows:
                self._judge(top + done - rows / 2)

    def _judge(self, middle_row: float) -> None:
        width, count = self._shape[1], self._size[0] // self._shape[1]
        few = self._strip[:, ::5, : count * width]
        if not few.any():
            return
        pieces = few.reshape(*few.shape[:2], count, width)
        coverage = pieces.mean(axis=(1, 3), dtype=np.float32) / self._sizes
        edges = (pieces[..., 1:] != pieces[..., :-1]).mean(axis=(1, 3)).max(axis=0)
        paper = np.ones(count)  # The share of it that shows. A pale ink hides little of it.
        for ramp, strength, amounts in zip(self._ramps, self._strengths, coverage, strict=True):
            paper *= 1 - strength * np.interp(amounts, ramp.coverage, ramp.area)
        across = (np.arange(count) + 0.5) / count
        off_centre = np.hypot(across - 0.5, middle_row / self._size[1] - 0.5)
        scores = paper * (1 - paper) * np.minimum(edges / _TINT_EDGES, 1) * (1 - off_centre / 10)
        best = int(scores.argmax())
        if scores[best] > self._best:
            self._best = float(scores[best])
            self.dots = self._strip[..., best * width : (best + 1) * width].copy()


def magnified(job: Job, crop: Crop, dots: Dots, check: Callable[[], None] = lambda: None) -> Detail:
    """The convolution model point by point, on dots of `crop_shape`.

    `check` is called between the steps of the work, and can end it by raising.
    """
    inner = _inner(job, crop)
    press = _press(job, crop)
    tops = range(0, dots.shape[1] - 2 * press.margin[1], _STRIP_ROWS)
    pieces = []
    for top in tops:
        check()
        pieces.append(_strip(press, dots, top))
    strips, veils = zip(*pieces, strict=True)
    transmittance = np.concatenate(strips, axis=1)
    bare = paper_spectrum(job.paper)
    weights = XYZ_WEIGHTS * (bare - np.minimum(job.paper.glare, bare))[:, None]
    if len(transmittance) == 1:
        weights = weights.sum(axis=0, keepdims=True)
    width, rows = (cells * parts for cells, parts in zip(inner, press.parts, strict=True))
    top, left = (transmittance.shape[1] - rows) // 2, (transmittance.shape[2] - width) // 2
    shown = np.s_[..., top : top + rows, left : left + width]
    light = transmittance[shown].copy()
    if not job.paper.transparent:
        mtf, count = light_spread(job.paper), min(len(light), _SPREAD_BANDS)
        for band in np.array_split(np.arange(len(light)), count):
            check()
            together = slice(band[0], band[-1] + 1)
            entering = transmittance[together].mean(axis=0)
            light[together] *= spread_light(entering, mtf, pitch_mm=press.sample_mm)[shown]
    if any_opaque(job.device.inks):
        light += np.concatenate(veils, axis=1)[shown]
    xyz = np.tensordot(light, weights.astype(np.float32), axes=(0, 0))
    size_mm = (inner[0] * press.pitch_mm[0], inner[1] * press.pitch_mm[1])
    return Detail(xyz + seen_xyz(job.paper, np.zeros(1)), size_mm)


def _inner(job: Job, crop: Crop) -> tuple[int, int]:
    across, down = (max(1, round(crop.side_mm * dpi / MM_PER_INCH)) for dpi in job.dpi)
    return across, down


def _border(job: Job) -> tuple[int, int]:
    """The dots whose ink or shadow reaches the crop."""
    press = Press(job)
    left, top = (
        reach + 1 + min(math.ceil(job.paper.scatter_mm / pitch), _MOST_HALO)
        for reach, pitch in zip(press.margin, press.pitch_mm, strict=True)
    )
    return left, top


def _press(job: Job, crop: Crop) -> Press:
    across, down = (
        min(max(round(_PIXELS / cells), 3), _MOST_PARTS, max(3, 2 * _PIXELS // whole))
        for cells, whole in zip(_inner(job, crop), crop_shape(job, crop)[::-1], strict=True)
    )
    return Press(job, least_parts=(across, down))


def _strip(press: Press, dots: Dots, top: int) -> tuple[Floats, Floats]:
    """The (wavelengths, rows, width) transmittance and veil of a few rows of dots."""
    regions = press.regions(dots[None, :, top : top + _STRIP_ROWS + 2 * press.margin[1]])
    veil = regions.veil if any_opaque(press.inks) else regions.veil[:, :0]
    through, reflected = (
        np.tensordot(spectra.astype(np.float32), regions.areas[:, 0], axes=(0, 0))
        for spectra in (regions.spectra, veil)
    )
    return through, reflected
