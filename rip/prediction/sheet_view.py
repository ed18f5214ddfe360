"""A sheet as its reader holds it: turned back, if the job turned its picture to fit the page."""

from dataclasses import dataclass

from rip.job import MM_PER_INCH, Job
from rip.raster.sheet import Box


@dataclass(frozen=True)
class SheetView:
    sheet: tuple[int, int]
    """In dots, as it is printed. So is the picture's box."""
    box: Box
    dpi: tuple[float, float]
    turns: int
    """The quarter turns anticlockwise that make it upright."""

    def dot_at(self, x_mm: float, y_mm: float) -> tuple[float, float]:
        """The place on the printed sheet, in dots, of a place on the upright one."""
        x, y = _turned((x_mm, y_mm), self.size_mm(), -self.turns)
        return x * self.dpi[0] / MM_PER_INCH, y * self.dpi[1] / MM_PER_INCH

    def size_mm(self) -> tuple[float, float]:
        """The width and height of the sheet once it is upright."""
        width, height = self._mm(*self.sheet)
        return (height, width) if self.turns % 2 else (width, height)

    def box_mm(self) -> tuple[float, float, float, float]:
        """The picture's box on the upright sheet."""
        corners = (self._mm(*self.box[:2]), self._mm(*self.box[2:]))
        xs, ys = zip(*(_turned(c, self._mm(*self.sheet), self.turns) for c in corners), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def _mm(self, across: float, down: float) -> tuple[float, float]:
        return across * MM_PER_INCH / self.dpi[0], down * MM_PER_INCH / self.dpi[1]


def sheet_view(job: Job, sheet: tuple[int, int], box: Box, degrees: int) -> SheetView:
    """`degrees` is how far the picture was turned. A turn that the user asked for stays."""
    turns = degrees // 90 if job.layout.rotate is None else 0
    return SheetView(sheet, box, job.dpi, (-turns if job.layout.mirror else turns) % 4)


def _turned(
    point: tuple[float, float], size: tuple[float, float], turns: int
) -> tuple[float, float]:
    """Where a point goes when its rectangle is turned anticlockwise.

    >>> _turned((3, 1), (10, 4), 1)
    (1, 7)
    """
    (x, y), (width, height) = point, size
    for _ in range(turns % 4):
        x, y, width, height = y, width - x, height, width
    return x, y
