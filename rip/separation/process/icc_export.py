"""A job's colour model and separation as an ICC output profile, for soft proofs elsewhere."""

import time

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.base.files import PathLike, atomic_write
from rip.colorimetry import icc_bytes as icc
from rip.colorimetry.lightness import XYZ_TO_SRGB, lab_to_xyz, srgb_encode, xyz_to_lab
from rip.colorimetry.primaries import REC_2020, rgb_to_xyz
from rip.job import Intent, Job
from rip.separation.cube import read_cube
from rip.separation.lookup import node_codes
from rip.separation.model.best import colour_model, job_chart
from rip.separation.model.simulated import amount_curve
from rip.separation.process.gamut import source_amounts
from rip.separation.process.icc_input import COVERAGE_MODEL
from rip.separation.process.ink_roles import full_strength, job_channels, process_channels
from rip.separation.process.inversion import Goal, Inverter, to_oklab, wanted_black
from rip.separation.rgb.amounts import rgb_channels
from rip.tone.curve import ink_curve, tone_kind

_SIDES = {2: 33, 3: 33, 4: 17, 5: 9, 6: 7, 7: 5, 8: 4}  # Of the forward table, by its inputs.
_LEVELS = np.linspace(0, 1, 1025)
_IN_GAMUT = 2.0  # The search's own error, in about the units of CIELAB.


def export_icc(job: Job, path: PathLike) -> None:
    """Writes an ICC output profile whose values are coverages, as `--tone none` prints them.

    Editors cannot proof light inks, so a device that has them is described by the amounts of its
    channels, before the hand-over and the lightness tables.
    """
    if len(job.device.inks) > 1 and len(full_strength(job.device)) not in _SIDES:
        raise RipError(
            f"{path}: an ICC profile describes one ink, or 2 to {max(_SIDES)} at full strength, "
            f"and {job.device.name} has {', '.join(job.device.ink_names)}. For grey inks, export "
            "their curves as a .quad file."
        )
    space, tags = _grey_tags(job) if len(job.device.inks) == 1 else _colour_tags(job)
    source = "measured" if job_chart(job) else "modelled"
    if len(job.device.inks) == 1:
        source = tone_kind(job)
    settings = f"{job.dpi[0]}x{job.dpi[1]} dpi, {job.screen.name}, {source}"
    about = {
        "desc": icc.description_tag(f"{job.paper.name} on {job.device.name} ({settings})"),
        "cprt": icc.text_tag("Made with halftone-rip. No copyright is claimed."),
    }
    model = b"" if _has_light_inks(job) else COVERAGE_MODEL
    with atomic_write(path) as file:
        file.write(icc.profile(space, model, about | tags, time.gmtime()[:6]))


def _has_light_inks(job: Job) -> bool:
    return any(ink.light_of for ink in job.device.inks)


def _grey_tags(job: Job) -> tuple[str, dict[str, bytes]]:
    """A grey value of 1 is bare paper."""
    xyz = lab_to_xyz(ink_curve(job, 0).lab_at(1 - _LEVELS))
    tone = np.minimum.accumulate(xyz[::-1, 1])[::-1] / xyz[-1, 1]
    return "GRAY", {"wtpt": icc.xyz_tag(xyz[-1]), "kTRC": icc.curve_tag(tone)}


