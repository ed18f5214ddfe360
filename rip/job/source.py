"""The options for how a job's inputs are read."""

from typing import Annotated, TypedDict

from rip.job.option import Option, task


@task("Inputs")
class SourceOptions(TypedDict, total=False):
    pages: Annotated[str | None, Option("Which pages of each input, as 1-3,7,10-.", "RANGES")]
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
    auto_levels: Annotated[
        bool,
        Option(
            "Find the black and white points from the histogram of all the inputs.", default=False
        ),
    ]
