"""The printers, devices and papers that the page lists. A request can choose only among them."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from urllib.parse import urlsplit

from rip.api.printers import named_printers
from rip.base.errors import RipError
from rip.job.measured import Measured, measurements
from rip.job.printer import are_one, as_it_is_now
from rip.profile.device import Device
from rip.profile.paper import Paper
from rip.profile.printers import QUEUE, Printer
from rip.profile.reading import Kind, Profile, read_profile
from rip.profile.store import list_profiles
from rip.web.workspace import workspace


def listed(kind: Kind, name: str) -> str:
    if all(entry.name != name for entry in list_profiles(kind)):
        raise RipError(f'There is no {kind} named "{name}". Choose one from the list.')
    return name


def devices() -> dict[str, Device]:
    return {name: each for name, each in _readable("device") if isinstance(each, Device)}


def kinds() -> dict[str, str]:
    """The page's words for each device that was not made from a printer's answers."""
    shipped = {entry.name for entry in list_profiles("device") if entry.shipped}
    return {
        name: device.title if name in shipped else name
        for name, device in devices().items()
        if not device.printer_id
    }


def papers() -> dict[str, Paper]:
    return {name: each for name, each in _readable("paper") if isinstance(each, Paper)}


def _readable(kind: Kind) -> Iterator[tuple[str, Profile]]:
    for entry in list_profiles(kind):
        with suppress(RipError, OSError):
            status = entry.path.stat()
            yield entry.name, _read(entry.path, (status.st_mtime_ns, status.st_ino))


@lru_cache(maxsize=256)
def _read(path: Path, version: tuple[int, int]) -> Profile:
    """Every request looks through all the profiles, and one with a chart is slow to parse."""
    return read_profile(path)


def known_printers() -> list[Printer]:
    """The named ones, one that was given at the start, and those that papers were measured on."""
    known = list(named_printers().printers)
    first = workspace().first_printer
    others = [Printer(address=first)] if first and ":" in first else []
    for paper in papers().values():
        others += filter(None, (as_it_is_now(each.printer) for each in measurements(paper)))
    for other in others:
        if not any(are_one(other, each) for each in known):
            known.append(Printer(address=other.address))
    return known


def printer_of(measured: Measured, known: list[Printer]) -> Printer | None:
    """The listed printer on which it was measured. None if its sheet went to a file."""
    printer = as_it_is_now(measured.printer)
    return next((each for each in known if printer and are_one(printer, each)), None)


def printer_key(printer: Printer) -> str:
    """What a job gives as its `printer`."""
    return printer.name or printer.address or ""


def printer_words(printer: Printer) -> str:
    """
    >>> printer_words(Printer(address="ipp://office.local/ipp/print"))
    'Printer at office.local'
    """
    address = printer.address or ""
    if printer.name or address.startswith(QUEUE):
        return printer.name or address.removeprefix(QUEUE)
    parts = urlsplit(address)
    return f"Printer at {parts.hostname or parts.path}"
