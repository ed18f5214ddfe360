"""Ending a command by unwinding, which removes the half-written files that a plain kill leaves."""

import signal
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

_AGAIN_SECONDS = 0.05


class _Ended(SystemExit):
    """A SystemExit that can be watched through a weak reference, which the built-in one cannot."""


@contextmanager
def unwinding_on_signals(*, insist: bool = True) -> Iterator[None]:
    """A request to end becomes SystemExit.

    Some code swallows every exception, as Cython's modules do while they are imported. To
    `insist` is to raise the signal again if the exception is dropped before it gets here.
    """

    def again(number: int) -> None:
        if insist:
            timer = threading.Timer(_AGAIN_SECONDS, signal.raise_signal, [number])
            timer.daemon = True
            timer.start()

    def watched(number: int) -> _Ended:
        ending = _Ended(128 + number)
        weakref.finalize(ending, again, number)
        return ending

    def end(number: int, _frame: object) -> None:
        raise watched(number)  # No variable may hold it, or its own traceback would keep it.

    endings = [signal.SIGTERM]
    if sys.platform != "win32":
        endings.append(signal.SIGHUP)
    for number in endings:
        if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, end)
    try:
        yield
    finally:
        insist = False
