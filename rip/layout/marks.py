"""Crop marks and captions, as small pictures of line art."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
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
_LINE = ImagePage(
    name="a crop mark",
    width=1,
    height=1,
    model="grey",
    decode=lambda: array_reader(np.zeros((1, 1, 1), np.uint8)),
    pixel_bytes=1,
    one_bit=True,
)


def crop_marks(
    trims: Sequence[Box], taken: Sequence[Box], room: Box, sheet: Size, job: Job
) -> list[Mark]:
    """Two marks at each corner of each trim, but none that would touch what is `taken`."""
    lines = {line for trim in trims for line in _lines(trim, job) if holds(room, line)}
    across, down = (max(dots(_CLEAR_MM / 2, dpi), 1) for dpi in job.dpi)
    boxes = np.reshape(taken, (-1, 4)) + np.array([-across, -down, across, down])
    return [
        Mark(_LINE, Placement(sheet, 0, line, line))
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
    page = ImagePage(
        name=f"the caption of {name}",
        width=width,
        height=height,
        model="grey",
        decode=partial(_lettering, text, (width, height), _TYPE_MM * dpi / MM_PER_INCH),
        pixel_bytes=1,
        one_bit=True,
    )
    return Mark(page, Placement(sheet, degrees, box, box))


def _lettering(text: str, size: Size, type_size: float) -> Reader:
    """A name that is too long loses its middle, as names tend to differ at their ends."""
    font, shown, kept = _font(type_size), text, len(text)
    while font.getlength(shown) > size[0] and kept > 2:
        kept -= 1
        shown = f"{text[: kept // 2]}\N{HORIZONTAL ELLIPSIS}{text[-((kept + 1) // 2) :]}"
    image = Image.new("1", size, 1)
    ImageDraw.Draw(image).text((size[0] / 2, size[1] / 2), shown, 0, font, anchor="mm")
    return array_reader(np.asarray(image.convert("L"))[..., None])


def _font(size: float) -> ImageFont.FreeTypeFont:
    """Pillow's own font has no accented letters, and that of Matplotlib has most alphabets."""
    import matplotlib

    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf"), size)
