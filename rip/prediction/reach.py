"""How far a paper reaches: its tones, its gamut, and the colours of a picture that it lacks."""

import io

import numpy as np
from PIL import Image, ImageCms
from scipy.spatial import ConvexHull

from rip.base.arrays import Floats
from rip.colorimetry.lightness import lab_to_xyz, srgb_to_xyz, xyz_to_lab, xyz_to_srgb
from rip.job import Job
from rip.prediction.colours import smooth_xyz
from rip.prediction.quick import Look
from rip.press.fitted import as_measured
from rip.press.spectra import any_opaque, paper_xyz
from rip.profile.paper import Paper
from rip.separation.greys.kinds import is_multi_grey
from rip.separation.process.icc_input import read_icc
from rip.tone.curve import ink_curve

_PLAIN_LOSS = 3.0  # Of chroma, weighted as in CIE94: an estimate of what shows in a picture.
_CIE94_CHROMA_WEIGHT = 0.045
_SAMPLES = 4000


def can_fall_short(job: Job) -> bool:
    """Whether the job prints in colour, on a paper whose reach is known or modelled."""
    device, paper = job.device, job.paper
    if len(device.inks) == 1 or job.colour.monochrome or job.layout.negative:
        return False
    if device.colour_space == "rgb":
        return bool(paper.charts or paper.icc_profile)
    return not is_multi_grey(job) and not any_opaque(device.inks)


def out_of_reach(look: Look) -> tuple[Image.Image, float]:
    """A mask over the look's image of what prints plainly duller than it is, and its share.

    The eye takes the paper as white. The share is of the part of the sheet that is printed.
    """
    job = as_measured(look.job)
    white = smooth_xyz(job, np.zeros((1, len(job.device.inks))))[0]
    wanted = _chroma(xyz_to_lab(look.source_xyz()[::2, ::2]))
    printed = _chroma(xyz_to_lab(look.printed_xyz()[::2, ::2], white))
    lost = (wanted - printed) / (1 + _CIE94_CHROMA_WEIGHT * wanted) > _PLAIN_LOSS
    return look.upright(Image.fromarray(lost).convert("L")), float(lost.mean())


def _chroma(lab: Floats) -> Floats:
    return np.asarray(np.hypot(lab[..., 1], lab[..., 2]))


def tone_curve(job: Job) -> Floats:
    """(n, 2): the percent of the darkest ink, and the L* that it prints with no table."""
    job, amounts = as_measured(job), np.linspace(0, 1, 41)
    curves = (ink_curve(job, ink).lab_at(amounts)[:, 0] for ink in range(len(job.device.inks)))
    return np.stack([100 * amounts, min(curves, key=lambda light: light[-1])], axis=1)


def gamut_outline(job: Job) -> Floats:
    """(n, 2): the a* and b* of the corners of the gamut, as seen along the axis of lightness."""
    if job.paper.icc_profile:
        return _outline(_profile_lab(job.paper.icc_profile))
    amounts = _mixtures(len(job.device.inks))
    if job.device.colour_space == "inks" and job.colour.ink_limit_percent:
        amounts = amounts[100 * amounts.sum(axis=1) <= job.colour.ink_limit_percent]
    return _outline(xyz_to_lab(smooth_xyz(as_measured(job), amounts)))


def srgb_outline() -> Floats:
    return _outline(xyz_to_lab(srgb_to_xyz(_mixtures(3))))


def _mixtures(inks: int) -> Floats:
    """Many have an ink at none or at solid, where the gamut's surface lies."""
    return np.random.default_rng(0).uniform(-0.7, 1.7, (_SAMPLES, inks)).clip(0, 1)


def _profile_lab(path: str) -> Floats:
    profile = ImageCms.ImageCmsProfile(io.BytesIO(read_icc(path)))
    space = profile.profile.xcolor_space.strip()
    codes = np.rint(255 * _mixtures(len(space))).astype(np.uint8)
    to_lab = ImageCms.buildTransform(
        profile, ImageCms.createProfile("LAB"), space, "LAB", ImageCms.Intent.RELATIVE_COLORIMETRIC
    )
    lab = to_lab.apply(Image.frombytes(space, (len(codes), 1), codes.tobytes()))
    light, a, b = (np.asarray(band, float)[0] for band in lab.split())
    return np.stack([light / 2.55, a - 128, b - 128], axis=1)


def _outline(lab: Floats) -> Floats:
    """Joggled, since the colours of one or two inks may lie on a line."""
    return np.asarray(lab[ConvexHull(lab[:, 1:], qhull_options="QJ").vertices, 1:])


def paper_colour(paper: Paper) -> str:
    """The bare sheet, as #rrggbb."""
    xyz = paper_xyz(paper)
    if paper.calibrations:
        xyz = lab_to_xyz(paper.calibrations[-1].curve[0][1:])
    return "#" + np.rint(255 * xyz_to_srgb(xyz)).astype(np.uint8).tobytes().hex()
