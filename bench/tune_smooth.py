"""Searches for the tunings of `smooth`, in rip/screen/smooth_tunings.npy: one for each of DOTS.

A tuning gives the kernel's eight settings at each tone. An evolution strategy moves them towards
less grain as printed, and away from any direction in the texture. Each move is shared with the
tones around, so the settings change slowly with the tone. A table that is best at each tone alone
scores better on flat tints, but shows contours in ramps and gains nothing in photographs.

The search is seeded, and takes about a minute of one core for 200 rounds. Arguments are the numbers
of the dots to tune. Each search starts from the most similar tuning that the file holds already.

Released screens keep their dots, so a new table needs a new screen name.
"""

import sys

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter, gaussian_filter1d
from scipy.optimize import isotonic_regression

from rip.kernels.jit import jit
from rip.profile.fields import Screen
from rip.profile.footprint import Dot
from rip.profile.ink import Ink
from rip.screen import smooth
from rip.screen.darkness import LONE_DOT, cell_darkness
from rip.screen.diffusion import DOT, SLOPE, Diffuser, Rule
from rip.screen.setup import Screening

# Resolution, diameter in um, width over height, and rounds of search. The usual ones come first.
DOTS = [
    *(((600, 600), size, 1.0, 200) for size in (71, 91, 81, 62, 66, 76, 86)),
    *(((600, 600), size, 1.0, 60) for size in (97, 58, 53, 47, 0, 106, 117)),
    *(((1440, 720), size, 1.0, 60) for size in (38, 31, 46, 56)),
    *(((300, 300), size, 1.0, 60) for size in (162, 134, 122, 104, 0)),
    *(((203, 203), size, 1.0, 60) for size in (180,)),
    *(((600, 600), size, aspect, 60) for size in (68, 86) for aspect in (1.25, 0.8)),
    ((600, 600), 80, 1.2, 200),
    *(((720, 1440), size, 1.0, 60) for size in (36, 52)),
]
RECORD = np.dtype(
    [("dpi", "<i2", 2), ("overlap", "u1", (3, 16)), ("rise", "u1", 16), ("tuning", "i1", (9, 64))]
)
PIECES, RISE_UNIT = 16, 4
INK = Ink(name="K", dot_diameter_um=0, transmittance=0)

TONES = 64
# An entry, in the order of a tuning's rows but with no offset: that follows from the rest.
RIGHT, DOWN_LEFT, DOWN_RIGHT, PULL, CROWDING, LEFT_DOT, UP_RIGHT_DOT, COUNTING = range(8)
# The search holds the pull as its logarithm.
LOWEST = np.array([12, 0, -32, 0, -56, -48, -48, 0])
HIGHEST = np.array([112, 80, 64, 4.8, 40, 48, 48, 80])
SPREAD = np.array([20, 20, 20, 2, 16, 16, 16, 12])
START = (52, 24, 14, 1, -16, 0, 0, 0)
MOST_REACH, MOST_OFFSET = 9000, 70  # Beyond these, the kernel's limit on errors would be met.
LEAST_GAIN = 62  # Of the error for each dot too many, in 128ths: a piece's rise and the counting.
# Without the mask's pull, the first dots of a highlight would stand in a row along its edge.
LEAST_PULLS = (0.008, 0.025), np.log([64, 1])  # At these coverages, these pulls.

EYE_UM = (50, 85, 170)  # From close by, and the two Gaussians of reading distance.
GRAIN_WEIGHTS = (0.015, 0.5, 1.0)
# Of direction above each of these, from close by and from reading distance.
COSTS_OF_A_DB = ({2.0: 0.03}, {-3.5: 0.01, -2.2: 0.1})
# Of a share of dots that strays from the coverage. On a press whose dots differ from ours, that
# would show as a contour.
COST_OF_STRAYING, FREE_STRAYING = 5, 0.008
FINE_GRID_DB = 3  # Grids such as 1440x720 are so fine that they hide this much more.
TILE, TILE_STEP, TILES_DOWN, TILES_ACROSS = 64, 48, 3, 4
RUN_IN, RIM = 32, 24
RIPPLE = 0.012  # Of the picture in every fourth trial, as a part of the solid's darkness.
LOOKS, LOCKED_DB = 8, -1.2  # Of the last check of each entry, and the direction that fails it.
MOST_REPAIRS = 40
PAIRS = 3  # Of opposite trials, at each tone in each round.

