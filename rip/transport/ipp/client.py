"""IPP's operations over HTTP, to the one address that the user gave.

No redirect, proxy or address in a reply is ever followed.
"""

import getpass
import http.client
import io
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from copy import copy
from enum import IntEnum
from itertools import chain
from typing import Any

from rip.base.errors import RipError
from rip.transport.control import Control, Deadline
from rip.transport.ipp import message
from rip.transport.ipp.message import Attributes, Reply, Tagged, Value
from rip.transport.job_file import Document
from rip.transport.network import Address, Link
from rip.version import VERSION


class Operation(IntEnum):
    PRINT_JOB = 0x02
    VALIDATE_JOB = 0x04
    CREATE_JOB = 0x05
    SEND_DOCUMENT = 0x06
    CANCEL_JOB = 0x08
    GET_JOB_ATTRIBUTES = 0x09
    GET_PRINTER_ATTRIBUTES = 0x0B


BAD_REQUEST = 0x0400
NOT_POSSIBLE = 0x0404
NOT_FOUND = (0x0406, 0x0407)
OPERATION_NOT_SUPPORTED = 0x0501
NOT_ACCEPTING = 0x0506
BUSY = (0x0502, 0x0507)
"""With either, the printer has taken nothing of the request (RFC 8011, appendix B.1.5)."""

_WRONG_VERSION = (BAD_REQUEST, 0x0503)
_DATABASE = "media-col-database"
_ANSWER_SECONDS = 20.0
_INTERIM_REPLIES = re.compile(rb"\A(?:HTTP/1\.\d 100.*?\r\n\r\n)+", re.DOTALL)
_HTTP_REMEDIES = {
    401: "It wants a password, so print through a CUPS queue.",
    403: "Check its access settings, or try ipps://.",
    404: "Check the path, which is usually /ipp/print.",
}


class NoReplyError(RipError):
    """The whole request was sent, but what the printer made of it is not known."""


class _HttpError(RipError):
    """It answered with an HTTP status that is not success."""


class _WantsEncryptionError(_HttpError):
    """It answered with HTTP status 426, and has taken nothing."""


class Client:
    def __init__(self, address: Address, control: Control) -> None:
        self.address = address
        self.control = control
        self.version = (2, 0)
        self.busy: tuple[int, ...] = BUSY
        """The statuses with which this printer asks us to come back later."""
        self._upgrades = False

    def hurried(self, seconds: float) -> "Client":
        """A client with a short timeout, whose requests go through even after a cancellation."""
        other = copy(self)
        other.control = Control(min(seconds, self.control.timeout))
        return other

    def describe(self) -> Reply:
        """Everything about the printer, in the newest version of IPP that it speaks.

        Some Canons fail if they are asked for their list of media together with the rest, so after
        any failure each is asked for by itself, as in libcupsfilters.
        """
        with suppress(NoReplyError, _HttpError):
            reply = self._ask_for("all", _DATABASE)
            described = reply.ok and reply.group(message.PRINTER).keys() - {_DATABASE}
            if described or reply.status in BUSY:
                return reply
        reply = self._ask_for("all")
        if reply.status in _WRONG_VERSION:
            self.version = (1, 1)
            reply = self._ask_for("all")
        if reply.ok and (printer := reply.group(message.PRINTER)):
            with suppress(NoReplyError, _HttpError):
                media = self._ask_for(_DATABASE).group(message.PRINTER)
                printer.setdefault(_DATABASE, media.get(_DATABASE, []))
        return reply

    def printer_state(self) -> Attributes:
        return self._ask_for("printer-state", "printer-state-reasons").group(message.PRINTER)

    def _ask_for(self, *names: str) -> Reply:
        return self.call(Operation.GET_PRINTER_ATTRIBUTES, {"requested-attributes": list(names)})

    def call(
        self,
        operation: Operation,
        attributes: Mapping[str, Value],
        job: Mapping[str, Value] | None = None,
        *,
        job_id: int | None = None,
        document: Document | None = None,
        idle: Callable[[], object] = lambda: None,
    ) -> Reply:
        """`idle` is called while the printer keeps us waiting."""
        address = self.address
        uri = f"{address.scheme}://{address.authority}{address.path}"
        opening: dict[str, Value] = {
            "attributes-charset": Tagged(message.CHARSET, "utf-8"),
            "attributes-natural-language": Tagged(message.LANGUAGE, "en"),
            "printer-uri": Tagged(message.URI, uri),
            **({} if job_id is None else {"job-id": job_id}),
            "requesting-user-name": Tagged(message.NAME, _user()),
            **attributes,
        }
        groups = [(message.OPERATION, opening), (message.JOB, job or {})]
        request = message.encode(self.version, operation, groups)
        head = (
            f"POST {address.path} HTTP/1.1\r\n"
            f"Host: {address.host_header}\r\n"
            f"User-Agent: halftone-rip/{VERSION}\r\n"
            "Content-Type: application/ipp\r\n"
            f"Content-Length: {len(request) + (document.size if document else 0)}\r\n\r\n"
        )
        opened = head.encode() + request
        try:
            return self._exchange(opened, document, idle)
        except _WantsEncryptionError:
            if self._upgrades or address.scheme == "ipps":
                raise
            self._upgrades = True
            return self._exchange(opened, document, idle)

    def _exchange(
        self, request: bytes, document: Document | None, idle: Callable[[], object]
    ) -> Reply:
        blocks = chain([request], document.blocks(self.control) if document else ())
        # A printer takes a document as fast as it prints, and may answer only after that.
        patience = self.control.timeout if document else min(self.control.timeout, _ANSWER_SECONDS)
        with self._connect() as link:
            link.deadline, link.idle = Deadline(patience), idle
            try:
                return _send(link, blocks) or _receive(link)
            except BaseException:
                link.abandon()
                raise

    def _connect(self) -> Link:
        """A printer that wants TLS is asked to switch to it. Failing that, TLS begins at once."""
        with ExitStack() as unfinished:
            link = unfinished.enter_context(Link(self.address, self.control))
            if self._upgrades and not _switches_to_tls(link, self.address):
                link.close()
                link = unfinished.enter_context(Link(self.address, self.control))
            if self._upgrades or self.address.scheme == "ipps":
                link.encrypt(self.address)
            unfinished.pop_all()
        return link


