"""What the polish knows of one dot: the darkness of a cell, and the darkness to aim at.

A cell is the square between four dots, so it has 16 patterns. The tables are found by trial, from
tints that are diffused and polished as a page's are.
"""

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import Dots, Floats, to_16_bits
from rip.profile.fields import Screen
from rip.profile.footprint import Dot
from rip.profile.ink import Ink
from rip.screen.darkness import cell_darkness, patterns
from rip.screen.diffusion import open_diffusion
from rip.screen.polish import TONES, InkPolish, Strip, Words, polished, strip_rows
from rip.screen.setup import Screening

ONE = 8191
"""The darkness of the solid."""
MAY_TOGGLE, MAY_MOVE = 1 << 13, 1 << 14

KINDS = np.array([0, 1, 1, 2, 1, 3, 4, 5, 1, 4, 3, 5, 2, 5, 5, 6])
"""Of each pattern: no dot, one, two in a row, two in a column, two on a diagonal, three, four."""

_DOTS = np.array([pattern.bit_count() for pattern in range(16)])
_COUNTED = (0.55, 0.85), (0.05, 0.23)
"""By the darkness of a cell with one dot, the part of each darkness that is the count of dots.
Where large dots have closed every gap, nothing else would decide how many fire."""
_LIGHTEST_TOGGLED = 0.14  # Darkness. In lighter tints a free search would drop every dot.
_FULLEST_TOGGLED = 0.96  # Coverage. In darker ones it would fill every hole.
_WIDEST, _LEAST_SOFTNESS = 2.17, 0.2
"""In cells. A wider or a harder dot would give most patterns the solid's darkness."""
_CHARGE = 24  # For the variance of a cell's dots. Less or more was grainier on simulated presses.
LEVELS = np.linspace(0, 1, 33)[1:-1] ** 1.3
_TINT_WIDTH, _TINT_ROWS, _RIM = 64, 192, 10
_TRIALS, _DEGREE = 4, 6
_BLUR = 2.0  # In dots.


def cell_values(dot: Dot, dpi: tuple[int, int]) -> Words:
    """By pattern, the darkness; and if dots vary, in a second row, the charge for their noise."""
    widest_um = _WIDEST * 25400 / np.sqrt(dpi[0] * dpi[1])
    diameter_um = min(dot.diameter_um[0], float(widest_um))
    dot = replace(dot, diameter_um=(diameter_um,), softness=max(dot.softness, _LEAST_SOFTNESS))
    darkness = _fitted_darkness(dot, dpi)
    counted = np.interp(darkness[1], *_COUNTED)
    rows = [ONE * ((1 - counted) * darkness + counted * _DOTS / 4)]
    if dot.variation:
        # A dot's variation shows as far as its edge lies on bare paper. Each varies by itself.
        smaller, larger = (
            _fitted_darkness(replace(dot, diameter_um=(dot.diameter_um[0] * size,)), dpi)
            for size in (1 / 1.05, 1.05)
        )
        change = dot.variation * (larger - smaller) / (4 * np.log(1.05))
        rows.append(ONE / 8 * _CHARGE * change**2 / np.maximum(_DOTS, 1))
    return np.rint(rows).astype(np.int16)


def aimed_darkness(values: Words, passes: Words, dpi: tuple[int, int]) -> Floats:
    """For each of TONES coverages, the aim at which the polish keeps that share of the dots."""
    aims = _smoothed(cell_shares(trial_tints(dpi)) @ values[0] / ONE)
    for _ in range(_TRIALS):
        shares = cell_shares(trial_tints(dpi, InkPolish(0, values, tone_table(aims)), passes))
        at = np.rint(LEVELS * (TONES - 1)).astype(int)
        raised = aims[at] + 0.8 * np.gradient(aims)[at] * TONES * (LEVELS - shares @ _DOTS / 4)
        aims = _smoothed(np.where(aims[at] > _LIGHTEST_TOGGLED, raised, shares @ values[0] / ONE))
    return aims


