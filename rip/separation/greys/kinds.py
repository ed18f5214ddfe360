"""Which jobs print from grey curves, and which of their inks are greys."""

from rip.job import Job
from rip.profile.grey_curves import GreyCurves
from rip.separation.inksets.kinds import own_chroma
from rip.separation.process.ink_roles import process_channels

_MOST_CHROMA = 14.0  # Warm and cool greys lie within this.


def grey_inks(job: Job) -> list[int]:
    return [index for index, ink in enumerate(job.device.inks) if own_chroma(ink) <= _MOST_CHROMA]


def imported_curves(job: Job) -> GreyCurves | None:
    """The newest for this device whose inks the job has. `--toning` sets them aside."""
    if job.inks.toning:
        return None
    names = set(job.device.ink_names)
    stored = reversed(job.paper.grey_curves)
    return next((c for c in stored if set(c.inks) <= names), None)


def is_multi_grey(job: Job) -> bool:
    device = job.device
    if job.tone.mode == "none" or device.colour_space == "rgb":
        return False
    if any(ink.hiding for ink in device.inks):
        return False
    if job.inks.toning or imported_curves(job):
        return True
    if len(device.inks) == 1 or device.technology == "stencil" or job.paper.icc_profile:
        return False
    # Inks that are named as the process colours, but given none, are not meant as greys.
    return None in process_channels(device)[:3] and len(grey_inks(job)) == len(device.inks)
