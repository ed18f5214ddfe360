"""What a printer that halftones for itself is taken to print, until it has been measured.

Its dots are unknown, so physics has nothing to say. It is assumed to be true to sRGB: the codes'
lightness is spread evenly from its solid to the paper. An sRGB picture then reaches it unchanged.
"""

import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import (
    D50,
    lab_to_xyz,
    lightness,
    luminance,
    srgb_decode,
    srgb_to_xyz,
    xyz_to_lab,
)
from rip.job import Job
from rip.optics.colorimetry import spectrum_to_xyz
from rip.optics.opacity import covered_reflectance
from rip.press.fitted import grey_wedge
from rip.press.spectra import (
    any_opaque,
    paper_spectrum,
    paper_xyz,
    print_order,
    printed_spectrum,
    seen_spectrum,
    seen_xyz,
)


def assumed_xyz(job: Job, amounts: Floats) -> Floats:
    """(n, 3), from the (n, inks) amounts that the printer is sent, from 0 to 1."""
    amounts = np.asarray(amounts, dtype=float).reshape(-1, len(job.device.inks))
    if any_opaque(job.device.inks):
        return _covering_xyz(job, amounts)
    return _rgb_xyz(job, amounts) if job.device.colour_space == "rgb" else _inks_xyz(job, amounts)


def all_inks_xyz(job: Job) -> Floats:
    """The colour of every ink's solid, one on another."""
    one_pass = np.prod([printed_spectrum(ink, job.paper) for ink in job.device.inks], axis=0)
    return seen_xyz(job.paper, one_pass**2)


def _rgb_xyz(job: Job, amounts: Floats) -> Floats:
    paper = paper_xyz(job.paper)
    black, white = lightness([all_inks_xyz(job)[1], paper[1]])
    if wedge := grey_wedge(job):
        paper, black, white = lab_to_xyz(wedge.curve[0][1:]), wedge.curve[-1][1], wedge.curve[0][1]
    lab = xyz_to_lab(srgb_to_xyz(1 - amounts)) * (white - black) / 100
    lab[:, 0] += black
    tinted: Floats = lab_to_xyz(lab) * paper / (paper[1] * D50)
    return tinted


def _covering_xyz(job: Job, amounts: Floats) -> Floats:
    """sRGB says nothing of opaque inks, so each amount is taken as the area that it covers."""
    inks, spectra = job.device.inks, paper_spectrum(job.paper)
    for index in print_order(inks):
        solid = printed_spectrum(inks[index], job.paper) ** 2
        covered = covered_reflectance(spectra, solid=solid, opacity=inks[index].hiding)
        spectra = spectra + amounts[:, index, None] * (covered - spectra)
    return spectrum_to_xyz(spectra)


def _inks_xyz(job: Job, amounts: Floats) -> Floats:
    """The assumed colours of ink amounts. Each wavelength acts as a grey, and the inks multiply."""
    paper = np.maximum(paper_spectrum(job.paper), 1e-6)
    spectra = np.tile(paper, (len(amounts), 1))
    for ink, amount in zip(job.device.inks, amounts.T, strict=True):
        solid = lightness(seen_spectrum(job.paper, printed_spectrum(ink, job.paper) ** 2))
        towards_paper = lightness(srgb_decode(1 - amount))[:, None] / 100
        spectra *= luminance(solid + (lightness(paper) - solid) * towards_paper) / paper
    return spectrum_to_xyz(np.maximum(spectra, seen_spectrum(job.paper, np.zeros(1))))
