"""What a job will render: its sources' pages, placed on the sides of sheets.

It needs only the headers, unless a page's content is to be found.
"""

from collections.abc import Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.limits import MAX_PAGES
from rip.job import Job
from rip.layout.areas import page_parts, without_blank_tail
from rip.layout.placement import Placement, Shape, place, showing_area
from rip.layout.sheets import page_shape
from rip.layout.side import Part, Piece, Side, side_of
from rip.layout.source_inks import refuse_colourless_spots
from rip.source.pages import Settled, Source, numbered_pages, settle
from rip.source.ranges import parse_ranges


class Plan(Struct):
    sides: list[Side] = []
    failures: list[str] = []
    notes: list[str] = []

    @property
    def pieces(self) -> list[Piece]:
        return [piece for side in self.sides for piece in side.pieces]


def plan_job(
    sources: Sequence[Source | Settled],
    job: Job,
    pages: str | None,
    password: str | None = None,
    page_box: str | None = None,
    allow_missing: bool = False,
) -> Plan:
    """A bad source among several is listed and left out. Alone, or in a booklet, it is refused."""
    if not sources:
        raise RipError("The job has no input. Give at least one.")
    if pages is not None:
        parse_ranges(pages)
    areas, arranged = job.layout.areas, job.layout.arrangement.kind
    if len(areas) not in (1, len(sources)):
        raise RipError(
            f"--area: {len(areas)} are given for {len(sources)} inputs. Give one, or one for each."
        )
    plan, to_arrange = Plan(), list[Part]()
    for number, source in enumerate(sources):
        try:
            settled = settle(source, password, page_box, allow_missing)
            parts = [
                part
                for index, page in numbered_pages(settled, pages)
                for whole in [Part(number, settled, index, page, page_shape(page, job))]
                for part in page_parts(whole, areas[number % len(areas)], job, plan.notes.append)
            ]
            for part in () if allow_missing else parts:
                refuse_colourless_spots(part.page, job)
            if arranged:
                to_arrange += parts
            else:
                plan.sides += list(_own_sides(parts, job))
        except RipError as error:
            if len(sources) == 1 or job.layout.booklet:
                raise
            plan.failures.append(str(error))
        _check_count(plan.sides)
    if to_arrange:
        plan.sides = [replace(s, input=to_arrange[0].input) for s in _arranged(to_arrange, job)]
        _check_count(plan.sides)
        if job.layout.arrangement.marks and not any(side.marks for side in plan.sides):
            plan.notes.append("--marks: the pages leave no room for them. Use a larger --page.")
    return plan


def _own_sides(parts: Sequence[Part], job: Job) -> Iterator[Side]:
    placements: dict[Shape, list[Placement]] = {}  # Thousands of pages may be of one size.
    for part in parts:
        if part.shape not in placements:
            placements[part.shape] = place(part.shape, job, part.page.name)
        for tile, placement in enumerate(placements[part.shape]):
            shown = showing_area(placement, part.area, job.layout.mirror)
            yield side_of(part.placed(without_blank_tail(part.page, shown, job)), tile)


def _arranged(parts: Sequence[Part], job: Job) -> Iterator[Side]:
    from rip.layout.gang import gang_sides
    from rip.layout.grid import booklet_sides, up_sides

    arrangement = job.layout.arrangement
    if arrangement.makes_copies and len(parts) * arrangement.copies > MAX_PAGES:
        raise RipError(
            f"--copies: they take the job past the limit of {MAX_PAGES} pages. Split the job."
        )
    ways = {"up": up_sides, "booklet": booklet_sides, "gang": gang_sides}
    return ways[str(arrangement.kind)](parts, job)


def _check_count(sides: Sequence[Side]) -> None:
    if len(sides) > MAX_PAGES:
        raise RipError(
            f"{sides[MAX_PAGES].name}: takes the job past the limit of {MAX_PAGES} pages. "
            "Split the job."
        )
