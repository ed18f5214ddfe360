"""Screens ranked for a device and paper, and the choice that `--screen auto` makes."""

import math
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import Floats, to_16_bits
from rip.base.cache import cached
from rip.colorimetry.lightness import lightness, xyz_to_lab
from rip.grain.images import visible_contrast
from rip.grain.wiener import bin_frequencies, pixel_pitch_mm
from rip.job import Job
from rip.job.screen import RANDOM_NOISE
from rip.prediction.grain_tints import printing_key, stable_cluster_dots, tint_noise
from rip.prediction.graininess import grain_curve
from rip.press.fitted import as_measured
from rip.press.footprint import ink_dots
from rip.press.spectra import ink_spectrum
from rip.profile.fields import Screen
from rip.screen.darkness import cell_darkness, patterns
from rip.screen.ordered import SMALLEST_GREEN_CLUSTER, whole_cell_lpi
from rip.screen.screener import screened_page
from rip.screen.settings import settled_screen
from rip.screen.setup import screening

DETAIL_WEIGHT = 35.0
"""Counts an error in detail about as the other two terms would count grain of the same size."""

_COVERAGES = (0.02, 0.07, 0.15, 0.27, 0.42, 0.62, 1.0)
_TILE_MM = 8.0
_FINEST_LPI = 220
_RULINGS = 4

# The texture that is screened to find how much detail is lost.
_COARSEST_PER_MM = 0.5
_FINEST_PER_MM = 6.0  # What a picture of 300 pixels an inch holds. Less below 600 dpi.
_MEAN, _DEVIATION = 0.4, 0.15
_FAINT = 0.03
_SHAPE = (256, 256)
_LEVELS, _TINT_ROWS = 17, 32  # Of the tints that give the tone table.


@dataclass(frozen=True)
class Candidate:
    """A screen's faults on the darkest ink, each a mean over equal steps of colour."""

    screen: Screen
    held: bool
    """Whether its smallest clusters are large enough for the engine."""
    graininess: float
    visibility: float
    """The RMS L* of its pattern, as the eye sees it from reading distance."""
    lost_detail: float
    """The visible error that it makes in a fine texture, as a share of the texture."""

    @property
    def score(self) -> float:
        return self.graininess + self.visibility + DETAIL_WEIGHT * self.lost_detail


def rank_screens(job: Job) -> list[Candidate]:
    """The screens that `auto` tries, by rising score.

    Those that the engine does not hold come last, and before them those that are slow.
    """
    stable = stable_cluster_dots(job)
    screens = [settled_screen(replace(job, screen=screen)) for screen in _screens(job, stable)]
    job = as_measured(job)

    def faults() -> Floats:
        return np.array([_faults(replace(job, screen=screen)) for screen in screens])

    table = cached("ranking", (printing_key(job), screens), faults).tolist()
    ranked = [
        Candidate(screen, _is_held(screen, job.dpi, stable), *row)
        for screen, row in zip(screens, table, strict=True)
    ]
    return sorted(ranked, key=lambda one: (not one.held, one.screen.kind.slow, one.score))


def choose_screen(job: Job) -> tuple[Screen, str]:
    """The best screen, and the reason in one line."""
    best, *others = rank_screens(job)
    reason = (
        f"auto chose {screen_label(best.screen)}: its score is {best.score:.2f} (graininess "
        f"{best.graininess:.2f}, visible pattern {best.visibility:.2f}, lost detail "
        f"{best.lost_detail:.0%})"
    )
    if rival := next((other for other in others if other.held), None):
        reason += f", against {rival.score:.2f} for {screen_label(rival.screen)}"
    reason += f". {engine_limit(job)}"
    for other in others:
        if other.held and other.screen.kind.slow and other.score < best.score:
            reason += f" --screen {other.screen.name} scores {other.score:.2f}, but is far slower."
    return best.screen, reason


def engine_limit(job: Job) -> str:
    """Why some screens are ruled out."""
    stable = stable_cluster_dots(job)
    if stable == 1:
        return "The engine holds lone dots."
    coarse = stable > job.device.min_cluster_dots
    cause = f"With toner of {job.device.toner_diameter_um:g} um the" if coarse else "The"
    return f"{cause} engine holds no cluster under {stable} dots."


def screen_label(screen: Screen) -> str:
    """The screen with the settings that candidates differ in.

    >>> screen_label(Screen(name="clustered", lpi=106, cluster=4))
    'clustered at 106 lpi, cluster 4'
    """
    ruling = f" at {screen.lpi:g} lpi" if screen.lpi else ""
    return screen.name + ruling + (f", cluster {screen.cluster:g}" if screen.cluster else "")


def _screens(job: Job, stable: int) -> list[Screen]:
    """The candidates. A ruling that was given with `auto` is the only one tried."""
    asked = job.screen if job.screen.name == "auto" else Screen(name="auto")
    shape = job.screen.dot_shape if job.screen.name == "auto" else job.device.dot_shape
    rulings = [asked.lpi] if asked.lpi else _rulings(job.dpi, stable)
    cluster = float(stable) if stable > 1 else None
    periodic = Screen(name="line", angle=asked.angle, cluster=cluster)
    smallest = max(stable, SMALLEST_GREEN_CLUSTER)
    return [
        Screen(name="smooth"),
        *([Screen(name="search")] if stable == 1 else []),  # Too slow to try for nothing.
        Screen(name="diffusion"),
        Screen(name="random", noise=RANDOM_NOISE),
        Screen(name="green", cluster=float(smallest)),
        *(replace(periodic, name="clustered", lpi=lpi, dot_shape=shape) for lpi in rulings),
        *(replace(periodic, lpi=lpi) for lpi in rulings[:2]),
    ]


