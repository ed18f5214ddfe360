"""A picture's rows as coverage, where the place of a pixel matters as well as its colour.

Type is told from the photographs on its page. Under opaque inks, the stock stays bare where the
picture is transparent, and an underbase is laid where it is not.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import SOLID, Coverage, Floats, Pixels, to_16_bits
from rip.job import Job
from rip.press.spectra import any_opaque, on_underbase
from rip.raster.sheet import Picture
from rip.tone.curve import ink_curve
from rip.tone.table import solid_coverage

OpenSeparator: TypeAlias = Callable[[Job, Picture], Callable[[Pixels], Coverage]]

_LEVELS = np.linspace(0, 1, 257)


def ink_set_rows(
    job: Job, picture: Picture, open_separator: OpenSeparator
) -> Callable[[int, int], Coverage]:
    """The colours are separated as they lie on the underbase, if there is one."""
    inks = job.device.inks
    bases = [index for index, ink in enumerate(inks) if ink.underbase]
    colours = [index for index, ink in enumerate(inks) if not ink.underbase]
    separate = _sparing_photographs(on_underbase(job), picture, open_separator)
    if not any_opaque(inks):
        return lambda first, last: separate(picture.rows(first, last), first)
    fade = _scaled if bases else _tone_fader(job)
    given = {spot.ink for spot in picture.spots}  # A source may bring its own underbase.
    # A negative has turned the white that the picture was flattened on into black.
    on_zero = (picture.space == "cmyk") != job.layout.negative

    def rows(first: int, last: int) -> Coverage:
        pixels, alpha = picture.rows(first, last), _opacity(picture, first, last)
        coverage = np.empty((len(inks), *pixels.shape[:2]), np.uint16)
        if colours and alpha is None:
            coverage[colours] = separate(pixels, first)
        elif colours and alpha is not None:
            coverage[colours] = fade(separate(_unflattened(pixels, alpha, on_zero), first), alpha)
        for ink in bases:
            solid = 0 if ink in given else SOLID * solid_coverage(job, ink)
            coverage[ink] = np.rint(solid if alpha is None else solid * alpha)
        return coverage

    return rows


def _sparing_photographs(
    job: Job, picture: Picture, open_separator: OpenSeparator
) -> Callable[[Pixels, int], Coverage]:
    """Separates rows, given the number of the first. A document's photographs are not its type."""
    photograph = replace(picture, document=False)
    if picture.photographs is None and picture.space != "grey":
        picture = photograph  # They could be anywhere.
    boxes = picture.photographs or ()
    as_page = open_separator(job, picture)
    as_photograph = open_separator(job, photograph) if boxes else as_page

    def separate(pixels: Pixels, first: int) -> Coverage:
        coverage = as_page(pixels)
        for box in boxes:
            left, top, right, bottom = np.subtract(box, (0, first, 0, first)).clip(0).astype(int)
            if (part := pixels[top:bottom, left:right]).size:
                coverage[:, top:bottom, left:right] = as_photograph(part)
        return coverage

    return separate


def _opacity(picture: Picture, first: int, last: int) -> Floats | None:
    """(rows, width) from 0 to 1, or None where all of it is opaque."""
    if picture.alpha is None:
        return None
    codes = picture.alpha(first, last)[..., 0]
    top = np.iinfo(codes.dtype).max
    return None if codes.min() == top else codes / np.float32(top)


def _unflattened(pixels: Pixels, alpha: Floats, on_zero: bool) -> Pixels:
    """The colours from before they were flattened, on the top code or else on zero."""
    partly = np.nonzero((alpha > 0) & (alpha < 1))
    top = int(np.iinfo(pixels.dtype).max)
    ground = 0 if on_zero else top
    straight = pixels.copy()
    values = ground + (pixels[partly].astype(np.float32) - ground) / alpha[partly][:, None]
    straight[partly] = np.rint(values.clip(0, top))
    return straight


def _scaled(coverage: Coverage, alpha: Floats) -> Coverage:
    """Colours thin out just as their underbase does."""
    return (coverage * alpha + 0.5).astype(np.uint16)


def _tone_fader(job: Job) -> Callable[[Coverage, Floats], Coverage]:
    """Half the alpha prints half the tone, which dot gain makes much less than half the dots."""
    if job.tone.mode == "none" or not (job.screen.kind.tints and job.screen.kind.dots):
        return _scaled

    def faded(coverage: Coverage, alpha: Floats) -> Coverage:
        partly = np.nonzero((alpha > 0) & (alpha < 1))
        coverage *= alpha > 0
        for ink, plane in enumerate(coverage if len(partly[0]) else ()):
            curve = ink_curve(job, ink)
            depth = np.interp(_LEVELS, curve.coverage, curve.depth) + _LEVELS
            wanted = np.interp(plane[partly] / SOLID, _LEVELS, depth) * alpha[partly]
            plane[partly] = to_16_bits(np.interp(wanted, depth, _LEVELS))
        return coverage

    return faded