def _switches_to_tls(link: Link, address: Address) -> bool:
    """Asks for TLS on a plain connection, by RFC 2817, and gives whether the printer agrees."""
    request = (
        f"OPTIONS * HTTP/1.1\r\nHost: {address.host_header}\r\n"
        "Connection: Upgrade\r\nUpgrade: TLS/1.2,TLS/1.1,TLS/1.0\r\n\r\n"
    )
    incoming: Any = _Incoming(link)
    with suppress(OSError, http.client.HTTPException):
        link.socket.sendall(request.encode())
        with http.client.HTTPResponse(incoming, method="OPTIONS") as response:
            response.begin()
            return response.status == http.HTTPStatus.SWITCHING_PROTOCOLS
    return False


def _user() -> str:
    try:
        return getpass.getuser()[:60]
    except (KeyError, OSError, ImportError):
        return "anonymous"


def _send(link: Link, blocks: Iterable[bytes]) -> Reply | None:
    """Returns the reply if it came early. A printer that refuses a job need not read all of it."""
    early: Reply | None = None

    def is_refused() -> bool:
        nonlocal early
        if early is None and _has_answered(link):
            early = _receive(link)
        return early is not None and not early.ok

    try:
        link.deliver(blocks, is_refused)
    except TimeoutError:
        raise RipError(
            f"it took no data for {link.deadline.seconds:g} s. Check its paper and its panel."
        ) from None
    except OSError:
        try:
            if early is None and not (early := _receive(link)).ok:
                return early
        except NoReplyError:
            pass
        raise RipError(
            "it broke the connection before it had everything. Check its panel, and print again."
        ) from None
    return early


def _has_answered(link: Link) -> bool:
    link.listen()
    link.unread[:] = _INTERIM_REPLIES.sub(b"", link.unread)
    return b"\r\n\r\n" in link.unread


class _Incoming(io.RawIOBase):
    """As much of a socket as http.client needs to read a reply. Closing it leaves the link open."""

    def __init__(self, link: Link) -> None:
        self._link = link

    def makefile(self, mode: str) -> io.BufferedReader:
        return io.BufferedReader(self)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._link.readinto(buffer)


def _receive(link: Link) -> Reply:
    incoming: Any = _Incoming(link)
    try:
        with http.client.HTTPResponse(incoming, method="POST") as response:
            response.begin()
            if response.status == http.HTTPStatus.SERVICE_UNAVAILABLE:
                return Reply(BUSY[0], {})
            if response.status == http.HTTPStatus.UPGRADE_REQUIRED:
                raise _WantsEncryptionError("it wants another kind of encryption. Try ipps://.")
            if response.status != http.HTTPStatus.OK:
                remedy = _HTTP_REMEDIES.get(
                    response.status, "Check that it is a printer's address."
                )
                raise _HttpError(f"it answered with HTTP status {response.status}. {remedy}")
            return message.decode(b"".join(iter(lambda: response.read1(1 << 16), b"")))
    except TimeoutError:
        cause = f"it gave no whole reply within {link.deadline.seconds:g} s"
    except OSError:
        cause = "it closed the connection without a reply"
    except http.client.HTTPException:
        cause = "its reply is not valid HTTP"
    except ValueError as error:
        cause = f"its reply is not valid IPP ({error})"
    raise NoReplyError(f"{cause}. Check the printer, and that the address is that of its IPP port.")
