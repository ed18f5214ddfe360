"""What a job will render, found from its sources' headers before any page is decoded."""

from collections.abc import Sequence

from msgspec import Struct

from rip.base.errors import RipError
from rip.base.limits import MAX_PAGES
from rip.job import Job
from rip.layout.placement import Placement, Size
from rip.layout.sheets import page_placements
from rip.source.page import Page
from rip.source.pages import Settled, Source, numbered_pages, settle
from rip.source.ranges import parse_ranges


class Task(Struct, frozen=True):
    """One sheet to render: a page, or one of its tiles."""

    input: int
    """Its source's place among the job's."""
    source: Settled
    index: int
    """Its place among the source's pages."""
    page: Page
    placement: Placement

    @property
    def size(self) -> Size:
        """The size of the sheet's bitmap, in dots."""
        return self.placement.sheet


class Plan(Struct):
    tasks: list[Task] = []
    failures: list[str] = []


def plan_job(
    sources: Sequence[Source | Settled],
    job: Job,
    pages: str | None,
    password: str | None = None,
    page_box: str | None = None,
) -> Plan:
    """A lone source that is bad is refused. One among several is listed and left out."""
    if not sources:
        raise RipError("The job has no input. Give at least one.")
    if pages is not None:
        parse_ranges(pages)
    plan = Plan()
    for number, source in enumerate(sources):
        try:
            settled = settle(source, password, page_box)
            plan.tasks += [
                Task(number, settled, index, page, placement)
                for index, page in numbered_pages(settled, pages)
                for placement in page_placements(page, job)
            ]
        except RipError as error:
            if len(sources) == 1:
                raise
            plan.failures.append(str(error))
        if len(plan.tasks) > MAX_PAGES:
            raise RipError(
                f"{plan.tasks[MAX_PAGES].page.name}: takes the job past the limit of "
                f"{MAX_PAGES} pages. Split the job."
            )
    return plan
