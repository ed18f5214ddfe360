"""PBM, in the raw form of Netpbm's pbm(5). A set bit is ink, and pages follow each other."""

from collections.abc import Iterable
from typing import BinaryIO

from rip.job import Job
from rip.output.delivery import Delivery
from rip.output.device_checks import refuse_inks, require_one_drop_size
from rip.output.rows import packed
from rip.raster.sheet import Bitmap


def check(job: Job, delivery: Delivery) -> None:
    if len(job.device.inks) > 1:
        raise refuse_inks(job.device, "PBM", "one ink")
    require_one_drop_size(job.device, "PBM")


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    for page in pages:
        file.write(b"P4\n# %dx%d dpi\n%d %d\n" % (*job.dpi, page.width, page.height))
        for band in page.bands:
            file.write(packed(band[0]).data)
