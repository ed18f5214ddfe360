"""A job's pages as bitmaps, in order, from any number of sources."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import TYPE_CHECKING

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job import Job
from rip.layout.placement import Size
from rip.layout.sheets import page_sheet
from rip.layout.side import Piece, Side, blank_back
from rip.raster.sheet import Bitmap, Sheet
from rip.rendering.joining import joined_bitmap
from rip.rendering.page import page_bitmap
from rip.rendering.plan import Plan, plan_job
from rip.rendering.progress import Progress, ShowProgress
from rip.rendering.result import BatchError
from rip.rendering.scannable import scannable
from rip.screen.settings import settled_screen
from rip.source.pages import Settled, Source
from rip.source.ranges import merged_notes

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Batch:
    """Iterates once over the bitmaps. Read each one's bands before asking for the next.

    Among several inputs, a page that fails is left out whole, and listed in `failures`. If it
    shares its sheet with others, the job is refused.
    """

    def __init__(
        self,
        plan: Plan,
        job: Job,
        inputs: int,
        executor: "Executor | None",
        progress: ShowProgress,
        *,
        check_barcodes: bool,
    ) -> None:
        self.job = job
        self.sides = plan.sides
        self.failures = plan.failures
        self.lines = plan.notes
        """The notes as they are made, page by page."""
        self.sizes: list[Size] = []
        """Of the pages made so far."""
        self._several, self._check_barcodes = inputs > 1, check_barcodes
        rows = sum(side.size[1] for side in self.sides)
        self._progress = Progress(rows, len(self.sides), wanted=progress)
        self._pages = self._made(executor)

    def __iter__(self) -> Iterator[Bitmap]:
        """With two sides, a blank back keeps each input, and each size, on sheets of its own."""
        layout, front = self.job.layout, None
        for side, bitmap in self._pages:
            if front and (front.input != side.input or (layout.ready and front.size != side.size)):
                self.sizes.insert(-1, front.size)
                yield joined_bitmap(blank_back(front), self.job, self.lines)
                front = None
            yield bitmap
            front = side if layout.arrangement.duplex != "none" and not front else None

    @property
    def notes(self) -> list[str]:
        return merged_notes(self.lines)

    def with_sides(self) -> Iterator[tuple[Side, Bitmap]]:
        return self._pages

    def close(self) -> None:
        self._pages.close()
        self._progress.close()

    def _made(self, executor: "Executor | None") -> Generator[tuple[Side, Bitmap]]:
        side_by_side = len(self.sides) > 1 and self.job.threads > 1
        if self.job.layout.arrangement.kind:
            made = ((side, self._joined(side)) for side in self.sides)
        elif executor or self._several or side_by_side:
            made = self._finished_first(executor)
        else:
            made = ((side, self._streamed(side.pieces[0])) for side in self.sides)
        with closing(made):
            for side, bitmap in made:
                self.sizes.append(side.size)
                yield side, replace(bitmap, name=side.name, degrees=side.degrees)
                self._progress.next_page()
        if not self.sizes:
            raise BatchError(self.failures)

    def _joined(self, side: Side) -> Bitmap:
        advance, check = self._progress.advance, self._check_barcodes
        return joined_bitmap(side, self.job, self.lines, advance, check_barcodes=check)

    def _streamed(self, piece: Piece) -> Bitmap:
        advance = self._progress.advance
        return self._checked(
            page_bitmap(piece.page, piece.placement, self.job, self.lines, advance), piece
        )

    def _checked(self, bitmap: Bitmap, piece: Piece) -> Bitmap:
        if not self._check_barcodes:
            return bitmap
        return scannable(bitmap, piece.page, piece.placement, self.job)

    def _finished_first(self, executor: "Executor | None") -> Generator[tuple[Side, Bitmap]]:
        pieces = [side.pieces[0] for side in self.sides]
        if executor:
            from rip.rendering.remote import finished_elsewhere

            results = finished_elsewhere(pieces, self.job, executor, self._progress.advance)
        else:
            from rip.rendering.local import finished_here

            results = finished_here(pieces, self.job, self._progress.advance)
        with closing(results):
            for side, (piece, result) in zip(self.sides, results, strict=True):
                try:
                    if isinstance(result, RipError):
                        raise result
                    bitmap = self._checked(result.kept.bitmap(), piece)
                except RipError as error:
                    if not self._several:
                        raise
                    self.failures.append(str(error))
                else:
                    self.lines += result.notes
                    yield side, bitmap


@contextmanager
def bitmaps(
    sources: Sequence[Source | Settled],
    job: Job,
    *,
    pages: str | None = None,
    password: str | None = None,
    page_box: str | None = None,
    auto_levels: bool = False,
    allow_missing: bool = False,
    executor: "Executor | None" = None,
    progress: ShowProgress = False,
) -> Iterator[Batch]:
    """The batch for these sources, whose work stops when the block ends.

    With `auto_levels`, the batch's own `job` has the black and white points that were found.
    """
    plan = plan_job(sources, job, pages, password, page_box, allow_missing)
    if not plan.sides:
        raise BatchError(plan.failures)
    notes = plan.notes
    if job.inks.candidates:
        from rip.separation.inksets.choice import with_chosen_inks

        job = with_chosen_inks(job, _readable_sheets(plan.pieces, job))
        job = replace(job, screen=settled_screen(job))  # Tuned to those inks.
        notes.append(f"Chosen for the picture: --inks {','.join(job.device.ink_names)}")
    if auto_levels:
        job = _with_levels(plan.pieces, job)
        tone = job.tone
        notes.append(
            f"Levels: --black-point {tone.black_point:g} --white-point {tone.white_point:g}"
        )
    batch = Batch(plan, job, len(sources), executor, progress, check_barcodes=not allow_missing)
    with closing(batch):
        yield batch


def _with_levels(pieces: Sequence[Piece], job: Job) -> Job:
    """One pair of points for the whole set. A point that the user gave stays."""
    from rip.tone.levels import find_levels

    return replace(job, tone=job.tone.with_levels(*find_levels(_readable_sheets(pieces, job))))


def _readable_sheets(pieces: Sequence[Piece], job: Job) -> Iterator[Sheet]:
    """A page that cannot be decoded is passed over here, and reported when it is rendered."""
    for piece in pieces:
        with suppress(RipError):
            sheet = page_sheet(piece.page, piece.placement, job)
            sheet.picture.rows(sheet.picture.height - 1, sheet.picture.height)
            yield sheet
            del sheet
