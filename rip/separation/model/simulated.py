"""The colour model of a paper with no chart, fitted to patches of the convolution model.

It is fitted in each ink's amount, not its coverage. That leaves the fit little curvature to learn,
and lets a measured wedge set an ink's tone while physics gives the overprints.
"""

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.threads import side_by_side
from rip.colorimetry.lightness import lab_to_xyz, xyz_to_lab
from rip.job import Colour, Job
from rip.press.fitted import as_measured
from rip.press.overprints.correction import Correction
from rip.press.overprints.fitting import Effort, Fit, Fitting
from rip.press.overprints.model import Model, fitted_xyz, shaped
from rip.press.overprints.neugebauer import Neugebauer
from rip.separation.model.patches import patch_amounts
from rip.separation.stored import cached_for
from rip.tone.curve import Curve, ink_curve, modelled_curve

_LEAST_PATCHES, _PATCHES_PER_PAIR = 220, 18
_TILE_SIDE, _SMALL_TILE_SIDE, _FINE_TILE_SIDE = 48, 32, 64
_BATCHES = 4  # Fixed, so that the dots do not depend on the number of threads.
_EFFORT = Effort(pilot_patches=160, pilot_steps=5, roughness_steps=7, final_steps=1)


def simulated_model(job: Job) -> Model:
    job = replace(job, colour=Colour(), seed=0)
    shapers = [amount_curve(ink_curve(job, ink)) for ink in range(len(job.device.inks))]
    inverse_n, spread, primaries, gains, centres, lengths, weights = cached_for(
        job, "colour", None, lambda: _fit(job)
    )
    base = Neugebauer(float(inverse_n[0]), spread, primaries, gains)
    fit = Fit(base, Correction(centres, lengths, weights, job.threads))

    def xyz(coverages: Floats) -> Floats:
        amounts = shaped(np.asarray(coverages, dtype=float).reshape(-1, len(shapers)), shapers)
        return fitted_xyz(fit, amounts)

    def simulate(coverages: Floats) -> Floats:
        asked = shaped(coverages, shapers)
        fired, lab = _simulate(job, asked, _FINE_TILE_SIDE)
        return lab_to_xyz(lab + fit.lab(asked) - fit.lab(fired))

    return Model(xyz, simulate)


def amount_curve(curve: Curve) -> tuple[Floats, Floats]:
    """Coverages and their amounts, both strictly rising from 0 to 1."""
    depth = curve.depth + 0.5 * curve.coverage
    return curve.coverage, depth / depth[-1]


def _simulate(job: Job, amounts: Floats, side: int) -> tuple[Floats, Floats]:
    """The amounts that small tiles really have, near those asked for, and their Lab."""
    from rip.screen.printed_tints import overprinted_tints

    physical = as_measured(job)
    curves = [amount_curve(modelled_curve(physical, ink)) for ink in range(amounts.shape[1])]
    coverages = shaped(amounts, [curve[::-1] for curve in curves])

    def printed(batch: Floats) -> Floats:
        tints = overprinted_tints(physical, batch, side=side)
        return np.hstack([shaped(tints.fired(physical), curves), xyz_to_lab(tints.xyz(physical))])

    # The last batches have the most inks and take longest, so they begin first.
    batches = np.array_split(coverages, _BATCHES)[::-1]
    rows = np.vstack(side_by_side(printed, batches, job.threads)[::-1])
    return rows[:, :-3], rows[:, -3:]


def _fit(job: Job) -> list[Floats]:
    amounts = patch_amounts(job, max(_LEAST_PATCHES, _PATCHES_PER_PAIR * len(job.device.inks) ** 2))
    # With many inks, the time is better spent on more tiles than on less noise in each.
    side = _TILE_SIDE if len(job.device.inks) <= 4 else _SMALL_TILE_SIDE
    fired, lab = _simulate(job, amounts, side)
    fit = Fitting(fired, lab, _EFFORT, job.threads).fit
    base, correction = fit.base, fit.correction
    parts = [np.array([base.inverse_n]), base.spread, base.primaries, base.gains]
    return [*parts, correction.centres, correction.lengths, correction.weights]
