"""Finding a bought target in a scan: a grey scale, a ColorChecker, an IT8 or any such grid.

It has no markers of ours. Its flat patches give a lattice, and of all the ways to lay the reference
file's grid on that lattice, one makes the scan's tones follow the reference's.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.base.opencv import cv2
from rip.measurement.scans.sheets import Scan

_SEARCH_SIDE = 1600
_LEAST_AREA = 60  # Of a flat region, in the pixels of that search.
_FLATNESSES = (0.3, 0.6, 1.2, 2.4)  # The steepest slope in a flat region, in codes to a pixel.
_MOST_LATTICES = 4
_GREY_ROW = 13.46  # The middle of an IT8's grey scale, in patches below that of row A.
_LETTER_NUMBER = re.compile(r"([A-Za-z])0*(\d{1,2})")
_MOST_MISFIT = 9.0  # In L*, about a smooth curve. Colours alone put a right match at 2 to 5.


@dataclass(frozen=True)
class Grid:
    rows: list[int]
    """Those of the reference file that have a place."""
    places: Floats
    """The column and row of each."""
    matrix: Floats
    """(3, 2): takes a column, a row and 1 to the scan's pixels."""
    flat_side: float
    """The narrower side of a patch's flat middle, in those pixels."""

    def pixels(self, places: Floats) -> Floats:
        return np.asarray(places @ self.matrix[:2] + self.matrix[2])


