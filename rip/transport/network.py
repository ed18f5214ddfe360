"""A connection to a printer in which every wait has a limit, and can be cancelled."""

import errno
import hashlib
import io
import os
import re
import socket
import ssl
import struct
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar
from urllib.parse import quote, urlsplit

from rip.base.errors import RipError
from rip.base.files import read_text, write_error, write_text
from rip.profile.store import user_folder
from rip.transport.control import SLICE_SECONDS, Control, Deadline, NotReadyError, queued_bytes

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

Result = TypeVar("Result")

_CONNECT_SECONDS = 10.0
_SEND_BYTES = 1 << 14  # One record of TLS.
_SO_NWRITE = 0x1024  # From macOS's sys/socket.h.
_MOST_RECEIVED_BYTES = 8 << 20  # The longest real replies, with every medium, are a quarter of it.


class Address(NamedTuple):
    scheme: str
    host: str
    port: int
    path: str

    @property
    def authority(self) -> str:
        """As an address holds it, where "%25" begins an IPv6 zone (RFC 6874)."""
        host = f"[{self.host.replace('%', '%25')}]" if ":" in self.host else self.host
        return f"{host}:{self.port}"

    @property
    def host_header(self) -> str:
        """A zone means nothing at the other end, so HTTP leaves it out."""
        return self._replace(host=self.host.partition("%")[0]).authority


def parse_address(uri: str, port: int, path: str = "") -> Address:
    """`port` and `path` stand in where the address has none.

    >>> parse_address("ipp://Office.local", 631, "/ipp/print")
    Address(scheme='ipp', host='office.local', port=631, path='/ipp/print')
    >>> parse_address("ipp://[v1.fe80::1+eth0]", 631).authority  # As CUPS writes a zone.
    '[fe80::1%25eth0]:631'
    """
    try:
        parts = urlsplit(re.sub(r"//\[(?:v1\.)?([\da-fA-F:]+)(?:%25(?!])|%|\+)", r"//[\1%", uri))
        host = (parts.hostname or "").encode("idna").decode()
        port = parts.port or port
    except ValueError:
        host = ""
    if not re.fullmatch(r"[\w.:%-]+", host) or not uri.isprintable():
        scheme = uri.partition(":")[0].lower()
        raise RipError(f"this is no printer's address. Write it as {scheme}://HOST:{port}{path}")
    if parts.username or parts.password:
        raise RipError("a name and password cannot be sent. Print through a CUPS queue instead.")
    given = parts.path + (f"?{parts.query}" if parts.query else "")
    return Address(parts.scheme, host, port, quote(given, safe="/%:@!$&'()*+,;=?") or path)


