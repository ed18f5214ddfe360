"""Gutenprint: the options with which it prints our dots, and the inks and limits that it has."""

import math
from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.drivers import survey
from rip.drivers.modelled_inks import closing_diameter_um
from rip.drivers.ppd import Ppd
from rip.drivers.setup import Setup, plain_setup, resolution, resolution_option
from rip.drivers.survey import Head, Mix
from rip.output.device_checks import process_letter, refuse_inks
from rip.profile.device import Device
from rip.profile.ink import Ink
from rip.raster.page_header import CHUNKY

_UNSCALED = {"StpiShrinkOutput": "Crop"}
_DROP_AREAS = (0.3, 0.6, 1.0)  # An estimate, as parts of the largest drop.
_EVERY_CELL = 0.95  # A trial page gives a share of the cells to within this.


def set_up(ppd: Ppd, device: Device, options: dict[str, str], dpi: tuple[int, int]) -> Setup:
    if device.halftones:
        if dpi != resolution(ppd, options):
            options = at_resolution(ppd, options, dpi)
        return plain_setup(ppd, device, options | _UNSCALED, dpi)
    options = at_resolution(ppd, options, dpi) | _UNSCALED
    if not survey.can_be_surveyed(ppd):
        offered = {k: v for k, v in survey.PREDITHERED.items() if v in ppd.choices(k)}
        return plain_setup(ppd, device, options | offered, dpi)
    head = device_head(ppd, device, dpi)
    if max(ink.drop_sizes for ink in device.inks) > len(head.sizes):
        count = "one drop size" if len(head.sizes) == 1 else "two drop sizes"
        raise RipError(
            f'{ppd.path.name} has {count} at this resolution, and "{device.name}" has more. '
            "Make the profile again with: rip profiles new --from-ppd"
        )
    names = _channel_names(device)
    inks = [names.index(c.ink) if c.ink in names else None for c in head.channels]
    # It takes a value's lowest two bits as the drop's size. Only Epsons are given several sizes,
    # and on other printers less than 255 would be shared with a light ink.
    values = tuple(85 * size for size in head.sizes) if survey.family(ppd) == "escp2" else (255,)
    options |= head.options | survey.PREDITHERED
    return Setup(ppd, options, dpi, head.space, 8, CHUNKY, inks, values)


def at_resolution(ppd: Ppd, options: Mapping[str, str], dpi: tuple[int, int]) -> dict[str, str]:
    """The options with this resolution, and without the quality that would override it."""
    manual = {"StpQuality": "None"} if "None" in ppd.choices("StpQuality") else {}
    return {**options, **manual, **resolution_option(ppd, options, dpi)}


def device_head(ppd: Ppd, device: Device, dpi: tuple[int, int]) -> Head:
    """The way to print the device's inks. Refuses inks that the driver would not print so."""
    names = _channel_names(device)
    options = at_resolution(ppd, ppd.checked(device.ppd_options), dpi)
    letters = "".join(letter for letter in "CMYK" if letter in names)
    plain = [letters] if len(letters) == len(names) and letters in ("K", "CMY", "CMYK") else []
    head = None
    for inks in (*plain, "raw"):
        head = survey.find_head(ppd, options, dpi, inks)
        if head and set(names) <= {channel.ink for channel in head.channels}:
            return head
    if head or not plain:
        known = ", ".join(channel.ink for channel in head.channels) if head else "K, CMY or CMYK"
        raise refuse_inks(device, ppd.path.name, known)
    raise RipError(
        f"{ppd.path.name}: at {dpi[0]}x{dpi[1]} dpi this driver loses dots that are made for it, "
        "or gives them to the wrong inks. Make the profile again, with rip profiles new "
        "--from-ppd and this --dpi, and the driver will halftone."
    )


def with_drops(inks: tuple[Ink, ...], head: Head, dpi: tuple[int, int]) -> tuple[Ink, ...]:
    """The inks with the head's drop sizes, modelled so that the driver's own solid just closes.

    A drop has the same volume on any grid. On a fine one it is larger than a cell, and the driver
    fires fewer or smaller drops.
    """
    solids = np.array([_rounded(channel.solid) for channel in head.channels])
    diameter = closing_diameter_um(dpi) / math.sqrt((solids @ _DROP_AREAS).max())
    sizes = tuple(round(diameter * math.sqrt(_DROP_AREAS[size - 1]), 1) for size in head.sizes)
    return tuple(replace(ink, dot_diameter_um=sizes) for ink in inks)


def with_limits(device: Device, head: Head) -> tuple[Ink, ...]:
    """The inks, held to the driver's own solids and its own black. A profile's limits are kept."""
    channels = {channel.ink: channel for channel in head.channels}
    names = _channel_names(device)
    mixed = sum(any(channels[name].in_black) for name in names) > 1
    inks = []
    for ink, name in zip(device.inks, names, strict=True):
        sizes = head.sizes[-ink.drop_sizes :]
        learnt = {"limit_percent": _percent(channels[name].solid, sizes)}
        if mixed:
            learnt["black_percent"] = _percent(channels[name].in_black, sizes)
        inks.append(replace(ink, **{k: v for k, v in learnt.items() if getattr(ink, k) is None}))
    return tuple(inks)


def _channel_names(device: Device) -> list[str]:
    """A single ink counts as K, whatever its colour."""
    return ["K"] if len(device.inks) == 1 else [process_letter(i) or i.name for i in device.inks]


def _rounded(mix: Mix) -> list[float]:
    total = sum(mix)
    return [share / total if total > _EVERY_CELL else share for share in mix]


def _percent(mix: Mix, sizes: list[int]) -> float:
    """The coverage that stands for this mix, where an ink's drop sizes are at equal steps."""
    steps = np.interp([1, 2, 3], [0, *sizes], np.linspace(0, 100, len(sizes) + 1))
    return round(float(steps @ _rounded(mix)), 1)
