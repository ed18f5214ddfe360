"""The page header of CUPS raster, versions 2 and 3, which PWG raster shares, and Apple's.

The names are those of `cups_page_header2_t` in the CUPS Raster Format specification.

>>> header = new_header(cupsWidth=4961, HWResolution=(600, 600), MediaType="Plain")
>>> len(header.tobytes()), int(header["cupsWidth"])
(1796, 4961)
"""

import sys
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Header: TypeAlias = NDArray[np.void]
"""One record. Index it by a field's name."""


def _fields(names: str, *kind: Any) -> list[Any]:
    return [(name, *kind) for name in names.split()]


HEADER = np.dtype(
    [
        *_fields("MediaClass MediaColor MediaType OutputType", "S64"),
        *_fields("AdvanceDistance AdvanceMedia Collate CutMedia Duplex", "u4"),
        ("HWResolution", "u4", 2),
        ("ImagingBoundingBox", "u4", 4),
        *_fields("InsertSheet Jog LeadingEdge", "u4"),
        ("Margins", "u4", 2),
        *_fields("ManualFeed MediaPosition MediaWeight MirrorPrint NegativePrint", "u4"),
        *_fields("NumCopies Orientation OutputFaceUp", "u4"),
        ("PageSize", "u4", 2),
        *_fields("Separations TraySwitch Tumble cupsWidth cupsHeight cupsMediaType", "u4"),
        *_fields("cupsBitsPerColor cupsBitsPerPixel cupsBytesPerLine", "u4"),
        *_fields("cupsColorOrder cupsColorSpace cupsCompression", "u4"),
        *_fields("cupsRowCount cupsRowFeed cupsRowStep cupsNumColors", "u4"),
        ("cupsBorderlessScalingFactor", "f4"),
        ("cupsPageSize", "f4", 2),
        ("cupsImagingBBox", "f4", 4),
        ("cupsInteger", "i4", 16),
        ("cupsReal", "f4", 16),
        ("cupsString", "S64", 16),
        *_fields("cupsMarkerType cupsRenderingIntent cupsPageSizeName", "S64"),
    ]
)

VERSION_3 = int.from_bytes(b"RaS3").to_bytes(4, sys.byteorder)
"""What begins a file of uncompressed pages, each a header in this machine's order and its rows."""

CHUNKY, BANDED, PLANAR = range(3)


class ColourSpace(IntEnum):
    W = 0
    RGB = 1
    K = 3
    CMY = 4
    YMC = 5
    CMYK = 6
    YMCK = 7
    KCMY = 8
    SGRAY = 18
    SRGB = 19
    ADOBE_RGB = 20
    DEVICE1 = 48
    """N inks of the device's own are this plus N - 1."""


APPLE_START = b"UNIRAST\0"
"""What begins Apple raster. The number of pages follows in 4 bytes, with 0 for unknown."""

APPLE_HEADER = np.dtype(
    [
        *_fields("bits_per_pixel colour_space sides quality media_type media_position", "u1"),
        ("reserved", "u1", 6),
        *_fields("width height dpi", ">u4"),
        ("reserved_end", "u1", 8),
    ]
)
"""Before each page of Apple raster, as libcups reads it. The rows are coded as in PWG raster."""

APPLE_SPACES = {
    ColourSpace.SGRAY: 0,
    ColourSpace.SRGB: 1,
    ColourSpace.ADOBE_RGB: 3,
    ColourSpace.W: 4,
    ColourSpace.RGB: 5,
    ColourSpace.CMYK: 6,
}


def new_header(**fields: object) -> Header:
    """A header in this machine's byte order, with 0 in the fields that are not given."""
    header = np.zeros((), HEADER)
    for name, value in fields.items():
        header[name] = value
    return header


def pixel_fields(
    size: tuple[int, int], space: int, colours: int, bits: int, order: int = CHUNKY
) -> dict[str, int]:
    """The fields that describe the rows, which must agree with each other."""
    width, height = size
    pixel_bits = bits
    if order == CHUNKY:  # Below 8 bits, three colours take the room of four.
        pixel_bits *= 4 if colours == 3 and bits < 8 else colours
    return {
        "cupsWidth": width,
        "cupsHeight": height,
        "cupsColorSpace": space,
        "cupsNumColors": colours,
        "cupsColorOrder": order,
        "cupsBitsPerColor": bits,
        "cupsBitsPerPixel": pixel_bits,
        "cupsBytesPerLine": (width * pixel_bits + 7) // 8 * (colours if order == BANDED else 1),
    }


def sheet_fields(points: tuple[float, float], dpi: tuple[int, int]) -> dict[str, object]:
    """The fields that say that the rows cover the whole of a sheet of this size."""
    whole = tuple(round(side) for side in points)
    return {
        "HWResolution": dpi,
        "PageSize": whole,
        "cupsPageSize": points,
        "ImagingBoundingBox": (0, 0, *whole),
        "cupsImagingBBox": (0, 0, *points),
        "cupsBorderlessScalingFactor": 1,
    }
