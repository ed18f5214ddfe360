"""Coding that runs beside the screening."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from rip.job import Job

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