def _rulings(dpi: tuple[int, int], stable: int) -> list[float]:
    """Whole 45-degree cells, from the finest that has room for the clusters, in steps of 25%."""
    finest = min(_FINEST_LPI, min(dpi) / 2)
    steps = [
        max(math.ceil(math.sqrt(2 * stable)), math.ceil(math.sqrt(dpi[0] * dpi[1] / 2) / finest))
    ]
    while len(steps) < _RULINGS:
        steps.append(max(steps[-1] + 1, round(1.25 * steps[-1])))
    return list(dict.fromkeys(whole_cell_lpi(dpi, step) for step in steps))


def _is_held(screen: Screen, dpi: tuple[int, int], stable: int) -> bool:
    if not screen.kind.ordered:
        return stable == 1
    return screen.lpi is None or dpi[0] * dpi[1] / screen.lpi**2 >= 2 * stable


def _faults(job: Job) -> tuple[float, float, float]:
    darkest = int(np.argmin([ink_spectrum(ink).mean() for ink in job.device.inks]))
    tints = tint_noise(job, darkest, _COVERAGES, _TILE_MM)
    steps = np.linalg.norm(np.diff(xyz_to_lab(tints.xyz), axis=0), axis=1) + 1e-9
    weights = (np.append(steps, 0) + np.append(0, steps)) / (2 * steps.sum())
    visibility = tints.contrast[:, 1] * (lightness(tints.xyz[:, 1]) + 16) / 3
    return weights @ grain_curve("", tints).total, weights @ visibility, lost_detail(job, darkest)


def lost_detail(job: Job, ink: int) -> float:
    """The visible error in a fine texture over the texture's own visible contrast, at most 1.

    The screen's own grain is scored elsewhere, so it is taken off. What is left is detail that was
    dropped or folded into moire.
    """
    frequency, _ = bin_frequencies(_SHAPE, pixel_pitch_mm(job.dpi))
    noise = np.fft.rfft2(np.random.default_rng(0).standard_normal((2, *_SHAPE)))
    finest = _FINEST_PER_MM * min(min(job.dpi) / 600, 1)
    amplitude = (frequency <= finest) / np.maximum(frequency, _COARSEST_PER_MM)
    textures = np.fft.irfft2(noise * amplitude)  # Falling as 1 / f, as a photograph's does.
    textures *= _DEVIATION / textures.std()
    lost = (_lost_by_a_tile if job.screen.kind.ordered else _lost_with_any_seed)(job, ink, textures)
    return min(math.sqrt(max(lost, 0)) / visible_contrast(textures[0] - textures[1], job.dpi), 1.0)


def _lost_by_a_tile(job: Job, ink: int, textures: Floats) -> float:
    """The square of one texture's error less the other's, in which the tile's pattern cancels.

    The same for two all but flat tints is taken off.
    """

    def squared(share: float) -> float:
        pictures = np.clip(_MEAN + share * textures, 0, 1)
        sizes = job.device.inks[ink].drop_sizes
        first, second = (_dots(job, ink, each, 0) / sizes - each for each in pictures)
        return visible_contrast(first - second, job.dpi) ** 2

    return squared(1) - squared(_FAINT)


def _lost_with_any_seed(job: Job, ink: int, textures: Floats) -> float:
    """The square of the error that two seeds have in common, doubled as if for two textures.

    It is the error in the printed darkness, because some screens vary the count of dots on purpose.
    """
    darkness = cell_darkness(ink_dots(job)[ink], job.dpi)

    def printed(coverage: Floats, seed: int) -> Floats:
        """Each cell's darkness when printed with the smallest drop, whose solid counts as 1."""
        dots = _dots(job, ink, coverage / job.device.inks[ink].drop_sizes, seed) > 0
        cells: Floats = darkness[patterns(np.pad(dots, 1, "wrap").view(np.uint8))] / darkness[-1]
        return cells

    levels = np.linspace(0, 1, _LEVELS)
    tints = np.repeat(levels, _TINT_ROWS)[:, None].repeat(_SHAPE[1] // 2, axis=1)
    tones = printed(tints, 0).reshape(_LEVELS, _TINT_ROWS, -1)[:, 4:-2, 2:-2].mean(axis=(1, 2))
    picture = np.clip(_MEAN + textures[0], 0, 1)
    coverage = np.interp(picture, np.maximum.accumulate(tones), levels)
    first, second = (printed(coverage, seed) - picture for seed in (0, 1))
    alike, apart = (visible_contrast(first + sign * second, job.dpi) for sign in (1, -1))
    return (alike**2 - apart**2) / 2


def _dots(job: Job, ink: int, coverage: Floats, seed: int) -> NDArray[np.uint8]:
    planes = np.zeros((len(job.device.inks), *coverage.shape), np.uint16)
    planes[ink] = to_16_bits(coverage)
    setup = replace(screening(job), seed=seed, threads=1)
    dots: NDArray[np.uint8] = screened_page(setup, planes)[ink]
    return dots
