"""The `search` screen: direct binary search (Analoui and Allebach 1992) on the dot's footprint.

It starts from a blue-noise mask, and moves, adds and removes dots for as long as that brings the
print, as the eye sees it, nearer to the picture.

A page is searched in strips, and a strip in tiles. Each tile is searched a little way into those
that come after it, and against the finished dots of those before it, so no seam shows. Tiles that
do not touch run side by side. The strips and tiles are fixed, so threads do not change the dots.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Dots
from rip.base.cache import cached
from rip.base.curves import smoothed
from rip.kernels.backend import backend
from rip.press.footprint import footprint
from rip.profile.footprint import Dot
from rip.screen.darkness import cell_darkness
from rip.screen.diffusion import blue_noise, shows_among_others
from rip.screen.setup import Band, Screening, tuned_dots

Singles: TypeAlias = NDArray[np.float32]

LOCKED, MAY_MOVE, MAY_TOGGLE = range(3)

STRIP_ROWS, TILE_WIDTH = 32, 320
_AHEAD = 12  # Dots past a tile's own that are searched with it.
_BEHIND = 11  # Finished dots that it sees.

_EYE_UM, _EYE_WEIGHTS = (76, 135), (1.0, 1.5)  # Two Gaussians, at reading distance.
_EYE_DOTS = (1.3, 2.3)  # The limits of the narrower one. Finer grids are judged from nearer.
_EYE_RADIUS = 7
_PASSES, _JOINT_PASSES = 6, (3, 2)
_LEAST_GAIN = 0.01  # A change must gain this part of the error that one wrong cell would make.
_LIGHTNESS_WEIGHT = 5.0  # Of noise in lightness, against noise in one ink's own amount.
# In tints this near to paper or solid a search would drop every dot, or fill every hole.
_SPARSE = SOLID // 25
_TARGET_BITS, _TRIAL_TINTS, _TRIAL_SIDE = 12, 32, 80


@dataclass(frozen=True)
class _InkModel:
    darkness: Singles
    """Of a cell by its pattern, with the solid as 1. For several drop sizes, of the smallest."""
    targets: Singles
    """By coverage, the darkness at which that share of the dots fires."""
    passed: Singles
    """The light that passes bare paper, and the solid of each drop size."""


class Searcher:
    """Screens the bands of one page, in order.

    The rows after a strip are not known yet, so its last row stands in for them. A band that is not
    made of whole strips ends one early, which changes the dots but not their quality.
    """

    def __init__(self, screening: Screening, width: int) -> None:
        self.screening, self.width, self.top = screening, width, 0
        self.taps = eye_taps(screening.dpi)
        self.search = _kernel()
        self.models = [self._model(dot, screening.dpi) for dot in tuned_dots(screening)]
        inks = screening.inks
        self.sizes = np.array([ink.drop_sizes for ink in inks], np.uint32)[:, None, None]
        joint = [
            i for i, ink in enumerate(inks) if screening.in_register and shows_among_others(ink)
        ]
        self.joint = sorted(joint, key=lambda ink: self.models[ink].passed[-1])
        # The last rows of the strip before, and then the rows that stood in for this one's first.
        self.coverage = np.zeros((len(inks), 0, width), np.uint16)
        self.fired = np.zeros((len(inks), 0, width), np.uint8)

    def __call__(self, band: Band) -> Dots:
        if band.shape[::2] != self.fired.shape[::2]:
            raise ValueError(f"a band of {band.shape} does not fit {self.fired.shape[::2]}")
        dots = np.empty(band.shape, np.uint8)
        widening, done = np.uint16(SOLID // np.iinfo(band.dtype).max), 0
        with ThreadPoolExecutor(self.screening.threads) as pool:
            while done < band.shape[1]:
                rows = slice(done, min(done + STRIP_ROWS - self.top % STRIP_ROWS, band.shape[1]))
                dots[:, rows] = self._strip(band[:, rows].astype(np.uint16) * widening, pool)
                self.top, done = self.top + rows.stop - done, rows.stop
        return dots

    def _strip(self, own: NDArray[np.uint16], pool: ThreadPoolExecutor) -> Dots:
        finished = max(self.fired.shape[1] - _AHEAD, 0)
        ahead = own[:, -1:].repeat(_AHEAD, axis=1)
        coverage = np.concatenate([self.coverage[:, :finished], own, ahead], axis=1)
        smaller, fraction = self._split(coverage)
        fired = self._mask_dots(fraction, self.top - finished)
        # Dots that were searched already are kept, where the picture is as it was assumed to be.
        known = self.fired.shape[1]
        real, assumed = fraction[:, :known].astype(np.int32), self._split(self.coverage)[1]
        alike = np.abs(real - assumed) <= np.minimum(real, SOLID - real) // 16
        np.copyto(fired[:, :known], self.fired, where=alike)

        search = partial(self._tile, smaller, fraction, fired, finished)
        run = pool.map if self.screening.threads > 1 else map
        lefts = range(0, self.width, TILE_WIDTH)
        list(run(partial(search, 0), lefts[::2]))
        list(run(partial(search, _BEHIND), lefts[1::2]))

        kept = slice(-_AHEAD - _BEHIND, None)
        self.coverage, self.fired = coverage[:, kept], fired[:, kept]
        return (smaller + fired)[:, finished:-_AHEAD]

    def _split(self, coverage: NDArray[np.uint16]) -> tuple[Dots, NDArray[np.uint16]]:
        """The drop size below each coverage, and the fraction of the way to the next."""
        if self.sizes.max() == 1:
            return np.zeros(coverage.shape, np.uint8), coverage
        drops = coverage * self.sizes
        smaller = np.minimum(drops // SOLID, self.sizes - 1)
        return smaller.astype(np.uint8), (drops - smaller * SOLID).astype(np.uint16)

    def _mask_dots(self, fraction: NDArray[np.uint16], top: int) -> Dots:
        mask, fired = blue_noise()[0], np.empty(fraction.shape, np.uint8)
        side = len(mask)
        for ink, plane in enumerate(fraction):
            shift = (self.screening.seed * 0x9E3779B1 + ink * 0x6A09E667) % 2**32
            rows = mask[(top + (shift >> 23) + np.arange(len(plane))) % side]
            ranks = np.tile(rows, self.width // side + 2)[:, (shift >> 14) % side :]
            fired[ink] = plane > 8 * ranks[:, : self.width] + 3
        return fired

    def _tile(
        self,
        smaller: Dots,
        fraction: NDArray[np.uint16],
        fired: Dots,
        finished: int,
        beside: int,
        left: int,
    ) -> None:
        """Searches `fired` in place. `finished` rows above and `beside` on each side are locked."""
        start, stop = max(left - _AHEAD, 0), min(left + TILE_WIDTH + _AHEAD, self.width)
        seen = slice(max(start - beside, 0), stop + beside)
        free = np.s_[:, finished:, start - seen.start : stop - seen.start]
        smaller, fraction, dots = smaller[..., seen], fraction[..., seen], fired[..., seen].copy()
        freedom = np.full(dots.shape, LOCKED, np.uint8)
        freedom[free] = _freedom(fraction[free])
        busy = [ink for ink in range(len(dots)) if freedom[ink].any()]
        targets = {
            ink: self.models[ink].targets.take(fraction[ink] >> 16 - _TARGET_BITS) for ink in busy
        }
        joint = [ink for ink in self.joint if ink in busy]
        if len(joint) > 1:
            self._search_together(joint, dots, freedom, targets, smaller)
        for ink in busy:
            if len(joint) < 2 or ink not in joint:
                self._search_alone(self.models[ink].darkness, dots[ink], freedom[ink], targets[ink])
        fired[..., start:stop] = dots[..., free[2]]

    def _search_alone(self, darkness: Singles, dots: Dots, freedom: Dots, target: Singles) -> None:
        weights = np.ones((1, *dots.shape), np.float32)
        self._run(darkness, dots, freedom, weights, -target[None], _PASSES, _LEAST_GAIN)

    def _search_together(
        self, inks: list[int], dots: Dots, freedom: Dots, targets: dict[int, Singles], smaller: Dots
    ) -> None:
        """Each ink in turn, for the least noise in its own amount and in the lightness of all.

        The light that passes a cell is the product of what each ink lets through.
        """
        bare = {ink: self.models[ink].passed.take(smaller[ink]) for ink in inks}
        taken = {ink: bare[ink] - self.models[ink].passed.take(smaller[ink] + 1) for ink in inks}
        passed = {ink: bare[ink] - taken[ink] * targets[ink] for ink in inks}
        wanted = np.prod(list(passed.values()), axis=0)
        scale = np.float32(_LIGHTNESS_WEIGHT) / np.sqrt(wanted + np.float32(0.02))  # Roughly as L*.
        for passes in _JOINT_PASSES:
            for ink in inks:
                others = np.prod([passed[other] for other in inks if other != ink], axis=0)
                weights = np.array([np.ones_like(scale), scale * others * taken[ink]])
                offsets = np.array([-targets[ink], scale * (wanted - others * bare[ink])])
                tables = (self.models[ink].darkness, dots[ink], freedom[ink], weights, offsets)
                printed = self._run(*tables, passes, _LEAST_GAIN * _LIGHTNESS_WEIGHT)
                passed[ink] = bare[ink] - taken[ink] * printed

    def _run(
        self,
        darkness: Singles,
        dots: Dots,
        freedom: Dots,
        weights: Singles,
        offsets: Singles,
        passes: int,
        least_gain: float,
    ) -> Singles:
        """Searches `dots` in place, and gives each cell's darkness."""
        printed = np.empty(dots.shape, np.float32)
        self.search(
            dots, freedom, weights, offsets, darkness, self.taps, passes, least_gain, printed
        )
        return printed

    def _model(self, dot: Dot, dpi: tuple[int, int]) -> _InkModel:
        table = cell_darkness(dot, dpi)
        darkness = (table / table[-1]).astype(np.float32)
        solids = [
            footprint(dot, dpi, size).transmittance[-1] for size in range(len(dot.diameter_um))
        ]
        targets = cached("search", (table.tolist(), dpi), partial(self._targets, darkness))
        return _InkModel(darkness, targets, _rounded(np.array([1, *solids])))

    def _targets(self, darkness: Singles) -> Singles:
        """Trial tints are searched for the darkness of the mask's, and their dots are counted."""
        ranks = blue_noise()[0][:_TRIAL_SIDE, :_TRIAL_SIDE]
        inner = np.s_[_AHEAD:-_AHEAD, _AHEAD:-_AHEAD]
        levels, tried = np.linspace(0, 1, _TRIAL_TINTS + 1), [(0.0, 0.0)]
        for level in levels[1:-1]:
            dots = (ranks < level * 8192).astype(np.uint8)
            freedom = _freedom(np.full(dots.shape, round(level * SOLID), np.uint16))
            nothing = np.zeros((1, *dots.shape), np.float32)
            printed = self._run(darkness, dots, freedom, nothing, nothing, 0, 0)
            target = np.full(dots.shape, printed[inner].mean(dtype=float), np.float32)
            self._search_alone(darkness, dots, freedom, target)
            tried.append((dots[inner].mean(), float(target[0, 0])))
        shares, darks = np.maximum.accumulate([*tried, (1.0, 1.0)]).T
        curve = smoothed(np.interp(levels, shares, darks))
        middles = (np.arange(1 << _TARGET_BITS) + 0.5) / (1 << _TARGET_BITS)
        return _rounded(np.interp(middles, levels, curve))


