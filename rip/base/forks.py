"""Makes a fork wait for work of ours that it must not interrupt.

A child has only the thread that forked. If another were drawing a PDF or importing a module, the
child would inherit that work half done, and a lock that nobody releases. The parent can hang too:
NumPy's OpenBLAS stops its threads at a fork, and a matrix product that is under way never ends.
"""

import _imp

# These two take locks of their own before a fork. Imported first, they take them after our wait.
import concurrent.futures.thread  # noqa: F401
import logging  # noqa: F401
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

EXCLUSIVE = threading.RLock()
"""Held for each call to PDFium, which allows one at a time even on different documents."""

_PATIENCE_SECONDS = 30.0  # The work might itself be waiting for the thread that forks.

_entrance = threading.RLock()
_threads_inside: list[int] = []


@contextmanager
def holding_off_forks() -> Iterator[None]:
    """Makes a fork wait for this block of matrix products. Many threads may be in such blocks."""
    with _entrance:
        _threads_inside.append(thread := threading.get_ident())
    try:
        yield
    finally:
        _threads_inside.remove(thread)


def _wait_for_our_work() -> None:
    """Returns with the locks held, so that no such work can begin before the fork."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        EXCLUSIVE.acquire()
        _imp.acquire_lock()
        _entrance.acquire()
        others = sys._current_frames()
        others.pop(threading.get_ident(), None)
        busy = others.keys() & _threads_inside or any(map(_imports_for_us, others.values()))
        if not busy or time.monotonic() > deadline:
            return
        _resume()
        time.sleep(0.005)


def _imports_for_us(frame: FrameType | None) -> bool:
    """Whether this frame lies in an import that code of ours began."""
    importing = False
    while frame:
        importing |= frame.f_code.co_name == "_find_and_load"
        if importing and str(frame.f_globals.get("__name__")).partition(".")[0] == "rip":
            return True
        frame = frame.f_back
    return False


def _resume() -> None:
    _entrance.release()
    _imp.release_lock()
    EXCLUSIVE.release()


def _resume_child() -> None:
    _threads_inside[:] = [thread for thread in _threads_inside if thread == threading.get_ident()]
    _resume()


if sys.platform != "win32":
    os.register_at_fork(
        before=_wait_for_our_work, after_in_parent=_resume, after_in_child=_resume_child
    )
