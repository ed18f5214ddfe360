"""A job's inks on its paper: from tiles of dots to the light that comes back."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.job import MM_PER_INCH, Job
from rip.optics.dots import POINTS, DotShape, Mask, dot_reach, ink_masks, split_regions, to_samples
from rip.press.scatter import Scatter, cross_power, sampled_scatter
from rip.press.spectra import (
    any_opaque,
    are_filters,
    light_spread,
    printed_spectrum,
    stacked_layers,
)

MOST_DOT_REACH = 16  # Cells beyond a dot's own. The work grows with its square.
_BATCH_SAMPLES = 1 << 17
_COARSEST_CELLS = (0.2, 0.45, 1.0)  # Over kp: the largest that get 1, 2 and 3 samples each way.


@dataclass(frozen=True)
class Regions:
    """Tiles, split by which layers of ink lie on each point."""

    inks: NDArray[np.bool_]
    """(regions, inks): those that each region has. Regions with no area are left out."""
    spectra: Floats
    """(regions, wavelengths) one-pass transmittance."""
    areas: Floats
    """(regions, tiles, rows, width): the part of each sample."""
    veil: Floats
    """(regions, wavelengths): what opaque inks reflect themselves, as a share of the bare paper's
    light. It never enters the paper, so it does not spread."""


@dataclass(frozen=True)
class Light:
    """The share of the bare paper's light that each tile returns: (tiles, wavelengths)."""

    full: Floats
    """With the light that spreads in the paper."""
    unscattered: Floats
    """Murray-Davies on the area that is really inked."""
    areas: Floats
    """(tiles, inks): F, the area that each ink really covers."""


