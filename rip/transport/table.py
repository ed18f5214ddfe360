"""The table of transports. A new one is a file with a `Transport` class, and a row here."""

from importlib import import_module

from rip.base.errors import RipError
from rip.transport.base import Transport
from rip.transport.control import Control
from rip.transport.options import Request

TRANSPORTS = {
    "ipp": "ipp.printer:IppPrinter",
    "ipps": "ipp.printer:IppPrinter",
    "socket": "raw_socket:SocketPrinter",
    "file": "port:PortPrinter",
    "queue": "queue:Queue",
}
"""`module:class` in rip.transport, by the scheme of the printer's address."""


def open_transport(request: Request, control: Control) -> Transport:
    schemes = [name for name in TRANSPORTS if name != "queue"]
    scheme = (request.printer or "").partition(":")[0].lower()
    if request.printer and (scheme not in schemes or ":" not in request.printer):
        raise RipError(
            f"the address must begin with one of {', '.join(name + ':' for name in schemes)}. "
            "Most printers are ipp://HOST/ipp/print. For a CUPS queue, use --queue."
        )
    module, name = TRANSPORTS[scheme or "queue"].split(":")
    transport: Transport = getattr(import_module(f"rip.transport.{module}"), name)(request, control)
    return transport
