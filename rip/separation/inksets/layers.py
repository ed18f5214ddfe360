"""The colour of tints laid one on another in print order, as a closed form.

It is Neugebauer's model, with every solid overprint worked out from the inks' layers. It serves
inks that are no plain filters, whose order matters, and searches through more sets of inks than
could be simulated.
"""

from collections.abc import Sequence

import numpy as np

from rip.base.arrays import Floats
from rip.base.curves import distance_along
from rip.colorimetry.lightness import lab_to_xyz, xyz_to_lab
from rip.job import Job
from rip.press.fitted import as_measured
from rip.press.overprints.model import Model, Shapers, shaped
from rip.press.spectra import on_underbase, seen_xyz, stacked_layers
from rip.profile.ink import Ink
from rip.profile.paper import Paper
from rip.screen.angles import sharing_an_angle
from rip.tone.curve import ink_curve

_LEVELS, _FINE_LEVELS = np.linspace(0, 1, 129), np.linspace(0, 1, 4097)
_AT_ONCE = 2048  # Colours, whose spectra then stay in the processor's cache.
_IN_REGISTER = 0.6  # An estimate, since plates land a good part of a cell off each other.
_LEAST_SPREAD_MM = 0.05
_LEAST_CONTRAST = 5.0  # In Lab. An ink that shows less on its stock tells nothing of its area.


def layered_xyz(
    inks: Sequence[Ink], paper: Paper, areas: Floats, *, dot_on_dot: bool = False
) -> Floats:
    """(n, 3), from the (n, inks) areas that are really inked.

    The inks fall at random on each other, unless their dots share their centres.
    """
    overprints = np.arange(1 << len(inks))[:, None] >> np.arange(len(inks)) & 1
    through, veil = stacked_layers(inks, paper, overprints)
    # Yule and Nielsen's n is 2 where light spreads well beyond a dot, and 1 where it does not.
    spreads = paper.scatter_mm > _LEAST_SPREAD_MM and not paper.transparent
    light = through if paper.transparent else through**2 + veil
    primaries = (np.sqrt(light) if spreads else light).astype(np.float32)
    xyz = np.empty((len(areas), 3))
    for first in range(0, len(areas), _AT_ONCE):
        some = areas[first : first + _AT_ONCE].astype(np.float32)
        mixed = _at_random(primaries, some)
        if dot_on_dot:
            mixed += _IN_REGISTER * (_nested(primaries, some) - mixed)
        xyz[first : first + _AT_ONCE] = seen_xyz(paper, mixed**2 if spreads else mixed)
    return np.maximum(xyz, 1e-6)


def _at_random(primaries: Floats, areas: Floats) -> Floats:
    """The mean of the overprints' spectra, by Demichel's shares."""
    shares = np.ones((1, len(areas)), np.float32)
    for area in areas.T:
        inked = shares * area
        shares = np.concatenate([shares - inked, inked])
    return shares.T @ primaries


def _nested(primaries: Floats, areas: Floats) -> Floats:
    """The mean of the overprints' spectra, where each dot lies within every larger one."""
    largest_first = np.argsort(-areas, axis=1)
    edges = np.take_along_axis(areas, largest_first, axis=1)
    rings = -np.diff(edges, axis=1, prepend=1, append=0)
    overprints = np.pad(np.cumsum(1 << largest_first, axis=1), ((0, 0), (1, 0)))
    mixed: Floats = np.einsum("nr,nrw->nw", rings, primaries[overprints])
    return mixed


def layered_model(job: Job) -> Model:
    """Layers whose areas and colours are set so that each ink alone prints its own curve."""
    measured = as_measured(job)
    inks = range(len(job.device.inks))
    areas, gains, papers = zip(*(_fitted_ink(job, ink) for ink in inks), strict=True)
    shapers: Shapers = [(_LEVELS, area) for area in areas]
    paper_gain = np.mean([gain for gain in papers if gain is not None] or [np.ones(3)], axis=0)

    nested = bool(sharing_an_angle(job.screen, job.device.inks, 0).all())

    def xyz(coverages: Floats) -> Floats:
        coverages = np.asarray(coverages, dtype=float).reshape(-1, len(inks))
        inked = shaped(coverages, shapers)
        colours = layered_xyz(measured.device.inks, measured.paper, inked, dot_on_dot=nested)
        levels = np.rint(np.clip(coverages, 0, 1) * (len(_FINE_LEVELS) - 1)).astype(np.intp)
        for gain, level in zip(gains, levels.T, strict=True):
            colours *= gain[level]
        whole: Floats = colours * paper_gain
        return whole

    return Model(xyz)


def underbased_model(job: Job, colours: Model) -> Model:
    """Layers that, on a solid underbase, print what the model of the other inks alone gives."""
    layers = layered_model(job)
    is_base = np.array([ink.underbase for ink in job.device.inks])

    def xyz(coverages: Floats) -> Floats:
        coverages = np.asarray(coverages, dtype=float).reshape(-1, len(is_base))
        ratio = colours.xyz(coverages[:, ~is_base]) / layers.xyz(np.where(is_base, 1, coverages))
        base = coverages[:, is_base].min(axis=1, keepdims=True)
        corrected: Floats = layers.xyz(coverages) * ratio ** (1 - (1 - base) ** 4)  # By area.
        return corrected

    return Model(xyz)


def _fitted_ink(job: Job, ink: int) -> tuple[Floats, Floats, Floats | None]:
    """At rising coverages, the ink's area and what its colour still needs; then the paper's need.

    An ink that lies on an underbase says nothing of the paper.
    """
    own = job.device.inks[ink]
    beneath = job if own.underbase else on_underbase(job)
    place = beneath.device.inks.index(own)
    unchanged = np.ones((len(_FINE_LEVELS), 3))
    if not job.screen.kind.tints:
        return _LEVELS, unchanged, None
    curve = ink_curve(beneath, place)
    if own.hiding and curve.kind == "modelled" and not job.screen.kind.dots:
        return _LEVELS, unchanged, None  # The machine's own screen is taken to be true to area.

    physical = as_measured(beneath)
    alone = [physical.device.inks[place]]
    plain = xyz_to_lab(layered_xyz(alone, physical.paper, _LEVELS[:, None]))
    reach, wanted = distance_along(plain), distance_along(curve.lab_at(_LEVELS))
    if min(reach[-1], wanted[-1]) < _LEAST_CONTRAST:
        return 1 - (1 - _LEVELS) ** 2, unchanged, None
    area = np.interp(wanted / wanted[-1], reach / reach[-1], _LEVELS)

    found = layered_xyz(alone, physical.paper, np.interp(_FINE_LEVELS, _LEVELS, area)[:, None])
    gain = np.maximum(lab_to_xyz(curve.lab_at(_FINE_LEVELS)), 1e-6) / found
    return area, gain / gain[0], gain[0] if beneath is job else None