class Press:
    """Some or all of a job's inks. Where all are neutral, one wavelength stands for the rest."""

    def __init__(
        self,
        job: Job,
        inks: Sequence[int] | None = None,
        *,
        least_parts: tuple[int, int] = (1, 1),
        spectra: Floats | None = None,
    ) -> None:
        """`spectra`, (inks, any number of wavelengths), stands in for clear inks' own."""
        self.paper = paper = job.paper
        self.inks = job.device.inks if inks is None else [job.device.inks[i] for i in inks]
        self.pitch_mm = (MM_PER_INCH / job.dpi[0], MM_PER_INCH / job.dpi[1])
        self.diameters_mm = [
            tuple(size * paper.dot_spread / 1000 for size in ink.diameters_um) for ink in self.inks
        ]
        self.shapes = [DotShape(ink.dot_aspect, ink.dot_softness) for ink in self.inks]
        largest = max(map(max, self.diameters_mm))
        self.square = largest == 0
        needed = self._enough_parts()
        self.parts = (max(least_parts[0], needed[0]), max(least_parts[1], needed[1]))
        """Samples to a cell, across and down."""
        self.sample_mm = (self.pitch_mm[0] / self.parts[0], self.pitch_mm[1] / self.parts[1])
        # A quarter of a sample puts the grid's harmonics at right angles to their aliases.
        across, down = (0.25 / count * self.scatters * (largest > 0) for count in self.parts)
        self._shift = (across, down)
        reaches = [
            dot_reach(sizes, self.pitch_mm, self._shift, shape)
            for sizes, shape in zip(self.diameters_mm, self.shapes, strict=True)
        ]
        self.margin = (max(reach[0] for reach in reaches), max(reach[1] for reach in reaches))
        """Dots across and down that surround each tile, whose ink reaches into it."""
        if max(self.margin) > MOST_DOT_REACH:
            raise RipError(
                f"{job.device.name}: a dot of {largest * 1000:.0f} um on {paper.name} is more "
                f"than {2 * MOST_DOT_REACH + 1} cells wide. Lower the resolution, or correct "
                '"dot_diameter_um" or "dot_spread".'
            )
        self._filters: dict[tuple[int, int], Scatter] = {}
        if spectra is None:
            spectra = np.array([printed_spectrum(ink, paper) for ink in self.inks])
        self.spectra = spectra if np.ptp(spectra, axis=1).any() else spectra[:, :1]

    @property
    def scatters(self) -> bool:
        return self.paper.scatter_mm > 0 and not self.paper.transparent

    def _enough_parts(self) -> tuple[int, int]:
        """More samples where light spreads less than a cell."""
        if self.square or not self.scatters:
            return 1, 1
        ratios = np.array(self.pitch_mm) / self.paper.scatter_mm
        across, down = (1 + np.searchsorted(_COARSEST_CELLS, ratios)).tolist()
        return across, down

    def regions(self, tiles: NDArray[np.uint8]) -> Regions:
        """The regions of (tiles, inks, rows, width) drop sizes, which include the margin."""
        darkening = self.paper.overlap_darkening
        masks: list[Mask] = []
        spectra = []
        for dots, sizes, shape, spectrum in zip(
            tiles.swapaxes(0, 1), self.diameters_mm, self.shapes, self.spectra, strict=True
        ):
            inked = ink_masks(
                dots,
                sizes,
                self.pitch_mm,
                parts=self.parts,
                shift=self._shift,
                margin=self.margin,
                overlaps=darkening > 0,
                shape=shape,
            )
            masks.append(inked)
            spectra += [spectrum, spectrum**darkening] if darkening else [spectrum]
        layers, counts = split_regions(np.concatenate(masks))
        by_ink = layers.reshape(len(layers), len(self.inks), -1)
        if any_opaque(self.inks) or (len(self.inks) > 1 and not are_filters(self.inks)):
            thickness = by_ink[..., 0] + darkening * by_ink[..., -1]
            through, veil = stacked_layers(self.inks, self.paper, thickness)
        else:
            through = np.where(layers[..., None], spectra, 1).prod(axis=1)
            veil = np.zeros_like(through)
        areas = to_samples(counts, self.parts) * np.float32(1 / POINTS)
        return Regions(by_ink[..., 0], through, areas, veil)

    def light(self, tiles: NDArray[np.uint8], weights: Floats) -> Light:
        """Each tile's mean, by (rows, width) or (tiles, rows, width) weights on its cells.

        Weights must fall smoothly to zero at a tile's edges, unless the tile repeats.
        """
        weights = np.broadcast_to(weights, (len(tiles), *weights.shape[-2:]))
        parts = [self._light(tiles[batch], weights[batch]) for batch in self._batches(tiles)]
        return Light(*(np.concatenate(values) for values in zip(*parts, strict=True)))

    def _batches(self, tiles: NDArray[np.uint8]) -> list[slice]:
        """Runs of tiles that are small enough to stay in the processor's cache."""
        step = max(1, _BATCH_SAMPLES // (tiles[0].size * math.prod(self.parts)))
        return [slice(start, start + step) for start in range(0, len(tiles), step)]

    def _sample_weights(self, weights: Floats) -> Floats:
        """Weights on cells as weights on samples, with a mean of 1 in each tile."""
        scaled: Floats = (weights / weights.mean(axis=(-2, -1), keepdims=True)).astype(np.float32)
        return scaled.repeat(self.parts[1], axis=-2).repeat(self.parts[0], axis=-1)

    def scatter(self, shape: tuple[int, int]) -> Scatter:
        if shape not in self._filters:
            mtf = light_spread(self.paper)
            self._filters[shape] = sampled_scatter(mtf, shape, self.sample_mm, square=self.square)
        return self._filters[shape]

    def unscattered(self, spectra: Floats) -> Floats:
        """What a wide area of ink returns: light passes it twice, but a transparency's once."""
        return spectra if self.paper.transparent else spectra**2

    def _light(self, tiles: NDArray[np.uint8], cell_weights: Floats) -> tuple[Floats, ...]:
        regions = self.regions(tiles)
        weights = self._sample_weights(cell_weights)
        shares = _shares(regions, weights)
        unscattered = shares @ self.unscattered(regions.spectra)
        areas, veil = shares @ regions.inks, shares @ regions.veil
        if not self.scatters:
            return unscattered + veil, unscattered + veil, areas
        amounts, basis = few_spectra(regions.spectra)
        fields = np.tensordot(amounts, regions.areas, axes=(0, 0))
        fields -= (shares @ amounts).T[..., None, None]
        fields *= np.sqrt(weights)
        scatter = self.scatter(fields.shape[-2:])
        power = cross_power(fields.swapaxes(0, 1), scatter.gains)
        mixed = (shares @ regions.spectra) ** 2
        resolved = ((power @ basis) * basis).sum(axis=1)
        full = mixed + resolved + scatter.direct * (unscattered - mixed)
        return full + veil, unscattered + veil, areas


def _shares(regions: Regions, weights: Floats) -> Floats:
    """(tiles, regions): the part of each tile, by weights on its samples."""
    areas = regions.areas.reshape(*regions.areas.shape[:2], -1)
    sums = np.vecdot(areas, weights.reshape(len(weights), -1)).T.astype(float)
    shares: Floats = sums / sums.sum(axis=1, keepdims=True)
    return shares


def few_spectra(spectra: Floats) -> tuple[Floats, Floats]:
    """Amounts and a short basis such that 1 + amounts @ basis is `spectra` within 0.01."""
    left, sizes, basis = np.linalg.svd(spectra - 1, full_matrices=False)
    rank = max(1, int((sizes > 0.01).sum()))
    return (left[:, :rank] * sizes[:rank]).astype(np.float32), basis[:rank]
