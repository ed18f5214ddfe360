"""Workbooks, QuadToneRIP's files, and tables with rows or columns that a plain one lacks."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from PIL import Image

import rip as api
from rip.api.jobs import resolve_job
from rip.measurement.readings import read_measurements
from rip.tone.table import table_coverage
from testkit.support import refusal, rip, shared
from testkit.trials.calibration_loop import print_target, read_dots

INKS = [0, 20, 40, 60, 80, 100]
LIGHT = [95.5, 76.25, 58.0, 41.5, 28.0, 20.75]
DENSITY = (-3 * np.log10((np.array(LIGHT) + 16) / 116)).round(5)

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def rows(form, *columns):
    return "".join(map((form + "\n").format, *(columns or (INKS, LIGHT))))


def read(text, **options):
    Path("w.txt").write_text(text)
    return api.measure("w.txt", **options)


def pairs(found):
    return np.array([(*patch.inks.values(), patch.lab[0]) for patch in found.patches])


FILES = {
    "ids that start with #": "Patch,K,L\n" + rows("#{},{},{}", range(1, 7), INKS, LIGHT),
    "a comment among the rows": "K,L\n# 10,85\n" + rows("{},{}"),
    "repeated columns": "K,L,L\n" + rows("{},{},{}", INKS, np.add(LIGHT, 1), np.add(LIGHT, -1)),
    "numbered columns": "K,L1,L2\n" + rows("{},{},{}", INKS, np.add(LIGHT, 1), np.add(LIGHT, -1)),
    "two blocks": "K,L,,K,L\n" + rows("{},{},,{},{}", INKS[:3], LIGHT[:3], INKS[3:], LIGHT[3:]),
    "visual density": "K,V\n" + rows("{},{}", INKS, DENSITY),
    "bare Lab": rows("{}\t0.4\t1.1", LIGHT),
    "bare ink and L*": rows("{},{}"),
    "a blank line that holds no step": "L\n" + rows("{}", LIGHT).replace("58.0\n", "58.0\n\n"),
    "LINEARIZE": f'# A curve\nGRAY_GAMMA=1\nLINEARIZE="{" ".join(map(str, LIGHT))}"\n',
    "LINEARIZE with densities": f'LINEARIZE="{" ".join(map(str, DENSITY))} "\n',
    "QuadToneRIP's -out.txt": "A linearizing tool\n\nFile: w.txt\nStep\tDens\tLab\tA\tB\t\n"
    + rows("{:.2f}\t0.5\t{}\t0.3\t-1.2\t-     b  a        L   +")
    + '\nLINEARIZE="95 70 40 20"\n',
}


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
def test_each_reads_as_the_plain_wedge(text):
    assert pairs(read(text)) == pytest.approx(np.column_stack([INKS, LIGHT]), abs=0.01)


@pytest.mark.parametrize(
    ("lost", "complaint"),
    [
        ("#DIV/0!", 'L\\* is "#DIV/0!"'),
        ("#N/A", 'L\\* is "#N/A"'),
        ("", "holds no"),
        ("#58", "holds no"),
    ],
)
def test_steps_are_never_renumbered_after_a_lost_row(lost, complaint):
    with pytest.raises(api.RipError, match=f"line 4: {complaint}"):
        read("L\n" + rows("{}", LIGHT).replace("58.0", lost))


def test_numbered_rows_keep_their_steps_and_the_missing_one_is_named():
    found = read("Patch,L\n" + rows("{},{}", range(1, 7), LIGHT).replace("3,58.0\n", ""))
    assert pairs(found)[:, 0].tolist() == [0, 20, 60, 80, 100]
    assert "Step 3 of 6 is missing" in found.notes[-1]


def test_columns_of_one_name_that_disagree_are_not_averaged():
    with pytest.raises(api.RipError, match=r"line 3: the columns of L\* differ by 20"):
        read("K,L (before),L (after)\n0,95,95\n50,40,60\n100,20,20\n")


def test_a_workbook_gives_its_sheet_of_readings_with_percent_formats():
    book = openpyxl.Workbook()
    book.active.append(["Notes on the paper"])
    sheet = book.create_sheet("Wedge")
    for row in [
        ("Monday",),
        (),
        (None, "K", "L*"),
        *((None, k / 100, v) for k, v in zip(INKS, LIGHT, strict=True)),
    ]:
        sheet.append(row)
    for cell in sheet["B"]:
        cell.number_format = "0%"
    book.save("w.xlsx")
    assert pairs(api.measure("w.xlsx")) == pytest.approx(np.column_stack([INKS, LIGHT]))
    sheet["C6"] = "=1/0"
    book.save("w.xlsx")
    assert "line 6: L* is empty" in refusal("measure", "w.xlsx")


def test_a_chart_of_more_inks_gives_the_ramp_that_the_device_can_print():
    chart = read_measurements(shared("samples/charts/FOGRA39L.txt")).printable_with(["K"])
    assert not chart.inks[:, :3].any()
    assert chart.lab[chart.inks[:, 3] == 100, 0] == pytest.approx(16, abs=0.1)
    greys = read_measurements(shared("samples/charts/canon-pro1000-rgb-522.txt")).printable_with(
        "K"
    )
    assert greys.ink_names == ("K",)
    assert np.hypot(*greys.lab.T[1:]).max() < 8


def test_patterns_and_filler_rows_are_kept_apart_from_the_tints():
    job = ("--steps", 6, "--dpi", 100, "--screen", "diffusion")
    layout = print_target("wedge", "t.png", *job).layout
    ids = [patch["id"] for patch in layout["patches"] + layout["patterns"]]
    light = [*LIGHT, *range(30, 30 + len(layout["patterns"]))]
    amounts = [*INKS, *[""] * len(layout["patterns"])]
    for text in (
        "id,L\n" + rows("{},{}", [*ids, "Z9"], [*light, 95]),
        "id,K,L\n" + rows("{},{},{}", ids, amounts, light),
        "L\n" + rows("{}", light),
    ):
        found = read(text, target="t.json")
        assert pairs(found) == pytest.approx(np.column_stack([INKS, LIGHT]))
        assert found.patterns[layout["patterns"][2]["name"]][0] == 32
    with pytest.raises(api.RipError, match="line 3: K is empty"):
        read("id,K,L\nA1,0,95\nA2,,60\nA3,100,20\n")


def test_a_profile_that_a_word_processor_or_windows_spelled_opens_the_same():
    plain = 'format = 1\nkind = "paper"\nname = "matte"\nreflectance = 0.8\nscatter_mm = 0.2\n'
    Path("a.toml").write_text(plain)
    for text in (
        plain.replace(" = ", "\N{NO-BREAK SPACE}= "),
        plain.replace('= "', "= \N{LEFT DOUBLE QUOTATION MARK}"),
        plain.replace("0.8", '"0.8"').replace("paper", "Paper"),
        f"```toml\n{plain}```\n",
    ):
        Path("b.toml").write_text(text, encoding="utf-8")
        assert api.load_paper("b.toml") == api.load_paper("a.toml")
    Path("b.toml").write_text(plain + 'icc_profile = "C:\\Users\\new\\matte.icc"\n')
    assert api.load_paper("b.toml").icc_profile.endswith("C:\\Users\\new\\matte.icc")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags", "percent"),
    [("no-header.txt", (), 25.9), ("negative.csv", ("--negative",), 29.4)],
)
def test_the_known_cases_print_their_middle_grey(name, flags, percent):
    Image.new("L", (400, 400), 128).save("grey.png")
    job = ("--screen", "diffusion")
    rip("calibrate", shared(f"cases/readings/{name}"), "-o", "p.toml", "--no-plot", *flags, *job)
    shape = ("--page", "none", "--fit", "pixels", "--tone", "linear")
    rip("render", "grey.png", "-o", "g.pbm", "-p", "p.toml", *shape, *job)
    assert 100 * read_dots("g.pbm").mean() == pytest.approx(percent, abs=0.3)
    paper = api.calibrate(shared(f"cases/readings/{name}"), negative=bool(flags))
    table = table_coverage(resolve_job(paper=paper), 0, np.array([127 / 255]))
    assert 100 * table == pytest.approx([percent], abs=0.3)  # With the default screen too.