def _colour_tags(job: Job) -> tuple[str, dict[str, bytes]]:
    model, is_rgb = colour_model(job), job.device.colour_space == "rgb"
    channels = (rgb_channels if is_rgb else job_channels)(job, len(_LEVELS))
    inverter = Inverter(model, channels)
    space, order = _space(job)
    if is_rgb:
        describer, after = inverter, channels.curves
        before = np.array([np.interp(_LEVELS, curve, _LEVELS) for curve in channels.curves])
    elif _has_light_inks(job):
        describer, before, after = inverter, _straight(len(order)), _straight(len(order))
    else:  # The forward table goes on to every dot, past the end of the lightness tables.
        curves = [amount_curve(ink_curve(job, ink)) for ink in range(channels.count)]
        whole = np.array([np.interp(_LEVELS, amount, coverage) for coverage, amount in curves])
        describer = Inverter(model, replace(channels, curves=whole))
        before = np.array([np.interp(_LEVELS, *curve) for curve in curves])
        after = channels.curves

    side = _SIDES[len(order)]
    grid = np.indices((side,) * len(order)).reshape(len(order), -1).T / (side - 1)
    inverses, outside = _inverse_tables(job, inverter)
    if is_rgb:  # RGB runs from black to paper, against the amounts.
        grid, inverses = 1 - grid, [1 - amounts for amounts in inverses]
        before, after = 1 - before[:, ::-1], 1 - after[:, ::-1]
    lab = icc.encode_lab(xyz_to_lab(describer.xyz(grid[:, np.argsort(order)])))
    forward = icc.table_tag(before[order], lab.reshape(side, -1), _straight(3))
    tags = {
        "wtpt": icc.xyz_tag(inverter.paper_xyz),
        "A2B0": forward,
        "A2B1": forward,
        "A2B2": forward,
    }
    for number, amounts in enumerate(inverses):
        tags[f"B2A{number}"] = icc.table_tag(_lab_to_grid(), amounts[..., order], after[order])
    tags["gamt"] = icc.table_tag(_lab_to_grid(), outside, _straight(1))
    if space.endswith("CLR"):
        names = [job.device.inks[ink].name for ink in full_strength(job.device)]
        tags["clrt"] = icc.colourants_tag(names, xyz_to_lab(describer.xyz(np.eye(len(order)))))
    return space, tags


def _space(job: Job) -> tuple[str, list[int]]:
    """The profile's colour space, and the channel behind each of its values."""
    if job.device.colour_space == "rgb":
        return "RGB", [0, 1, 2]
    count, process = len(full_strength(job.device)), process_channels(job.device)
    named = [channel for channel in process[:count] if channel is not None]
    if count >= 3 and len(named) == count:
        return "CMYK"[:count], named
    return f"{count}CLR", list(range(count))


def _straight(count: int) -> Floats:
    return np.tile([0.0, 1.0], (count, 1))


def _lab_to_grid() -> Floats:
    """Curves that put white and the neutral axis exactly on nodes."""
    lab = icc.decode_lab(np.linspace(0, 1, 258)[:, None])  # Its steps are whole 255ths of a code.
    curves: Floats = np.clip((lab + np.array([0, 128, 128])) / [100, 256, 256], 0, 1).T
    return curves


def _inverse_tables(job: Job, inverter: Inverter) -> tuple[list[Floats], Floats]:
    """Amounts by Lab for the three intents, and how far outside the gamut each colour is."""
    xyz = lab_to_xyz(node_codes() * [100, 256, 256] - [0, 128, 128])
    black = wanted_black(xyz @ XYZ_TO_SRGB.T, job.colour.black_generation)
    goal = Goal(to_oklab(xyz), black)
    relative = inverter.polish(goal, inverter.solve(goal))
    reached = xyz_to_lab(inverter.xyz(relative.reshape(black.size, -1))).reshape(xyz.shape)
    outside = np.maximum(np.linalg.norm(reached - xyz_to_lab(xyz), axis=-1) - _IN_GAMUT, 0) / 100
    relative[-1, 16, 16] = 0

    def mapped(intent: Intent) -> Floats:
        table = source_amounts(inverter, replace(job.colour, intent=intent), REC_2020)
        amounts = read_cube(table, srgb_encode(xyz @ np.linalg.inv(rgb_to_xyz(REC_2020)).T))
        amounts[-1, 16, 16] = 0
        return amounts

    return [mapped("perceptual"), relative, mapped("saturation")], outside
