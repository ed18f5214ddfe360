import os
import subprocess
import sys

import pytest
from PIL import Image

from rip.base.leftovers import temporary_prefix

KILLED = """
import os, sys, tempfile
from rip.base.files import atomic_write
from rip.base.leftovers import temporary_prefix

with open(tempfile.mkdtemp(prefix=temporary_prefix()) + "/private.pdf", "w"):
    with atomic_write(sys.argv[1]):
        os.kill(os.getpid(), 9)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="nothing is cleared there")
def test_the_next_start_clears_what_a_kill_left_and_nothing_else(tmp_path):
    temporary, results = tmp_path / "tmp", tmp_path / "results"
    environment = {**os.environ, "TMPDIR": str(temporary)}
    for folder in (temporary, results):
        folder.mkdir()
    subprocess.run([sys.executable, "-c", KILLED, results / "a.pbm"], env=environment, check=False)
    assert [len(list(folder.iterdir())) for folder in (temporary, results)] == [1, 1]

    kept = {f"{temporary_prefix()}alive", "rip-00000000-999999999-elsewhere", "rip-notes"}
    for name in kept:
        (temporary / name).mkdir()
    Image.new("L", (9, 9)).save(tmp_path / "in.png")
    job = ["render", tmp_path / "in.png", "--page", "none", "-o", results / "b.pbm"]
    subprocess.run([sys.executable, "-m", "rip", *job], env=environment, check=True)
    assert {path.name for path in temporary.iterdir()} == kept
    assert [path.name for path in results.iterdir()] == ["b.pbm"]
