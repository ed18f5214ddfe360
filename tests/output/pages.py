"""Known pages, and jobs to write them with."""

import io

import numpy as np
from msgspec.structs import replace

from rip.job import Job, Layout
from rip.output.delivery import Delivery
from rip.output.destination import write_pages
from rip.profile.device import Device
from rip.profile.fields import Screen
from rip.profile.ink import Ink
from rip.profile.store import load_paper
from rip.raster.sheet import Bitmap

WIDTHS = (1, 7, 9, 131, 1203)


def job_for(inks="K", *, sizes=1, dpi=(600, 600), page=None, margins=0.0, threads=1, **fields):
    diameters = tuple(range(40, 40 + 10 * sizes, 10))
    device = Device(
        format=1,
        kind="device",
        name="test",
        technology="inkjet",
        resolution_dpi=dpi,
        inks=tuple(Ink(name=name, dot_diameter_um=diameters, transmittance=0.2) for name in inks),
    )
    return Job(
        device=replace(device, **fields),
        paper=load_paper("plain"),
        dpi=dpi,
        screen=Screen(name="diffusion"),
        layout=Layout(page_mm=page, margins_mm=(margins,) * 4),
        threads=threads,
    )


def dots(width, height=61, inks=1, sizes=1, seed=0):
    """Noise, with blank, solid, repeated and nearly repeated rows, and ink in every corner."""
    random = np.random.default_rng([seed, width])
    result = random.integers(0, sizes + 1, (inks, height, width), np.uint8)
    result[:, 3:6] = 0
    result[:, 8:11] = sizes
    result[:, 14:19] = result[:, 13:14]
    result[:, 17:18, -1:] = sizes - result[:, 17:18, -1:]
    result[:, 22:26] *= random.random(result[:, 22:26].shape) < 0.01
    result[:, :: max(height - 1, 1), :: max(width - 1, 1)] = sizes
    return result


def sheet(job, box=None, seed=0):
    """A whole sheet with `dots` in the box, by default that of the margins. Returns both."""
    width, height = (
        round(mm * dpi / 25.4) for mm, dpi in zip(job.layout.page_mm, job.dpi, strict=True)
    )
    left, top, right, bottom = (
        round(mm * dpi / 25.4) for mm, dpi in zip(job.layout.margins_mm, job.dpi * 2, strict=True)
    )
    box = left, top, right, bottom = box or (left, top, width - right, height - bottom)
    inks = job.device.inks
    result = np.zeros((len(inks), height, width), np.uint8)
    result[:, top:bottom, left:right] = dots(
        right - left, bottom - top, len(inks), inks[0].drop_sizes, seed
    )
    return result, box


def bitmap(page, box=None):
    """In bands of uneven heights."""
    _, height, width = page.shape
    bands = [band.copy() for band in np.split(page, [1, 8, 41, 300], axis=1) if band.size]
    return Bitmap(width, height, box or (0, 0, width, height), iter(bands))


def written(pages, job, format, box=None, **delivery):
    output = io.BytesIO()
    write_pages((bitmap(p, box) for p in pages), output, job, Delivery(format=format, **delivery))
    return output.getvalue()


def assert_same(pages, expected):
    assert len(pages) == len(expected)
    for page, wanted in zip(pages, expected, strict=True):
        np.testing.assert_array_equal(page, wanted)
