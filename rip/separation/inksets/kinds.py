"""Which jobs are separated as ink sets, and what their inks' profiles alone say of them."""

import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.profile.ink import Ink
from rip.separation.process.ink_roles import process_channels

MOST_GREY_CHROMA = 8.0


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
