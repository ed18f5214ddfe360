"""How well a fit to some of a real wedge's levels predicts the others."""

import numpy as np

from rip.api.jobs import resolve_job
from rip.calibration.fitting.curve import fit_ink
from rip.measurement.readings import average_repeats, read_measurements

WEDGES = (
    "epson9800-abw-neutral-52x5-spectral.txt",
    "epson9800-abw-darkest-52x5-lab.txt",
    "canon-pro1000-bw-256x3-spectral.txt",
)


def split_levels(path):
    """Coverages and Lab in rising order, and which 16 of them are nearest to equal steps."""
    found = read_measurements(path)
    inks, lab, _ = average_repeats(found.inks, found.lab)
    order = inks[:, 0].argsort()
    fitted = np.isin(np.arange(len(order)), np.linspace(0, len(order) - 1, 16).round())
    return inks[order, 0] / 100, lab[order], fitted


def left_out_errors(coverage, lab, fitted):
    curve = fit_ink(resolve_job(), 0, coverage[fitted], lab[fitted]).curve
    return np.abs(curve.lab_at(coverage) - lab)[~fitted, 0]
