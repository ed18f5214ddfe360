"""Derived tables, kept on disk under a digest of all that they depend on."""

import hashlib
import io
import os
import re
import sys
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import msgspec
import numpy as np
import platformdirs
from numpy.typing import NDArray

from rip.base.errors import RipError
from rip.base.files import atomic_write

Table: TypeAlias = NDArray[Any]

MOST_BYTES = 256 << 20

_TABLE_NAME = re.compile(r".+-[0-9a-f]{32}")
_MOST_IN_MEMORY = 256
_in_memory: dict[str, Table] = {}
_building: dict[str, threading.Lock] = {}

if sys.platform != "win32":  # The thread that holds one of these locks does not exist in a child.
    os.register_at_fork(after_in_child=_building.clear)


def cache_folder() -> Path:
    if chosen := os.environ.get("RIP_CACHE"):
        return Path(chosen)
    return platformdirs.user_cache_path("halftone-rip")


def cached(kind: str, key: object, build: Callable[[], Table]) -> Table:
    """The read-only array that `build` makes for `key`, which is anything msgspec can encode.

    A damaged or unwritable cache only costs time.
    """
    content = msgspec.msgpack.encode([_code_stamp(), key], order="deterministic")
    name = f"{kind}-{hashlib.sha256(content).hexdigest()[:32]}"
    with _building.setdefault(name, threading.Lock()):  # Threads that want one table wait for it.
        table = _in_memory.get(name)
        if table is None:
            path = cache_folder() / name
            table = _read(path)
            if table is None:
                table = np.ascontiguousarray(build())
                _write(path, table)
            table.flags.writeable = False
            if len(_in_memory) >= _MOST_IN_MEMORY:
                _in_memory.clear()
                _building.clear()
            _in_memory[name] = table
    return table


@cache
def _code_stamp() -> int:
    """Changes with the installed code, so a table never outlives the code that made it."""
    return zlib.crc32(repr(sorted(_file_facts(os.fspath(Path(__file__).parent.parent)))).encode())


def _file_facts(folder: str) -> Iterator[tuple[str, int, int]]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if not entry.is_dir():
                status = entry.stat()
                yield entry.name, status.st_size, status.st_mtime_ns
            elif entry.name != "__pycache__":
                yield from _file_facts(entry.path)


def _read(path: Path) -> Table | None:
    try:
        data = path.read_bytes()
        if int.from_bytes(data[:4]) != zlib.crc32(data[4:]):
            return None
        with suppress(OSError):
            os.utime(path)  # Its time says when it was last used.
        return np.lib.format.read_array(io.BytesIO(data[4:]))
    except (OSError, ValueError):
        return None


def _write(path: Path, table: Table) -> None:
    data = io.BytesIO()
    np.lib.format.write_array(data, table, allow_pickle=False)
    with suppress(OSError, RipError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(zlib.crc32(data.getvalue()).to_bytes(4) + data.getvalue())
        _prune(path.parent)


def _prune(folder: Path) -> None:
    """Removes the tables that were used longest ago, such as an earlier release's, until the rest
    fit. The user may have named a folder that holds other files too, and those stay."""
    with os.scandir(folder) as entries:
        tables = [(entry.stat(), entry) for entry in entries if _TABLE_NAME.fullmatch(entry.name)]
    total = 0
    for status, entry in sorted(tables, key=lambda table: -table[0].st_mtime_ns):
        total += status.st_size
        if total > MOST_BYTES:
            Path(entry).unlink(missing_ok=True)
