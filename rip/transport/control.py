"""How a job under way is followed and stopped, and the time limit of its waits."""

import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from rip.base.errors import RipError
from rip.transport.options import DEFAULT_TIMEOUT_SECONDS

SLICE_SECONDS = 0.2
"""No call blocks for longer than this without looking whether the job was cancelled."""


class CancelledError(RipError):
    """The job's `cancel` event was set."""


class NotReadyError(RipError):
    """The printer is off or busy, and has taken none of the job, which may be offered again."""


@dataclass
class Control:
    timeout: float = DEFAULT_TIMEOUT_SECONDS
    """The longest that a printer may go without making progress, in seconds."""
    cancel: threading.Event = field(default_factory=threading.Event)
    sent: Callable[[float], object] = lambda share: None
    """Is told the share of the job's bytes that has gone, from just before the first goes."""
    status: Callable[[str], object] = lambda words: None
    from_memory: bool = False
    """The job is only looked at, so a network printer's last answer serves in place of asking."""
    _said: str = ""

    def say(self, words: str) -> None:
        """Report what the printer is doing, if that is news."""
        if words != self._said:
            self._said = words
            self.status(words)

    def check(self) -> None:
        if self.cancel.is_set():
            raise CancelledError("the job was cancelled.")

    def pause(self, seconds: float) -> None:
        self.cancel.wait(seconds)
        self.check()


def queued_bytes(descriptor: int) -> int:
    """What the system still holds of all that was written to a socket or a serial port."""
    if sys.platform == "win32":
        return 0
    import fcntl
    import termios

    return int.from_bytes(fcntl.ioctl(descriptor, termios.TIOCOUTQ, bytes(4)), sys.byteorder)


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.renew()

    def renew(self) -> None:
        self._end = time.monotonic() + self.seconds

    @property
    def passed(self) -> bool:
        return time.monotonic() > self._end
