"""Where a file's bytes are, so that each page can open it again for itself."""

import io
import os
import weakref
from pathlib import Path
from typing import IO, BinaryIO

from msgspec import Struct

from rip.base.errors import RipError
from rip.base.files import read_error
from rip.base.leftovers import temporary_prefix
from rip.base.limits import MAX_SOURCE_BYTES

_MOST_IN_MEMORY = 16 << 20


class Origin(Struct, frozen=True):
    name: str
    content: Path | bytes
    password: str | None = None
    page_box: str | None = None
    """Which of a PDF's boxes is the page: "media", "bleed" and so on. None is the crop box."""
    allow_missing: bool = False
    """Whether it is printed although some of its content or colour cannot be read."""
    holder: object = None
    """An object to keep alive, such as the temporary Folder that holds the content."""

    def open(self) -> BinaryIO:
        if isinstance(self.content, bytes):
            return io.BytesIO(self.content)
        try:
            return self.content.open("rb")
        except OSError as error:
            raise read_error(self.name, error) from None

    def read(self, count: int = -1) -> bytes:
        with self.open() as file:
            return file.read(count)

    def size(self) -> int:
        with self.open() as file:
            return file.seek(0, os.SEEK_END)


class Folder:
    """A temporary folder that only this user can read, and that lasts as long as this object."""

    def __init__(self) -> None:
        import tempfile

        self.path = Path(tempfile.mkdtemp(prefix=temporary_prefix()))
        weakref.finalize(self, _remove, self.path, os.getpid())


def _remove(folder: Path, owner: int) -> None:
    import shutil

    if os.getpid() == owner:  # A forked child that ends must leave its parent's files.
        shutil.rmtree(folder, ignore_errors=True)


def keep_stream(name: str, head: bytes, rest: IO[bytes]) -> Origin:
    """The whole of a stream that can be read only once. A long one goes to a temporary file."""
    data = bytearray(head)
    while len(data) <= _MOST_IN_MEMORY:
        if not (more := rest.read(1 << 20)):
            return Origin(name, bytes(data))
        data += more

    folder = Folder()
    origin = Origin(name, folder.path / "source", holder=folder)
    with (folder.path / "source").open("wb") as copy:
        copy.write(data)
        while more := rest.read(1 << 20):
            copy.write(more)
            if copy.tell() > MAX_SOURCE_BYTES:
                raise RipError(
                    f"{name}: is longer than the limit of {MAX_SOURCE_BYTES >> 30} GB for a "
                    "stream. Give the file's path instead."
                )
    return origin
