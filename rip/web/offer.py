"""What the page offers for a printer and a paper: only the choices that apply to them."""

from typing import Any

from flask import Blueprint

from rip.api.jobs import Decision, decide
from rip.api.printers import named_printers, printer_abilities
from rip.api.printing import PrintOptions
from rip.base.errors import RipError
from rip.base.units import page_size_mm
from rip.job import Job
from rip.job.brother_rolls import rolls_taken
from rip.job.option import options_of, text_type
from rip.output.formats import device_format
from rip.output.media import MEDIA, medium, same_size
from rip.profile.device import Device
from rip.profile.screens import SCREENS
from rip.transport.base import Abilities
from rip.transport.control import NotReadyError
from rip.web.choices import body, job_options
from rip.web.fields import FIELDS
from rip.web.listed import papers
from rip.web.names import keyword_words, size_words
from rip.web.tasks import Result
from rip.web.wording import refusal
from rip.web.workspace import workspace

routes = Blueprint("offer", __name__)

_FIRST_DEVICE = "inkjet-cmyk"  # With no printer, a colour photograph is still shown in colour.
_LABELS = ("4x6in", "4x4in", "4x3in", "4x2in", "3x2in", "2.25x1.25in", "2x1in", "100x150mm")
_WIDEST_SHEET_MM = 331
_SCREEN_SETTINGS = {name for kind in SCREENS.values() for name in kind.settings}


@routes.post("/offer")
def offer() -> Result:
    """A printer that has never answered, or is of no known kind, gives a refusal and no fields."""
    asked = body(dict[str, str])
    options = job_options({name: asked.get(name, "") for name in ("printer", "device", "paper")})
    if not options.keys() & {"printer", "device"}:
        options |= _usual_destination(options.get("paper"))
    answer: Result = {"printer": options.get("printer"), "device": options.get("device")}
    try:
        abilities, is_off = (
            _abilities(options["printer"]) if "printer" in options else (None, False)
        )
        named = named_printers().named(options.get("printer"))
        answer["asks_kind"] = "printer" in options and not (abilities or (named and named.device))
        decision = decide({**options, "unmeasured": True}, from_memory=True)
    except RipError as error:
        paper = options.get("paper")
        return answer | {"paper": paper, "refusal": refusal(str(error)), "fields": {}}
    job = decision.job
    workspace().made_devices |= {each.name for each in decision.answered}
    device = max((job.device, *decision.answered), key=lambda each: len(each.inks))
    return answer | {
        "device": answer["device"] if decision.transport else options.get("device", device.name),
        "paper": options.get("paper") or job.paper.name,
        "model": abilities.model if abilities else None,
        "is_off": is_off,
        "identity": job.conditions and job.conditions.printer_id,
        "screen": job.screen.name,
        **_sizes(decision, abilities),
        "fields": _fields(decision, device, abilities),
        "has_colour": len(device.inks) > 1,
        "is_stencil": device.technology == "stencil",
        "is_rgb": device.colour_space == "rgb",
    }


def _abilities(printer: str) -> tuple[Abilities | None, bool]:
    """What it says that it takes, or else what it last said, and whether it is off."""
    try:
        return printer_abilities(printer), False
    except NotReadyError:
        return printer_abilities(printer, from_memory=True), True


def _usual_destination(paper: str | None) -> dict[str, str]:
    """A paper that was measured for a file brings its own device."""
    own = papers().get(paper or "")
    if own and (own.calibrations or own.charts or own.icc_profile):
        return {}
    saved = named_printers()
    name = saved.default or next((each.name for each in saved.printers), None)
    return {"printer": name} if name else {"device": _FIRST_DEVICE}


def _sizes(decision: Decision, abilities: Abilities | None) -> Result:
    """Those in the printer's trays come first, and the others follow from small to large."""
    job = decision.job
    page, roll = job.layout.page_mm, job.layout.roll_mm
    listed = list(abilities.sizes if abilities else _unasked_sizes(job))
    sizes = {name: page_size_mm(name) for name in listed}
    same = (name for name, size in sizes.items() if size and page and same_size(size, page))
    usual = next(same, medium(page).pwg_name if page else f"{roll:g}mm-roll" if roll else "none")
    ready = abilities.ready if abilities else ()
    listed.sort(key=lambda n: (n not in ready, "envelope" in size_words(n), sizes[n] or (0, 0)))
    by_words = {size_words(name): name for name in (*listed, usual)}
    can_bleed = job.device.technology != "thermal" and not decision.transport
    return {
        "size": usual,
        "sizes": [
            {
                "value": name,
                "label": words,
                "mm": page_size_mm(name),
                "is_loaded": name in ready,
                "borderless": name in abilities.borderless_sizes if abilities else can_bleed,
            }
            for words, name in by_words.items()
        ],
    }


def _unasked_sizes(job: Job) -> list[str]:
    if job.device.language == "brother-ql":
        return [roll.name for roll in rolls_taken(job)]
    if job.device.technology == "thermal":
        return list(_LABELS) if job.layout.page_mm else []
    return [each.pwg_name for each in MEDIA if each.size_mm[0] <= _WIDEST_SHEET_MM]


def _fields(decision: Decision, device: Device, abilities: Abilities | None) -> Result:
    listed = {
        "media_type": abilities.media_types if abilities else (),
        "quality": abilities.qualities if abilities else (),
        "tray": abilities.trays if abilities else (),
    }
    absent = {name for name, keywords in listed.items() if len(keywords) < 2}
    if not (abilities.duplex if abilities else device_format(decision.job.device).duplex):
        absent.add("duplex")
    fields = {}
    for place, (name, field) in enumerate(FIELDS.items()):
        if field.applies(device) and name not in absent:
            words = {word: keyword_words(word) for word in listed.get(name, ()) if word != "auto"}
            fields[name] = {"place": place, **_field(name, device, words)}
    return fields


def _field(name: str, device: Device, listed: dict[str, str]) -> dict[str, Any]:
    field, keywords = FIELDS[name], options_of(PrintOptions)[name].choices
    words = listed or dict(field.words) or {word: word.capitalize() for word in keywords}
    if name == "screen" and not device.halftones:
        del words["none"]
    return {
        "label": field.label,
        "group": field.group,
        "example": field.example,
        "is_switch": text_type(PrintOptions, name) is bool,
        "choices": list(({"": "Automatic"} | words).items()) if words else None,
        "screens": [screen for screen, kind in SCREENS.items() if name in kind.settings]
        if name in _SCREEN_SETTINGS
        else None,
    }
