"""A JPEG's markers, and decoding it so that pixels which end early are noticed.

At the end marker libjpeg makes up whatever is missing, and Pillow says nothing. So that marker is
held back until the decoder has shown that it needs no more.
"""

import os
import re
from collections.abc import Iterator
from itertools import product
from typing import IO, Any, NamedTuple

from PIL import Image
from PIL.ImageFile import ImageFile

# Markers, from ITU-T T.81, table B.1.
_FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_SEQUENTIAL, _FIRST_ARITHMETIC = (0xC0, 0xC1), 0xC9
SCAN, END_OF_IMAGE = 0xDA, 0xD9
_WITHOUT_LENGTH = frozenset([0x00, 0x01, *range(0xD0, 0xDA), 0xFF])
END = b"\xff\xd9"
_PIECE_BYTES = 1 << 20
_SEGMENT = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")


_READ_AHEAD = 8  # libjpeg fetches this many bytes past the last that it needs.
_RESTARTS = [bytes([0xFF, 0xD0 + number]) for number in range(8)]


class Coding(NamedTuple):
    bits: int
    arithmetic: bool
    one_scan: bool
    start: int
    """Where the first scan's coded pixels begin."""


def read_coding(file: IO[bytes]) -> Coding:
    frame, bits, channels = 0, 8, 0
    previous = 0
    while byte := file.read(1):
        marker = byte[0]
        if previous == 0xFF and marker not in _WITHOUT_LENGTH:
            end = file.tell() + max(2, int.from_bytes(file.read(2)))
            fields = file.read(6).ljust(6)
            if marker == SCAN:
                one_scan = frame in _SEQUENTIAL and fields[0] == channels
                return Coding(bits, frame >= _FIRST_ARITHMETIC, one_scan, end)
            if marker in _FRAMES:
                frame, bits, channels = marker, fields[0], fields[5]
            file.seek(end)
        previous = marker
    raise EOFError("it ends before its pixels")


def find_end(file: IO[bytes], start: int) -> int | None:
    """Where the end marker is, if there is one. Phones put films and depth maps after it."""
    last = file.seek(-len(END), os.SEEK_END)
    if file.read() == END:
        return last
    for position in range(start, last, _PIECE_BYTES):
        file.seek(position)
        if (found := file.read(_PIECE_BYTES + 1).find(END)) >= 0:
            return position + found
    return None


def segments(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each segment's marker, and where its fields start and stop. Coded pixels are passed over."""
    stop = 0
    while found := _SEGMENT.search(data, stop):
        marker, start, stop = found[0][1], found.end(), found.end()
        if marker != END_OF_IMAGE:
            start, stop = start + 2, stop + int.from_bytes(data[start : start + 2])
        yield marker, start, stop


def has_every_scan(data: bytes) -> bool:
    """Whether each coefficient of each channel has had a scan that gives its last bit."""
    channels, finished = 0, set()
    for marker, start, stop in segments(data):
        if marker in _FRAMES:
            channels = data[start + 5]
        elif marker == SCAN and stop <= len(data):
            first, last, bits = data[stop - 3 : stop]
            if not bits & 0x0F:
                finished |= set(product(data[start + 1 : stop - 3 : 2], range(first, last + 1)))
    return len(finished) >= 64 * channels


def feed(image: ImageFile, file: IO[bytes], coding: Coding, end: int | None) -> None:
    """Has the image decode from `file`, whose end marker is at `end` if it has one."""
    stop = file.seek(0, os.SEEK_END) if end is None else end
    ending = iter([bytes(2 * _READ_AHEAD) if coding.one_scan else END])
    file.seek(0)

    def load_read(count: int) -> bytes:
        if coding.arithmetic:  # Its decoder cannot wait for more.
            return file.read()
        return file.read(min(count, stop - file.tell())) or next(ending, b"")

    def load() -> Any:
        del image.load
        load_scans(image, file.read(stop))
        return image.load()

    image.load_read = load_read  # type: ignore[attr-defined]
    if end is not None and not (coding.one_scan or coding.arithmetic):
        image.load = load  # type: ignore[method-assign]


def load_scans(image: ImageFile, data: bytes) -> None:
    """Does what `image.load()` does, from Huffman-coded `data` that stops before the end marker.

    The decoder is then offered zeros a byte at a time. Between scans it skips them. Within a scan
    it leaves them unread, as it waits for enough to finish a block.

    Raises EOFError if the last scan ends early, and OSError if it cannot be decoded.
    """
    codec, extents, _, arguments = image.tile[0]
    image.load_prepare()
    # Pillow's own loop does not tell how much the decoder has read.
    decoder: Any = Image._getdecoder(image.mode, codec, arguments, image.decoderconfig)
    decoder.setimage(image.im, extents)
    # At the end of a restart interval it skips zeros too, until it is given the next marker.
    zeros = [b"\0"] * _READ_AHEAD
    pieces = [data + bytes(_READ_AHEAD), *zeros, *(p for r in _RESTARTS for p in (r, *zeros)), END]
    try:
        for piece in pieces:
            count, error = decoder.decode(piece)
            if count < 0:
                break
            if count < len(piece):
                raise EOFError("its pixels end early")
    finally:
        decoder.cleanup()
    if count >= 0 or error < 0:
        raise OSError("its pixels cannot be decoded")
    image.tile = []
