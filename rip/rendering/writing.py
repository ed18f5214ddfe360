"""Writing a batch: all of it to one output, or each input to its own file in a folder."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

from rip.base import naming
from rip.base.files import PathLike, refuse_overwrite
from rip.job import Job
from rip.output.delivery import Delivery
from rip.output.destination import Output, check_delivery, check_destination, write_pages
from rip.output.formats import choose_format
from rip.raster.sheet import Bitmap
from rip.rendering.bitmaps import Batch
from rip.source.pages import Source

Watch: TypeAlias = Callable[[Bitmap], Bitmap]
Write: TypeAlias = Callable[[Batch, Watch], tuple[Path, ...]]

_EXTENSIONS = {"plates": ".tif", "driver": ".prn"}  # For the formats that have none of their own.


def writer(
    output: Output, sources: Sequence[Source], job: Job, delivery: Delivery, inputs: list[PathLike]
) -> Write:
    """Checks the destination now, and returns what writes a batch to it."""
    if not (isinstance(output, str | os.PathLike) and naming.is_folder(output)):
        check_destination(output, job, delivery, inputs=inputs)
        return partial(_write_together, output, delivery, inputs)
    chosen = choose_format(delivery.format, "", job.device)
    check_delivery(chosen, job, delivery)
    extension = _EXTENSIONS.get(chosen.name) or chosen.extensions[0]
    paths = naming.paths_in(Path(output), map(_stem, sources), extension)
    for path in paths:
        refuse_overwrite(path, inputs if os.path.lexists(path) else ())
    return partial(_write_apart, paths, delivery, inputs)


def _stem(source: Source) -> str:
    return Path(source).stem if isinstance(source, str | os.PathLike) and source != "-" else "page"


def _write_together(
    output: Output, delivery: Delivery, inputs: list[PathLike], batch: Batch, watch: Watch
) -> tuple[Path, ...]:
    def divert(paths: list[Path]) -> list[Path]:
        return naming.partial_names(paths) if batch.failures else paths

    pages = map(watch, batch)
    written = write_pages(pages, output, batch.job, delivery, inputs=inputs, divert=divert)
    batch.lines += written.notes
    return written.paths


def _write_apart(
    paths: list[Path], delivery: Delivery, inputs: list[PathLike], batch: Batch, watch: Watch
) -> tuple[Path, ...]:
    naming.make_folder(paths[0].parent)
    missing = Counter(task.input for task in batch.sides)
    written: list[Path] = []
    taken: set[str] = set()

    def counted(number: int, bitmap: Bitmap) -> Bitmap:
        missing[number] -= 1
        return watch(bitmap)

    def divert(number: int, names: list[Path]) -> list[Path]:
        # Page 1 of a.tif and the only page of a-1.tif would both be a-1.png.
        names = naming.unique_names(names, taken)
        return naming.partial_names(names) if missing[number] else names

    for number, made in groupby(batch.with_sides(), lambda pair: pair[0].input):
        pages = (counted(side.input, bitmap) for side, bitmap in made)
        own, other = paths[number], partial(divert, number)
        files = write_pages(
            pages, own, batch.job, delivery, inputs=inputs, divert=other, named=False
        )
        written += files.paths
        batch.lines += files.notes
    return tuple(written)
