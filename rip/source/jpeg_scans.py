"""Decoding a JPEG so that pixels which end early are noticed, even before an end marker.

At that marker libjpeg makes up whatever is missing, and Pillow says nothing. So it is held back.
"""

import os
from typing import IO, Any

from PIL import Image
from PIL.ImageFile import ImageFile

from rip.source.jpeg_markers import END, Coding

_READ_AHEAD = 8  # libjpeg fetches this many bytes past the last that it needs.
_RESTARTS = [bytes([0xFF, 0xD0 + number]) for number in range(8)]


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
