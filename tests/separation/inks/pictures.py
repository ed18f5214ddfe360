"""Rendering small pictures as a user does, and reading the result."""

import numpy as np
from PIL import Image

from rip.api.jobs import resolve_job
from rip.raster.sheet import Picture
from rip.separation.separators import open_rows
from testkit.presses.ink_sets import read_pam
from testkit.support import rip

PIXELS = ("--page", "none", "--fit", "pixels")


def rendered(folder, pixels, *options):
    """(inks, rows, width) dots of an array, one for each pixel."""
    Image.fromarray(np.asarray(pixels, np.uint8)).save(folder / "in.png")
    rip("render", folder / "in.png", "-o", folder / "out.pam", *PIXELS, *options)
    return read_pam(folder / "out.pam")


def patches(folder, codes, *options, side=144):
    """The dots of a square of each grey."""
    pixels = np.repeat(np.array(codes)[None], side, axis=0).repeat(side, axis=1)
    return np.split(rendered(folder, pixels, *options), len(codes), axis=2)


def coverages(colours, **options):
    """The job, and the (n, inks) coverages that it asks for (n, 3) sRGB codes."""
    job, pixels = resolve_job(**options), np.asarray(colours, np.uint8)[None]
    rows = open_rows(job, Picture(pixels.shape[1], 1, "rgb", lambda top, bottom: pixels))
    return job, rows(0, 1)[:, 0].T / 65535


def greys(**options):
    return coverages(np.arange(256)[:, None].repeat(3, axis=1), **options)
