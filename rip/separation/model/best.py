"""The best colour model that a job has: a measured chart, a profile, physics or an assumption."""

from functools import partial

from rip.job import Job
from rip.press.assumed import assumed_xyz
from rip.press.fitted import job_chart
from rip.press.overprints.model import Model, chart_model
from rip.press.spectra import any_opaque, are_filters, on_underbase
from rip.separation.inksets.layers import layered_model, underbased_model
from rip.separation.model.profiled import profile_model
from rip.separation.model.simulated import simulated_model
from rip.separation.rgb.amounts import uncharted_xyz

__all__ = ["Model", "colour_model", "job_chart"]


def colour_model(job: Job) -> Model:
    if chart := job_chart(job):
        return chart_model(chart, job.paper.name)
    if job.device.colour_space == "rgb":
        return Model(partial(uncharted_xyz, job))
    colours = on_underbase(job)
    if not are_filters(colours.device.inks):
        return layered_model(job)
    if 1 < len(colours.device.inks) < len(job.device.inks):
        return underbased_model(job, colour_model(colours))
    if any_opaque(job.device.inks):
        return layered_model(job)
    if job.paper.icc_profile and len(job.device.inks) > 1:
        return profile_model(job)
    if not job.screen.kind.dots:
        return Model(partial(assumed_xyz, job))
    return simulated_model(job)
