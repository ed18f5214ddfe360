"""Which views have their tables, and building them for the others.

The view that the user asked for has a process to itself. Another, of the lowest priority, works on
the views that the user may ask for next, and is stopped as soon as the user changes anything.
"""

import hashlib
import threading
from collections import deque
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from rip.base.errors import RipError
from rip.job.layout import PageOptions, PlacementOptions
from rip.job.option import options_of, those_of
from rip.job.resolve import JobOptions, unscreened_job
from rip.web.builder import Builder, View

_MOST_REMEMBERED = 500
_NO_PART_IN_TABLES = {*options_of(PageOptions), *options_of(PlacementOptions)} - {"negative"}


class Ahead:
    def __init__(self) -> None:
        self._asked_for, self._guessed = Builder(idle=False), Builder(idle=True)
        self._ready: deque[bytes] = deque(maxlen=_MOST_REMEMBERED)
        self._guesser = ThreadPoolExecutor(1)
        self._stop_guessing = threading.Event()
        self._lock = threading.Lock()

    def is_ready(self, view: View) -> bool:
        """Whether this server has had its tables built. The cache may hold more than it knows."""
        key = _tables_key(view)
        with self._lock:
            return key in self._ready

    def build(self, view: View, cancelled: threading.Event) -> None:
        """Returns when the tables are in the cache, or cannot be built, or are no longer wanted."""
        self.stop_guessing()
        self._build(self._asked_for, view, cancelled)

    def prepare(self, views: Iterable[View]) -> None:
        """Starts on these, the likeliest first. They take the place of any earlier guesses."""
        with self._lock:
            self._stop_guessing.set()
            self._stop_guessing = threading.Event()
            self._guesser.submit(self._guess, views, self._stop_guessing)

    def stop_guessing(self) -> None:
        self._stop_guessing.set()

    def close(self) -> None:
        self.stop_guessing()
        self._guesser.shutdown(cancel_futures=True)
        self._guessed.close()
        self._asked_for.close()

    def _guess(self, views: Iterable[View], stop: threading.Event) -> None:
        for view in views:
            if stop.is_set():
                return
            with suppress(RipError):  # The user is told of it if they do ask for this view.
                self._build(self._guessed, view, stop)

    def _build(self, builder: Builder, view: View, stop: threading.Event) -> None:
        key = _tables_key(view)
        if not self.is_ready(view) and builder.build(view, stop):
            with self._lock:
                self._ready.append(key)


def _tables_key(view: View) -> bytes:
    """A digest of all that decides the tables of a view.

    It covers the profiles themselves, because a calibration changes a paper but not its name.
    """
    options = {name: v for name, v in view.options.items() if name not in _NO_PART_IN_TABLES}
    job = unscreened_job(those_of(JobOptions, view.options))
    options |= {"device": job.device, "paper": job.paper}
    return hashlib.sha256(repr([view.source, sorted(options.items())]).encode()).digest()
