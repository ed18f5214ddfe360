import ast
import re
from pathlib import Path

import pytest

import rip
from rip.web.fields import FIELDS
from rip.web.wording import in_page_words

LABELS = {name: field.label for name, field in FIELDS.items()}
OTHER = "Choose another printer, or add it again."
NAMES = {"ipp://a.local/ipp/print": "Studio", "riso": "“Risograph”"}


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("--page: it is too small. Leave out --page.", "Size: it is too small. Clear “Size”."),
        ("--steps: it is too many. Give fewer.", "It is too many. Give fewer."),
        ("It is busy. Wait, or give a longer --timeout.", "It is busy. Wait."),
        ("It is bad. List queues with: rip printers", f"It is bad. {OTHER}"),
        ("It is bad. Wait, or run rip printers.", "It is bad. Wait."),
        ("It is plain until measured with rip target chart.", "It is plain until measured."),
        ("Add --screen green.", "Choose “Dots: Small clusters”."),
        ("ipp://a.local/ipp/print: is off.", "Studio is off."),
        ("riso cannot print riso.png.", "“Risograph” cannot print riso.png."),
        ("my--cat -d.jpg: is damaged.", "my--cat -d.jpg is damaged."),
    ],
)
def test_a_message_is_put_in_the_pages_words(message, words):
    assert in_page_words(message, NAMES, LABELS) == words


def refusals():
    """The text of every RipError in the source, with X for what is filled in."""
    for path in Path(rip.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "RipError":
                parts = getattr(node.args[0], "values", node.args[:1])
                yield "".join(p.value if isinstance(p, ast.Constant) else "X" for p in parts)


def test_no_refusal_shows_a_flag_or_a_command():
    with_flags = [message for message in refusals() if "--" in message]
    assert len(with_flags) > 100
    for message in with_flags:
        assert not re.search(r"--[a-z]| rip [a-z]", in_page_words(message, {}, LABELS)), message
