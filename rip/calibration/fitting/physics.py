"""The dot, ink and paper that best explain one ink's steps, and its patterns if they were read."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray
from scipy.optimize import least_squares

from rip.base.arrays import Floats
from rip.base.curves import distance_along, interpolated
from rip.calibration.targets.patterns import PERIOD, dot_patterns
from rip.colorimetry.lightness import lab_to_xyz, luminance, xyz_to_lab
from rip.job import MM_PER_INCH, Job
from rip.optics.colorimetry import smooth_spectrum, spectrum_to_lab
from rip.press.fitted import nearest_calibration, with_physics
from rip.press.light import MOST_DOT_REACH, Press
from rip.press.spectra import seen_xyz
from rip.profile.calibration import Physics
from rip.screen.printed_tints import ink_tints

POOR_FIT = 1.5  # The rms error, in L*, past which the model says little about the wedge.
_LEVELS_PER_VALUE = 4
_MOST_LEVELS = 20
_FEWEST_PATTERNS = 4
_TILE_SIDE = 64
_LEAST_CHROMA = 6.0  # A solid with less counts as neutral.
_TYPICAL_MISS = 0.3  # In L*. Larger ones count for less than their square.
_MOST_GLARE = 0.2
_MOST_SOFTNESS = 0.6
# Steps hardly tell scatter from soft edges. Coarse patterns do.
_SLACK_FOR_UNSEEN_SCATTER = 0.2
_LEAST_SCATTER_MM = 0.1  # Arney, Pray and Ito 1999, table II. A profile's own may be less.


class _Unknown(NamedTuple):
    """One of the numbers that a fit may vary."""

    start: float
    low: float
    high: float
    step: float
    """For finding its slope. It is wide, because the inked area grows by whole test points."""
    slack: float
    """Readings cannot tell every value from every other. Where they cannot, this holds the value
    near its start: it is the change that costs as much as one typical miss."""


@dataclass(frozen=True)
class _Patterns:
    tiles: NDArray[np.uint8]
    """(patterns, 1, PERIOD, PERIOD) drop sizes."""
    lightness: Floats

    def misses(self, job: Job, ink: int) -> Floats:
        """The model's L* less the readings."""
        press = Press(job, [ink], least_parts=(2, 2))
        # Two periods each way give the cells enough different test points.
        around = [(0, 0), (0, 0), *((reach, reach + PERIOD) for reach in press.margin[::-1])]
        light = press.light(np.pad(self.tiles, around, mode="wrap"), np.ones((2 * PERIOD,) * 2))
        return np.asarray(xyz_to_lab(seen_xyz(job.paper, light.full))[:, 0] - self.lightness)


