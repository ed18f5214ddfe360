"""The colour of tints laid one on another in print order, as a closed form.

Each ink lies at random over those beneath it. Light that passes it spreads in the paper, as in
Yule and Nielsen's model with n = 2, and light that an opaque ink reflects does not. It serves
opaque inks, whose order matters, and searches through more inks than could be simulated.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.base.curves import distance_along
from rip.colorimetry.lightness import lab_to_xyz, xyz_to_lab
from rip.job import Job
from rip.optics.colorimetry import XYZ_WEIGHTS
from rip.press.fitted import as_measured
from rip.press.overprints.model import Model, Shapers, shaped
from rip.press.spectra import (
    on_underbase,
    paper_spectrum,
    print_order,
    printed_spectrum,
    seen_spectrum,
)
from rip.profile.ink import Ink
from rip.profile.paper import Paper
from rip.tone.curve import ink_curve

_LEVELS = np.linspace(0, 1, 129)
_AT_ONCE = 4096  # Colours, whose spectra then stay in the processor's cache.
_LEAST_CONTRAST = 5.0  # In Lab. An ink that shows less on its stock tells nothing of its area.


def layered_xyz(inks: Sequence[Ink], paper: Paper, areas: Floats) -> Floats:
    """(n, 3), from the (n, inks) areas that are really inked."""
    glare = seen_spectrum(paper, np.zeros(1)).astype(np.float32)
    ground = (paper_spectrum(paper) - glare).astype(np.float32)
    layers = [(index, _Layer.of(inks[index], paper)) for index in print_order(inks)]
    xyz = np.empty((len(areas), 3))
    for first in range(0, len(areas), _AT_ONCE):
        some = areas[first : first + _AT_ONCE].astype(np.float32)
        light = np.tile(ground, (len(some), 1))
        for index, layer in layers:
            light = layer.over(light, some[:, index, None], paper.transparent)
        xyz[first : first + _AT_ONCE] = (light + glare) @ XYZ_WEIGHTS.astype(np.float32)
    return np.maximum(xyz, 1e-6)


@dataclass(frozen=True)
class _Layer:
    """The two terms of `rip.optics.opacity.covered_reflectance`, by wavelength."""

    reflected: Floats
    one_pass: Floats

    @classmethod
    def of(cls, ink: Ink, paper: Paper) -> "_Layer":
        solid = printed_spectrum(ink, paper) ** 2
        reflected = ink.hiding * np.minimum(solid, 1)
        one_pass = np.sqrt((solid - reflected) * (1 - reflected))
        return cls(reflected.astype(np.float32), one_pass.astype(np.float32))

    def over(self, beneath: Floats, area: Floats, lit_from_behind: bool) -> Floats:
        if lit_from_behind:
            return beneath * (1 + area * (self.one_pass - 1))
        if not self.reflected.any():
            return beneath * (1 + area * (self.one_pass - 1)) ** 2
        echoes = np.maximum(1 - self.reflected * beneath, 1e-4)
        through = 1 + area * (self.one_pass / np.sqrt(echoes) - 1)
        light: Floats = area * self.reflected + beneath * through**2
        return light


def layered_model(job: Job) -> Model:
    """Layers whose areas and colours are set so that each ink alone prints its own curve."""
    measured = as_measured(job)
    inks = range(len(job.device.inks))
    areas, gains, papers = zip(*(_fitted_ink(job, ink) for ink in inks), strict=True)
    shapers: Shapers = [(_LEVELS, area) for area in areas]
    paper_gain = np.mean([gain for gain in papers if gain is not None] or [np.ones(3)], axis=0)

    def xyz(coverages: Floats) -> Floats:
        coverages = np.asarray(coverages, dtype=float).reshape(-1, len(inks))
        colours = layered_xyz(measured.device.inks, measured.paper, shaped(coverages, shapers))
        levels = np.rint(np.clip(coverages, 0, 1) * (len(gains[0]) - 1)).astype(np.intp)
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
    unchanged = np.ones((2, 3))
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

    fine = np.linspace(0, 1, 4097)
    found = layered_xyz(alone, physical.paper, np.interp(fine, _LEVELS, area)[:, None])
    gain = np.maximum(lab_to_xyz(curve.lab_at(fine)), 1e-6) / found
    return area, gain / gain[0], gain[0] if beneath is job else None
