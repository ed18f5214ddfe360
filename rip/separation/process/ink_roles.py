"""The parts that a device's inks play, and the hand-over from light inks to full-strength ones.

A channel is a full-strength ink together with its light inks. Its amount runs from 0 to 1 in
equal steps of lightness.
"""

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.curves import distance_along
from rip.colorimetry.lightness import lab_to_xyz, xyz_to_lab
from rip.job import Job
from rip.profile.device import Device
from rip.tone.curve import Curve, ink_curve
from rip.tone.table import invert, solid_coverage, table_coverage

PROCESS_NAMES = (("c", "cyan"), ("m", "magenta"), ("y", "yellow"), ("k", "black"))

_DARKEST_COLOUR, _MOST_BLACK_CHROMA = 40, 12  # What makes an ink of another name a black.
# A screen that knows the dot aims at a printed tone, and may fire about 3% more than it is asked.
_SPARE_FOR_DOTS = 0.035
_LIGHT_INK_STRENGTH = 0.35  # Of the inks that have handed over by a channel's solid.
_RAMP = np.linspace(0, 1, 257)


def full_strength(device: Device) -> list[int]:
    """Each channel's ink."""
    return [index for index, ink in enumerate(device.inks) if ink.light_of is None]


def channel_of(device: Device) -> list[int]:
    """Each ink's channel."""
    names = [device.inks[ink].name for ink in full_strength(device)]
    return [names.index(ink.light_of or ink.name) for ink in device.inks]


def process_channels(device: Device) -> list[int | None]:
    """The channels that are named as cyan, magenta, yellow and black."""
    names = [device.inks[ink].name.casefold() for ink in full_strength(device)]
    return [next((names.index(n) for n in known if n in names), None) for known in PROCESS_NAMES]


def black_channel(job: Job) -> int | None:
    """The one named K, or else the darkest that prints a near-neutral black."""
    if (named := process_channels(job.device)[3]) is not None:
        return named
    solids = [relative_ramp(ink_curve(job, ink))[-1] for ink in full_strength(job.device)]
    blacks = [
        (lightness, channel)
        for channel, (lightness, a, b) in enumerate(solids)
        if lightness < _DARKEST_COLOUR and np.hypot(a, b) < _MOST_BLACK_CHROMA
    ]
    return min(blacks)[1] if blacks else None


def relative_ramp(curve: Curve) -> Floats:
    """An ink's Lab with the paper taken as white."""
    return xyz_to_lab(lab_to_xyz(curve.lab), lab_to_xyz(curve.lab[0]))


def total_limit(job: Job) -> float:
    """The most coverage of all inks together."""
    return (job.colour.ink_limit_percent or 100.0 * len(job.device.inks)) / 100


def asked_limit(job: Job) -> float:
    """The most that a separation may ask for, so that the dots that fire keep within the limit."""
    limit = total_limit(job)
    if job.screen.kind.knows_dot and limit < len(job.device.inks):
        return limit * (1 - _SPARE_FOR_DOTS)
    return limit


class Channels(Struct, frozen=True):
    """How channels' amounts become inks' coverages, and how much of them the paper takes."""

    channel_of: list[int]
    curves: Floats
    """(inks, levels) coverages, at equal steps of the amount of each ink's channel."""
    black: int | None
    limit: float
    all_make_black: bool = False
    """The printer's black is every channel at its fullest, as on one that takes RGB."""

    @property
    def count(self) -> int:
        return max(self.channel_of) + 1

    def coverages(self, amounts: Floats) -> Floats:
        """(n, inks), from (n, channels)."""
        return read_curves(self.curves, amounts[:, self.channel_of])

    def totals(self) -> Floats:
        """(channels, levels): the coverage of all of a channel's inks."""
        totals: Floats = np.eye(self.count)[:, self.channel_of] @ self.curves
        return totals

    def paces(self) -> Floats:
        """(channels, levels), rising from 0 to 1: the scale on which mixtures are interpolated.

        Among dark inks, a colour's effect follows its coverage more nearly than its amount. A table
        of plain amounts would bulge in lightness between the nodes of its shadows.
        """
        levels = np.linspace(0, 1, self.curves.shape[1])
        strengths = np.where(self.curves[:, -1:] > 0, 1, _LIGHT_INK_STRENGTH)
        laid = np.eye(self.count)[:, self.channel_of] @ (strengths * self.curves)
        is_colour = np.arange(self.count)[:, None] != self.black
        paces = levels / 2 + is_colour * np.maximum.accumulate(laid, axis=1)
        scaled: Floats = (paces - paces[:, :1]) / (paces[:, -1:] - paces[:, :1])
        return scaled

    def paced(self) -> "Channels":
        """The same channels, whose amounts are now places on their `paces`."""
        paces, levels = self.paces(), np.linspace(0, 1, self.curves.shape[1])
        inks = zip(paces[self.channel_of], self.curves, strict=True)
        return replace(self, curves=np.stack([np.interp(levels, *ink) for ink in inks]))

    def within_limit(self, amounts: Floats) -> Floats:
        """Amounts whose colours are scaled back as far as the limit needs. Black is kept."""
        return scaled_to_limit(self.totals(), amounts, self.limit, kept=self.black)


