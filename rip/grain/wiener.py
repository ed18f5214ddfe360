"""The Wiener spectrum of an image: its noise power by frequency."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rip.base.arrays import Floats
from rip.grain.eye import READING_DISTANCE_MM, distance_scale

Resolution: TypeAlias = float | tuple[float, float]

_MM_PER_INCH = 25.4
_RING_PER_MM = 0.1
_TAPER_MM = 1.5
_PIECE_MM = 40.0
_MOST_SPANS = 4


def wiener_spectrum(
    image: ArrayLike, *, dpi: Resolution, viewing_distance_mm: float = READING_DISTANCE_MM
) -> tuple[Floats, Floats]:
    """Frequencies in cycles/mm, and the power at each in (the image's unit times um) squared.

    `image` is (rows, width), or (n, rows, width) for pieces of one tint. `dpi` is one number, or
    x and y. The power is the mean over a ring of directions, and white noise of deviation s on
    pixels u apart has (s u)^2 at every frequency. The last ring holds all above half the sampling
    rate. An even slope, as from uneven lighting, is left out. The distance sets the rings' width.

    >>> noise = np.random.default_rng(0).normal(0, 0.1, (1024, 1024))
    >>> frequency, power = wiener_spectrum(noise, dpi=254)
    >>> round(float(np.sqrt(power[frequency > 2].mean())), 1)
    10.0
    """
    values = np.asarray(image)
    if values.ndim not in (2, 3) or not values.size:
        raise ValueError(f"the image has shape {values.shape}, and must have rows and columns")
    if values.ndim == 3 and values.shape[-1] <= 4 < len(values):
        raise ValueError(f"the image has shape {values.shape}, and must have one channel")
    pitch_mm = pixel_pitch_mm(dpi)
    scale = distance_scale(viewing_distance_mm)
    pieces = list(_pieces(values.reshape(-1, *values.shape[-2:]), pitch_mm, _PIECE_MM * scale))
    power = sum(periodogram(piece, pitch_mm, _TAPER_MM * scale) for piece in pieces)
    ring, share, frequency = _rings(pieces[0].shape, pitch_mm, _RING_PER_MM / scale)
    means = np.bincount(ring, np.ravel(power * share), minlength=len(frequency) + 1)[1:]
    return frequency, means * (1e6 * pitch_mm[0] * pitch_mm[1] / len(pieces))


def pixel_pitch_mm(dpi: Resolution) -> tuple[float, float]:
    """The distance from row to row, and that from column to column."""
    x_dpi, y_dpi = np.broadcast_to(np.asarray(dpi, float), 2).tolist()
    if not (0 < x_dpi < math.inf and 0 < y_dpi < math.inf):
        raise ValueError(f"dpi is {dpi}, and must be above 0")
    return _MM_PER_INCH / y_dpi, _MM_PER_INCH / x_dpi


def periodogram(
    piece: Floats, pitch_mm: tuple[float, float], taper_mm: float = _TAPER_MM
) -> Floats:
    """Power on the grid of `numpy.fft.rfft2`. White noise has its variance in every bin.

    The edges are faded, or the cut through a periodic screen would pass for coarse noise.
    """
    down, across = (
        _taper(size, taper_mm / pitch) for size, pitch in zip(piece.shape, pitch_mm, strict=True)
    )
    window = np.outer(down, across)
    values = piece.astype(np.float32) - np.float32(piece.flat[0])
    values -= down @ values @ across / window.sum()
    y, x = (np.arange(size, dtype=np.float32) - (size - 1) / 2 for size in piece.shape)
    values -= x * (down @ values @ (across * x) / max(down.sum() * (across @ x**2), 1e-9))
    values -= y[:, None] * ((down * y) @ values @ across / max(across.sum() * (down @ y**2), 1e-9))
    power: Floats = np.square(np.abs(np.fft.rfft2(values * window))) / np.square(window).sum()
    return power


def bin_frequencies(shape: tuple[int, ...], pitch_mm: tuple[float, float]) -> tuple[Floats, Floats]:
    """For each bin of a periodogram: its cycles/mm, and how many bins of the whole plane it is."""
    down, across = np.fft.fftfreq(shape[0], pitch_mm[0]), np.fft.rfftfreq(shape[1], pitch_mm[1])
    columns = np.arange(len(across))
    twins = np.where((columns == 0) | (2 * columns == shape[1]), 1.0, 2.0)
    frequency = np.hypot(down[:, None], across)
    return frequency, np.broadcast_to(twins, frequency.shape)


def sample_spans(size: int, longest: int) -> list[slice]:
    """Equal spans that cover a side of an image, or a few that are spread evenly over a long one.

    >>> [(span.start, span.stop) for span in sample_spans(600, 512)]
    [(0, 300), (300, 600)]
    """
    count = min(math.ceil(size / longest), _MOST_SPANS)
    length = min(size // count, longest)
    starts = [(2 * n + 1) * size // (2 * count) - length // 2 for n in range(count)]
    return [slice(start, start + length) for start in starts]


def _taper(size: int, length: float) -> NDArray[np.float32]:
    inside = np.minimum(np.arange(size), np.arange(size)[::-1]) + 0.5
    rise = np.minimum(inside / min(length, size / 3), 1)
    return np.square(np.sin(np.pi / 2 * rise)).astype(np.float32)


def _pieces(stack: Floats, pitch_mm: tuple[float, float], most_mm: float) -> Iterator[Floats]:
    """Equal parts that cover each image, but for a few rows and columns."""
    rows, width = (
        size // math.ceil(size / max(most_mm / pitch, 256))
        for size, pitch in zip(stack.shape[1:], pitch_mm, strict=True)
    )
    for image in stack:
        for top in range(0, image.shape[0] - rows + 1, rows):
            for left in range(0, image.shape[1] - width + 1, width):
                yield image[top : top + rows, left : left + width]


@lru_cache(maxsize=4)
def _rings(
    shape: tuple[int, int], pitch_mm: tuple[float, float], width: float
) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Each bin's ring (0 for none), its share of that ring, and the frequency of rings 1 on."""
    frequency, twins = bin_frequencies(shape, pitch_mm)
    # The slope and the taper have emptied the bins next to the mean.
    usable = frequency > 1.5 / max(shape[0] * pitch_mm[0], shape[1] * pitch_mm[1])
    band = np.rint(np.minimum(frequency, 0.5 / max(pitch_mm)) / width).astype(np.intp) + 1
    band = np.where(usable, band, 0).ravel()
    totals = np.bincount(band, twins.ravel())
    filled = np.flatnonzero(totals)
    ring = (np.cumsum(totals > 0) - 1)[band]
    return ring, twins / totals[band].reshape(twins.shape), (filled[1:] - 1) * width
