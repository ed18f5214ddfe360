"""The served printer's life: taking jobs from PAPPL, printing them in turn, and stopping."""

import json
import os
import platform
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import msgspec
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.serve.access import Access, Sender
from rip.serve.dialog import Request, job_options
from rip.serve.offer import Offer
from rip.serve.spool import Spool, Ticket
from rip.serve.worker import REFUSED

_SWEEP_SECONDS = 0.05
_ANY_FORMAT = b"application/vnd.halftone-rip"  # The one that PAPPL hands over without a look.
_CUT_SHORT = (
    "The server stopped while this job was going to the printer, so it may have been printed. "
    "It was not sent again."
)


class Server:
    """PAPPL calls `_print` and `_may_reply` on its own threads. `run` sweeps on the main one."""

    def __init__(
        self, offer: Offer, spool: Spool, say: Callable[[str], None], *, share: bool
    ) -> None:
        from rip import _pappl

        self._pappl, self._offer, self._spool = _pappl, offer, spool
        self._say, self._share = say, share
        self._access = Access(share=share)
        self._next_worker = _new_worker()
        self._books = threading.Lock()
        """The lock on the spool, and on the four attributes that follow."""
        self._worker: tuple[int, subprocess.Popen[bytes]] | None = None
        self._restored = False
        self._stopping = False
        self._made_to_wait: list[int] = []
        self._printer = threading.Lock()
        """Held by the job whose turn it is."""

    def run(self, port: int) -> None:
        """Serves until SIGINT or SIGTERM. The process should end after that."""
        started, stop = threading.Event(), threading.Event()
        incoming = str(self._spool.incoming)
        try:
            port = self._pappl.create(
                self._offer,
                incoming,
                port,
                self._share,
                self._access,
                self._print,
                started.set,
                self._may_reply,
            )
        except OSError as error:
            raise RipError(f"The printer cannot be served on port {port}: {error}.") from None
        threading.Thread(target=self._pappl.run, daemon=True).start()
        self._restore_when(started)
        for number in (signal.SIGINT, signal.SIGTERM):  # In place of those that PAPPL has set.
            signal.signal(number, lambda *_: stop.set())
        where = "to this computer and its network" if self._share else "to this computer only"
        self._say(f'"{self._offer.name}" is at ipp://localhost:{port}/ipp/print, {where}.')
        while not stop.is_set():
            time.sleep(_SWEEP_SECONDS)
            self._sweep()
        self._stop()

    def _restore_when(self, started: threading.Event) -> None:
        started.wait()
        for job, ticket in sorted(self._spool.tickets.items()):
            if ticket.request.is_raster:  # It was never accepted, so its client still has it.
                self._spool.remove(job)
                continue
            self._pappl.set_next_id(job)
            self._access.senders[job] = ticket.sender
            user, name = ticket.request.user.encode(), ticket.request.name.encode()
            self._pappl.submit(user, name, _ANY_FORMAT, os.fsencode(self._spool.lend(job)))
            if ticket.held:
                self._pappl.hold(job, True)
        self._pappl.set_next_id(self._spool.next_id)
        with self._books:
            self._let_the_oldest_go_next()
            self._restored = True
        self._pappl.open()

    def _may_reply(self) -> bool:
        """A client hears that its job is accepted only once the job is in the spool."""
        try:
            self._sweep()
        except (RipError, OSError) as error:
            self._say(f"A client got no reply: {error}")
            return False
        return True

    def _sweep(self) -> None:
        """Brings the spool up to date with PAPPL's queue, and passes on a cancellation."""
        with self._books:
            if not self._restored:  # PAPPL does not have the spool's jobs yet.
                return
            waiting = self._pappl.waiting()
            for job, path, held, _ in waiting:
                if ticket := self._ticket(job, path):
                    held = held and job not in self._made_to_wait
                    self._spool.revise(job, replace(ticket, held=held))
            for job in self._spool.tickets.keys() - {job for job, *_ in waiting}:
                if not (self._worker and self._worker[0] == job):  # A raster is never listed.
                    self._spool.remove(job)
            if all(held for _, _, held, _ in waiting):
                self._release()  # The job that was to go next has been cancelled.
            if self._worker and self._pappl.is_cancelled(self._worker[0]):
                self._ask_worker(b"cancel\n")

    def _ticket(self, job: int, path: str) -> Ticket | None:
        """The job's ticket, which is made when the job is first seen. None if the job is over."""
        if job not in self._spool.tickets and job not in self._spool.finished:
            with suppress(FileNotFoundError):
                request = msgspec.convert(self._pappl.describe(job), Request)
                sender = self._access.senders.get(job, Sender())
                self._spool.add(job, path, Ticket(request=request, sender=sender))
        return self._spool.tickets.get(job)

    def _print(self, job: int, path: str) -> bool:
        with self._printer:
            try:
                printed = self._print_in_turn(job, path)
            except (RipError, OSError) as error:
                printed = self._tell(job, str(error), printed=False)
            if printed is not None:
                with self._books:
                    self._spool.remove(job)
                    self._let_the_oldest_go_next()
                return printed
        threading.Event().wait()  # The process is ending, and the job must not be called failed.
        return False

    def _print_in_turn(self, job: int, path: str) -> bool | None:
        """Whether the job was printed, or None if it is left for the next start."""
        with self._books:
            self._release()
            ticket = self._ticket(job, path)
            if self._stopping:
                return None
            if not ticket or self._spool.begun(job).exists():
                raise RipError(_CUT_SHORT if ticket else "The job's document is gone.")
            worker = self._start_worker(job, job_options(ticket.request, self._offer))
        news: dict[str, Any] = {}
        with worker:
            assert worker.stdout
            for line in worker.stdout:
                news = json.loads(line)
                news["news"] = news["news"].replace(str(self._spool.document(job)), "The document")
                self._pappl.say(job, news["news"].encode(errors="replace"))
            with self._books:
                self._worker = None
        self._next_worker = _new_worker()
        if "pages" in news:
            self._pappl.count_pages(job, news["pages"])
            return self._tell(job, news["news"], printed=True)
        if self._stopping and worker.returncode == 0:
            return None
        if worker.returncode == REFUSED:
            raise RipError(news["news"])
        raise RipError(f"The document stopped the rasterizer (status {worker.returncode}).")

    def _start_worker(self, job: int, options: dict[str, Any]) -> "subprocess.Popen[bytes]":
        worker = self._next_worker if self._next_worker.poll() is None else _new_worker()
        self._worker = (job, worker)
        paths = {"document": str(self._spool.document(job)), "begun": str(self._spool.begun(job))}
        self._ask_worker(json.dumps({**paths, "options": options}).encode() + b"\n")
        return worker

    def _ask_worker(self, line: bytes) -> None:
        assert self._worker and self._worker[1].stdin
        if not self._worker[1].stdin.closed:
            with suppress(BrokenPipeError):
                os.write(self._worker[1].stdin.fileno(), line)

    def _tell(self, job: int, words: str, *, printed: bool) -> bool:
        self._pappl.say(job, words.encode(errors="replace"))
        self._say(f"Job {job} {'is done' if printed else 'was not finished'}: {words}")
        return printed

    def _let_the_oldest_go_next(self) -> None:
        """PAPPL starts the newest job that is pending, so the others are held until it chooses."""
        pending = sorted(job for job, _, _, is_pending in self._pappl.waiting() if is_pending)
        for job in pending[1:]:
            self._pappl.hold(job, True)
        self._made_to_wait += pending[1:]

    def _release(self) -> None:
        for job in self._made_to_wait:
            self._pappl.hold(job, False)
        self._made_to_wait = []

    def _stop(self) -> None:
        self._pappl.refuse_new_jobs()
        with self._books:
            self._stopping = True
            if self._worker and self._worker[1].stdin:
                self._worker[1].stdin.close()
        with self._printer:
            self._sweep()
        self._say(f"Stopped. Jobs that wait for the next start: {len(self._spool.tickets)}.")


def _new_worker() -> "subprocess.Popen[bytes]":
    """It loads the rasterizer while no job waits, and ends by itself if the server does."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "rip.serve.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C is for the server, which decides what the job does.
    )


def check_available() -> None:
    if platform.system() != "Linux":  # Only there are the hooks of ext/pappl/hooks.c called.
        raise RipError(
            "rip serve needs Linux. Elsewhere it could not keep one person's jobs from another. "
            "To print from applications on macOS, make a queue with: rip cups install"
        )
    if find_spec("rip._pappl") is None:
        raise RipError(
            "rip serve needs PAPPL, which was not there when halftone-rip was installed. Install "
            "libpappl-dev (on Fedora, pappl-devel) and pkg-config, then install halftone-rip "
            "again from its source."
        )
