import json
import subprocess
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rip as api
from rip.api.jobs import resolve_job
from rip.base.errors import RipError
from rip.measurement.gather import gather
from rip.measurement.layout import layout_text, read_layout
from rip.measurement.readers.hints import Hints
from rip.measurement.readings import read_measurements
from rip.tone.table import amount_coverage
from testkit.support import refusal, rip, tool
from testkit.trials.calibration_loop import POSTCARD, print_target

STORED = Path(__file__).parent / "stored"
COARSE = ("--dpi", 150)
COUNTED = ("--screen", "diffusion")  # It keeps the count of dots, where smooth keeps the tone.

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def inside(dots, box):
    left, top, right, bottom = box
    return dots[top:bottom, left:right]


def measured(*arguments):
    return json.loads(rip("measure", *arguments, "--json").stdout)["patches"]


def test_a_wedge_has_16_steps_of_plain_coverage_where_its_layout_says():
    sheet = print_target("wedge", "w.png", *POSTCARD, *COUNTED)
    layout, dots = sheet.layout, sheet.dots
    assert layout["dpi"] == [600, 600]
    assert {"id": "A2", "page": 1, "inks": {"K": 100}}.items() <= layout["patches"][1].items()
    fired = [100 * inside(dots, patch["box"]).mean() for patch in layout["patches"]]
    listed = [patch["inks"]["K"] for patch in layout["patches"]]
    assert sorted(listed) == pytest.approx(np.linspace(0, 100, 16), abs=0.001)
    assert fired == pytest.approx(listed, abs=0.15)
    assert not any(inside(dots, box).any() for box in layout["pages"][0]["bare"])


def test_a_check_target_is_printed_through_the_table():
    sheet = print_target("check", "c.png", "--dpi", 400, "--page", "A5", *COUNTED)
    patches, dots = sheet.layout["patches"], sheet.dots
    assert {patch["role"] for patch in patches} == {"step", "highlight", "shadow"}
    figures = sheet.layout["pages"][0]["figures"]
    assert [figure["kind"] for figure in figures] == ["ramp", "tints", "lines"]
    assert all(0.1 < inside(dots, figure["box"]).mean() < 0.9 for figure in figures)
    for patch in patches:
        assert 100 * inside(dots, patch["box"]).mean() == pytest.approx(patch["inks"]["K"], abs=0.4)
    aims = np.array([patch["aim"] for patch in patches]) / 100
    table = 100 * amount_coverage(resolve_job(dpi=400, screen="diffusion"), 0, aims)
    assert [patch["inks"]["K"] for patch in patches] == pytest.approx(table, abs=0.001)


def test_a_target_that_does_not_fit_continues_on_more_pages():
    rip("target", "wedge", "-o", "w.png", "--steps", 256, "--page", "4x6in", *COARSE)
    layout = read_layout("w.json")
    assert len({patch.inks["K"] for patch in layout.patches}) == 256
    assert len({patch.id for patch in layout.patches}) == len(layout.patches)
    assert len(layout.pages) == len(list(Path().glob("w-*.png"))) > 1
    assert len({tuple(m.id for m in page.markers) for page in layout.pages}) == len(layout.pages)


def test_patches_are_square_at_unequal_resolutions():
    sheet = print_target("wedge", "w.png", "--dpi", "300x100")
    left, top, right, bottom = sheet.layout["patches"][0]["box"]
    assert (right - left) / (bottom - top) == pytest.approx(3, rel=0.02)


@pytest.mark.parametrize(("kind", "count", "most_inks"), [("wedge", 160, 1), ("chart", 40, 4)])
def test_every_list_beside_a_colour_target_gives_its_patches(kind, count, most_inks):
    rip("target", kind, "-o", "t.tif", "-d", "inkjet-cmyk", "--steps", 40, *COARSE)
    amounts = np.array(read_layout("t.json").amounts())
    assert (len(amounts), (amounts > 0).sum(axis=1).max()) == (count, most_inks)
    for name in ("t.csv", "t.cgats", "t.ti2"):
        found = read_measurements(name)
        assert found.ink_names == tuple("CMYK")
        assert found.inks[:count] == pytest.approx(amounts, abs=1e-3)


def test_argylls_chartread_takes_the_ti2_and_its_readings_come_back():
    rip("target", "wedge", "-o", "w.png", "--steps", 7, *COARSE)
    light = [95, 80, 66, 53, 41, 30, 20]
    typed = "".join(f"{value} 0 0\n" for value in light + [50] * 14) + "d\n"
    # Its exit status says nothing: with -x it can crash after saving, on Argyll's own charts too.
    subprocess.run(
        [tool("chartread"), "-xl", "w"], input=typed.encode(), capture_output=True, timeout=60
    )
    patches = measured("w.ti3")
    assert [p["inks"]["K"] for p in patches] == pytest.approx(np.linspace(0, 100, 7), abs=0.01)
    assert [p["lab"][0] for p in patches] == pytest.approx(light, abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "id,L\nA3,20\na1,95\nA2,60\n",
        "L\n95\n60\n20\n",
        "K,L\n100,20\n0,95\n50.2,60\n",
        "id,K,L\nA1,0,95\nA2,50,60\nA3,100,20\n",
    ],
    ids=["by id", "by order", "by amount", "by all three"],
)
def test_readings_find_their_patches(text):
    rip("target", "wedge", "-o", "w.png", "--steps", 3, *COARSE)
    Path("read.csv").write_text(text)
    patches = measured("read.csv", "--target", "w.json")
    assert {p["inks"]["K"]: p["lab"][0] for p in patches} == {0: 95, 50: 60, 100: 20}


