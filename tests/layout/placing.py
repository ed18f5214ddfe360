"""Sources placed on sheets, for tests that need no more of a job."""

from rip.layout.sheets import page_placements, page_sheet
from rip.source.pages import read_pages


def sheets(source, job):
    """Each page is decoded when its sheet is asked for."""
    for page in read_pages(source):
        for placement in page_placements(page, job):
            yield page_sheet(page, placement, job)
