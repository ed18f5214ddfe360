"""What the tests and the benchmark measure of a separation. Colours are relative to the paper."""

import io

import numpy as np
from msgspec.structs import replace

from rip import load_device, render
from rip.api.jobs import resolve_job
from rip.base.arrays import SOLID
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import SRGB_TO_XYZ, srgb_encode, xyz_to_lab
from rip.prediction.colours import patch_xyz, smooth_xyz
from rip.prediction.models import Model
from rip.raster.sheet import Picture
from rip.screen.tints import tint_dots
from rip.separation.process.ink_roles import job_channels
from rip.separation.process.separator import separator
from rip.separation.separators import open_rows

SKY = (185, 215, 240)
BLUE = (0, 0.45, 0.75)


def separated(job, codes, space="rgb", document=False):
    """(n, inks) coverages of (n, channels) codes from 0 to 1."""
    pixels = np.rint(np.asarray(codes, float)[None] * SOLID).astype(np.uint16)
    return separator(job, space, document)(pixels)[:, 0].T / SOLID


def with_colour(job, **changes):
    return replace(job, colour=replace(job.colour, **changes))


def printed_lab(job, coverages):
    """As `rip predict --patches` gives it: by the chart, or else from each patch's own dots."""
    xyz = patch_xyz(job, np.pad(coverages, ((1, 0), (0, 0))), Model())
    return xyz_to_lab(xyz[1:], xyz[0])


def printable_colours(job, count):
    """The sRGB codes and the Lab of random mixtures within the ink limit."""
    channels = job_channels(job, 257)
    amounts = np.random.default_rng(1).random((8 * count, channels.count))
    if channels.black is not None:
        amounts[:, channels.black] **= 3
    coverages = channels.coverages(amounts)
    xyz = smooth_xyz(job, np.pad(coverages, ((1, 0), (0, 0))))
    lab = xyz_to_lab(xyz[1:], xyz[0])
    linear = (xyz[1:] / xyz[0] * SRGB_TO_XYZ.sum(axis=1)) @ np.linalg.inv(SRGB_TO_XYZ).T
    fits = (coverages.sum(axis=1) <= channels.limit) & (np.abs(linear - 0.5) <= 0.5).all(axis=1)
    return srgb_encode(linear[fits][:count]), lab[fits][:count]


def round_trip_errors(job, count=200):
    """CIEDE2000 of printable colours, separated colorimetrically and then predicted."""
    job = with_colour(job, intent="relative", black_point_compensation=False)
    codes, lab = printable_colours(job, count)
    return delta_e(lab, printed_lab(job, separated(job, codes)))


def grey_ramp(job, steps=52):
    """The printed Lab of RGB greys, from black to white."""
    return printed_lab(job, separated(job, np.outer(np.linspace(0, 1, steps), np.ones(3))))


def ramp_faults(job):
    """The most by which L* turns back, and the most that it changes from one code to the next.

    The ramps run from black through each primary and secondary to white.
    """
    corners = np.indices((2, 2, 2)).reshape(3, -1).T[1:-1] * 255
    rising = np.arange(256)[:, None, None] * corners // 255
    pixels = np.concatenate([rising, (255 - rising[::-1, ::-1])[1:]]).astype(np.uint8)
    picture = Picture(len(corners), len(pixels), "rgb", lambda top, bottom: pixels[top:bottom])
    coverages = open_rows(job, picture)(0, len(pixels)).reshape(len(job.device.inks), -1).T / SOLID
    light = xyz_to_lab(smooth_xyz(job, coverages))[:, 0].reshape(len(pixels), -1)
    return (np.maximum.accumulate(light) - light).max(), np.abs(np.diff(light, axis=0)).max()


def overlap_of_chance(job, percent=15, side=256):
    """Cells that hold both of the first two inks, as a part of what unrelated dots would give."""
    coverages = np.zeros((1, len(job.device.inks)))
    coverages[0, :2] = percent / 100
    first, second = tint_dots(job, coverages, (side, side))[0, :2] > 0
    return (first & second).mean() / (first.mean() * second.mean())


def with_inks(job, *, drop_sizes=True, light_inks=True):
    """The same printer with only its largest drop, or only its full-strength inks."""
    inks = [
        ink if drop_sizes else replace(ink, dot_diameter_um=ink.diameters_um[-1])
        for ink in job.device.inks
        if light_inks or ink.light_of is None
    ]
    return resolve_job(device=replace(job.device, inks=tuple(inks)), paper=job.paper)


def rendered_coverage(codes, side=96, **options):
    """(n, inks) percent: the dots that `rip.render` fires inside a flat square of each colour."""
    squares = np.rint(255 * np.asarray(codes)).astype(np.uint8).repeat(side, axis=0)
    pixels, pam = squares[:, None].repeat(side, axis=1), io.BytesIO()
    render(pixels, pam, format="pam", page="none", fit="pixels", **options)
    dots = np.frombuffer(pam.getvalue().split(b"ENDHDR\n", 1)[1], np.uint8)
    inner = dots.reshape(len(codes), side, side, -1)[:, 16:, 8:-8]
    sizes = [ink.drop_sizes for ink in load_device(options["device"]).inks]
    return 100 * inner.mean(axis=(1, 2)) / sizes


def largest_contour(job, steps=96):
    """The most by which a step of L* differs from those around it, on a ramp from white to blue."""
    lab = printed_lab(job, separated(job, np.linspace(np.ones(3), BLUE, steps)))
    falls = np.diff(lab[:, 0])
    around = np.median(np.lib.stride_tricks.sliding_window_view(falls, 7), axis=1)
    return np.abs(falls[3:-3] - around).max()
