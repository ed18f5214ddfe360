"""Placing rows that arrive once, from top to bottom, as a print system sends them."""

from collections.abc import Callable

from rip.base.arrays import Pixels
from rip.base.errors import RipError
from rip.job import Job
from rip.layout.placement import Placement, Size, checked_size, dots, overlap, sheet_size
from rip.layout.sheets import Planes, placed_sheet
from rip.layout.source_inks import cmyk_use
from rip.raster.sheet import Box, Sheet, Space
from rip.source.colour import plain_rgb
from rip.source.page import Pair
from rip.source.view import MIRROR, View, spans


def streamed_sheet(
    next_rows: Callable[[int], Pixels],
    job: Job,
    *,
    size: Size,
    dpi: Pair,
    space: Space,
    corner_mm: Pair,
    name: str = "",
    document: bool = False,
) -> Sheet:
    """A picture of `size` pixels at `dpi`, its top left corner `corner_mm` from the sheet's.

    `next_rows(count)` gives that many more rows. What lies off the sheet is cut off, and rows
    below the sheet are never asked for.
    """
    sheet = sheet_size(job)
    width, height = (max(1, round(n * job.dpi[i] / dpi[i])) for i, n in enumerate(size))
    checked_size((width, height), job, name)
    left, top = map(dots, corner_mm, job.dpi)
    if job.layout.mirror:
        left = sheet[0] - left - width
    whole = (left, top, left + width, top + height)
    box = overlap(whole, (0, 0, *sheet))
    if box[0] >= box[2] or box[1] >= box[3]:
        raise RipError(f"{name}: lies off the sheet. Check the page size.")
    position = 0

    def read(wanted: Box) -> Pixels:
        nonlocal position
        for start, stop in spans(position, wanted[1], size[0]):
            next_rows(stop - start)
        position = wanted[3]
        return next_rows(wanted[3] - wanted[1])[:, wanted[0] : wanted[2]]

    view = View(*size, read)
    if space == "cmyk" and cmyk_use(job) in ("colour", "plain colour"):
        view, space = view.mapped(plain_rgb), "rgb"
    if job.layout.mirror:
        view = view.turned(MIRROR)
    return placed_sheet(
        Planes(view, space, document=document), Placement(sheet, 0, whole, box), job, name
    )
