"""Bands of pure black and white, which become dots without a table or a screen."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rip.base.arrays import Coverage, Dots, Pixels, band_rows
from rip.job import Job
from rip.raster.sheet import Sheet
from rip.separation.inksets.kinds import is_ink_set
from rip.source.view import pixel_words

_COLOUR_BITS = np.uint32(0xFFFFFF)


class Extremes(NamedTuple):
    """What white and black become: (inks, 2) each."""

    coverage: Coverage
    dots: Dots


def may_be_black_and_white(sheet: Sheet, job: Job) -> bool:
    """Whether it is text or line art at the dots' resolution, with each dot inked by itself."""
    picture, (left, top, right, bottom) = sheet.picture, sheet.box
    return (
        (picture.document or picture.bilevel)
        and (picture.width, picture.height, picture.window) == (right - left, bottom - top, None)
        and picture.space != "cmyk"
        and not (picture.alpha or picture.spots or job.inks.trap_mm or job.inks.choke_mm)
        and not is_ink_set(job)
    )


def sorted_bands(sheet: Sheet, job: Job) -> Iterator[tuple[Pixels, Dots | None]]:
    """Each band's pixels and, if they are all black or white, a 1 for each black one.

    The ones and zeros are as wide as the sheet.
    """
    picture, left = sheet.picture, sheet.box[0]
    step = band_rows(len(job.device.inks), picture.width)
    for top in range(0, picture.height, step):
        pixels = picture.rows(top, min(top + step, picture.height))
        black = np.empty((len(pixels), sheet.width), np.uint8)
        black[:, :left] = black[:, left + picture.width :] = 0
        yield pixels, black if _find_black(pixels, black[:, left : left + picture.width]) else None


def as_dots(black: Dots, extremes: Extremes, columns: slice) -> Dots:
    """`columns` are those that the picture fills. The others stay bare."""
    if extremes.dots.tolist() == [[0, 1]]:
        return black[None]
    dots = np.zeros((len(extremes.dots), *black.shape), np.uint8)
    for plane, (on_white, on_black) in zip(dots, extremes.dots, strict=True):
        if on_white:
            plane[:, columns] = (black[:, columns] ^ 1) * on_white
        if on_black:
            plane += black * on_black
    return dots


def _find_black(pixels: Pixels, black: Dots) -> bool:
    if pixels.itemsize > 1 or pixels.shape[2] == 3:
        return False
    if pixels.shape[2] == 1:
        return bool(np.add(pixels[..., 0], np.uint8(1), out=black).max() <= 1)  # 255 wraps to 0.
    words = pixel_words(pixels) + np.uint32(1)
    words &= _COLOUR_BITS
    np.copyto(black, words, casting="unsafe")
    return bool(words.max() <= 1)
