"""An overprint chart: which patches to print, and the colour model fitted to their measurements."""

from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.colorimetry.difference import delta_e
from rip.job import Job
from rip.press.overprints.fitting import Effort, Fitting
from rip.press.overprints.similar import SimilarFitting, SimilarPaper
from rip.profile.chart import Chart
from rip.separation.lookup import CURVE
from rip.separation.model.patches import patch_amounts, rgb_patch_amounts
from rip.separation.model.simulated import amount_curve
from rip.separation.process.ink_roles import total_limit
from rip.separation.rgb.amounts import rgb_channels
from rip.tone.curve import ink_curve
from rip.tone.table import solid_coverage

MOST_PATCHES = 1700
"""The fit's time goes as the cube of their number. The largest standard charts have 1617."""
LEAST_PATCHES_PER_INK = 6
MOST_WITH_SIMILAR = 125
"""More patches than this need no similar paper."""

_OUTLIER_DEVIATIONS, _OUTLIER_ERROR = 7, 5  # Times the median deviation; CIEDE2000.
_OUTLIER_SIGMAS, _OUTLIER_ROUNDS = 6, 3
_MOST_MEAN_ERROR, _LEAST_RANGE = 10, 5  # CIEDE2000; Lab.
_MOST_TO_REFIT = 40  # Patches.
_POOR_MATCH = 2.5  # The mean CIEDE2000 of patches that are left out in turn.
_NO_FIT = "no colour model fits these measurements. Check that the rows match the patches."
_MODEL_TRUST = 0.7  # The rest of a patch's place is its plain coverage, in case the model is off.


def chart_patches(job: Job, count: int) -> Floats:
    """(count, inks) percent, in near-equal steps of tone, and within the job's ink limits."""
    if job.device.colour_space == "rgb":
        return _rgb_chart_patches(job, count)
    amounts = patch_amounts(job, count)
    coverages = np.empty_like(amounts)
    for ink in range(amounts.shape[1]):
        coverage, amount = amount_curve(ink_curve(job, ink))
        places = _MODEL_TRUST * amount + (1 - _MODEL_TRUST) * coverage
        top = np.interp(solid_coverage(job, ink), coverage, places)
        coverages[:, ink] = np.interp(amounts[:, ink] * top, places, coverage)
    excess = np.maximum(coverages.sum(axis=1, keepdims=True) / total_limit(job), 1)
    percent: Floats = np.floor(1000 * coverages / excess + 1e-6) / 10
    return percent


def _rgb_chart_patches(job: Job, count: int) -> Floats:
    """An RGB chart's amounts, rounded to whole codes so that the printer gets what is listed."""
    coverages = rgb_channels(job, CURVE).coverages(rgb_patch_amounts(count))
    percent: Floats = np.rint(255 * coverages) / 2.55
    return percent


def fit_chart(
    job: Job, inks_percent: Floats, lab: Floats, similar: SimilarPaper | None = None
) -> Chart:
    """The chart of (n, inks) patches, in the device's order of inks, measured as `lab`."""
    percent, lab = _distinct(np.asarray(inks_percent, float), np.asarray(lab, float))
    _check(job, percent)
    if len(percent) > MOST_WITH_SIMILAR:
        similar = None
    trusted, fitting, errors = _fit_without_outliers(percent / 100, lab, similar)
    # Where the rest fit badly too, a patch that stands out shows a poor match and no misreading.
    stands_apart = not trusted.all() and errors.mean() > _POOR_MATCH
    if isinstance(fitting, SimilarFitting) and (stands_apart or not fitting.trust):
        return fit_chart(job, percent, lab)
    if not similar and len(lab) <= _MOST_TO_REFIT and errors.mean() > _MOST_MEAN_ERROR:
        errors = _refitted_errors(percent[trusted] / 100, lab[trusted])
    if not errors.mean() < min(_MOST_MEAN_ERROR, np.ptp(lab, axis=0).max() - _LEAST_RANGE):
        raise RipError(_NO_FIT)
    centres = np.zeros((0, percent.shape[1]))
    if isinstance(fitting, SimilarFitting):
        # Its colours are stored as an ordinary model, which needs the other paper no more.
        centres = np.unique(np.vstack([percent, 100 * fitting.similar.samples]).round(3), axis=0)
        fitting = Fitting(centres / 100, fitting.lab(centres / 100), Effort())
        weights = fitting.fit.correction.weights
    else:
        weights = np.zeros_like(lab)
        weights[trusted] = fitting.fit.correction.weights
    base, correction = fitting.fit.base, fitting.fit.correction
    fit = {
        "version": 1,
        "inverse_n": base.inverse_n,
        "spread": _rounded(base.spread, 8),
        "primaries": _rounded(base.primaries, 5),
        "gains": _rounded(base.gains, 5),
        "lengths": _rounded(correction.lengths, 8),
        "weights": _rounded(weights, 4),
        "centres": centres.tolist(),
    }
    chart = {
        "device": job.device.name,
        "resolution_dpi": job.dpi,
        "screen": job.screen,
        "conditions": job.conditions,
        "inks": job.device.ink_names,
        "mean_error": _rounded(errors.mean(), 3),
        "p95_error": _rounded(np.percentile(errors, 95), 3),
        "max_error": _rounded(errors.max(), 3),
        "outliers": np.flatnonzero(~trusted).tolist(),
        "patches": _rounded(np.column_stack([percent, lab]), 3),
        "fit": fit,
    }
    try:
        return msgspec.convert(chart, Chart)
    except msgspec.ValidationError:
        raise RipError(_NO_FIT) from None


