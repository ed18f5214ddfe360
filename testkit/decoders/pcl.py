"""A PCL 5 printer, in outline. test_pcl.py proves it on Ghostscript's and Netpbm's output."""

import re
from types import SimpleNamespace

import numpy as np

from testkit.decoders.rasters import unpack_bits

_PJL = re.compile(rb"\x1b%-12345X(?:@PJL[^\n\x1b]*\n)*")
_GROUP = re.compile(rb"\x1b([!-/][`-~]?)")
_PARAMETER = re.compile(rb"([-+]?[\d.]*)([@-^`-~])")
_METRIC = (24, 25, 26, 27, 65, 100)


def commands(data):
    """(name, value, data) for each command. Text, which would be printed, is an error."""
    at = 0
    while at < len(data):
        if pjl := _PJL.match(data, at):
            at = pjl.end()
        elif data[at] == 0x0C:
            yield "FF", b"", b""
            at += 1
        elif data[at : at + 2] == b"\x1bE":
            yield "E", b"", b""
            at += 2
        elif data[at] in b"\r\0":
            at += 1
        else:
            group = _GROUP.match(data, at)
            assert group, data[at : at + 30]
            at, last = group.end(), False
            while not last:
                value, letter = (parameter := _PARAMETER.match(data, at)).groups()
                name, last = (group[1] + letter.upper()).decode(), letter.isupper()
                at = parameter.end() + (int(value or 0) if name in ("*bV", "*bW") else 0)
                yield name, value, data[parameter.end() : at]


def decode_pcl(data):
    """Pages, each with `dots`, the `left` of its raster on the sheet, and its `settings`."""
    pages, settings, rows, planes, seeds = [], {}, [], [], {}
    for name, text, payload in commands(data):
        value = float(text or 0)
        if name in ("FF", "E"):
            if rows:
                pages.append(_page(rows, settings, len(pages)))
            rows, settings = [], dict(settings) if name == "FF" else {}
        elif name in ("&lH", "&aG") and rows:  # Another sheet, or this one's other side.
            pages.append(_page(rows, settings, len(pages)))
            rows, settings = [], dict(settings)
        elif name in ("*bV", "*bW"):
            seed = seeds.get(len(planes), b"")
            seeds[len(planes)] = row = _row(settings.get("*bM", 0), payload, seed)
            planes.append(row)
            if name == "*bW":
                rows.append(planes)
                planes = []
        elif name == "*bY" or (name == "*pY" and text[:1] == b"+"):
            rows += [[]] * int(value)
            seeds = {}
        else:
            assert not (rows and name in ("&lA", "&lS", "&lO")), "The page would be ejected."
            settings[name] = value
            seeds = {} if name in ("*rA", "*rB", "*rC") else seeds
            if name == "*rC":
                settings["*bM"] = 0
    return pages


def _row(method, data, seed):
    if method == 0:
        return data
    if method == 2:
        return unpack_bits(data)[0]
    assert method == 3
    row, x, source = bytearray(seed), 0, iter(data)
    for command in source:
        x += command & 31
        more = command & 31 == 31
        while more:
            x += (step := next(source))
            more = step == 255
        count = (command >> 5) + 1
        row = row.ljust(x + count, b"\0")
        row[x : x + count] = bytes([next(source) for _ in range(count)])
        x += count
    return bytes(row)


def _page(rows, settings, number):
    longest = max(len(plane) for row in rows for plane in row)
    width = int(settings.get("*rS", 8 * longest))
    packed = np.zeros(
        (abs(int(settings.get("*rU", 1))), len(rows), max(longest, width // 8 + 1)), "u1"
    )
    for y, row in enumerate(rows):
        for ink, plane in enumerate(row):
            packed[ink, y, : len(plane)] = np.frombuffer(plane, np.uint8)
    metric = settings.get("&lA") in _METRIC
    at_300_dpi = (59 if metric else 60) if settings.get("&lO") else (71 if metric else 75)
    # Registration moves the page right and down the sheet. On a back, the one that runs towards
    # the binding is reversed. A landscape page's rows run up the sheet.
    binding = settings.get("&lS", 0) * (number % 2)
    right = settings.get("&lU", 0) * (-1 if binding == 1 else 1)
    down = settings.get("&lZ", 0) * (-1 if binding == 2 else 1)
    along, aside = (-down, right) if settings.get("&lO") else (right, down)
    left = (at_300_dpi / 300 + along / 720) * settings["*tR"]
    dots = np.unpackbits(packed, axis=2, count=width)
    return SimpleNamespace(dots=dots, left=round(left), aside=aside, settings=settings)
