"""The rolls of Brother's QL printers, and the part of each that the head prints.

The figures are those of Brother's Raster Command References, as brother_ql tabulates them.
"""

from typing import NamedTuple

from msgspec.structs import replace

from rip.job import MM_PER_INCH, Job

DPI = 300
FEED_ROWS = 35
"""The printer adds these at each end of a piece of endless tape."""
_NARROW_HEAD_MM = 62
_SAME_ROLL_MM = 0.75


class Roll(NamedTuple):
    size_mm: tuple[int, int]
    """Width and length, as it is sold. Endless tape has the length 0."""
    columns: int
    offset: int
    """Dots from the right end of a 720-dot head to the first that is printed."""
    rows: int = 0
    """Of a die-cut label."""
    known_as: tuple[int, int] | None = None
    """The size that the printer must be told, where that is another."""

    @property
    def name(self) -> str:
        """As --page takes it."""
        return "{}x{}mm".format(*self.size_mm) if self.rows else f"{self.size_mm[0]}mm-roll"


_BLACK_AND_RED = Roll((62, 0), 696, 12)
_ROLLS = (
    Roll((12, 0), 106, 29),
    Roll((29, 0), 306, 6),
    Roll((38, 0), 413, 12),
    Roll((50, 0), 554, 12),
    Roll((54, 0), 590, 0),
    Roll((62, 0), 696, 12),
    Roll((102, 0), 1164, 12),
    Roll((103, 0), 1200, 12, known_as=(104, 0)),
    Roll((17, 54), 165, 0, 566),
    Roll((17, 87), 165, 0, 956),
    Roll((23, 23), 202, 42, 202),
    Roll((29, 42), 306, 6, 425),
    Roll((29, 90), 306, 6, 991),
    Roll((38, 90), 413, 12, 991),
    Roll((39, 48), 425, 6, 495),
    Roll((52, 29), 578, 0, 271),
    Roll((54, 29), 598, 60, 271),
    Roll((60, 86), 672, 18, 954, known_as=(60, 87)),
    Roll((62, 29), 696, 12, 271),
    Roll((62, 100), 696, 12, 1109),
    Roll((102, 51), 1164, 12, 526),
    Roll((102, 152), 1164, 12, 1660, known_as=(102, 153)),
    Roll((103, 164), 1200, 12, 1822, known_as=(104, 164)),
    Roll((12, 12), 94, 113, 94),  # These three are round.
    Roll((24, 24), 236, 42, 236),
    Roll((58, 58), 618, 51, 618),
)


def has_wide_head(job: Job) -> bool:
    return (job.device.thermal.head_width_mm or 0) > _NARROW_HEAD_MM


def rolls_taken(job: Job) -> list[Roll]:
    if len(job.device.inks) == 2:
        return [_BLACK_AND_RED]
    return [roll for roll in _ROLLS if has_wide_head(job) or roll.size_mm[0] <= _NARROW_HEAD_MM]


def find_roll(job: Job) -> Roll | None:
    """The die-cut label of the page's size, and failing that the endless tape of its width."""
    width_mm, length_mm = job.layout.page_mm or (job.layout.roll_mm or _NARROW_HEAD_MM, 0)
    for length in (0,) if job.device.thermal.tracking == "continuous" else (length_mm, 0):
        for roll in rolls_taken(job):
            for across, down in filter(None, (roll.size_mm, roll.known_as)):
                if max(abs(across - width_mm), abs(down - length)) <= _SAME_ROLL_MM:
                    return roll
    return None


def within_roll(job: Job) -> Job:
    """The job with margins that leave no more than the roll's printable part."""
    page, roll = job.layout.page_mm, find_roll(job)
    width_mm = page[0] if page else job.layout.roll_mm
    if job.device.language != "brother-ql" or not (roll and width_mm):
        return job
    left, right = _spare_dots(width_mm, roll.columns)
    top, bottom = _spare_dots(page[1], roll.rows) if page and roll.rows else (FEED_ROWS,) * 2
    left_mm, top_mm, right_mm, bottom_mm = (
        max(given, dots * MM_PER_INCH / DPI)
        for given, dots in zip(job.layout.margins_mm, (left, top, right, bottom), strict=True)
    )
    margins = (left_mm, top_mm, right_mm, bottom_mm)
    return replace(job, layout=replace(job.layout, margins_mm=margins))


def _spare_dots(side_mm: float, printed: int) -> tuple[int, int]:
    spare = round(side_mm * DPI / MM_PER_INCH) - printed
    return spare // 2, spare - spare // 2
