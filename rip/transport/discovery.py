"""Finding printers: CUPS's queues, and what announces itself by DNS-SD."""

import re
import time
from urllib.parse import quote

from msgspec import Struct
from zeroconf import ServiceBrowser, ServiceInfo, Zeroconf

from rip.base.errors import RipError
from rip.transport.cups_tools import queue_status, run_tool
from rip.transport.network import Address

# The first that a printer announces is listed.
_SERVICES = {
    "_ipps._tcp.local.": "ipps",
    "_ipp._tcp.local.": "ipp",
    "_pdl-datastream._tcp.local.": "socket",
}
_RESOLVE_SECONDS = 2.0
_CUPS_SECONDS = 10.0


class Found(Struct, frozen=True, kw_only=True):
    """A printer or a queue. One of `printer` and `queue` is set, for `rip.print_job`."""

    name: str
    model: str = ""
    printer: str | None = None
    queue: str | None = None


def cups_queues() -> list[Found]:
    """Empty where CUPS is not installed, is not running, or has no queue."""
    try:
        said = run_tool("", "lpstat", "-v", seconds=_CUPS_SECONDS)
        names = re.findall(r"^device for ([^\s/]+): ", said, re.MULTILINE)
        statuses = {name: queue_status(name) for name in names}
    except RipError:
        return []
    return [Found(name=n, model=s.model, queue=n) for n, s in statuses.items() if s]


def announced_printers(seconds: float) -> list[Found]:
    """The printers that answer within this time. Raises OSError if there is no network."""
    heard: set[tuple[str, str]] = set()

    def hear(service_type: str, name: str, **others: object) -> None:
        heard.add((service_type, name))

    found: dict[str, Found] = {}
    with Zeroconf() as network:
        browser = ServiceBrowser(network, list(_SERVICES), handlers=[hear])
        try:
            time.sleep(seconds)
        finally:
            browser.cancel()
        end = time.monotonic() + _RESOLVE_SECONDS
        for service in _SERVICES:
            for name in sorted(name for kind, name in heard if kind == service):
                left_ms = max(round(1000 * (end - time.monotonic())), 1)
                info = network.get_service_info(service, name, left_ms)
                if info and (entry := _announced(info)):
                    found.setdefault(entry.name, entry)
    return sorted(found.values(), key=lambda entry: entry.name.casefold())


def _announced(info: ServiceInfo) -> Found | None:
    """The printer at its IP address, as many computers cannot look up a name ending in .local."""
    addresses = sorted(info.parsed_scoped_addresses(), key=lambda address: ":" in address)
    if not addresses or not info.port:
        return None
    scheme, facts = _SERVICES[info.type], info.decoded_properties
    path = "" if scheme == "socket" else "/" + quote((facts.get("rp") or "ipp/print").lstrip("/"))
    return Found(
        name=info.get_name(),
        model=facts.get("ty") or "",
        printer=f"{scheme}://{Address(scheme, addresses[0], info.port, path).authority}{path}",
    )
