"""Work on a command's first input, on an idle core, while the command still imports its modules.

A JPEG is decoded, and for a document a worker process is started.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from rip.base.background import in_background

_MOST_BYTES = 32 << 20
_MOST_PIXELS = 50_000_000

_begun: dict[tuple[int, ...], Callable[[], Any]] = {}


def begin(path: Path) -> None:
    if path.suffix.lower() in (".jpg", ".jpeg"):
        _begin_jpeg(path)
    else:
        from rip.source.documents import workers

        with suppress(OSError):
            workers.prepare()


def _begin_jpeg(path: Path) -> None:
    """Starts on a JPEG of ordinary size. Any other file is left for the job to read or refuse."""
    with suppress(Exception):
        status = path.stat()
        if not path.is_file() or status.st_size > _MOST_BYTES:  # A pipe can be read only once.
            return
        from simplejpeg import decode_jpeg_header

        from rip.source.pictures.jpeg_pixels import jpeg_pixels

        data = path.read_bytes()
        height, width, _, _ = decode_jpeg_header(data)
        if width * height <= _MOST_PIXELS:
            _begun[_identity(status)] = in_background(lambda: jpeg_pixels(data))


def take(content: Path | bytes) -> Callable[[], Any] | None:
    """What waits for this file's pixels, if they were begun and it has not changed since."""
    if isinstance(content, bytes) or not _begun:
        return None
    return _begun.pop(_identity(content.stat()), None)


def _identity(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns
