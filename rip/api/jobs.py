"""From a user's options to the frozen job that every command shares."""

from typing import Unpack

from msgspec.structs import replace

from rip.job import Job
from rip.job.resolution import with_dots_for_resolution
from rip.job.resolve import JobOptions, unscreened_job
from rip.kernels.backend import backend
from rip.screen.settings import with_screen_settings
from rip.tone.table import inverted_once


def resolve_job(**options: Unpack[JobOptions]) -> Job:
    """The job that the options describe. Anything wrong with them is a RipError."""
    backend()  # A forced back end that is missing fails here, before any work.
    job = with_screen_settings(_with_real_dots(unscreened_job(options)), options)
    if job.screen.name != "auto":
        return inverted_once(job)

    from rip.prediction.ranking import choose_screen

    screen, reason = choose_screen(job)
    return inverted_once(replace(job, screen=screen, notes=(*job.notes, reason)))


def _with_real_dots(job: Job) -> Job:
    """The job with the dots, and the ink limits, that its printer has at the job's resolution."""
    if not job.device.ppd:
        return with_dots_for_resolution(job)

    from rip.drivers.jobs import within_driver_limits

    return within_driver_limits(job)
