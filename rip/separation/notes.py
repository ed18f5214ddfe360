"""What the user should know about where a job's colours come from."""

from pathlib import Path

from rip.job import Job
from rip.press.fitted import job_chart
from rip.separation.inksets.notes import ink_notes


def colour_notes(job: Job) -> list[str]:
    notes = ink_notes(job)
    is_rgb = job.device.colour_space == "rgb"
    if is_rgb and job.colour.ink_limit_percent not in (None, job.paper.ink_limit_percent):
        notes.append(
            f"--ink-limit has no effect on {job.device.name}, which takes RGB and limits its own "
            "inks. Choose the printer's media type to suit the paper."
        )
    if job.paper.icc_profile and job.tone.mode != "none":
        notes += _profile_notes(job, Path(job.paper.icc_profile).name)
    return notes


def _profile_notes(job: Job, name: str) -> list[str]:
    if job_chart(job):
        return [
            f"Colours are converted with {name}, and not by the measured chart. To use the chart, "
            f'remove "icc_profile" from {job.paper.name}.'
        ]
    if job.device.colour_space == "rgb" and not job.device.media_type:
        return [
            f"Colours are converted with {name}. That is right only with the media type and the "
            "quality that its maker states."
        ]
    return []
