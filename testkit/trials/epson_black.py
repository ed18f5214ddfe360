"""A black square printed on an Epson twice: by us, and by CUPS and Gutenprint on their own."""

import io
from typing import NamedTuple

import numpy as np
from PIL import Image

import rip
from rip.drivers.ppd import read_ppd
from rip.drivers.profiles import device_from_ppd
from testkit.decoders.escp2 import decode_escp2
from testkit.decoders.rasters import run

_PAGE_POINTS = (180, 252)
_SIDE_POINTS = 18


class Ink(NamedTuple):
    drops: int
    by_size: int
    """Small, medium and large drops count as 1, 2 and 3."""
    black_drops: int


def _ink(data):
    (page,) = decode_escp2(data)
    planes = page.dots.values()
    sizes = sum(int(plane.sum()) for plane in planes)
    return Ink(sum(map(np.count_nonzero, planes)), sizes, np.count_nonzero(page.dots["K"]))


def black_drops(path, dpi):
    """Our ink, and Gutenprint's own."""
    device, _ = device_from_ppd(path, "epson", {}, dpi)
    ours = io.BytesIO()
    page = "{}x{}pt".format(*_PAGE_POINTS)
    black = Image.new("RGB", (8, 8))
    rip.render(black, ours, device=device, page=page, width=f"{_SIDE_POINTS}pt")

    ppd = read_ppd(path)
    resolution = next(
        name
        for name in ppd.choices("Resolution")
        if ppd.settings("Resolution", name)["HWResolution"] == dpi
        and "cupsCompression" in ppd.settings("Resolution", name)
    )
    number = int(ppd.settings("Resolution", resolution)["cupsCompression"])
    raster = run(
        *("gs", "-q", "-sDEVICE=cups", "-r{}x{}".format(*dpi), "-o", "-"),
        *("-dcupsColorSpace=1", "-dcupsBitsPerColor=8", f"-dcupsCompression={number}"),
        *("-dcupsRowFeed=1", "-dDEVICEWIDTHPOINTS={}".format(*_PAGE_POINTS)),
        *("-dDEVICEHEIGHTPOINTS={1}".format(*_PAGE_POINTS), "-c"),
        f"0 0 0 setrgbcolor 72 108 {_SIDE_POINTS} {_SIDE_POINTS} rectfill showpage",
    )
    options = "PageSize=Custom.{}x{} StpiShrinkOutput=Crop".format(*_PAGE_POINTS)
    program = f"/usr/lib/cups/filter/{ppd.raster_filter}"
    theirs = run("env", f"PPD={path}", program, 1, "user", "title", 1, options, stdin=raster)
    return _ink(ours.getvalue()), _ink(theirs)
