"""The public functions explain themselves, in `help()`, the stub and the reference."""

import inspect
import re

import pytest

import rip
from tools import describe_api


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
