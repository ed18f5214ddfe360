"""The noise of one ink's flat tints: that of the screen's dots, and what the engine adds."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from rip.base.arrays import Floats
from rip.base.cache import cached
from rip.base.curves import interpolated
from rip.grain.eye import READING_DISTANCE_MM, transfer_above
from rip.grain.fluctuation import count_fluctuation
from rip.grain.images import visible_contrast, visible_noise
from rip.job import MM_PER_INCH, Job
from rip.press.images import reflectance_image
from rip.press.spectra import paper_xyz
from rip.profile.device import Device
from rip.screen.ordered import LARGEST_CLUSTER
from rip.screen.tints import ink_tint_dots

# Within the range of one drop size. They avoid simple fractions, where screens lock into patterns.
_FIRST_SIZE = (0.004, 0.013, 0.03, 0.055, 0.09, 0.14, 0.21, 0.29, 0.38, 0.47, 0.58, 0.71, 0.85, 1)
_LARGER_SIZES = (0.07, 0.27, 0.54, 0.82, 1)
_TILE_MM = 10.0
_TILE_DOTS = (96, 512)
_EYE = float(transfer_above(0, READING_DISTANCE_MM))
STEADY_FLUCTUATION = 0.05
"""An estimate: a cluster is held if its toner count varies by no more than this."""


@dataclass(frozen=True)
class TintNoise:
    """One ink's tints. Noise is eq. 1's integral for X, Y and Z, each over its own mean."""

    coverage: Floats
    xyz: Floats
    pattern: Floats
    toner: Floats
    per_coverage_noise: Floats
    """What `toner` would be for each micrometre of noise in coverage."""
    contrast: Floats
    """The RMS of what the eye sees of the dots, periodic or not, over the mean, for X, Y and Z."""

    def at(self, coverage: Floats) -> "TintNoise":
        """At any array of coverages. Independent dots add their power, so that is interpolated."""
        between = partial(interpolated, coverage, self.coverage)
        noises = (self.pattern, self.toner, self.per_coverage_noise, self.contrast)
        return TintNoise(coverage, between(self.xyz), *(np.sqrt(between(n**2)) for n in noises))


def tint_noise(
    job: Job, ink: int, coverages: tuple[float, ...] | None = None, tile_mm: float = _TILE_MM
) -> TintNoise:
    """Cached. It takes the job's profiles as they stand, and adds bare paper to the coverages."""
    steps = coverages or _usual_steps(job.device.inks[ink].drop_sizes)
    key = (printing_key(job), job.screen, ink, steps, tile_mm)
    table = cached("grain", key, lambda: _measure(job, ink, steps, tile_mm))
    return TintNoise(np.array([0, *steps]), *table)


def printing_key(job: Job) -> object:
    """All that decides how a screen's dots come out."""
    return job.device, replace(job.paper, calibrations=(), charts=()), job.dpi


def _usual_steps(sizes: int) -> tuple[float, ...]:
    larger = [size + step for size in range(1, sizes) for step in _LARGER_SIZES]
    return tuple(step / sizes for step in (*_FIRST_SIZE, *larger))


def _measure(job: Job, ink: int, steps: ArrayLike, tile_mm: float) -> Floats:
    width, rows = (
        int(np.clip(32 * math.ceil(tile_mm * dpi / MM_PER_INCH / 32), *_TILE_DOTS))
        for dpi in job.dpi
    )
    alone = replace(job.device.inks[ink], light_of=None)
    one_ink = replace(job, device=replace(job.device, inks=(alone,), colour_space="inks"))
    tiles = ink_tint_dots(replace(job, seed=0), ink, steps, (rows, width))
    bare = np.array([paper_xyz(job.paper), np.zeros(3), np.zeros(3)])
    tints = [_seen(reflectance_image(one_ink, tile[None]), job.dpi) for tile in tiles]
    xyz, pattern, contrast = np.stack([bare, *tints], axis=1)
    slope = abs(np.gradient(xyz, np.append(0, steps), axis=0))
    gain = _EYE * slope / np.maximum(xyz, 1e-6)
    toner = np.array([0, *(coverage_noise_um(job, ink, tile) for tile in tiles)])[:, None] * gain
    return np.array([xyz, pattern, toner, gain, contrast])


def _seen(image: Floats, dpi: tuple[int, int]) -> Floats:
    """Mean XYZ, noise and contrast. One ink moves X, Y and Z together, so one spectrum serves."""
    planes = np.ascontiguousarray(np.moveaxis(image, -1, 0))
    mean, spread = planes.mean(axis=(1, 2), dtype=float), planes.std(axis=(1, 2), dtype=float)
    if spread.max() < 1e-5:
        return np.array([mean, np.zeros(3), np.zeros(3)])
    plane = planes[spread.argmax()]
    share = spread / spread.max() / np.maximum(mean, 1e-6)
    noise = visible_noise([plane], dpi, READING_DISTANCE_MM)
    return np.array([mean, share * noise, share * visible_contrast(plane, dpi)])


def is_noisy(device: Device) -> bool:
    return device.toner_diameter_um is not None or device.min_cluster_dots > 1


def dot_area_um2(dpi: tuple[int, int]) -> float:
    return (1000 * MM_PER_INCH) ** 2 / (dpi[0] * dpi[1])


def stable_cluster_dots(job: Job) -> int:
    """The smallest cluster that the engine holds: the profile's, or more if its toner is coarse."""
    fewest, toner = job.device.min_cluster_dots, job.device.toner_diameter_um
    if toner is None:
        return fewest
    sides = np.sqrt(np.arange(1, LARGEST_CLUSTER) * dot_area_um2(job.dpi)) / toner
    return max(fewest, 1 + int((count_fluctuation(sides) > STEADY_FLUCTUATION).sum()))


def coverage_noise_um(job: Job, ink: int, dots: NDArray[np.uint8]) -> float:
    """The u times sigma of Mizes's eq. 6, for one ink's (rows, width) drop sizes.

    Each cluster's toner count varies as on a square of its area. One below the smallest stable
    cluster also prints only with a chance of its size over that one's, which is an estimate.
    The noise is that at equal tone, for which 1 / chance times as many must be sent.
    """
    if not is_noisy(job.device):
        return 0.0
    from scipy.ndimage import label

    clusters = np.empty(dots.shape, np.int32)
    label(dots, output=clusters)
    sizes = np.bincount(clusters.ravel(), minlength=1)
    drops = np.bincount(clusters.ravel(), dots.ravel()) / job.device.inks[ink].drop_sizes
    areas = drops * dot_area_um2(job.dpi)
    chance = np.minimum(sizes / job.device.min_cluster_dots, 1)
    chance[np.concatenate([clusters[[0, -1]].ravel(), clusters[:, [0, -1]].ravel()])] = 1  # Cut.
    variance = 1 - chance
    if toner := job.device.toner_diameter_um:
        variance += count_fluctuation(np.sqrt(areas) / toner) ** 2
    return math.sqrt(variance @ areas**2 / (dots.size * dot_area_um2(job.dpi)))
