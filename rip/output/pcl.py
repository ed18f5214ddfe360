"""PCL 5 raster, by HP's PCL 5 Printer Language Technical Reference Manual, in a PJL job.

Each row goes by the shorter of compression methods 2 and 3. Colour is the Simple Color command
of the PCL 5 Color Technical Reference Manual: CMY planes, or the KCMY of DeskJets.
"""

import re
from collections.abc import Iterable
from functools import partial
from typing import BinaryIO

from rip.base.arrays import Dots, band_rows
from rip.job import MM_PER_INCH, Job
from rip.output.coders import banded, deltas, packbits
from rip.output.delivery import DUPLEX_MODES, Delivery, Duplex
from rip.output.device_checks import process_planes, require_resolution
from rip.output.media import medium, require_size, sheet_mm
from rip.output.overlap import coded
from rip.output.rows import cropped, reordered, strips
from rip.raster.sheet import Bitmap

_RESOLUTIONS = [(dpi, dpi) for dpi in (75, 100, 150, 200, 300, 600, 1200)]
_PLANES = {"K": b"", "CMY": b"\x1b*r-3U", "KCMY": b"\x1b*r-4U"}
_LARGEST_VALUE = 32767
_EXIT_LANGUAGE = b"\x1b%-12345X"
_CUSTOM_SIZE = 101
_METRIC_SIZES = (24, 25, 26, 27, 65)


def check(job: Job, delivery: Delivery) -> None:
    process_planes(job.device, "PCL 5", _PLANES)
    require_resolution(job.dpi, "PCL 5", _RESOLUTIONS)
    if job.layout.page_mm:
        _check_size(job.layout.page_mm, job)


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    letters, order = process_planes(job.device, "PCL 5", _PLANES)
    start, earlier = _job_start(job, delivery), None
    for number, page in enumerate(pages):
        _check_size(sheet_mm(page, job), job)
        paper, origin, landscape = _paper(page, job)
        # Choosing the paper ejects the sheet, which would leave every back blank.
        file.write(start + paper * (paper != earlier))
        start, earlier = b"", paper
        left = min(origin, page.box[0])
        binding = delivery.duplex if number % 2 else "none"
        file.write(_registration((origin - left) * 720 / job.dpi[0], landscape, binding))
        file.write(b"\x1b*p0x0Y\x1b*t%dR" % job.dpi[0] + _PLANES[letters])
        file.write(b"\x1b*r0F\x1b*r%dS\x1b*r%dT\x1b*r1A" % (page.width - left, page.height))
        bands = cropped(page.bands, (left, 0, page.width, page.height))
        height = band_rows(len(order), page.width)
        for data in coded(strips(bands, height), partial(_rows, order), job):
            file.write(data)
        file.write(b"\x1b*rC\f")
    file.write(b"\x1bE" + _EXIT_LANGUAGE + b"@PJL EOJ\r\n" + _EXIT_LANGUAGE)


def _check_size(size_mm: tuple[float, float], job: Job) -> None:
    # A size is given in dots and in tenths of a point.
    require_size(size_mm, "PCL 5", _LARGEST_VALUE / max(job.dpi[0], 720) * MM_PER_INCH)


def _job_start(job: Job, delivery: Delivery) -> bytes:
    name = re.sub(r"[^A-Za-z0-9._-]+", " ", delivery.title)[:80].strip() or "halftone-rip"
    resolution = f"@PJL SET RESOLUTION={max(job.dpi[0], 300)}\r\n" * (job.dpi[0] != 200)
    pjl = f'@PJL JOB NAME="{name}"\r\n{resolution}@PJL ENTER LANGUAGE=PCL\r\n'
    sides = DUPLEX_MODES.index(delivery.duplex)
    return _EXIT_LANGUAGE + pjl.encode() + b"\x1bE\x1b&l%dX\x1b&l%dS" % (delivery.copies, sides)


def _registration(decipoints: float, landscape: bool, binding: Duplex) -> bytes:
    """Moves PCL's page this far to its own left. `binding` is "none" for a sheet's front.

    The two offsets follow the sheet, and a landscape page's left is the sheet's bottom. On a back,
    the printer reverses the offset that runs towards the binding.
    """
    across, down = (0.0, decipoints) if landscape else (-decipoints, 0.0)
    across, down = (
        round(-offset if binding == edge else offset, 2) + 0.0  # The sum turns -0 into 0.
        for offset, edge in ((across, "long-edge"), (down, "short-edge"))
    )
    return b"\x1b&l%gU" % across + b"\x1b&l%gZ" % down * landscape


def _paper(page: Bitmap, job: Job) -> tuple[bytes, int, bool]:
    """The commands that choose the sheet, how many dots in from its edge PCL's page begins, and
    whether that page is turned."""
    if job.layout.page_mm is None:
        return b"", 0, False  # The printer's own sheet and margins.
    width, height = sheet_mm(page, job)
    landscape = width > height and medium((height, width)).pcl_code is not None
    code = medium((height, width) if landscape else (width, height)).pcl_code
    size = b"\x1b&l%dA" % (code or _CUSTOM_SIZE)
    if code is None:
        size += b"\x1b&f%dI\x1b&f%dJ" % tuple(round(s * 720 / MM_PER_INCH) for s in (width, height))
    at_300_dpi = ((75, 71), (60, 59))[landscape][code in _METRIC_SIZES]
    no_top_margin = b"\x1b&l0L\x1b&l0E"
    origin = round(at_300_dpi * job.dpi[0] / 300)
    return size + b"\x1b&l%dO" % landscape + no_top_margin, origin, landscape


def _rows(order: list[int], strip: Dots) -> bytes:
    """The first row never depends on the one above, so strips can be coded side by side."""
    inks = len(order)
    planes = banded(reordered(strip, order)).reshape(inks * strip.shape[1], -1)
    runs = packbits(planes, trim=True)
    changes = runs[:inks] + deltas(planes[inks:], planes[:-inks])
    commands = [b"\x1b*b%dV"] * (inks - 1) + [b"\x1b*b%dW"]
    parts, method = [], 0
    for first in range(0, len(planes), inks):
        by_method = {2: runs[first : first + inks], 3: changes[first : first + inks]}
        saving = sum(map(len, by_method[2])) - sum(map(len, by_method[3]))
        if not method or (saving if method == 2 else -saving) > len(b"\x1b*b2M"):
            method = 3 if method == 2 else 2
            parts.append(b"\x1b*b%dM" % method)
        for command, data in zip(commands, by_method[method], strict=True):
            parts += (command % len(data), data)
    return b"".join(parts)
