"""Finding, adding and removing printers."""

from pathlib import Path

from flask import Blueprint
from msgspec import Struct

from rip.api.printers import (
    add_printer,
    find_printers,
    named_printers,
    printer_abilities,
    remove_printer,
)
from rip.base.errors import RipError
from rip.job.printer import full_address
from rip.output.formats import FORMATS
from rip.profile.device import Device
from rip.profile.printers import QUEUE
from rip.profile.store import load_device
from rip.web.choices import body
from rip.web.listed import devices, kinds, known_printers, listed, printer_key, printer_words
from rip.web.tasks import Result

routes = Blueprint("printers", __name__)

_NOT_FILES = ("ipp://", "ipps://", "socket://", QUEUE)


class NewPrinter(Struct):
    name: str
    address: str = ""
    device: str = ""


@routes.get("/printers")
def printers() -> Result:
    """The printers, and the kinds of printer that a job can be made for."""
    readable = devices()
    offered = [
        {"value": name, "label": words, "prints": _is_sent(readable[name])}
        | {"is_thermal": readable[name].technology == "thermal"}
        for name, words in sorted(kinds().items(), key=lambda kind: kind[1].casefold())
    ]
    return {
        "printers": [
            {
                "value": printer_key(each),
                "label": printer_words(each),
                "device": each.device,
                "is_named": bool(each.name),
            }
            for each in known_printers()
        ],
        "kinds": offered,
    }


def _is_sent(device: Device) -> bool:
    """Whether its language is one that a printer reads."""
    return device.language in FORMATS and FORMATS[device.language].printer


@routes.post("/printers")
def add() -> Result:
    asked = body(NewPrinter)
    name, device = asked.name.strip(), listed("device", asked.device) if asked.device else None
    address = full_address(asked.address.strip(), load_device(device) if device else None)
    if not address.lower().startswith(_NOT_FILES) and address not in _usb_ports():
        raise RipError("That is no printer's address. Give its network name or number.")
    if named_printers().named(name):
        raise RipError(f'A printer is named "{name}" already. Choose another name.')
    if not device and not address.startswith(QUEUE) and not printer_abilities(address):
        raise RipError("This printer cannot say what it is. Choose its kind.")
    add_printer(name, address, device=device)
    return {"printer": name}


@routes.post("/printers/remove")
def remove() -> Result:
    remove_printer(body(NewPrinter).name)
    return {}


@routes.post("/printers/find")
def find() -> Result:
    found = {each.printer or f"{QUEUE}{each.queue}": each.name for each in find_printers()}
    found |= {port: f"USB printer {number}" for number, port in enumerate(_usb_ports(), 1)}
    return {"found": [{"address": address, "name": name} for address, name in found.items()]}


def _usb_ports() -> list[str]:
    """The only files that the page lets a printer be."""
    return [f"file:{port}" for port in sorted(Path("/dev/usb").glob("lp*"))]
