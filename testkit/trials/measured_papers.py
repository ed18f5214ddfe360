"""Measuring papers as a user does, on a stand-in for a driverless printer."""

import json
from pathlib import Path

import numpy as np

from rip.colorimetry.lightness import srgb_to_xyz, xyz_to_lab
from testkit.decoders.rasters import read_raster
from testkit.printers.fake_printer import described
from testkit.support import rip

WITH_DEVICE_RGB = described(urf_supported=["W8", "SRGB24", "DEVRGB24", "RS150", "DM3"])
GLOSSY = ("--media-type", "photographic-glossy", "--quality", "high")
BLACK, WHITE = 15, 95
MID_GREY = BLACK + (WHITE - BLACK) * 0.5359
"""The L* that code 128 should print as."""


def printed_lab(codes, gamma=1.3):
    """The simulated print of (..., 1 or 3) codes. Its mid-grey is 8 L* too dark."""
    codes = np.broadcast_to(codes, (*np.shape(codes)[:-1], 3))
    lab = xyz_to_lab(srgb_to_xyz((codes / 255) ** gamma))
    lab[..., 0] = BLACK + (WHITE - BLACK) / 100 * lab[..., 0]
    return lab


def last_pages(printer):
    """The pages of the printer's last job, each as (rows, columns, channels) codes."""
    return [np.moveaxis(page.dots, 0, 2) for page in read_raster(printer.jobs[-1].document)]


def measure(printer, kind, name, *options, gamma=1.3, run=rip):
    """Prints a target, reads the sheet that arrived, and calibrates, in the current folder."""
    for earlier in Path().glob(f"{kind}*"):
        earlier.unlink()
    few = ("--patches", "60") if kind == "chart" else ()
    run("target", kind, "--printer", printer.uri, "--page", "A4", *few, *options)
    pages, rows = last_pages(printer), ["id,L,a,b"]
    for patch in json.loads(Path(f"{kind}.json").read_text())["patches"]:
        left, top, right, bottom = patch["box"]
        codes = pages[patch["page"] - 1][(top + bottom) // 2, (left + right) // 2]
        rows.append("{},{:.2f},{:.2f},{:.2f}".format(patch["id"], *printed_lab(codes, gamma)))
    Path("readings.csv").write_text("\n".join(rows) + "\n")
    run("calibrate", "readings.csv", "--target", f"{kind}.json", "--name", name, "--no-plot")
