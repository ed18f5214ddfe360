"""Every command either works or is refused with one line, on every shipped device and paper.

Each device takes one paper in turn. With RIP_EVERY_PAIR=1 it takes them all, which is far slower.
"""

import os
from itertools import cycle, product

import pytest
from click.testing import CliRunner

from rip.cli.main import main
from rip.source.sample import sample_picture
from testkit.manual import readings
from testkit.support import ROOT, rip

DEVICES, PAPERS = (
    sorted(path.stem for path in ROOT.glob(f"profiles/{kind}/*.toml"))
    for kind in ("devices", "papers")
)
EVERY_PAIR = os.environ.get("RIP_EVERY_PAIR")
PAIRS = list(product(DEVICES, PAPERS) if EVERY_PAIR else zip(DEVICES, cycle(PAPERS)))
SMALL = "--width 12mm"
COMMANDS = [
    f"render photo.png -o out/ --preview preview.png {SMALL}",
    f"print photo.png --printer file:port {SMALL}",
    f"predict photo.png --json {SMALL}",
    "target wedge -o wedge.out --format pam",
    "target chart -o chart.out --format pam",
    "target check -o check.out --format pam",
    "profiles export -o curves.cal",
    "profiles export -o curves.quad",
    "profiles export -o colours.icc",
    "grain separations",
    "cups ppd -o queue.ppd",
]


def status(*words):
    """A traceback fails the test."""
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0 or (result.exit_code == 1 and result.stderr), result.stderr
    return result.exit_code


@pytest.mark.slow
@pytest.mark.usefixtures("in_scratch_folder")
@pytest.mark.parametrize(("device", "paper"), PAIRS)
def test_no_command_ends_in_a_traceback(device, paper):
    sample_picture(80, 60).save("photo.png")
    rip("profiles", "check", device, paper)
    for command in COMMANDS:
        status(*command.split(), "-d", device, "-p", paper)
    for command in ("measure", "verify", "calibrate"):
        status(command, readings("wedge.json"), *["--name", "mine"] * (command == "calibrate"))
