"""TSPL, by TSC's TSPL/TSPL2 Programming Manual. Each label is one `BITMAP`, in which 0 is ink."""

from collections.abc import Iterable
from typing import BinaryIO

from rip.job import MM_PER_INCH, Job
from rip.output.delivery import Delivery
from rip.output.media import require_size, sheet_mm
from rip.output.rows import packed
from rip.output.thermal import head
from rip.raster.sheet import Bitmap

_HEADS_DPI = (203, 300, 600)
_LONGEST_MM = 2540


def check(job: Job, delivery: Delivery) -> None:
    head.require_thermal(job, "TSPL", "label-tspl")
    head.require_head(job, "TSPL", _HEADS_DPI)


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    for number, page in enumerate(pages):
        width_mm, height_mm = sheet_mm(page, job)
        require_size((width_mm, height_mm), "TSPL", _LONGEST_MM)
        width, bands = head.centred_bands(page, job)
        if width < page.width:
            width_mm = width * MM_PER_INCH / job.dpi[0]
        if number:
            file.write(_label_end(job, delivery, last=False))
        file.write(_label_start(width_mm, height_mm, job))
        file.write(b"BITMAP 0,0,%d,%d,0," % ((width + 7) // 8, page.height))
        for band in bands:
            file.write((~packed(band[0])).tobytes())
    file.write(_label_end(job, delivery, last=True))


def _label_start(width_mm: float, height_mm: float, job: Job) -> bytes:
    settings = job.device.thermal
    gap_mm = 0 if head.is_continuous(job) else settings.gap_mm
    sensor = "BLINE" if gap_mm and settings.tracking == "mark" else "GAP"
    lines = [
        f"SIZE {round(width_mm, 1):g} mm,{round(height_mm, 1):g} mm",
        f"{sensor} {round(gap_mm, 1):g} mm,0 mm",
    ]
    if (darkness := head.darkness_step(job, 0, 15)) is not None:
        lines.append(f"DENSITY {darkness}")
    if settings.speed:
        lines.append(f"SPEED {settings.speed}")
    return _commands([*lines, "DIRECTION 0,0", "REFERENCE 0,0", "CLS"])


def _label_end(job: Job, delivery: Delivery, *, last: bool) -> bytes:
    """The first, empty, command ends the bitmap."""
    cut = job.device.thermal.cut
    cutters = {"none": "OFF", "each": "1", "end": "BATCH" if last else "OFF"}
    cutter = [f"SET CUTTER {cutters[cut]}"] if cut else []
    return _commands(["", *cutter, f"PRINT 1,{delivery.copies}"])


def _commands(lines: list[str]) -> bytes:
    return "".join(f"{line}\r\n" for line in lines).encode()
