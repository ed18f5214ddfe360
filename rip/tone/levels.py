"""Input black and white points, found from the histogram of one picture or of a set."""

from collections.abc import Iterable

import numpy as np

from rip.base.arrays import Floats, Pixels
from rip.colorimetry.lightness import srgb_encode
from rip.colorimetry.primaries import codes_to_xyz
from rip.raster.sheet import Picture, Sheet

# The share of the pixels at each end that counts as noise, not as the picture.
CLIPPED_SHARE = 0.001
# A narrower range is a flat tint or a blank page, which stretching would turn into noise.
_NARROWEST_RANGE = 16
_BAND_ROWS = 128
_MOST_SAMPLES = 1_000_000


def find_levels(sheets: Iterable[Sheet]) -> tuple[float, float]:
    """The codes, 0 to 255, between which the pictures lie. Each picture counts equally."""
    shares = sum((_histogram(sheet.picture) for sheet in sheets), np.zeros(256))
    tail = CLIPPED_SHARE * shares.sum()
    black = int(np.argmax(shares.cumsum() > tail))
    white = 255 - int(np.argmax(shares[::-1].cumsum() > tail))
    return (float(black), float(white)) if white - black >= _NARROWEST_RANGE else (0.0, 255.0)


def _histogram(picture: Picture) -> Floats:
    left, top, right, bottom = picture.window or (0, 0, picture.width, picture.height)
    step = max(1, round(((right - left) * (bottom - top) / _MOST_SAMPLES) ** 0.5))
    columns = slice(int(left), int(np.ceil(right)), step)
    last = min(int(np.ceil(bottom)), picture.height)
    counts = np.zeros(256)
    for row in range(int(top), last, _BAND_ROWS):
        pixels = picture.rows(row, min(row + _BAND_ROWS, last))[::step, columns]
        codes = np.rint(255 * _grey_codes(pixels, picture)).astype(np.uint8)
        counts += np.bincount(codes.ravel(), minlength=256)
    return np.asarray(counts / max(counts.sum(), 1))


def _grey_codes(pixels: Pixels, picture: Picture) -> Floats:
    values, space = pixels / np.iinfo(pixels.dtype).max, picture.space
    if space == "grey":
        return values[..., 0]
    rgb = (1 - values[..., :3]) * (1 - values[..., 3:]) if space == "cmyk" else values[..., :3]
    return srgb_encode(codes_to_xyz(rgb, picture.primaries)[..., 1])