class Link(io.RawIOBase):
    """Reading and sending raise TimeoutError once `deadline` has passed."""

    def __init__(self, address: Address, control: Control) -> None:
        self.deadline = Deadline(min(control.timeout, _CONNECT_SECONDS))
        self.idle: Callable[[], object] = lambda: None
        """Is called over and over while the printer keeps us waiting."""
        self.unread = bytearray()
        """What `listen` has received."""
        self._control = control
        self._received = self._handed_over = self._waiting = 0
        self._socket: socket.socket | None = None
        try:
            self._socket = socket.create_connection(address[1:3], self.deadline.seconds)
        except OSError as error:
            cause = "no answer" if isinstance(error, TimeoutError) else error.strerror or error
            raise NotReadyError(
                f"cannot be reached ({cause}). Check that it is on, and check the address."
            ) from None
        self._socket.settimeout(SLICE_SECONDS)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        if sys.platform == "win32":
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BYTES)

    @property
    def socket(self) -> socket.socket:
        assert self._socket
        return self._socket

    def encrypt(self, address: Address) -> None:
        """Begin TLS, and refuse any certificate but the one that this address first showed."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname = False  # Printers sign their own, so no authority can vouch.
        context.verify_mode = ssl.CERT_NONE
        context.set_ciphers("HIGH:!aNULL:!PSK:!SRP")  # Many have only RSA key exchange.
        self._socket = secure = context.wrap_socket(
            self.socket, server_hostname=address.host, do_handshake_on_connect=False
        )
        try:
            self._patiently(secure.do_handshake)
        except OSError as error:
            cause = getattr(error, "reason", None) or error.strerror or "no answer"
            raise RipError(
                f"no encrypted connection could be made ({cause}). Check the port, or use ipp://."
            ) from None
        _trust(address, secure.getpeercert(binary_form=True) or b"", self._control)

    def deliver(self, blocks: Iterable[bytes], give_up: Callable[[], bool]) -> None:
        """Sends, and waits until the printer has acknowledged every byte.

        The system takes megabytes from us at once, so its taking them proves nothing. `give_up` is
        asked whenever the printer keeps us waiting. Progress renews the deadline.
        """
        for block in blocks:
            rest = memoryview(block)
            while rest:
                try:
                    count = self.socket.send(rest[:_SEND_BYTES])
                except TimeoutError as error:
                    self._keep_waiting(error)
                    if give_up():
                        return
                else:
                    rest = rest[count:]
                    self._handed_over += count
                    self.deadline.renew()
        pause = 0.001
        while self._unacknowledged() and not give_up():
            if code := self.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                raise OSError(code, os.strerror(code))
            self._control.pause(pause)
            self._keep_waiting(TimeoutError())
            pause = min(2 * pause, SLICE_SECONDS)

    @property
    def delivered(self) -> int:
        """How many bytes the printer has acknowledged. It holds for plain connections only."""
        return max(self._handed_over - self._unacknowledged(), 0)

    def listen(self) -> None:
        """Add to `unread` what has arrived, without waiting."""
        self.socket.settimeout(0)
        try:
            with suppress(BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError):
                self.unread += self._counted(self.socket.recv(1 << 16))
        finally:
            self.socket.settimeout(SLICE_SECONDS)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        room = memoryview(buffer)
        if not self.unread:
            if self.deadline.passed:  # A reply that trickles for ever never lets recv time out.
                raise TimeoutError
            self._control.check()
            self.unread += self._counted(self._patiently(lambda: self.socket.recv(1 << 16)))
        count = min(len(room), len(self.unread))
        room[:count] = self.unread[:count]
        del self.unread[:count]
        return count

    def abandon(self) -> None:
        """Make closing discard what is still to be sent, and tell the printer that we broke off."""
        no_lingering = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
        with suppress(OSError):
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, no_lingering)

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        super().close()

    def _patiently(self, call: Callable[[], Result]) -> Result:
        while True:
            try:
                return call()
            except TimeoutError as error:
                self._keep_waiting(error)

    def _keep_waiting(self, error: TimeoutError) -> None:
        self._control.check()
        if (waiting := self._unacknowledged()) < self._waiting:
            self.deadline.renew()
        self._waiting = waiting
        if self.deadline.passed or error.errno == errno.ETIMEDOUT:
            raise error
        self.idle()

    def _unacknowledged(self) -> int:
        if sys.platform == "win32":  # It does not say. Its buffer is kept small instead.
            return 0
        if sys.platform == "darwin":
            return self.socket.getsockopt(socket.SOL_SOCKET, _SO_NWRITE)
        return queued_bytes(self.socket.fileno())

    def _counted(self, data: bytes) -> bytes:
        self._received += len(data)
        if self._received > _MOST_RECEIVED_BYTES:
            raise RipError(
                f"its reply is larger than the limit of {_MOST_RECEIVED_BYTES >> 20} MB. "
                "Check that the address is a printer's."
            )
        return data


def fingerprint_path(address: Address) -> Path:
    name = re.sub(r"[^\w.-]", "_", address.host.rstrip("."))[:200]
    return user_folder() / "certificates" / f"{name}_{address.port}.sha256"


def _trust(address: Address, certificate: bytes, control: Control) -> None:
    path, shown = fingerprint_path(address), hashlib.sha256(certificate).hexdigest()
    if path.exists():
        if read_text(path, 1 << 20).strip() != shown:
            raise RipError(
                f"its certificate has changed (it is now SHA-256 {shown}), so another machine may "
                f"be answering for it. If you reset or replaced the printer, delete {path}"
            )
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(path, error) from None
    write_text(path, shown + "\n")
    control.say(f"Trusting the certificate of {address.authority} from now on: SHA-256 {shown}")
