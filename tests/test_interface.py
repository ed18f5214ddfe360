"""Whatever a release offered is still offered.

`./run api` adds what is new to interface.txt. No line ever leaves that file.
"""

import inspect
import re
from pathlib import Path

import click
import pytest

import rip
from rip.cli.main import main
from tools import describe_api

RELEASED = Path(__file__).with_name("interface.txt")


def flags(command, path):
    yield path
    for parameter in command.params:
        if isinstance(parameter, click.Option):
            for flag in [*parameter.opts, *parameter.secondary_opts]:
                yield f"{path} {flag}"
            for choice in getattr(parameter.type, "choices", ()):
                yield f"{path} {parameter.opts[-1]} {choice}"
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from flags(command.get_command(context, name), f"{path} {name}")


def arguments(function, path):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.KEYWORD_ONLY:
            yield f"{path}({parameter.name}=)"
        else:
            yield f"{path}({parameter.name} at {place})"


def members(kind, path):
    for base in kind.__mro__:
        if base.__module__.startswith("rip."):
            names = {*vars(base), *inspect.get_annotations(base)}
            yield from (f"{path}.{name}" for name in names if not name.startswith("_"))


def names(module):
    for name in module.__all__:
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        yield path
        if inspect.isclass(value):
            yield from members(value, path)
        elif inspect.isfunction(value):
            yield from arguments(value, path)
            result = inspect.get_annotations(value).get("return")
            if inspect.isclass(result):
                yield from members(result, f"{path}()")


def offered():
    return {*flags(main, "rip"), *names(rip), *names(rip.optics), *names(rip.grain)}


def released():
    return set(RELEASED.read_text().splitlines())


def test_nothing_released_is_gone():
    assert not released() - offered()


def test_all_that_is_offered_is_listed():
    assert not offered() - released(), "Run: ./run api"


@pytest.mark.parametrize("name", describe_api.public_functions())
def test_help_names_and_explains_every_parameter(name):
    function = getattr(rip, name)
    explained = re.findall(r"(?m)^(\w+(?:, \w+)*)(?: : .*)?\n    \S", inspect.getdoc(function))
    parameters = inspect.signature(function).parameters
    assert not any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    assert sorted(", ".join(explained).split(", ")) == sorted(parameters) or len(parameters) <= 1


def test_the_reference_gives_every_name_a_meaning():
    rows = re.findall(r"(?m)^\| `(\w+).* \| (.*) \|$", describe_api.REFERENCE.read_text("utf-8"))
    assert len(rows) > 100
    # A dataclass with no docstring gets its own signature for one.
    assert not [name for name, said in rows if not said or said.startswith(f"{name}(")]


def test_the_stub_and_the_reference_are_current():
    pytest.importorskip("ruff")
    assert describe_api.STUB.read_text("utf-8") == describe_api.stub(), "Run: ./run api"
    assert describe_api.REFERENCE.read_text("utf-8") == describe_api.reference(), "Run: ./run api"


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(offered() | released())))
