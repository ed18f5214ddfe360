"""`socket://`: the bytes as they are, to the port that HP calls JetDirect."""

import socket
from contextlib import suppress

from rip.base.errors import RipError
from rip.job import Job
from rip.output.delivery import Delivery
from rip.transport.base import Sent, Transport
from rip.transport.control import Control, Deadline
from rip.transport.job_file import Document
from rip.transport.network import Link, parse_address
from rip.transport.options import Request

_HANG_UP_SECONDS = 30.0


class SocketPrinter(Transport):
    def __init__(self, request: Request, control: Control) -> None:
        super().__init__(request, control)
        self._address = parse_address(request.printer or "", 9100)

    def send(self, document: Document, job: Job, delivery: Delivery) -> Sent:
        with Link(self._address, self.control) as link:
            try:
                self._stream(document, link)
            except BaseException as error:
                link.abandon()
                if not isinstance(error, OSError):
                    raise
                stalled = f"it took no data for {self.control.timeout:g} s"
                cause = stalled if isinstance(error, TimeoutError) else "it broke the connection"
                raise RipError(
                    f"{cause}, after {link.delivered:,} of the job's {document.size:,} bytes. The "
                    "job may be printed in part. Check its paper and its panel."
                ) from None
        return Sent()

    def _stream(self, document: Document, link: Link) -> None:
        def discard_answers() -> bool:
            """It may be waiting for us to read what it has to say."""
            link.listen()
            link.unread.clear()
            return False

        link.deadline = Deadline(self.control.timeout)
        link.deliver(document.blocks(self.control), discard_answers)
        # A word from the printer after we have closed would reset the connection, and it would
        # lose what it has acknowledged but not read.
        link.socket.shutdown(socket.SHUT_WR)
        link.deadline = Deadline(min(self.control.timeout, _HANG_UP_SECONDS))
        with suppress(TimeoutError):  # Some printers never hang up.
            while link.read(1 << 16):
                pass
