"""rastertorip, run as filter(7) says, and by cupsfilter."""

import os
import re
import signal
import subprocess
import sys
import tracemalloc
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rip as api
from rip.base.errors import RipError
from rip.cups.filter_job import filter_pages
from rip.cups.install import describe_queue
from rip.cups.launcher import plain_script
from rip.cups.queue_ppd import ppd_text
from rip.source.pictures.raster_stream import RasterReader
from testkit.decoders.pcl import decode_pcl
from testkit.decoders.rasters import read_pam, read_raster, run
from testkit.support import rip
from tests.cups.rasters import COMPRESSED, document, header, inked_box, picture, raster

FILTER = [sys.executable, "-m", "rip.cups.filter", "7", "user", "title"]


@pytest.fixture(scope="module")
def ppd(tmp_path_factory, device):
    @cache
    def make(language="pwg", inks="K"):
        program = tmp_path_factory.mktemp("queue") / "rastertorip"
        tables = f"RIP_CACHE='{os.environ['RIP_CACHE']}' exec".encode()  # cupsfilter drops it.
        program.write_bytes(plain_script().replace(b"exec", tables, 1))
        program.chmod(0o755)
        papers = ["plain", "coated"]
        queue, _ = describe_queue(str(device(language, inks)), papers, program=str(program))
        program.with_name("queue.ppd").write_text(ppd_text(queue))
        return program.with_name("queue.ppd")

    return make


@pytest.fixture
def filtered(monkeypatch, capsysbinary, tmp_path):
    """The filter's work, in this process."""

    def work(ppd, data, options=""):
        monkeypatch.setenv("PPD", str(ppd))
        monkeypatch.delenv("CONTENT_TYPE", raising=False)
        (tmp_path / "in.ras").write_bytes(data)
        with (tmp_path / "in.ras").open("rb") as file:
            filter_pages(RasterReader(file.read, "in.ras"), options, "", 1, lambda *_: None)
        return capsysbinary.readouterr().out

    return work


def process(ppd, *arguments, **options):
    environment = {**os.environ, "PPD": str(ppd)}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | options
    return subprocess.Popen([*FILTER, *(arguments or ("1", ""))], env=environment, **pipes)


def messages(log, kind):
    lines = log.decode().splitlines()
    assert all(line.split(":")[0] in ("INFO", "NOTICE", "PAGE", "ERROR") for line in lines), lines
    return [line.removeprefix(f"{kind}: ") for line in lines if line.startswith(kind)]


@pytest.mark.parametrize(
    ("inks", "mode", "options"),
    [
        ("K", "L", {}),
        ("K", "RGB", {"paper": "coated", "screen": "random", "tone": "linear"}),
        ("K", "CMYK", {}),
        ("CMYK", "RGB", {}),
        ("CMYK", "CMYK", {"tone": "none"}),
    ],
)
def test_the_filter_gives_the_dots_of_rip_render(
    ppd, device, filtered, tmp_path, inks, mode, options
):
    pixels = picture(len(mode))
    keywords = {"paper": "MediaType", "screen": "Screen", "tone": "Tone"}
    text = " ".join(f"{keywords[name]}={value}" for name, value in options.items())
    api.render(
        Image.frombytes(mode, (600, 900), pixels.tobytes()),
        tmp_path / "page.pam",
        device=device("pam", inks),
        page="4x6in",
        margins=0,
        **options,
    )
    read = read_pam(filtered(ppd("pam", inks), raster([pixels], COMPRESSED), text))
    np.testing.assert_array_equal(read, read_pam((tmp_path / "page.pam").read_bytes()))


def test_a_job_can_set_the_options_of_rip_render(ppd, device, filtered, tmp_path):
    pixels = picture(1)
    api.render(
        pixels[..., 0],
        tmp_path / "page.pam",
        device=device("pam", "K"),
        page="4x6in",
        margins=0,
        screen="clustered",
        lpi=30,
        black_point=40,
    )
    data = raster([pixels], COMPRESSED)
    made = filtered(ppd("pam"), data, "Screen=clustered rip-lpi=30 rip-black-point=40")
    np.testing.assert_array_equal(read_pam(made), read_pam((tmp_path / "page.pam").read_bytes()))
    with pytest.raises(RipError, match='"rip-device" is no option of a queue'):
        filtered(ppd("pam"), data, "rip-device=other.toml")
    with pytest.raises(RipError, match='--lpi: "fine" is not allowed'):
        filtered(ppd("pam"), data, "rip-lpi=fine")


