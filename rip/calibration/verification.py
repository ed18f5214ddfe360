"""How far a measured target lies from what it should have printed."""

from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.calibration.printed import Printed
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import xyz_to_lab
from rip.measurement.readings import average_repeats
from rip.separation.model.best import colour_model
from rip.tone.curve import depth_below_paper, is_chromatic

DEFAULT_TOLERANCE = 2.0
_LEAST_CONTRAST = 3.0


@dataclass(frozen=True)
class Verdict:
    subject: str
    unit: str
    errors: Floats
    """For each patch: above 0 where it is too near the paper."""
    patches: list[str]

    @property
    def worst(self) -> float:
        return float(np.abs(self.errors).max())

    @property
    def mean(self) -> float:
        return float(np.abs(self.errors).mean())

    @property
    def worst_patch(self) -> str:
        return self.patches[int(np.abs(self.errors).argmax())]


def verify(printed: Printed) -> list[Verdict]:
    """Each ink's steps against a straight line, or a chart against the job's colour model."""
    if printed.has_overprints:
        return [_against_model(printed)]
    if not printed.inks():
        raise RipError(f"{printed.found.name}: no patch has any ink. Check its ink column.")
    return [_against_line(printed, ink) for ink in printed.inks()]


def _against_line(printed: Printed, ink: int) -> Verdict:
    rows, name = printed.ramp(ink), printed.job.device.inks[ink].name
    asked = printed.percent[:, ink] if printed.found.aims is None else printed.found.aims
    aims, lab, _ = average_repeats(asked[rows, None], printed.lab[rows])
    order = aims[:, 0].argsort()
    aims, lab = aims[order, 0], lab[order]
    if len(aims) < 3:
        raise RipError(
            f"{printed.found.name}: {name} has fewer than 3 levels, which any line fits. "
            "Measure paper, solid and the steps between."
        )
    depth = depth_below_paper(lab)
    if depth[-1] < _LEAST_CONTRAST:
        raise RipError(
            f"{printed.found.name}: {name} hardly changes the paper. Check the readings."
        )
    errors = np.interp(aims, aims[[0, -1]], depth[[0, -1]]) - depth
    unit = "dE76" if is_chromatic(lab[0], lab[-1]) else "L*"
    return Verdict(name, unit, errors, [f"{aim:.3g}%" for aim in aims])


def _against_model(printed: Printed) -> Verdict:
    percent, lab, _ = average_repeats(printed.percent, printed.lab)
    predicted = xyz_to_lab(colour_model(printed.job).xyz(percent / 100))
    patches = ["/".join(f"{amount:.3g}" for amount in row) + "%" for row in percent]
    if printed.found.has_colour:
        return Verdict("chart", "dE2000", delta_e(lab, predicted), patches)
    return Verdict("chart", "L*", lab[:, 0] - predicted[:, 0], patches)
