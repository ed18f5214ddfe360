"""Work on a command's first input, on an idle core, while the command still imports its modules.

A JPEG is decoded, and so is one that seems to be all that a PDF holds. For any other document a
worker process is started. A wrong guess costs only that work.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from rip.base.background import in_background

if TYPE_CHECKING:
    from rip.source.view import Samples

_MOST_BYTES = 32 << 20
_MOST_PIXELS = 50_000_000
_EMBEDDED_JPEG = re.compile(rb"stream\r?\n(?=\xff\xd8\xff)")

_begun: list[tuple[bytes, Callable[[], "Samples"]]] = []


def begin(path: Path) -> None:
    """A file that is at fault is left for the job to refuse."""
    with suppress(Exception):
        is_plain = path.is_file() and path.stat().st_size <= _MOST_BYTES  # A pipe is read once.
        data = path.read_bytes() if is_plain else b""
        if path.suffix.lower() in (".jpg", ".jpeg"):
            _begin_jpeg(data)
        elif b"/Font" not in data and len(parts := _EMBEDDED_JPEG.split(data, 2)) == 2:
            _begin_jpeg(parts[1].partition(b"endstream")[0])
        else:
            from rip.source.documents import workers

            workers.prepare()


def decoding(jpeg: bytes) -> Callable[[], "Samples"]:
    """What waits for a JPEG's pixels. They are begun now, unless they have been already."""
    from rip.source.pictures.jpeg_pixels import jpeg_pixels

    for data, pixels in _begun[:]:
        if data.rstrip() == jpeg.rstrip():
            _begun.clear()
            return pixels
    return in_background(lambda: jpeg_pixels(jpeg))


def _begin_jpeg(data: bytes) -> None:
    from simplejpeg import decode_jpeg_header

    height, width, _, _ = decode_jpeg_header(data)
    if width * height <= _MOST_PIXELS:
        _begun[:] = [(data, decoding(data))]
