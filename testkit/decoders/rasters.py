"""Readers that share nothing with the writers: Netpbm's formats, and libcups for rasters."""

import ctypes
import ctypes.util
import re
import struct
import subprocess
import tempfile
from types import SimpleNamespace

import numpy as np

from testkit.support import missing, tool

# Offsets from the CUPS Raster Format specification.
FIELDS = {
    "media_class": (0, "64s"),
    "media_type": (128, "64s"),
    "duplex": (272, "I"),
    "dpi": (276, "2I"),
    "box": (284, "4I"),
    "margins": (312, "2I"),
    "copies": (340, "I"),
    "points": (352, "2I"),
    "tumble": (368, "I"),
    "width": (372, "I"),
    "height": (376, "I"),
    "media_code": (380, "I"),
    "bits": (384, "I"),
    "pixel_bits": (388, "I"),
    "line_bytes": (392, "I"),
    "order": (396, "I"),
    "space": (400, "I"),
    "compression": (404, "I"),
    "row_feed": (412, "I"),
    "colours": (420, "I"),
    "integers": (452, "8i"),
    "size_name": (1732, "64s"),
}


def run(name, *arguments, stdin=None, **options):
    command = [tool(name), *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, check=False, **options)
    assert done.returncode == 0, (done.stdout[-2000:], done.stderr[-2000:])
    return done.stdout


def read_pbm(data):
    """Each image as (1, rows, width), with 1 for black."""
    pages = []
    while data:
        header = re.match(rb"P4\s(?:#.*\n)*(\d+)\s(\d+)\s", data)
        width, height = map(int, header.groups())
        size = (width + 7) // 8 * height
        rows = np.frombuffer(data, np.uint8, size, header.end()).reshape(1, height, -1)
        pages.append(np.unpackbits(rows, axis=2, count=width))
        data = data[header.end() + size :]
    return pages


def read_pam(data):
    pages = []
    while data:
        header, data = data.split(b"ENDHDR\n", 1)
        shape = [
            int(re.search(key + rb" (\d+)", header)[1]) for key in (b"HEIGHT", b"WIDTH", b"DEPTH")
        ]
        pages.append(
            np.frombuffer(data, np.uint8, np.prod(shape)).reshape(shape).transpose(2, 0, 1)
        )
        data = data[np.prod(shape) :]
    return pages


def libcups():
    library = ctypes.CDLL(ctypes.util.find_library("cups") or missing("libcups"))
    library.cupsRasterOpen.restype = library.ppdOpenFile.restype = ctypes.c_void_p
    return library


def header_fields(data, order="="):
    fields = {}
    for name, (offset, layout) in FIELDS.items():
        values = struct.unpack_from(order + layout, data, offset)
        fields[name] = values if len(values) > 1 else values[0]
        if layout == "64s":
            fields[name] = values[0].rstrip(b"\0").decode()
    return SimpleNamespace(**fields)


def read_raster(data):
    """Each page's header, with its samples as `dots`, (colours, rows, width)."""
    cups, pages = libcups(), []
    with tempfile.TemporaryFile() as file:
        file.write(data)
        file.seek(0)
        raster = ctypes.c_void_p(cups.cupsRasterOpen(file.fileno(), 0))
        assert raster
        header = ctypes.create_string_buffer(1796)
        while cups.cupsRasterReadHeader2(raster, header):
            page = header_fields(header.raw)
            rows = np.empty((page.height, page.line_bytes), np.uint8)
            address = ctypes.c_void_p(rows.ctypes.data)
            assert cups.cupsRasterReadPixels(raster, address, rows.size) == rows.size
            page.dots = _samples(rows, page)
            pages.append(page)
        cups.cupsRasterClose(raster)
    return pages


def _samples(rows, page):
    groups = page.colours if page.order == 1 else 1
    samples = rows.reshape(page.height, groups, -1)
    if page.bits < 8:
        bits = np.unpackbits(samples, axis=2)
        samples = bits if page.bits == 1 else bits[..., ::2] * 2 + bits[..., 1::2]
    if page.order == 1:
        return samples[..., : page.width].transpose(1, 0, 2)
    slots = page.pixel_bits // page.bits
    pixels = samples[:, 0, : page.width * slots].reshape(page.height, page.width, slots)
    return pixels[..., -page.colours :].transpose(2, 0, 1)


def unpack_bits(data, start=0, size=None):
    """TIFF's PackBits, to the data's end or to `size` bytes. Returns them, and where it stopped."""
    out = bytearray()
    while start < len(data) if size is None else len(out) < size:
        code = data[start]
        if code < 128:
            out += data[start + 1 : start + 2 + code]
            start += 2 + code
        else:
            assert code > 128
            out += data[start + 1 : start + 2] * (257 - code)
            start += 2
    return bytes(out), start


def trimmed(page):
    """The part that holds ink, and its left and top."""
    rows, columns = np.flatnonzero(page.any((0, 2))), np.flatnonzero(page.any((0, 1)))
    part = page[:, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return part, (int(columns[0]), int(rows[0]))
