"""A device's dots at a resolution that is not its own."""

import math

from msgspec.structs import replace

from rip.job import Job
from rip.profile.device import Device

_UM_PER_INCH = 25400


def with_dots_for_resolution(job: Job) -> Job:
    if not job.screen.kind.dots:
        return job
    own_grid = job.device.resolution_dpi
    measured = any(each.resolution_dpi == own_grid for each in job.paper.calibrations)
    device, notes = dots_at(job.device, job.dpi, known=measured)
    return replace(job, device=device, notes=(*job.notes, *notes))


def dots_at(
    device: Device, dpi: tuple[int, int], *, known: bool = False
) -> tuple[Device, list[str]]:
    """The device with its modelled dots scaled if `dpi` is plainly another printer's, and notes.

    A thermal head's dot is always about as large as its cell. Other printers keep their dot on a
    finer grid, but none has a grid so coarse that its dots cannot cover the paper. Dots that are
    `known`, because they were measured on one real printer, only get a warning.
    """
    largest_um = max(ink.diameters_um[-1] for ink in device.inks)
    if dpi == device.resolution_dpi or not largest_um:
        return device, []
    thermal = device.technology == "thermal"
    too_small = math.pi / 4 * largest_um**2 < _UM_PER_INCH**2 / math.prod(dpi)
    scale = _diagonal_um(dpi) / _diagonal_um(device.resolution_dpi)
    if not thermal and not (too_small and scale > 1):
        return device, []
    grid = "x".join(map(str, dict.fromkeys(dpi)))
    if not thermal and known:
        return device, [
            f'At {grid} dpi the {largest_um:g} um dots of "{device.name}" cannot cover the paper, '
            "so the print will be pale. If this is another printer, give it a profile of its own."
        ]
    inks = tuple(
        replace(ink, dot_diameter_um=tuple(round(size * scale, 1) for size in ink.diameters_um))
        for ink in device.inks
    )
    note = (
        f'{grid} dpi is not the grid of "{device.name}", so its {largest_um:g} um dots are taken '
        f"to be {largest_um * scale:.0f} um."
    )
    if not thermal and dpi == (203, 203):
        note += " For a thermal printer, use -d label-zpl, label-tspl or receipt-80mm."
    return replace(device, inks=inks), [note]


def _diagonal_um(dpi: tuple[int, int]) -> float:
    return math.hypot(_UM_PER_INCH / dpi[0], _UM_PER_INCH / dpi[1])
