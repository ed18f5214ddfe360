"""A picture's rows as coverage, where the place of a pixel matters as well as its colour.

Type is told from the photographs on its page. Under opaque inks, the stock stays bare where the
picture is transparent, and an underbase is laid where it is not.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Coverage, Floats, Pixels, to_16_bits
from rip.colorimetry.lightness import srgb_encode
from rip.job import Job
from rip.press.spectra import any_opaque, on_underbase
from rip.raster.sheet import Picture
from rip.separation.inksets.kinds import has_tonal_underbase, white_beneath
from rip.separation.source_plates import spot_separator
from rip.tone.curve import ink_curve
from rip.tone.table import solid_coverage

OpenSeparator: TypeAlias = Callable[[Job, Picture], Callable[[Pixels], Coverage]]

_LEVELS = np.linspace(0, 1, 257)
_NEARLY_OPAQUE = 0.9


def ink_set_rows(
    job: Job, picture: Picture, open_separator: OpenSeparator
) -> Callable[[int, int], Coverage]:
    """The coverage of each ink. Where some are opaque, it includes the picture's spot colours.

    Where colours lie on white and the picture has an alpha, that follows as one more plane. The
    inks are then multiplied by it, until `rip.separation.inksets.translucency` has screened it.
    """
    inks = job.device.inks
    is_tonal = has_tonal_underbase(job)
    mixed = job if is_tonal else on_underbase(job)
    places = [inks.index(ink) for ink in mixed.device.inks]
    separate = _sparing_photographs(mixed, picture, open_separator)
    if not any_opaque(inks):
        return lambda first, last: separate(picture.rows(first, last), first)
    bases = [index for index, ink in enumerate(inks) if ink.underbase]
    solids = to_16_bits(np.array([solid_coverage(job, ink) for ink in bases]))[:, None]
    has_plane = picture.alpha is not None and white_beneath(job) is not None
    fade = _scaled if bases or has_plane else _tone_fader(job)
    stock_code = None if is_tonal or not (has_plane and bases) else _stock_beyond_black(job)
    spot_separators = [_spot_separator(job, spot.ink) for spot in picture.spots]
    # A negative has turned the white that the picture was flattened on into black.
    on_zero = (picture.space == "cmyk") != job.layout.negative

    def rows(first: int, last: int) -> Coverage:
        pixels, alpha = picture.rows(first, last), _opacity(picture, first, last)
        if alpha is not None:
            pixels = _unflattened(pixels, alpha, on_zero)
            if stock_code and picture.space != "cmyk":
                alpha = _without_shadows(alpha, pixels, stock_code)
        coverage = np.full((len(inks) + has_plane, *pixels.shape[:2]), SOLID, np.uint16)
        coverage[places] = separate(pixels, first)
        if not is_tonal:
            coverage[bases] = solids[..., None]
        if picture.spots:
            plates = [spot.rows(first, last)[..., 0] for spot in picture.spots]
            # Beneath a spot colour the picture is blank, which is not the same as white.
            blank = _is_blank(pixels, picture, on_zero) & np.any(plates, axis=0)
            coverage[: len(inks), blank] = 0
            if alpha is not None:
                # A spot channel prints even where the picture beside it is transparent.
                alpha = np.where((alpha == 0) & np.any(plates, axis=0), np.float32(1), alpha)
                plates = [_unflattened(each[..., None], alpha, True)[..., 0] for each in plates]
            for spot, plate, spot_coverage in zip(
                picture.spots, plates, spot_separators, strict=True
            ):
                coverage[spot.ink] = np.maximum(coverage[spot.ink], spot_coverage(plate))
                if spot.ink not in bases:
                    coverage[bases] = np.where(plate > 0, solids[..., None], coverage[bases])
        return coverage if alpha is None else fade(coverage, alpha)

    return rows


def _stock_beyond_black(job: Job) -> float | None:
    """The stock's grey, from 0 to 1, if no ink on the underbase is as dark."""
    from rip.separation.inksets.layers import layered_model  # Late, as few jobs need a model.

    if job.tone.mode == "none":
        return None
    inks = job.device.inks
    solids = np.maximum(np.eye(len(inks)), [ink.underbase for ink in inks])
    stock, *printed = layered_model(job).xyz(np.vstack([np.zeros(len(inks)), solids]))[:, 1]
    return float(srgb_encode(stock)) if stock < min(printed) else None


def _without_shadows(alpha: Floats, pixels: Pixels, stock_code: float) -> Floats:
    """Half-transparent colours that are darker than the stock fade out, as ink would lighten it."""
    shows = _shares(pixels[..., :3].max(axis=-1)) / stock_code
    opaque = (alpha - _NEARLY_OPAQUE) / (1 - _NEARLY_OPAQUE)
    faded: Floats = alpha * np.maximum(2 * shows - 1, opaque).clip(0, 1)
    return faded


def _spot_separator(job: Job, ink: int) -> Callable[[Pixels], Coverage]:
    """A colour's tints are those that it prints on the underbase."""
    own = job.device.inks[ink]
    beneath = job if own.underbase else on_underbase(job)
    return spot_separator(beneath, beneath.device.inks.index(own))


def _is_blank(pixels: Pixels, picture: Picture, on_zero: bool) -> NDArray[np.bool_]:
    colours = pixels if picture.space == "cmyk" else pixels[..., :3]
    return np.asarray(~(colours if on_zero else ~colours).any(axis=-1))


def _shares(codes: Pixels) -> Floats:
    return codes / np.float32(np.iinfo(codes.dtype).max)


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
    return None if codes.min() == np.iinfo(codes.dtype).max else _shares(codes)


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
