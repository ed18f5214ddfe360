"""What the user should know about a job's inks."""

import numpy as np

from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.press.fitted import as_measured, job_chart
from rip.separation.greys.kinds import imported_curves, is_multi_grey
from rip.separation.inksets.kinds import has_tonal_underbase, is_ink_set
from rip.tone.curve import tone_kind

_DARK_STOCK = 0.1  # Reflectance.
_LEAST_CONTRAST = 12.0  # In Lab, of a solid against its stock.
_TONING_TOLERANCE = 2.0


def ink_notes(job: Job) -> list[str]:
    names = ", ".join(job.device.ink_names)
    has_underbase = any(ink.underbase for ink in job.device.inks)
    notes = []
    if job.inks.candidates:
        notes.append(f"--inks auto has no picture to choose by, so it takes {names}.")
    if job.inks.named and tone_kind(job) == "modelled":
        by_wedges = len(job.device.inks) == 1 or has_underbase or is_multi_grey(job)
        notes.append(
            f"The colours of {names} are estimates. To measure them, print rip target "
            f"{'wedge' if by_wedges else 'chart'} with the same --inks."
        )
    if has_underbase and job_chart(job) and not has_tonal_underbase(job):
        notes.append(
            "Colours on an underbase are separated by each ink's wedge. Their overprints are "
            "modelled, and the measured chart serves the proof alone."
        )
    if job.inks.trap_mm and sum(not ink.underbase for ink in job.device.inks) < 2:
        notes.append("--trap has no effect, since there are no two colours to meet.")
    asked = (job.colour.intent, job.colour.black_generation)
    if asked != ("perceptual", job.paper.black_generation) and _is_mixed_as_a_set(job):
        notes.append("--intent and --black-generation have no effect on this set of inks.")
    return notes + _unseen_inks(job) + _grey_notes(job)


def _is_mixed_as_a_set(job: Job) -> bool:
    """On a solid underbase, process inks are separated as they are on paper."""
    from rip.press.spectra import on_underbase  # Most jobs need no optics.

    return has_tonal_underbase(job) or is_ink_set(on_underbase(job))


def _unseen_inks(job: Job) -> list[str]:
    """Clear inks on dark stock, and white on white. An ink may still show on another."""
    inks, paper = job.device.inks, as_measured(job).paper
    unseen = f"{', '.join(job.device.ink_names)} will hardly show on {paper.name}."
    if not any(ink.hiding for ink in inks):
        is_dark = paper.reflectance < _DARK_STOCK and not paper.transparent
        return [f"{unseen} Add an opaque ink, such as white:underbase."] if is_dark else []
    from rip.press.spectra import paper_xyz, seen_xyz, stacked_layers  # Most jobs need no optics.

    through, veil = stacked_layers(inks, paper, np.eye(len(inks)))
    solids = xyz_to_lab(seen_xyz(paper, through**2 + veil))
    if np.linalg.norm(solids - xyz_to_lab(paper_xyz(paper)), axis=1).max() > _LEAST_CONTRAST:
        return []
    return [f"{unseen} Name the stock, as in -p black."]


def _grey_notes(job: Job) -> list[str]:
    if not is_multi_grey(job):
        return []
    if stored := imported_curves(job):
        return [f"The curves of {stored.source or 'a .quad file'} set the inks and the tone."]
    if not job.inks.toning:
        return []
    from rip.separation.greys.separator import toning_miss

    if (miss := toning_miss(job)) <= _TONING_TOLERANCE:
        return []
    return [f"These inks fall short of --toning by about {miss:.0f} in a* and b*."]
