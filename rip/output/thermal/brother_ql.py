"""Brother's QL label printers, by its Raster Command Reference for the QL series.

The printer is told which roll to expect, and refuses another. Each row spans the whole head,
from right to left. Rows are not compressed, since the QL-700 and QL-800 cannot expand them.
"""

import struct
from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

import numpy as np

from rip.base.arrays import Dots
from rip.base.errors import RipError
from rip.job import MM_PER_INCH, Job
from rip.job.brother_rolls import DPI, FEED_ROWS, Roll, find_roll, has_wide_head, rolls_taken
from rip.output.delivery import Delivery
from rip.output.device_checks import process_letter, require_resolution
from rip.output.media import require_size, sheet_mm
from rip.output.rows import packed
from rip.output.thermal import head
from rip.raster.sheet import Bitmap, Box


class _Head(NamedTuple):
    dots: int
    shift: int
    """How much further from its right end the paper lies than on the narrow head."""
    fewest_rows: int
    longest_mm: int


_NARROW, _WIDE = _Head(720, 0, 150, 1000), _Head(1296, 44, 301, 3000)
_CLEAR_AND_RESET = bytes(400) + b"\x1b@"
_RASTER_MODE = b"\x1bia\x01"


def check(job: Job, delivery: Delivery) -> None:
    head.require_thermal(job, "Brother QL", "label-brother-ql", most_inks=2)
    require_resolution(job.dpi, "Brother QL", [(DPI, DPI)])
    settings = job.device.thermal
    if settings.darkness_percent is not None or settings.speed is not None:
        raise RipError(
            "Brother QL printers have no command for darkness or speed. Leave out --darkness and "
            "--speed. To lighten or darken pictures, calibrate the paper."
        )
    if job.layout.page_mm or job.layout.roll_mm:
        _roll(job)


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    roll = _roll(job)
    for number, page in enumerate(pages):
        require_size(sheet_mm(page, job), "Brother QL", _head(job).longest_mm)
        window = _window(page, roll, job)
        bands = head.window_bands(page, window, job)
        file.write(b"\f" if number else _CLEAR_AND_RESET)
        file.write(_page_start(roll, window[3] - window[1], job, first=not number))
        for band in bands:
            file.write(_rows(band, job))
    file.write(b"\x1a")  # Print the last label, and feed it out.


def _head(job: Job) -> _Head:
    return _WIDE if has_wide_head(job) else _NARROW


def _roll(job: Job) -> Roll:
    if roll := find_roll(job):
        return roll
    wider = "" if has_wide_head(job) else " For a QL-1050 or QL-1100, use -d label-brother-ql-wide."
    raise RipError(
        f'"{job.device.name}" takes no roll of this size. Give --page as one of: '
        f"{', '.join(roll.name for roll in rolls_taken(job))}.{wider}"
    )


def _window(page: Bitmap, roll: Roll, job: Job) -> Box:
    """Where the head's rows lie on the sheet."""
    right = (page.width - roll.columns) // 2 + roll.columns + roll.offset + _head(job).shift
    _, first, _, last = page.box
    if roll.rows:
        top = (page.height - roll.rows) // 2
        bottom = top + roll.rows
        if first < top or last > bottom:
            margin_mm = (page.height - bottom + 1) * MM_PER_INCH / job.dpi[1]
            raise RipError(
                "Brother QL printers cannot print so near the ends of a die-cut label. Give top "
                f"and bottom --margins of {margin_mm:.1f}mm."
            )
    else:
        top = min(FEED_ROWS, first)
        shortest = round((job.device.thermal.shortest_mm or 0) * DPI / MM_PER_INCH)
        bottom = max(page.height - FEED_ROWS, last, top + max(_head(job).fewest_rows, shortest))
    return right - _head(job).dots, top, right, bottom


def _page_start(roll: Roll, rows: int, job: Job, *, first: bool) -> bytes:
    cut = job.device.thermal.cut
    two_colours = len(job.device.inks) == 2
    # Bits 1 to 3 have the printer check the roll's kind, width and length. Bit 6 puts quality
    # before speed, which two colours do not allow, and bit 7 has it recover from errors.
    checks = 0x8E if two_colours else 0xCE
    kind = 0x0B if roll.rows else 0x0A
    media = struct.pack("<BBBBIBx", checks, kind, *roll.known_as or roll.size_mm, rows, not first)
    commands = [_RASTER_MODE, b"\x1biz" + media]
    commands.append(b"\x1biM\x40\x1biA\x01" if cut == "each" else b"\x1biM\x00")
    commands.append(b"\x1biK%c" % (8 * (cut in ("each", "end")) + two_colours))
    commands.append(b"\x1bid" + struct.pack("<H", 0 if roll.rows else FEED_ROWS))
    return b"".join(commands)


def _rows(band: Dots, job: Job) -> bytes:
    planes = packed(band[:, :, ::-1])
    if len(planes) == 1:
        prefixes = [b"g\x00"]
    else:
        black, red = planes[::-1] if process_letter(job.device.inks[1]) == "K" else planes
        # The head turns the paper red with little heat and black with more, so black covers red.
        prefixes, planes = [b"w\x01", b"w\x02"], np.stack([black, red & ~black])
    return b"".join(
        prefix + bytes([len(row)]) + row.tobytes()
        for rows in planes.transpose(1, 0, 2)
        for prefix, row in zip(prefixes, rows, strict=True)
    )
