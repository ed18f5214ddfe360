"""A calibration's before and after, as numbers to draw."""

from contextlib import suppress
from typing import TypeAlias

import numpy as np
from msgspec import Struct

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.calibration.printed import Printed
from rip.calibration.records import InkResult
from rip.colorimetry.lightness import lab_to_xyz, xyz_to_srgb
from rip.tone.curve import depth_below_paper, is_chromatic
from rip.tone.table import invert, solid_coverage, table_coverage

Points: TypeAlias = tuple[tuple[float, float], ...]
"""Each is a percent and a tone."""

_AMOUNTS = np.linspace(0, 1, 101)


class Ramp(Struct, frozen=True, kw_only=True):
    """One ink. The first three curves go by coverage, and the last two by the tone asked for."""

    ink: str
    colour: str
    """For drawing it, as #rrggbb."""
    unit: str
    """Of the tones: L*, or for an ink such as yellow the difference from paper."""
    end_percent: float
    measured: Points
    left_out: Points
    fit: Points
    """It is also the ramp that prints with no table."""
    before: Points
    after: Points


def before_and_after(printed: Printed, result: InkResult) -> Ramp:
    """The tones that the old and the new table print, as the fit predicts them."""
    job, ink, curve, levels = printed.job, result.ink, result.fit.curve, result.fit.levels
    chromatic = is_chromatic(curve.lab[0], curve.lab[-1])

    def points(shares: Floats, lab: Floats) -> Points:
        whole = np.vstack([curve.lab[0], lab, curve.lab[-1]])
        tones = depth_below_paper(whole)[1:-1] if chromatic else lab[:, 0]
        return tuple(zip((100 * shares).round(3).tolist(), tones.round(3).tolist(), strict=True))

    amounts = 1 - _AMOUNTS if printed.negative else _AMOUNTS
    later = invert(curve, amounts, solid_coverage(job, ink))
    earlier: Floats = _AMOUNTS
    with suppress(RipError):  # A negative for other settings gives no table for these.
        earlier = table_coverage(job, ink, _AMOUNTS)
    darker = curve.lab[0 if printed.rises(ink) else -1]
    codes = np.rint(255 * xyz_to_srgb(0.8 * lab_to_xyz(darker))).astype(np.uint8)
    return Ramp(
        ink=result.record.ink,
        colour="#" + codes.tobytes().hex(),
        unit="difference from paper" if chromatic else "L*",
        end_percent=round(100 * curve.end, 3),
        measured=points(levels.coverage, levels.lab),
        left_out=points(printed.percent[result.outliers, ink] / 100, printed.lab[result.outliers]),
        fit=points(curve.coverage, curve.lab),
        before=points(_AMOUNTS, curve.lab_at(earlier)),
        after=points(_AMOUNTS, curve.lab_at(later)),
    )
