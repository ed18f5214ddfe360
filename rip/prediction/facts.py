"""A prediction as JSON."""

import math
from typing import Any

import msgspec
import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.prediction.graininess import Graininess, graininess_curves
from rip.prediction.models import halftone_of, job_n, job_w
from rip.prediction.outcome import Means, Outcome
from rip.prediction.ranking import rank_screens
from rip.prediction.tone import rounded
from rip.prediction.words import outcome_words

FORMAT = 1
_MAP_SIDE = 32


def facts(outcome: Outcome) -> dict[str, Any]:
    """What `--json` prints."""
    job, means = outcome.job, outcome.means
    result = {
        **setup_facts(outcome),
        "in_words": outcome_words(outcome),
        **(mean_facts(job, means) if means else {}),
        "inks": msgspec.to_builtins(outcome.inks),
        "greys": msgspec.to_builtins(outcome.greys),
        **(_grain_facts(job, outcome.grain) if outcome.has_dots else {"graininess": None}),
    }
    if len(outcome.pages) > 1:
        result["per_page"] = [
            {
                "name": p.name,
                **mean_facts(job, p.means),
                "graininess": round(p.grain.total, 4) if p.grain else None,
            }
            for p in outcome.pages
        ]
    return result


def setup_facts(outcome: Outcome) -> dict[str, Any]:
    job, model = outcome.job, outcome.model
    settings: dict[str, Any] = {}
    if model.name == "probability":
        settings = {"geometry": halftone_of(job, model)[0], "w": round(job_w(job, model), 4)}
    elif model.name == "yule-nielsen":
        settings = {"n": round(job_n(job, model)[0], 4)}
    return {
        "format": FORMAT,
        "device": job.device.name,
        "paper": job.paper.name,
        "dpi": list(job.dpi),
        "screen": msgspec.to_builtins(job.screen),
        "model": model.name,
        **settings,
        "basis": outcome.basis,
    }


def mean_facts(job: Job, means: Means) -> dict[str, Any]:
    names = job.device.ink_names
    of_dots = {
        "inked_area": dict(zip(names, rounded(100 * means.inked_area), strict=True)),
        "murray_davies_reflectance": round(float(means.xyz[1] + means.scatter_loss), 6),
        "scatter_loss": round(float(means.scatter_loss), 6),
    }
    return {
        "coverage": dict(zip(names, rounded(100 * means.coverage, 4), strict=True)),
        "reflectance": round(float(means.xyz[1]), 6),
        "lab": rounded(xyz_to_lab(means.xyz), 3),
        **(of_dots if job.screen.kind.dots else {}),
        "flat_highlights": round(100 * float(means.flat_highlights), 2),
        "flat_shadows": round(100 * float(means.flat_shadows), 2),
    }


def _grain_facts(job: Job, grain: Graininess | None) -> dict[str, Any]:
    facts: dict[str, Any] = {}
    if grain:
        facts["graininess"] = round(grain.total, 4)
        facts["graininess_parts"] = {
            "pattern": round(grain.pattern, 4),
            "toner": round(grain.toner, 4),
        }
        facts["graininess_map"] = _coarse(grain.map).round(2).tolist()
    facts["graininess_curves"] = {
        curve.ink: {
            "coverage": (100 * curve.coverage).round(2).tolist(),
            **{p: np.round(getattr(curve, p), 3).tolist() for p in ("total", "pattern", "toner")},
        }
        for curve in graininess_curves(job)
    }
    facts["screen_ranking"] = [
        {
            "screen": msgspec.to_builtins(candidate.screen),
            "held": candidate.held,
            "score": round(candidate.score, 3),
            "graininess": round(candidate.graininess, 3),
            "visibility": round(candidate.visibility, 3),
            "lost_detail": round(candidate.lost_detail, 3),
        }
        for candidate in rank_screens(job)
    ]
    return facts


def _coarse(places: Floats) -> Floats:
    """The map in means of blocks, so that the JSON stays short."""
    step = math.ceil(max(places.shape) / _MAP_SIDE)
    for _ in range(2):
        starts = np.arange(0, len(places), step)
        places = np.add.reduceat(places, starts).T / np.diff(starts, append=len(places))
    return places
