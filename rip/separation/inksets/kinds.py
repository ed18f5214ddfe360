"""Which jobs are separated as ink sets, and what their inks' profiles alone say of them."""

import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.profile.ink import Ink
from rip.separation.process.ink_roles import process_channels

MOST_GREY_CHROMA = 8.0
DARKEST_WHITE = 85.0  # L*.


def own_lab(ink: Ink) -> Floats:
    """The ink's solid on a perfect white."""
    if ink.spectrum is None and ink.lab is not None:
        return np.array(ink.lab, dtype=float)
    from rip.optics.colorimetry import spectrum_to_xyz  # Late, as most jobs need no optics.

    one_pass = np.full(31, ink.transmittance) if ink.spectrum is None else np.array(ink.spectrum)
    return xyz_to_lab(spectrum_to_xyz(one_pass**2))


def own_chroma(ink: Ink) -> float:
    return float(np.hypot(*own_lab(ink)[1:]))


def is_ink_set(job: Job) -> bool:
    """Whether the inks are other than a printer's black, or its cyan, magenta, yellow and black."""
    device = job.device
    if device.colour_space == "rgb" or job.paper.icc_profile:
        return False
    if len(device.inks) == 1 and job.tone.mode == "none":
        return False
    if device.technology == "stencil" or any(ink.hiding for ink in device.inks):
        return True
    if len(device.inks) == 1:
        return job.inks.named
    *colours, black = process_channels(device)
    if None in colours:
        return True
    # Inks that are named as the process colours, but given none, follow the plain rule.
    return black is None and max(map(own_chroma, device.inks)) > MOST_GREY_CHROMA


def has_tonal_underbase(job: Job) -> bool:
    """Whether the underbase is one of the inks that colours are mixed from. That takes a table."""
    has_table = job.tone.mode != "none" and job.screen.kind.tints and not job.inks.toning
    has_colours = not all(ink.underbase for ink in job.device.inks)
    return job.inks.tonal and has_table and has_colours and is_ink_set(job)


def is_white(ink: Ink) -> bool:
    """Whether other inks can lie on it, to show on dark stock."""
    return ink.underbase or (
        ink.hiding > 0 and own_lab(ink)[0] > DARKEST_WHITE and own_chroma(ink) <= MOST_GREY_CHROMA
    )


def white_beneath(job: Job) -> int | None:
    """The first white ink, if others are printed on it."""
    inks = job.device.inks
    whites = [index for index, ink in enumerate(inks) if ink.underbase]
    whites += [index for index, ink in enumerate(inks[:-1]) if is_white(ink)]
    return whites[0] if whites and len(inks) > 1 else None
