"""Spells out a function's `**options`, so that `help()` names and explains each one."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from rip.job.option import options_of, type_of

Function = TypeVar("Function", bound=Callable[..., Any])


def spelled_out(function: Function) -> Function:
    """Shows each of a function's `**options: Unpack[Group]` in its signature and its docstring.

    Calls to the function are not changed.
    """
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    (group,) = get_args(rest.annotation)
    lines = [inspect.getdoc(function) or "", "", "Other Parameters", "----------------"]
    for name, option in options_of(group).items():
        named.append(
            inspect.Parameter(
                name, rest.KEYWORD_ONLY, default=option.default, annotation=type_of(group, name)
            )
        )
        choices = f" : {{{', '.join(map(repr, option.choices))}}}" if option.choices else ""
        lines += [name + choices, f"    {option.help}"]
    function.__doc__ = "\n".join(lines)
    vars(function)["__signature__"] = signature.replace(parameters=named)
    return function
