"""Any source as a list of pages. A file's kind is told from its content, never from its name."""

import io
import os
import stat
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray
from PIL import Image

from rip.base.errors import RipError
from rip.base.files import PathLike, read_error
from rip.source.formats import HEAD_BYTES, format_of
from rip.source.origin import Origin, keep_stream
from rip.source.page import ImagePage, Page, refusing_damage
from rip.source.pictures import pillow
from rip.source.pictures.depth import code_reader
from rip.source.ranges import chosen_pages
from rip.source.view import Samples

Source: TypeAlias = (
    PathLike | IO[bytes] | bytes | bytearray | memoryview | Image.Image | NDArray[Any]
)
"""A path, "-" for standard input, a binary file or its bytes, a Pillow image, or an array."""

Settled: TypeAlias = Origin | Image.Image | NDArray[Any]
"""A source that can be read any number of times."""


def settle(
    source: Source | Settled,
    password: str | None = None,
    page_box: str | None = None,
    allow_missing: bool = False,
) -> Settled:
    """Reads what can be read only once: standard input, a pipe or an open file."""
    settled = _settled(source)
    if (password or page_box or allow_missing) and isinstance(settled, Origin):
        return replace(
            settled,
            password=password or settled.password,
            page_box=page_box or settled.page_box,
            allow_missing=allow_missing or settled.allow_missing,
        )
    return settled


def _settled(source: Source | Settled) -> Settled:
    if isinstance(source, Origin | Image.Image | np.ndarray):
        return source
    if isinstance(source, str | os.PathLike):
        return _from_standard_input() if source == "-" else _from_path(os.fspath(source))
    if isinstance(source, bytes | bytearray | memoryview):
        return _from_stream("the bytes", io.BytesIO(source))
    if not hasattr(source, "read"):
        raise RipError(
            f"The source is of type {type(source).__name__}, which is no image. "
            "Pass a path, a binary file, a Pillow image or an array."
        )
    name = getattr(source, "name", None)
    return _from_stream(name if isinstance(name, str) else "the open file", source)


def _from_standard_input() -> Origin:
    if sys.stdin is None or sys.stdin.isatty():
        raise RipError("standard input: holds no file. Pipe one in, or give its path.")
    return _from_stream("standard input", sys.stdin.buffer)


def _from_path(name: str) -> Origin:
    with Origin(name, Path(name)).open() as file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            return Origin(name, Path(name).absolute())
        return _from_stream(name, file)


def _from_stream(name: str, stream: IO[bytes]) -> Origin:
    try:
        head = _read_head(name, stream)
        format_of(name, head)  # An unknown kind is refused before the rest is read.
        return keep_stream(name, head, stream)
    except OSError as error:
        raise read_error(name, error) from None


def read_pages(source: Source | Settled) -> Sequence[Page]:
    """A source's pages, from its headers alone."""
    settled = settle(source)
    if isinstance(settled, Origin):
        with refusing_damage(settled.name):
            return format_of(settled.name, settled.read(HEAD_BYTES)).read_pages(settled)
    return [_array_page(settled) if isinstance(settled, np.ndarray) else _image_page(settled)]


def numbered_pages(source: Source | Settled, ranges: str | None) -> list[tuple[int, Page]]:
    """The pages that `ranges` selects, such as "1-3,7", each with its index."""
    pages = read_pages(source)
    name = pages[0].name.removesuffix(", page 1")
    return [(index, pages[index]) for index in chosen_pages(ranges, len(pages), name)]


def _read_head(name: str, stream: IO[bytes]) -> bytes:
    try:
        head = bytes(stream.read(1))
        if not head and stream.seekable():  # A file that was just written stands at its end.
            stream.seek(0)
        while len(head) < HEAD_BYTES and (more := stream.read(HEAD_BYTES - len(head))):
            head += more
    except (TypeError, ValueError):
        raise RipError(f'{name}: is closed, or open as text. Open it with mode "rb".') from None
    return head


def _array_page(array: Samples) -> ImagePage:
    """Grey, grey and alpha, RGB or RGBA, by the number of channels."""
    name = "the array"
    samples = np.asarray(array[..., None] if array.ndim == 2 else array)
    if samples.ndim != 3 or not 1 <= samples.shape[2] <= 4 or samples.dtype.kind not in "buif":
        raise RipError(
            f"{name}: is no image, with shape {array.shape} and type {array.dtype}. "
            "Pass numbers as (rows, columns) or (rows, columns, 1 to 4 channels)."
        )
    height, width, channels = samples.shape
    return ImagePage(
        name=name,
        width=width,
        height=height,
        model="grey" if channels < 3 else "rgb",
        decode=lambda: code_reader(samples, name),
        pixel_bytes=channels * samples.itemsize,
        alpha="straight" if channels in (2, 4) else None,
        one_bit=samples.dtype == bool and channels == 1,
    )


def _image_page(image: Image.Image) -> ImagePage:
    """A Pillow image with several frames gives its current one."""
    name = str(getattr(image, "filename", "") or "the image")
    with refusing_damage(name):
        pillow.describe(image, name, lambda: pillow.reader(image, name))  # Checks the size.
        image.load()  # Pillow turns a TIFF upright here, and then forgets its orientation.
        return pillow.describe(image, name, lambda: pillow.reader(image, name))