class _Model:
    """Physics from named numbers. Sizes, the density and the scatter are logarithms."""

    def __init__(self, job: Job, ink: int, paper_lab: Floats, solid_lab: Floats) -> None:
        self.job, self.ink = job, job.device.inks[ink]
        self.paper_lab = paper_lab
        white, solid = lab_to_xyz(paper_lab).clip(1e-3), lab_to_xyz(solid_lab).clip(1e-4)
        self.most_glare = min(float(solid[1]), float(white[1]), _MOST_GLARE)
        # An ink that hides the paper has a colour of its own. Any other filters the paper's.
        colour = solid_lab if self.ink.hiding else xyz_to_lab(solid, white)
        self.is_coloured = bool(np.hypot(*colour[1:]) > _LEAST_CHROMA)
        self.passes = 1 if job.paper.transparent else 2
        has_lab = self.is_coloured or self.ink.hiding
        self.spectrum = smooth_spectrum(lab_to_xyz(colour)) if has_lab else None
        self.darkness = min(float(lab_to_xyz(colour)[1]), 0.999)
        self.cells_um = 1000 * MM_PER_INCH / np.array(job.dpi)

    def unknowns(self) -> dict[str, _Unknown]:
        paper, ink = self.job.paper, self.ink
        sizes = np.array(ink.diameters_um) * paper.dot_spread
        width = np.log(sizes[-1] or np.hypot(*self.cells_um))
        widths = np.log(self.cells_um.min() * np.array([0.3, 2 * MOST_DOT_REACH - 2]))
        scatter = max(paper.scatter_mm, 0.01)
        least_scatter = min(scatter, _LEAST_SCATTER_MM)
        unknowns = {
            "width": _Unknown(width, widths[0], widths[1], 0.02, 1.0),
            "density": _Unknown(0.0, -2.0, 2.0, 0.02, 1.0),
            "scatter": _Unknown(np.log(scatter), np.log(least_scatter), np.log(2.0), 0.1, 0.7),
            "overlap": _Unknown(paper.overlap_darkening, 0.0, 1.0, 0.05, 0.7),
            "glare": _Unknown(paper.glare / self.most_glare, 0.0, 0.95, 0.01, 0.3),
            "softness": _Unknown(ink.dot_softness, 0.0, _MOST_SOFTNESS, 0.04, 0.5),
            "aspect": _Unknown(np.log(ink.dot_aspect), np.log(0.5), np.log(2.0), 0.04, 0.2),
        }
        for drop, size in enumerate(sizes[:-1], 1):  # Each over the next larger drop.
            share = np.log(max(size / sizes[drop], 0.1))
            unknowns[f"drop {drop}"] = _Unknown(share, np.log(0.1), -0.01, 0.02, 0.3)
        return {
            name: each._replace(start=float(np.clip(each.start, each.low, each.high)))
            for name, each in unknowns.items()
        }

    def physics(self, values: Mapping[str, float]) -> Physics:
        power = np.exp(values["density"]) / self.passes
        lab = None
        if self.spectrum is not None:
            light, a, b = spectrum_to_lab(self.spectrum ** (2 * power)).round(3).tolist()
            lab = (light, float(np.clip(a, -160, 160)), float(np.clip(b, -160, 160)))
        smaller = [values[f"drop {drop}"] for drop in range(self.ink.drop_sizes - 1, 0, -1)]
        diameters = np.exp(np.cumsum([values["width"], *smaller]))[::-1]
        a, b = self.paper_lab[1:].round(2).tolist()
        return Physics(
            dot_diameter_um=tuple(diameters.round(3).tolist()),
            dot_aspect=round(float(np.exp(values["aspect"])), 3),
            dot_softness=round(float(values["softness"]), 3),
            transmittance=round(float(self.darkness**power), 5),
            ink_lab=lab,
            reflectance=round(float(np.clip(luminance(self.paper_lab[0]), 0.001, 1)), 5),
            tint_ab=(a + 0.0, b + 0.0),
            scatter_mm=round(float(np.exp(values["scatter"])), 4),
            overlap_darkening=round(float(values["overlap"]), 3),
            glare=round(float(values["glare"] * self.most_glare), 5),
        )

    def fits_the_grid(self, physics: Physics) -> bool:
        """Whether the press can draw so wide a dot. A soft or oval one reaches further."""
        stretch = max(physics.dot_aspect, 1 / physics.dot_aspect) ** 0.5
        reach = physics.dot_diameter_um[-1] / 2 * (1 + 3 * physics.dot_softness) * stretch
        return bool(reach / self.cells_um.min() < MOST_DOT_REACH)


def fit_physics(
    job: Job,
    ink: int,
    coverage: Floats,
    lab: Floats,
    paper: Physics | None,
    *,
    rough: bool,
    patterns: Mapping[str, Floats] | None = None,
) -> Physics:
    """Fit the model to levels that run from bare paper to the solid.

    `paper` is another ink's fit, whose optics and dot shape hold. `patterns` has the Lab of the
    wedge's fixed patterns by name. Without them a dot keeps the shape that earlier ones showed.
    Patterns that no dot explains are left out, and `pattern_error` tells by how much they missed.
    """
    job, earlier_patterns = _as_far_as_known(job, ink, paper)
    fixed = {"scatter", "overlap", "glare"} if paper else set()
    fixed |= {"scatter"} if job.paper.transparent else set()
    smaller_drops = (f"drop {n}" for n in range(1, job.device.inks[ink].drop_sizes))
    shape = {"softness", "aspect", *smaller_drops}
    known = dot_patterns(job, ink)
    read = {name: colour[0] for name, colour in (patterns or {}).items() if name in known}

    def from_steps() -> Physics:
        # Steps alone give a rough softness, if the scatter is held near the profile's.
        unseen = shape if paper or earlier_patterns else shape - {"softness"}
        physics = _fit(job, ink, coverage, lab, None, fixed | unseen, rough=rough)[0]
        return replace(physics, patterns=earlier_patterns)

    if len(read) < _FEWEST_PATTERNS:
        return from_steps()

    tiles = np.array([[known[name].tile] for name in read])
    seen = _Patterns(tiles, np.array(list(read.values())))
    whole, misses = _fit(job, ink, coverage, lab, seen, fixed, rough=rough)
    error = round(float(np.sqrt(np.mean(misses**2))), 2)
    # A typical miss judges them, so that one misread pattern does not throw out the rest.
    if whole.error > POOR_FIT or np.median(np.abs(misses)) > POOR_FIT:
        return replace(from_steps(), pattern_error=error)
    return replace(whole, patterns=len(read), pattern_error=error)


