import gc
import io
import os
import signal
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import pytest

import rip
from rip.source.documents import workers
from rip.source.page import Canvas
from rip.source.pages import read_pages
from rip.source.view import UPRIGHT
from testkit.source_files import pdf, printed
from tests.source.barcodes import stream
from tests.source.refusals import SMALL

SQUARE = pdf("0 0 72 72 re f")
# Each of its translucent groups takes a bitmap of its own, so it would take many minutes.
GROUP = stream("/Subtype/Form/BBox[0 0 595 842]/Group<</S/Transparency>>", b"0 0 595 842 re f")
SLOW = pdf(
    "/S gs " + "/X Do " * 50_000,
    size=(595, 842),
    resources="/XObject<</X 4 0 R>>/ExtGState<</S<</ca 0.5>>>>",
    extra=[GROUP],
)
posix = pytest.mark.skipif(sys.platform != "linux", reason="It finds the workers in /proc")


@pytest.fixture
def fresh_workers():
    workers.end_all()
    yield
    workers.end_all()


def test_a_page_past_the_time_limit_is_refused_and_the_next_prints(fresh_workers, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(rip.RipError, match="longer than the limit"):
        patch.setattr(workers, "MAX_DRAWING_SECONDS", 0.2)
        printed(SLOW)
    assert printed(SQUARE, **SMALL)[0][0].mean() == 0.5


def test_the_time_limit_is_for_the_whole_page_and_not_for_each_band(monkeypatch):
    monkeypatch.setattr(workers, "MAX_DRAWING_SECONDS", 0.5)
    monkeypatch.setattr("rip.source.documents.bands.BAND_PIXELS", 5000)
    with pytest.raises(rip.RipError, match="longer than the limit"):
        printed(SLOW, dpi=150)


@posix
def test_a_renderer_that_crashes_takes_only_its_page_with_it(fresh_workers):
    printed(SQUARE, **SMALL)
    (worker,) = workers._all
    threading.Timer(1.0, os.kill, [worker._process.pid, signal.SIGSEGV]).start()
    with pytest.raises(rip.RipError, match="the open file: its renderer stopped"):
        printed(SLOW)
    assert printed(SQUARE, **SMALL)[0][0].mean() == 0.5


@posix
@pytest.mark.slow
@pytest.mark.parametrize("files", [1, 2])
def test_ctrl_c_ends_the_job_and_its_workers(tmp_path, files):
    (tmp_path / "slow.pdf").write_bytes(SLOW)
    command = [sys.executable, "-m", "rip", "render", *[tmp_path / "slow.pdf"] * files]
    # A test run that was started in the background ignores Ctrl-C, and would pass that on.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([*command, "-o", tmp_path / "out.pbm"], preexec_fn=heed) as job:
        with pytest.raises(subprocess.TimeoutExpired):
            job.wait(3)
        lists = Path(f"/proc/{job.pid}/task").glob("*/children")
        children = [number for listed in lists for number in listed.read_text().split()]
        job.send_signal(signal.SIGINT)
        assert job.wait(30)
    assert not any(Path("/proc", number).exists() for number in children)
    assert [path.name for path in tmp_path.iterdir()] == ["slow.pdf"]


def test_a_file_that_is_replaced_is_read_anew(tmp_path):
    results = []
    for data in (SQUARE, pdf("0 0 36 72 re f")):
        (tmp_path / "a.pdf").write_bytes(data)
        rip.render(tmp_path / "a.pdf", page := io.BytesIO(), format="pbm", **SMALL)
        results.append(page.getvalue())
    assert results[0] != results[1]


def test_a_drawing_outlives_its_page_and_its_worker():
    shape = b'<svg width="8" height="8"><rect width="4" height="8"/></svg>'
    canvas = Canvas(extent=(4000, 4000), turn=UPRIGHT, window=(0, 0, 4000, 4000), dpi=(600, 600))
    drawing = read_pages(shape)[0].draw(canvas)
    gc.collect()
    workers.end_all()
    assert drawing.read((0, 3000, 4000, 3001))[0, [9, 3000], 0].tolist() == [0, 255]
