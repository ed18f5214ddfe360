"""What the user is told when a job must clip a page's colours to sRGB."""

from collections.abc import Iterator

import numpy as np

from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import srgb_to_xyz, xyz_to_lab, xyz_to_srgb
from rip.colorimetry.primaries import Primaries, codes_to_xyz
from rip.raster.sheet import Space
from rip.source.colour import plain_rgb
from rip.source.page import Canvas, DocumentPage
from rip.source.view import UPRIGHT, View

_SAMPLES_A_SIDE = 100
_THUMBNAIL_SIDE = 400
_FINE_DPI = (600, 600)  # On coarse dots, time would be spent on barcodes.
_VISIBLE_CHANGE = 1.0  # CIEDE2000.
_NOTICEABLE_SHARE = 0.005


def clipping_notes(
    name: str, view: View, space: Space, primaries: Primaries | None, limit: str
) -> Iterator[str]:
    """`view` has the page's true colours, and `limit` says why the job cannot use them."""
    if primaries is None:
        return
    across, down = (max(1, side // _SAMPLES_A_SIDE) for side in (view.width, view.height))
    rows = [view.rows(row, row + 1)[:, ::across] for row in range(down // 2, view.height, down)]
    pixels = np.concatenate(rows)
    codes = plain_rgb(pixels) if space == "cmyk" else pixels[..., :3]
    xyz = codes_to_xyz(codes / np.iinfo(codes.dtype).max, primaries)
    changes = delta_e(xyz_to_lab(xyz), xyz_to_lab(srgb_to_xyz(xyz_to_srgb(xyz))))
    share = float((changes > _VISIBLE_CHANGE).mean())
    if share > _NOTICEABLE_SHARE:
        yield f"{name}: {share:.0%} of it lies beyond sRGB and is clipped, because {limit}."


def document_notes(page: DocumentPage, limit: str) -> Iterator[str]:
    """Judged on a small drawing of the page in its true colours."""
    scale = _THUMBNAIL_SIDE / max(page.size_inches)
    width, height = (max(1, round(side * scale)) for side in page.size_inches)
    whole = (0, 0, width, height)
    canvas = Canvas(extent=(width, height), turn=UPRIGHT, window=whole, dpi=_FINE_DPI, wide=True)
    drawing = page.draw(canvas)
    view = View(width, height, drawing.read)
    return clipping_notes(page.name, view, drawing.space, drawing.primaries, limit)