def test_the_bounding_box_places_a_raster_of_any_resolution(ppd, filtered):
    black = np.zeros((300, 600, 1), np.uint8)
    data = raster([black], dpi=(300, 300), box=(72, 288, 216, 360), duplex=1, tumble=1)
    (page,) = read_raster(filtered(ppd(), data))
    assert inked_box(page.dots).tolist() == [1, 1, 3, 2] and page.dots.sum() == 300 * 150
    assert (page.size_name, page.duplex, page.tumble) == ("na_index-4x6_4x6in", 1, 1)


def test_a_drivers_queue_takes_a_size_with_wider_margins(driver, filtered, tmp_path):
    text = driver("laserjet").read_text("latin-1")
    text, count = re.subn(r'(\*ImageableArea A5\S*:) ".*"', r'\1 "36 72 384 523"', text)
    (tmp_path / "driver.ppd").write_text(text, "latin-1")
    rip("profiles", "new", "laser", "--from-ppd", tmp_path / "driver.ppd", "--dpi", 150)
    (tmp_path / "queue.ppd").write_text(ppd_text(describe_queue("laser", ["plain"])[0]))
    black = np.zeros((150, 300, 1), np.uint8)
    data = raster([black], points=(420, 595), box=(108, 379, 252, 451))
    (page,) = decode_pcl(filtered(tmp_path / "queue.ppd", data))
    assert count == 1 and inked_box(page.dots).tolist() == [1, 1, 3, 2]


def test_the_rasters_media_type_holds_where_no_option_names_one(ppd, filtered):
    named, plain = raster([picture()], media_type=b"coated"), raster([picture()])
    assert filtered(ppd(), named) == filtered(ppd(), plain, "mediatype=Coated")
    assert filtered(ppd(), named) != filtered(ppd(), plain)


@pytest.mark.parametrize("choice", ["synthetic", "{}", "../papers/coated"])
def test_an_option_chooses_only_among_the_queues_papers(ppd, filtered, choice):
    shipped = Path(api.__file__).parent.parent / "profiles/papers/coated.toml"
    with pytest.raises(RipError, match="offers no MediaType"):
        filtered(ppd(), raster([picture()]), f"MediaType={choice.format(shipped)}")


def test_options_that_are_not_the_queues_are_ignored(ppd, filtered, device):
    options = f"device={device('pcl')} paper=coated ripFormat=pcl ripDevice=pcl-mono format=pcl"
    assert filtered(ppd(), raster([picture()]), options) == filtered(ppd(), raster([picture()]))


def test_standard_input_and_a_file_give_the_same_counted_pages(ppd, tmp_path):
    data = raster([picture(seed=seed) for seed in range(2)])
    (tmp_path / "in.ras").write_bytes(data)
    piped, first = process(ppd(), "3", ""), process(ppd(), "3", "", tmp_path / "in.ras")
    for child, copies, stdin in ((piped, 1, data), (first, 3, b"")):
        output, log = child.communicate(stdin)
        assert child.returncode == 0 and messages(log, "PAGE") == [f"1 {copies}", f"2 {copies}"]
        assert [page.copies for page in read_raster(output)] == [copies, copies]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["1"], "Usage"), (["x", ""], "copies"), (["1", "", "/no\nPAGE: 9 9"], "cannot be read")],
)
def test_wrong_arguments_get_one_error_line(ppd, arguments, cause):
    child = process(ppd(), *arguments)
    output, log = child.communicate(b"")
    assert child.returncode == 1 and not output and len(log.splitlines()) == 1
    assert cause in messages(log, "ERROR")[0]


