"""ESC/POS, by Epson's ESC/POS Command Reference: raster images, `GS v 0`, in strips.

Each strip moves the paper by exactly its own height, and nothing is sent between two strips. A
line feed there is what leaves white lines across a picture.
"""

import re
import struct
from collections.abc import Iterable
from typing import BinaryIO

from rip.job import Job
from rip.output.delivery import Delivery
from rip.output.rows import packed, strips
from rip.output.thermal import head
from rip.raster.sheet import Bitmap

_HEADS_DPI = (180, 203, 300)
_STRIP_ROWS = 128  # Some printers read only the low byte of a strip's height.
_RESET = b"\x1b@"
_FEED_AND_CUT = b"\x1dVB\x00"
_FEED_TO_TEAR_BAR = b"\x1bd\x04"

# A printer obeys its real-time commands even inside a picture. These are the ones that open the
# cash drawer, switch the printer off and clear its buffer.
_REAL_TIME = re.compile(
    rb"\x10\x14(?=\x01[\x00\x01][\x01-\x08]|\x02\x01\x08|\x08\x01\x03\x14\x01\x06\x02\x08)"
)
_ONE_DOT_MOVED = b"\x10\x24"


def check(job: Job, delivery: Delivery) -> None:
    head.require_thermal(job, "ESC/POS", "receipt-80mm")
    head.require_head(job, "ESC/POS", _HEADS_DPI)
    head.require_speed(job, "ESC/POS", 13)


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    cut = job.device.thermal.cut
    for number, page in enumerate(pages):
        _, bands = head.centred_bands(page, job)
        if not number:
            file.write(_RESET + _settings(job))
        elif cut == "each":
            file.write(_FEED_AND_CUT)
        for strip in strips(bands, _STRIP_ROWS):
            rows = packed(strip[0])
            file.write(b"\x1dv0\x00" + struct.pack("<HH", rows.shape[1], len(rows)))
            file.write(_REAL_TIME.sub(_ONE_DOT_MOVED, rows.tobytes()))
    file.write(_FEED_AND_CUT if cut in ("each", "end") else _FEED_TO_TEAR_BAR)


def _settings(job: Job) -> bytes:
    """Functions 49 and 50 of `GS ( K`. Not every printer has them, so only if they are asked."""
    commands = b""
    if (density := head.darkness_step(job, -6, 6)) is not None:
        commands += b"\x1d(K\x02\x001" + struct.pack("b", density)
    if speed := job.device.thermal.speed:
        commands += b"\x1d(K\x02\x002" + struct.pack("B", speed)
    return commands
