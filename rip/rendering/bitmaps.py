"""A job's pages as bitmaps, in order, from any number of sources."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job import Job, Tone
from rip.layout.placement import Size
from rip.layout.sheets import page_sheet
from rip.raster.sheet import Bitmap, Sheet
from rip.rendering.page import page_bitmap
from rip.rendering.plan import Plan, Task, plan_job
from rip.rendering.progress import Progress, ShowProgress
from rip.rendering.result import BatchError
from rip.screen.settings import settled_screen
from rip.source.pages import Settled, Source
from rip.source.ranges import merged_notes

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Batch:
    """Iterates once over the bitmaps. Read each one's bands before asking for the next.

    Among several inputs, a page that fails is left out whole, and listed in `failures`.
    """

    def __init__(
        self, plan: Plan, job: Job, inputs: int, executor: "Executor | None", progress: ShowProgress
    ) -> None:
        self.job = job
        self.tasks = plan.tasks
        self.failures = plan.failures
        self.lines: list[str] = []
        """The notes as they are made, page by page."""
        self.sizes: list[Size] = []
        """Of the pages made so far."""
        self._several = inputs > 1
        rows = sum(task.size[1] for task in self.tasks)
        self._progress = Progress(rows, len(self.tasks), wanted=progress)
        self._pages = self._made(executor)

    def __iter__(self) -> Iterator[Bitmap]:
        return (bitmap for _, bitmap in self._pages)

    @property
    def notes(self) -> list[str]:
        return merged_notes(self.lines)

    def with_tasks(self) -> Iterator[tuple[Task, Bitmap]]:
        return self._pages

    def close(self) -> None:
        self._pages.close()
        self._progress.close()

    def _made(self, executor: "Executor | None") -> Generator[tuple[Task, Bitmap]]:
        side_by_side = len(self.tasks) > 1 and self.job.threads > 1
        if executor or self._several or side_by_side:
            made = self._finished_first(executor)
        else:
            made = ((task, self._streamed(task)) for task in self.tasks)
        with closing(made):
            for task, bitmap in made:
                self.sizes.append(task.size)
                yield task, replace(bitmap, degrees=task.placement.degrees)
                self._progress.next_page()
        if not self.sizes:
            raise BatchError(self.failures)

    def _streamed(self, task: Task) -> Bitmap:
        return page_bitmap(task.page, task.placement, self.job, self.lines, self._progress.advance)

    def _finished_first(self, executor: "Executor | None") -> Generator[tuple[Task, Bitmap]]:
        if executor:
            from rip.rendering.remote import finished_elsewhere

            results = finished_elsewhere(self.tasks, self.job, executor, self._progress.advance)
        else:
            from rip.rendering.local import finished_here

            results = finished_here(self.tasks, self.job, self._progress.advance)
        with closing(results):
            for task, result in results:
                if not isinstance(result, RipError):
                    self.lines += result.notes
                    yield task, result.kept.bitmap()
                elif self._several:
                    self.failures.append(str(result))
                else:
                    raise result


@contextmanager
def bitmaps(
    sources: Sequence[Source | Settled],
    job: Job,
    *,
    pages: str | None = None,
    password: str | None = None,
    page_box: str | None = None,
    auto_levels: bool = False,
    executor: "Executor | None" = None,
    progress: ShowProgress = False,
) -> Iterator[Batch]:
    """The batch for these sources, whose work stops when the block ends.

    With `auto_levels`, the batch's own `job` has the black and white points that were found.
    """
    plan = plan_job(sources, job, pages, password, page_box)
    if not plan.tasks:
        raise BatchError(plan.failures)
    notes = []
    if job.inks.candidates:
        from rip.separation.inksets.choice import with_chosen_inks

        job = with_chosen_inks(job, _readable_sheets(plan.tasks, job))
        job = replace(job, screen=settled_screen(job))  # Tuned to those inks.
        notes.append(f"Chosen for the picture: --inks {','.join(job.device.ink_names)}")
    if auto_levels:
        job = _with_levels(plan.tasks, job)
        tone = job.tone
        notes.append(
            f"Levels: --black-point {tone.black_point:g} --white-point {tone.white_point:g}"
        )
    with closing(Batch(plan, job, len(sources), executor, progress)) as batch:
        batch.lines += notes
        yield batch


def _with_levels(tasks: Sequence[Task], job: Job) -> Job:
    """One pair of points for the whole set. A point that the user gave stays."""
    from rip.tone.levels import find_levels

    black, white = find_levels(_readable_sheets(tasks, job))
    given, default = job.tone, Tone()
    if given.black_point != default.black_point:
        black = given.black_point
    if given.white_point != default.white_point:
        white = given.white_point
    if black >= white:
        return job
    tone = replace(given, black_point=black, white_point=white)
    return replace(job, tone=tone)


def _readable_sheets(tasks: Sequence[Task], job: Job) -> Iterator[Sheet]:
    """A page that cannot be decoded is passed over here, and reported when it is rendered."""
    for task in tasks:
        with suppress(RipError):
            sheet = page_sheet(task.page, task.placement, job)
            sheet.picture.rows(sheet.picture.height - 1, sheet.picture.height)
            yield sheet
            del sheet
