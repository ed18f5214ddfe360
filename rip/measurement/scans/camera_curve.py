"""A camera's curve, from the mosaics in a photograph that is out of focus.

Light that is blurred before it reaches the sensor mixes linearly, whatever curve and sharpening
follow. So each mosaic's light lies a known share of the way from the solid's to the paper's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import least_squares

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.colorimetry.lightness import lightness, luminance
from rip.measurement.scans.defocus import middles_and_corners, sheet_view
from rip.measurement.scans.patches import ScannedPage
from rip.measurement.scans.response import AS_CODES, USUAL_PAPER, Response

_BENDS = 9
_KNOTS = np.concatenate([[0] * 3, np.linspace(0, 1, _BENDS - 2), [1] * 3])
_PLACES = (_KNOTS[1:-3] + _KNOTS[2:-2] + _KNOTS[3:-1]) / 3  # Where each bend has most effect.
# What a unit of each costs, beside a miss of 1 L*: a change of the curve's slope; the spreading at
# an edge, in mm; that at a corner of ink and of paper, in mm²; and a patch's gain over the gutters.
_STIFFNESS, _SPREAD_COSTS, _GAIN_COST = 1 / 60, (3, 20, 20), 10
_MOST_MISS, _MOST_TYPICAL_MISS = 1.6, 0.5  # In L*.

_DARK_SHARE = 0.3  # Mosaics that show less paper than this trace the curve's foot.
_FOOT_CODE = 0.01  # Many curves have a straight foot, as sRGB has, and meet no light below code 0.
_USUAL_SOLID, _LIGHTEST_SOLID = 20.0, 32.0  # L*.


@dataclass(frozen=True)
class _Greys:
    """The mosaics, and the patches that are bare paper."""

    codes: Floats
    paper_codes: Floats
    """(n, 4): at each one's corners."""
    shares: Floats
    """Of paper, as it was sent to the printer."""
    outlines: Floats
    """(n, 3): in each mm², the length of edge and the numbers of squares of ink and of paper."""


@dataclass(frozen=True)
class _Fit:
    span: tuple[float, float]
    """The darkest and the lightest code."""
    bends: Floats
    """The spline from code to L*."""
    spread: Floats
    """The paper that is lost to each of `outlines`."""
    gain: float

    def light(self, codes: Floats) -> Floats:
        along = (codes - self.span[0]) / (self.span[1] - self.span[0])
        inside, spline = along.clip(0, 1), BSpline(_KNOTS, self.bends, 3)
        return luminance(spline(inside) + (along - inside) * spline(inside, 1))

    def shares(self, greys: _Greys) -> Floats:
        """Of paper, as it was printed."""
        return np.asarray(greys.shares - greys.outlines @ self.spread)

    def lamp(self, greys: _Greys) -> Floats:
        return np.asarray(self.light(greys.paper_codes).mean(axis=1) / USUAL_PAPER)

    def misses(self, greys: _Greys, solid: float) -> Floats:
        known = (solid + (USUAL_PAPER - solid) * self.shares(greys)) * (1 + self.gain)
        return lightness(self.light(greys.codes) / self.lamp(greys)) - lightness(known)


