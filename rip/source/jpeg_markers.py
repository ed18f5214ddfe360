"""What a JPEG's markers say of its coding and of its end."""

import os
import re
from itertools import product
from typing import IO, NamedTuple

# Markers, from ITU-T T.81, table B.1.
_FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_SEQUENTIAL, _FIRST_ARITHMETIC, _SCAN = (0xC0, 0xC1), 0xC9, 0xDA
_WITHOUT_LENGTH = frozenset([0x00, 0x01, *range(0xD0, 0xDA), 0xFF])
END = b"\xff\xd9"
_PIECE_BYTES = 1 << 20
_SEGMENT = re.compile(rb"\xff[\xc0-\xcf\xda-\xfe]")


class Coding(NamedTuple):
    bits: int
    arithmetic: bool
    one_scan: bool
    start: int


def read_coding(file: IO[bytes]) -> Coding:
    frame, bits, channels = 0, 8, 0
    previous = 0
    while byte := file.read(1):
        marker = byte[0]
        if previous == 0xFF and marker not in _WITHOUT_LENGTH:
            end = file.tell() + max(2, int.from_bytes(file.read(2)))
            fields = file.read(6).ljust(6)
            if marker == _SCAN:
                one_scan = frame in _SEQUENTIAL and fields[0] == channels
                return Coding(bits, frame >= _FIRST_ARITHMETIC, one_scan, end)
            if marker in _FRAMES:
                frame, bits, channels = marker, fields[0], fields[5]
            file.seek(end)
        previous = marker
    raise EOFError("it ends before its pixels")


def find_end(file: IO[bytes], start: int) -> int | None:
    """Where an end marker is. Phones put films and depth maps after it."""
    last = file.seek(-len(END), os.SEEK_END)
    if file.read() == END:
        return last
    for position in range(start, last, _PIECE_BYTES):
        file.seek(position)
        if (found := file.read(_PIECE_BYTES + 1).find(END)) >= 0:
            return position + found
    return None


def has_every_scan(data: bytes) -> bool:
    """Whether each coefficient of each channel has had a scan that gives its last bit."""
    channels, finished, at = 0, set(), 0
    while found := _SEGMENT.search(data, at):
        marker, start = data[found.start() + 1], found.end() + 2
        at = found.end() + int.from_bytes(data[found.end() : start])
        if marker in _FRAMES:
            channels = data[start + 5]
        elif marker == _SCAN and at <= len(data):
            first, last, bits = data[at - 3 : at]
            if not bits & 0x0F:
                finished |= set(product(data[start + 1 : at - 3 : 2], range(first, last + 1)))
    return len(finished) >= 64 * channels
