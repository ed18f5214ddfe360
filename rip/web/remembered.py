"""The page's last choices. They lie beside the profiles, as each start has another address."""

from contextlib import suppress
from pathlib import Path

import msgspec
from flask import Blueprint

from rip.base.errors import RipError
from rip.base.files import read_text, write_text
from rip.base.limits import MAX_PROFILE_BYTES
from rip.base.naming import make_folder
from rip.profile.store import list_profiles, user_folder
from rip.web.choices import body
from rip.web.fields import FIELDS
from rip.web.listed import known_printers, printer_key
from rip.web.tasks import Result
from rip.web.workspace import workspace

routes = Blueprint("remembered", __name__)

_OF_ONE_JOB = {"password", "pages", "area", "allow_missing", "unmeasured"}
_OF_ONE_PRINTER = {"printer", "device"}


def _file() -> Path:
    return user_folder() / "web-choices.json"


@routes.get("/choices")
def recall() -> Result:
    """They are forgotten if they name what is gone, or if the page was started for a printer."""
    choices: dict[str, str] = {}
    with suppress(RipError, msgspec.DecodeError):
        choices = msgspec.json.decode(read_text(_file(), MAX_PROFILE_BYTES), type=dict[str, str])
    first, is_new = workspace().first_printer, not workspace().has_choices
    if first and is_new and choices.get("printer") != first:
        return {"printer": first}
    present = {
        "printer": [printer_key(printer) for printer in known_printers()],
        "device": [entry.name for entry in list_profiles("device")],
        "paper": [entry.name for entry in list_profiles("paper")],
    }
    gone = {name for name in present.keys() & choices.keys() if choices[name] not in present[name]}
    if gone & _OF_ONE_PRINTER:
        return {}
    return {name: choices[name] for name in (choices.keys() & FIELDS.keys()) - gone}


@routes.post("/choices")
def remember() -> Result:
    choices = {k: v for k, v in body(dict[str, str]).items() if k not in _OF_ONE_JOB}
    workspace().has_choices = True
    make_folder(user_folder())
    write_text(_file(), msgspec.json.encode(choices).decode() + "\n")
    return {}
