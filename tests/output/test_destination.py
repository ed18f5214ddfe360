import io
import os
import resource
import signal
import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

from rip.base.errors import RipError
from rip.output.delivery import Delivery
from rip.output.destination import write_pages
from rip.output.formats import FORMATS
from rip.output.spool import collated
from rip.raster.sheet import Bitmap
from testkit.decoders.rasters import read_pbm, run
from testkit.support import rip, rip_process
from tests.output.pages import assert_same, bitmap, dots, job_for, written

# Drivers and thermal languages need devices of their own, and are tested with them.
OWN_FORMATS = [n for n, f in FORMATS.items() if f.module == f"rip.output.{n}"]


def job_in(format, inks="K"):
    return job_for(inks, dpi=(360, 360) if format == "escp2" else (600, 600))


def write(output, count=1, job=None, **delivery):
    pages = [bitmap(dots(9, seed=seed)) for seed in range(count)]
    return write_pages(pages, output, job or job_for(), Delivery(**delivery))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def photo(tmp_path_factory):
    path = tmp_path_factory.mktemp("source") / "noise.png"
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (60, 40), np.uint8)).save(path)
    return path


@pytest.mark.parametrize(
    ("name", "format", "chosen"),
    [("a.PBM", None, "pbm"), ("a.pbm", "pwg", "pwg"), ("a.prn", None, "pcl"), ("a", "tif", "tiff")],
)
def test_the_format_is_the_option_else_the_extension_else_the_devices(
    tmp_path, name, format, chosen
):
    assert write(tmp_path / name, job=job_for(language="pcl"), format=format).format == chosen


@pytest.mark.parametrize(
    ("name", "job", "delivery", "cause"),
    [
        ("a.pbm", {"inks": "CMYK"}, {}, "one ink"),
        ("a.pbm", {"sizes": 3}, {}, "one drop size"),
        ("a.pwg", {"inks": "CMYKAB"}, {}, "CMY or CMYK"),
        ("a.pwg", {"inks": "CMYK", "sizes": 2}, {}, "one drop size"),
        ("a.pcl", {"dpi": (720, 720)}, {}, "720x720 dpi"),
        ("a.pcl", {"dpi": (600, 300)}, {}, "600x300 dpi"),
        ("a.pcl", {"inks": "KR"}, {}, "CMY or CMYK"),
        ("a.pcl", {"page": (210, 2000)}, {}, "smaller page"),
        ("a.escp2", {}, {}, "600x600 dpi"),
        ("a.escp2", {"dpi": (360, 360), "page": (210, 3000)}, {}, "smaller page"),
        ("a.escp2", {"dpi": (360, 360)}, {"duplex": "long-edge"}, "both sides"),
        ("a.tif", {"sizes": 3}, {"format": "plates"}, "one drop size"),
        ("a.tif", {}, {"plate_marks": True}, "--format plates"),
        ("a.pwg", {}, {"copies": 0}, "copies"),
        ("a.pwg", {}, {"duplex": "both"}, "no duplex mode"),
        ("a.jpg", {"language": "pcl"}, {}, "no output format"),
        ("a.gcode", {}, {}, "no output format"),
        ("a.prn", {"language": "plates"}, {}, "no output format"),
        ("a.prn", {}, {"format": "pgw"}, '"pwg"'),
        ("a.prn", {}, {"format": "driver"}, "names no PPD"),
        ("nowhere/a.pbm", {}, {}, "folder does not exist"),
    ],
)
def test_what_cannot_be_carried_is_refused_before_any_page_is_made(
    tmp_path, name, job, delivery, cause
):
    pages = (pytest.fail("A page was asked for.") for _ in range(1))
    with pytest.raises(RipError, match=cause) as refusal:
        write_pages(pages, tmp_path / name, job_for(**job), Delivery(**delivery))
    assert str(refusal.value).startswith(str(tmp_path / name)) and not contents(tmp_path)


def test_one_png_keeps_its_name_and_several_are_numbered(tmp_path):
    assert write(tmp_path / "one.png").paths == (tmp_path / "one.png",)
    paths = write(tmp_path / "out.png", 3).paths
    assert sorted(contents(tmp_path)) == ["one.png", "out-1.png", "out-2.png", "out-3.png"]
    read = [read_pbm(run("pngtopam", path))[0] for path in paths]
    assert_same(read, [dots(9, seed=seed) for seed in range(3)])


def test_a_stream_gets_no_part_of_several_pngs():
    stream = io.BytesIO()
    with pytest.raises(RipError, match="holds one page"):
        write(stream, 2, format="png")
    assert not stream.getvalue()


