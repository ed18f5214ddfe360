"""Finished bitmaps as dots, for `--dots`."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from rip.base.arrays import Dots
from rip.base.errors import RipError
from rip.grain.wiener import sample_spans
from rip.job import Job
from rip.raster.sheet import Bitmap, Box
from rip.source.colour import decode
from rip.source.origin import Origin
from rip.source.page import CHANNELS, ImagePage, Page, page_name, refusing_damage
from rip.source.pages import Settled, numbered_pages
from rip.source.pictures import netpbm
from rip.source.ranges import chosen_pages
from rip.source.view import Samples, View, array_reader

_IMAGE_TUPLES = ("BLACKANDWHITE", "GRAYSCALE", "RGB")  # In these, Netpbm's 0 is black.
_LEVEL_TOLERANCE = 0.1  # Of the step between drop sizes.
_BAND_ROWS = 128
_PIECE_DOTS = 512


def finished_dots(
    source: Settled, job: Job, pages: str | None, note: Callable[[str], None]
) -> Iterator[tuple[Bitmap, Dots]]:
    """Each page, to be read in bands, and a mosaic of pieces of it for the graininess.

    A PAM of inks, or an array of small whole numbers, holds drop sizes. In any other file black
    is the largest drop, or each channel of CMYK is an ink.
    """
    most = max(ink.drop_sizes for ink in job.device.inks)
    if isinstance(source, np.ndarray) and _holds_drops(source, most):
        view = View(source.shape[1], len(source), array_reader(np.atleast_3d(source)))
        yield _page("array", view, job)
    elif isinstance(source, Origin) and (headers := _ink_headers(source)):
        for index in chosen_pages(pages, len(headers), source.name):
            header = headers[index]
            view = View(header.width, header.height, partial(_pam_drops, source, header))
            yield _page(page_name(source.name, index, len(headers)), view, job)
    else:
        for _, page in numbered_pages(source, pages):
            yield _page(page.name, _image_drops(page, job, note), job)


def _page(name: str, drops: View, job: Job) -> tuple[Bitmap, Dots]:
    width, height = drops.width, drops.height

    def dots(box: Box) -> Dots:
        with refusing_damage(name):
            return _checked(name, np.moveaxis(drops.read(box), 2, 0), job)

    down, across = _pieces(height), _pieces(width)
    pieces = [[dots((x.start, y.start, x.stop, y.stop)).copy() for x in across] for y in down]
    tops = range(0, height, _BAND_ROWS)
    bands = (dots((0, top, width, min(top + _BAND_ROWS, height))) for top in tops)
    return Bitmap(width, height, (0, 0, width, height), bands, name), np.block(pieces)


def _pieces(size: int) -> list[slice]:
    """Spans that cover a short side. Of a long one, two are enough to measure a tint's noise."""
    spans = sample_spans(size, _PIECE_DOTS)
    return spans if size <= len(spans) * _PIECE_DOTS else spans[1:-1]


def _pam_drops(origin: Origin, header: netpbm.Header, box: Box) -> Samples:
    left, top, right, bottom = box
    rows = header._replace(start=header.start + top * header.row_bytes, height=bottom - top)
    return netpbm.read_samples(origin, rows)[:, left:right]


def _holds_drops(array: Samples, most: int) -> bool:
    if array.dtype.kind not in "biu" or array.ndim not in (2, 3) or not array.size:
        return False
    return bool(array.min() >= 0 and array.max() <= most)


def _ink_headers(origin: Origin) -> list[netpbm.Header]:
    if origin.read(2) != b"P7":
        return []
    with refusing_damage(origin.name):
        headers = netpbm.read_headers(origin)
    if headers[0].maximum > 15 or headers[0].tuple_type.startswith(_IMAGE_TUPLES):
        return []
    return headers


def _image_drops(page: Page, job: Job, note: Callable[[str], None]) -> View:
    if not isinstance(page, ImagePage):
        raise RipError(f"{page.name}: is a PDF, and --dots needs a bitmap. Leave out --dots.")
    if page.dpi and min(page.dpi) > 100 and not np.allclose(page.dpi, job.dpi, rtol=0.01):
        note(
            f"{page.name}: is marked {page.dpi[0]:.0f}x{page.dpi[1]:.0f} dpi, but is taken at the "
            f"job's {job.dpi[0]}x{job.dpi[1]}. Give --dpi to change that."
        )
    decoded = decode(page, "inks")
    sizes = max(ink.drop_sizes for ink in job.device.inks)

    def drops(band: Samples) -> Samples:
        top = np.iinfo(band.dtype).max
        levels = np.linspace(0, sizes, top + 1)[:: 1 if decoded.space == "cmyk" else -1]
        table = np.where(np.abs(levels - levels.round()) <= _LEVEL_TOLERANCE, levels.round(), 255)
        values: Dots = table.astype(np.uint8).take(band[..., : CHANNELS[decoded.space]])
        if values.max() == 255 or (decoded.space == "rgb" and (values != values[..., :1]).any()):
            raise RipError(
                f"{page.name}: has greys or colours, so it is no finished bitmap. "
                "Leave out --dots, or give a PBM, PAM or 1-bit file."
            )
        return values if decoded.space == "cmyk" else values[..., :1]

    return decoded.view.turned(page.orientation).mapped(drops)


def _checked(name: str, drops: Samples, job: Job) -> Dots:
    drops, device = np.ascontiguousarray(drops), job.device
    if len(drops) != len(device.inks):
        raise RipError(
            f"{name}: holds {len(drops)} ink{'s' * (len(drops) > 1)}, and {device.name} has "
            f"{len(device.inks)}. Name the device that it was made for with -d."
        )
    for plane, ink in zip(drops, device.inks, strict=True):
        if plane.max() > ink.drop_sizes:
            raise RipError(
                f"{name}: has drops of size {plane.max()}, and ink {ink.name} of {device.name} "
                f"has {ink.drop_sizes}. Name the device that it was made for with -d."
            )
    return drops.astype(np.uint8, copy=False)
