"""The printers that the user has named or printed a target on, and the default one."""

import re
from pathlib import Path

import msgspec
from msgspec import Struct, field
from msgspec.structs import replace

from rip.base.errors import RipError, suggestion
from rip.base.files import read_text, write_text
from rip.base.limits import MAX_PROFILE_BYTES
from rip.profile.store import locked, user_folder

QUEUE = "queue:"
"""Begins the address of a CUPS queue."""


class Printer(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What is known of one printer. Nothing is, of a job that goes to a file."""

    name: str | None = None
    """As it was added."""
    address: str | None = None
    """A URI, or queue:NAME."""
    device: str | None = None
    """The name or path of the device profile for its jobs."""
    id: str | None = None
    """What a driverless printer calls itself, at any address."""


class Printers(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The user's named printers, as printers.json holds them."""

    format: int
    """The version of that file."""
    default: str | None = None
    """The name of the printer for jobs that have no other."""
    printers: list[Printer] = field(default_factory=list)
    """Each has a `name` and an `address`, and a `device` if it was given one."""
    used: list[str] = field(default_factory=list)
    """The addresses that the user has made a target or imported a profile for."""

    def named(self, name: str | None) -> Printer | None:
        """The printer of this name, in any case, or None."""
        wanted = (name or "").casefold()
        return next((p for p in self.printers if (p.name or "").casefold() == wanted), None)

    def at(self, address: str | None) -> Printer | None:
        """The named printer that has this address, or None."""
        return next((each for each in self.printers if each.address == address), None)


def saved_printers() -> Printers:
    if not _file().is_file():
        return Printers(format=1)
    try:
        return msgspec.json.decode(read_text(_file(), MAX_PROFILE_BYTES), type=Printers)
    except msgspec.DecodeError as error:
        raise RipError(f"{_file()}: is damaged ({error}). Correct it, or remove it.") from None


def save_printer(printer: Printer) -> None:
    """Adds the printer, in place of any other of its name."""
    if not re.fullmatch(r"\w[\w .-]{0,62}", printer.name or ""):
        raise RipError(f'"{printer.name}" cannot name a printer. Use letters, digits and hyphens.')
    with locked(_file()):
        saved = saved_printers()
        others = [each for each in saved.printers if each != saved.named(printer.name)]
        _write(replace(saved, printers=[*others, printer]))


def remember_address(address: str) -> None:
    with locked(_file()):
        saved = saved_printers()
        if address not in saved.used:
            _write(replace(saved, used=[*saved.used, address]))


def forget_printer(name: str) -> None:
    with locked(_file()):
        saved = saved_printers()
        printer = _required(saved, name)
        default = None if saved.named(saved.default) == printer else saved.default
        others = [each for each in saved.printers if each != printer]
        _write(replace(saved, default=default, printers=others))


def set_default_printer(name: str) -> None:
    with locked(_file()):
        saved = saved_printers()
        _write(replace(saved, default=_required(saved, name).name))


def _required(saved: Printers, name: str) -> Printer:
    if printer := saved.named(name):
        return printer
    names = [printer.name or "" for printer in saved.printers]
    remedy = suggestion(name, names) if names else "Add one with: rip printers add NAME URI"
    raise RipError(f'No printer is named "{name}". {remedy}')


def _file() -> Path:
    return user_folder() / "printers.json"


def _write(printers: Printers) -> None:
    write_text(_file(), msgspec.json.format(msgspec.json.encode(printers)).decode() + "\n")