def test_a_numbered_name_never_replaces_an_input(tmp_path):
    (tmp_path / "out-2.png").write_bytes(b"source")
    pages = [bitmap(dots(9)), bitmap(dots(9))]
    with pytest.raises(RipError, match="also an input"):
        write_pages(
            pages, tmp_path / "out.png", job_for(), Delivery(), inputs=[tmp_path / "out-2.png"]
        )
    assert contents(tmp_path) == {"out-2.png": b"source"}


def test_diverted_files_leave_the_earlier_ones(tmp_path):
    (tmp_path / "out.pbm").write_bytes(b"earlier")
    other = tmp_path / "other.pbm"
    done = write_pages(
        [bitmap(dots(9))], tmp_path / "out.pbm", job_for(), Delivery(), divert=lambda _: [other]
    )
    assert done.paths == (other,)
    assert contents(tmp_path) == {
        "out.pbm": b"earlier",
        "other.pbm": written([dots(9)], job_for(), "pbm"),
    }


@pytest.mark.parametrize("failure", [RipError, KeyboardInterrupt])
@pytest.mark.parametrize("format", OWN_FORMATS)
def test_a_failure_on_a_later_page_changes_no_file(tmp_path, format, failure):
    def bands():
        yield dots(9)
        raise failure

    earlier = dict.fromkeys(("out.x", "out-1.x", "out-K.x"), b"earlier")
    for name, data in earlier.items():
        (tmp_path / name).write_bytes(data)
    pages = [bitmap(dots(9)), bitmap(dots(9)), replace(bitmap(dots(9, 99)), bands=bands())]
    with pytest.raises(failure):
        write_pages(pages, tmp_path / "out.x", job_in(format), Delivery(format=format))
    assert contents(tmp_path) == earlier


@pytest.mark.parametrize("format", OWN_FORMATS)
def test_a_long_page_is_written_in_little_memory(tmp_path, format):
    band = dots(4000, 100)
    write(tmp_path / "warm.x", job=job_in(format), format=format)
    page = Bitmap(4000, 8000, (0, 0, 4000, 8000), (band.copy() for _ in range(80)))
    tracemalloc.start()
    try:
        write_pages([page], tmp_path / "out.x", job_in(format), Delivery(format=format))
        assert tracemalloc.get_traced_memory()[1] < 4000 * 8000 / 3
    finally:
        tracemalloc.stop()


def test_each_two_sided_copy_begins_on_a_new_sheet():
    pages = [dots(9, inks=2, sizes=3, seed=seed) for seed in range(3)]
    job, delivery = job_for("CK", sizes=3), Delivery(copies=2, duplex="long-edge")
    read = [
        np.concatenate(list(p.bands), axis=1) for p in collated(map(bitmap, pages), job, delivery)
    ]
    assert_same(read, [*pages, pages[0] * 0, *pages])


def test_a_tiff_through_a_pipe_is_the_same_as_in_a_file(tmp_path, photo):
    options = ("render", photo, "--page", "none", "--format", "tiff", "-o")
    rip(*options, tmp_path / "a.tif")
    assert rip_process(*options, "-").stdout == (tmp_path / "a.tif").read_bytes()


@pytest.mark.parametrize("name", ["out.tif", "out.png", "out.pwg"])
def test_a_full_disk_gets_one_line_and_loses_nothing(tmp_path, photo, name):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    (tmp_path / name).write_bytes(b"earlier")
    options = ("--page", "A6", "--tone", "none", "-o", tmp_path / name)
    done = rip_process("render", photo, *options, preexec_fn=limit_file_size, text=True)
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1
    assert "has room" in done.stderr and contents(tmp_path) == {name: b"earlier"}


def test_a_standard_output_that_is_closed_is_refused(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(RipError, match="is closed"):
        write("-")


def started(*arguments, **options):
    command = [sys.executable, "-m", "rip", "render", "--tone", "none", *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, **options)


@pytest.mark.parametrize("format", ["pbm", "pwg"])
def test_a_closed_pipe_gets_one_line(photo, format):
    with started(photo, "--format", format, "-o", "-", stdout=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        lines = process.stderr.read().splitlines()
    assert process.returncode == 1 and len(lines) == 1 and b"closed" in lines[0]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_job_leaves_no_partial_file(tmp_path, photo, number):
    def as_on_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    (tmp_path / "out.tif").write_bytes(b"earlier")
    options = ("--page", "1000x9000mm", "--fit", "cover", "-o", tmp_path / "out.tif")
    with started(photo, *options, preexec_fn=as_on_a_terminal) as process:
        while process.poll() is None and not any(p.stat().st_size > 99 for p in tmp_path.iterdir()):
            time.sleep(0.02)
        os.kill(process.pid, number)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number and contents(tmp_path) == {"out.tif": b"earlier"}