def camera_response(page: ScannedPage) -> Response:
    """Refuses a photograph that no one curve explains."""
    greys, name = _greys(page), page.scan.name
    if np.corrcoef(greys.codes, greys.shares)[0, 1] < 0.7:
        raise RipError(f"{name}: its mosaics are not as they were printed. Photograph it again.")
    seen = _solid_lightness(greys, _fitted(greys, float(luminance(_USUAL_SOLID))))
    if seen > _LIGHTEST_SOLID:
        raise RipError(
            f"{name}: its black is too light to measure by. The picture may have glare, or be "
            "blurred by portrait mode and not by the lens. Photograph it again in the ordinary "
            "mode, with no lamp or window reflected in the sheet."
        )
    known = page.layout.solid_share
    solid = known * USUAL_PAPER if known else float(luminance(_likeliest(seen)))
    fit = _fitted(greys, solid)
    misses = fit.misses(greys, solid)
    if np.abs(misses).max() > _MOST_MISS or np.sqrt(np.mean(misses**2)) > _MOST_TYPICAL_MISS:
        raise RipError(
            f"{name}: the camera's curve is not the same all over the sheet: a grey is "
            f"{np.abs(misses).max():.1f} L* off. Photograph it again in even light, with HDR and "
            "filters off, and let the sheet fill the picture."
        )
    curve = np.maximum.accumulate(fit.light(np.linspace(0, 1, 1025)))
    judged = f"the solid is about L* {float(lightness(solid)):.0f}, as the camera's shadows suggest"
    return Response(curves=np.tile(curve, (3, 1)), assumed=() if known else (judged,))


def _greys(page: ScannedPage) -> _Greys:
    mm = 25.4 / np.array(page.layout.dpi)
    areas = np.prod([mosaic.cell * mm for mosaic in page.mosaics], axis=1)
    squares = np.array([mosaic.square * mm for mosaic in page.mosaics])
    is_ink = np.array([mosaic.square_is_ink for mosaic in page.mosaics])
    filled, counts = squares.prod(axis=1) / areas, squares.any(axis=1) / areas
    outlines = np.column_stack([2 * squares.sum(axis=1) / areas, counts * is_ink, counts * ~is_ink])
    blank = [place for place, tint in enumerate(page.tints) if not any(tint.inks.values())]
    boxes = np.vstack([page.mosaic_boxes, page.boxes[blank]])
    codes, paper_codes = middles_and_corners(page, sheet_view(page, AS_CODES).grey(), boxes)
    return _Greys(
        codes[:, 0],
        paper_codes[..., 0],
        np.append(np.where(is_ink, 1 - filled, filled), np.ones(len(blank))),
        np.pad(outlines, ((0, len(blank)), (0, 0))),
    )


def _fitted(greys: _Greys, solid: float) -> _Fit:
    """The curve, if the solid reflects this much."""
    span = (float(greys.codes.min()), float(max(greys.codes.max(), greys.paper_codes.max())))
    darkest, lightest = lightness(np.array([solid, USUAL_PAPER]))

    def fit(values: Floats) -> _Fit:
        return _Fit(span, np.append(values[: _BENDS - 1], lightest), values[-4:-1], values[-1])

    def costs(values: Floats) -> Floats:
        trial = fit(values)
        bending = _STIFFNESS * np.diff(np.diff(trial.bends) / np.diff(_PLACES))
        beliefs = [*bending, *(trial.spread * _SPREAD_COSTS), trial.gain * _GAIN_COST]
        return np.append(trial.misses(greys, solid), beliefs)

    straight = darkest + (lightest - darkest) * _PLACES[:-1]
    return fit(least_squares(costs, np.append(straight, np.zeros(4)), max_nfev=50).x)


def _solid_lightness(greys: _Greys, fit: _Fit) -> float:
    """The L* for which the dark mosaics' codes are a power of their light.

    Shares cannot tell how far the solid is from no light at all, but a curve's foot points there.
    """
    shares, lamp = fit.shares(greys).clip(0), fit.lamp(greys).clip(1e-3)
    dark = shares < _DARK_SHARE
    codes = np.log(greys.codes[dark] + _FOOT_CODE)

    def misfit(tone: float) -> float:
        solid = luminance(tone)
        light = np.log((solid + (USUAL_PAPER - solid) * shares[dark]) * lamp[dark])
        return -float(np.corrcoef(light, codes)[0, 1])

    return float(min(np.arange(1, 50, 0.1).tolist(), key=misfit))


def _likeliest(seen: float) -> float:
    """Glare lightens a solid and a deep foot darkens it, so a usual one has some say."""
    return seen + (_USUAL_SOLID - seen) * (0.4 if seen > _USUAL_SOLID else 0.1)