def find_grid(scan: Scan, ids: Sequence[str], lab: Floats) -> Grid:
    scale = min(1.0, _SEARCH_SIDE / max(scan.pixels.shape))
    small = cv2.resize(scan.pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    shares = small.reshape(*small.shape[:2], -1) / np.float32(np.iinfo(small.dtype).max)
    # The root lifts the dark steps of a linear scan. What it does to a gamma's does no harm.
    picture = cv2.GaussianBlur(255 * shares**0.7, (0, 0), 1.2).reshape(shares.shape)
    tones = picture.mean(axis=2) if picture.shape[2] == 1 else picture @ [0.3, 0.6, 0.1]
    lattices = [matrix for regions in _flat_regions(picture) for matrix in _lattices(regions)]
    matches = [
        (misfit, Grid(rows, places, matrix / scale, side / scale))
        for rows, places in _arrangements(ids, len(lab))
        for lattice, nodes, side in lattices
        for misfit, matrix in _best_placing(tones, lattice, nodes, side, places, lab[rows, 0])
    ]
    misfit, grid = min(matches, key=lambda match: match[0], default=(np.inf, None))
    if grid is None or misfit > _MOST_MISFIT:
        raise RipError(
            f"{scan.name}: shows no grid of {len(lab)} patches that matches the readings. Crop "
            "the scan to the target, and check that the readings are its own. For a sheet from "
            "rip target, add --target."
        )
    return grid


def _arrangements(ids: Sequence[str], count: int) -> Iterator[tuple[list[int], Floats]]:
    """The ways in which a reference's rows may lie on its target.

    Ids such as B7 and GS12 settle that. Without them, every grid that the rows fill is tried.
    """
    places: dict[int, tuple[float, float]] = {}
    for row, name in enumerate(ids):
        if found := _LETTER_NUMBER.fullmatch(name):
            places[row] = (int(found[2]) - 1, ord(found[1].upper()) - ord("A"))
        elif found := re.fullmatch(r"(?i)GS0*(\d{1,2})|D(min|max)", name):
            step = int(found[1]) if found[1] else 0 if found[2].lower() == "min" else 23
            places[row] = (step - 1, _GREY_ROW)
    if len(set(places.values())) > 0.9 * count:
        yield list(places), np.array(list(places.values()), dtype=float)
        return
    for width in (width for width in range(2, count + 1) if count % width == 0):
        yield list(range(count)), np.column_stack(np.divmod(np.arange(count), width)[::-1]) * 1.0


def _flat_regions(picture: Floats) -> Iterator[Floats]:
    """For each flatness, the rectangles that are flat: centre, both sides, and angle."""
    slopes = [cv2.Sobel(picture, -1, *axis).reshape(picture.shape) / 8 for axis in ((1, 0), (0, 1))]
    slope = cv2.blur(np.hypot(*slopes).max(axis=2), (3, 3))
    for flatness in _FLATNESSES:
        flat = cv2.morphologyEx(
            (slope < flatness).astype(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3))
        )
        regions = []
        for outline in cv2.findContours(flat, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
            area = -cv2.contourArea(outline, oriented=True)  # A hole's outline runs the other way.
            if area > _LEAST_AREA:
                (x, y), (one, other), angle = cv2.minAreaRect(outline)
                if area > 0.8 * one * other:
                    regions.append((x + 0.5, y + 0.5, one, other, angle))
        if len(regions) >= 3:
            yield np.array(regions)


def _lattices(regions: Floats) -> Iterator[tuple[Floats, Floats, float]]:
    """For the commonest sizes of region: a lattice, the nodes that hold one, and its side."""
    sides = np.sort(regions[:, 2:4], axis=1)
    left = np.ones(len(regions), bool)
    for _ in range(_MOST_LATTICES):
        alike = (np.abs(np.log(sides[:, None] / sides)).max(axis=2) < 0.25) & left & left[:, None]
        seed = int((alike.sum(axis=1) * sides.prod(axis=1) ** 0.25).argmax())
        if alike[seed].sum() < 3:
            return
        left &= ~alike[seed]
        if lattice := _lattice(regions[alike[seed]]):
            yield *lattice, float(np.median(sides[alike[seed], 0]))


def _lattice(regions: Floats) -> tuple[Floats, Floats] | None:
    points = regions[:, :2]
    offsets = points[:, None] - points
    distances = np.linalg.norm(offsets, axis=2) + np.diag([np.inf] * len(points))
    nearest = offsets[np.arange(len(points)), distances.argmin(axis=1)] @ [1, 1j]
    angle = np.angle(np.sum((nearest / np.abs(nearest)) ** 4)) / 4
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    turned, narrowest = offsets @ axes.T, np.median(regions[:, 2:4].min(axis=1))
    pitches = []
    for axis in (0, 1):
        in_line = np.abs(turned[..., 1 - axis]) < narrowest / 2
        beside = in_line & (turned[..., axis] > narrowest / 2)
        gaps = np.where(beside, turned[..., axis], np.inf).min(axis=1)
        gaps = gaps[np.isfinite(gaps)]
        pitches.append(np.percentile(gaps, 35) if len(gaps) > 1 else np.nan)
    if np.isnan(pitches).all():
        return None
    # A single strip has no pitch across it, so its own width stands in.
    longest = np.median(regions[:, 2:4].max(axis=1))
    across = longest if np.nanmin(pitches) < longest else narrowest
    steps = np.nan_to_num(pitches, nan=across)[:, None] * axes
    origin = points[np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin()]
    matrix = np.vstack([steps, origin])
    for reach in (3, 6, 12, np.inf):  # Outwards, as a small error of pitch adds up.
        exact = (points - matrix[2]) @ np.linalg.inv(matrix[:2])
        nodes = np.rint(exact)
        on = (np.abs(exact - nodes).max(axis=1) < 0.2) & (np.abs(nodes).max(axis=1) <= reach)
        design = np.column_stack([nodes[on], np.ones(on.sum())])
        matrix = matrix + np.linalg.lstsq(design, points[on] - design @ matrix)[0]
    return (matrix, nodes[on]) if on.sum() >= 3 and abs(np.linalg.det(matrix[:2])) > 1 else None


def _best_placing(
    tones: Floats, lattice: Floats, nodes: Floats, side: float, places: Floats, light: Floats
) -> Iterator[tuple[float, Floats]]:
    """The best way, if any, to turn and shift these places onto the lattice, and its misfit."""
    whole = places[(places == np.rint(places)).all(axis=1)]
    reach = min(0.22, 0.4 * side / np.linalg.norm(lattice[:2], axis=1).min())
    spots = np.array([[0, 0], [-1, -1], [1, -1], [1, 1], [-1, 1]]) * reach
    best = None
    for swap, flip_x, flip_y in product((False, True), (1, -1), (1, -1)):
        turn = np.diag([flip_x, flip_y])[:, :: -1 if swap else 1].astype(float)
        # Each shift is voted for by the regions that it would put on a patch.
        votes = (nodes[:, None] - whole @ turn).reshape(-1, 2)
        shifts, counts = np.unique(votes, axis=0, return_counts=True)
        for index in np.argsort(-counts, kind="stable")[:60]:
            if counts[index] < max(3, 0.6 * counts.max(), len(whole) / 5):
                break
            matrix = np.vstack([turn @ lattice[:2], shifts[index] @ lattice[:2] + lattice[2]])
            pixels = ((places[:, None] + spots) @ matrix[:2] + matrix[2]).astype(int)
            if pixels.min() < 0 or (pixels.max(axis=(0, 1)) >= tones.shape[::-1]).any():
                continue
            misfit = _misfit(tones[pixels[..., 1], pixels[..., 0]], light)
            # The larger flat regions are the whole patches, and not parts that noise has spared.
            misfit += 0.22 - reach
            misfit += 2 * (1 - counts[index] / len(whole))
            if best is None or misfit < best[0]:
                best = (misfit, matrix)
    if best:
        yield best


def _misfit(samples: Floats, light: Floats) -> float:
    """How far the reference's L* lies from a smooth rising curve of the patches' tones."""
    tones = np.median(samples, axis=1)
    if np.ptp(tones) < 10 or np.ptp(light) == 0 or np.corrcoef(tones, light)[0, 1] < 0.7:
        return np.inf
    design = np.vander((tones - tones.mean()) / np.ptp(tones), 4 if len(light) > 9 else 3)
    misses = light - design @ np.linalg.lstsq(design, light)[0]
    return float(np.sqrt(np.mean(misses**2)) + np.mean(np.ptp(samples, axis=1)) / 5)
