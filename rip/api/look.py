"""Quick pictures for a front end: one predicted sheet of a job, and a source as it is."""

from collections.abc import Callable
from typing import Unpack

import numpy as np
from PIL import Image

from rip.api.jobs import decide, resolve_job
from rip.api.printing import PrintOptions
from rip.api.sources import Sources, source_list
from rip.job.option import checked, refuse_unknown
from rip.job.source import SourceOptions
from rip.prediction.quick import Look, look_at
from rip.rendering.bitmaps import bitmaps
from rip.rendering.summary import job_notes
from rip.source.pages import Settled, Source

_THUMBNAIL_DPI = 100
_THUMBNAIL_PAGE = "9x9in"


def quick_look(
    source: Sources,
    *,
    sheet: int = 0,
    pixels: int = 750_000,
    check: Callable[[], None] = lambda: None,
    **options: Unpack[PrintOptions],
) -> Look:
    """One predicted side of a sheet, counted from 0, in about so many pixels.

    A `sheet` past the end gives the last. `check` is called between the steps of the work, and can
    end it by raising. A bad source among several is left out, and the notes say why.
    A network printer that has answered before is not asked again.
    """
    refuse_unknown(PrintOptions, options)
    sources: list[Source | Settled] = [*source_list(source)]
    job = decide(options, sources=sources, from_memory=True).job
    with bitmaps(sources, job, **checked(SourceOptions, options)) as batch:
        notes = [*batch.failures, *job_notes(batch.job), *batch.notes]
        sheet = min(sheet, len(batch.sides) - 1)
        return look_at(batch.sides, sheet, batch.job, pixels=pixels, notes=notes, check=check)


def thumbnail(source: Source, *, password: str | None = None) -> tuple[Image.Image, int]:
    """A source's first page, upright and in sRGB, and how many pages it has."""
    job = resolve_job(
        device="urf-rgb",
        paper="plain",
        unmeasured=True,
        tone="none",
        dpi=_THUMBNAIL_DPI,
        page=_THUMBNAIL_PAGE,
        margins=0,
        fit="contain",
        rotate=0,
        threads=1,
    )
    with bitmaps([source], job, password=password, allow_missing=True) as batch:
        bitmap = next(iter(batch))
        amounts = np.concatenate([band.copy() for band in bitmap.bands], axis=1)
        return Image.fromarray(~np.moveaxis(amounts, 0, 2)).crop(bitmap.box), len(batch.sides)
