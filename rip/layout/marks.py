"""Crop marks and captions, as small pictures of line art."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from rip.base.errors import printable
from rip.job import MM_PER_INCH, Job
from rip.layout.packing import holds
from rip.layout.placement import Placement, Size, box_size, dots
from rip.layout.side import Mark
from rip.raster.sheet import Box
from rip.source.page import ImagePage
from rip.source.view import Reader, array_reader

MARKS_MM = 4.0
"""How far a crop mark reaches from its corner."""
CAPTION_MM = 5.0
"""The height of a caption's line."""

_CLEAR_MM = 1.0  # Between a mark and the picture, so that a cut which is a little off misses it.
_LINE_MM = 0.15
_TYPE_MM = 2.8
_DARK_STOCK = 0.18  # The reflectance of a middle grey.


def crop_marks(
    trims: Sequence[Box], taken: Sequence[Box], room: Box, sheet: Size, job: Job
) -> list[Mark]:
    """Two marks at each corner of each trim, but none that would touch what is `taken`."""
    lines = {line for trim in trims for line in _lines(trim, job) if holds(room, line)}
    across, down = (max(dots(_CLEAR_MM / 2, dpi), 1) for dpi in job.dpi)
    boxes = np.reshape(taken, (-1, 4)) + np.array([-across, -down, across, down])
    solid = _line_art("a crop mark", (1, 1), lambda: np.ones((1, 1), bool), job)
    return [
        Mark(solid, Placement(sheet, 0, line, line))
        for line in sorted(lines)
        if not ((boxes[:, :2] < line[2:]) & (boxes[:, 2:] > line[:2])).all(axis=1).any()
    ]


def _lines(trim: Box, job: Job) -> Iterator[Box]:
    left, top, right, bottom = trim
    (near_x, near_y), (far_x, far_y), (thick_x, thick_y) = (
        [max(dots(mm, dpi), 1) for dpi in job.dpi] for mm in (_CLEAR_MM, MARKS_MM, _LINE_MM)
    )
    for x in (left - thick_x // 2, right - thick_x // 2):
        yield x, top - far_y, x + thick_x, top - near_y
        yield x, bottom + near_y, x + thick_x, bottom + far_y
    for y in (top - thick_y // 2, bottom - thick_y // 2):
        yield left - far_x, y, left - near_x, y + thick_y
        yield right + near_x, y, right + far_x, y + thick_y


def caption(name: str, box: Box, degrees: int, sheet: Size, job: Job) -> Mark:
    """A page's name without its folder, in a box on the sheet. It is drawn when it is printed."""
    dpi = max(job.dpi)
    size = [max(round(n * dpi / own), 1) for n, own in zip(box_size(box), job.dpi, strict=True)]
    width, height = size[::-1] if degrees % 180 else size
    text = printable(Path(name).name)
    letters = partial(_lettering, text, (width, height), _TYPE_MM * dpi / MM_PER_INCH)
    page = _line_art(f"the caption of {name}", (width, height), letters, job)
    return Mark(page, Placement(sheet, degrees, box, box))


def _line_art(
    name: str, size: Size, marked: Callable[[], NDArray[np.bool_]], job: Job
) -> ImagePage:
    """Black, or white on dark stock. With an opaque ink, its ground must be transparent."""
    opaque = any(ink.hiding for ink in job.device.inks)
    white = opaque and job.paper.reflectance < _DARK_STOCK

    def decode() -> Reader:
        mask = marked()
        channels = [np.full_like(mask, white), mask] if opaque else [~mask]
        return array_reader(np.dstack(channels) * np.uint8(255))

    return ImagePage(
        name=name,
        width=size[0],
        height=size[1],
        model="grey",
        decode=decode,
        pixel_bytes=1 + opaque,
        alpha="straight" if opaque else None,
        one_bit=True,
    )


def _lettering(text: str, size: Size, type_size: float) -> NDArray[np.bool_]:
    """A name that is too long loses its middle, as names tend to differ at their ends."""
    font, shown, kept = _font(type_size), text, len(text)
    while font.getlength(shown) > size[0] and kept > 2:
        kept -= 1
        shown = f"{text[: kept // 2]}\N{HORIZONTAL ELLIPSIS}{text[-((kept + 1) // 2) :]}"
    image = Image.new("1", size)
    ImageDraw.Draw(image).text((size[0] / 2, size[1] / 2), shown, 1, font, anchor="mm")
    return np.asarray(image.convert("L")) > 0


def _font(size: float) -> ImageFont.FreeTypeFont:
    """Pillow's own font has no accented letters, and that of Matplotlib has most alphabets."""
    import matplotlib

    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), size)
