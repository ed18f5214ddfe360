"""Files whose names we derive, such as out-1.png. What was there before may not be ours to replace.

Most formats have no place to say who wrote them, so the cache remembers each such file's size and
time. Without that record an earlier result is merely kept, as a stranger's file is.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from rip.base.cache import cache_folder
from rip.base.files import write_error


@contextmanager
def taking_name(path: Path, notes: list[str], *, named: bool) -> Iterator[None]:
    """Guards a block that writes one file at `path`. If another has to make way, `notes` says so.

    A file that the user has `named` is simply replaced.
    """
    if named:
        yield
        return
    notes += make_way(path)
    yield
    remember_as_ours(path)


def make_way(path: Path) -> list[str]:
    """Renames the file at `path`, unless it is empty or as we left it. Gives a note if it did."""
    path = Path(os.path.realpath(path)) if os.path.islink(path) else path  # noqa: PTH114
    if not os.path.isfile(path) or not path.stat().st_size or _is_ours(path):  # noqa: PTH113
        return []
    names = (path.with_stem(f"{path.stem}.earlier-{number}") for number in count(1))
    aside = next(name for name in names if not os.path.lexists(name))
    try:
        path.rename(aside)
    except OSError as error:
        raise write_error(aside, error) from None
    return [f"{path} was there already and may be yours, so it was kept as {aside}."]


def remember_as_ours(path: Path) -> None:
    record = _record(path)
    with suppress(OSError):
        record.parent.mkdir(parents=True, exist_ok=True)
        record.write_bytes(_state(path))


def _is_ours(path: Path) -> bool:
    try:
        return _record(path).read_bytes() == _state(path)
    except OSError:
        return False


def _record(path: Path) -> Path:
    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:32]
    return cache_folder() / "written" / name


def _state(path: Path) -> bytes:
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns}".encode()
