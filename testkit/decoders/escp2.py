"""An ESC/P2 printer, in outline: unlike escp2topbm it follows colours, moves and pages."""

import struct
from types import SimpleNamespace

import numpy as np

from testkit.decoders.rasters import unpack_bits

_INKS = {0: "K", 1: "M", 2: "C", 4: "Y"}  # Any other keeps its number.


def decode_escp2(data):
    """Pages, each with `dots` by ink from the first position, and the `settings` in force.

    Gutenprint's `ESC i` rows are spread out as `ESC ( D` says, which undoes its weave.
    """
    pages, blocks, settings = [], [], {}
    at = x = y = ink = 0
    while at < len(data):
        command = data[at : at + 2]
        if command == b"\x1b(":
            letter, size = chr(data[at + 2]), int.from_bytes(data[at + 3 : at + 5], "little")
            settings[letter] = value = data[at + 5 : at + 5 + size]
            number, at = int.from_bytes(value, "little"), at + 5 + size
            x = number if letter == "$" else x
            y = {"v": y + number, "V": number}.get(letter, y)
            x += int.from_bytes(value[2:], "little") if letter == "\\" else 0
            ink = value[0] << 4 | value[1] if letter == "r" else ink
            if letter == "R":  # Remote mode.
                at = data.index(b"\x1b\0\0\0", at) + 4
        elif command == b"\x1b.":
            coded, down, across, height, width = struct.unpack_from("<BBBBH", data, at + 2)
            unit, woven_by_driver = settings["U"][0], settings.get("i") == b"\0"
            assert coded == 1 and (woven_by_driver or (height in (1, 8, 24) and down == unit))
            settings["dpi"] = (3600 // across, 3600 // down)
            if woven_by_driver and down == unit and height in (15, 16):
                down = 40  # The first Stylus Colors' nozzles are 1/90 inch apart, whatever is said.
            rows, at = _rows(data, at + 8, height, (width + 7) // 8)
            blocks.append((ink, x, y, (across / 3600, down // unit), rows[:, :width]))
        elif command == b"\x1b\\":
            x, at = x + int.from_bytes(data[at + 2 : at + 4], "little"), at + 4
        elif command == b"\x1bi":
            colour, _, bits, size, height = struct.unpack_from("<BBBHH", data, at + 2)
            rows, at = _rows(data, at + 9, height, size)
            rows = rows[:, ::2] * 2 + rows[:, 1::2] if bits == 2 else rows
            blocks.append((colour, x, y, _weave(settings), rows))
        elif command in (b"\x1br", b"\x1bU", b"\x1b\x19"):
            ink, at = data[at + 2] if command == b"\x1br" else ink, at + 3
        elif command == b"\x1b\x01":  # Leaving packet mode.
            at = data.index(b"\x1b@", at)
        elif command == b"\x1b@":
            at += 2
        else:
            assert data[at] in b"\r\f\0", data[at : at + 20]
            if data[at] == 0x0C:
                dots = _assembled([_in_units(block, settings) for block in blocks])
                pages.append(SimpleNamespace(dots=dots, settings=dict(settings)))
                blocks, y = [], 0
            x, at = 0, at + 1
    assert not blocks, "The last page was not ejected."
    return pages


def _rows(data, at, height, size):
    packed, at = unpack_bits(data, at, height * size)
    return np.unpackbits(np.frombuffer(packed, np.uint8).reshape(height, size), axis=1), at


def _weave(settings):
    _, down_unit, across_unit, base = struct.unpack("<BBBH", settings["U"])
    raster_base, down, across = struct.unpack("<HBB", settings["D"])
    return across * base // (raster_base * across_unit), down * base // (raster_base * down_unit)


def _in_units(block, settings):
    """`ESC .` gives its dots' spacing in inches, and only the moves show the page's own grid."""
    ink, x, y, (across, down), rows = block
    if isinstance(across, float):
        per_inch = int.from_bytes(settings.get("\\", b"")[:2], "little") or 3600 / settings["U"][0]
        across = max(round(across * per_inch), 1)
    return ink, x, y, (across, down), rows


def _assembled(blocks):
    width = max(x + (rows.shape[1] - 1) * step[0] + 1 for _, x, _, step, rows in blocks)
    height = max(y + (rows.shape[0] - 1) * step[1] + 1 for _, _, y, step, rows in blocks)
    planes = {
        _INKS.get(block[0], block[0]): np.zeros((height, width), np.uint8) for block in blocks
    }
    for ink, x, y, (across, down), rows in blocks:
        planes[_INKS.get(ink, ink)][y::down, x::across][: len(rows), : rows.shape[1]] += rows
    return planes
