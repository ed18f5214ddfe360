"""What the functions do to the process that calls them. Each test needs a fresh one."""

import subprocess
import sys

import pytest

from testkit.source_files import pdf

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

SQUARE = pdf("0 g 9 9 20 20 re f")

FORK_DURING_IMPORT = """
import faulthandler, io, os, signal, sys, threading, time
import rip

data, importing = sys.stdin.buffer.read(), threading.Event()

def render():
    rip.render(io.BytesIO(data), io.BytesIO(), format="pbm", page="none", dpi=72, tone="none")

def linger(event, arguments):  # While the module's code is about to run, under its lock.
    if event == "exec" and not importing.is_set():
        if getattr(arguments[0], "co_filename", "").endswith(sys.argv[1]):
            importing.set()
            time.sleep(0.2)

faulthandler.dump_traceback_later(60, exit=True)
sys.addaudithook(linger)
threading.Thread(target=render).start()
importing.wait()
if not (child := os.fork()):
    signal.alarm(20)
    render()
    os._exit(0)
print(os.waitpid(child, 0)[1])
"""

FORK_DURING_FIRST_PAGE = """
import faulthandler, io, os, threading, time
os.environ.update(OPENBLAS_NUM_THREADS="2", RIP_CACHE="empty-cache")
import numpy as np
import rip

def render(into):
    picture = np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint8)
    rip.render(picture, into, format="pam", device="inkjet-cmyk", page="1x1in")

faulthandler.dump_traceback_later(90, exit=True)
thread = threading.Thread(target=render, args=[forked := io.BytesIO()])
thread.start()
while thread.is_alive():
    time.sleep(0.005)
    if not (child := os.fork()):
        os._exit(0)
    os.waitpid(child, 0)
render(quiet := io.BytesIO())
print(forked.getvalue() == quiet.getvalue())
"""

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
rip.measure("scan.png", target=layout)
print([after for earlier, after in zip(before, state()) if earlier != after])
"""


def output_of(program, *arguments):
    command = [sys.executable, "-c", program, *arguments]
    done = subprocess.run(command, input=SQUARE, capture_output=True)
    assert not done.returncode and b"Traceback" not in done.stderr, done.stderr.decode()
    return done.stdout.decode().strip()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork")
@pytest.mark.parametrize("module", ["api/render.py", "output/pbm.py", "pikepdf/__init__.py"])
def test_a_fork_during_a_first_renders_imports_hangs_neither_process(module):
    assert output_of(FORK_DURING_IMPORT, module) == "0"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork")
def test_forks_do_not_hang_the_matrix_products_of_a_first_colour_page():
    assert output_of(FORK_DURING_FIRST_PAGE) == "True"


def test_importing_and_calling_changes_no_setting_of_the_process():
    assert output_of(STATE) == "[]"
