"""What every test folder uses: the command, outside tools, and the optional reference files."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from rip.cli.main import main
from rip.kernels.backend import BACKENDS, is_compiled
from rip.profile.screens import SCREENS

ORDERED = tuple(name for name, kind in SCREENS.items() if kind.ordered)
ROOT = Path(__file__).resolve().parent.parent


def rip(*arguments, stdin=None, status=0):
    """Runs the command in this process, checks its exit status, and returns click's result."""
    result = CliRunner().invoke(main, map(str, arguments), input=stdin, catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def refusal(*arguments, stdin=None):
    """The one line with which the command refuses."""
    lines = rip(*arguments, stdin=stdin, status=1).stderr.splitlines()
    assert len(lines) == 1, lines
    return lines[0]


def rip_process(*arguments, **options):
    """Runs the command as a process of its own."""
    command = [sys.executable, "-m", "rip", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=False, **options)


def shared(relative):
    """A file of the reference folder beside the checkout. Skips the test where it is absent."""
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent")
    return path


def missing(what):
    """Skips the test, except under .ci/run, which installs every outside tool."""
    if os.environ.get("RIP_REQUIRE_TOOLS"):
        pytest.fail(f"{what} is not installed")
    pytest.skip(f"{what} is not installed")


def tool(name):
    """The path of an outside program."""
    return shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin:/sbin") or missing(name)


def random_coverage(random, shape, dtype):
    """Blocks of bare paper, solid, flat tints and noise, for (inks, rows, width)."""
    top = np.iinfo(dtype).max
    block = int(random.integers(1, 24))
    coarse = (shape[0], -(-shape[1] // block), -(-shape[2] // block))

    def blocks(values):
        return values.repeat(block, 1).repeat(block, 2)[:, : shape[1], : shape[2]]

    tints = blocks(np.rint(random.random(coarse) ** random.choice([1, 4]) * top))
    kinds = blocks(random.integers(0, 6, coarse))
    noise = random.integers(0, top + 1, shape)
    return np.select([kinds == 0, kinds == 1, kinds == 2], [0, top, noise], tints).astype(dtype)


def backends():
    """The back ends to compare. Under .ci/run the C core must have been built."""
    if is_compiled():
        return BACKENDS
    return missing("The C core") if os.environ.get("RIP_REQUIRE_TOOLS") else ("numba",)
