"""A page's colour: a quick picture from its blocks, put right by the full model on its tiles.

Each block of the picture takes the colour of the flat tint that it looks like.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.colorimetry.lightness import lightness
from rip.job import Job
from rip.prediction.colours import alone_xyz, by_colour_model, measured_gain, smooth_xyz
from rip.prediction.models import Model, modelled_light
from rip.prediction.survey import Blocks, Side, Survey, Tiles
from rip.press.spectra import any_opaque, seen_xyz
from rip.separation.inksets.layers import layered_model
from rip.tone.modelled import modelled_ramp

Levels: TypeAlias = NDArray[np.uint16]
"""(inks, rows, columns) coverages, as indices into COVERAGES."""

COVERAGES = np.linspace(0, 1, 2048)

_FEW_MARKS = 0.02  # Keeps the ratio of marks near 1 where a tint has next to none.
_MOST_COLOURS = 30_000  # That the colour model is asked for.
_CUBE_SIDE = 25
_CLOSE_ENOUGH = 0.3  # L* between a proof's mean and the prediction.


@dataclass(frozen=True)
class PageColour:
    picture: Floats
    """(rows, columns, 3) XYZ of the blocks."""
    mean: Floats
    """XYZ over the picture's box."""
    scatter_loss: float
    """dR: by how much the reflectance would be higher if no light spread in the paper."""
    areas: Floats
    """The area that each ink really covers."""


def page_colour(job: Job, survey: Survey, model: Model) -> PageColour:
    """The page's colour. Each mean comes from its blocks, and is corrected by the tiles."""
    levels = like_tints(job, survey.blocks)
    share = survey.blocks.printed_share()
    picture = picture_xyz(job, levels, share)
    if survey.tiles is None:
        return PageColour(picture, _page_mean(survey, picture), 0.0, survey.blocks.mean_coverage())
    light = survey.tiles.light()
    corrected = partial(_corrected, survey, survey.tiles)
    modelled = seen_xyz(job.paper, modelled_light(job, model, light))
    mean = quick = _page_mean(survey, picture)
    if model.name != "convolution":
        mean = corrected(picture, modelled)
    elif not by_colour_model(job):
        # The tiles are simulated without the measured wedge. So its gain is divided out to find
        # their correction, which is then applied to the mean that includes it.
        fitted = picture / filtered(ink_tables(partial(measured_gain, job), len(levels)), levels)
        mean = quick * corrected(fitted, modelled) / _page_mean(survey, fitted).clip(1e-9)
        mean = np.where(quick > 1e-6, mean, modelled.mean(axis=0))
    loss = seen_xyz(job.paper, light.unscattered)[:, 1:2] - modelled[:, 1:2]
    scatter_loss = corrected(_losses(job, levels), loss)[0] if np.abs(loss).max() > 1e-9 else 0
    areas = [
        corrected(filtered([_areas(job, ink)], plane[None]), light.areas[:, [ink]])
        for ink, plane in enumerate(levels)
    ]
    if (moved := darkened(job, levels, mean[1] / max(quick[1], 1e-9))) is not None:
        picture = picture_xyz(job, moved, share)
    return PageColour(picture, mean, float(scatter_loss), np.concatenate(areas).clip(max=1))


def _areas(job: Job, ink: int) -> Floats:
    ramp = modelled_ramp(job, ink)
    return np.interp(COVERAGES, ramp.coverage, ramp.area)[:, None]


def _losses(job: Job, levels: Levels) -> Floats:
    """(rows, columns, 1): dR of each block, as far as each ink's own ramp tells it."""

    def luminance_by(model: Model) -> Floats:
        tables = ink_tables(lambda c: alone_xyz(job, c, model)[:, 1:2], len(levels))
        return filtered(tables, levels)

    return luminance_by(Model("murray-davies")) - luminance_by(Model())


def _corrected(survey: Survey, tiles: Tiles, image: Floats, exact: Floats) -> Floats:
    """The page's mean of what `image` estimates for each block and `exact` knows for each tile."""
    across, down = survey.blocks.block
    rows, row_weights = _by_block(tiles.down, down)
    columns, column_weights = _by_block(tiles.across, across)
    under = image[rows[:, :, None], columns[:, None]]
    estimates = np.einsum("tr,tc,trcv->tv", row_weights, column_weights, under, optimize=True)
    mean: Floats = _page_mean(survey, image) + (exact - estimates).mean(axis=0)
    return np.maximum(mean, 0)


