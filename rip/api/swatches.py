"""`rip.swatches`: a chart of a set of inks, for customers to choose colours from."""

from pathlib import Path
from typing import Unpack

from rip.api.jobs import decide
from rip.api.keywords import spelled_out
from rip.api.sources import paths_among
from rip.base.files import PathLike
from rip.calibration.swatches import swatch_sheets
from rip.job.layout import PageOptions
from rip.job.option import refuse_unknown
from rip.job.resolve import SheetOptions
from rip.output.destination import check_destination, write_pages
from rip.output.options import DeliveryOptions
from rip.rendering.pipeline import rasterize


class SwatchOptions(SheetOptions, PageOptions, DeliveryOptions, total=False):
    """The inks, and how their chart is printed."""


@spelled_out
def swatches(output: PathLike, **options: Unpack[SwatchOptions]) -> tuple[Path, ...]:
    """Make a chart of every pair of the inks, in steps that are labelled with their amounts.

    Returns the files that were written. Bad input raises RipError.

    Parameters
    ----------
    output
        The file for the pages. With plates, each ink's name is added to it.
    """
    refuse_unknown(SwatchOptions, options)
    decision = decide(options)
    job, delivery = decision.job, decision.delivery
    inputs = paths_among([options.get("device"), options.get("paper")])
    check_destination(output, job, delivery, inputs=inputs)
    pages = (rasterize(sheet, job) for sheet in swatch_sheets(job))
    return write_pages(pages, output, job, delivery, inputs=inputs).paths
