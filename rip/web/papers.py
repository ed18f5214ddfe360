"""The Papers tab: what each paper was measured on, and importing, renaming and removing them."""

from collections.abc import Callable
from typing import Annotated, Any

from flask import Blueprint
from msgspec import Meta, Struct

from rip.api.calibrate import undo_calibration
from rip.api.jobs import resolve_job
from rip.api.papers import import_icc, remove_paper, rename_paper
from rip.base.errors import RipError
from rip.job.measured import Measured, measurements
from rip.prediction.reach import gamut_outline, paper_colour, srgb_outline, tone_curve
from rip.profile.calibration import Calibration
from rip.profile.chart import Chart
from rip.profile.conditions import IccOrigin
from rip.profile.defaults import chosen_paper, set_default_paper
from rip.profile.printers import Printer
from rip.profile.store import list_profiles, load_paper, user_path
from rip.web.choices import body, job_options
from rip.web.listed import kinds, known_printers, listed, printer_key, printer_of, printer_words
from rip.web.names import keyword_words
from rip.web.tasks import Result
from rip.web.wording import refusal
from rip.web.workspace import workspace

routes = Blueprint("papers", __name__)

_MOST_USED = ("plain", "coated")
_WHAT = {Calibration: "Tones", Chart: "Colours", IccOrigin: "Maker's profile"}


class Named(Struct, frozen=True):
    name: str
    new_name: str = ""
    redo: bool = False


class Imported(Struct, frozen=True):
    name: Annotated[str, Meta(min_length=1)]
    file: str
    choices: dict[str, str] = {}


@routes.get("/papers")
def papers() -> Result:
    try:
        default = chosen_paper()
    except RipError:  # It is gone, and the page can choose another.
        default = None
    known = known_printers()
    entries = sorted(list_profiles("paper"), key=lambda e: (e.shipped, e.name not in _MOST_USED))
    return {
        "papers": [
            {"name": name, "is_own": not shipped, "is_default": name == default}
            | _facts(name, known)
            for name, _, shipped in entries
        ]
    }


def _facts(name: str, known: list[Printer]) -> Result:
    try:
        paper = load_paper(name)
    except RipError as error:
        return {"measured": [], "fault": refusal(str(error))["error"]}
    newest: dict[tuple[str, str, str], Result] = {}
    for each in measurements(paper):
        way = _way(each, known)
        newest.setdefault((way["what"], way["place"], way["settings"]), way)
    return {
        "description": paper.description.removeprefix("Modelled: "),
        "colour": paper_colour(paper),
        "measured": list(newest.values()),
        "can_undo": bool(paper.calibrations or paper.charts),
        "can_redo": bool(paper.undone),
    }


def _way(measured: Measured, known: list[Printer]) -> Result:
    """How one measurement was made."""
    record, settings, printer = measured.record, measured.settings, printer_of(measured, known)
    device = None if printer or measured.made_from else record.device
    words: dict[str, Callable[[Any], str]] = {
        "media_type": keyword_words,
        "quality": lambda quality: f"{quality} quality",
        "darkness": lambda percent: f"darkness {percent:g}%",
        "speed": lambda speed: f"speed {speed}",
    }
    place = kinds().get(device, device) if device else measured.made_from and "a network printer"
    return {
        "what": _WHAT.get(type(record), "Curves"),
        "printer": printer and printer_key(printer),
        "identity": measured.printer.id,
        "device": device,
        "place": printer_words(printer) if printer else place or "any printer",
        "settings": ", ".join(say(settings[n]) for n, say in words.items() if settings.get(n)),
        "date": record.created[:10],
    }


@routes.post("/papers/plot")
def plot() -> Result:
    """The gamut of a paper whose colours are known, and else its tone curve."""
    name = listed("paper", body(Named).name)
    job = resolve_job(paper=name)
    if job.paper.charts or job.paper.icc_profile:
        return {"gamut": gamut_outline(job).tolist(), "srgb": srgb_outline().tolist()}
    return {"curve": tone_curve(job).tolist()}


@routes.post("/papers/import")
def import_profile() -> Result:
    asked = body(Imported)
    file, options = workspace().file(asked.file), job_options(asked.choices)
    known = {name: options.get(name) for name in ("printer", "device", "media_type", "quality")}
    import_icc(file, name=asked.name, **known)
    return {}


@routes.post("/papers/default")
def choose_default() -> Result:
    set_default_paper(listed("paper", body(Named).name))
    return {}


@routes.post("/papers/undo")
def undo() -> Result:
    asked = body(Named)
    undo_calibration(listed("paper", asked.name), redo=asked.redo)
    return {}


@routes.post("/papers/rename")
def rename() -> Result:
    asked = body(Named)
    rename_paper(listed("paper", asked.name), asked.new_name)
    return {}


@routes.post("/papers/remove")
def remove() -> Result:
    name = listed("paper", body(Named).name)
    workspace().removed_papers[name] = remove_paper(name)
    return {}


@routes.post("/papers/restore")
def restore() -> Result:
    name, removed = body(Named).name, workspace().removed_papers
    if name not in removed or user_path("paper", name).exists():
        raise RipError(f'"{name}" cannot be brought back, as another paper has its name.')
    removed.pop(name).rename(user_path("paper", name))
    return {}
