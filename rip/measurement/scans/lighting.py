"""How a sheet was lit, from its bare paper: a lamp's slow fall, and the edge of a shadow."""

import numpy as np
from scipy.interpolate import RBFInterpolator

from rip.base.arrays import Floats
from rip.measurement.scans.flat import Flat, centres

_GRID_MM = 4
_PAIRS = 8  # Along each side of a patch.
# Strips along a patch's box, as distances from its edge in millimetres. The tint is printed to
# 0.5 mm outside the box, and the narrowest gutter ends at 3.5.
_PAPER_STRIP, _NEAR_STRIP, _FAR_STRIP = (1.4, 2.6), (-1.8, -0.6), (-5.0, -3.8)
# A patch is in a shadow's edge if the paper around it varies by more than this ratio.
_SHADOW = 1.08
_GRAIN = 0.04  # The slope that dots and noise alone give.


def lamp(flat: Flat, bare: Floats) -> Flat:
    """The light at each place over its usual level: a smooth surface through the paper."""
    places = centres(bare)
    if len(bare) < 4 or np.linalg.matrix_rank(places - places.mean(axis=0)) < 2:
        return flat.with_light(np.ones_like(flat.light))
    levels = np.array([np.median(flat.cells(box, 3, 3), axis=(0, 1)) for box in bare]).clip(1e-4)
    scale = np.ptp(places, axis=0).max()
    logs = np.log(levels / np.median(levels, axis=0))
    stiff = RBFInterpolator(places / scale, logs, smoothing=0.1)(places / scale)
    astray = np.abs(logs - stiff).max(axis=1)
    marked = astray > max(0.03, 6 * np.median(astray))  # A blot, and not the lamp.
    surface = RBFInterpolator(places / scale, logs, smoothing=np.where(marked, 1e3, 1e-3))
    rows, columns = (round(side / flat.per_mm / _GRID_MM) for side in flat.light.shape[:2])
    grid = (np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1) + 0.5) * _GRID_MM
    values = surface((grid.reshape(-1, 2) + flat.origin) / scale).reshape(rows, columns, -1)
    return flat.with_light(np.exp(values)).resized(flat.light.shape)


def lamp_from_slopes(flat: Flat, boxes: Floats) -> Flat:
    """Like `lamp`, for a target with no bare paper: a quadratic fit to the slopes in patches."""
    grey, middle = flat.grey(), centres(boxes).mean(axis=0)
    reach = np.ptp(boxes.reshape(-1, 2), axis=0).max()

    def bowl(places: Floats) -> Floats:
        x, y = np.moveaxis((places - middle) / reach, -1, 0)
        return np.stack([x, y, x * x, y * y, x * y], axis=-1)

    shares = (np.indices((4, 4))[::-1].reshape(2, -1).T + 0.5) / 4
    terms = bowl(boxes[:, None, :2] + shares * (boxes[:, 2:] - boxes[:, :2])[:, None])
    seen = np.array([grey.cells(box, 4, 4).ravel() for box in boxes]).clip(1e-4)
    logs = np.log(seen) - np.log(seen).mean(axis=1, keepdims=True)
    # Dark patches are noisy, and flare sways them most. One with a speck on it is left out.
    weights = seen.mean(axis=1, keepdims=True) * (np.ptp(logs, axis=1, keepdims=True) < 0.1)
    design = ((terms - terms.mean(axis=1, keepdims=True)) * weights[..., None]).reshape(-1, 5)
    amounts = np.linalg.lstsq(design, (logs * weights).ravel(), rcond=1e-2)[0]
    places = (np.indices(flat.light.shape[:2])[::-1].transpose(1, 2, 0) + 0.5) / flat.per_mm
    return flat.with_light(np.exp((bowl(places + flat.origin) @ amounts).clip(-0.2, 0.2)))


def is_shadowed(flat: Flat, box: Floats, white: float) -> bool:
    """Whether the paper beside a patch is still uneven once the lamp has been divided out."""
    paper = np.concatenate([_strip(flat, box, side, _PAPER_STRIP) for side in (-1, 1)])
    _, darkest, *_, brightest, _ = np.sort(paper.mean(axis=1))  # A speck may spoil a cell.
    return bool(max(brightest, white) > _SHADOW * min(darkest, white))


def share_of_paper(flat: Flat, box: Floats) -> Floats:
    """A patch's light over the paper's, from neighbouring places on either side of its edge.

    Labels lie above and below it, which leaves its left and right. A slope of light errs opposite
    ways on those two. Where the edge of a shadow crosses, the light slopes steeply, and the pairs
    there count for little.
    """
    inner, outer = _PAPER_STRIP
    halves = [(inner, (inner + outer) / 2), ((inner + outer) / 2, outer)]
    steps, weights = [], []
    for side in (-1, 1):
        near, far, paper, beyond = (
            np.log(_strip(flat, box, side, strip).clip(1e-5))
            for strip in (_NEAR_STRIP, _FAR_STRIP, *halves)
        )
        slopes = np.abs((near - far).mean(axis=1)) + 3 * np.abs((paper - beyond).mean(axis=1))
        calmest = np.argsort(slopes)[: _PAIRS * 5 // 8]
        steps.append(np.median((near - (paper + beyond) / 2)[calmest], axis=0))
        weights.append((_GRAIN + np.median(slopes[calmest])) ** -4)
    return np.asarray(np.exp(np.average(steps, axis=0, weights=weights)))


def _strip(flat: Flat, box: Floats, side: int, distances: tuple[float, float]) -> Floats:
    """(pairs, channels) down the left or the right, for a `side` of -1 or 1."""
    left, right = sorted(box[1 + side] + side * distance for distance in distances)
    return flat.cells(np.array([left, box[1] + 1, right, box[3] - 1]), 1, _PAIRS)[:, 0]
