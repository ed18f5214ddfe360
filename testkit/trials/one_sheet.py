"""Pictures as they are screened after one calibration sheet on a simulated press."""

import io

import numpy as np
from PIL import Image

import rip
from testkit.trials.calibration_loop import Sheet


def calibrated_paper(press, folder, **job):
    folder.mkdir(exist_ok=True)
    wedge = rip.target("wedge", folder / f"{press.diameter_um}.pbm", page="A5", **job)
    return rip.calibrate(Sheet(wedge.paths[0]).measured(press, patterns=True), **job)


def rendered(greys, **options):
    """One dot for each pixel, with the greys in equal steps of L*."""
    page = io.BytesIO()
    rip.render(greys, page, format="pbm", page="none", fit="pixels", tone="linear", **options)
    return 1 - np.array(Image.open(page), np.uint8)
