"""Builds the tables that separate colours into a set of inks. A cached job never imports this."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats, to_16_bits
from rip.base.curves import interpolated
from rip.colorimetry.lightness import (
    D50,
    lab_to_xyz,
    lightness,
    srgb_decode,
    srgb_encode,
    srgb_to_xyz,
    xyz_to_lab,
    xyz_to_srgb,
)
from rip.colorimetry.primaries import Primaries, codes_to_xyz, rgb_to_srgb
from rip.job import Job
from rip.press.fitted import as_measured
from rip.press.spectra import paper_xyz
from rip.separation.cube import blurred, read_cube, refined
from rip.separation.inksets.kinds import MOST_GREY_CHROMA, is_white, own_chroma, own_lab
from rip.separation.inksets.layers import layered_model
from rip.separation.inksets.mixing import Aims, Mixer, look
from rip.separation.inksets.neutrals import grey_ramp
from rip.separation.inksets.order import in_order
from rip.separation.lookup import CURVE, FULL, SIDE, Tables, node_codes
from rip.separation.model.best import colour_model
from rip.separation.process.ink_roles import total_limit
from rip.tone.table import solid_coverage

# For each side of the cube: the steps of the search, and how firmly a node follows its neighbours.
_ROUNDS = {5: (24, 40.0), 9: (14, 150.0), 17: (8, 700.0)}
_WIDE_STEPS, _WIDE_TIE = 5, 300.0  # The same, for the colours beyond sRGB.
_SPOT_REACH = 0.3  # In codes from 0 to 1: how far around its own colour an ink takes over.
_DUOTONE_GAIN = 1.25  # Two inks show only the part of a hue that lies between them.
_MOST_SPOT_MISS = 30  # In Lab. An ink that is further from its colour needs white beneath it.
_BRIGHTEST_CODES, _LIGHT = (0.75, 1.0), (35, 55)  # Where each begins and is whole. _LIGHT is L*.
_CELL = 1 / (SIDE - 1)
_NEAR_BLACK, _NEAR_WHITE = 5 * _CELL, 2 * _CELL
_LEAST_TYPE_CONTRAST = 25  # L* between the paper and an ink that can set type alone.


@dataclass(frozen=True)
class _Spot:
    """An ink's solid or the bare stock, and the sRGB colour that stands for it in a source."""

    mixture: Floats
    codes: Floats
    bare: float | None
    """The code of the grey that is bare stock, if that is black or white. Its tints lead there."""

    @property
    def reach(self) -> float:
        """How far the spot pulls. It stops short of the greys, which have their own ramp."""
        return float(np.clip(np.ptp(self.codes), 2.5 * _CELL, _SPOT_REACH))


def build_tables(job: Job, primaries: Primaries | None = None) -> tuple[Tables, Tables]:
    """The tables for photographs, and those for type and line art."""
    mixer = job_mixer(job)
    labs = np.array([own_lab(ink) for ink in job.device.inks])
    stock = xyz_to_lab(paper_xyz(as_measured(job).paper))
    greys = grey_ramp(mixer, labs, stock, np.linspace(0, 1, CURVE))
    cube = _cube(mixer, greys, _spots(job, mixer, stock, greys), primaries)
    curves = mixer.curves
    if job.tone.mode == "none":
        curves = np.outer(curves[:, -1], np.linspace(0, 1, CURVE))
    coverages = to_16_bits(curves)

    def tables(cube: Floats, greys: Floats) -> Tables:
        return Tables(
            np.floor(cube.reshape(SIDE**3, -1) * FULL + 1e-6).astype(np.uint16),
            np.arange(mixer.count, dtype=np.uint8),
            coverages,
            np.take_along_axis(coverages, np.rint(greys.T * (CURVE - 1)).astype(np.intp), 1),
        )

    return tables(cube, greys), tables(*_for_lettering(mixer, cube, greys))


