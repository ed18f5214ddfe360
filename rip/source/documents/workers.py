"""Worker processes, in which the libraries that draw documents run.

PDFium allows one call at a time in a process, so each core needs a process of its own. A file that
crashes a library, or that takes too much time or memory, also ends only its worker.

Calls and answers are pickled on the worker's standard streams. Pixels come back in shared memory.
Nothing that this module imports may import NumPy, so that a command can start a worker first.
"""

import atexit
import mmap
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rip.base.errors import RipError
from rip.base.leftovers import temporary_prefix
from rip.base.limits import DRAWING_DOTS, MAX_DRAWING_BYTES, MAX_DRAWING_SECONDS

if TYPE_CHECKING:
    from rip.source.view import Samples

OUT_OF_TIME = 75
"""A worker's exit status."""
SHARED_BYTES = 32 << 20

_MOST_IDLE = max(os.cpu_count() or 1, 2)


class Task:
    """The calls that draw one page. They share a time limit, and go to one worker if it is free."""

    def __init__(self, dots: int = 0) -> None:
        self.limit_seconds = MAX_DRAWING_SECONDS * max(1, dots / DRAWING_DOTS)
        self.seconds_left = self.limit_seconds


class _Worker:
    def __init__(self) -> None:
        self.task: Task | None = None
        handle, name = tempfile.mkstemp(prefix=temporary_prefix())
        self._path = Path(name)
        with os.fdopen(handle, "r+b") as file:
            file.truncate(SHARED_BYTES)
            self.memory = mmap.mmap(handle, SHARED_BYTES)
        paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "rip.source.documents.worker", name, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the job, which then ends its workers.
        )
        _all.add(self)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, message: object) -> Any:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(pickle.dumps(message))
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def end(self) -> int:
        """Gives its exit status."""
        _all.discard(self)
        self._process.kill()
        status = self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        with suppress(OSError):  # The worker has removed it, unless it had no time or no right.
            self._path.unlink()
        return status


_all: set[_Worker] = set()
_idle: list[_Worker] = []
_lock = threading.Lock()


def prepare() -> None:
    """Starts a first worker, which loads its libraries while this process does other work."""
    with _lock:
        if not _all:
            _idle.append(_Worker())


def call(
    function: str, *arguments: object, into: "Samples | None" = None, task: Task | None = None
) -> Any:
    """Runs "module:function" of this package in a worker, and gives or raises what it does.

    With `into`, the function is first given an array of bytes of that shape, to fill.
    """
    task, shape = task or Task(), None if into is None else into.shape
    worker = _free_worker(task)
    try:
        error, result, task.seconds_left = worker.ask(
            (function, arguments, shape, task.seconds_left)
        )
    except (OSError, EOFError, pickle.UnpicklingError):
        raise _lost(worker.end(), task) from None
    except BaseException:
        worker.end()
        raise
    if into is not None:
        import numpy as np

        into[:] = np.ndarray(into.shape, np.uint8, worker.memory)
    worker.task = task
    with _lock:
        _idle.append(worker)
        spare = _idle.pop(0) if len(_idle) > _MOST_IDLE else None
    if spare:
        spare.end()
    if error:
        raise error
    return result


def _free_worker(task: Task) -> _Worker:
    """The one that has its page open, or else the one that has waited longest."""
    with _lock:
        while _idle:
            worker = next((idle for idle in _idle if idle.task is task), _idle[0])
            _idle.remove(worker)
            if worker.is_alive:
                return worker
            worker.end()
    return _Worker()


def _lost(status: int, task: Task) -> RipError:
    if status == OUT_OF_TIME:
        cause = f"drawing it takes longer than the limit of {task.limit_seconds:.0f} s"
    else:
        cause = (
            "its renderer stopped, as it does on a faulty file and past the limit of "
            f"{MAX_DRAWING_BYTES >> 30} GB of memory"
        )
    return RipError(f"{cause}. Export it again, or make it simpler.")


@atexit.register
def end_all() -> None:
    for worker in list(_all):
        worker.end()


def _forget_all() -> None:
    """A forked child must leave its parent's workers alone, and starts its own."""
    global _lock
    _all.clear()
    _idle.clear()
    _lock = threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_all)
