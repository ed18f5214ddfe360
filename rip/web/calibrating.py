"""The Calibrate job: a test sheet, its readings, what they show, and the saved paper."""

import csv
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Blueprint
from msgspec import Struct
from PIL import ImageDraw

from rip.api.calibrate import Report, calibration_report
from rip.api.jobs import resolve_job
from rip.api.target import TargetOptions, target
from rip.base.data_address import data_address
from rip.base.errors import RipError
from rip.base.files import write_text
from rip.base.naming import make_folder
from rip.base.plots import figure_png
from rip.calibration.plot import plot_ramps
from rip.job.option import those_of
from rip.job.resolve import JobOptions
from rip.measurement.layout import TargetLayout, read_layout
from rip.measurement.scans.sheets import is_scan, small_pictures
from rip.output.formats import choose_format
from rip.profile.scanner import scanner_names
from rip.profile.store import user_folder
from rip.web.choices import body, job_options
from rip.web.desk import desk
from rip.web.printing import as_the_printer_takes_it, has_printer, picture_address
from rip.web.tasks import Result, Task

routes = Blueprint("calibrating", __name__)

_SCAN_SIDE = 900
_OUTLINE = (255, 90, 0)


class NewSheet(Struct, frozen=True):
    choices: dict[str, str] = {}
    print: bool = False


class Measured(Struct, frozen=True):
    sheet: str
    uploads: list[str] = []
    readings: dict[str, str] = {}
    scanner: str = ""
    reorder: bool = False
    name: str | None = None
    """Without one, nothing is saved."""


def _layouts() -> dict[str, Path]:
    """Kept beside the user's profiles, since a sheet may dry for longer than the page is open."""
    return {path.stem: path for path in sorted((user_folder() / "sheets").glob("*.json"))}


@routes.get("/sheets")
def sheets() -> Result:
    found = []
    for name, path in reversed(_layouts().items()):
        with suppress(RipError):
            found.append(_described(name, read_layout(path)))
    return {"sheets": found}


def _described(name: str, layout: TargetLayout) -> Result:
    settings, made = layout.settings, f"{name[:10]} {name[11:13]}:{name[13:15]}"
    patches = [
        (patch.id, " ".join(f"{ink} {share:.0f}%" for ink, share in patch.inks.items() if share))
        for patch in layout.patches
    ]
    patches += [(pattern.id, "optional") for pattern in layout.patterns]
    return {
        "id": name,
        "label": f"{made}, {settings.device}, {settings.screen.name}",
        "patches": [{"id": key, "label": f"{key}: {what or 'paper'}"} for key, what in patches],
    }


@routes.post("/sheets")
def make_sheet() -> Result:
    asked, held = body(NewSheet), desk()
    options = job_options(asked.choices)
    if asked.print and not has_printer(options):
        raise RipError("No printer is chosen. Choose one, or download the sheet.")

    def work(task: Task) -> Result:
        key, archive = held.new_file("wedge.zip")
        if asked.print:
            made = target("wedge", archive.with_name("wedge.pam"), **options)
        else:
            settled = those_of(TargetOptions, as_the_printer_takes_it(options))
            settled |= {"printer": None, "queue": None}
            made = target("wedge", archive.with_name(f"wedge{_extension(settled)}"), **settled)
        name = time.strftime("%Y-%m-%d-%H%M%S-") + key[:4]
        make_folder(user_folder() / "sheets")
        write_text(user_folder() / "sheets" / f"{name}.json", made.layout.read_text("utf-8"))
        file = None if asked.print else held.offer(key, made.paths)
        return {"sheet": name, "file": file, "summary": f"{made.summary}.", "notes": made.notes}

    return held.tasks.start("Making the sheet", work, can_be_left=not asked.print)


def _extension(options: dict[str, Any]) -> str:
    """The extension of the printer's own language, or else .pdf, which any system can print."""
    device = resolve_job(**those_of(JobOptions, options)).device
    chosen = choose_format(options.get("format"), "", device)
    return next(iter(chosen.extensions), ".prn") if chosen.printer else ".pdf"


@routes.post("/calibrate")
def calibrate() -> Result:
    asked = body(Measured)
    if asked.sheet not in _layouts():
        raise RipError("That sheet's layout is gone. Print a new sheet.")
    if asked.scanner and asked.scanner not in scanner_names():
        raise RipError(f'No scanner profile is named "{asked.scanner}". Choose one from the list.')
    layout = _layouts()[asked.sheet]
    files = [desk().file(key) for key in asked.uploads] or [_typed(asked.readings)]

    def work(task: Task) -> Result:
        report = calibration_report(
            files,
            target=layout,
            name=asked.name,
            reorder=asked.reorder,
            scanner=asked.scanner or None,
        )
        if report.path:
            return {"summary": f'"{asked.name}" is saved, with {report.summary}.'}
        curves = data_address(figure_png(plot_ramps(report.ramps, "")), "png")
        return {
            "pictures": [
                *_outlined(files, report),
                {"picture": curves, "caption": "The tone, before and after."},
            ],
            "findings": report.findings,
            "warnings": [f"It assumes that {each}." for each in report.assumed],
        }

    return desk().tasks.start("Calibrating", work, can_be_left=asked.name is None)


def _typed(readings: dict[str, str]) -> Path:
    if not readings:
        raise RipError("There are no readings. Type each patch's L*, or drop a scan.")
    _, path = desk().new_file("typed readings.csv")
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        rows = ((key, value.strip().replace(",", ".")) for key, value in readings.items())
        csv.writer(file).writerows([("id", "L"), *rows])
    return path


def _outlined(files: list[Path], report: Report) -> list[Result]:
    """Each scan, with a frame around the part of each patch that was read."""
    shown = []
    for file in filter(is_scan, files):
        for name, picture in small_pictures(file, _SCAN_SIDE):
            drawing = ImageDraw.Draw(picture)
            outlines = [each for each in report.outlines if each.scan == name]
            for outline in outlines:
                corners = [(x * picture.width, y * picture.height) for x, y in outline.corners]
                drawing.polygon(corners, outline=_OUTLINE, width=2)
            caption = f"{name}: {len(outlines)} patches were found."
            shown.append({"picture": picture_address(picture), "caption": caption})
    return shown