def job_mixer(job: Job) -> Mixer:
    """The eye adapts to light stock. On dark stock it adapts to the lightest ink's luminance."""
    count = len(job.device.inks)
    xyz = (colour_model if count > 1 and job.screen.kind.tints else layered_model)(job).xyz
    bases = np.array([ink.underbase for ink in job.device.inks])
    whites = np.array([is_white(ink) and bases.any() for ink in job.device.inks])
    paper, *solids = xyz(np.vstack([np.zeros(count), np.eye(count), whites]))
    lightest = max(solids, key=lambda solid: solid[1])
    white = paper
    if lightest[1] > 1.15 * paper[1]:
        is_neutral = np.hypot(*xyz_to_lab(lightest)[1:]) <= MOST_GREY_CHROMA
        white = lightest if is_neutral else D50 * lightest[1]
    most = [solid_coverage(job, ink) for ink in range(count)]
    return Mixer(xyz, most, total_limit(job), white, bases & (count > 1))


def _spots(job: Job, mixer: Mixer, stock: Floats, greys: Floats) -> list[_Spot]:
    """The coloured inks that keep their colour on the stock. Neutral ones lie on the grey ramp.

    With an underbase, coloured stock is one too, since its own colour needs no ink.
    """
    bare = 1.0 if not greys[-1].any() else 0.0 if not greys[0].any() else None
    spots: list[_Spot] = []
    if mixer.bases.any() and np.hypot(*stock[1:]) > MOST_GREY_CHROMA:
        spots.append(_Spot(np.zeros(mixer.count), xyz_to_srgb(lab_to_xyz(stock)), None))
    solids = np.eye(mixer.count) if bare == 1 else np.maximum(np.eye(mixer.count), mixer.bases)
    for ink, solid, printed in zip(job.device.inks, solids, mixer.lab(solids), strict=True):
        codes = xyz_to_srgb(lab_to_xyz(own_lab(ink)))
        if ink.swatch:
            codes = np.array(list(bytes.fromhex(ink.swatch[1:]))) / 255
        shows = bare == 1 or np.linalg.norm(printed - own_lab(ink)) < _MOST_SPOT_MISS
        is_new = all(np.abs(codes - spot.codes).max() > 3 * _CELL for spot in spots)
        if shows and is_new and own_chroma(ink) > MOST_GREY_CHROMA:
            spots.append(_Spot(solid, codes, bare))
    return spots


def _cube(mixer: Mixer, greys: Floats, spots: list[_Spot], primaries: Primaries | None) -> Floats:
    """(SIDE, SIDE, SIDE, inks) amounts, in which each ink's own colour is that ink alone."""
    mixtures = _srgb_mixtures(mixer, greys, spots)
    unordered, free = _with_solids(mixtures, mixer, greys, spots)
    ordered = in_order(unordered, mixer, free)
    if primaries is None:
        return ordered
    from_srgb = np.linalg.inv(rgb_to_srgb(primaries))
    moved = [replace(s, codes=srgb_encode(from_srgb @ srgb_decode(s.codes))) for s in spots]
    wide, free = _with_solids(
        _widened(mixtures, mixer, greys, spots, primaries), mixer, greys, moved
    )
    # It takes over sRGB's corrections, so that a colour prints alike from either space.
    in_srgb = xyz_to_srgb(codes_to_xyz(node_codes()[free], primaries))
    wide[free] = mixer.within_limit(
        (wide[free] + read_cube(ordered - unordered, in_srgb)).clip(0, 1)
    )
    return wide


def _with_solids(
    mixtures: Floats, mixer: Mixer, greys: Floats, spots: list[_Spot]
) -> tuple[Floats, NDArray[np.bool_]]:
    """The cube with each ink alone at its own colour, and the nodes that are still free to move."""
    cube, codes = mixtures.copy(), node_codes()
    for spot in spots:
        stray = _along_tints(codes, spot, spot.reach / 4)[..., None]
        cube[..., spot.mixture == 0] *= 1 - stray
    free = np.ptp(codes, axis=-1) > 0
    for spot in spots:
        share = _around_solid(codes, spot)
        cube += share[..., None] * (spot.mixture - cube)
        free &= share < 1
    cube[0, 0, 0], cube[-1, -1, -1] = greys[0], greys[-1]
    cube = mixer.within_limit(np.clip(cube, 0, 1).reshape(-1, mixer.count)).reshape(cube.shape)
    return cube, free


