"""A process that builds the tables of a view, so that the server then finds them in the cache.

That takes seconds for each paper and screen. Unlike a thread, a process can be ended at once.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

from rip.base.program import set_up_process

_FEW_PIXELS = 2000
_WATCH_SECONDS = 0.02
_BUILT, _REFUSED = b"+", b"-"


class View(NamedTuple):
    source: Path
    sheet: int
    options: dict[str, Any]


class Builder:
    """The server's end. An `idle` one runs only while nothing else wants the processor."""

    def __init__(self, *, idle: bool) -> None:
        self._idle = idle
        self._process: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()

    def build(self, view: View, stop: threading.Event) -> bool:
        """Whether the tables were built. If it is stopped, those that were finished are kept."""
        with self._turn, ThreadPoolExecutor(1) as asker:
            if stop.is_set():
                return False
            process = self._process = self._process or self._start()
            answer = asker.submit(_ask, process, view)
            while not wait([answer], _WATCH_SECONDS).done:
                if stop.is_set():
                    process.kill()
            if stop.is_set() or not answer.result():
                self._end()
            return answer.result() == _BUILT

    def close(self) -> None:
        with self._turn:
            self._end()

    def _start(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *["--idle"] * self._idle],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0) * self._idle,
        )

    def _end(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None


def _ask(process: "subprocess.Popen[bytes]", view: View) -> bytes:
    """The process's answer, which is empty if it has ended."""
    assert process.stdin
    assert process.stdout
    with suppress(OSError):
        pickle.dump(tuple(view), process.stdin)
        process.stdin.flush()
    return process.stdout.read(1)


def _listen(orders: SimpleQueue[View]) -> None:
    """The process ends with the server, however that ends."""
    try:
        while True:
            orders.put(View(*pickle.load(sys.stdin.buffer)))
    finally:
        os._exit(0)


def main() -> None:
    if "--idle" in sys.argv and sys.platform != "win32":
        os.nice(19)
    set_up_process()
    from rip.api.predict import quick_look  # NumPy must follow `set_up_process`.

    orders: SimpleQueue[View] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()
    while True:
        view, answer = orders.get(), _REFUSED
        with suppress(Exception):  # The server meets the same fault, and tells the user.
            quick_look(view.source, sheet=view.sheet, pixels=_FEW_PIXELS, **view.options)
            answer = _BUILT
        os.write(sys.stdout.fileno(), answer)


if __name__ == "__main__":
    main()