def scaled_to_limit(
    curves: Floats, amounts: Floats, limit: float, *, kept: int | None = None, slack: float = 0
) -> Floats:
    """(n, k) amounts, all but `kept` scaled back until their coverages' sum is within the limit.

    Those that pass it by no more than `slack` are left as they are.
    """
    over = np.flatnonzero(read_curves(curves, amounts).sum(axis=1) > limit + slack)
    yields = np.arange(len(curves)) != kept
    scale = np.zeros((len(over), 1))
    for step in 0.5 ** np.arange(1, 13):
        trial = amounts[over] * np.where(yields, scale + step, 1)
        scale += step * (read_curves(curves, trial).sum(axis=1, keepdims=True) <= limit)
    limited = amounts.copy()
    limited[over] *= np.where(yields, scale, 1)
    return limited


def read_curves(curves: Floats, places: Floats) -> Floats:
    """Each column of (n, k) places from 0 to 1, read in its row of (k, levels) curves."""
    last = curves.shape[1] - 1
    scaled = np.clip(places, 0, 1) * last
    below = np.minimum(scaled.astype(int), last - 1)
    fraction = scaled - below
    below += np.arange(len(curves)) * (last + 1)
    values: Floats = curves.take(below) * (1 - fraction) + curves.take(below + 1) * fraction
    return values


def job_channels(job: Job, levels: int) -> Channels:
    """Light inks hand over to their dark ones, and each ink then has its lightness table."""
    amounts = ink_amounts(job, np.linspace(0, 1, levels))
    curves = np.stack([table_coverage(job, ink, own) for ink, own in enumerate(amounts)])
    return Channels(channel_of(job.device), curves, black_channel(job), asked_limit(job))


def plain_channels(job: Job, levels: int) -> Channels:
    """The channels of a job with no tables: an amount is the coverage of the full-strength ink."""
    curves = np.zeros((len(job.device.inks), levels))
    for ink in full_strength(job.device):
        curves[ink] = np.minimum(np.linspace(0, 1, levels), solid_coverage(job, ink))
    return Channels(channel_of(job.device), curves, black_channel(job), asked_limit(job))


def ink_amounts(job: Job, levels: Floats) -> Floats:
    """(inks, levels): each ink's own amount, at rising amounts of its channel."""
    inks, darks = job.device.inks, full_strength(job.device)
    amounts = np.zeros((len(inks), len(levels)))
    for dark in darks:
        carried = np.zeros(len(levels))
        lights = [index for index, ink in enumerate(inks) if ink.light_of == inks[dark].name]
        for strength, light in sorted((_strength(job, light, dark), light) for light in lights):
            # A light ink adds much liquid for little tone, so a low limit lets less of it in.
            coverages = table_coverage(job, light, _RAMP)
            most = _RAMP[coverages <= total_limit(job) / (len(darks) + 1)][-1]
            share = np.maximum(light_share(levels, strength * most), carried)
            amounts[light] = np.minimum((share - carried) / strength, 1)
            carried = share
        amounts[dark] = levels - carried
    return amounts


def light_share(amounts: Floats, reach: float) -> Floats:
    """The part of a channel's amount that is carried by inks which alone go as far as `reach`.

    They carry all of it at first. Then they turn and fade along a cubic, so that the dark ink
    comes in, and they go out, with no corner.

    >>> light_share(np.array([0.1, 0.2, 0.4, 0.7, 1.0]), 0.35).round(3).tolist()
    [0.1, 0.2, 0.289, 0.139, 0.0]
    """
    start, end = 0.6 * reach, min(3 * reach, 1.0)
    along = np.clip((amounts - start) / max(end - start, 1e-9), 0, 1)
    fading = (1 - along) ** 2 * (start * (1 + 2 * along) + (end - start) * along)
    share: Floats = np.minimum(amounts, fading)
    return share


def _strength(job: Job, light: int, dark: int) -> float:
    """The dark ink's amount whose difference from paper is that of the light ink at its most."""

    def differences(ink: int) -> Floats:
        curve = ink_curve(job, ink)
        return distance_along(curve.lab_at(invert(curve, _RAMP, solid_coverage(job, ink))))

    return float(np.clip(np.interp(differences(light)[-1], differences(dark), _RAMP), 0.02, 0.9))
