"""Reading users' text files, and writing files so that a failure loses nothing."""

import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

import charset_normalizer

from rip.base.errors import RipError
from rip.base.leftovers import clear_leftovers, temporary_prefix

PathLike: TypeAlias = str | os.PathLike[str]

_WESTERN = ["cp1252", "latin_1"]
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", *_WESTERN]
# Western words have no three accents in a row, nor the pairs of bytes that UTF-8 gives them.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]")


def read_error(path: PathLike, error: OSError) -> RipError:
    return RipError(f"{path}: cannot be read ({error.strerror or error}). Check the path.")


def write_error(path: PathLike, error: OSError) -> RipError:
    return RipError(
        f"{path}: cannot be written ({error.strerror or error}). "
        "Check that its folder exists, is writable and has room."
    )


def read_bytes(path: PathLike, limit: int) -> bytes:
    """A whole file, which may be a pipe, refused if it holds more than `limit` bytes."""
    try:
        with Path(path).open("rb") as file:
            data = b"" if os.fstat(file.fileno()).st_size > limit else file.read(limit + 1)
            too_large = max(len(data), os.fstat(file.fileno()).st_size) > limit
    except OSError as error:
        raise read_error(path, error) from None
    if too_large:
        raise RipError(
            f"{path}: is larger than the limit of {limit >> 20} MB. "
            "Check that it is the right file."
        )
    return data


def decode_text(data: bytes) -> str:
    r"""Text as any editor or spreadsheet saves it, with every line end turned into "\n".

    What is not Unicode is read as Western, which spoils only the words of another code page.

    >>> decode_text("K;L\r\n".encode("utf-16"))
    'K;L\n'
    """
    return _decoded(data)[0]


def read_text(path: PathLike, limit: int, *, exact: bool = False) -> str:
    """`exact` refuses words of another code page, in a file that may be saved again."""
    data = read_bytes(path, limit)
    text, encoding = _decoded(data)
    if exact and encoding in _WESTERN and (word := _NOT_WESTERN.search(data)):
        line = data.count(b"\n", 0, word.start()) + 1
        raise RipError(
            f"{path}, line {line}: the text is in an unknown encoding. Save the file as UTF-8."
        )
    return text


def _decoded(data: bytes) -> tuple[str, str]:
    # Tables of numbers look like noise to the library, so no reading is given up as too untidy.
    readings = charset_normalizer.from_bytes(
        data, cp_isolation=_ENCODINGS, threshold=float("inf"), preemptive_behaviour=False
    )
    # It prefers the most wordlike reading, but valid UTF-8 with no nulls is never an accident.
    as_utf_8 = (each for each in readings if "utf_8" in each.could_be_from_charset)
    best = readings[0] if b"\0" in data else next(as_utf_8, readings[0])
    return str(best).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"), best.encoding


def refuse_overwrite(output: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuses an output that is one of the inputs, under whatever name."""
    for source in inputs:
        with suppress(OSError, ValueError):
            if Path(output).is_file() and Path(output).samefile(source):
                raise RipError(f"{output}: is also an input, and would be lost. Name another file.")


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends well.

    A link is followed and an earlier file's permissions are kept. A device or a named pipe
    cannot be replaced, so it is written in place.
    """
    temporary = None
    try:
        try:
            earlier = Path(path).stat()
        except FileNotFoundError:
            earlier = None
        if earlier and not stat.S_ISREG(earlier.st_mode):
            with Path(path).open("wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        clear_leftovers(target.parent)
        unique = temporary_prefix() + os.urandom(6).hex()
        temporary = target.with_name(f".{target.name[:48]}.{unique}.part")
        with temporary.open("xb+") as file:
            yield file
        if earlier:
            temporary.chmod(stat.S_IMODE(earlier.st_mode))
        temporary.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise write_error(path, error) from None
    finally:
        if temporary:
            with suppress(OSError):
                temporary.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Save UTF-8 text atomically, and flush it to the disk before it replaces an earlier file."""
    with atomic_write(path) as file:
        file.write(text.encode(errors="replace"))
        file.flush()
        with suppress(OSError):  # Pipes and terminals cannot be synced.
            os.fsync(file.fileno())
