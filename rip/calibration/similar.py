"""The paper that `--like` names: its colours on a job's inks, and the small chart that it needs."""

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.press.overprints.model import Model, chart_model
from rip.press.overprints.similar import SimilarPaper
from rip.profile.paper import Paper
from rip.separation.model.best import colour_model
from rip.separation.model.chart import MOST_WITH_SIMILAR, chart_patches
from rip.separation.model.profiled import profile_model

_SAMPLES, _CANDIDATES = 400, 250


def similar_paper(job: Job, paper: Paper) -> SimilarPaper:
    model = _model(replace(job, paper=paper))
    samples = np.unique(chart_patches(job, _SAMPLES), axis=0) / 100
    return SimilarPaper(lambda coverages: xyz_to_lab(model.xyz(coverages)), samples)


def telling_patches(job: Job, paper: Paper, count: int) -> Floats:
    """(count, inks) percent: those that best tell a new paper from this one."""
    if count > MOST_WITH_SIMILAR:
        return chart_patches(job, count)
    candidates = np.unique(chart_patches(job, _CANDIDATES), axis=0)
    return np.asarray(candidates[similar_paper(job, paper).most_telling(candidates / 100, count)])


def _model(job: Job) -> Model:
    """Any chart of the same inks serves, whatever printed it: the readings judge how well."""
    paper, inks = job.paper, job.device.ink_names
    if charts := [chart for chart in paper.charts if chart.inks == inks]:
        return chart_model(max(reversed(charts), key=lambda c: c.screen == job.screen), paper.name)
    if paper.icc_profile and inks == tuple("CMYK"):
        return profile_model(job, own_white=True)
    if paper.charts:
        raise RipError(
            f"--like: {paper.name} was measured with the inks {', '.join(paper.charts[-1].inks)}, "
            f"and not {', '.join(inks)}. Name another paper, or print a whole chart."
        )
    return colour_model(job)
