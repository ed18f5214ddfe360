"""Simulated presses whose dots are unlike the model's, and unlike each other's.

The model has a ragged edge on a flat dot, two depths of ink, and a Lorentzian spread of light.
These have none of the three. Nothing is imported from `rip`.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from testkit.presses.simulated_printer import Printer

SAMPLES = 4  # Across a dot's cell.


@dataclass(frozen=True)
class DomePrinter(Printer):
    """Oval domes of dye that land a little off their places, on paper with two spreads of light."""

    aspect: float = 1.0
    power: float = 4.0  # Of the radius, in the dome's fall. 2 is a Gaussian.
    misplacement_um: float = 0.0
    core_um: float = 18.0
    variation: float = 0.0  # A dot is larger or smaller by this part of its area.

    def reflectance(self, dots):
        step = 25400 / self.dpi / SAMPLES
        rows, columns = np.nonzero(dots)
        drift = np.random.default_rng(0).normal(0, self.misplacement_um / step, (2, len(rows)))
        shape = np.multiply(dots.shape, SAMPLES)
        places = np.array([rows, columns]) * SAMPLES + SAMPLES // 2 + np.rint(drift).astype(int)
        reach = int(1.3 * self.diameter_um / step)
        y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1] * step / (self.diameter_um / 2)
        areas = sorted({1 - self.variation, 1 + self.variation})
        sizes, dye = np.random.default_rng(1).integers(len(areas), size=len(rows)), 0
        for size, area in enumerate(areas):
            drops = np.zeros(shape, np.float32)
            np.add.at(drops, tuple(places[:, sizes == size] % shape[:, None]), 1)
            radius = np.sqrt((x**2 / self.aspect + y**2 * self.aspect) / area)
            dome = self.density * 0.5 ** (radius**self.power)
            dye += cv2.filter2D(drops, -1, dome.astype(np.float32)).clip(0)
        passed = 10 ** -(dye / np.sqrt(1 + (dye / self.fullest) ** 2))
        core, halo = (_blurred(passed, um / step) for um in (self.core_um, self.halo_um))
        returned = passed * (self.halo_share * halo + (1 - self.halo_share) * core)
        cells = cv2.resize(returned, dots.shape[::-1], interpolation=cv2.INTER_AREA)
        return self.glare + (self.paper - self.glare) * cells


def _blurred(plane, sigma):
    return cv2.GaussianBlur(plane, (0, 0), sigma)


PRESSES = {
    "Firm dots, 58 um": Printer(58),
    "Firm dots, 130 um": Printer(130),
    "Soft dots that keep adding up, 85 um": Printer(85, softness=0.15, density=0.5, fullest=5),
    "Soft dots that keep adding up, 130 um": Printer(130, softness=0.15, density=0.5, fullest=5),
    "Very soft dots, 100 um": Printer(100, softness=0.28, density=0.7, fullest=1.2),
    "Oval domes, 75 um, 5 um off": DomePrinter(75, aspect=1.3, misplacement_um=5, fullest=1.1),
    "Gaussian stains, 100 um": DomePrinter(100, power=2, density=0.6, fullest=1.3, halo_um=110),
    "Pale domes, 130 um": DomePrinter(130, density=0.35, fullest=1.0, halo_um=45),
}
