"""The jobs that have been accepted, kept on disk so that they survive a restart.

PAPPL saves its own state only now and then, and would print a job again that a crash cut short.
"""

import os
import shutil
import sys
from collections import deque
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from rip.base.errors import RipError
from rip.base.files import write_error, write_text
from rip.serve.access import Sender
from rip.serve.dialog import Request

_FINISHED_KEPT = 1000


class Ticket(Struct, frozen=True, kw_only=True):
    request: Request
    sender: Sender = Sender()
    held: bool = False


class Spool:
    """A document and a ticket for each job. The ticket is written last, and removed first."""

    def __init__(self, folder: Path) -> None:
        self.incoming = folder.absolute() / "halftone-rip-incoming"
        """Where PAPPL puts documents as they arrive."""
        self._folder = folder.absolute() / "halftone-rip-jobs"
        try:
            for each in (self.incoming, self._folder):
                each.mkdir(0o700, parents=True, exist_ok=True)
            self._claim()
        except OSError as error:
            raise write_error(folder, error) from None
        self.tickets = {int(path.stem): _read(path) for path in self._folder.glob("*.json")}
        self.finished: deque[int] = deque(maxlen=_FINISHED_KEPT)
        """PAPPL lists a job for a moment after it is over, and it must not be taken for new."""
        self.next_id = max(self.tickets, default=0) + 1
        """Clients follow a job by its number, so a restart must not give one out again."""
        with suppress(OSError, ValueError):
            self.next_id = max(self.next_id, int((self._folder / "next-id").read_text()))
        for path in [*self._folder.glob("*.document"), *self._folder.glob("*.begun")]:
            if int(path.stem) not in self.tickets:
                path.unlink()
        for path in self._folder.glob(".*.part"):  # What a kill left half written.
            path.unlink()
        for path in self.incoming.iterdir():
            if path.suffix not in (".crt", ".key"):
                path.unlink()

    def _claim(self) -> None:
        """Two servers on one spool would print its jobs twice."""
        if sys.platform != "win32":
            import fcntl

            lock = os.open(self._folder / "lock", os.O_WRONLY | os.O_CREAT, 0o600)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise RipError(
                    f"{self._folder.parent}: another rip serve is using it. Stop that one, or "
                    "give --spool."
                ) from None

    def document(self, job: int) -> Path:
        return self._folder / f"{job}.document"

    def begun(self, job: int) -> Path:
        """Exists once some of the job may have reached the printer."""
        return self._folder / f"{job}.begun"

    def add(self, job: int, document: str, ticket: Ticket) -> None:
        _duplicate(Path(document), self.document(job))
        with self.document(job).open("rb") as file:
            os.fsync(file.fileno())
        self.revise(job, ticket)
        self.next_id = max(self.next_id, job + 1)
        write_text(self._folder / "next-id", str(self.next_id))

    def lend(self, job: int) -> Path:
        """A copy of the job's document for PAPPL, which deletes what it is given."""
        _duplicate(self.document(job), self.incoming / f"{job}.document")
        return self.incoming / f"{job}.document"

    def revise(self, job: int, ticket: Ticket) -> None:
        if ticket != self.tickets.get(job):
            write_text(self._folder / f"{job}.json", msgspec.json.encode(ticket).decode())
            self._flush_names()
            self.tickets[job] = ticket

    def remove(self, job: int) -> None:
        self.tickets.pop(job, None)
        self.finished.append(job)
        for path in (self._folder / f"{job}.json", self.document(job), self.begun(job)):
            path.unlink(missing_ok=True)
        self._flush_names()

    def _flush_names(self) -> None:
        """A file that is made or removed survives a power cut only once its folder is flushed."""
        folder = os.open(self._folder, os.O_RDONLY)
        with suppress(OSError):  # Not every file system can.
            os.fsync(folder)
        os.close(folder)


def _read(path: Path) -> Ticket:
    try:
        return msgspec.json.decode(path.read_bytes(), type=Ticket)
    except msgspec.DecodeError as error:
        raise RipError(f"{path}: is no job's ticket ({error}). Move it away.") from None


def _duplicate(source: Path, copy: Path) -> None:
    try:
        os.link(source, copy)
    except OSError:  # Not every file system has links.
        shutil.copyfile(source, copy)