def test_a_cut_off_raster_is_an_error_and_still_ends_the_job(ppd):
    child = process(ppd("pcl"))
    output, log = child.communicate(raster([picture(), picture()])[:-200_000])
    assert child.returncode == 1 and "page 2: it is cut off after" in messages(log, "ERROR")[0]
    assert len(decode_pcl(output)) == 2 and output.endswith(b"@PJL EOJ\r\n\x1b%-12345X")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"line_bytes": 599}, "cupsBytesPerLine is 599"),
        ({"line_bytes": 2**32 - 1}, "cupsBytesPerLine"),
        ({"pixel_bits": 24}, "cupsBitsPerPixel"),
        ({"colours": 3}, "cupsNumColors"),
        ({"width": 0, "line_bytes": 0}, "0x900 pixels"),
        ({"width": 2**31, "line_bytes": 2**31}, "pixels"),
        ({"height": 2**32 - 1}, "do not lie on its sheet"),
        ({"height": 10**9, "points": (0, 0)}, "the limit is"),
        ({"dpi": (0, 150)}, "resolution"),
        ({"bits": 1, "pixel_bits": 1, "line_bytes": 75}, "1-bit"),
        ({"space": 16}, "colour space 16"),
        ({"height": 950}, "cut off after 900 of 950"),
        ({"height": 800}, "page 2"),
        (
            {"dpi": (9600, 9600), "points": (3600, 900), "height": 10**5}
            | {"width": 480_000, "line_bytes": 480_000},
            "cut off after 1 of",
        ),
    ],
)
def test_an_inconsistent_raster_is_refused_in_little_memory(ppd, filtered, fields, cause):
    whole = raster([picture()])
    filtered(ppd(), whole)
    tracemalloc.start()
    try:
        with pytest.raises(RipError, match=cause):
            filtered(ppd(), whole[:4] + header(picture(), **fields) + whole[1800:])
        assert tracemalloc.get_traced_memory()[1] < 50 << 20
    finally:
        tracemalloc.stop()


def test_a_huge_page_that_is_cut_off_is_not_filled_out(ppd):
    claim = header(picture(), dpi=(15, 15), points=(4600, 28000), height=5800)
    child = process(ppd("pam", "CMYK"), "1", "Tone=none")
    output, log = child.communicate(raster([picture()])[:4] + claim + bytes(6000))
    assert "cut off after 10 of" in messages(log, "ERROR")[0] and len(output) < 10 << 20


def test_sigterm_in_the_middle_of_a_page_ends_the_job_cleanly(ppd, tmp_path):
    with (tmp_path / "job").open("wb") as job, process(ppd("pcl"), stdout=job) as child:
        child.stdin.write(raster([picture()])[:300_000])
        child.stdin.flush()
        assert child.stderr.readline() == b"PAGE: 1 1\n"
        child.send_signal(signal.SIGTERM)
        assert child.wait(60) == 0 and not messages(child.stderr.read(), "ERROR")
    output = (tmp_path / "job").read_bytes()
    assert len(decode_pcl(output)) == 1 and output.endswith(b"@PJL EOJ\r\n\x1b%-12345X")


def test_a_printer_that_goes_away_is_an_error_line(ppd):
    with process(ppd()) as child:
        child.stdout.close()
        child.stdout = None
        _, log = child.communicate(raster([picture()]))
    assert child.returncode == 1 and "could not be passed on" in messages(log, "ERROR")[0]


def cupsfilter(server, ppd, source, *options):
    settings = ("-c", server.folder / "cups-files.conf", "-p", ppd, "-m", "printer/foo", "-e")
    # Without cm-calibration, CUPS's rasterizers ask the system's colord for profiles.
    return read_raster(run("cupsfilter", *settings, "-o", "cm-calibration", *options, source))


@pytest.mark.parametrize("inks", ["K", "CMYK"])
@pytest.mark.slow
def test_cupsfilter_puts_a_pdf_in_its_place_on_the_page(server, ppd, tmp_path, inks):
    source = document(tmp_path / "in.pdf")
    first, second = cupsfilter(server, ppd("pwg", inks), source, "-o", "print-scaling=none")
    assert (first.size_name, first.width, first.height) == ("iso_a4_210x297mm", 1240, 1754)
    np.testing.assert_allclose(inked_box(first.dots), [1, 1, 3, 7], atol=0.015)
    np.testing.assert_allclose(inked_box(second.dots), [5, 9, 6, 10], atol=0.015)
    assert first.dots[-1, 155:295, 155:445].all() and not first.dots[:-1].any()


@pytest.mark.parametrize("size", [(400, 400), (300, 600)])
def test_cupsfilter_centres_a_jpeg_within_the_margins(server, ppd, tmp_path, size):
    image = Image.new("L", size, 100)
    image.paste(0, (0, 0, 80, 80))
    image.save(tmp_path / "in.jpg")
    options = ("-o", "PageSize=Letter", "-o", "print-scaling=fit")
    (page,) = cupsfilter(server, ppd(), tmp_path / "in.jpg", *options)
    paper = np.array([8.5, 11])
    extent = np.multiply(size, min((paper - 10 / 25.4) / size))
    box = inked_box(page.dots)
    np.testing.assert_allclose(box, [*(paper - extent) / 2, *(paper + extent) / 2], atol=0.03)
    left, top = (150 * box[:2] + 10).astype(int)
    assert page.dots[0, top : top + 150, left : left + 150].mean() > 0.95
