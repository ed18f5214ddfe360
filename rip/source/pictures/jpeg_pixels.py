"""A JPEG's pixels, unless some are missing. libjpeg makes those up, and only warns of it."""

import io
import re
import zlib
from collections.abc import Iterator
from itertools import product

import numpy as np
import simplejpeg
from numpy.typing import NDArray

# Markers, from ITU-T T.81, table B.1.
_FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_SEQUENTIAL, _FIRST_ARITHMETIC = (0xC0, 0xC1), 0xC9
_SCAN, _END_OF_IMAGE = 0xDA, 0xD9
_SEGMENT = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")

_SPACES = {"Gray": "GRAY", "CMYK": "CMYK", "YCCK": "CMYK"}
_LOSSES = re.compile(r"premature end of data segment|bad \w+ code|instead of RST")
_FILLERS = (b"", b"\x55" * 64, b"\xb6\xdb\x6d" * 21)
_MOST_ENDING_ZEROS = 64


def jpeg_pixels(data: bytes, *, small: bool = False) -> NDArray[np.uint8]:
    """Grey, RGB or CMYK, as stored. `small` allows a reduced picture, which is quicker."""
    try:
        space = _SPACES.get(simplejpeg.decode_jpeg_header(data)[2], "RGB")
        least = {"min_height": 1, "min_width": 1} if small else {}
        return np.asarray(simplejpeg.decode_jpeg(data, space, strict=True, **least))
    except (ValueError, KeyError) as complaint:  # The header's reader knows only usual samplings.
        if _LOSSES.search(str(complaint)):
            raise EOFError("its pixels end early") from None
    return _pixels_if_whole(data)


def sample_bits(data: bytes) -> int:
    return next((data[start] for marker, start, _ in _segments(data) if marker in _FRAMES), 8)


def _pixels_if_whole(data: bytes) -> NDArray[np.uint8]:
    """For a file with a fault that may be harmless, such as stray bytes or no end marker.

    The strict decoder stops at the first fault, and so tells nothing about the rest. But if the
    last scan is complete, nothing that is put after it changes a pixel.
    """
    ends = (start - 2 for marker, start, _ in _segments(data) if marker == _END_OF_IMAGE)
    end = next(ends, None)
    padded = data.endswith(bytes(_MOST_ENDING_ZEROS))  # As a download that was broken off is.
    if end is None and (padded or not _has_every_scan(data)):
        raise EOFError("its end is missing")
    checksums = set()
    for filler in _FILLERS if not _is_arithmetic(data) else _FILLERS[:1]:
        pixels = _lenient_pixels(data[:end] + filler + b"\xff\xd9")
        checksums.add(zlib.crc32(pixels.data))
    if len(checksums) > 1 or (end is None and _is_arithmetic(data)):
        raise EOFError("its pixels end early")
    return pixels


def _lenient_pixels(data: bytes) -> NDArray[np.uint8]:
    from PIL.JpegImagePlugin import JpegImageFile

    with JpegImageFile(io.BytesIO(data)) as image:
        image.decodermaxblock = len(data)  # The arithmetic decoder cannot wait for more.
        pixels = np.atleast_3d(np.asarray(image))
    return ~pixels if image.mode == "CMYK" else pixels  # Pillow inverts all CMYK.


def _segments(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each segment's marker, and where its fields start and stop. Coded pixels are passed over."""
    stop = 0
    while found := _SEGMENT.search(data, stop):
        marker, start, stop = found[0][1], found.end(), found.end()
        if marker != _END_OF_IMAGE:
            start, stop = start + 2, stop + int.from_bytes(data[start : start + 2])
        yield marker, start, stop


def _is_arithmetic(data: bytes) -> bool:
    frames = (marker for marker, _, _ in _segments(data) if marker in _FRAMES)
    return next(frames, 0) >= _FIRST_ARITHMETIC


def _has_every_scan(data: bytes) -> bool:
    """Whether each coefficient of each channel has had a scan that gives its last bit."""
    channels, sequential, finished = 0, False, set()
    for marker, start, stop in _segments(data):
        if marker in _FRAMES:
            channels, sequential = data[start + 5], marker in _SEQUENTIAL
        elif marker == _SCAN and stop <= len(data):
            first, last, bits = (0, 63, 0) if sequential else data[stop - 3 : stop]
            if not bits & 0x0F:
                finished |= set(product(data[start + 1 : stop - 3 : 2], range(first, last + 1)))
    return len(finished) >= 64 * channels
