"""How one and the same toner noise looks in each colour: separations, and blends of two toners."""

from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.base.curves import interpolated
from rip.base.errors import RipError
from rip.colorimetry.lightness import xyz_to_lab
from rip.grain.blends import BlendForm, blend_graininess
from rip.grain.closed_forms import Weights, separation_graininess
from rip.grain.fluctuation import count_fluctuation, toner_count
from rip.measurement.readings import Measurements, average_repeats
from rip.press.spectra import printed_spectrum, seen_xyz
from rip.profile.ink import Ink
from rip.profile.paper import Paper

_BLEND_SHARES = np.linspace(0, 1, 81) ** 1.5  # Closer where a little of the first does most.
_BLEND_COVERAGES = np.linspace(0, 1, 51)
_USUAL_YULE_NIELSEN_N = 2.0
_FEWEST_STEPS = 3
_MOST_STEPS = 21  # The slope between closer steps is mostly the instrument's noise.


@dataclass(frozen=True)
class Viewing:
    """The dots' spacing, and the observer."""

    spacing_um: float
    weights: Weights
    distance_mm: float


@dataclass(frozen=True)
class Separation:
    ink: str
    coverage: Floats
    lab: Floats
    graininess: Floats


@dataclass(frozen=True)
class BlendMap:
    """Graininess (shares, coverages) of a blend, where `share` is that of the first toner."""

    names: tuple[str, str]
    share: Floats
    coverage: Floats
    steady: Floats
    """If every dot held the same number of particles."""
    fluctuating: Floats


def separation(
    ink: str, coverage: Floats, lab: Floats, deviation: float, viewing: Viewing
) -> Separation:
    """Eq. 6 along a tone curve, for one deviation of coverage from dot to dot."""
    if len(coverage) > _MOST_STEPS:
        steps = np.linspace(coverage[0], coverage[-1], _MOST_STEPS)
        coverage, lab = steps, interpolated(steps, coverage, lab)
    graininess = separation_graininess(
        coverage,
        lab,
        deviation,
        spacing_um=viewing.spacing_um,
        weights=viewing.weights,
        viewing_distance_mm=viewing.distance_mm,
    )
    return Separation(ink, coverage, lab, graininess)


def mass_tone_curve(ink: Ink, paper: Paper) -> tuple[Floats, Floats]:
    """Toner mass as a share of the solid's, and Lab, where density grows in step with mass.

    A modelled screen's curve is flat where its dots overlap, and so is blind to extra toner there.
    """
    mass = np.linspace(0, 1, _MOST_STEPS)
    return mass, xyz_to_lab(seen_xyz(paper, _solid(ink, paper) ** mass[:, None]))


def blend_map(
    toners: tuple[Ink, Ink], paper: Paper, diameter_um: float, viewing: Viewing, form: BlendForm
) -> BlendMap:
    """Eq. 8 for square dots of blended toner, with counts from adsorption."""
    side = viewing.spacing_um * np.sqrt(_BLEND_COVERAGES) / diameter_um
    count, lab = toner_count(side), _blend_colours(toners, paper)
    steady, fluctuating = (
        blend_graininess(
            _BLEND_SHARES,
            _BLEND_COVERAGES,
            lab,
            count=count,
            count_deviation=deviation,
            spacing_um=viewing.spacing_um,
            form=form,
            weights=viewing.weights,
            viewing_distance_mm=viewing.distance_mm,
        )
        for deviation in (0.0, count * count_fluctuation(side))
    )
    names = (toners[0].name, toners[1].name)
    return BlendMap(names, _BLEND_SHARES, _BLEND_COVERAGES, steady, fluctuating)


def _blend_colours(toners: tuple[Ink, Ink], paper: Paper) -> Floats:
    """Fused toners add their absorbances, and the tints of each blend follow Yule-Nielsen."""
    first, second = (_solid(toner, paper) for toner in toners)
    share, area = _BLEND_SHARES[:, None, None], _BLEND_COVERAGES[:, None]
    solid = first**share * second ** (1 - share)
    n = 1.0 if paper.transparent else paper.yule_nielsen_n or _USUAL_YULE_NIELSEN_N
    return xyz_to_lab(seen_xyz(paper, (1 - area + area * solid ** (1 / n)) ** n))


def _solid(ink: Ink, paper: Paper) -> Floats:
    """The share of the paper's light that the solid returns, by wavelength."""
    return np.maximum(printed_spectrum(ink, paper), 1e-3) ** (1 if paper.transparent else 2)


def measured_tone_curves(found: Measurements) -> dict[str, tuple[Floats, Floats]]:
    """Coverage and Lab of each ink's own patches. Overprints are left out."""
    percent, lab, _ = average_repeats(found.amounts(), found.readings())
    curves = {}
    for ink, name in enumerate(found.ink_names):
        alone = np.flatnonzero(~np.delete(percent, ink, axis=1).any(axis=1))
        alone = alone[np.argsort(percent[alone, ink])]
        if len(alone) >= _FEWEST_STEPS:
            curves[name] = percent[alone, ink] / 100, lab[alone]
    if not curves:
        raise RipError(
            f"{found.name}: has no ink with {_FEWEST_STEPS} or more steps printed alone. "
            "Measure a wedge from rip target wedge."
        )
    return curves
