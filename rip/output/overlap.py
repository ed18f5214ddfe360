"""Coding that runs beside the screening."""

import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from rip.base.arrays import Dots
from rip.job import Job
from rip.output.rows import Bytes
from rip.raster.sheet import Bitmap

Band = TypeVar("Band")
Coded = TypeVar("Coded")

_MOST_WORKERS = 4


def coded(
    bands: Iterable[Band], code: Callable[[Band], Coded], job: Job, *, stateful: bool = False
) -> Iterator[Coded]:
    """`map(code, bands)`, on other threads if the job has them: on one if `code` is stateful."""
    if job.threads == 1:
        yield from map(code, bands)
        return
    workers = 1 if stateful else min(job.threads, _MOST_WORKERS)
    waiting: deque[Future[Coded]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        for band in bands:
            waiting.append(pool.submit(code, band))
            if len(waiting) > 2 * workers:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def dot_compressor() -> "zlib._Compress":
    """Halftones hardly repeat, so a search for matches beyond runs would be time lost."""
    return zlib.compressobj(1, strategy=zlib.Z_RLE)


def deflated(page: Bitmap, rows_of: Callable[[Dots], Bytes], job: Job) -> Iterator[bytes]:
    """A page's rows as the parts of one zlib stream (RFC 1950)."""
    compressor = dot_compressor()

    def compress(band: Dots) -> bytes:
        return compressor.compress(rows_of(band).data)

    yield from filter(None, coded(page.bands, compress, job, stateful=True))
    yield compressor.flush()
