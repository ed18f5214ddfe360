"""What a job tells its user when it ends."""

import os
from collections.abc import Sequence
from pathlib import Path

from rip.job import MM_PER_INCH, Job
from rip.job.measured import device_words
from rip.kernels.backend import is_compiled
from rip.layout.placement import Size
from rip.separation.notes import colour_notes
from rip.tone.curve import tone_assumptions, tone_kind, tone_notes


def job_line(job: Job, sizes: Sequence[Size]) -> str:
    """Size, device, paper, screen, and where the tone table came from."""
    across, down = job.dpi
    dpi = f"{across}" if across == down else f"{across}x{down}"
    tone = "tone none" if job.tone.mode == "none" else f"{tone_kind(job)} tone ({job.tone.mode})"
    if assumed := tone_assumptions(job):
        tone += f", which assumes that {'; that '.join(assumed)}"
    return (
        f"{_pages(job, sizes)} at {dpi} dpi, {device_words(job.device)} on {job.paper.name}, "
        f"{screen_words(job)}, {tone}"
    )


def screen_words(job: Job) -> str:
    """The screen, and for a printer that can halftone, who does so in this job."""
    if not job.screen.kind.dots:
        return "the printer halftones"
    ruling = f" {job.screen.lpi:g} lpi" if job.screen.lpi else ""
    return f"{job.screen.name}{ruling} screen" + " (our dots)" * job.device.halftones


def job_facts(
    job: Job, sizes: Sequence[Size], paths: Sequence[Path], failures: Sequence[str]
) -> dict[str, object]:
    """The job's own part of a report."""
    return {
        "summary": job_line(job, sizes),
        "outputs": [str(path) for path in paths],
        "pages": len(sizes),
        "failures": list(failures),
    }


def job_notes(job: Job) -> list[str]:
    notes = [*job.notes, *tone_notes(job), *colour_notes(job)]
    if job.device.ppd:
        from rip.drivers.warnings import driver_notes

        notes += driver_notes(job)
    if not is_compiled() and not os.environ.get("RIP_BACKEND", "").strip():
        notes.append(
            "The slower numba core is in use, as no C compiler was found at installation. "
            "Install again with one for full speed."
        )
    return notes


def _pages(job: Job, sizes: Sequence[Size]) -> str:
    count = "1 page" if len(sizes) == 1 else f"{len(sizes)} pages"
    width, height = max(sizes, key=lambda size: size[0] * size[1])
    across, down = (round(n * MM_PER_INCH / job.dpi[i], 1) for i, n in enumerate((width, height)))
    up_to = "up to " if len(set(sizes)) > 1 else ""
    return f"{count} of {up_to}{width}x{height} dots ({across:g}x{down:g} mm)"