def eye_taps(dpi: tuple[int, int]) -> Singles:
    """(Gaussian, down or across, distance): the eye's autocorrelation, with a peak of 1."""
    finest = max(dpi) / 25400 * _EYE_UM[0]
    dots_per_um = np.array(dpi[::-1]) / 25400 * np.clip(finest, *_EYE_DOTS) / finest
    distances = np.arange(-_EYE_RADIUS, _EYE_RADIUS + 1)
    taps = np.empty((2, 2, 4 * _EYE_RADIUS + 1))
    for eye, axis in np.ndindex(2, 2):
        blur = np.exp(-((distances / (_EYE_UM[eye] * dots_per_um[axis])) ** 2) / 2)
        taps[eye, axis] = np.convolve(blur, blur) / blur.sum() ** 2
    taps[:, 0] *= np.array(_EYE_WEIGHTS)[:, None]
    taps[:, 0] /= taps[:, :, 2 * _EYE_RADIUS].prod(axis=1).sum()
    return _rounded(taps)


def _rounded(values: NDArray[np.float64]) -> Singles:
    """To 20 bits, so that the last digits of one processor's library cannot change a dot."""
    return (np.floor(values * 2**20 + 0.4999) / 2**20).astype(np.float32)


def _freedom(fraction: NDArray[np.uint16]) -> Dots:
    """Bare paper and solids are locked."""
    nearness = np.minimum(fraction, SOLID - fraction)
    return (nearness > 0).view(np.uint8) + (nearness > _SPARSE).view(np.uint8)


def _kernel() -> Callable[..., None]:
    chosen = backend()
    if chosen == "numba" or find_spec("rip._search") is None:
        from rip.screen import search_numba

        return search_numba.search_tile
    from rip._search import search_tile

    return partial(search_tile, portable=chosen == "portable")
