"""The program that a worker process runs. `workers` starts it, and describes it."""

import gc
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

from rip.base.program import set_up_process
from rip.source.documents.pdfium import open_pages
from rip.source.documents.workers import OUT_OF_TIME, SHARED_BYTES

_IDLE_SECONDS = 3.0


class _Watch:
    """Ends the process when its parent has gone or a call takes too long, and closes idle files."""

    def __init__(self, most_seconds: float) -> None:
        self.working = threading.Lock()
        self.since = time.monotonic()
        threading.Thread(target=self._run, args=(os.getppid(), most_seconds), daemon=True).start()

    def _run(self, parent: int, most_seconds: float) -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
            if self.working.acquire(blocking=False):
                if time.monotonic() - self.since > _IDLE_SECONDS:
                    open_pages.close_all()
                self.working.release()
            elif time.monotonic() - self.since > most_seconds:
                break
        os._exit(OUT_OF_TIME)


def _limit_memory(most_bytes: int) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # A lower limit may be in force already.
            resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))


def _answer(function: str, arguments: tuple[Any, ...]) -> bytes:
    module, name = function.split(":")
    try:
        result = getattr(import_module(f"rip.source.documents.{module}"), name)(*arguments)
    except Exception as error:
        # A library's own kind of error would have the parent import that library.
        plain = type(error).__module__ in ("builtins", "rip.base.errors")
        return pickle.dumps((error if plain else ValueError(str(error)), None))
    return pickle.dumps((None, result))


def serve(shared: Path, most_seconds: float, most_bytes: int) -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not pass for an answer.
    set_up_process()
    _limit_memory(most_bytes)
    with shared.open("r+b") as file:
        memory = mmap.mmap(file.fileno(), SHARED_BYTES)
    with suppress(OSError):  # Windows removes no file that is in use.
        shared.unlink()
    watch = _Watch(most_seconds)
    gc.freeze()
    while True:
        function, arguments, shape = pickle.load(sys.stdin.buffer)
        watch.since = time.monotonic()
        with watch.working:
            pixels = (np.ndarray(shape, np.uint8, memory),) if shape else ()
            answers.write(_answer(function, (*pixels, *arguments)))
            answers.flush()
            watch.since = time.monotonic()


if __name__ == "__main__":
    with suppress(EOFError):
        serve(Path(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3]))
