"""Who may ask what of the served printer.

Anyone who can reach it may print, and see that other jobs wait. A job's title and its control are
for its sender and for the server's owner, and the printer's control is for the owner alone.
"""

import getpass
import ipaddress
import os
import re
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_GET_PRINTER_ATTRIBUTES = 0x0B
_FOR_ANYONE = {
    *(0x02, 0x04, 0x05),  # Print-Job, Validate-Job and Create-Job.
    *(0x09, 0x0A, _GET_PRINTER_ATTRIBUTES),  # Get-Job-Attributes and Get-Jobs.
    *range(0x16, 0x1D),  # Subscriptions to events.
    0x3C,  # Identify-Printer.
    *(0x4F, 0x5B, 0x4001, 0x4002),  # Lists of printers.
}
# Send-Document, Cancel-Job, Hold-Job, Release-Job and Close-Job. PAPPL's Cancel-My-Jobs is not
# among them, because it cancels everybody's.
_FOR_THE_SENDER = {0x06, 0x08, 0x0C, 0x0D, 0x3B}

_LOOPBACK_TABLES = {"127.0.0.1": "/proc/net/tcp", "::1": "/proc/net/tcp6"}
_ESTABLISHED = "01"  # Linux lists a connection that has been closed as root's.
_ROOT = 0
_SENDERS_KEPT = 2000  # PAPPL holds fewer jobs than this.


class Sender(NamedTuple):
    place: str = ""
    """The account on this computer, or else the address. A client cannot choose it."""
    user: str = ""
    """The name that the client gives, which tells apart the users of one print server."""


class Access:
    """PAPPL serves each client on a thread of its own, and asks `may_ask` first."""

    def __init__(self, *, share: bool) -> None:
        self.senders: dict[int, Sender] = {}
        """By job."""
        self._share = share
        self._callers: dict[int, Sender] = {}
        """By thread. A `threading.local` would not outlast one call from C."""
        self._owners = {Sender(_account(_ROOT), "root"), _own_account()}

    def may_ask(self, connection: int, host: str, user: str, operation: int, job: int) -> bool:
        # Dialogs poll the printer, which has nothing private to tell.
        place = "" if operation == _GET_PRINTER_ATTRIBUTES else _place(connection)
        self._callers[threading.get_ident()] = caller = Sender(place, user)
        if not is_own_name(host, share=self._share):
            return False
        if operation in _FOR_THE_SENDER:
            return self.may_see(job)
        return operation in _FOR_ANYONE or self._is_owner(caller)

    def may_see(self, job: int) -> bool:
        caller = self._callers[threading.get_ident()]
        return self._is_owner(caller) or _is_same(caller, self.senders.get(job))

    def created(self, job: int) -> None:
        """A job that the server itself puts back after a restart has no caller."""
        if caller := self._callers.get(threading.get_ident()):
            self.senders[job] = caller
        self.senders.pop(job - _SENDERS_KEPT, None)

    def _is_owner(self, caller: Sender) -> bool:
        return any(_is_same(caller, owner) for owner in self._owners)


def is_own_name(host: str, *, share: bool) -> bool:
    """Whether an HTTP Host names this computer, and cannot be a web site's name pointed at it.

    PAPPL's own check takes any name that begins with a digit for an address.

    >>> [is_own_name(host, share=True) for host in ("[fe80::1]:631", "desk.local.", "1.example")]
    [True, True, False]
    """
    name = re.sub(r":\d*$", "", host).strip("[]").rstrip(".").lower()
    with suppress(ValueError):
        return ipaddress.ip_address(re.sub(r"^v1\.|[%+].*", "", name)).is_loopback or share
    announced = name.endswith(".local") or name == socket.gethostname().lower()
    return name == "localhost" or (share and announced)


def _is_same(caller: Sender, known: Sender | None) -> bool:
    return known is not None and caller.place == known.place and caller.user in ("", known.user)


def _account(uid: int | str) -> str:
    return f"uid {uid}"


def _own_account() -> Sender:
    if sys.platform == "win32":  # PAPPL is not built for it.
        raise NotImplementedError
    with suppress(KeyError, OSError):  # A container may have no name for the account.
        return Sender(_account(os.getuid()), getpass.getuser())
    return Sender(_account(os.getuid()))


def _place(connection: int) -> str:
    """The account that opened a connection over loopback, and otherwise the client's address."""
    with socket.socket(fileno=os.dup(connection)) as copy:
        try:
            client, server = copy.getpeername(), copy.getsockname()
        except OSError:
            return "gone"
        if table := _LOOPBACK_TABLES.get(client[0]):
            wanted = [_as_listed(copy.family, *end[:2]) for end in (client, server)]
            with suppress(OSError), Path(table).open() as lines:
                for columns in map(str.split, lines):
                    if columns[1:4] == [*wanted, _ESTABLISHED]:
                        return _account(columns[7])
    return str(client[0])


def _as_listed(family: int, address: str, port: int) -> str:
    """Linux lists an address as 32-bit words in the processor's byte order."""
    words = memoryview(socket.inet_pton(family, address)).cast("I")
    return "".join(f"{word:08X}" for word in words) + f":{port:04X}"
