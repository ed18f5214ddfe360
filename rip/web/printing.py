"""The Print job: the predicted sheet, its loupe, and printing or downloading it."""

import io
from pathlib import Path
from typing import Annotated, Any

from flask import Blueprint
from msgspec import Meta, Struct
from PIL import Image

from rip.api.predict import PredictOptions, quick_look
from rip.api.printing import Connection, print_job
from rip.api.render import RenderOptions, render
from rip.base.data_address import data_address
from rip.base.errors import RipError
from rip.job.option import those_of
from rip.rendering.result import Rendered
from rip.web.choices import body, job_options
from rip.web.desk import Desk, desk
from rip.web.tasks import Result, Task

routes = Blueprint("printing", __name__)

Share = Annotated[float, Meta(ge=0, le=1)]


class Asked(Struct, frozen=True):
    upload: str
    choices: dict[str, str] = {}
    page: Annotated[int, Meta(ge=1)] = 1


class Spot(Struct, frozen=True):
    look: str
    spot: tuple[Share, Share]


def has_printer(options: dict[str, Any]) -> bool:
    return "printer" in options or "queue" in options


def as_the_printer_takes_it(options: dict[str, Any]) -> dict[str, Any]:
    """The options, with all that the chosen printer would decide for itself spelled out."""
    if not has_printer(options):
        return options
    connection = Connection(options)
    return {**options, **connection.defaults, "format": connection.delivery.format}


def picture_address(picture: Image.Image) -> str:
    data = io.BytesIO()
    picture.save(data, "PNG", compress_level=0)  # On loopback, sending is quicker than packing.
    return data_address(data.getvalue(), "png")


def sheet_address(picture: Image.Image) -> str:
    """A whole sheet, which as a PNG would take a good part of a second to send and show."""
    data = io.BytesIO()
    picture.save(data, "JPEG", quality=95, subsampling=0)
    return data_address(data.getvalue(), "jpeg")


def _read() -> tuple[Desk, Path, dict[str, Any], int]:
    asked = body(Asked)
    return desk(), desk().file(asked.upload), job_options(asked.choices), asked.page


@routes.post("/preview")
def preview() -> Result:
    held, source, options, page = _read()

    def work(task: Task) -> Result:
        chosen = those_of(PredictOptions, as_the_printer_takes_it(options))
        look = quick_look(source, sheet=page - 1, check=task.advance, **chosen)
        return {
            "look": held.keep_look(look),
            "title": f"{look.job.paper.name}, {look.job.screen.name} screen",
            "picture": sheet_address(look.image),
            "lines": look.words,
            "warnings": look.notes,
            "pages": look.pages,
        }

    return held.tasks.start("Predicting the print", work)


@routes.post("/loupe")
def loupe() -> Result:
    asked = body(Spot)
    look = desk().look(asked.look)

    def work(task: Task) -> Result:
        dots = look.magnified(*asked.spot, check=task.advance)
        return {"picture": picture_address(dots), "caption": "The dots at the ring, magnified."}

    return desk().tasks.start("Magnifying", work)


@routes.post("/render")
def render_file() -> Result:
    held, source, options, _ = _read()

    def work(task: Task) -> Result:
        key, archive = held.new_file(f"{source.stem}.zip")
        folder = archive.with_name("pages")
        folder.mkdir()
        settled = those_of(RenderOptions, as_the_printer_takes_it(options))
        rendered = render(source, folder, progress=task.advance, **settled)
        return {**_told(rendered), "file": held.offer(key, rendered.paths)}

    return held.tasks.start("Rasterizing", work)


@routes.post("/print")
def print_file() -> Result:
    held, source, options, _ = _read()
    if not has_printer(options):
        raise RipError("No printer is chosen. Choose or add one.")

    def work(task: Task) -> Result:
        printed = print_job(
            source, progress=task.show, status=task.say, cancel=task.cancelled, **options
        )
        return _told(printed, "Printed: " if printed.finished else "Sent: ")

    return held.tasks.start("Printing", work, can_be_left=False)


def _told(rendered: Rendered, opening: str = "") -> Result:
    return {"summary": f"{opening}{rendered.summary}.", "notes": rendered.notes}