def _srgb_mixtures(mixer: Mixer, greys: Floats, spots: list[_Spot]) -> Floats:
    """The amounts for sRGB's nodes. Coarse cubes go first, so that neighbours agree."""
    cube = greys[np.rint(_tone(srgb_to_xyz(node_codes(3))) * (CURVE - 1)).astype(int)]
    # On bare dark stock a colour does not show, which would leave the search no slope to follow.
    colourful = np.ptp(node_codes(3), axis=-1, keepdims=True)
    if mixer.bases.any() and greys[-1].any():
        cube = cube + np.sqrt(colourful) * (mixer.bases - cube)
    for side, (steps, tie) in _ROUNDS.items():
        cube = refined(cube)
        codes = node_codes(side).reshape(-1, 3)
        aims = _aims(mixer, srgb_to_xyz(codes), codes, greys, spots)
        biased, axis = aims, (np.arange(side),) * 3
        for step in range(steps):
            near = blurred(cube, 1).reshape(-1, mixer.count)
            if step == steps // 2:
                biased = replace(aims, looks=aims.looks + mixer.bias(near))
            cube = mixer.step(near, biased, near, tie).reshape(cube.shape)
            cube[axis] = greys[:: (CURVE - 1) // (side - 1)]
    return _through_greys(blurred(refined(cube), 3), greys[:: (CURVE - 1) // (SIDE - 1)])


def _widened(
    srgb: Floats, mixer: Mixer, greys: Floats, spots: list[_Spot], primaries: Primaries
) -> Floats:
    """The amounts for the nodes of a wider space.

    A colour within sRGB keeps its mixture. One beyond starts from that of the colour that it would
    be clipped to, and changes by as much as the best mixtures for the two differ.
    """
    xyz = codes_to_xyz(node_codes(), primaries).reshape(-1, 3)
    codes = xyz_to_srgb(xyz)
    amounts: Floats = read_cube(srgb, codes)
    beyond = np.abs(srgb_to_xyz(codes) - xyz).max(axis=1) > 1e-6
    start: Floats = amounts[beyond].clip(0, 1)

    def best(wanted: Floats) -> Floats:
        aims, found = _aims(mixer, wanted[beyond], codes[beyond], greys, spots), start
        for _ in range(_WIDE_STEPS):
            found = mixer.step(found, aims, start, _WIDE_TIE)
        return found

    amounts[beyond] += best(xyz) - best(srgb_to_xyz(codes))
    return amounts.reshape(srgb.shape)


def _tone(xyz: Floats) -> Floats:
    """The code of the grey that is as light as each colour."""
    return xyz_to_srgb(xyz[..., 1:2] * D50)[..., 1].clip(0, 1)


def _aims(mixer: Mixer, xyz: Floats, codes: Floats, greys: Floats, spots: list[_Spot]) -> Aims:
    """A colour is its own grey, as the inks print that, plus its chroma.

    Around each ink's own colour the aims bend to what that ink really prints. `codes` are the
    colours' places in sRGB, where the inks' own colours are given.
    """
    ramp = mixer.looks(greys[:: (CURVE - 1) // 128])
    # Chroma shrinks somewhat with the range of lightness, or most colours would be out of reach.
    chroma_scale = np.sqrt(np.clip((ramp[-1, 0] - ramp[0, 0]) / 100, 0.3, 1))
    if mixer.count == 2:
        chroma_scale *= _DUOTONE_GAIN

    def plain(colours: Floats) -> Floats:
        looks = interpolated(_tone(colours), np.linspace(0, 1, len(ramp)), ramp)
        looks[:, 1:] += chroma_scale * look(colours)[:, 1:]
        return looks

    looks, shunned = plain(xyz), np.zeros((len(codes), mixer.count))
    vivid, white = np.ptp(codes, axis=-1, keepdims=True), greys[-1] > 0
    if mixer.bases.any():  # A highlight white would only hide a vivid colour.
        shunned[:, white & ~mixer.bases] = vivid / 2
    # The brightest colours lie on unbroken white. Any stock that showed through would dull them.
    brightest = 1 - _fading(codes.max(axis=-1, keepdims=True), *_BRIGHTEST_CODES)
    is_light = 1 - _fading(lightness(xyz[:, 1:2]), *_LIGHT)
    sought = vivid * brightest * is_light * (white & mixer.bases) / 2
    if not spots:
        return Aims(looks, shunned, sought)
    centres = srgb_to_xyz([spot.codes for spot in spots])
    misses = mixer.looks(np.array([spot.mixture for spot in spots])) - plain(centres)
    shares = np.stack([_around_colour(codes, spot) for spot in spots], axis=1)
    looks += shares / np.maximum(shares.sum(axis=1, keepdims=True), 1) @ misses
    for spot in spots:
        nearby = _along_tints(codes, spot, spot.reach)[:, None]
        shunned[:, spot.mixture == 0] += 0.04 * nearby
    return Aims(looks, shunned, sought)


def _fading(distance: Floats, start: float, end: float) -> Floats:
    """1 up to `start`, and smoothly 0 by `end`."""
    along = np.clip((distance - start) / (end - start), 0, 1)
    faded: Floats = 1 - along**2 * (3 - 2 * along)
    return faded


def _around_colour(codes: Floats, spot: _Spot) -> Floats:
    """1 at the ink's own colour. It fades widely, and is 0 on the greys."""
    colourful = np.minimum(np.ptp(codes, axis=-1) / max(float(np.ptp(spot.codes)), 0.1), 1)
    near: Floats = _fading(np.linalg.norm(codes - spot.codes, axis=-1), 0, 0.8) * colourful
    return near


def _around_solid(codes: Floats, spot: _Spot) -> Floats:
    """1 on every node that the ink's own colour is read from, or a colour one code from it."""
    low = np.floor((spot.codes - 1 / 255) / _CELL) * _CELL
    high = np.ceil((spot.codes + 1 / 255) / _CELL) * _CELL
    distance = np.linalg.norm(codes - np.clip(codes, low, high), axis=-1)
    near: Floats = _fading(distance, 0, 0.55 * spot.reach) ** 2
    return near


def _along_tints(codes: Floats, spot: _Spot, reach: float) -> Floats:
    """1 on the line from the ink's own colour towards bare stock, but 0 on the greys."""
    if spot.bare is None:
        return np.zeros(codes.shape[:-1])
    line = spot.codes - spot.bare
    along = np.clip((codes - spot.bare) @ line / (line @ line), 0, 1)
    distance = np.linalg.norm(codes - spot.bare - along[..., None] * line, axis=-1)
    width = _CELL + reach * along
    colourful = 1 - _fading(np.ptp(codes, axis=-1), 0, 4 * _CELL)
    near: Floats = _fading(distance / width, 0.15, 1) * colourful
    return near


def _through_greys(cube: Floats, greys: Floats) -> Floats:
    """The cube with exactly these greys. What they lacked fades into the colours around them."""
    nodes, axis = np.indices(cube.shape[:3]), (np.arange(SIDE),) * 3
    beside = interpolated(nodes.mean(axis=0), axis[0], greys - cube[axis])
    corrected: Floats = cube + beside * _fading(np.ptp(nodes, axis=0), 0, 8)[..., None]
    return corrected


def _for_lettering(mixer: Mixer, cube: Floats, greys: Floats) -> tuple[Floats, Floats]:
    """The cube and the greys again, with black and white type as solids of one ink each.

    Where black is a mixture, type takes the darkest ink alone, since one plate needs no register.
    Type is often set in a near-black such as #231f20, and that counts as black.
    """
    ramp = np.linspace(0, 1, CURVE)
    solids = mixer.within_limit(np.eye(mixer.count))
    alone = mixer.lab(solids)[:, 0]
    mixed = np.count_nonzero(greys[0]) > 1 and not greys[-1].any()
    if mixed and 100 - alone.min() > _LEAST_TYPE_CONTRAST:
        darkness = (1 - lightness(srgb_decode(ramp)) / 100).round(6)
        greys = np.outer(darkness, solids[alone.argmin()])
    for corner, mixture, margin in ((0, greys[0], _NEAR_BLACK), (1, greys[-1], _NEAR_WHITE)):
        if np.count_nonzero(mixture) != 1:
            continue
        from_corner = np.abs(node_codes() - corner).max(axis=-1, keepdims=True)
        cube = cube + (mixture - cube) * _fading(from_corner, margin, margin + _SPOT_REACH / 2)
        from_corner = np.abs(ramp - corner)[:, None]
        greys = greys + (mixture - greys) * _fading(from_corner, margin, margin + _SPOT_REACH / 2)
    return cube, greys
