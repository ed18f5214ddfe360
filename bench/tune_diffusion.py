"""Searches for the tables in rip/screen/tuning.py: the weights and threshold strength, by tone.

Each entry is searched for the least grain at which its tints show no pattern. Overlapping dots
print lighter where they touch more often, so an entry also pays for touching more or less than its
neighbours do: that would show as a seam in a ramp. The search is seeded, and takes about 15
minutes a table on one core. Name SQUARE or NARROW to make only that one.
"""

import sys
from collections.abc import Callable
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

from rip.profile.fields import Screen
from rip.profile.ink import Ink
from rip.screen import tuning
from rip.screen.diffusion import DOT, SLOPE, Diffuser, Rule
from rip.screen.setup import Screening
from testkit.measures.texture import SIDE, anisotropy_db, corner_areas, grain, inked

ENTRIES, SPAN, RUN_IN = 64, 66, 64  # An entry spans two 8-bit levels.
MOST_ANISOTROPY_DB = -9.9  # The goal is -9, with room for other seeds.
MOST_NARROW_ANISOTROPY_DB = -2  # Cells this fine hide all but a plain pattern.
NARROW_AREAS = corner_areas(0.9, 0.45)  # A 32 um dot at 1440x720 dpi.
RAMP_SEEDS = range(100, 108)
COST_OF_A_SEAM, COST_OF_A_STEP = 0.25, 0.002
LOWEST, HIGHEST = np.array([24, 0, -16, -40]), np.array([80, 56, 48, 127])
MOST_PULL = {4: 80, 5: 50}  # A mask that let go at once would leave its stored error as a seam.
# Tries, their step, and the cost of a dB too many. Patterns get dear once the grain is low.
PASSES = (
    (100, 10.0, 0.004),
    (100, 6.0, 0.004),
    (120, 4.0, 0.004),
    (120, 3.0, 0.004),
    (100, 2.5, 0.04),
    (60, 1.5, 0.04),
)
INK = Ink(name="K", dot_diameter_um=0, transmittance=0)

Entry = tuple[int, int, int, int]
"""The weights right, down left and down right, and the mask's pull."""
Look = Callable[[Entry, int, int], tuple[float, float, np.ndarray]]
"""An entry's tint of a tone and seed: its grain, its dB too many, and how much its dots touch."""


