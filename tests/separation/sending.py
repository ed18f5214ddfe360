"""What a job sends its printer for a few pixels."""

import io

import numpy as np
from PIL import Image

from rip.api.jobs import resolve_job
from rip.rendering.pipeline import rasterize
from tests.layout.placing import sheets

GREY, RGB = "urf-grey", "urf-rgb"


def pixel_job(device, **options):
    return resolve_job(device=device, page="none", fit="pixels", threads=1, **options)


def png(pixels, profile=None):
    file = io.BytesIO()
    Image.fromarray(np.asarray(pixels, np.uint8)).save(file, "PNG", icc_profile=profile)
    file.seek(0)
    return file


def sent(job, source):
    """(rows, width, inks): the amounts, or the dots, of the source's first page."""
    bitmap = rasterize(next(sheets(source, job)), job)
    return np.moveaxis(np.concatenate(list(bitmap.bands), axis=1), 0, -1).astype(int)
