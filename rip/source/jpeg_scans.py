"""Decoding a JPEG so that a last scan which ends early is noticed, even before an end marker.

At that marker libjpeg makes up whatever is missing, and Pillow says nothing. So the marker is held
back, and the decoder is offered zeros a byte at a time. Between scans it skips them. Within a scan
it leaves them unread, as it waits for enough to finish a block.
"""

from typing import Any

from PIL import Image
from PIL.ImageFile import ImageFile

END = b"\xff\xd9"
_READ_AHEAD = 8  # libjpeg fetches this many bytes past the last that it needs.
_RESTARTS = [bytes([0xFF, 0xD0 + number]) for number in range(8)]


def load_scans(image: ImageFile, data: bytes) -> None:
    """Does what `image.load()` does, from Huffman-coded `data` that stops before the end marker.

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
