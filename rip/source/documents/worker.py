"""The program that a worker process runs. `workers` starts it, and describes it."""

import gc
import math
import mmap
import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from rip.base.limits import MAX_DRAWING_BYTES
from rip.base.program import set_up_process
from rip.source.documents.pdfium import open_pages
from rip.source.documents.workers import OUT_OF_TIME, SHARED_BYTES

_IDLE_SECONDS = 3.0


class _Watch:
    """Ends the process when its parent has gone or its time is up, and closes idle files."""

    def __init__(self, parent: int) -> None:
        self.working = threading.Lock()
        self.idle_since = time.monotonic()
        self.deadline = math.inf
        """In processor time, so that a busy or sleeping computer refuses no page."""
        threading.Thread(target=self._run, args=(parent,), daemon=True).start()

    def _run(self, parent: int) -> None:
        # Windows gives an orphan no new parent. There it ends when it has nobody to answer.
        while sys.platform == "win32" or os.getppid() == parent:
            time.sleep(0.25)
            if self.working.acquire(blocking=False):
                if time.monotonic() - self.idle_since > _IDLE_SECONDS:
                    open_pages.close_all()
                self.working.release()
            elif time.process_time() > self.deadline:
                break
        os._exit(OUT_OF_TIME)


def _limit_memory(most_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # A lower limit may be in force already.
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))


def _answer(function: str, arguments: tuple[Any, ...]) -> tuple[Exception | None, Any]:
    module, name = function.split(":")
    try:
        result = getattr(import_module(f"rip.source.documents.{module}"), name)(*arguments)
    except Exception as error:
        # A library's own kind of error would have the parent import that library.
        plain = type(error).__module__ in ("builtins", "rip.base.errors")
        return error if plain else ValueError(str(error)), None
    return None, result


def serve(shared: Path, parent: int) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not pass for an answer.
    set_up_process()
    _limit_memory(MAX_DRAWING_BYTES)
    with shared.open("r+b") as file:
        memory = mmap.mmap(file.fileno(), SHARED_BYTES)
    with suppress(OSError):  # Windows removes no file that is in use.
        shared.unlink()
    watch = _Watch(parent)
    gc.freeze()
    while True:
        function, arguments, shape, seconds = pickle.load(sys.stdin.buffer)
        watch.deadline = time.process_time() + seconds
        with watch.working:
            pixels = (np.ndarray(shape, np.uint8, memory),) if shape else ()
            error, result = _answer(function, (*pixels, *arguments))
            answers.write(pickle.dumps((error, result, watch.deadline - time.process_time())))
            answers.flush()
            watch.idle_since = time.monotonic()


if __name__ == "__main__":
    with suppress(EOFError):
        serve(Path(sys.argv[1]), int(sys.argv[2]))
