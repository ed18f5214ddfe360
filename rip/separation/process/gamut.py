"""What each colour is meant to print as, under each intent, and the amounts that print it."""

from dataclasses import replace

import numpy as np

from rip.base.arrays import Floats
from rip.base.curves import smoothed
from rip.colorimetry.lightness import D50, XYZ_TO_SRGB, lab_to_xyz, xyz_to_lab, xyz_to_srgb
from rip.colorimetry.primaries import Primaries, codes_to_xyz
from rip.job import Colour
from rip.separation.cube import blurred, read_cube, refined
from rip.separation.lookup import node_codes
from rip.separation.process.inversion import Goal, Inverter, to_oklab, wanted_black
from rip.separation.process.order import in_order

_KNEE = 0.25  # How far inside the gamut compression starts, as a part of the distance outside.
_SATURATION_CHROMA_WEIGHT = 1.5
_GREY_REACH = 4  # Nodes.
_MOST_CAST = 0.8  # Chroma.
_NEAR = 5.0  # So little outside the gamut, the nearest colour is never in doubt.


def source_amounts(
    inverter: Inverter, colour: Colour, primaries: Primaries | None = None
) -> Floats:
    """The 3-D table for a source with these primaries: (side, side, side, channels) amounts.

    A colour has the same aim whatever space it comes in. Compression is always that of sRGB's
    gamut, and a colour beyond sRGB moves as the nearest one inside does. So a wide space costs
    a picture no chroma, and colours that only the printer reaches are kept.
    """
    black, black_lab = _black(inverter)

    def goal_for(primaries: Primaries | None) -> Goal:
        xyz = _node_xyz(primaries)
        aims = to_oklab(_aim_xyz(xyz, colour, inverter.paper_xyz, black_lab))
        goal = Goal(aims, wanted_black(xyz @ XYZ_TO_SRGB.T, colour.black_generation))
        if colour.intent == "saturation":
            goal = replace(goal, chroma_weight=_SATURATION_CHROMA_WEIGHT)
        return goal

    goal, compresses = goal_for(primaries), colour.intent in ("perceptual", "saturation")
    if compresses:
        moves = _compression(inverter, goal if primaries is None else goal_for(None))
        if primaries is not None:
            moves = read_cube(moves, xyz_to_srgb(_node_xyz(primaries)))
        goal = replace(goal, oklab=goal.oklab + moves)
    if not compresses or primaries is not None:
        goal = replace(goal, oklab=goal.oklab + _clipping(inverter, goal))
    amounts = inverter.solve(goal)
    _neutralise(inverter, goal, amounts)
    amounts[-1, -1, -1] = 0
    if colour.maps_black:
        amounts[0, 0, 0] = black
        amounts = in_order(amounts, inverter.channels, inverter.model)
    return amounts


def _node_xyz(primaries: Primaries | None) -> Floats:
    return codes_to_xyz(node_codes(), primaries)


def _softened(shifts: Floats) -> Floats:
    """Most of each shift, smoothed, because the nearest colour jumps opposite a dent."""
    return 0.92 * blurred(shifts, passes=6)


def _clipping(inverter: Inverter, goal: Goal) -> Floats:
    """Moves that bring the colours far outside the gamut near it, and leave the others alone."""
    shifts = inverter.shifts(goal)
    far_out = -np.expm1(-(shifts**2).sum(axis=-1, keepdims=True) / _NEAR**2)
    return refined(_softened(shifts) * far_out)


def _aim_xyz(xyz: Floats, colour: Colour, paper_xyz: Floats, black_lab: Floats) -> Floats:
    """Relative to the paper, and before the gamut has its say."""
    if colour.intent == "absolute":
        xyz = xyz * D50 / paper_xyz
    if not colour.maps_black:
        return xyz
    lab = xyz_to_lab(xyz)
    darkness = 1 - lab[..., 0] / 100
    lab[..., 0] = 100 - (100 - black_lab[0]) * darkness
    # The deepest shadows keep a slight cast of the black ink, which spares colours beneath it.
    cast = black_lab[1:] / max(np.hypot(*black_lab[1:]) / _MOST_CAST, 1)
    lab[..., 1:] += cast * darkness[..., None] ** 12
    return lab_to_xyz(lab)


def _black(inverter: Inverter) -> tuple[Floats, Floats]:
    """The amounts and the Lab of the printer's black: solid black ink, or the darkest near-grey."""
    channels = inverter.channels
    if channels.black is not None:
        amounts: Floats = np.eye(channels.count)[[channels.black]]
    elif channels.all_make_black:
        amounts = np.ones((1, channels.count))
    else:
        aims = np.broadcast_to(to_oklab(np.zeros(3)), (5, 5, 5, 3))
        amounts = inverter.solve(Goal(aims, np.ones((5, 5, 5))))[0, 0, :1]
    return amounts[0], xyz_to_lab(inverter.xyz(amounts))[0]


def _neutralise(inverter: Inverter, goal: Goal, amounts: Floats) -> None:
    """The eye forgives least in greys, so they and their neighbours get a closer search."""
    nodes, axis = np.indices(goal.black.shape), np.arange(len(amounts))
    from_axis = np.ptp(nodes, axis=0)
    near = from_axis < _GREY_REACH
    fade = np.cos(np.pi / 2 * from_axis[near, None] / _GREY_REACH) ** 2
    greys, found = goal.part(near), amounts[near]
    if (black := inverter.channels.black) is not None:
        # Smoothing took black from the dark greys, whose vivid neighbours want less of it.
        found[:, black] += fade[:, 0] * np.maximum(greys.black - found[:, black], 0)
    amounts[near] = inverter.polish(greys, found)

    for _ in range(2):  # The model's error changes with the mixture that corrects it.
        # Small tiles are noisy.
        errors = smoothed(inverter.model_errors(amounts[axis, axis, axis]))
        errors[[0, -1]] = 0
        aims = greys.oklab - fade * errors[np.sort(nodes, axis=0)[1][near]]
        amounts[near] = inverter.polish(replace(greys, oklab=aims), amounts[near])


def _compression(inverter: Inverter, srgb: Goal) -> Floats:
    """Moves into the gamut, by which vivid colours keep their steps and mild ones their place.

    Each colour lies on a ray from mid-grey to the surface of the sRGB cube. The ray's end moves to
    the nearest printable colour, and the rest follow along a knee whose slope starts at 1.
    """
    aims, shifts = srgb.oklab, _softened(inverter.shifts(srgb))
    shifts[0, 0, 0] = shifts[-1, -1, -1] = 0
    from_grey = node_codes() - 0.5
    ends = 0.5 + from_grey / np.maximum(2 * np.abs(from_grey).max(axis=-1, keepdims=True), 1e-9)
    shift = read_cube(shifts, ends)
    outside = np.linalg.norm(shift, axis=-1, keepdims=True) + 1e-9
    depth = np.linalg.norm(read_cube(aims, ends) - aims, axis=-1, keepdims=True)
    along = np.clip(1 - depth / ((1 + _KNEE) * outside), 0, 1)
    kept = _KNEE * along / (along + (1 - along) * _KNEE / (1 + _KNEE))
    moves: Floats = shift * ((1 + _KNEE) * along - kept)
    return moves
