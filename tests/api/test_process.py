"""What the functions do to the process that calls them. Each test needs a fresh one."""

import subprocess
import sys

import pytest

from testkit.presses.simulated_printer import Printer
from testkit.source_files import pdf
from testkit.trials.calibration_loop import print_target

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

SQUARE = pdf("0 g 9 9 20 20 re f")

STATE = """
import io, logging, os, signal, sys, warnings
from PIL import Image, ImageFile
import numpy, scipy.optimize, scipy.sparse, scipy.special  # They add filters of their own.

def state():
    return [
        dict(os.environ), list(warnings.filters), Image.MAX_IMAGE_PIXELS, numpy.geterr(),
        ImageFile.LOAD_TRUNCATED_IMAGES, signal.getsignal(signal.SIGINT), logging.root.handlers[:],
    ]

before = state()
import rip
rip.render(io.BytesIO(sys.stdin.buffer.read()), "page.png", page="1x1in", dpi=150)
rip.target("wedge", "other.png", dpi=150, page="A5")
rip.measure("wedge.jpg", target="wedge.json", scanner="srgb")
print([after for earlier, after in zip(before, state()) if earlier != after])
"""


def output_of(program):
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, input=SQUARE, capture_output=True)
    assert not done.returncode and b"Traceback" not in done.stderr, done.stderr.decode()
    return done.stdout.decode().strip()


def test_importing_and_calling_changes_no_setting_of_the_process():
    print_target("wedge", "wedge.png", "--dpi", 150, "--page", "A5").scanned(Printer(250, dpi=150))
    assert output_of(STATE) == "[]"
