"""The Calibrate tab: a sheet to measure, its readings, and the picture before and after."""

import csv
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
from flask import Blueprint
from msgspec import Meta, Struct
from msgspec.structs import replace
from PIL import Image, ImageDraw

from rip.api.calibrate import Report, calibration_report
from rip.api.jobs import decide
from rip.api.look import quick_look
from rip.api.scanner import profile_scanner
from rip.api.target import Target, TargetOptions, target
from rip.base.errors import RipError
from rip.base.files import read_text, write_text
from rip.base.limits import MAX_PROFILE_BYTES
from rip.base.naming import make_folder
from rip.job.option import those_of
from rip.measurement.layout import read_layout
from rip.measurement.scans.sheets import is_scan, small_pictures
from rip.output.formats import choose_format
from rip.profile.scanner import load_scanner, scanner_names, scanner_path
from rip.profile.store import check_name, user_folder
from rip.source.sample import sample_picture
from rip.web.choices import body, job_options
from rip.web.listed import listed
from rip.web.pictures import quick_address
from rip.web.tasks import Result, Task
from rip.web.workspace import workspace

routes = Blueprint("calibrating", __name__)

_SCAN_SIDE = 700
_OUTLINE = (255, 90, 0)
_FOR_METERS = (".csv", ".cgats", ".ti2")


class Plan(Struct, frozen=True):
    """What a sheet is for. It is kept with the sheet's layout, since ink may dry overnight."""

    name: str = ""
    tool: Literal["phone", "scanner", "meter"] = "meter"
    scanner: str = ""
    is_read: bool = False


class NewSheet(Struct, frozen=True):
    plan: Plan
    colour: bool = False
    like: str = ""
    choices: dict[str, str] = {}
    print: bool = False


class Measured(Struct, frozen=True):
    sheet: str
    plan: Plan
    files: list[str] = []
    readings: dict[str, list[str]] = {}
    """For each patch, its L*, or its L*, a* and b*."""
    reorder: bool = False


class Compared(Struct, frozen=True):
    choices: dict[str, str]
    file: str | None = None


class NewScanner(Struct, frozen=True):
    name: Annotated[str, Meta(min_length=1)]
    scan: str
    reference: str


def _folder() -> Path:
    return user_folder() / "sheets"


def _layouts() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_folder().glob("*.json"), reverse=True)}


def _layout(sheet: str) -> Path:
    if sheet not in _layouts():
        raise RipError("That sheet is no longer known. Print a new one.")
    return _layouts()[sheet]


def _keep_plan(layout: Path, plan: Plan) -> None:
    write_text(layout.with_suffix(".plan"), msgspec.json.encode(plan).decode())


@routes.get("/sheets")
def sheets() -> Result:
    """Those that are still to be read, newest first."""
    found = []
    for path in _layouts().values():
        with suppress(RipError, msgspec.DecodeError):
            found.append(_described(path))
    waiting = [sheet for sheet in found if not sheet["plan"]["is_read"]]
    return {"sheets": waiting, "scanners": scanner_names()}


def _described(path: Path) -> Result:
    layout, kept = read_layout(path), path.with_suffix(".plan")
    plan = read_text(kept, MAX_PROFILE_BYTES) if kept.is_file() else "{}"
    return {
        "id": path.stem,
        "date": path.stem[:10],
        "plan": msgspec.to_builtins(msgspec.json.decode(plan, type=Plan)),
        "pages": len(layout.pages),
        "colour": len(layout.inks) > 1,
        "patches": [patch.id for patch in layout.patches],
    }


@routes.post("/sheets")
def make_sheet() -> Result:
    asked, held = body(NewSheet), workspace()
    options = those_of(TargetOptions, job_options(asked.choices))
    check_name(asked.plan.name)
    if asked.colour and _knows_only_greys(asked.plan):
        raise RipError(
            f"{asked.plan.scanner} was measured with greys alone, so it cannot read colours. Go "
            "back, and measure it with a colour target or choose less than “Full colour”."
        )
    if asked.like:
        options |= {"like": listed("paper", asked.like), "paper": None}
    if asked.print and "printer" not in options:
        raise RipError("No printer is chosen. Choose one, or download the sheet.")

    def work(task: Task) -> Result:
        key, archive = held.new_file("calibration sheet.zip")
        kind: Literal["chart", "wedge"] = "chart" if asked.colour else "wedge"
        output = archive.with_suffix(_extension(options, kind))
        made = target(kind, output, send=False, **options)
        _check_tool(made, asked.plan)
        task.advance()
        if asked.print:
            made = target(kind, output, status=task.say, **options)
        layout = _folder() / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{key[:4]}.json"
        make_folder(_folder())
        for file in (made.layout, *made.lists):
            write_text(layout.with_suffix(file.suffix), file.read_text("utf-8"))
        _keep_plan(layout, asked.plan)
        return {"sheet": _described(layout), "file": held.for_download(key, made.paths)}

    return held.tasks.start("Making the sheet", work, can_be_left=not asked.print)


