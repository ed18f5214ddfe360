"""Real printers' answers, replayed. What each is sent is decoded by libcups."""

import re

import numpy as np
import pytest

from testkit.decoders.rasters import read_raster
from testkit.printers.fake_printer import FakePrinter, parsed
from testkit.support import ROOT, rip, shared

NAMES = sorted(path.stem for path in (ROOT.parent / "shared/samples/printers").glob("*.ipp"))
QUICK = ("brother-mfc-j870dw", "epson-xp-430-series", "hp-envy-7640-series", "cnmf6100-series")
PRINTERS = [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in NAMES or QUICK]
TYPES = {(18, 8): ("W8", "sgray_8"), (19, 24): ("SRGB24", "srgb_8"), (1, 24): ("DEVRGB24", "rgb_8")}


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
        assert (apple_type == "DEVRGB24") == ("DEVRGB24" in apple_features(listed))
        assert page.duplex == (asked["sides"] != ["one-sided"])
    return pages


@pytest.mark.parametrize("name", PRINTERS)
def test_a_recorded_printer_gets_a_job_that_it_lists(name, photo):
    recorded = shared(f"samples/printers/{name}.ipp").read_bytes()
    listed, _ = parsed(recorded)
    duplex = "two-sided-long-edge" in listed["sides-supported"]
    both_sides = (photo, "--duplex", "long-edge") if duplex else ()
    small = ("--width", "20mm", "--offset", "10mm,30mm", "--threads", 1)  # Quick, and off centre.
    with FakePrinter(recorded) as printer:
        rip("print", photo, *both_sides, *small, "--printer", printer.uri)
        if "pwg-raster-document-type-supported" in listed:
            rip("print", photo, *both_sides, *small, "--printer", printer.uri, "--format", "pwg")
    assert printer.jobs
    for job in printer.jobs:
        front, *backs = check_job(listed, job)
        assert len(backs) == duplex and front.dots.min() < 200
        for back in backs:
            (mode,) = apple_features(listed) & {"DM1", "DM3"}
            step = -1 if mode == "DM3" else 1
            assert np.array_equal(back.dots, front.dots[:, ::step, ::step])
