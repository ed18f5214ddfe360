"""The options that name a job's printer and set it up, and how printers are told apart."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypedDict, get_args

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job.media_types import media_type_word
from rip.job.option import Option, checked, task
from rip.profile.conditions import Quality
from rip.profile.device import Device
from rip.profile.printers import QUEUE, Printer, saved_printers

_RAW_PORT = ":9100"
_PORT = re.compile(r"file:(/+dev/(usb/)?(lp|tty|cu\.|rfcomm)[\w.-]*|(lpt|com)\d+:?)", re.IGNORECASE)
_SCHEME = re.compile(r"[a-z][a-z0-9+]*://|(file|queue):", re.IGNORECASE)


def keyword(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.+-]{0,62}", text):
        raise ValueError(f'"{text}" is not allowed. Use one of the names that the printer lists.')
    return text


@task("Printer and paper")
class PrinterChoice(TypedDict, total=False):
    printer: Annotated[
        str | None,
        Option(
            "A name from rip printers, a host, or an address: ipp://HOST/ipp/print, ipps://, "
            "socket://HOST:9100 or file:PORT. A print goes by default to the paper's printer, "
            "else to the default one.",
            "PRINTER",
            parse=str,
        ),
    ]
    queue: Annotated[str | None, Option("A CUPS queue, in place of a printer.", "NAME", parse=str)]


@task("Printer and paper")
class MediaOptions(TypedDict, total=False):
    media_type: Annotated[
        str | None,
        Option(
            "The kind of paper, as the printer names it: glossy, matte, stationery ... "
            "Default: as the paper was measured, else the printer's.",
            "TYPE",
            parse=lambda text: media_type_word(keyword(text)),
        ),
    ]
    quality: Annotated[
        str | None,
        Option(
            "The printer's own quality setting. Default: as the paper was measured, else its own.",
            choices=get_args(Quality),
        ),
    ]


@task("Printer and paper")
class TrayOption(TypedDict, total=False):
    tray: Annotated[
        str | None,
        Option("Where the paper comes from: main, photo, manual ...", "NAME", parse=keyword),
    ]


def given_printer(options: Mapping[str, Any], device: Device | None) -> Printer | None:
    """The printer that the options name, if they name one."""
    choice = checked(PrinterChoice, options)
    if choice["printer"] and choice["queue"]:
        raise RipError("Give only one of --printer and --queue.")
    if not choice["printer"] and not choice["queue"]:
        return None
    saved = saved_printers()
    if named := saved.named(choice["printer"]):
        return named
    address = full_address(choice["printer"] or QUEUE + choice["queue"], device)
    return saved.at(address) or Printer(address=address)


def full_address(text: str, device: Device | None) -> str:
    """A host stands for its IPP printer, or for its raw port if the device is a thermal one.

    >>> full_address("office.local", None), full_address("10.0.0.7:9100", None)
    ('ipp://office.local/ipp/print', 'socket://10.0.0.7:9100')
    """
    if re.match(r"file:(?![/\\]|(lpt|com)\d|prn|[a-z]:|$)", text, re.IGNORECASE):
        return Path(text.partition(":")[2]).absolute().as_uri()  # It may be used from elsewhere.
    if _SCHEME.match(text):
        return text
    if text.startswith("/dev/"):
        return f"file:{text}"
    host, slash, path = text.partition("/")
    if not re.fullmatch(r"[\w.:%+\[\]-]+", host):
        raise RipError(f'--printer: "{text}" is no host, and is not among those of rip printers.')
    if host.count(":") > 1 and not host.startswith("["):
        host = f"[{host}]"
    if host.endswith(_RAW_PORT) or (device and device.technology == "thermal" and not slash):
        return f"socket://{host}"
    return f"ipp://{host}/{path or 'ipp/print'}"


def as_it_is_now(printer: Printer) -> Printer | None:
    """A printer that a measurement recorded, at the address that its name has now.

    Papers are passed around, so this is None for a printer that the user has neither named nor
    used. It is None for an unnamed file too, which a job would overwrite.
    """
    saved, address = saved_printers(), printer.address
    if named := saved.named(printer.name) or saved.at(address):
        return replace(printer, name=named.name, address=named.address)
    return printer if address in saved.used and not _is_plain_file(address) else None


def _is_plain_file(address: str) -> bool:
    return address.lower().startswith("file:") and not _PORT.fullmatch(address)


def are_one(first: Printer, second: Printer) -> bool | None:
    """Whether they are the same printer. None if too little is known to tell.

    >>> are_one(Printer(address="socket://Zebra"), Printer(address="socket://zebra:9100"))
    True
    """
    if first.id and second.id:
        return first.id == second.id
    if first.name and first.name == second.name:
        return True
    if not first.address or not second.address:
        return None
    addresses = {
        each.casefold().removesuffix(_RAW_PORT) for each in (first.address, second.address)
    }
    if len(addresses) == 1:
        return True
    return None if any(map(_is_plain_file, addresses)) else False
