"""Sources placed on sheets, for tests that need no more of a job."""

from rip.layout.placement import place
from rip.layout.sheets import page_shape, page_sheet
from rip.source.pages import read_pages


def page_placements(page, job):
    return place(page_shape(page, job), job, page.name)


def sheets(source, job):
    """Each page is decoded when its sheet is asked for."""
    for page in read_pages(source):
        for placement in page_placements(page, job):
            yield page_sheet(page, placement, job)
