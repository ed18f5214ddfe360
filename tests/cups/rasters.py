"""Input for the filter, as libcups writes it, and documents for CUPS to rasterize."""

import ctypes
import struct
import tempfile

import numpy as np

from testkit.decoders.rasters import FIELDS, libcups, run

PLAIN, COMPRESSED, PWG = 1, 2, 3  # libcups's modes of writing.
SPACES = {1: 18, 3: 19, 4: 6}


def header(pixels, **fields):
    height, width, colours = pixels.shape
    bits = 8 * pixels.itemsize
    values = {
        "dpi": (150, 150),
        "points": (288, 432),
        "width": width,
        "height": height,
        "bits": bits,
        "pixel_bits": bits * colours,
        "line_bytes": width * colours * pixels.itemsize,
        "space": SPACES[colours],
        "colours": colours,
        **fields,
    }
    data = bytearray(1796)
    for name, value in values.items():
        offset, layout = FIELDS[name]
        struct.pack_into(f"={layout}", data, offset, *(value if type(value) is tuple else [value]))
    return bytes(data)


def raster(pages, mode=PLAIN, **fields):
    cups = libcups()
    with tempfile.TemporaryFile() as file:
        stream = ctypes.c_void_p(cups.cupsRasterOpen(file.fileno(), mode))
        for pixels in pages:
            assert cups.cupsRasterWriteHeader2(stream, header(pixels, **fields))
            assert cups.cupsRasterWritePixels(stream, pixels.tobytes(), pixels.nbytes)
        cups.cupsRasterClose(stream)
        file.seek(0)
        return file.read()


def picture(colours=1, size=(600, 900), seed=0):
    """By default a whole sheet of 4 x 6 inches, in blocks of flat tints."""
    blocks = np.random.default_rng(seed).integers(0, 256, (30, 20, colours), np.uint8)
    return np.ascontiguousarray(blocks.repeat(30, 0).repeat(30, 1)[: size[1], : size[0]])


def document(path):
    """Two A4 pages: a black bar above a square of mid-grey, then a black square."""
    program = b"""<</PageSize[595 842]>>setpagedevice
    72 698 144 72 rectfill 0.5 setgray 72 338 144 144 rectfill showpage
    360 122 72 72 rectfill showpage"""
    run("gs", "-q", "-sDEVICE=pdfwrite", "-o", path, "-", stdin=program)
    return path


def inked_box(dots, dpi=150):
    """Left, top, right and bottom of the ink, in inches."""
    rows, columns = np.flatnonzero(dots.any((0, 2))), np.flatnonzero(dots.any((0, 1)))
    return np.array([columns[0], rows[0], columns[-1] + 1, rows[-1] + 1]) / dpi
