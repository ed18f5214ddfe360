"""What happens to a file that is in the way of a name that we derive, such as out-2.png.

A result of ours that nobody has changed is replaced. Anything else is kept as out-2.earlier-1.png.
A file that the user names is simply replaced, and never comes here.

Most formats have no place to say who wrote them, and a list beside them would litter folders that
other programs print from. So a result is marked by its own modification time, whose last digits
are set to a checksum of its name and size. Any edit or renaming removes the mark. A file system
with coarse times cannot hold it, and there every earlier file is kept.
"""

import os
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from rip.base.files import write_error

_MARK_NS = 100_000_000  # Marking moves a file's time by less than this.
_TICK_NS = 100 if sys.platform == "win32" else 1


@contextmanager
def taking_name(path: Path, notes: list[str], *, named: bool) -> Iterator[None]:
    """Guards a block that writes one file at `path`. If another has to make way, `notes` says so.

    A file that the user has `named` is simply replaced.
    """
    if named:
        yield
        return
    notes += make_way([path])
    yield
    mark_as_result(path)


def make_way(paths: Iterable[Path]) -> list[str]:
    """Sets aside, under one number, those of these files that must be kept, with a note each."""
    real = (Path(os.path.realpath(path)) if path.is_symlink() else path for path in paths)
    kept = [path for path in real if path.is_file() and not _is_replaceable(path)]
    choices = ([path.with_stem(f"{path.stem}.earlier-{n}") for path in kept] for n in count(1))
    asides = next(names for names in choices if not any(map(os.path.lexists, names)))
    notes = []
    for path, aside in zip(kept, asides, strict=True):
        try:
            path.rename(aside)
        except OSError as error:
            raise write_error(aside, error) from None
        notes.append(f"{path} was there already and may be needed, so it was kept as {aside}.")
    return notes


def mark_as_result(path: Path) -> None:
    """Lets a later job replace this file, for as long as it stays as it is."""
    with suppress(OSError):
        status = path.stat()
        os.utime(path, ns=(status.st_atime_ns, _marked_time_ns(path, status)))


def _is_replaceable(path: Path) -> bool:
    status = path.stat()
    return not status.st_size or status.st_mtime_ns == _marked_time_ns(path, status)


def _marked_time_ns(path: Path, status: os.stat_result) -> int:
    start = status.st_mtime_ns - status.st_mtime_ns % _MARK_NS
    facts = os.fsencode(f"{path.resolve().name} {status.st_size} {start}")
    return start + zlib.crc32(facts) % (_MARK_NS // _TICK_NS) * _TICK_NS
