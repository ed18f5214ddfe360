"""Printers that take RGB, whose inks C, M and Y stand for 255 - R, 255 - G and 255 - B.

Such a printer chooses its real inks and limits them itself, so no ink limit applies here. Equal
amounts are its greys, so all three channels share one curve.
"""

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50
from rip.job import Colour, Job, Tone
from rip.press.assumed import all_inks_xyz, assumed_xyz
from rip.press.fitted import exact_calibration, grey_wedge, job_chart
from rip.press.overprints.model import shaped
from rip.press.spectra import paper_xyz
from rip.profile.ink import Ink
from rip.separation.lookup import CURVE
from rip.separation.process.icc_input import gives_coverage, icc_xyz, profile_channels, read_icc
from rip.separation.process.ink_roles import Channels
from rip.separation.rgb.dots import black_screen
from rip.tone.table import code_coverage, table_coverage


def rgb_channels(job: Job, levels: int, *, straight: bool = False) -> Channels:
    """An amount is 1 - code. Unless `straight`, it is corrected as far as its print is known."""
    amounts = np.linspace(0, 1, levels)
    curves = np.tile(amounts, (3, 1)) if straight else corrected_amounts(job, amounts)
    return Channels([0, 1, 2], curves, black=None, limit=3.0, all_make_black=True)


def corrected_amounts(job: Job, amounts: Floats) -> Floats:
    """(3, n): what each channel is sent, so that its greys print these amounts.

    Imported curves come first. Our own dots are corrected by the modelled gain of a black dot.
    Pixels are corrected by the wedge of the printer's black and white mode, if the paper has one
    and no chart or profile.
    """
    records = [exact_calibration(job, ink) for ink in range(3)]
    if all(records) and not job_chart(job):
        return np.array([table_coverage(job, ink, amounts) for ink in range(3)])
    if job.screen.kind.dots:
        amounts = code_coverage(_black_dots_job(job), 0, 1 - amounts)
    elif wedge := grey_wedge(job):
        paper = replace(job.paper, calibrations=(wedge,))
        grey = replace(_black_dots_job(job), paper=paper, screen=wedge.screen)
        amounts = code_coverage(grey, 0, 1 - amounts)
    return np.tile(amounts, (3, 1))


def uncharted_xyz(job: Job, coverages: Floats) -> Floats:
    """(n, 3), from (n, 3) coverages: by the paper's ICC profile, or else by assuming sRGB."""
    icc = read_icc(job.paper.icc_profile) if job.paper.icc_profile else None
    curves = rgb_channels(job, CURVE, straight=bool(icc and gives_coverage(job, icc))).curves
    steps = np.linspace(0, 1, CURVE)
    amounts = shaped(np.reshape(coverages, (-1, 3)).astype(float), [(c, steps) for c in curves])
    if icc is None:
        return assumed_xyz(job, amounts)
    space, _ = profile_channels(job, icc)
    on_paper: Floats = icc_xyz(job, icc, 1 - amounts, space) * paper_xyz(job.paper) / D50
    return on_paper


def _black_dots_job(job: Job) -> Job:
    """A printer with one ink, whose dot is the RGB printer's black one."""
    paper = replace(job.paper, ink_limits_percent={}, calibrations=(), charts=(), icc_profile=None)
    one_pass = np.sqrt(all_inks_xyz(job)[1] / paper_xyz(paper)[1])
    dot = job.device.inks[0].dot_diameter_um
    black = Ink(name="K", dot_diameter_um=dot, transmittance=round(float(one_pass), 4))
    device = replace(job.device, colour_space="inks", inks=(black,))
    screen = black_screen(job.screen)
    return replace(job, device=device, paper=paper, screen=screen, tone=Tone(), colour=Colour())
