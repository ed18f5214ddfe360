"""A quick look at one sheet of a job, for a front end's preview."""

from collections.abc import Callable
from typing import Unpack

from rip.api.jobs import decide
from rip.api.predict import PredictOptions
from rip.base.errors import RipError
from rip.job.option import checked, refuse_unknown
from rip.job.source import SourceOptions
from rip.prediction.quick import Look, look_at
from rip.rendering.bitmaps import bitmaps
from rip.rendering.summary import job_notes
from rip.source.pages import Settled, Source


def quick_look(
    source: Source | Settled | list[Source | Settled] | tuple[Source | Settled, ...],
    *,
    sheet: int = 0,
    pixels: int = 750_000,
    check: Callable[[], None] = lambda: None,
    **options: Unpack[PredictOptions],
) -> Look:
    """One predicted side of a sheet, counted from 0, in about so many pixels.

    `check` is called between the steps of the work, and can end it by raising. A bad source among
    several is left out, and the notes say why.
    """
    refuse_unknown(PredictOptions, options)
    sources = list(source) if isinstance(source, list | tuple) else [source]
    job = decide(options, sources=sources).job
    with bitmaps(sources, job, **checked(SourceOptions, options)) as batch:
        job, count = batch.job, len(batch.sides)
        if not 0 <= sheet < count:
            raise RipError(f"There is no sheet {sheet + 1}: the job has {count}.")
        notes = [*batch.failures, *job_notes(job), *batch.notes]
        return look_at(
            batch.sides[sheet], job, pixels=pixels, pages=count, notes=notes, check=check
        )
