"""What the user is told about a page's size, and about what the sheet cuts off."""

from collections.abc import Callable, Iterator

import numpy as np

from rip.job import MM_PER_INCH, Job
from rip.layout.placement import Placement, Shape, box_size, is_fitted, keeps_own_size, sheet_holds
from rip.raster.sheet import Box, Space
from rip.source.page import ImagePage, Page
from rip.source.view import Samples, View, spans

_FAINTEST_MARK = 16  # Of 255. The paper of a scanned page is seldom pure white.


def layout_notes(page: Page, shape: Shape, placement: Placement, job: Job) -> Iterator[str]:
    layout = job.layout
    if isinstance(page, ImagePage) and layout.fit == "actual" and not (page.dpi or is_fitted(job)):
        yield (
            f"{page.name}: states no resolution, so it is taken to be {min(job.dpi)} dpi. "
            "Give --width or --height for another size."
        )
    if placement.tiles != (1, 1):
        across, down = placement.tiles
        yield (
            f"{page.name}: is printed on {across * down} sheets, {across} across and {down} down, "
            f"row by row. Neighbours share {layout.tile_overlap_mm:g} mm."
        )
    elif shape.document and _is_shrunk(shape, job):
        inches = shape.turned(placement.degrees).inches[0]
        size = "{:.0f}x{:.0f} mm".format(*(side * MM_PER_INCH for side in shape.inches))
        yield (
            f"{page.name}: at {size} it is larger than "
            f"the sheet, so it is shrunk to {placement.size[0] / job.dpi[0] / inches:.0%}. "
            "For its own size, use --tile or a larger --page."
        )
    elif layout.fit != "cover" and _is_cut(placement) and not may_lose_marks(shape, placement, job):
        cause = "does not lie within" if any(layout.offset_mm) else "is larger than"
        yield f"{page.name}: {cause} the printable area, and its edges are cut off."


def may_lose_marks(shape: Shape, placement: Placement, job: Job) -> bool:
    """Whether it is a document that reaches into the margins, where it is most likely blank."""
    if not shape.document or job.layout.fit == "cover" or placement.tiles != (1, 1):
        return False
    inches = (placement.size[0] / job.dpi[0], placement.size[1] / job.dpi[1])
    return placement.box != placement.whole and sheet_holds(Shape(inches), job)


def watching_margins(
    view: View, space: Space, placement: Placement, name: str, note: Callable[[str], object]
) -> View:
    """The same view, which gives a note if it has marks outside the printable area.

    The margins are examined as the rows are read, from the top down.
    """
    scales = (view.width / placement.size[0], view.height / placement.size[1])
    left, top, right, bottom = (round(n * scales[i % 2]) for i, n in enumerate(placement.visible))
    looked_to, found = 0, False

    def look(rows: Samples, first: int) -> None:
        nonlocal found
        above, below = rows[: max(top - first, 0)], rows[max(bottom - first, 0) :]
        parts = (above, below, rows[:, :left], rows[:, right:])
        if not found and any(_has_marks(part, space) for part in parts):
            found = True
            note(
                f"{name}: has marks outside the printable area, which are not printed. "
                "Use --fit contain to shrink the page, or smaller --margins if the printer allows."
            )

    def look_down_to(row: int) -> None:
        for start, stop in spans(looked_to, row, view.width):
            look(view.rows(start, stop), start)

    def read(box: Box) -> Samples:
        nonlocal looked_to
        look_down_to(box[1])
        rows = view.rows(box[1], box[3])
        look(rows, box[1])
        looked_to = max(looked_to, box[3])
        if box[3] >= bottom:
            look_down_to(view.height)
            looked_to = view.height
        return rows[:, box[0] : box[2]]

    return View(view.width, view.height, read)


def _is_cut(placement: Placement) -> bool:
    return any(a > b + 1 for a, b in zip(placement.size, box_size(placement.box), strict=True))


def _is_shrunk(shape: Shape, job: Job) -> bool:
    layout = job.layout
    return not (layout.fit or layout.width_mm or layout.height_mm or keeps_own_size(shape, job))


def _has_marks(pixels: Samples, space: Space) -> bool:
    if not pixels.size:
        return False
    full = np.iinfo(pixels.dtype).max
    ink = pixels.max() if space == "cmyk" else full - pixels.min()
    return bool(ink >= _FAINTEST_MARK * (full // 255))
