"""The manual's own commands and Python examples work, in each page's order.

They are what later releases promise to keep working. Printers are stand-ins on loopback, and a
picture of a target gives way to a simulated meter's readings of it. A command that needs more of
the world than that, such as a CUPS server, is only parsed.
"""

import doctest
import re
import shlex
from pathlib import Path

import click
import pytest

from rip.cli.main import main
from testkit.manual import PAGES, World, readings
from testkit.support import ROOT, rip

ONLY_PARSED = re.compile(
    r"rip (serve|web|watch|cups (install|uninstall)|scanner|paper (edge|micrographs)|grain scan"
    r"|printers$)|--(queue|scheduler|scanner|from-ppd)\b"
)


def examples(page):
    """Each command as ("command", its words), and each block of Python as ("python", its code)."""
    text = page.read_text("utf-8").replace("\\\n", " ")
    pattern = r"(?m)^```python\n((?s:.*?))^```|^ {4,}(?:sudo \S*|.*\| )?(rip [a-z].*)"
    for code, line in re.findall(pattern, text):
        yield ("python", code) if code else ("command", shlex.split(line, comments=True))


def parse(words):
    command, context, rest = main, click.Context(main), words[1:]
    while isinstance(command, click.Group) and rest and not rest[0].startswith("-"):
        command, rest = command.get_command(context, rest[0]), rest[1:]
    command.make_parser(click.Context(command)).parse_args(rest)


def name_of(page):
    return str(page.relative_to(ROOT))


def test_a_flag_that_does_not_exist_is_noticed():
    with pytest.raises(click.NoSuchOption):
        parse(["rip", "profiles", "new", "--no-such-flag"])


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_command_has_only_flags_that_exist(page):
    for kind, words in examples(page):
        if kind == "command":
            parse(words)


@pytest.mark.slow
@pytest.mark.usefixtures("in_scratch_folder")
@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=name_of)
def test_the_examples_run(page):
    with World() as world:
        for kind, example in examples(page):
            if kind == "python":
                run_python(world.prepared_code(example))
            elif ONLY_PARSED.search(" ".join(example)):
                world.stand_in_for(example)
            else:
                rip(*world.prepared_command(example[1:]), stdin=Path("photo.png").read_bytes())


def run_python(code):
    names = {"readings": readings}
    exec("import numpy as np\nimport rip\nfrom rip import halftone", names)
    if not code.startswith(">>>"):
        exec(code, names)
        return
    test = doctest.DocTestParser().get_doctest(code, names, "example", None, 0)
    assert not doctest.DocTestRunner().run(test).failed
