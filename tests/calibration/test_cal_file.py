"""Curves exchanged with Argyll, checked by Argyll's own programs."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from rip.api.jobs import resolve_job
from rip.colorimetry.lightness import lab_to_xyz
from rip.measurement.readers.cgats import cgats_text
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
