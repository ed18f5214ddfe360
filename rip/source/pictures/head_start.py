"""Decoding a command's JPEG on an idle core, while the command is still importing its modules.

Importing takes longer than decoding, so the pixels are there when the job asks for them. Nothing
that this module imports may import NumPy, which is the longest part of that wait.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from PIL.ImageFile import ImageFile
from PIL.JpegImagePlugin import JpegImageFile

from rip.source.pictures.decoding import MOST_PADDED_PIXELS, Decoding
from rip.source.pictures.jpeg_markers import feed, find_end, read_coding

_begun: dict[tuple[int, ...], Decoding] = {}


def begin(path: Path) -> None:
    """Starts on an ordinary colour JPEG. Any other file is left for the job to read or refuse."""
    with suppress(Exception):
        if path.is_file():  # A pipe can be read only once.
            _begin(path)


def _begin(path: Path) -> None:
    with path.open("rb") as file:
        image = JpegImageFile(file)
        file.seek(0)
        coding = read_coding(file)
        end = find_end(file, coding.start)
        if image.mode != "RGB" or end is None or image.width * image.height > MOST_PADDED_PIXELS:
            return

        @contextmanager
        def opened() -> Iterator[ImageFile]:
            with path.open("rb") as again:
                image = JpegImageFile(again)
                feed(image, again, coding, end)
                yield image

        _begun[_identity(os.fstat(file.fileno()))] = Decoding(opened, image.size, in_order=True)


def take(content: Path | bytes) -> Decoding | None:
    """The decoding that was begun for this file, unless the file has changed since."""
    if isinstance(content, bytes) or not _begun:
        return None
    return _begun.pop(_identity(content.stat()), None)


def _identity(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns
