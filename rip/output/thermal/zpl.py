"""ZPL II, by Zebra's ZPL II Programming Guide. A label is strips of graphic fields, `^GF`.

Rows are hexadecimal text, in which a comma ends a row early and a colon repeats one. Every ZPL
printer reads that, while the zlib form needs newer firmware.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import BinaryIO

import numpy as np

from rip.base.arrays import Dots
from rip.job import MM_PER_INCH, Job
from rip.output.delivery import Delivery
from rip.output.media import require_size, sheet_mm
from rip.output.rows import packed, strip_parts
from rip.output.thermal import head
from rip.raster.sheet import Bitmap

_HEADS_DPI = (152, 203, 300, 600)
_LONGEST_DOTS = 32000
_LARGEST_FIELD_BYTES = 99_999
_TRACKING = {"gap": "^MNY", "mark": "^MNM", "continuous": "^MNN"}


def check(job: Job, delivery: Delivery) -> None:
    head.require_thermal(job, "ZPL", "label-zpl")
    head.require_head(job, "ZPL", _HEADS_DPI)
    head.require_speed(job, "ZPL", 14)


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    for number, page in enumerate(pages):
        require_size(sheet_mm(page, job), "ZPL", _LONGEST_DOTS / job.dpi[1] * MM_PER_INCH)
        width, bands = head.centred_bands(page, job)
        if number:
            file.write(_label_end(job, delivery, last=False))
        file.write(_label_start(width, page.height, job))
        file.writelines(_fields(bands, width))
    file.write(_label_end(job, delivery, last=True))


def _label_start(width: int, height: int, job: Job) -> bytes:
    settings = job.device.thermal
    lines = ["^XA"]
    if (darkness := head.darkness_step(job, 0, 30)) is not None:
        # ^MD adds to ~SD, and an earlier job may have left it set.
        lines = [f"~SD{darkness:02d}", "^XA", "^MD0"]
    if settings.speed:
        lines.append(f"^PR{settings.speed}")
    lines += [
        _TRACKING["continuous" if head.is_continuous(job) else settings.tracking],
        f"^PW{width}",
        f"^LL{height}",
        # An earlier job may have moved, reversed, mirrored or turned the label.
        "^LH0,0^LS0^LT0^LRN^PMN^PON\n",
    ]
    return "\n".join(lines).encode()


def _fields(bands: Iterable[Dots], width: int) -> Iterator[bytes]:
    row_bytes = (width + 7) // 8
    step = _LARGEST_FIELD_BYTES // row_bytes
    for number, parts in enumerate(strip_parts(bands, step)):
        rows = np.concatenate([packed(part[0]) for part in parts])
        yield f"^FO0,{number * step}^GFA,{rows.size},{rows.size},{row_bytes},".encode()
        changes = np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1
        for first, end in pairwise([0, *changes.tolist(), len(rows)]):
            inked = rows[first].tobytes().rstrip(b"\0")
            marks = "," * (len(inked) < row_bytes) + ":" * (end - first - 1)
            yield (inked.hex().upper() + marks).encode()
        yield b"^FS\n"


def _label_end(job: Job, delivery: Delivery, *, last: bool) -> bytes:
    cut = job.device.thermal.cut
    cutting = cut == "each" or (cut == "end" and last)
    mode = "" if cut is None else "^MMC\n" if cutting else "^MMT\n"
    # ^PQ's second number is how many labels lie between cuts, and its Y means "do not pause".
    between_cuts = 0 if not cutting else 1 if cut == "each" else delivery.copies
    return f"{mode}^PQ{delivery.copies},{between_cuts},0,Y\n^XZ\n".encode()
