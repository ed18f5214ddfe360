"""Curves exchanged with Argyll, checked by Argyll's own programs."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rip as api
from rip.api.jobs import resolve_job
from rip.colorimetry.lightness import lab_to_xyz
from rip.measurement.gather import gather
from rip.measurement.layout import read_layout
from rip.measurement.readers.cgats import cgats_text
from rip.measurement.readers.hints import Hints
from rip.tone.table import table_coverage
from testkit.support import refusal, rip, tool

STORED = Path(__file__).parent / "stored" / "paper-format-1.toml"
AMOUNTS = np.linspace(0, 1, 21)
CODES = np.arange(0, 256, 5) / 255  # A .cal holds the curve at whole codes alone.

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def argyll(program, *arguments, typed=""):
    command = [tool(program), *arguments]
    return subprocess.run(command, input=typed, capture_output=True, text=True, check=True).stdout


def through_argyll(path, inks):
    typed = "".join(f"{amount:g} " * inks + "\n" for amount in CODES)
    return np.loadtxt(argyll("xicclu", "-v0", path, typed=typed).splitlines(), ndmin=2)


def tables(**options):
    job = resolve_job(**options)
    return np.column_stack([table_coverage(job, i, CODES) for i in range(len(job.device.inks))])


@pytest.mark.parametrize(("device", "inks"), [("inkjet-mono", 1), ("inkjet-cmyk", 4)])
def test_argyll_reads_exported_curves_as_the_tables_and_they_import_again(device, inks):
    rip("profiles", "export", "-d", device, "-p", STORED, "-o", "p.cal")
    exported = tables(device=device, paper=STORED)
    assert through_argyll("p.cal", inks) == pytest.approx(exported, abs=0.002)
    rip("profiles", "import", "p.cal", "-d", device, "--name", "back")
    assert tables(device=device, paper="back") == pytest.approx(exported, abs=0.002)


SPOT_INKS = [("-d", "multi-grey"), ("-d", "riso", "--inks", "blue,fluorescent-pink")]


@pytest.mark.parametrize("job", SPOT_INKS, ids=["greys", "two inks"])
def test_argyll_reads_the_curves_of_inks_that_it_has_no_names_for(job):
    rip("profiles", "export", *job, "-o", "p.cal")
    rip("profiles", "import", "p.cal", *job, "--name", "back")
    ours = tables(paper="back", device=job[1], inks=job[3] if job[2:] else None)
    assert through_argyll("p.cal", ours.shape[1]) == pytest.approx(ours, abs=0.002)


@pytest.mark.parametrize("job", SPOT_INKS, ids=["greys", "two inks"])
def test_chartread_takes_their_list_and_each_reading_comes_back_to_its_ink(job):
    rip("target", "wedge", *job, "--steps", 3, "--dpi", 50, "-o", "w.pam")
    layout = read_layout("w.json")
    light = 90 - np.array(layout.amounts()) @ (0.7 - np.arange(len(layout.inks)) / 10)
    typed = "".join(f"{value} 0 0\n" for value in [*light, *[50] * len(layout.patterns)]) + "d\n"
    subprocess.run([tool("chartread"), "-xl", "w"], input=typed.encode(), capture_output=True)
    found = gather(["w.ti3"], "w.json", (), Hints()).measurements
    assert found.inks == pytest.approx(np.array(layout.amounts()))
    assert found.lab[:, 0] == pytest.approx(light, abs=0.01)


def test_an_rgb_printers_curves_reach_its_pixels_channel_by_channel():
    curves = AMOUNTS[:, None] ** np.array([1, 0.8, 1.1, 1.3])
    keywords = {"DEVICE_CLASS": "OUTPUT", "COLOR_REP": "iRGB"}
    header = ["RGB_I", "RGB_R", "RGB_G", "RGB_B"]
    Path("p.cal").write_text(cgats_text("CAL", keywords, header, curves.astype(str).tolist()))
    rip("profiles", "import", "p.cal", "-d", "urf-rgb", "--name", "theirs")
    greys = np.array([[0, 51, 102, 153, 204, 255]], np.uint8)[..., None].repeat(3, axis=2)
    api.render(greys, "sent.png", device="urf-rgb", paper="theirs", page="none", fit="pixels")
    assert np.asarray(Image.open("sent.png"))[0] == pytest.approx(255 * curves[::4, 1:], abs=1)


@pytest.mark.parametrize(("kind", "complaint"), [("DISPLAY", "a display"), ("INPUT", "no ink")])
def test_argylls_readings_of_other_devices_are_no_print(kind, complaint):
    cube = np.indices((3, 3, 3)).reshape(3, -1).T * 50
    rows = np.hstack([cube, 1 + 0.9 * cube]).astype(str).tolist()
    header = ["RGB_R", "RGB_G", "RGB_B", "XYZ_X", "XYZ_Y", "XYZ_Z"]
    Path("m.ti3").write_text(cgats_text("CTI3", {"DEVICE_CLASS": kind}, header, rows))
    assert complaint in refusal("calibrate", "m.ti3", "-d", "urf-rgb", "--name", "x")


def test_curves_made_by_printcal_import_as_argyll_applies_them():
    light = 20 + 75 * (1 - AMOUNTS) ** 1.7
    xyz = 100 * lab_to_xyz(np.outer(light, [1, 0, 0]))
    rows = [[str(n), f"{5 * n:.1f}", *(f"{v:.4f}" for v in row)] for n, row in enumerate(xyz)]
    keywords = {"DEVICE_CLASS": "OUTPUT", "COLOR_REP": "K_XYZ"}
    header = ["SAMPLE_ID", "K_K", "XYZ_X", "XYZ_Y", "XYZ_Z"]
    Path("w.ti3").write_text(cgats_text("CTI3", keywords, header, rows))
    argyll("printcal", "-i", "w")
    rip("profiles", "import", "w.cal", "--name", "theirs")
    applied = through_argyll("w.cal", 1)
    assert applied[10] < 0.4
    assert tables(paper="theirs") == pytest.approx(applied, abs=0.002)


@pytest.mark.parametrize(
    ("dialect", "header", "values", "complaint"),
    [
        ("CTI3", "K_I K_K", "0 0, 1 1", "is not an Argyll .cal file"),
        ("CAL", "CMY_I CMY_C", "0 0, 1 1", "Name the right device"),
        ("CAL", "K_I K_K", "0 0, 0.5 0.8, 1 0.6", "line 13: K_K is 0.6, but must rise"),
        ("CAL", "K_I K_K", "0 0, 0.5 0.8", "do not span the range"),
    ],
)
def test_curves_that_cannot_serve_are_refused(dialect, header, values, complaint):
    rows = [row.split() for row in values.split(",")]
    Path("p.cal").write_text(cgats_text(dialect, {}, header.split(), rows))
    assert complaint in refusal("profiles", "import", "p.cal", "--name", "x")
