"""Temporary files are named after their process, so that a later one can clear what a kill left."""

import os
import re
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path


def temporary_prefix() -> str:
    """What the name of each temporary file or folder of this process must hold."""
    return f"rip-{_computer()}-{os.getpid()}-"


@cache
def clear_leftovers(folder: Path) -> None:
    """Removes what our dead processes left in a folder. Each folder is looked through once."""
    if sys.platform == "win32":  # There, asking after a process would end it.
        return
    ours = re.compile(rf"rip-{_computer()}-(\d{{1,9}})-")
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if (found := ours.search(entry.name)) and _has_ended(int(found[1])):
                with suppress(OSError):
                    _remove(entry)


def clear_temporary_folder() -> None:
    """Importing `tempfile` to find the folder would slow every start."""
    clear_leftovers(Path(os.environ.get("TMPDIR") or "/tmp"))


@cache
def _computer() -> str:
    """A process's number means nothing to another computer or container that shares a folder."""
    if sys.platform == "win32":
        return "0"
    place = os.uname().nodename
    with suppress(OSError):
        place += str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(os.fsencode(place)):08x}"


def _has_ended(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


def _remove(entry: os.DirEntry[str]) -> None:
    if entry.is_dir(follow_symlinks=False):
        import shutil

        shutil.rmtree(entry.path)
    else:
        Path(entry.path).unlink()
