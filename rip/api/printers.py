"""Finding printers, naming them, and asking what they take."""

from rip.base.errors import RipError, named_errors
from rip.base.files import PathLike
from rip.job.printer import full_address, given_printer
from rip.profile.printers import (
    QUEUE,
    Printer,
    Printers,
    forget_printer,
    save_printer,
    saved_printers,
)
from rip.profile.store import find_profile, load_device
from rip.transport.base import Abilities
from rip.transport.control import Control
from rip.transport.discovery import Found, announced_printers, cups_queues
from rip.transport.network import parse_address
from rip.transport.options import resolve_request
from rip.transport.table import TRANSPORTS, open_transport

MOST_SECONDS = 60


def find_printers(seconds: float = 3.0) -> list[Found]:
    """The printers that announce themselves on the local network, and then the CUPS queues.

    Each has a `name` and a `model`, and a `printer` or a `queue` to give to `rip.print_job`.

    Parameters
    ----------
    seconds
        How long to listen for printers. With 0, the network is not asked.
    """
    if not 0 <= seconds <= MOST_SECONDS:
        raise RipError(f"--seconds: {seconds} is out of range. Give 0 to {MOST_SECONDS}.")
    try:
        announced = announced_printers(seconds) if seconds else []
    except (OSError, RuntimeError):  # zeroconf raises the second where no interface is up.
        announced = []
    return [*announced, *cups_queues()]


def named_printers() -> Printers:
    """The printers that were added, and which of them is the default."""
    return saved_printers()


def add_printer(name: str, address: str, *, device: PathLike | None = None) -> Printer:
    """Name a printer, so that jobs can give that name as `printer`. The printer is not asked.

    Adding a name again gives it a new address, and its measured papers follow it there.

    Parameters
    ----------
    name
        Letters, digits and hyphens.
    address
        A host, an address such as socket://HOST:9100, or queue:NAME for a CUPS queue.
    device
        The device profile for its jobs, by name or path. A driverless printer needs none.
    """
    profile = None if device is None else load_device(device)
    address = full_address(address, profile)
    with named_errors(resolve_request(Printer(address=address), {}).name):
        if address.partition(":")[0].lower() not in TRANSPORTS:
            raise RipError(f"the address must begin with one of {', '.join(TRANSPORTS)}.")
        if not address.lower().startswith(("file:", QUEUE)):
            parse_address(address, 631)
    if profile and device != profile.name:
        device = find_profile("device", device or "").absolute()
    printer = Printer(name=name, address=address, device=str(device) if device else None)
    save_printer(printer)
    return printer


def remove_printer(name: str) -> None:
    """Forget a printer's name. The papers that were measured on it keep its address.

    Parameters
    ----------
    name
        As it was added.
    """
    forget_printer(name)


def printer_abilities(printer: str, *, from_memory: bool = False) -> Abilities | None:
    """What a named printer, host or address says that it takes. None if it cannot be asked."""
    request = resolve_request(given_printer({"printer": printer}, None) or Printer(), {})
    control = Control(request.timeout, from_memory=from_memory)
    with named_errors(request.name):
        return open_transport(request, control).abilities()
