"""Barcodes and text, kept crisp on a thermal head while a photograph beside them is screened.

A head's dots are so coarse that a screened grey edge makes a bar ragged, and screened grey type
is hard to read. So a narrow mark on bare paper is printed solid, out to where it has half its own
darkness. A wide area of tone, and whatever is joined to it, is left for the screen.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import Coverage, Pixels
from rip.job import MM_PER_INCH, Job
from rip.layout.enlarge import enlarged_bands
from rip.layout.sheets import as_grey
from rip.raster.sheet import Picture, Sheet

# Darkness runs from 0 for white to 255 for black.
_WHITE, _PAPER, _FAINTEST_MARK, _DARK_MARK, _BLACK = 6, 32, 64, 110, 250
_TEXTURE, _EDGE = 24, 48  # The least range of darkness that counts as each.
# Distances from a dot, in mm.
_EDGE_REACH = 0.5
_NARROW, _NARROW_IF_DARK = 1.25, 2.5  # From the middle of the widest mark to the paper beside it.
_JOINED = 6.0
_BLOCK_ROWS = 2048

Darkness = NDArray[np.uint8]


def with_crisp_marks(sheet: Sheet, job: Job) -> Sheet:
    """On a thermal head with one colour, the sheet with a grey picture at the dots' resolution."""
    picture, device = sheet.picture, job.device
    if device.technology != "thermal" or len(device.inks) > 1 or job.tone.mode == "none":
        return sheet
    if picture.bilevel or picture.spots or picture.alpha or picture.space == "cmyk":
        return sheet
    left, top, right, bottom = sheet.box
    size = (right - left, bottom - top)
    blocks = _crisp_blocks(_grey_blocks(picture, size), max(job.dpi) / MM_PER_INCH)
    crisp = Picture(*size, "grey", _rows_of(blocks), document=picture.document)
    return replace(sheet, picture=crisp)


def _grey_blocks(picture: Picture, size: tuple[int, int]) -> Iterator[NDArray[Any]]:
    def grey(top: int, bottom: int) -> NDArray[Any]:
        pixels = picture.rows(top, bottom)
        return (as_grey(pixels, picture.primaries) if picture.space == "rgb" else pixels)[..., 0]

    def deep(top: int, bottom: int) -> Coverage:
        codes = grey(top, bottom)
        return (codes if codes.itemsize == 2 else codes * np.uint16(257))[None]

    if picture.window is None and (picture.width, picture.height) == size:
        tops = range(0, size[1], _BLOCK_ROWS)
        return (grey(top, min(top + _BLOCK_ROWS, size[1])) for top in tops)
    return (band[0] for band in enlarged_bands(picture, deep, size, _BLOCK_ROWS))


def _crisp_blocks(blocks: Iterator[NDArray[Any]], dots_per_mm: float) -> Iterator[NDArray[Any]]:
    """Each block is judged with enough rows of its neighbours that no join shows."""
    margin = round((_NARROW_IF_DARK + _JOINED + 1) * dots_per_mm)
    block = next(blocks)
    above = block[:0]
    while len(block):
        following = next(blocks, block[:0])
        if block.itemsize == 1 and (block + np.uint8(1)).max() <= 1:  # It is black and white.
            yield block
        else:
            codes = np.concatenate([above, block, following[:margin]])
            _sharpen(codes, dots_per_mm)
            yield codes[len(above) : len(above) + len(block)]
        above, block = block[-margin:], following


def _rows_of(blocks: Iterator[NDArray[Any]]) -> Callable[[int, int], Pixels]:
    held: list[NDArray[Any]] = []

    def rows(top: int, bottom: int) -> Pixels:
        while sum(map(len, held)) < bottom - top:
            held.append(next(blocks))
        joined = held[0] if len(held) == 1 else np.concatenate(held)
        held[:] = [joined[bottom - top :]] if len(joined) > bottom - top else []
        return joined[: bottom - top, :, None]

    return rows


def _sharpen(codes: NDArray[Any], dots_per_mm: float) -> None:
    """Makes the marks black, and the paper around them white (after Bernsen's threshold)."""
    darkness = ~(codes >> 8 * (codes.itemsize - 1)).astype(np.uint8)
    reach = round(_EDGE_REACH * dots_per_mm)
    peak, floor = _most(darkness, reach), ~_most(~darkness, reach)
    span = peak - floor
    marks = (peak >= _FAINTEST_MARK) & ~_tones(darkness, span, dots_per_mm)
    ink = np.where(span >= _EDGE, darkness - floor > span >> 1, darkness >= _FAINTEST_MARK)
    np.copyto(codes, ~ink * codes.dtype.type(np.iinfo(codes.dtype).max), where=marks)


def _tones(darkness: Darkness, span: Darkness, dots_per_mm: float) -> NDArray[np.bool_]:
    """The photographs and tints. They grow from dots that are far from paper, and not black."""
    paper = darkness <= _PAPER
    found: NDArray[np.bool_] = ~_most(paper, round(_NARROW * dots_per_mm)) & (
        _most(darkness, 1) < _BLACK
    )
    if found.any():
        wide_bar = _most(paper, round(_NARROW_IF_DARK * dots_per_mm)) & (span < _TEXTURE)
        found &= ~(wide_bar & (darkness >= _DARK_MARK))
    if found.any():
        inked = darkness > _WHITE
        for _ in range(round(_JOINED * dots_per_mm)):
            found = _most(found, 1) & inked
    return found


def _most(values: NDArray[Any], reach: int) -> NDArray[Any]:
    """The largest value within `reach` dots of each, across and down.

    >>> _most(np.array([[0, 0, 0, 0, 7, 0, 0, 0, 2]]), 2).tolist()
    [[0, 0, 7, 7, 7, 7, 7, 2, 2]]
    """
    result = values.copy()
    for lines in (result, result.T):
        done = 0
        while done < reach:
            step = min(done + 1, reach - done)
            before = lines.copy(order="K")
            np.maximum(lines[step:], before[:-step], out=lines[step:])
            np.maximum(lines[:-step], before[step:], out=lines[:-step])
            done += step
    return result
