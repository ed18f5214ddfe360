"""The Papers job: what each paper is measured for, the default, and undoing a calibration."""

from flask import Blueprint
from msgspec import Struct

from rip.api.calibrate import undo_calibration
from rip.base.errors import RipError
from rip.profile.defaults import set_default_paper
from rip.profile.paper import Paper
from rip.profile.store import load_paper
from rip.web.choices import body, listed, names
from rip.web.lists import default_name
from rip.web.tasks import Result

routes = Blueprint("papers", __name__)


class Named(Struct, frozen=True):
    name: str
    redo: bool = False


@routes.get("/papers")
def papers() -> Result:
    default = default_name()
    entries = [{**_entry(name), "is_default": name == default} for name in names("paper")]
    return {"papers": sorted(entries, key=lambda entry: not entry["measured"])}


def _entry(name: str) -> Result:
    try:
        paper = load_paper(name)
    except RipError as error:
        return {"name": name, "measured": [], "fault": str(error)}
    return {
        "name": name,
        "description": paper.description,
        "measured": _measured(paper),
        "can_undo": bool(paper.calibrations or paper.charts),
        "can_redo": bool(paper.undone),
    }


def _measured(paper: Paper) -> list[str]:
    """A line for each printer and screen, from the newest records, which are those in use."""
    inks: dict[str, dict[str, str]] = {}
    for record in paper.calibrations:
        across, down = record.resolution_dpi
        settings = f"{record.device}, {record.screen.name} screen at {across}x{down} dpi"
        inks.setdefault(settings, {})[record.ink] = record.created[:10]
    lines = [
        f"Tone measured for {settings}: {', '.join(dates)}. {max(dates.values())}".strip()
        for settings, dates in inks.items()
    ]
    return [*lines, *dict.fromkeys(f"Colour measured for {c.device}." for c in paper.charts)]


@routes.post("/papers/default")
def choose_default() -> Result:
    name = listed("paper", body(Named).name)
    set_default_paper(name)
    return {"summary": f'"{name}" is now the default paper, here and on the command line.'}


@routes.post("/papers/undo")
def undo() -> Result:
    asked = body(Named)
    undo_calibration(listed("paper", asked.name), redo=asked.redo)
    outcome = "in use again" if asked.redo else "set aside, and can be brought back"
    return {"summary": f'The last calibration of "{asked.name}" is {outcome}.'}
