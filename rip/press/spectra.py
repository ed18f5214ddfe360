"""The spectra of a job's inks and paper, from whatever their profiles give."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50, lab_to_xyz, lightness
from rip.job import Job
from rip.optics.colorimetry import WAVELENGTHS_NM, smooth_spectrum, spectrum_to_xyz
from rip.optics.opacity import covered_reflectance
from rip.optics.spread import Mtf, gaussian_mtf, gaussian_width_mm, paper_mtf
from rip.profile.fields import Lab
from rip.profile.ink import Ink
from rip.profile.paper import Paper

_WHITE_STOCK, _LIGHT_STOCK = 0.85, 0.5  # Reflectances.
_BRIGHTEST_PAPER = 2.0  # Brighteners lift a paper's blue past 1.


def paper_spectrum(paper: Paper) -> Floats:
    """The bare sheet's reflectance by wavelength, or a film's transmittance."""
    if paper.spectrum is not None:
        return np.array(paper.spectrum)
    if not any(paper.tint_ab):
        return np.full(len(WAVELENGTHS_NM), paper.reflectance)
    lab = (float(lightness(paper.reflectance)), *paper.tint_ab)
    return _spectrum_of(lab, _BRIGHTEST_PAPER).copy()


def paper_xyz(paper: Paper) -> Floats:
    return spectrum_to_xyz(paper_spectrum(paper))


def ink_spectrum(ink: Ink) -> Floats:
    """The ink layer's one-pass transmittance by wavelength."""
    if ink.spectrum is not None:
        return np.array(ink.spectrum)
    if ink.lab is not None:
        return np.sqrt(_spectrum_of(ink.lab, 1.0))
    return np.full(len(WAVELENGTHS_NM), ink.transmittance)


def printed_spectrum(ink: Ink, paper: Paper) -> Floats:
    """T * gamma: one pass through the ink, and through the part of it that has soaked in.

    Soaked-in ink has the ink's colour, so `penetration` holds where the ink absorbs most.
    """
    layer = ink_spectrum(ink)
    absorbed = np.maximum(1 - layer, 0)
    spectrum: Floats = layer * (1 - paper.penetration * absorbed / max(absorbed.max(), 1e-9))
    return spectrum


def any_opaque(inks: Sequence[Ink]) -> bool:
    return any(ink.hiding for ink in inks)


def are_filters(inks: Sequence[Ink]) -> bool:
    return all(ink.is_filter for ink in inks)


def print_order(inks: Sequence[Ink]) -> list[int]:
    """The inks' indices from the stock upwards: any underbase, and then the device's order."""
    return sorted(range(len(inks)), key=lambda index: not inks[index].underbase)


def stacked_layers(inks: Sequence[Ink], paper: Paper, layers: ArrayLike) -> tuple[Floats, Floats]:
    """Two (n, wavelengths) spectra for (n, inks) counts of layers, which may be fractions.

    The first is the one-pass transmittance, for the light that reaches the paper and spreads there.
    The second is the veil: what the inks reflect themselves, as a share of the bare paper's light.
    A wide area returns transmittance^2 + veil. Inks with no opacity have no veil.
    """
    counts = np.asarray(layers, dtype=float)
    bare = paper_spectrum(paper)
    ground = np.maximum(bare - np.minimum(paper.glare, bare), 1e-6)
    # The stack is built twice, on the paper and on black. The difference came from the paper.
    both = np.zeros((2, len(counts), len(ground)))
    both[0] = 1 if paper.transparent else ground
    # An ink's colour is given on light stock, so its floor shows only on what is darker.
    white = both[0].copy() if both[0, 0].mean() > _LIGHT_STOCK else _WHITE_STOCK
    wet = np.zeros((len(counts), 1), bool)
    for index in print_order(inks):
        ink, count = inks[index], counts[:, index, None]
        solid, hiding = printed_spectrum(ink, paper) ** 2, ink.hiding
        if not hiding:
            floor = np.minimum(ink.floor_reflectance, solid) * np.maximum(1 - solid**count, 0)
            reflected = floor * np.maximum(white - both[0], 0)
            both *= solid ** (count * np.where(wet, ink.trapping, 1))
            both[0] += reflected
            wet |= count > 0
            continue
        wet &= count == 0
        for layer in range(int(np.ceil(count.max(initial=0)))):
            covered = covered_reflectance(both, solid=solid, opacity=hiding)
            both += np.clip(count - layer, 0, 1) * (covered - both)
    through = np.maximum(both[0] - both[1], 0)
    if paper.transparent:  # It is lit from behind, so what the inks reflect is not seen.
        return np.sqrt(through), np.zeros_like(through)
    return np.sqrt(through / ground), both[1] / ground


def on_underbase(job: Job) -> Job:
    """The job as its colours meet it: without the underbase, on stock that the underbase covers."""
    bases = [ink for ink in job.device.inks if ink.underbase]
    colours = tuple(ink for ink in job.device.inks if not ink.underbase)
    if not bases or not colours:
        return job
    sheet = replace(job.paper, transparent=False)
    through, veil = stacked_layers(bases, sheet, np.ones((1, len(bases))))
    spectrum = seen_spectrum(sheet, through[0] ** 2 + veil[0])
    tunings = zip(job.screen.dots, job.device.inks, strict=False)
    dots = tuple(dot for dot, ink in tunings if not ink.underbase)
    angles = job.screen.angles
    if angles and len(angles) > 1:
        angles = tuple(a for a, i in zip(angles, job.device.inks, strict=True) if not i.underbase)
    limit = job.colour.ink_limit_percent
    return replace(
        job,
        device=replace(job.device, inks=colours),
        screen=replace(job.screen, dots=dots, angles=angles),
        paper=replace(sheet, spectrum=tuple(spectrum.round(5).tolist())),
        colour=replace(job.colour, ink_limit_percent=limit and max(limit - 100 * len(bases), 1)),
    )


def seen_spectrum(paper: Paper, transmitted: Floats) -> Floats:
    """What is seen where the ink lets through `transmitted` of the light. Glare passes no ink."""
    bare = paper_spectrum(paper)
    glare = np.minimum(paper.glare, bare)
    return glare + (bare - glare) * np.maximum(transmitted, 0)


def seen_xyz(paper: Paper, transmitted: Floats) -> Floats:
    """The colour of `seen_spectrum`. One value along the last axis stands for all wavelengths."""
    if transmitted.shape[-1] > 1:
        return spectrum_to_xyz(seen_spectrum(paper, transmitted))
    black = spectrum_to_xyz(seen_spectrum(paper, np.zeros(1)))
    return black + (paper_xyz(paper) - black) * np.maximum(transmitted, 0)


def light_spread(paper: Paper) -> Mtf:
    if paper.spread_function == "gaussian":
        return partial(gaussian_mtf, width_mm=gaussian_width_mm(paper.scatter_mm))
    return partial(paper_mtf, scatter_mm=paper.scatter_mm, exponent=paper.mtf_exponent)


@lru_cache(maxsize=64)
def _spectrum_of(lab: Lab, ceiling: float) -> Floats:
    xyz = lab_to_xyz(lab)
    if lab[1] == lab[2] == 0:
        return np.full(len(WAVELENGTHS_NM), xyz[1] / D50[1])
    return smooth_spectrum(xyz, ceiling=ceiling)
