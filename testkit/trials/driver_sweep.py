"""One printer of the driver sweep: a profile from its PPD, a small colour page, and a verdict."""

import io
import math
import struct
from typing import NamedTuple

import numpy as np
from PIL import Image

import rip
from rip.drivers.ppd import read_ppd
from rip.drivers.profiles import device_from_ppd
from rip.drivers.survey import family
from testkit.decoders import driver_languages as driver_decoders
from testkit.decoders.escp2 import decode_escp2
from testkit.decoders.pcl import decode_pcl
from testkit.decoders.rasters import read_pam, trimmed

EPSON_COLOURS = {"LK": 16, "LM": 17, "LC": 18, "LLK": 48, "DarkY": 36}
EPSON_COLOURS |= {"Red": 7, "Blue": 8, "Orange": 10, "Green": 11}
# Some heads have two or three columns for an ink, each 1/360 inch below the last. On others, 64 is
# photo black.
_FURTHER_NOZZLES = {64: ("K", 1), 96: ("K", 2), 65: ("M", 1), 66: ("C", 1), 68: ("Y", 1)}
_COLOURS = [(255, 0, 0), (0, 160, 0), (0, 0, 0), (0, 0, 255), (0, 200, 255), (255, 0, 200)]
_COLOURS += [(255, 220, 0), (128, 128, 128), (60, 60, 60)]
_PICTURE_MM = 9


class Verdict(NamedTuple):
    result: str
    """right, unchecked, refused or wrong."""
    detail: str


def colour_picture():
    """Nine patches, none of them white, so that a print's ink shows where the picture lies."""
    patches = np.array(_COLOURS, np.uint8).reshape(3, 3, 3)
    return Image.fromarray(patches.repeat(40, 0).repeat(40, 1))


def small_page(ppd, device):
    """The smallest of the PPD's sheets that holds the picture."""
    left, top, right, bottom = device.margins_mm
    room = (left + right + _PICTURE_MM + 1, top + bottom + _PICTURE_MM + 1)
    sizes = [size for size in ppd.page_sizes() if not size.name.startswith("CD")]
    own = max(sizes, key=lambda size: size.name == ppd.value("DefaultPageSize"))
    fitting = [
        size
        for size in sizes
        if all(np.greater(size.mm, room)) and all(np.less_equal(size.margins, own.margins))
    ]
    return min(fitting or [own], key=lambda size: math.prod(size.mm)).mm


def judge(path, **options):
    sent, plain = io.BytesIO(), io.BytesIO()
    try:
        ppd = read_ppd(path)
        device, _ = device_from_ppd(path, "sweep", options)
        job = {"device": device, "page": small_page(ppd, device), "width": _PICTURE_MM}
        job |= {"tone": "none", "threads": 1}  # No table has to be modelled for each printer.
        if device.screen == "smooth":  # Nor does a screen have to be tuned to its dots.
            job["screen"] = "diffusion"
        notes = rip.render(colour_picture(), sent, **job).notes
    except rip.RipError as error:
        return Verdict("refused", str(error).replace(str(path), "PPD"))
    if any("unchecked" in note for note in notes):
        return Verdict("unchecked", "the driver halftones" if device.halftones else "our dots")
    rip.render(colour_picture(), plain, format="pam", **job)
    (wanted,) = read_pam(plain.getvalue())
    if device.halftones:
        same = _same_pixels(_pixels(ppd, sent.getvalue()), wanted)
    else:
        same = same_dots(read_dots(ppd, device, sent.getvalue()), device, wanted)
    kind = "the driver halftones" if device.halftones else "our dots"
    return Verdict("right" if same else "wrong", kind)


def read_dots(ppd, device, data):
    """The dots of each ink, by the name that the device has for it."""
    if ppd.raster_filter == "rastertobrlaser":
        return {"K": driver_decoders.decode_brother_laser(data)}
    if ppd.raster_filter.startswith("raster2dymo"):
        return {"K": driver_decoders.decode_dymo(data)}
    if family(ppd) == "canon":
        return driver_decoders.decode_canon(data)
    if family(ppd) == "escp2":
        return _epson_dots(device, data)
    (page,) = decode_pcl(data)
    if ppd.raster_filter == "hpcups":  # It marks every page's first row, so that none is skipped.
        page.dots[0, 0, 7] = 0
    return dict(zip({1: "K", 3: "CMY", 4: "KCMY"}[len(page.dots)], page.dots, strict=True))


def _epson_dots(device, data):
    (page,) = decode_escp2(data)
    units = page.settings["U"]
    _, down, across, base = struct.unpack("<BBBH", units) if units[1:] else (0, *units * 2, 3600)
    per_inch = np.array([base // across, base // down])
    names = {EPSON_COLOURS.get(name, name): name for name in device.ink_names}
    dots = {}
    for code, plane in page.dots.items():
        ink, column = _FURTHER_NOZZLES.get(code, (names.get(code, code), 0))
        lower = column * per_inch[1] // 360
        dots[ink] = dots.get(ink, 0) + np.pad(plane, ((lower, 32 - lower), (0, 0)))
    steps = np.maximum(per_inch // device.resolution_dpi, 1)
    return {ink: _on_grid(plane, *steps) for ink, plane in dots.items() if plane.any()}


def _on_grid(plane, across, down):
    """Some Epsons count their moves in finer units than their dots, which leaves rows between."""
    kept = trimmed(plane[None])[0][0, ::down, ::across]
    return kept if kept.sum() == plane.sum() else plane


def same_dots(read, device, wanted):
    """Each ink is compared by itself, as a head's nozzles for two inks lie apart."""
    planes = dict(zip(device.ink_names, wanted, strict=True))
    read, planes = ({k: v for k, v in each.items() if v.any()} for each in (read, planes))
    if device.inks[0].drop_sizes == 1:
        read = {ink: dots > 0 for ink, dots in read.items()}
    return read.keys() == planes.keys() and all(
        np.array_equal(trimmed(read[ink][None])[0], trimmed(planes[ink][None])[0]) for ink in read
    )


def _pixels(ppd, data):
    hp = ppd.raster_filter == "hpcups"
    return (driver_decoders.decode_hp_inkjet if hp else driver_decoders.decode_escpr)(data)


def _same_pixels(read, wanted):
    """HP's coding loses the last bit of blue. Epson's filter may scale the page by a few dots."""
    ours, theirs = (trimmed(page * (page > 2))[0] for page in (wanted, ~read.transpose(2, 0, 1)))
    if np.abs(np.subtract(ours.shape[1:], theirs.shape[1:])).max() > 1:
        return False
    rows, columns = (np.array([1, 3, 5]) * side // 6 for side in ours.shape[1:])
    middles = np.s_[:, rows[:, None], columns]
    return np.abs(ours[middles].astype(int) - theirs[middles]).max() <= 2
