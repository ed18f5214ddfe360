"""A watched folder's files on their way to `done/` or `failed/`, so that a kill loses none.

A file is first moved to `working/`, where nothing can replace it, and a record there says how far
its job has come. Every step is one rename, so the next start can tell what is left to do.
"""

import hashlib
import os
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TypeAlias

from filelock import FileLock, Timeout
from watchdog import events
from watchdog.observers import Observer

from rip.base.errors import RipError
from rip.base.files import write_text
from rip.base.naming import make_folder
from rip.source.arrivals import Arrivals

Work: TypeAlias = Callable[[Path], Sequence[str]]
"""Does a file's job, and returns what to tell the user."""

_RESCAN_SECONDS = 0.25  # A network drive may send no events.
_SOON_SECONDS = 0.002  # The event for a file's closing comes just before it is closed.
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.25, 8.0
_MOST_ATTEMPTS = 3
_SENDING, _WRITTEN = "sending", "written"
_LONGEST_STEM_BYTES = 200
_CHANGES: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileMovedEvent,
    events.FileModifiedEvent,
    events.FileClosedEvent,
]


class PostponedError(RipError):
    """Nothing is wrong with the file, and none of its work is done, so it is tried again."""


class HotFolder:
    def __init__(self, path: Path, say: Callable[[str], object]) -> None:
        self._path, self._say = path, say
        self._working, self._done, self._failed = (path / n for n in ("working", "done", "failed"))
        self._record = self._working / ".record"
        self._stuck: set[Path] = set()

    def run(self, work: Work, stop: threading.Event) -> None:
        """Finishes what an earlier run left, and then takes each file that arrives."""
        make_folder(self._working)
        with self._alone(), _changes(self._path) as changed:
            self._say(f"Watching {self._path}")
            for path in sorted(self._working.iterdir()):
                if not path.name.startswith("."):
                    self._see_through(path, work, stop)
            arrivals, pause = Arrivals(self._path), _RESCAN_SECONDS
            while not stop.is_set():
                changed.clear()
                for path in arrivals.whole_files():
                    if stop.is_set():
                        return
                    if claimed := self._claimed(path):
                        self._see_through(claimed, work, stop)
                pause = _SOON_SECONDS if changed.wait(pause) else min(2 * pause, _RESCAN_SECONDS)

    def owns(self, folder: Path) -> bool:
        own = (self._path, self._working, self._done, self._failed)
        return folder.resolve() in map(Path.resolve, own)

    def mark_as_sending(self) -> None:
        """From here on the printer may have the job, so it must not be done again."""
        if self._read_record() != _SENDING:
            write_text(self._record, _SENDING)

    def written_once(self, output: Path, write: Callable[[Path], Sequence[str]]) -> list[str]:
        """Lets `write` fill a hidden folder, whose files then get free names in `output`."""
        own = hashlib.sha256(os.fsencode(self._path.resolve())).hexdigest()[:12]
        unfinished, finished = output / f".unfinished-{own}", output / f".finished-{own}"
        lines: list[str] = []
        if self._read_record() != _WRITTEN:
            for folder in (unfinished, finished):
                shutil.rmtree(folder, ignore_errors=True)
            try:
                make_folder(unfinished)
                lines += [line.replace(str(unfinished), str(output)) for line in write(unfinished)]
                unfinished.rename(finished)
            finally:
                shutil.rmtree(unfinished, ignore_errors=True)
            self._record.write_text(_WRITTEN)
        if finished.exists():
            for path in sorted(finished.iterdir()):
                path.rename(_free_path(output, path.name))
            finished.rmdir()
        return lines

    @contextmanager
    def _alone(self) -> Iterator[None]:
        lock = FileLock(self._working / ".lock")
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise RipError(f"{self._path}: is already being watched. Stop that first.") from None
        try:
            yield
        finally:
            lock.release()

    def _claimed(self, path: Path) -> Path | None:
        make_folder(self._working)
        self._record.unlink(missing_ok=True)
        try:
            return path.rename(self._working / path.name)
        except FileNotFoundError:  # It has been taken back.
            return None
        except PermissionError as error:  # On Windows, it may only be open still.
            if path not in self._stuck:
                self._stuck.add(path)
                self._say(f"{path}: waits until it can be moved ({error.strerror}).")
            return None

    def _read_record(self) -> str:
        """A stage's name, or a stroke for each attempt."""
        return self._record.read_text() if self._record.exists() else ""

    def _see_through(self, path: Path, work: Work, stop: threading.Event) -> None:
        """A postponed file stays in `working/`, so that the files keep their order."""
        said, seconds = "", _FIRST_WAIT_SECONDS
        while os.path.lexists(path):
            try:
                self._finish(path, work)
            except PostponedError as error:
                self._record.unlink(missing_ok=True)
                if str(error) != said:
                    said = str(error)
                    self._say(self._as_dropped(said))
                if stop.wait(seconds):
                    return
                seconds = min(2 * seconds, _LONGEST_WAIT_SECONDS)

    def _finish(self, path: Path, work: Work) -> None:
        try:
            self._begin(path)
            lines = work(path)
        except PostponedError:
            raise
        except RipError as error:
            self._fail(path, str(error))
        except Exception as error:  # One file must not stop those behind it.
            self._fail(path, f"{path}: could not be printed ({type(error).__name__}: {error}).")
        else:
            make_folder(self._done)
            path.rename(_free_path(self._done, path.name))
            for line in lines:
                self._say(self._as_dropped(line))
        self._record.unlink(missing_ok=True)

    def _begin(self, path: Path) -> None:
        record = self._read_record()
        if path.is_symlink():  # It could name a file that whoever dropped it may not read.
            raise RipError(f"{path}: is a link. Drop the file itself.")
        if record == _SENDING:
            raise RipError(
                f"{path}: was being sent when rip watch was stopped, so it may have printed. "
                "If it has not, drop it again."
            )
        if record == "|" * _MOST_ATTEMPTS:
            raise RipError(
                f"{path}: rip watch ended {_MOST_ATTEMPTS} times while working on it. "
                "Try it with rip render."
            )
        if record != _WRITTEN:
            self._record.write_text(record + "|")

    def _fail(self, path: Path, reason: str) -> None:
        make_folder(self._failed)
        kept, reason = _free_path(self._failed, path.name, ".txt"), self._as_dropped(reason)
        write_text(f"{kept}.txt", reason + "\n")
        path.rename(kept)
        self._say(reason)

    def _as_dropped(self, line: str) -> str:
        return line.replace(f"{self._working}{os.sep}", "")


def _free_path(folder: Path, name: str, companion: str = "") -> Path:
    """The name, or else name.2.ext and so on. It is free with `companion` added, too."""
    stem, suffix = Path(name).stem, Path(name).suffix
    stem = os.fsdecode(os.fsencode(stem)[:_LONGEST_STEM_BYTES])
    paths = (folder / (f"{stem}.{n}{suffix}" if n > 1 else stem + suffix) for n in count(1))
    return next(p for p in paths if not (os.path.lexists(p) or os.path.lexists(f"{p}{companion}")))


@contextmanager
def _changes(folder: Path) -> Iterator[threading.Event]:
    """An event that is set whenever a file in the folder changes."""
    changed = threading.Event()

    class Handler(events.FileSystemEventHandler):
        def on_any_event(self, event: events.FileSystemEvent) -> None:
            changed.set()

    observer = Observer()
    observer.schedule(Handler(), str(folder), event_filter=_CHANGES)
    observer.start()
    try:
        yield changed
    finally:
        observer.stop()
        observer.join()