def _knows_only_greys(plan: Plan) -> bool:
    is_measured = plan.tool == "scanner" and plan.scanner in scanner_names()
    return is_measured and not load_scanner(scanner_path(plan.scanner)).colour


def _extension(options: dict[str, Any], kind: Literal["chart", "wedge"]) -> str:
    """That of the printer's own language, or else .pdf, which any system can print."""
    chosen = choose_format(None, "", decide(options, purpose=kind).job.device)
    return next(iter(chosen.extensions), ".prn") if chosen.printer else ".pdf"


def _check_tool(made: Target, plan: Plan) -> None:
    """No paper is spent on a sheet that the user's phone could not read."""
    if plan.tool == "phone" and not any(page.mosaics for page in read_layout(made.layout).pages):
        raise RipError(
            "A phone can read only black ink on a white sheet of A4 or Letter size. Choose such "
            "a size, or measure with a scanner or a meter."
        )


@routes.post("/sheets/<sheet>/lists")
def patch_lists(sheet: str) -> Result:
    lists = [
        path for suffix in _FOR_METERS if (path := _layout(sheet).with_suffix(suffix)).exists()
    ]
    key, _ = workspace().new_file("patch lists.zip")
    return {"file": workspace().for_download(key, lists)}


@routes.post("/sheets/<sheet>/forget")
def forget(sheet: str) -> Result:
    _keep_plan(_layout(sheet), Plan(is_read=True))
    return {}


@routes.post("/scanners")
def add_scanner() -> Result:
    asked, held = body(NewScanner), workspace()
    scan, reference = held.file(asked.scan), held.file(asked.reference)

    def work(task: Task) -> Result:
        return {"name": profile_scanner(scan, readings=reference, name=asked.name).name}

    return held.tasks.start("Measuring the scanner", work, can_be_left=False)


@routes.post("/calibrate")
def calibrate() -> Result:
    asked = body(Measured)
    layout, plan = _layout(asked.sheet), asked.plan
    if plan.scanner not in ("", "srgb", *scanner_names()):
        raise RipError(f'There is no scanner named "{plan.scanner}". Choose one from the list.')
    files = list(map(workspace().file, asked.files)) or [_typed(asked.readings)]
    scanner = plan.scanner if plan.tool == "scanner" and any(map(is_scan, files)) else ""

    def work(task: Task) -> Result:
        report = calibration_report(
            files, target=layout, name=plan.name, reorder=asked.reorder, scanner=scanner or None
        )
        _keep_plan(layout, replace(plan, is_read=True))
        return {
            "scans": _outlined(files, report),
            "words": report.findings,
            "notes": [f"It assumes that {each}." for each in report.assumed],
        }

    return workspace().tasks.start("Reading the sheet", work, can_be_left=False)


def _typed(readings: dict[str, list[str]]) -> Path:
    rows = [
        [patch, *(value.strip().replace(",", ".") for value in values)]
        for patch, values in readings.items()
        if any(values)
    ]
    if not rows:
        raise RipError("There are no readings. Type them, or drop a file.")
    _, path = workspace().new_file("Your readings.csv")
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file).writerows([("id", "L", "a", "b")[: len(rows[0])], *rows])
    return path


def _outlined(files: list[Path], report: Report) -> list[str]:
    """Each scan, with a frame around the part of each patch that was read."""
    shown = []
    for file in filter(is_scan, files):
        for name, picture in small_pictures(file, _SCAN_SIDE):
            drawing = ImageDraw.Draw(picture)
            for outline in (each for each in report.outlines if each.scan == name):
                corners = [(x * picture.width, y * picture.height) for x, y in outline.corners]
                drawing.polygon(corners, outline=_OUTLINE, width=2)
            shown.append(quick_address(picture))
    return shown


@routes.post("/before-and-after")
def before_and_after() -> Result:
    """Both are predicted from the measurement. Only the ink that is asked for differs."""
    asked = body(Compared)
    options = job_options({**asked.choices, "fit": "contain", "pages": "1"})
    source = workspace().file(asked.file) if asked.file else sample_picture()

    def work(task: Task) -> Result:
        after = quick_look(source, check=task.advance, **options)
        options["unmeasured"] = True
        before = quick_look(source, check=task.advance, **options)
        box = after.frames[0].box

        def cropped(sheet: Image.Image) -> str:
            left, top, right, bottom = (a * b for a, b in zip(box, sheet.size * 2, strict=True))
            return quick_address(sheet.crop((left, top, right, bottom)))

        return {"before": cropped(before.as_printed_by(after.job)), "after": cropped(after.image)}

    return workspace().tasks.start("Working out how it will print", work)
