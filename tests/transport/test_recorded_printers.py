"""Real printers' answers, replayed. What each is sent is decoded by libcups."""

import re

import numpy as np
import pytest
from PIL import Image

from testkit.decoders.rasters import read_raster
from testkit.printers.fake_printer import FakePrinter, parsed
from testkit.support import ROOT, rip, shared

NAMES = sorted(path.stem for path in (ROOT.parent / "shared/samples/printers").glob("*.ipp"))
QUICK = ("brother-mfc-j870dw", "epson-xp-430-series", "hp-envy-7640-series", "cnmf6100-series")
PRINTERS = [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in NAMES or QUICK]
TYPES = {(18, 8): ("W8", "sgray_8"), (19, 24): ("SRGB24", "srgb_8")}


def sizes_mm(name):
    width, height, unit = re.search(r"_([\d.]+)x([\d.]+)(mm|in)$", name).groups()
    return np.array([float(width), float(height)]) * (25.4 if unit == "in" else 1)


def apple_features(listed):
    found = (re.fullmatch(r"([A-Z]+)([\d-]+)", word) for word in listed["urf-supported"])
    return {each[1] + n for each in found if each for n in each[2].split("-")}


def check_job(listed, job):
    """Returns the pages."""
    asked, pages = job.attributes, read_raster(job.document)
    (mime_type,) = asked["document-format"]
    assert mime_type in listed["document-format-supported"]
    assert job.document[:4] == {"image/urf": b"UNIR", "image/pwg-raster": b"RaS2"}[mime_type]
    for name in ("media", "sides", "print-color-mode", "printer-resolution", "print-scaling"):
        assert set(asked.get(name, ())) <= set(listed.get(f"{name}-supported", ()))
    for page in pages:
        apple_type, pwg_type = TYPES[page.space, page.pixel_bits]
        if mime_type == "image/urf":
            assert {apple_type, f"RS{page.dpi[0]}"} <= apple_features(listed)
        else:
            assert pwg_type in map(str.lower, listed["pwg-raster-document-type-supported"])
            assert page.dpi in listed["pwg-raster-document-resolution-supported"]
        assert asked["printer-resolution"] == [page.dpi]
        sheet = np.array([page.width, page.height]) * 25.4 / page.dpi
        np.testing.assert_allclose(sheet, sizes_mm(asked["media"][0]), atol=0.1)
        assert page.colours == (3 if listed["color-supported"] == [1] else 1)
        assert page.duplex == (asked["sides"] != ["one-sided"])
    return pages


@pytest.mark.parametrize("name", PRINTERS)
def test_a_recorded_printer_gets_a_job_that_it_lists(name, two_pages):
    recorded = shared(f"samples/printers/{name}.ipp").read_bytes()
    listed, _ = parsed(recorded)
    duplex = "two-sided-long-edge" in listed["sides-supported"]
    options = ["--width", "20mm", "--offset", "10mm,30mm", "--threads", 1]  # Quick, and off centre.
    options += ["--duplex", "long-edge"] * duplex
    with FakePrinter(recorded) as printer:
        rip("print", two_pages, *options, "--printer", printer.uri)
        if "pwg-raster-document-type-supported" in listed:
            rip("print", two_pages, *options, "--printer", printer.uri, "--format", "pwg")
    assert printer.jobs
    for job in printer.jobs:
        pages = check_job(listed, job)
        first, second = pages[:: -1 if listed["output-bin-default"] == ["face-up"] else 1]
        assert first.dots.sum() > second.dots.sum()
        front, back = (page.dots.min(axis=0) < 200 for page in pages)
        step = -1 if duplex and "DM3" in apple_features(listed) else 1
        assert front.any() and np.array_equal(back, front[::step, ::step])


def test_a_document_with_no_colour_is_a_black_and_white_job(printer, tmp_path):
    for colour, mode, inks in (("#444", "monochrome", 1), ("navy", "color", 3)):
        Image.new("RGB", (100, 140), colour).save(tmp_path / "a.pdf", quality=100)
        rip("print", tmp_path / "a.pdf", "--printer", printer.uri)
        job = printer.jobs[-1]
        assert job.attributes["print-color-mode"] == [mode]
        assert read_raster(job.document)[0].colours == inks
