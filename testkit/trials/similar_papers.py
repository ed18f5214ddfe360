"""A new paper from 24 patches and a similar one, with published charts for both papers."""

import numpy as np

from rip.api.jobs import resolve_job
from rip.calibration.similar import similar_paper
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import xyz_to_lab
from rip.press.overprints.model import chart_model
from rip.separation.model.chart import chart_patches, fit_chart
from testkit.trials.published_charts import split, with_chart


def mean_errors(known, new, count=24):
    """The mean CIEDE2000 on the new chart's other patches, of three ways to spend `count` readings.

    They are: with the known paper; the same patches alone; and a plain chart of that size alone.
    Every patch is a row of the published chart, so every reading is a real one.
    """
    job = resolve_job(device="inkjet-cmyk", paper="coated", screen="diffusion")
    job = with_chart(job, split(known, 500)[0])
    similar = similar_paper(job, job.paper)
    candidates = split(new[new[:, :4].sum(axis=1) <= 320], 400)[0]
    telling = candidates[similar.most_telling(candidates[:, :4] / 100, count)]
    plain = []
    for patch in chart_patches(job, count):
        nearest = np.linalg.norm(new[:, :4] - patch, axis=1).argsort()
        plain.append(next(row for row in nearest if row not in plain))

    def error(read, helper=None):
        chart = fit_chart(job, read[:, :4], read[:, 4:], helper)
        rest = new[~(new[:, None, :4] == read[:, :4]).all(axis=2).any(axis=1)]
        predicted = xyz_to_lab(chart_model(chart, "new").xyz(rest[:, :4] / 100))
        return float(delta_e(predicted, rest[:, 4:]).mean())

    return error(telling, similar), error(telling), error(new[plain])
