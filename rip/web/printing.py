"""The Print tab: the predicted sheet and its loupe, and printing or downloading it."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from flask import Blueprint
from msgspec import Meta, Struct
from PIL import Image

from rip.api.jobs import decide
from rip.api.look import quick_look, thumbnail
from rip.api.printing import Printed, print_job
from rip.api.render import render
from rip.base.errors import RipError
from rip.output.formats import choose_format
from rip.prediction.quick import Look
from rip.prediction.reach import can_fall_short, out_of_reach
from rip.rendering.result import BatchError, Rendered
from rip.web.choices import body, job_options
from rip.web.pictures import exact_address, quick_address
from rip.web.tasks import Result, Task
from rip.web.workspace import workspace

routes = Blueprint("printing", __name__)

Share = Annotated[float, Meta(ge=0, le=1)]


class Asked(Struct, frozen=True):
    files: Annotated[list[str], Meta(min_length=1)]
    choices: dict[str, str] = {}
    sheet: Annotated[int, Meta(ge=0)] = 0


class Spot(Struct, frozen=True):
    look: str
    spot: tuple[Share, Share] = (0.5, 0.5)


def _read() -> tuple[list[Path], dict[str, Any], int]:
    asked = body(Asked)
    return list(map(workspace().file, asked.files)), job_options(asked.choices), asked.sheet


@routes.post("/thumbnail")
def source_picture() -> Result:
    sources, options, _ = _read()

    def work(task: Task) -> Result:
        picture, pages = thumbnail(sources[0], password=options.get("password"))
        return {"picture": quick_address(picture), "pages": pages}

    return workspace().tasks.start("Opening the file", work)


@routes.post("/preview")
def preview() -> Result:
    held, (sources, options, sheet) = workspace(), _read()

    def work(task: Task) -> Result:
        look = quick_look(sources, sheet=sheet, check=task.advance, **options)
        return {
            "look": held.keep_look(look),
            "picture": quick_address(look.image),
            "size_mm": look.size_mm,
            "sheet": look.sheet,
            "sheets": look.pages,
            "frames": list(map(asdict, look.frames)),
            "has_dots": look.job.screen.kind.dots,
            "has_gamut": can_fall_short(look.job),
            "words": _verdict(look),
            "notes": look.notes,
        }

    return held.tasks.start("Working out how it will print", work)


def _verdict(look: Look) -> list[str]:
    """Without the paper's name and whether it is measured, which the page shows beside it."""
    return [words.replace(f"On {look.job.paper.name}, the", "The") for words in look.words[:-1]]


@routes.post("/loupe")
def loupe() -> Result:
    asked = body(Spot)
    look = workspace().look(asked.look)

    def work(task: Task) -> Result:
        return {"picture": quick_address(look.magnified(*asked.spot, check=task.advance))}

    return workspace().tasks.start("Magnifying", work)


@routes.post("/gamut")
def gamut() -> Result:
    look = workspace().look(body(Spot).look)

    def work(task: Task) -> Result:
        mask, share = out_of_reach(look)
        marks = Image.new("L", mask.size)
        marks.putalpha(mask)
        return {"picture": exact_address(marks), "share": share}

    return workspace().tasks.start("Checking the colours", work)


@routes.post("/download")
def download() -> Result:
    held, (sources, options, _) = workspace(), _read()

    def work(task: Task) -> Result:
        key, archive = held.new_file(f"{sources[0].stem}.zip")
        decision = decide(options)
        chosen = choose_format(decision.delivery.format, "", decision.job.device)
        extension = next(iter(chosen.extensions), ".prn" if chosen.printer else ".tif")
        given = options if decision.transport else options | {"format": chosen.name}
        output = archive.with_suffix(extension)
        made, left_out = _the_rest(lambda: render(sources, output, progress=task.advance, **given))
        return {"file": held.for_download(key, made.paths), "notes": left_out}

    return held.tasks.start("Making the file", work)


@routes.post("/print")
def print_files() -> Result:
    sources, options, _ = _read()
    if "printer" not in options:
        raise RipError("No printer is chosen. Choose or add one.")

    def work(task: Task) -> Result:
        heard: dict[str, Any] = {
            "progress": task.show,
            "status": task.say,
            "cancel": task.cancelled,
        }
        made, left_out = _the_rest(lambda: print_job(sources, **heard, **options))
        return {"finished": isinstance(made, Printed) and made.finished, "notes": left_out}

    return workspace().tasks.start("Printing", work, can_be_left=False)


def _the_rest(make: Callable[[], Rendered]) -> tuple[Rendered, Sequence[str]]:
    """What was made, and why any files were left out. The user must not take it for a failure."""
    try:
        return make(), ()
    except BatchError as error:
        if error.rendered is None:
            raise
        return error.rendered, error.failures
