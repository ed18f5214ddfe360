"""A request's fields as the options of a job. None of them may name a file or a program."""

import os
from collections.abc import Mapping
from typing import Any, TypeVar, get_args, get_origin

import msgspec
from flask import request
from werkzeug.exceptions import BadRequest

from rip.api.printing import PrintOptions
from rip.base.errors import RipError
from rip.job.option import Option, from_text, options_of, type_of
from rip.profile.reading import Kind
from rip.profile.store import list_profiles
from rip.web.desk import desk

Body = TypeVar("Body")

QUEUE = "queue:"

_FROM_LISTS = ("printer", "device", "paper", "screen")
_NOT_ON_THE_PAGE = ("queue", "threads", "wait", "timeout")


def body(kind: type[Body]) -> Body:
    try:
        return msgspec.convert(request.get_json(), kind)
    except msgspec.ValidationError as error:
        raise BadRequest(f"The request is malformed: {error}.") from None


def further_options() -> dict[str, Option]:
    """The options that get a field of their own. Any that could be a path is left out."""
    return {
        name: option
        for name, option in options_of(PrintOptions).items()
        if name not in (*_FROM_LISTS, *_NOT_ON_THE_PAGE) and not _takes_path(name)
    }


def _takes_path(name: str) -> bool:
    kinds: list[object] = [get_origin(kind) for kind in get_args(type_of(PrintOptions, name))]
    return os.PathLike in kinds


def job_options(choices: Mapping[str, str]) -> dict[str, Any]:
    for name in choices.keys() - {*_FROM_LISTS, *further_options()}:
        raise BadRequest(f'"{name}" is no option of this page.')
    options: dict[str, Any] = from_text(PrintOptions, choices)
    for kind in get_args(Kind):
        if kind in options:
            listed(kind, options[kind])
    if printer := options.pop("printer", None):
        if printer not in desk().printers:
            raise RipError(f'"{printer}" is not among the printers. Add it first.')
        is_queue = printer.startswith(QUEUE)
        options["queue" if is_queue else "printer"] = printer.removeprefix(QUEUE)
    return options


def names(kind: Kind) -> list[str]:
    return [entry.name for entry in list_profiles(kind)]


def listed(kind: Kind, name: str) -> str:
    if name not in names(kind):
        raise RipError(f'No {kind} profile is named "{name}". Choose one from the list.')
    return name