_wave = fft.fftfreq(TILE, 1 / TILE)
_RADIUS = np.hypot(_wave[:, None], _wave[: TILE // 2 + 1])
_RING = np.rint(_RADIUS).astype(int).ravel()
# A real image's spectrum is symmetric, so the inner columns of its half count twice.
_TWINS = np.tile(np.r_[1, np.full(TILE // 2 - 1, 2), 1], TILE)
_USED = slice(2, TILE // 2)
_SIZES = np.bincount(_RING, _TWINS)[_USED]
_WINDOW = np.outer(*[np.hanning(TILE)] * 2).astype(np.float32)


@jit
def printed_tiles(dots, darkness, wanted, across, down, window):
    """Windowed tiles of the print's error. `across` x `down` cells make a square point."""
    rows, width = (len(dots) - 2) // down, (dots.shape[1] - 2) // across
    seen = np.zeros((rows, width), np.float32)
    threes = dots[:, :-2] | dots[:, 1:-1] << 1 | dots[:, 2:] << 2
    for y in range(rows * down):
        above, middle, below, line = threes[y], threes[y + 1], threes[y + 2], seen[y // down]
        for x in range(width * across):
            pattern = above[x] | middle[x] << 3 | below[x] << 6
            line[x >> across - 1] += darkness[pattern] - wanted[y + 1, x + 1]
    mean = np.float32(seen.sum(axis=0).sum() / seen.size)
    tiles = np.empty((TILES_DOWN * TILES_ACROSS, TILE, TILE), np.float32)
    for index in range(len(tiles)):
        top, left = TILE_STEP * (index // TILES_ACROSS), TILE_STEP * (index % TILES_ACROSS)
        for y in range(TILE):
            line = seen[top + y, left : left + TILE]
            for x in range(TILE):
                tiles[index, y, x] = (line[x] - mean) * window[y, x]
    return tiles


def direction_db(power: np.ndarray) -> float:
    """How unevenly the power lies around each ring of the spectrum."""
    rings = np.bincount(_RING, power)[_USED]
    spread = np.bincount(_RING, power**2 / _TWINS)[_USED] * _SIZES / rings**2 - 1
    return 10 * np.log10(max(spread @ rings / rings.sum(), 1e-9))


class Press:
    """Prints trial tints with one kind of dot, and scores them.

    A tint is given by its `part` of the solid's darkness.
    """

    def __init__(self, dpi: tuple[int, int], diameter_um: float, aspect: float) -> None:
        def dot(scale: float) -> Dot:
            sizes = (round(diameter_um * scale, 2),)
            return Dot(diameter_um=sizes, aspect=aspect, softness=0.1, overlap_darkening=0.15)

        self.overlap = smooth.overlap_bytes(dot(1), dpi)
        # A press's dot lies somewhere between those of two records.
        self.darkness = [
            (cell_darkness(dot(scale), dpi) / LONE_DOT).astype(np.float32)
            for scale in (1, 0.975, 1.025)
        ]
        self.solid = (DOT - smooth.OVERLAP_UNIT * self.overlap[:, -1].sum()) // RISE_UNIT
        self.solid_dots = self.solid * RISE_UNIT / DOT
        self.rises = np.full(PIECES, self.solid // PIECES)
        self.bins = dpi[0] // min(dpi), dpi[1] // min(dpi)
        sigmas = [um * min(dpi) / 25400 for um in EYE_UM]
        self.eyes = [np.exp(-((2 * np.pi * s * _RADIUS.ravel() / TILE) ** 2)) for s in sigmas]
        rows = (TILE + TILE_STEP * (TILES_DOWN - 1)) * self.bins[1] + 2
        self.width = (TILE + TILE_STEP * (TILES_ACROSS - 1)) * self.bins[0] + 2 + 2 * RIM
        self.random = np.random.default_rng([*dpi, round(diameter_um * aspect)])
        ripple = gaussian_filter(self.random.normal(size=(rows, self.width)), 6, mode="wrap")
        self.ripple = (ripple * RIPPLE / ripple.std()).astype(np.float32)

    def diffuser(self, entry: np.ndarray, offset: int) -> Diffuser:
        """One that has the same entry at every tone."""
        tuning = np.repeat(np.array([*entry[:3], offset, *entry[3:]], np.int8)[:, None], TONES, 1)
        seed = int(self.random.integers(2**32))
        screening = Screening(screen=Screen(name="smooth"), dpi=(600, 600), inks=(INK,), seed=seed)
        areas = np.vstack([self.overlap, self.rises])
        return Diffuser(screening, self.width, Rule([tuning], SLOPE, dot_areas=[areas]))

    def coverage(self, parts: np.ndarray | float) -> np.ndarray:
        knots = np.r_[0, np.cumsum(self.rises)] / self.rises.sum()
        return np.interp(parts, knots, np.linspace(0, 1, PIECES + 1))

    def picture(self, part: float, *, rippled: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """A band to screen, and its ripple as darkness."""
        ripple = self.ripple * np.float32(min(1, 16 * part, 16 * (1 - part)) * rippled)
        parts = part + ripple if rippled else np.full((1, 1), part)
        band = np.broadcast_to(65535 * self.coverage(parts), ripple.shape).astype(
            np.uint16, order="C"
        )
        return band[None], np.ascontiguousarray(ripple[:, RIM:-RIM] * np.float32(self.solid_dots))

    def tint(
        self, entry: np.ndarray, band: np.ndarray, run_ins: int, before: float | None = None
    ) -> tuple[np.ndarray, float]:
        """The dots, and the offset at which the mean error is 0.

        Some patterns form only after another tone, and slowly. `before` is that tone's part.
        """
        offset, handed_down = 12 + entry[PULL] // 3, 128 - entry[RIGHT]
        diffuser = self.diffuser(entry, offset)
        for _ in range(run_ins):
            diffuser(band[:, -RUN_IN:])
            step = round(diffuser.errors[0, RIM:-RIM].mean() / handed_down)
            step = min(max(step, offset - 127), offset + 127)
            diffuser.errors -= 2 * int(step * handed_down // 2)
            offset -= step
            diffuser.threshold[2][0, 3] = offset
        if before is not None:
            diffuser(
                np.full_like(
                    band[:, :RUN_IN], int(65535 * np.clip(self.coverage(before), 0.004, 0.998))
                )
            )
            diffuser(band[:, : 5 * RUN_IN])
        dots = diffuser(band)[0, :, RIM:-RIM]
        return dots, offset - diffuser.errors[0, RIM:-RIM].mean() / handed_down

    def cost(
        self,
        entry: np.ndarray,
        part: float,
        picture: tuple,
        darkness: np.ndarray,
        before: float | None = None,
    ) -> tuple:
        """What is wrong with a tint, and its share of fired dots, and its direction."""
        dots, offset = self.tint(entry, picture[0], 2 if part > 0.06 else 5, before)
        share = np.count_nonzero(dots) / dots.size
        if abs(offset) > MOST_OFFSET or share == 0 or share > self.coverage(part) + 0.3:
            return 50.0, share, 50.0  # It ran away from its tone, and a solid has no grain.
        tiles = printed_tiles(dots, darkness, picture[1], *self.bins, _WINDOW)
        parts = fft.rfft2(tiles).view(np.float32).reshape(len(tiles), -1)
        squares = np.einsum("ij,ij->j", parts, parts)
        seen = [(squares[::2] + squares[1::2]) * eye * _TWINS + 1e-12 for eye in self.eyes]
        total = np.log(np.sqrt([power.sum() for power in seen]) @ GRAIN_WEIGHTS)
        for power, costs in zip(seen, COSTS_OF_A_DB, strict=False):
            db = direction_db(power) - (0 if self.bins == (1, 1) else FINE_GRID_DB)
            total += sum(cost * max(db - above, 0) for above, cost in costs.items())
        coverage = self.coverage(part)
        total += COST_OF_STRAYING * (1.3 - coverage) * max(abs(share - coverage) - FREE_STRAYING, 0)
        return total, share, db

    def bounded(self, settings: np.ndarray, parts: np.ndarray) -> np.ndarray:
        """The nearest settings that these parts may have."""
        settings = np.clip(settings, LOWEST, HIGHEST)
        least = np.interp(parts * self.solid_dots, *LEAST_PULLS)
        settings[:, PULL] = np.maximum(settings[:, PULL], least)
        # The less the area tells about the count, the more the count has to be held.
        gain = np.interp(self.coverage(parts) * PIECES - 0.5, range(PIECES), self.rises)
        least = np.clip(LEAST_GAIN - gain, 0, None) * (self.coverage(parts) > 0.3)
        settings[:, COUNTING] = np.maximum(settings[:, COUNTING], least)
        weights = settings[:, :3].sum(axis=1, keepdims=True)
        settings[:, :3] *= np.clip(weights, 24, 136) / np.maximum(weights, 1)
        reach = np.abs(settings[:, CROWDING:COUNTING]) @ (self.overlap.max(), 64, 64)
        settings[:, CROWDING:COUNTING] *= MOST_REACH / np.maximum(reach, MOST_REACH)[:, None]
        return settings


def entries(settings: np.ndarray) -> np.ndarray:
    whole = settings.copy()
    whole[:, PULL] = np.exp(whole[:, PULL])
    return np.rint(whole).astype(int)


def tone_parts(rises: np.ndarray, tones: np.ndarray) -> np.ndarray:
    """The part of the solid's darkness at each of the kernel's tones."""
    parts = np.r_[0, np.cumsum(rises, dtype=float)] / np.sum(rises, dtype=float)
    return np.interp(tones, (parts + np.linspace(0, 1, PIECES + 1)) * TONES / 2, parts)


def search(press: Press, settings: np.ndarray, rises: np.ndarray, rounds: int) -> np.ndarray:
    random, middles = press.random, tone_parts(rises, np.arange(TONES) + 0.5)
    last = [settings]
    for turn in range(rounds):
        late = 0.99 ** (rounds - turn)  # A short search is like the end of a long one.
        boldness = 0.3 - 0.23 * late
        slopes = np.zeros_like(settings)
        for tone, part in enumerate(tone_parts(rises, np.arange(TONES) + random.random(TONES))):
            part = np.clip(part, 0.004, 0.998)
            picture = press.picture(part, rippled=(turn + tone) % 4 == 0)
            darkness = press.darkness[random.integers(3)]
            moves = random.normal(size=(PAIRS, 8))
            trials = settings[tone] + boldness * SPREAD * np.vstack([moves, -moves])
            trials = entries(press.bounded(trials, np.full(2 * PAIRS, part)))
            before = part * random.choice([0.97, 1.03]) if turn % 3 == 1 else None
            costs = np.array([press.cost(e, part, picture, darkness, before)[0] for e in trials])
            slopes[tone] = np.clip((costs[:PAIRS] - costs[PAIRS:]) / 0.25, -1, 1) @ moves / PAIRS
        shared = gaussian_filter1d(slopes, 2.5 - 1.9 * late, axis=0)
        settings = settings - 1.2 * boldness * SPREAD * shared
        settings += 0.02 * (gaussian_filter1d(settings, 1, axis=0) - settings)
        settings = press.bounded(settings, middles)
        last = [*last[-1 - rounds // 10 :], settings]
    return np.mean(last, axis=0)


def counted_rises(press: Press, settings: np.ndarray) -> np.ndarray:
    """Rises at which the share of dots that fire is nearer to the coverage."""
    parts = tone_parts(press.rises, np.arange(TONES) + 0.5)
    coverages, table = press.coverage(parts), entries(settings)
    shares = [
        press.tint(e, press.picture(p)[0], 3)[0].mean() for e, p in zip(table, parts, strict=True)
    ]
    gains = np.interp(coverages * PIECES - 0.5, range(PIECES), press.rises) + table[:, COUNTING]
    lacking = np.clip(coverages - shares, -0.05, 0.05) * gains * PIECES
    hats = np.maximum(1 - np.abs(coverages[:, None] * PIECES - np.arange(PIECES + 1)), 0)
    knots = np.r_[0, np.cumsum(press.rises)].astype(float)
    knots[1:-1] += (lacking @ hats / hats.sum(axis=0))[1:-1]
    # The rises only fall, so the tone curve has no ripple for a wedge's steps to miss.
    rises = np.maximum(isotonic_regression(np.diff(knots), increasing=False).x, 1)
    return whole_rises(rises, press.solid)


def whole_rises(rises: np.ndarray, solid: int) -> np.ndarray:
    """Scaled to end at the solid, and each at least 1."""
    knots = np.r_[0, np.cumsum(rises - 0.99)]
    return 1 + np.diff(np.rint(knots * (solid - PIECES) / knots[-1])).astype(int)


def without_patterns(press: Press, table: np.ndarray, rises: np.ndarray) -> np.ndarray:
    """Replaces each entry that locks into a pattern somewhere in its range by one near it."""

    def judged(entry: np.ndarray, tone: int, bound: float = np.inf) -> tuple[float, float]:
        """The cost over the entry's range, and its worst direction."""
        looks = []
        for look in press.random.permutation(LOOKS):
            part = float(np.clip(tone_parts(rises, tone + look / (LOOKS - 1)), 0.004, 0.998))
            before = part * (0.97 if look % 2 else 1.03)
            looks.append(press.cost(entry, part, press.picture(part), press.darkness[0], before))
            costs, _, dbs = np.transpose(looks)
            total = costs.mean() + 0.3 * max(dbs.max() - LOCKED_DB, 0)
            if total > bound + 0.2:
                break
        return total, dbs.max()

    table = table.copy()
    for tone in range(1, TONES - 1):
        least, worst_db = judged(table[tone], tone)
        own = table[tone].copy()
        for attempt in range(MOST_REPAIRS):
            if worst_db <= LOCKED_DB:
                break
            trial = (table[tone + press.random.choice([-1, 1])] if attempt % 3 == 0 else own).copy()
            if attempt:
                trial += np.rint(press.random.normal(0, 0.1 + attempt / 200, 8) * SPREAD).astype(
                    int
                )
                trial[PULL] = min(own[PULL] * press.random.integers(1, 3 + attempt // 4), 127)
            trial[COUNTING] = max(trial[COUNTING], own[COUNTING])
            total, db = judged(trial, tone, least)
            if total < least:
                table[tone], least, worst_db = trial, total, db
    return table


def finished(press: Press, settings: np.ndarray, rises: np.ndarray) -> np.ndarray:
    """The kernel's table, with offsets at which a change of tone leaves no trail of error."""
    rows = []
    for tone, entry in enumerate(without_patterns(press, entries(settings), rises)):
        if tone in (0, TONES - 1):  # These carry errors across paper and solids, and must not ring.
            entry[:3] = np.maximum(entry[:3], 0) * 128 // max(np.maximum(entry[:3], 0).sum(), 128)
        parts = tone_parts(rises, tone + (np.arange(6) + 0.5) / 6)
        offset = np.median([press.tint(entry, press.picture(part)[0], 5)[1] for part in parts])
        rows.append([*entry[:3], np.clip(round(offset), -127, 127), *entry[3:]])
    return np.array(rows, np.int8).T


def tune(press: Press, known: np.ndarray, rounds: int) -> tuple[np.ndarray, np.ndarray]:
    """The rises and the tuning."""
    middles = np.arange(TONES) + 0.5
    if len(known):
        start = min(known, key=lambda record: np.abs(press.overlap - record["overlap"]).sum())
        settings, rises = np.delete(start["tuning"], 3, axis=0).T.astype(float), start["rise"]
        settings[:, PULL] = np.log(settings[:, PULL])
    else:
        settings = np.tile(np.array(START, float), (TONES, 1))
        rises = -np.diff(np.linspace(1, 0, PIECES + 1) ** (1 / press.solid_dots))
    press.rises = whole_rises(np.sort(rises)[::-1] * press.solid / rises.sum() + 1, press.solid)
    for share in (0, 0, 0, 0.4, 0.6):  # Of the rounds. The rises are corrected after each.
        settings = press.bounded(settings, tone_parts(press.rises, middles))
        settings = search(press, settings, press.rises, round(share * rounds))
        press.rises = counted_rises(press, settings)
    return press.rises, finished(press, settings, press.rises)


def main() -> None:
    path = smooth.TUNINGS_FILE
    for number in map(int, sys.argv[1:] or range(len(DOTS))):
        known = np.load(path) if path.exists() else np.empty(0, RECORD)
        dpi, size, aspect, rounds = DOTS[number]
        press = Press(dpi, size, aspect)
        record = np.array([(dpi, press.overlap, *tune(press, known, rounds))], RECORD)
        same = (known["dpi"] == dpi).all(axis=1) & (known["overlap"] == press.overlap).all(
            axis=(1, 2)
        )
        np.save(path, np.concatenate([known[~same], record]))
        print("tuned", DOTS[number], flush=True)


if __name__ == "__main__":
    main()