def tone_table(aims: Floats, drop_sizes: int = 1, toggling: bool = True) -> NDArray[np.uint16]:
    """The aim at each coverage, and the freedom of its dots. Only the smallest drop is polished."""
    share = np.linspace(0, drop_sizes, TONES)
    aim = np.interp(share, np.linspace(0, 1, TONES), aims)
    moves = (share > 0) & (share < (1 if drop_sizes == 1 else 0.87))
    toggles = toggling & (aim > _LIGHTEST_TOGGLED) & (share < _FULLEST_TOGGLED)
    table: NDArray[np.uint16] = np.rint(ONE * aim).astype(np.uint16)
    return table | (MAY_MOVE * moves + MAY_TOGGLE * toggles).astype(np.uint16)


def trial_tints(
    dpi: tuple[int, int], ink: InkPolish | None = None, passes: Words | None = None
) -> Dots:
    """(levels, rows, width): the dots of flat tints, diffused and then polished as `ink` says."""
    row = to_16_bits(LEVELS).repeat(_TINT_WIDTH)
    coverage = np.tile(row, (1, _TINT_ROWS, 1))
    black = Ink(name="K", dot_diameter_um=0, transmittance=0)
    setup = Screening(screen=Screen(name="diffusion"), dpi=dpi, inks=(black,))
    dots = open_diffusion(setup, len(row))(coverage)
    if ink and passes is not None:
        step = strip_rows(len(row))
        tops = range(0, _TINT_ROWS, step)
        strips = (Strip(y, coverage[:, y : y + step], dots[:, y : y + step]) for y in tops)
        for _ in polished(strips, [ink], passes, len(row)):
            pass
    tints = dots.reshape(_TINT_ROWS, -1, _TINT_WIDTH).swapaxes(0, 1)
    return tints[:, 2 * _RIM : -_RIM, _RIM:-_RIM]


def cell_patterns(dots: Dots) -> Dots:
    pairs = dots[..., :-1] + 2 * dots[..., 1:]
    cells: Dots = pairs[..., :-1, :] + 4 * pairs[..., 1:, :]
    return cells


def cell_shares(tints: Dots) -> Floats:
    """(tints, 16): the share of the cells that have each pattern."""
    cells = cell_patterns(tints)
    return np.array([np.bincount(tint.ravel(), minlength=16) / tint.size for tint in cells])


def _fitted_darkness(dot: Dot, dpi: tuple[int, int]) -> Floats:
    """The 16 values that best explain the grain which the dot's whole footprint gives to tints."""
    footprint = cell_darkness(dot, dpi)
    tints = trial_tints(dpi)[4:-3:2, :66]
    around = footprint[patterns(tints)] / footprint[-1]
    pairs = around[..., 1:] + around[..., :-1]
    darkness = (pairs[:, 1:] + pairs[:, :-1]) / 4
    kinds = KINDS[cell_patterns(tints[:, 1:-1, 1:-1])] == np.arange(1, 7)[:, None, None, None]
    down, across = (_blurring(length) for length in darkness.shape[1:])
    weights = (1.15 - darkness.mean(axis=(1, 2), keepdims=True)) ** -1.5  # Shadows show errors.
    terms = np.array([*kinds[:5], darkness - kinds[5]])
    *shares, wanted = (weights * (down @ terms @ across.T)).reshape(6, -1)
    fitted = np.linalg.lstsq(np.transpose(shares), wanted)[0].clip(0, 1)
    fitted[1:4] = fitted[1:4].clip(fitted[0], None)  # No dot may lighten a cell.
    fitted[4] = fitted[1:].max()
    values: Floats = np.array([0, *fitted, 1])[KINDS]
    return values


def _blurring(length: int) -> Floats:
    """The matrix of a Gaussian blur, for every second sample that is clear of the ends."""
    distance = np.arange(length) - np.arange(6, length - 6, 2)[:, None]
    matrix: Floats = np.exp(-((distance / _BLUR) ** 2) / 2)
    return matrix


def _smoothed(darkness: Floats) -> Floats:
    """From LEVELS to TONES coverages. The logarithm of the light that is left is a polynomial."""
    left = np.maximum(1 - darkness, 1e-4)
    powers, weights = np.arange(1, _DEGREE + 1), np.sqrt(left)
    terms = LEVELS[:, None] ** powers * weights[:, None]
    factors = np.linalg.lstsq(terms, np.log(left / (1 - LEVELS)) * weights)[0]
    coverage = np.linspace(0, 1, TONES)
    curve = 1 - (1 - coverage) * np.exp(coverage[:, None] ** powers @ factors)
    return np.maximum.accumulate(curve)
