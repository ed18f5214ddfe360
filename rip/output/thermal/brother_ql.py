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
from rip.output.delivery import Delivery
from rip.output.device_checks import process_letter, require_resolution
from rip.output.media import require_size, sheet_mm
from rip.output.rows import packed
from rip.output.thermal import head
from rip.raster.sheet import Bitmap, Box


class Roll(NamedTuple):
    width_mm: int
    middle: int
    """Dots from the right end of a 720-dot head to the middle of the paper."""
    length_mm: int = 0
    """Of a die-cut label. Endless tape has 0."""
    rows: int = 0
    """How many rows a die-cut label takes."""


_ROLLS = (
    Roll(12, 82),
    Roll(29, 159),
    Roll(38, 218),
    Roll(50, 289),
    Roll(54, 295),
    Roll(62, 360),
    Roll(102, 594),
    Roll(17, 82, 54, 566),
    Roll(17, 82, 87, 956),
    Roll(23, 143, 23, 202),
    Roll(29, 159, 42, 425),
    Roll(29, 159, 90, 991),
    Roll(38, 218, 90, 991),
    Roll(39, 218, 48, 495),
    Roll(52, 289, 29, 271),
    Roll(62, 360, 29, 271),
    Roll(62, 360, 100, 1109),
    Roll(102, 594, 51, 526),
    Roll(12, 160, 12, 94),  # These three are round.
    Roll(24, 160, 24, 236),
    Roll(58, 360, 58, 618),
)

_NARROW_HEAD = 720
_WIDE_HEAD_SHIFT = 44  # On the 1296-dot head of the QL-1050 and its kin, paper lies this far in.
_FEED_ROWS = 35  # The printer adds these at each end of a piece of endless tape.
_FEWEST_ROWS = 150
_LONGEST_MM = 1000
_SAME_ROLL_MM = 0.75
_CLEAR_AND_RESET = bytes(400) + b"\x1b@"
_RASTER_MODE = b"\x1bia\x01"


def check(job: Job, delivery: Delivery) -> None:
    head.require_thermal(job, "Brother QL", "label-brother-ql", most_inks=2)
    require_resolution(job.dpi, "Brother QL", [(300, 300)])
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
        require_size(sheet_mm(page, job), "Brother QL", _LONGEST_MM)
        window = _window(page, roll, job)
        bands = head.window_bands(page, window, job)
        file.write(b"\f" if number else _CLEAR_AND_RESET)
        file.write(_page_start(roll, window[3] - window[1], job, first=not number))
        for band in bands:
            file.write(_rows(band, job))
    file.write(b"\x1a")  # Print the last label, and feed it out.


def _head_dots(job: Job) -> int:
    return head.head_dots(job) or _NARROW_HEAD


def _roll(job: Job) -> Roll:
    """The die-cut label of the page's size, and failing that the endless tape of its width."""
    width_mm, length_mm = job.layout.page_mm or (job.layout.roll_mm or 62, 0)
    if head.is_continuous(job):
        length_mm = 0
    rolls = [roll for roll in _ROLLS if roll.middle < _head_dots(job) * 0.6]
    if len(job.device.inks) == 2:
        rolls = [Roll(62, 360)]  # The one roll that is made in black and red.
    for length in (length_mm, 0):
        for roll in rolls:
            if max(abs(roll.width_mm - width_mm), abs(roll.length_mm - length)) <= _SAME_ROLL_MM:
                return roll
    names = (f"{r.width_mm}x{r.length_mm}mm" if r.rows else f"{r.width_mm}mm-roll" for r in rolls)
    raise RipError(
        f'"{job.device.name}" takes no roll of this size, which is {width_mm:g} mm wide. '
        f"Give --page as one of: {', '.join(names)}."
    )


def _window(page: Bitmap, roll: Roll, job: Job) -> Box:
    """Where the head's rows lie on the sheet."""
    width = _head_dots(job)
    right = page.width - page.width // 2 + roll.middle
    if width > _NARROW_HEAD:
        right += _WIDE_HEAD_SHIFT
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
        top = min(_FEED_ROWS, first)
        bottom = max(page.height - _FEED_ROWS, last, top + _FEWEST_ROWS)
    return right - width, top, right, bottom


def _page_start(roll: Roll, rows: int, job: Job, *, first: bool) -> bytes:
    cut = job.device.thermal.cut
    two_colours = len(job.device.inks) == 2
    # Bits 1 to 3 have the printer check the roll's kind, width and length. Bit 6 puts quality
    # before speed, which two colours do not allow, and bit 7 has it recover from errors.
    checks = 0x8E if two_colours else 0xCE
    kind = 0x0B if roll.rows else 0x0A
    media = struct.pack("<BBBBIBx", checks, kind, roll.width_mm, roll.length_mm, rows, not first)
    commands = [_RASTER_MODE, b"\x1biz" + media]
    commands.append(b"\x1biM\x40\x1biA\x01" if cut == "each" else b"\x1biM\x00")
    commands.append(b"\x1biK%c" % (8 * (cut in ("each", "end")) + two_colours))
    commands.append(b"\x1bid" + struct.pack("<H", 0 if roll.rows else _FEED_ROWS))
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
