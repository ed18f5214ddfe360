"""Sheet sizes and sides, as printers name them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rip.base.errors import RipError
from rip.base.units import PAGES_MM
from rip.job import MM_PER_INCH, Job
from rip.output.delivery import Delivery
from rip.raster.sheet import Bitmap

SAME_SIZE_MM = 0.6  # Sizes that went through whole points, or whole dots, are this far out.


class Medium(NamedTuple):
    ppd_name: str
    pwg_name: str
    """By PWG 5101.1."""
    size_mm: tuple[float, float]
    pcl_code: int | None = None


MEDIA = (
    Medium("A0", "iso_a0_841x1189mm", PAGES_MM["A0"]),
    Medium("A1", "iso_a1_594x841mm", PAGES_MM["A1"]),
    Medium("A2", "iso_a2_420x594mm", PAGES_MM["A2"]),
    Medium("A3", "iso_a3_297x420mm", PAGES_MM["A3"], 27),
    Medium("A4", "iso_a4_210x297mm", PAGES_MM["A4"], 26),
    Medium("A5", "iso_a5_148x210mm", PAGES_MM["A5"], 25),
    Medium("A6", "iso_a6_105x148mm", PAGES_MM["A6"], 24),
    Medium("ISOB4", "iso_b4_250x353mm", PAGES_MM["B4"]),
    Medium("ISOB5", "iso_b5_176x250mm", PAGES_MM["B5"], 65),
    Medium("Letter", "na_letter_8.5x11in", PAGES_MM["Letter"], 2),
    Medium("Legal", "na_legal_8.5x14in", PAGES_MM["Legal"], 3),
    Medium("Tabloid", "na_ledger_11x17in", PAGES_MM["Tabloid"], 6),
    Medium("Executive", "na_executive_7.25x10.5in", PAGES_MM["Executive"], 1),
    Medium("4x6", "na_index-4x6_4x6in", (101.6, 152.4)),
    Medium("5x7", "na_5x7_5x7in", (127.0, 177.8)),
    Medium("8x10", "na_govt-letter_8x10in", (203.2, 254.0)),
    Medium("13x19", "na_super-b_13x19in", (330.2, 482.6)),
)

_TRAYS = (  # In the order of PWG 5102.4's MediaPosition, which Apple raster shares.
    *("auto", "main", "alternate", "large-capacity", "manual", "envelope", "disc", "photo"),
    *("hagaki", "main-roll", "alternate-roll", "top", "middle", "bottom", "side", "left", "right"),
    *("center", "rear", "by-pass-tray"),
    *(f"tray-{number}" for number in range(1, 21)),
    *(f"roll-{number}" for number in range(1, 11)),
)

# Whether the back of a sheet is sent mirrored (across, down), by PWG 5102.4's sheet backs.
_BACKS = {
    ("flipped", "long-edge"): (False, True),
    ("flipped", "short-edge"): (True, False),
    ("rotated", "long-edge"): (True, True),
    ("manual-tumble", "short-edge"): (True, True),
}


def sheet_mm(page: Bitmap, job: Job) -> tuple[float, float]:
    """The size of the job's sheet that the bitmap is, and otherwise the bitmap's own."""
    size = (page.width * MM_PER_INCH / job.dpi[0], page.height * MM_PER_INCH / job.dpi[1])
    sheets = filter(None, (job.layout.page_mm, *(stock.size_mm for stock in job.layout.ready)))
    return next((s for s in sheets if same_size(size, s, MM_PER_INCH / min(job.dpi))), size)


def sheet_points(page: Bitmap, job: Job) -> tuple[float, float]:
    width, height = sheet_mm(page, job)
    return width * 72 / MM_PER_INCH, height * 72 / MM_PER_INCH


def same_size(one: Iterable[float], other: Iterable[float], within: float = SAME_SIZE_MM) -> bool:
    return all(abs(a - b) <= within for a, b in zip(one, other, strict=True))


def medium(size_mm: tuple[float, float]) -> Medium:
    """The standard medium of this size, or else a custom one.

    >>> medium((209.9, 297.04)).pwg_name, medium((100, 150.5)).pwg_name
    ('iso_a4_210x297mm', 'custom_100x150.5mm_100x150.5mm')
    """
    name = f"{round(size_mm[0], 2):g}x{round(size_mm[1], 2):g}mm"
    custom = Medium(name, f"custom_{name}_{name}", size_mm)
    return next((entry for entry in MEDIA if same_size(entry.size_mm, size_mm)), custom)


def media_position(delivery: Delivery) -> int:
    """The tray's number in a raster header. 0 leaves it to the job's IPP attributes."""
    tray = delivery.tray.lower()
    return _TRAYS.index(tray) if tray in _TRAYS else 0


def job_fields(delivery: Delivery) -> dict[str, int]:
    """Copies and sides, as a raster header holds them."""
    return {
        "NumCopies": delivery.copies,
        "Duplex": delivery.duplex != "none",
        "Tumble": delivery.duplex == "short-edge",
    }


def sides(
    pages: Iterable[Bitmap], job: Job, delivery: Delivery
) -> Iterator[tuple[Bitmap, bool, bool]]:
    """Each page as the printer wants it, and whether it was mirrored across and down for that."""
    across, down = _BACKS.get((job.device.sheet_back, delivery.duplex), (False, False))
    for number, page in enumerate(pages, delivery.backs_first):
        if number % 2 and (across or down):
            from rip.output.spool import turned

            yield turned(page, job, across=across, down=down), across, down
        else:
            yield page, False, False


def require_size(size_mm: tuple[float, float], language: str, longest_mm: float) -> None:
    if max(size_mm) > longest_mm:
        raise RipError(
            f"{language} carries pages of up to {longest_mm:.0f} mm a side at this resolution, and "
            f"this one is {size_mm[0]:.0f} x {size_mm[1]:.0f} mm. Use a smaller page."
        )
