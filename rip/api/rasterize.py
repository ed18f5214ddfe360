"""`rip.rasterize`: sources to calibrated dots, as arrays."""

from collections.abc import Iterator, Mapping
from typing import Any, Unpack

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from rip.api.jobs import decide
from rip.api.keywords import spelled_out
from rip.api.render import RenderOptions
from rip.api.sources import Sources, source_list
from rip.job import Job
from rip.job.option import checked, refuse_unknown
from rip.job.source import SourceOptions
from rip.raster.sheet import Bitmap
from rip.rendering.bitmaps import bitmaps
from rip.rendering.result import BatchError
from rip.rendering.summary import job_notes
from rip.source.pages import Settled, Source


class Rasterized(Struct, frozen=True, kw_only=True):
    """One page of `rip.rasterize`."""

    dots: NDArray[np.uint8]
    """(rows, columns, inks) of drop sizes, where 0 is no ink. With the screen none they are
    amounts from 0 to 255."""
    inks: tuple[str, ...]
    """The inks' names, in the order of the last axis."""
    dpi: tuple[int, int]
    """Across and down."""
    notes: tuple[str, ...]
    """What the user should know of the job so far, a line each."""


@spelled_out
def rasterize(source: Sources, **options: Unpack[RenderOptions]) -> Iterator[Rasterized]:
    """Give the dots that `rip.render` would write, a page at a time.

    Each page is made when it is asked for, and comes once however many copies there are. Bad input
    raises RipError. If only some of several sources are bad, that comes after the pages of the
    rest, and the error's `failures` has a line for each bad one.

    Parameters
    ----------
    source
        Whatever `rip.render` takes.
    """
    refuse_unknown(RenderOptions, options)
    sources: list[Source | Settled] = [*source_list(source)]
    return _pages(sources, decide(options, sources=sources).job, checked(SourceOptions, options))


def _pages(
    sources: list[Source | Settled], job: Job, reading: Mapping[str, Any]
) -> Iterator[Rasterized]:
    with bitmaps(sources, job, **reading) as batch:
        inks, notes = batch.job.device.ink_names, job_notes(batch.job)
        for bitmap in batch:
            dots = _whole(bitmap, len(inks))
            yield Rasterized(dots=dots, inks=inks, dpi=job.dpi, notes=(*notes, *batch.notes))
    if batch.failures:
        raise BatchError(batch.failures)


def _whole(bitmap: Bitmap, inks: int) -> NDArray[np.uint8]:
    dots, top = np.empty((bitmap.height, bitmap.width, inks), np.uint8), 0
    for band in bitmap.bands:
        dots[top : top + band.shape[1]] = np.moveaxis(band, 0, 2)
        top += band.shape[1]
    return dots
