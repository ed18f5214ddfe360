"""Telling when a file that is being put into a folder is whole."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

QUIET_SECONDS = 2.0
"""For so long a file must stay the same, if its kind has no ending to look for."""
PATIENCE_SECONDS = 10.0
"""And so long if it lacks its ending. It is then handed on, most likely to be refused."""

_ENDINGS = {
    b"%PDF": b"%%EOF",
    b"%!PS": b"%%EOF",
    b"\x89PNG": b"IEND\xaeB`\x82",
    b"\xff\xd8\xff": b"\xff\xd9",
    b"<": b"</svg>",
}
_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".filepart", ".tmp", "~")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


class Arrivals:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._seen: dict[str, tuple[tuple[int, int], float]] = {}
        """Each file's size and time, and since when it has had them."""

    def whole_files(self) -> Iterator[Path]:
        """Oldest first. Each is examined just before it is handed over."""
        found = []
        for entry in list(os.scandir(self._folder)):
            with suppress(FileNotFoundError):
                if not _is_passed_over(entry):
                    self._quiet_seconds(Path(entry))
                    found.append((entry.stat(follow_symlinks=False).st_mtime_ns, entry.name))
        self._seen = {name: self._seen[name] for _, name in found}
        for _, name in sorted(found):
            if self._is_whole(self._folder / name):
                yield self._folder / name

    def _quiet_seconds(self, path: Path) -> float:
        """By this computer's clock, as a copied file keeps its original's time."""
        status = path.lstat()
        state = (status.st_size, status.st_mtime_ns)
        if path.name not in self._seen or self._seen[path.name][0] != state:
            self._seen[path.name] = state, time.monotonic()
        return time.monotonic() - self._seen[path.name][1]

    def _is_whole(self, path: Path) -> bool:
        try:
            quiet = self._quiet_seconds(path)
        except FileNotFoundError:
            return False
        if path.is_symlink():
            return True
        try:
            with path.open("rb") as file:
                if _is_open_for_writing(file.fileno()):
                    return False
                head = file.read(4)
                file.seek(max(file.seek(0, os.SEEK_END) - 64, 0))
                tail = file.read().rstrip()
        except OSError:  # It may be locked by its writer.
            return quiet >= PATIENCE_SECONDS
        for start, ending in _ENDINGS.items():
            if head.startswith(start):
                return tail.endswith(ending) or quiet >= PATIENCE_SECONDS
        return quiet >= (QUIET_SECONDS if len(head) == 4 else PATIENCE_SECONDS)


def _is_passed_over(entry: os.DirEntry[str]) -> bool:
    name = entry.name.lower()
    hidden = name.startswith((".", "~$")) or name in _SYSTEM_FILES
    return hidden or name.endswith(_UNFINISHED) or not entry.is_file()


def _is_open_for_writing(descriptor: int) -> bool:
    """Linux refuses a lease on such a file. It tells only the file's owner, on a local disk."""
    if sys.platform == "linux":
        import fcntl

        try:
            # A writer that came during the lease would raise SIGIO, which ends a process.
            fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
        except OSError as error:
            return isinstance(error, BlockingIOError)
    return False