def tones(index: int) -> list[int]:
    """The entry's two 8-bit levels, one between them, and its end, as parts of DOT."""
    return [min(SPAN * index + step, DOT // 2) for step in (0, 33, 65, 16) if index or step]


def trial_diffuser(table: np.ndarray, width: int, seed: int) -> Diffuser:
    screening = Screening(screen=Screen(name="diffusion"), dpi=(600, 600), inks=(INK,), seed=seed)
    return Diffuser(screening, width, Rule([table.T], SLOPE))


def diffuse(
    entry: Entry, offset: int, tone: int, seed: int, rows: int = SIDE
) -> tuple[np.ndarray, float]:
    """A settled tint, and its mean error as a part of one dot."""
    table = np.tile(np.array([*entry[:3], offset, entry[3]], np.int8), (ENTRIES, 1))
    diffuser = trial_diffuser(table, SIDE + 2 * RUN_IN, seed)
    band = np.full((1, RUN_IN, SIDE + 2 * RUN_IN), -(-tone * 65536 // (DOT + 1)), np.uint16)
    bands, handed_down = [], []
    for _ in range(1 + rows // RUN_IN):
        bands.append(diffuser(band)[0, :, RUN_IN:-RUN_IN])
        handed_down.append(diffuser.errors[0, RUN_IN:-RUN_IN].mean() / DOT)
    return np.concatenate(bands[1:]), float(np.mean(handed_down[1:])) / (1 - entry[0] / 128)


@cache
def square_look(entry: Entry, tone: int, seed: int) -> tuple[float, float, np.ndarray]:
    """Touching is the shares of inked pairs, and of squares with ink."""
    dots, _ = diffuse(entry, max(entry[3], 0) // 2, tone, seed)
    excess_db = max(anisotropy_db(dots) - MOST_ANISOTROPY_DB, 0)
    either = dots[1:] | dots[:-1]
    pairs = np.count_nonzero(dots[1:] & dots[:-1]) + np.count_nonzero(dots[:, 1:] & dots[:, :-1])
    squares = np.count_nonzero(either[:, 1:] | either[:, :-1])
    return grain(dots), excess_db, np.array([pairs / 2, squares]) / dots.size


@cache
def narrow_look(entry: Entry, tone: int, seed: int) -> tuple[float, float, np.ndarray]:
    """Dots overlap far more along a row than down a column, so a mix of both kinds of run prints
    as a mottle. This judges the inked area, of the tint and of its mirror image."""
    dots, _ = diffuse(entry, max(entry[3], 0) // 2, tone, seed, SIDE // 2)
    light, dark = (inked(dots, areas) for areas in (NARROW_AREAS, NARROW_AREAS[::-1]))
    light, dark = (light[:, ::2] + light[:, 1::2]) / 2, (dark[:, ::2] + dark[:, 1::2]) / 2
    touching = np.array([light.mean(), dark.mean()])
    excess_db = max(anisotropy_db(light - touching[0]) - MOST_NARROW_ANISOTROPY_DB, 0)
    return grain(light) + grain(dark) / 2, excess_db, 4 * touching


LOOKS = {"SQUARE": square_look, "NARROW": narrow_look}


def smooth_touching(look: Look, table: list[Entry]) -> np.ndarray:
    """By tone, what touching would be if the table had no seams."""
    known = {t: look(entry, t, t)[2] for i, entry in enumerate(table) for t in tones(i)}
    every, reach = np.arange(DOT // 2 + 1), 600
    curves = [np.interp(every, sorted(known), [known[t][k] for t in sorted(known)]) for k in (0, 1)]
    extended = np.pad(curves, ((0, 0), (reach, reach)), "reflect", reflect_type="odd")
    return gaussian_filter1d(extended, reach / 4)[:, reach:-reach].T


def improve(
    look: Look, table: list[Entry], index: int, touching: np.ndarray | None, turn: int
) -> Entry:
    tries, step, cost_of_a_db = PASSES[turn]
    neighbours = table[max(index - 1, 0) : index] + table[index + 1 : index + 2]

    def cost(entry: Entry, bound: float) -> float:
        total = COST_OF_A_STEP * np.abs(np.subtract(neighbours, entry)).sum() / 128
        for done, tone in enumerate(tones(index), 1):
            own, excess_db, touch = look(entry, tone, tone + turn * DOT)
            seam = 0 if touching is None else np.abs(touch - touching[tone]).sum()
            total += own + cost_of_a_db * excess_db + COST_OF_A_SEAM * seam
            if total > bound * min(done / len(tones(index)) + 0.12, 1):
                return np.inf
        return total

    random = np.random.default_rng([turn, index])
    best, least = table[index], cost(table[index], np.inf)
    near = table[max(index - 4, 0) : index + 5]
    for attempt in range(len(near) + tries):
        start = near[attempt % len(near)] if attempt < len(near) or attempt % 4 == 0 else best
        moved = start + random.normal(0, step, 4) * (attempt >= len(near))
        moved[3] = min(moved[3], MOST_PULL.get(index, 127))
        entry = tuple(np.clip(np.rint(moved), LOWEST, HIGHEST).astype(int).tolist())
        if 56 <= sum(entry[:3]) <= 128 and (value := cost(entry, least)) < least:
            best, least = entry, value
    return best


def balanced_offset(entry: Entry, index: int) -> int:
    """The offset at which the mean error is 0, so that a change of tone leaves no trail."""
    offset = max(entry[3], 0) // 2
    for _ in range(4):
        errors = [diffuse(entry, offset, tone, tone)[1] for tone in tones(index)]
        offset = offset - round(128 * np.mean(errors))
    return offset


def seams(table: np.ndarray, seed: int) -> float:
    """How far the lines of four ramps stray from their tone, in levels. The worst count most."""
    rising, strays = np.tile(np.linspace(0, 65535, 2048).astype(np.uint16), (512, 1)), []
    for ramp in (rising, rising[:, ::-1]):
        across = trial_diffuser(table, 2048, seed)(ramp[None])[0]
        down = trial_diffuser(table, 512, seed)(ramp.T[None])[0].T
        strays += [dots[32:-32].mean(axis=0) * 255 - ramp[0] / 257 for dots in (across, down)]
    return float((gaussian_filter1d(strays, 4) ** 4).mean())


def without_seams(table: np.ndarray) -> np.ndarray:
    """Moves the offsets for as long as ramps get smoother."""
    least = sum(seams(table, seed) for seed in RAMP_SEEDS)
    for step in (4, 2, 1):
        for index, move in product(range(ENTRIES), (step, -step)):
            trial = table.copy()
            trial[index, 3] += move
            if (cost := sum(seams(trial, seed) for seed in RAMP_SEEDS)) < 0.99 * least:
                table, least = trial, cost
    return table


def search(look: Look) -> np.ndarray:
    table = [
        (46, 24, 16, MOST_PULL.get(index, 120 if index < 6 else 12)) for index in range(ENTRIES)
    ]
    for turn in range(len(PASSES)):
        touching = smooth_touching(look, table) if turn else None
        for index in range(ENTRIES)[:: -1 if turn % 2 else 1]:
            table[index] = improve(look, table, index, touching, turn)
        print(f"pass {turn + 1} of {len(PASSES)}", flush=True)
    entries = [(*e[:3], balanced_offset(e, i), e[3]) for i, e in enumerate(table)]
    return without_seams(np.array(entries, np.int8))


def save(name: str, table: np.ndarray) -> None:
    cells = ["(" + ",".join(f"{value:4}" for value in entry).lstrip() + ")," for entry in table]
    lines = "".join(f"    {' '.join(cells[i : i + 3])}\n" for i in range(0, ENTRIES, 3))
    module = Path(tuning.__file__)
    before, start, rest = module.read_text().partition(f"{name} = np.array([\n")
    module.write_text(before + start + lines + rest[rest.index("]") :])


if __name__ == "__main__":
    for name in sys.argv[1:] or LOOKS:
        save(name, search(LOOKS[name]))
