"""The options for how a job's inputs are read."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, TypedDict

from rip.job.option import Option, task


def _ranges(pages: Any) -> str:
    """
    >>> _ranges(2), _ranges(range(1, 4)), _ranges("1-3")
    ('2', '1,2,3', '1-3')
    """
    if isinstance(pages, str):
        return pages
    numbers = list(pages) if isinstance(pages, Iterable) else [pages]
    if any(int(number) < 1 for number in numbers):
        raise ValueError("pages count from 1")
    return ",".join(map(str, numbers))


@task("Inputs")
class SourceOptions(TypedDict, total=False):
    pages: Annotated[
        str | int | Sequence[int] | None,
        Option("Which pages of each input, as 1-3,7,10-.", "RANGES", parse=_ranges),
    ]
    password: Annotated[
        str | None,
        Option(
            "Opens PDFs that ask for a password. Other users can see it here, so better set "
            "RIP_PASSWORD, or type it when asked.",
            "TEXT",
        ),
    ]
    page_box: Annotated[
        str | None,
        Option(
            "Which box of a PDF's page is printed. trim leaves out bleed and printer's marks.",
            choices=("media", "crop", "bleed", "trim", "art"),
            default="crop",
        ),
    ]
    allow_missing: Annotated[
        bool,
        Option("Print although some content, or its colour, would be lost.", default=False),
    ]
    auto_levels: Annotated[
        bool,
        Option(
            "Find the black and white points from the histogram of all the inputs.", default=False
        ),
    ]
