"""`--inks auto:N`: the few inks whose mixtures come nearest to a job's pictures."""

from collections.abc import Iterable

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50, srgb_decode, srgb_encode, srgb_to_xyz
from rip.colorimetry.primaries import Primaries, rgb_to_srgb
from rip.job import Job
from rip.press.spectra import on_underbase, paper_xyz
from rip.profile.ink import Ink
from rip.profile.paper import Paper
from rip.raster.sheet import Picture, Sheet
from rip.separation.inksets.kinds import own_lab
from rip.separation.inksets.layers import layered_xyz
from rip.separation.inksets.mixing import look

_SAMPLES = 40_000  # Of each picture.
_BINS = 12  # Along each of red, green and blue.
_MOST_COLOURS = 160
_AREA_STEPS = {1: 33, 2: 15, 3: 9, 4: 6}
_SETS_KEPT = 8  # From three inks on, only the best smaller sets are tried with another.
_BAND_ROWS = 128


def with_chosen_inks(job: Job, sheets: Iterable[Sheet]) -> Job:
    """The job with the best of its candidates, lightest first, after any underbase."""
    colours, weights = _palette(sheets)
    candidates, paper = job.inks.candidates, on_underbase(job).paper
    bases = tuple(ink for ink in job.device.inks if ink.underbase)

    def in_order(chosen: frozenset[int]) -> list[Ink]:
        return sorted((candidates[index] for index in sorted(chosen)), key=lambda i: -own_lab(i)[0])

    kept: list[frozenset[int]] = [frozenset()]
    for size in range(1, len(job.device.inks) - len(bases) + 1):
        others = range(len(candidates))
        sets = {some | {index} for some in kept for index in others if index not in some}
        scores = {some: _miss(in_order(some), paper, colours, weights) for some in sets}
        ranked = sorted(sets, key=lambda some: (round(scores[some], 6), sorted(some)))
        kept = ranked if size == 1 else ranked[:_SETS_KEPT]
    device = replace(job.device, inks=(*bases, *in_order(kept[0])))
    return replace(job, device=device, inks=replace(job.inks, candidates=()))


def _miss(inks: list[Ink], paper: Paper, colours: Floats, weights: Floats) -> float:
    """The weighted root mean square distance from each colour to the nearest mixture."""
    steps = np.linspace(0, 1, _AREA_STEPS[len(inks)])
    areas = np.stack(np.meshgrid(*[steps] * len(inks)), axis=-1).reshape(-1, len(inks))
    stock = paper_xyz(paper)
    white = stock if stock[1] > 0.4 else 0.85 * D50
    mixtures = look(layered_xyz(inks, paper, areas) * D50 / white)
    # The separation draws the picture's lightness into the inks' range, which is only half a loss.
    low, high = mixtures[:, 0].min(), mixtures[:, 0].max()
    drawn_in = low + (high - low) * colours[:, 0] / 100
    aims = np.column_stack([(colours[:, 0] + drawn_in) / 2, colours[:, 1:]])
    squares = (mixtures**2).sum(axis=1) - 2 * aims @ mixtures.T
    return float(np.sqrt(weights @ (squares.min(axis=1) + (aims**2).sum(axis=1)).clip(0)))


def _palette(sheets: Iterable[Sheet]) -> tuple[Floats, Floats]:
    """The looks of the pictures' commonest colours, and how much each counts."""
    counts, sums = np.zeros(_BINS**3), np.zeros((_BINS**3, 3))
    for sheet in sheets:
        codes = _in_srgb(_sampled(sheet.picture), sheet.picture.primaries)
        bins = np.clip(codes * _BINS, 0, _BINS - 1).astype(int) @ _BINS ** np.arange(3)
        np.add.at(counts, bins, 1 / max(len(codes), 1))
        np.add.at(sums, bins, codes / max(len(codes), 1))
    common = np.argsort(-counts, kind="stable")[: min(_MOST_COLOURS, np.count_nonzero(counts))]
    colours = look(srgb_to_xyz(sums[common] / counts[common, None]))
    # A small vivid subject matters more than its area, and a plain background less.
    weights = np.sqrt(counts[common]) * (1 + np.hypot(*colours[:, 1:].T) / 30)
    return colours, weights / max(weights.sum(), 1e-12)


def _in_srgb(codes: Floats, primaries: Primaries | None) -> Floats:
    """sRGB's codes. A colour beyond it has some below 0, on the straight foot of the curve."""
    if primaries is None:
        return codes
    light = srgb_decode(codes) @ rgb_to_srgb(primaries).T
    return np.where(light < 0, 12.92 * light, srgb_encode(light))


def _sampled(picture: Picture) -> Floats:
    """(n, 3) codes from 0 to 1, of the parts that are not transparent."""
    step = max(1, round((picture.width * picture.height / _SAMPLES) ** 0.5))
    found = []
    for top in range(0, picture.height, _BAND_ROWS):
        bottom, grid = min(top + _BAND_ROWS, picture.height), np.s_[-top % step :: step, ::step]
        pixels = picture.rows(top, bottom)[grid]
        codes = pixels / np.iinfo(pixels.dtype).max
        if picture.space == "cmyk":
            codes = (1 - codes[..., :3]) * (1 - codes[..., 3:])
        codes = np.broadcast_to(codes[..., :3], (*codes.shape[:2], 3))
        if picture.alpha:
            alpha = picture.alpha(top, bottom)[grid][..., 0]
            codes = codes[alpha > 0.9 * np.iinfo(alpha.dtype).max]
        found.append(codes.reshape(-1, 3))
    return np.concatenate(found)