def test_readings_of_another_target_are_refused():
    rip("target", "wedge", "-o", "w.png", "--steps", 3, *COARSE)
    Path("read.csv").write_text("K,L\n0,95\n30,60\n100,20\n")
    assert "line 3: no patch of w.json" in refusal("measure", "read.csv", "--target", "w.json")


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("name", ["w.json", "w.csv", "w.cgats", "w.ti2"])
def test_a_strangers_file_beside_a_target_is_kept(name):
    Path(name).write_text("a,b,,,\n")
    rip("target", "wedge", "-o", "w.png", *COARSE)
    assert Path(name.replace(".", ".earlier-1.")).read_text() == "a,b,,,\n"
    assert len(read_layout("w.json").patches) == 20


@pytest.mark.parametrize("output", [("-o", "wedge.png"), ("-o", "-", "--format", "pbm")])
def test_a_target_made_again_keeps_its_earlier_layout_only_if_that_differs(output):
    for steps in (3, 5, 5):
        rip("target", "wedge", *output, "--steps", steps, *COARSE)
    assert [path.name for path in Path().glob("*earlier*")] == ["wedge.earlier-1.json"]
    assert len(read_layout("wedge.earlier-1.json").patches) == 3
    assert len(read_layout("wedge.json").patches) == 5


def test_readings_are_set_aside_with_their_own_layout():
    Path("w.earlier-1.csv").write_text("older")
    rip("target", "wedge", "-o", "w.png", *COARSE)
    filled = Path("w.csv").read_text().replace("A1,0,", "A1,0,95")
    Path("w.csv").write_text(filled)
    layout = Path("w.json").read_text()
    rip("target", "wedge", "-o", "w.png", "--screen", "green", *COARSE)
    assert Path("w.earlier-2.csv").read_text() == filled != Path("w.csv").read_text()
    assert Path("w.earlier-2.json").read_text() == layout


@pytest.mark.parametrize("screen", ["diffusion", "clustered"])
def test_the_patterns_are_the_same_dots_whatever_the_screen(screen):
    sheet = print_target("wedge", "w.png", "--dpi", 300, "--page", "A5", "--screen", screen)
    boxes = {pattern["name"]: pattern["box"] for pattern in sheet.layout["patterns"]}
    assert len(boxes) == 14
    seen = {name: inside(sheet.dots, box)[:96, :96] for name, box in boxes.items()}
    assert seen["K dots 6"].mean() == 1 / 36
    assert set(seen["K upright 4"].mean(axis=0)) == {0, 1}
    assert (seen["K chequer 1"][1:] != seen["K chequer 1"][:-1]).all()


@pytest.mark.parametrize("device", ["inkjet-mono", "inkjet-cmyk", "inkjet-photo", "laser-mono"])
def test_the_patterns_never_cost_a_page(device):
    made = api.target("wedge", "w.pam", device=device, dpi=50)
    assert made.pages == 1
    assert {pattern.ink for pattern in read_layout(made.layout).patterns} == {"K"}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["wedge", "--steps", 257], "from 2 to 256"),
        (["wedge", "--page", "20x20mm", "--margins", 0], "too small for a target"),
        (["wedge", "--screen", "threshold"], "no tints to measure"),
        (["chart"], "has one ink"),
    ],
)
def test_an_impossible_target_is_refused_and_leaves_no_file(arguments, complaint):
    assert complaint in refusal("target", *arguments, "-o", "w.png")
    assert not list(Path().iterdir())


def test_a_stored_format_1_layout_opens_whole():
    path = STORED / "layout-format-1.json"
    assert json.loads(layout_text(read_layout(path))) == json.loads(path.read_text())


def test_a_layout_saved_by_notepad_is_the_same_and_a_later_format_is_refused():
    text = (STORED / "layout-format-1.json").read_text()
    Path("t.json").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert read_layout("t.json") == read_layout(STORED / "layout-format-1.json")
    Path("t.json").write_text(text.replace('"format": 1', '"format": 2'))
    with pytest.raises(RipError, match="from a later release"):
        read_layout("t.json")


@settings(max_examples=80)
@given(
    data=st.data(),
    value=st.sampled_from([None, -1, 0, 9, 1e308, 2**70, "", "Z", [], {}, [0, 0, 0, 0], {"Z": 1}]),
)
def test_a_layout_with_any_value_changed_is_used_or_refused(data, value):
    node = layout = json.loads((STORED / "layout-format-1.json").read_text())
    Path("read.csv").write_text("L\n" + "50\n" * len(layout["patches"]))
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not isinstance(node[key], dict | list) or data.draw(st.integers(0, 4)) == 4:
            break
        node = node[key]
    node[key] = value
    Path("t.json").write_text(json.dumps(layout))
    with suppress(RipError):
        found = gather(["read.csv"], "t.json", (), Hints()).measurements
        assert ((found.inks >= 0) & (found.inks <= 100)).all()
        assert len(found.inks) == len(found.lab)