def _by_block(side: Side, block: int) -> tuple[NDArray[np.intp], Floats]:
    """The blocks under each tile in one direction, and their weights."""
    blocks = side.cells // block
    slots = np.cumsum(np.diff(blocks, axis=1, prepend=blocks[:, :1]) != 0, axis=1)
    tiles = np.arange(len(blocks))[:, None]
    places = np.zeros((len(blocks), slots.max() + 1), np.intp)
    places[tiles, slots] = blocks
    weights = np.zeros(places.shape)
    np.add.at(weights, (tiles, slots), side.weights / side.weights.sum(axis=1, keepdims=True))
    return places, weights


def _page_mean(survey: Survey, image: Floats) -> Floats:
    across, down = (
        np.bincount(np.arange(size) // block) / size
        for size, block in zip(survey.size, survey.blocks.block, strict=True)
    )
    mean: Floats = across @ np.tensordot(down.astype(image.dtype), image, axes=1)
    return mean


def paper_showing(job: Job, ink: int) -> Floats:
    """How far each of COVERAGES is from the solid, in light: it falls strictly from 1 to 0."""
    ramp = modelled_ramp(job, ink)
    change = ramp.xyz[0] - ramp.xyz[-1]
    strongest = np.abs(change).argmax()
    channel = ramp.xyz[:, strongest] * np.sign(change[strongest])
    shares = (channel - channel.min()) / max(np.ptp(channel), 1e-9)
    falling = np.minimum.accumulate(np.interp(COVERAGES, ramp.coverage, shares))
    showing: Floats = 0.999 * falling + 0.001 * (1 - COVERAGES)
    return showing


def like_tints(job: Job, blocks: Blocks) -> Levels:
    """The flat tint that looks like each block.

    Dot gain arises at edges. A block with as many as the screen's tint gains as that does, and
    lettering, which has far fewer, gains less.
    """
    inks = range(len(job.device.inks))
    if not job.screen.kind.dots:
        return np.stack([to_levels(blocks.coverage(ink)) for ink in inks])
    planes = []
    for ink in inks:
        ramp = modelled_ramp(job, ink)
        density = -np.log(paper_showing(job, ink) + 1e-9)
        ungained = -np.log(1 - COVERAGES + 1e-9)
        usual_marks = np.interp(COVERAGES, ramp.coverage, ramp.marks) + _FEW_MARKS
        level = to_levels(np.interp(blocks.coverage(ink), _rising(ramp.dots), ramp.coverage))
        wanted = ((density - ungained) / usual_marks).take(level) * (blocks.marks(ink) + _FEW_MARKS)
        planes.append(to_levels(np.interp(wanted + ungained.take(level), density, COVERAGES)))
    return np.stack(planes)


def _rising(values: Floats) -> Floats:
    """Values from 0 to 1, made to rise strictly so that they can be inverted."""
    return 0.999 * np.maximum.accumulate(values) + np.linspace(0, 0.001, len(values))


def filtered(tables: Iterable[Floats], levels: Levels) -> Floats:
    """The product over the inks of what each one's table, (COVERAGES, values), has at its level."""
    each = (
        t.astype(np.float32).take(plane, axis=0) for t, plane in zip(tables, levels, strict=True)
    )
    product: Floats = next(each)
    for factor in each:
        product *= factor
    return product


def ink_tables(colours: Callable[[Floats], Floats], inks: int) -> list[Floats]:
    """Tables for `filtered` that agree with `colours` of (n, inks) wherever one ink is alone."""
    first, *others = (colours(np.outer(COVERAGES, alone)) for alone in np.eye(inks))
    return [first, *(table / np.maximum(table[0], 1e-9) for table in others)]


def picture_xyz(job: Job, levels: Levels, share: Floats | None = None) -> Floats:
    """(rows, columns, 3). The inks act as filters, and the colour model corrects groups of pixels.

    The correction changes slowly, so a few thousand colours serve a whole page.
    Opaque inks are no filters, so they are first taken as layers. With a `share`, each pixel's
    ink lies within that part of it, and the rest is bare.
    """
    if share is not None:
        return _within_share(job, levels, share)
    if job.device.colour_space == "rgb":
        return _from_cube(job, levels)
    if len(levels) > 1 and any_opaque(job.device.inks):
        rough_xyz = partial(_as_layers, job)
    else:
        rough_xyz = partial(filtered, ink_tables(partial(smooth_xyz, job), len(levels)))
    xyz = rough_xyz(levels)
    if len(levels) > 1:
        groups, centres = _groups(levels)
        rough = rough_xyz(centres)
        correction = smooth_xyz(job, COVERAGES[centres.T]) / np.maximum(rough, 1e-12)
        xyz *= correction.astype(np.float32).take(groups, axis=0)
    return xyz


def _within_share(job: Job, levels: Levels, share: Floats) -> Floats:
    ramps = [1 - paper_showing(job, ink) for ink in range(len(levels))]
    areas = np.stack([ramp.take(plane) for ramp, plane in zip(ramps, levels, strict=True)])
    share = np.maximum(share, areas.max(axis=0)).clip(1e-6)
    within = [np.interp(a / share, ramp, COVERAGES) for a, ramp in zip(areas, ramps, strict=True)]
    bare = smooth_xyz(job, np.zeros((1, len(levels))))[0]
    xyz = bare + share[..., None] * (picture_xyz(job, to_levels(np.stack(within))) - bare)
    return np.asarray(xyz.clip(0), np.float32)


def _from_cube(job: Job, levels: Levels) -> Floats:
    """An RGB printer's colours, interpolated in a cube, as its channels do not act as filters."""
    from scipy.ndimage import map_coordinates

    nodes = np.indices((_CUBE_SIDE,) * 3).reshape(3, -1).T / (_CUBE_SIDE - 1)
    roots = np.cbrt(smooth_xyz(job, nodes), dtype=np.float32)  # Nearly straight between nodes.
    places = levels * np.float32((_CUBE_SIDE - 1) / (len(COVERAGES) - 1))
    cubes = roots.T.reshape(3, *[_CUBE_SIDE] * 3)
    xyz = np.stack([map_coordinates(cube, places, order=1, mode="nearest") for cube in cubes], -1)
    return np.asarray(xyz * xyz * xyz)


def _as_layers(job: Job, levels: Levels) -> Floats:
    colours = layered_model(job).xyz(COVERAGES[levels.reshape(len(levels), -1).T])
    return colours.astype(np.float32).reshape(*levels.shape[1:], 3)


def darkened(job: Job, levels: Levels, factor: float) -> Levels | None:
    """The levels with their midtones moved to multiply the mean luminance, if that would show."""
    few = COVERAGES[levels.reshape(len(levels), -1)[:, :: levels[0].size // 2000 | 1].T]
    before = smooth_xyz(job, few)[:, 1].mean()
    if abs(lightness(before * factor) - lightness(before)) < _CLOSE_ENOUGH:
        return None
    low, high = 1 / 8, 8.0
    for _ in range(10):
        power = float(np.sqrt(low * high))
        too_light = smooth_xyz(job, 1 - (1 - few) ** power)[:, 1].mean() > before * factor
        low, high = (power, high) if too_light else (low, power)
    return to_levels(1 - (1 - COVERAGES) ** power).take(levels)


def to_levels(coverage: Floats) -> Levels:
    return (coverage * (len(COVERAGES) - 1) + 0.5).astype(np.uint16)


def _groups(levels: Levels) -> tuple[NDArray[np.intp], Levels]:
    """Each pixel's group of like ones, and each group's mean levels."""
    for steps in (32, 16, 8, 4, 2):
        # Steps are finer in light tints, where a little ink shows most.
        step = np.minimum(np.sqrt(COVERAGES) * steps, steps - 1).astype(np.int64)
        keys = sum(step.take(plane) * steps**ink for ink, plane in enumerate(levels))
        _, groups, counts = np.unique(keys, return_inverse=True, return_counts=True)
        if len(counts) <= _MOST_COLOURS:
            break
    sums = [np.bincount(groups.ravel(), plane.ravel()) for plane in levels]
    return groups.reshape(levels.shape[1:]), np.rint(sums / counts).astype(np.uint16)
