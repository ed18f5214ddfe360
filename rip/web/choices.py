"""A request's fields as the options of a job. None of them may name a file or a program."""

from collections.abc import Mapping
from typing import Any, TypeVar

import msgspec
from flask import request
from werkzeug.exceptions import BadRequest

from rip.api.render import RenderOptions
from rip.base.errors import RipError
from rip.job.measured import measurements
from rip.job.option import from_text
from rip.profile.store import load_paper
from rip.web.fields import FIELDS
from rip.web.listed import known_printers, listed, printer_key, printer_of

Body = TypeVar("Body")


def body(kind: type[Body]) -> Body:
    try:
        return msgspec.convert(request.get_json(), kind)
    except msgspec.ValidationError as error:
        raise BadRequest(f"The request is malformed: {error}.") from None


def job_options(choices: Mapping[str, str]) -> dict[str, Any]:
    """A paper that is named alone is given its printer here, as `rip print` would give it one.

    The preview and the download then ask that printer too, and so agree with the print.
    """
    for name in choices.keys() - FIELDS.keys():
        raise BadRequest(f'"{name}" is no option of this page.')
    options: dict[str, Any] = from_text(RenderOptions, choices)
    if "device" in options:
        listed("device", options["device"])
    if "paper" in options:
        listed("paper", options["paper"])
    known = known_printers()
    if "printer" in options and options["printer"] not in map(printer_key, known):
        raise RipError("That printer is no longer on the list. Choose another, or add it again.")
    if "paper" in options and not options.keys() & {"printer", "device"}:
        own = (printer_of(each, known) for each in measurements(load_paper(options["paper"])))
        if printer := next(filter(None, own), None):
            options["printer"] = printer_key(printer)
    return options
