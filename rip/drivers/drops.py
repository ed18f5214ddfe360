"""Counting the drops in what Gutenprint writes for Epson, Canon and PCL printers.

Only the raster commands are read, and only in trial pages, whose dots are known.
"""

import re
import struct
from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

Drops: TypeAlias = Counter[tuple[str, int]]
"""How many drops there are of each ink and size. Sizes count from 1."""

# The low four bits are the colour, and the high four are its shade.
_EPSON_INKS = {
    0x00: "K",
    0x01: "M",
    0x02: "C",
    0x04: "Y",
    0x07: "Red",
    0x08: "Blue",
    0x09: "Gloss",
    0x0A: "Orange",
    0x0B: "Green",
    0x10: "LK",
    0x11: "LM",
    0x12: "LC",
    0x24: "DarkY",
    0x30: "LLK",
    0x40: "PK",  # Photo black, or on other heads a second column of black nozzles.
    0x41: "M",
    0x42: "C",
    0x44: "Y",
    0x60: "K",
}
_EPSON_COMMAND = re.compile(rb"\x1b[i.r(]")
_CANON_COMMAND = re.compile(rb"\x1b\((.)(..)", re.DOTALL)
_PCL_COMMAND = re.compile(rb"\x1b\*(?:b(\d+)([MVW])|r(-\d)U|g(\d+)W)")
_PCL_PLANES = {b"-3": "CMY", b"-4": "KCMY"}


def epson_drops(data: bytes) -> Drops:
    drops: Drops = Counter()
    at = colour = 0
    while found := _EPSON_COMMAND.search(data, at):
        command, at = found[0][1:], found.end()
        if command == b"(":
            letter, length = struct.unpack_from("<cH", data, at)
            if letter == b"r":
                colour = data[at + 3] << 4 | data[at + 4]
            at += 3 + length
        elif command == b"r":
            colour, at = data[at], at + 1
        else:
            if command == b"i":
                colour, coded, bits, row_bytes, rows = struct.unpack_from("<BBBHH", data, at)
                at += 7
            else:
                coded, rows, width = struct.unpack_from("<BxxBH", data, at)
                at, bits, row_bytes = at + 6, 1, (width + 7) // 8
            size = rows * row_bytes
            dots, at = _expanded(data, at, size) if coded else (data[at : at + size], at + size)
            drops += _counted(_EPSON_INKS.get(colour, f"ink {colour}"), dots, bits)
    return drops


def canon_drops(data: bytes) -> Drops:
    """Counts set bits, which are drops only in the modes that have one bit a dot."""
    drops: Drops = Counter()
    at, inks, block = 0, "", 0
    while found := _CANON_COMMAND.search(data, at):
        at = found.end() + int.from_bytes(found[2], "little")
        body = data[found.end() : at]
        if found[1] == b"A":
            drops += _counted(chr(body[0]), _unpacked(body[1:]))
        elif found[1] == b"L":
            inks = body.decode("latin-1")
        elif found[1] == b"F" and inks:  # A block of rows for each ink in turn.
            drops += _counted(inks[block % len(inks)], _unpacked(body))
            block += 1
    return drops


def pcl_drops(data: bytes) -> Drops:
    """Planes that are configured by `ESC * g` have several levels, and count as no known ink."""
    drops: Drops = Counter()
    at, inks, plane, coded = 0, "K", 0, False
    while found := _PCL_COMMAND.search(data, at):
        at = found.end()
        if found[3]:
            inks = _PCL_PLANES.get(found[3], inks)
        elif found[4]:
            inks, at = "?", at + int(found[4])
        elif found[2] == b"M":
            coded = found[1] == b"2"
        else:
            row, at = data[at : at + int(found[1])], at + int(found[1])
            drops += _counted(inks[plane : plane + 1] or "?", _unpacked(row) if coded else row)
            plane = plane + 1 if found[2] == b"V" else 0
    return drops


COUNTERS: dict[str, Callable[[bytes], Drops]] = {
    "escp2": epson_drops,
    "canon": canon_drops,
    "pcl": pcl_drops,
}
"""By the name of Gutenprint's family of drivers."""


def _counted(ink: str, dots: bytes, bits: int = 1) -> Drops:
    if not dots.strip(b"\0"):
        return Counter()
    by_value = np.bincount(np.frombuffer(dots, np.uint8), minlength=256)
    sizes = np.arange(256)[:, None] >> np.arange(0, 8, bits) & (1 << bits) - 1
    return +Counter(
        {(ink, size): int(by_value @ (sizes == size).sum(axis=1)) for size in range(1, 1 << bits)}
    )


def _run(data: bytes, at: int) -> tuple[bytes, int]:
    """One run of TIFF's PackBits code, and where the next begins. Canon ends a row with 128."""
    count = data[at]
    if count < 128:
        return data[at + 1 : at + 2 + count], at + 2 + count
    if count == 128:
        return b"", at + 1
    return data[at + 1 : at + 2] * (257 - count), at + 2


def _unpacked(data: bytes) -> bytes:
    dots, at = bytearray(), 0
    while at < len(data):
        run, at = _run(data, at)
        dots += run
    return bytes(dots)


def _expanded(data: bytes, at: int, size: int) -> tuple[bytes, int]:
    """Unpacks runs from `at` until they give `size` bytes. Also returns where they end."""
    dots = bytearray()
    while len(dots) < size:
        run, at = _run(data, at)
        dots += run
    return bytes(dots), at