def _rounded(values: Any, places: int) -> Any:
    return (np.round(values, places) + 0.0).tolist()


def _distinct(percent: Floats, lab: Floats) -> tuple[Floats, Floats]:
    """Repeats averaged. Of too many, the solids and ramps are kept, and a fair draw of the rest."""
    distinct, owner = np.unique(percent.round(3), axis=0, return_inverse=True)
    sums = np.column_stack([np.bincount(owner.ravel(), part) for part in lab.T])
    means = sums / np.bincount(owner.ravel())[:, None]
    alone = (distinct > 0).sum(axis=1) <= 1
    rank = np.random.default_rng(0).random(len(distinct))
    rank[alone] *= min(1, 4 * alone.sum() / len(distinct))
    rank[np.isin(distinct, (0, 100)).all(axis=1)] = 0
    kept = np.sort(np.argsort(rank)[:MOST_PATCHES])
    return distinct[kept], means[kept].round(3)


def _check(job: Job, percent: Floats) -> None:
    names = job.device.ink_names
    if absent := [
        name for name, most in zip(names, percent.max(axis=0, initial=0), strict=True) if most <= 0
    ]:
        raise RipError(
            f"the chart has no patch with {', '.join(absent)}, which {job.device.name} prints. "
            "Name the device that printed it with -d, or print one with rip target chart."
        )
    if len(percent) < (least := LEAST_PATCHES_PER_INK * len(names)):
        raise RipError(
            f"the chart has {len(percent)} different patches, and {len(names)} inks need at least "
            f"{least}. Print a larger one with rip target chart."
        )


def _fit_without_outliers(
    coverages: Floats, lab: Floats, similar: SimilarPaper | None
) -> tuple[NDArray[np.bool_], Fitting | SimilarFitting, Floats]:
    """Which patches are trusted, the fit to them, and their leave-one-out errors."""
    trusted, best = np.ones(len(lab), bool), None
    for _ in range(_OUTLIER_ROUNDS + 1):
        read = (coverages[trusted], lab[trusted])
        fitting = SimilarFitting(similar, *read) if similar else Fitting(*read, Effort())
        misses, deviations = fitting.left_out()
        errors = delta_e(lab[trusted], lab[trusted] - misses)
        if best and errors.mean() > best[2].mean():
            break  # The rest fit worse, so those were true readings that a small chart needs.
        best = trusted.copy(), fitting, errors
        # A misread patch also spoils its neighbours' predictions, though by less than its own.
        bar = max(_OUTLIER_DEVIATIONS * np.median(deviations), deviations.max() / 3)
        if similar:  # Among so few patches it spoils nearly all, so only the worst is judged.
            bar = max(_OUTLIER_SIGMAS, np.sort(deviations)[-2])
        wild = (deviations > bar) & (errors > _OUTLIER_ERROR)
        if not wild.any():
            break
        trusted[np.flatnonzero(trusted)[wild]] = False
    assert best
    return best


def _refitted_errors(coverages: Floats, lab: Floats) -> Floats:
    """Leave-one-out errors by a fit for each. With few patches, the closed form can run wild."""
    fits = (
        Fitting(coverages[rest], lab[rest], Effort()).fit for rest in ~np.eye(len(lab), dtype=bool)
    )
    return delta_e(lab, np.array([fit.lab(coverages)[row] for row, fit in enumerate(fits)]))
