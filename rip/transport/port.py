"""`file:`: the bytes as they are, to a USB, parallel or serial port, or to a file."""

import errno
import os
import re
import select
import sys
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from rip.base.errors import RipError
from rip.base.files import atomic_write
from rip.job import Job
from rip.output.delivery import Delivery
from rip.transport.base import Sent, Transport
from rip.transport.control import SLICE_SECONDS, Control, Deadline, NotReadyError, queued_bytes
from rip.transport.job_file import Document
from rip.transport.options import Request

_WINDOWS_PORT = re.compile(r"(lpt|com)\d+:?|prn|\\\\.+", re.IGNORECASE)


def port_path(uri: str) -> Path:
    """The port or file that a `file:` address names.

    >>> port_path("file:///dev/usb/lp0") == port_path("file:/dev/usb/lp0") == Path("/dev/usb/lp0")
    True
    """
    name = re.sub(r"^//(localhost)?(?=/)", "", uri.partition(":")[2])
    if not name or name.startswith("//") or "\0" in unquote(name):
        raise RipError("this names no port on this computer. Write it as file:/dev/usb/lp0")
    return Path(unquote(re.sub(r"^/(?=[A-Za-z]:)", "", name)))


class PortPrinter(Transport):
    path: Path

    def __init__(self, request: Request, control: Control) -> None:
        super().__init__(request, control)
        self.path = path = port_path(request.printer or "")
        # Writing to the name of an unplugged printer would make a file that hides it afterwards.
        unplugged = path.absolute().parts[1:2] == ("dev",) and not path.exists()
        if unplugged or path.is_dir() or not path.parent.is_dir():
            raise NotReadyError(
                "there is no such port. Check that the printer is plugged in and on."
            )

    def send(self, document: Document, job: Job, delivery: Delivery) -> Sent:
        blocks = document.blocks(self.control)
        if sys.platform == "win32" and _WINDOWS_PORT.fullmatch(str(self.path)):
            with self.path.open("wb") as port:
                port.writelines(blocks)
        elif self.path.is_file() or not self.path.exists():
            with atomic_write(self.path) as file:
                file.writelines(blocks)
        else:
            self._write_port(blocks)
        return Sent()

    def _write_port(self, blocks: Iterable[bytes]) -> None:
        deadline = Deadline(self.control.timeout)
        try:
            with open(self._open(deadline), "wb", buffering=0) as port:  # noqa: PTH123
                _leave_bytes_alone(port.fileno())
                for block in blocks:
                    rest = memoryview(block)
                    while rest:
                        self._await_room(port.fileno(), deadline)
                        if count := port.write(rest):
                            rest = rest[count:]
                            deadline.renew()
                        else:
                            self._pause(deadline, 0.01)
                self._await_room(port.fileno(), deadline)  # Closing drops a USB write under way.
                self._await_serial_end(port.fileno(), deadline)
        except OSError as error:
            closed = isinstance(error, PermissionError)
            remedy = "Join the port's group, such as lp." if closed else "Check the printer."
            raise RipError(f"cannot be written ({error.strerror}). {remedy}") from None

    def _open(self, deadline: Deadline) -> int:
        flags = os.O_WRONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_NOCTTY", 0)
        while True:
            try:
                return os.open(self.path, flags)
            except OSError as error:
                unread_pipe = error.errno == errno.ENXIO and self.path.is_fifo()
                if error.errno != errno.EBUSY and not unread_pipe:
                    raise
            self.control.say("The port is busy. Waiting for it.")
            self._pause(deadline, SLICE_SECONDS)

    def _await_room(self, descriptor: int, deadline: Deadline) -> None:
        while not select.select([], [descriptor], [], SLICE_SECONDS)[1]:
            self._pause(deadline, 0)

    def _await_serial_end(self, descriptor: int, deadline: Deadline) -> None:
        """Closing a serial port drops what the printer has not asked for within a short while."""
        while os.isatty(descriptor) and (queued := queued_bytes(descriptor)):
            self._pause(deadline, SLICE_SECONDS)
            if queued_bytes(descriptor) < queued:
                deadline.renew()

    def _pause(self, deadline: Deadline, seconds: float) -> None:
        self.control.pause(seconds)
        if deadline.passed:
            raise RipError(
                f"it took no data for {deadline.seconds:g} s, so the job is not whole. "
                "Check its paper and its panel."
            )


def _leave_bytes_alone(descriptor: int) -> None:
    """A serial port starts as a terminal, which puts a carriage return before each line feed."""
    if sys.platform != "win32" and os.isatty(descriptor):
        import termios

        settings = termios.tcgetattr(descriptor)
        settings[1] &= ~termios.OPOST
        settings[3] &= ~termios.ECHO
        termios.tcsetattr(descriptor, termios.TCSANOW, settings)
