"""Pages that are rendered ahead of their turn, kept, and collected in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future
from typing import IO, NamedTuple, TypeVar

from msgspec.structs import replace

from rip.job import Job
from rip.layout.placement import Placement
from rip.output.spool import Kept, keep
from rip.raster.sheet import Bitmap
from rip.rendering.page import Advance, page_bitmap
from rip.source.page import Page

Item = TypeVar("Item")
Result = TypeVar("Result")


class Held(NamedTuple):
    """A small page, with its bands in memory."""

    page: Bitmap

    def bitmap(self) -> Bitmap:
        return self.page


class Finished(NamedTuple):
    kept: Kept | Held
    notes: list[str]

    def close(self) -> None:
        if isinstance(self.kept, Kept):
            self.kept.file.close()


def finish(
    page: Page, placement: Placement, job: Job, file: IO[bytes] | None, advance: Advance
) -> Finished:
    """The page's dots are packed into `file`, if there is one."""
    notes: list[str] = []
    bitmap = page_bitmap(page, placement, job, notes, advance)
    if file is None:
        return Finished(Held(replace(bitmap, bands=[band.copy() for band in bitmap.bands])), notes)
    return Finished(keep(bitmap, job, file), notes)


def in_order(
    items: Iterable[Item],
    start: Callable[[Item], Future[Result]],
    share: Callable[[Item], float],
) -> Generator[tuple[Item, Future[Result]]]:
    """Each item with its future. Those under way have shares that sum to at most 1, or are
    just one item. What has not been handed over is cancelled when the generator closes."""
    waiting: deque[tuple[Item, Future[Result]]] = deque()
    try:
        for item in items:
            while waiting and share(item) + sum(share(other) for other, _ in waiting) > 1 + 1e-9:
                yield waiting[0]
                waiting.popleft()
            waiting.append((item, start(item)))
        while waiting:
            yield waiting[0]
            waiting.popleft()
    finally:
        for _, future in waiting:
            future.cancel()
