"""What the functions do to the process that calls them. Each test needs a fresh one."""

import subprocess
import sys

import pytest

from testkit.source_files import pdf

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
layout = rip.target("wedge", "wedge.png", dpi=150, page="A5").layout
Image.open("wedge.png").convert("L").point(lambda code: 30 + code * 0.8).save("scan.png")
rip.measure("scan.png", target=layout, scanner="srgb")
print([after for earlier, after in zip(before, state()) if earlier != after])
"""


def output_of(program):
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, input=SQUARE, capture_output=True)
    assert not done.returncode and b"Traceback" not in done.stderr, done.stderr.decode()
    return done.stdout.decode().strip()


def test_importing_and_calling_changes_no_setting_of_the_process():
    assert output_of(STATE) == "[]"