def _as_far_as_known(job: Job, ink: int, paper: Physics | None) -> tuple[Job, int]:
    """The job with what earlier patterns or another ink have shown, and how many patterns did."""
    earlier, count = nearest_calibration(job, ink), 0
    if earlier and earlier.physics and earlier.physics.patterns:
        job, count = with_physics(job, ink, earlier.physics), earlier.physics.patterns
    if paper is None:
        return job, count
    optics = {key: getattr(paper, key) for key in ("scatter_mm", "overlap_darkening", "glare")}
    inks = list(job.device.inks)
    # The inks come from one head, and spread in one paper.
    inks[ink] = replace(inks[ink], dot_aspect=paper.dot_aspect, dot_softness=paper.dot_softness)
    device = replace(job.device, inks=tuple(inks))
    return replace(job, device=device, paper=replace(job.paper, **optics)), paper.patterns or count


def _fit(
    job: Job,
    ink: int,
    coverage: Floats,
    lab: Floats,
    patterns: _Patterns | None,
    fixed: set[str],
    *,
    rough: bool,
) -> tuple[Physics, Floats]:
    """The physics, and by how much it misses each pattern."""
    model = _Model(job, ink, lab[0], lab[-1])
    unknowns = model.unknowns()
    free = [name for name in unknowns if name not in fixed]
    start, low, high, steps, slack = np.array([unknowns[name] for name in free]).T
    if patterns is None and "scatter" in free:
        slack[free.index("scatter")] = _SLACK_FOR_UNSEEN_SCATTER
    chosen = _spread_out(coverage, lab, min(_LEVELS_PER_VALUE * len(free), _MOST_LEVELS))
    tints = ink_tints(replace(job, seed=0), ink, coverage[chosen], side=_TILE_SIDE)
    # A small tile misses its level slightly, so the reading is moved along the wedge to meet it.
    fired = tints.fired(job)[:, 0]
    parts = 3 if model.is_coloured else 1
    wanted = interpolated(fired, coverage, lab[:, :parts])
    readings = wanted.size + (len(patterns.tiles) if patterns else 0)

    def physics(values: Floats) -> Physics:
        named = {name: each.start for name, each in unknowns.items()}
        return model.physics(named | dict(zip(free, values, strict=True)))

    @cache
    def misses(physics: Physics) -> Floats:
        if not model.fits_the_grid(physics):
            return np.full(readings, 100.0)
        trial = with_physics(job, ink, physics)
        of_steps = (xyz_to_lab(tints.xyz(trial))[:, :parts] - wanted).ravel()
        return np.append(of_steps, patterns.misses(trial, ink) if patterns else [])

    def costs(values: Floats) -> Floats:
        return np.concatenate([misses(physics(values)), _TYPICAL_MISS * (values - start) / slack])

    def slopes(values: Floats) -> Floats:
        here, moves = costs(values), np.diag(np.where(values + steps > high, -steps, steps))
        return np.column_stack([(costs(values + move) - here) / move.sum() for move in moves])

    widths = np.log(np.hypot(*model.cells_um) * np.array([0.7, 1.0, 1.4, 2.0, 3.0]))
    firsts = [np.array([width, *start[1:]]) for width in (start[0], *widths)]
    first = min(
        (np.clip(values, low + steps, high - steps) for values in firsts),
        key=lambda values: np.abs(misses(physics(values))).sum(),
    )
    found = least_squares(
        costs,
        first,
        slopes,
        (low, high),
        loss="soft_l1",
        f_scale=3 * _TYPICAL_MISS,
        x_scale=steps,
        ftol=0.02,  # Very large dots leave a long, shallow valley: stopping in it costs 1.5 L*.
        max_nfev=4 if rough else 20,
    )
    error = np.sqrt(parts * np.mean(found.fun[: wanted.size] ** 2))
    best = replace(physics(found.x), error=round(float(error), 2))
    return best, found.fun[wanted.size : readings]


def _spread_out(coverage: Floats, lab: Floats, most: int) -> NDArray[np.intp]:
    """The indices of a few levels, evenly spaced along the wedge's path."""
    if len(coverage) <= most:
        return np.arange(len(coverage))
    depth = distance_along(lab)
    path = coverage + 2 * depth / depth[-1]
    return np.unique(np.searchsorted(path, np.linspace(path[0], path[-1], most)))


def fine_ramp(job: Job, ink: int, physics: Physics, coverage: Floats, *, rough: bool) -> Floats:
    """The fitted model's Lab at these coverages. Unless rough, its tiles show little noise."""
    fitted = replace(with_physics(job, ink, physics), seed=0)
    side = _TILE_SIDE if rough or physics.error > POOR_FIT else 2 * _TILE_SIDE
    tints = ink_tints(fitted, ink, coverage, side=side)
    fired, first = np.unique(tints.fired(fitted)[:, 0], return_index=True)
    lab = xyz_to_lab(tints.xyz(fitted))[first]
    return interpolated(coverage, fired, lab)
