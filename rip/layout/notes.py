"""What the user is told about a page's size, and about what the sheet cuts off."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rip.job import Job
from rip.layout.bilevel import is_two_valued
from rip.layout.placement import SAME_SIZE_MM, Placement, Shape, box_size, dots, is_fitted
from rip.raster.sheet import Box, Space
from rip.source.colour import decode
from rip.source.page import ImagePage, Page, refusing_damage
from rip.source.view import Samples, View, spans

_LEAST_PPI = 100
_LARGEST_SWATCH = 16  # Pixels.
SHRUNK_BELOW = 0.995
FAINTEST_MARK = 16  # Of 255. The paper of a scanned page is seldom pure white.


def layout_notes(page: Page, shape: Shape, placement: Placement, job: Job) -> Iterator[str]:
    layout, scale = job.layout, printed_scale(shape, placement, job)
    if isinstance(page, ImagePage) and layout.fit == "actual" and not (page.dpi or is_fitted(job)):
        yield (
            f"{page.name}: states no resolution, so it is taken to be {min(job.dpi)} dpi. "
            "Give --width or --height for another size."
        )
    if isinstance(page, ImagePage) and (ppi := _coarse_ppi(page, shape, scale, job)):
        yield (
            f"{page.name}: prints at only {ppi} pixels to the inch, so it will look soft. "
            "Print it smaller, or use a larger original."
        )
    if placement.tiles != (1, 1):
        across, down = placement.tiles
        yield (
            f"{page.name}: is printed on {across * down} sheets, {across} across and {down} down, "
            f"row by row. Neighbours share {layout.tile_overlap_mm:g} mm."
        )
    elif shape.document and not layout.sets_size and scale < SHRUNK_BELOW:
        if not layout.arrangement.kind:  # To share a sheet, pages are expected to shrink.
            yield _shrunk_note(page.name, shape, scale, placement)
    elif layout.fit != "cover" and _is_cut(shape, placement, job):
        cause = "does not lie within" if any(layout.offset_mm) else "is larger than"
        room = "its place on the sheet" if layout.arrangement.kind else "the printable area"
        yield f"{page.name}: {cause} {room}, and its edges are cut off."


def printed_scale(shape: Shape, placement: Placement, job: Job) -> float:
    """The printed size over the source's own."""
    across = (placement.extent or placement.size)[0] / job.dpi[0]
    return across / shape.turned(placement.degrees).inches[0]


def may_lose_marks(shape: Shape, placement: Placement, job: Job) -> bool:
    """Whether it is a document that reaches into the margins, where it is most likely blank."""
    if not shape.document or job.layout.fit == "cover" or placement.tiles != (1, 1):
        return False
    if placement.area_size or placement.box == placement.whole:
        return False
    sheet = (placement.sheet[0], math.inf) if job.layout.roll_mm else placement.sheet
    sides = zip(placement.size, sheet, job.dpi, strict=True)
    return all(side <= most + dots(SAME_SIZE_MM, dpi) for side, most, dpi in sides)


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


def _coarse_ppi(page: ImagePage, shape: Shape, scale: float, job: Job) -> int | None:
    """Line art is enlarged with sharp edges, and a swatch or a ramp has no detail to lose."""
    if page.one_bit or not shape.pixels or min(shape.pixels) <= _LARGEST_SWATCH:
        return None
    ppi = round(min(n / side for n, side in zip(shape.pixels, shape.inches, strict=True)) / scale)
    if ppi >= min(_LEAST_PPI, *job.dpi):
        return None
    with refusing_damage(page.name):
        is_line_art = not page.lossy and is_two_valued(decode(page, "colour").view)
    return None if is_line_art else max(ppi, 1)


def _shrunk_note(name: str, shape: Shape, scale: float, placement: Placement) -> str:
    what = "the part that is printed" if placement.area_size else "at {:.0f}x{:.0f} mm it"
    return (
        f"{name}: {what.format(*shape.mm)} is larger than the sheet, so it is shrunk to "
        f"{scale:.0%}. For its own size, use --tile or a larger --page."
    )


def _is_cut(shape: Shape, placement: Placement, job: Job) -> bool:
    """An area that was found has a little blank paper around it, which is no loss."""
    if may_lose_marks(shape, placement, job):
        return False
    slack_mm = SAME_SIZE_MM if placement.area_size else 0
    wanted = placement.area_size or placement.size
    sides = zip(wanted, box_size(placement.box), job.dpi, strict=True)
    return any(side > printed + dots(slack_mm, dpi) + 1 for side, printed, dpi in sides)


def _has_marks(pixels: Samples, space: Space) -> bool:
    if not pixels.size:
        return False
    full = np.iinfo(pixels.dtype).max
    ink = pixels.max() if space == "cmyk" else full - pixels.min()
    return bool(ink >= FAINTEST_MARK * (full // 255))
