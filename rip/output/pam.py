"""PAM, by Netpbm's pam(5). Each ink is a channel that holds the drop size, 0 for none.

With the screen none, it holds the amount of ink, from 0 to 255.
"""

import re
from collections.abc import Iterable
from typing import BinaryIO

from rip.job import Job
from rip.output.coders import interleaved
from rip.output.delivery import Delivery
from rip.output.device_checks import solid_values
from rip.raster.sheet import Bitmap


def check(job: Job, delivery: Delivery) -> None:
    """PAM carries every job."""


def write(file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery) -> None:
    names = [re.sub(r"[^A-Za-z0-9]", "-", name)[:24] for name in job.device.ink_names]
    tuple_type = ("" if max(map(len, names)) == 1 else "_").join(names)
    most = max(solid_values(job))
    for page in pages:
        header = (
            f"P7\nWIDTH {page.width}\nHEIGHT {page.height}\nDEPTH {len(names)}\n"
            f"MAXVAL {most}\nTUPLTYPE {tuple_type}\n"
            f"# {job.dpi[0]}x{job.dpi[1]} dpi\nENDHDR\n"
        )
        file.write(header.encode())
        for band in page.bands:
            file.write(interleaved(band).data)
