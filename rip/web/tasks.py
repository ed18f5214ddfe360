"""Work that takes a while, with progress to ask after and a way to cancel it."""

import logging
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeAlias

from werkzeug.exceptions import NotFound

from rip.base.errors import RipError

Result: TypeAlias = dict[str, Any]

_MOST_KEPT = 100
_AT_ONCE = 4
_WAIT_SECONDS = 0.25


class Task:
    def __init__(self, doing: str, *, can_be_left: bool) -> None:
        self.doing = doing
        self.cancelled = threading.Event()
        self._can_be_left = can_be_left
        self._share: float | None = None
        self._outcome: Result = {}
        self._ended = threading.Event()

    def advance(self, share: float | None = None) -> None:
        """Records the share that is done, and ends the work if it has been cancelled."""
        if self.cancelled.is_set():
            raise RipError("Cancelled.")
        self.show(share)

    def show(self, share: float | None) -> None:
        self._share = share

    def say(self, news: str) -> None:
        self.doing = news

    @property
    def is_over(self) -> bool:
        return self._ended.is_set()

    def state(self) -> Result:
        """Waits a moment for the end, so that the page hears of it at once without asking often."""
        self._ended.wait(_WAIT_SECONDS)
        if self.cancelled.is_set() and self._can_be_left:
            return {"error": "Cancelled."}
        return self._outcome or {"doing": self.doing, "share": self._share}

    def run(self, work: "Callable[[Task], Result]") -> None:
        try:
            self.advance()
            self._outcome = {"result": work(self)}
        except RipError as error:
            self._outcome = {"error": str(error)}
        except Exception as error:
            logging.getLogger(__name__).exception("%s failed", self.doing)
            self._outcome = {"error": f"{self.doing} failed ({type(error).__name__}: {error})."}
        self._ended.set()


class Tasks:
    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(_AT_ONCE)
        self._tasks: dict[str, Task] = {}
        self._lock = threading.Lock()

    def start(
        self, doing: str, work: Callable[[Task], Result], *, can_be_left: bool = True
    ) -> Result:
        """Starts the work, and returns the id by which the page asks after it.

        With `can_be_left`, a cancellation is reported at once. Work that prints or saves must not
        set it, as its user has to hear how it really ended.
        """
        name, task = secrets.token_hex(8), Task(doing, can_be_left=can_be_left)
        with self._lock:
            over = [key for key, each in self._tasks.items() if each.is_over]
            for key in over[:-_MOST_KEPT]:
                del self._tasks[key]
            self._tasks[name] = task
        self._pool.submit(task.run, work)
        return {"id": name}

    def __getitem__(self, name: str) -> Task:
        if name not in self._tasks:
            raise NotFound("The server no longer knows this task. Try again.")
        return self._tasks[name]

    def close(self) -> None:
        with self._lock:
            for task in self._tasks.values():
                task.cancelled.set()
        self._pool.shutdown(cancel_futures=True)
