"""How an option is defined, once, for the command line, Python's keywords and the front ends.

A group of options is a TypedDict whose fields are `Annotated[type, Option(...)]`. The field's name
is the Python keyword, and with dashes it is the flag. None always means "not given".
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Integral, Real
from typing import Any, TypeVar, get_args

from rip.base.errors import RipError, suggestion

Group = TypeVar("Group", bound=type)

_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(eq=False)
class Option:
    meaning: str
    metavar: str = ""
    _: KW_ONLY
    default: Any = None
    """None where the default comes from a profile or from other options. `meaning` says which."""
    short: str = ""
    choices: Sequence[str] = ()
    between: tuple[float, float] | None = None
    parse: Callable[[Any], Any] | None = None
    """From what the user gave to the job's value. Its ValueError becomes the user's message."""
    task: str = ""
    """The heading under which --help lists it. The group's `@task` sets it."""

    @property
    def help(self) -> str:
        if self.default is None or self.default is False or self.default == "":
            return self.meaning
        return f"{self.meaning} Default: {'on' if self.default is True else self.default}."


def task(heading: str) -> Callable[[Group], Group]:
    """Lists a group's own options under this heading."""

    def apply(group: Group) -> Group:
        for option in options_of(group).values():
            option.task = option.task or heading
        return group

    return apply


def options_of(group: type) -> dict[str, Option]:
    return {name: field.__metadata__[0] for name, field in group.__annotations__.items()}


def type_of(group: type, name: str) -> Any:
    return group.__annotations__[name].__origin__


def text_type(group: type, name: str) -> type:
    """What typed text becomes: a bool, an int or a float if the option is just that, else a str."""
    declared = type_of(group, name)
    kinds = set(get_args(declared) or [declared]) - {type(None)}
    return kinds.pop() if kinds in ({bool}, {int}, {float}) else str


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def refuse_unknown(group: type, given: Mapping[str, object]) -> None:
    for name in given.keys() - group.__annotations__.keys():
        raise TypeError(f'"{name}" is no option. {suggestion(name, group.__annotations__)}')


def those_of(group: type, given: Mapping[str, Any]) -> Any:
    """The given options that belong to this group, as they were given."""
    return {name: value for name, value in given.items() if name in group.__annotations__}


def checked(group: type, given: Mapping[str, Any], **defaults: Any) -> dict[str, Any]:
    """Every option of the group, checked and parsed. `defaults` are those from the profiles."""
    values = {}
    for name, option in options_of(group).items():
        value = given.get(name)
        if value is None:
            value = defaults.get(name, option.default)
        try:
            values[name] = None if value is None else _check(option, text_type(group, name), value)
        except (ValueError, TypeError) as error:
            raise RipError(f"{flag(name)}: {error}") from None
    return values


def from_text(group: type, texts: Mapping[str, str]) -> Any:
    """The group's options among a form's fields or a print job's attributes. Empty is not given."""
    values: dict[str, Any] = {}
    for name, text in those_of(group, texts).items():
        kind = text_type(group, name)
        try:
            if text:
                values[name] = _TRUTHS[text.lower()] if kind is bool else kind(text)
        except (KeyError, ValueError):
            wanted = {bool: "yes or no", int: "a whole number"}.get(kind, "a number")
            raise RipError(f'{flag(name)}: "{text}" is not allowed. Give {wanted}.') from None
    return values


def _check(option: Option, kind: type, value: Any) -> Any:
    low, high = option.between or (-math.inf, math.inf)
    if option.choices and value not in option.choices:
        raise ValueError(f'"{value}" is unknown. {suggestion(str(value), option.choices)}')
    if kind is int and not (isinstance(value, Integral) and low <= int(value) <= high):
        least = f" of at least {low:g}" if math.isfinite(low) else ""
        most = f" and at most {high:g}" if math.isfinite(high) else ""
        raise ValueError(f"{value!r} is not allowed. Give a whole number{least}{most}.")
    if kind is float and not (isinstance(value, Real) and low <= float(value) <= high):
        raise ValueError(f"{value!r} is out of range. Give a number from {low:g} to {high:g}.")
    if kind is not str:
        value = kind(value)
    return option.parse(value) if option.parse else value
