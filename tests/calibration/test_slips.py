"""Readings that no printer gives are refused by name, and those that printers do give pass."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rip as api
from rip.api.jobs import resolve_job
from rip.calibration.doubts.slips import in_order
from rip.calibration.printed import read_printed
from rip.measurement.readers.hints import Hints
from testkit.presses.simulated_printer import Printer
from testkit.scanners.capture import through_driver
from testkit.support import refusal, rip, shared
from testkit.trials import slips
from testkit.trials.calibration_loop import POSTCARD, print_target

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("in_scratch_folder")]

STEPS = np.linspace(0, 100, 16)
BOWED = 18 + 76 * (1 - STEPS / 100) ** 1.7
SHAPES = {"bowed": BOWED, "straight": 94 - 0.76 * STEPS, "steep": 18 + 76 * np.exp(-STEPS / 22)}
SOLIDS = {"C": (55, -37, -50), "M": (48, 74, -3), "Y": (89, -5, 93), "K": (18, 0, 0)}


def write(light, steps=STEPS, header="K,L"):
    columns = (light,) if header == "L" else (steps, light)
    rows = (",".join(f"{value:.2f}" for value in row) for row in zip(*columns, strict=True))
    Path("w.csv").write_text("\n".join([header, *rows]))


def judged(*, reorder=False, target=None, **options):
    printed = read_printed(["w.csv"], target, Hints(), options, resolve_job)
    return in_order(printed, reorder=reorder)


def noisy(light, sigma=0.15, seed=0):
    return light + np.random.default_rng(seed).normal(0, sigma, len(light))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("slip", [s for s in slips.REORDERINGS if s is not slips.all_backwards])
def test_another_order_is_named_and_can_be_undone(slip, shape):
    light = noisy(SHAPES[shape])
    write(slip(light, 4))
    with pytest.raises(api.RipError, match=f"{slips.REORDERINGS[slip]}.*--reorder"):
        judged()
    assert judged(reorder=True).lab[:, 0] == pytest.approx(light, abs=0.7)


def test_a_whole_sheet_that_was_read_down_its_columns_is_put_right_with_its_patterns():
    layout = print_target("wedge", "t.png", "--dpi", 150, "--screen", "diffusion").layout
    ids = [patch["id"] for patch in layout["patches"] + layout["patterns"]]
    tints = np.interp([patch["inks"]["K"] for patch in layout["patches"]], STEPS, BOWED)
    light = [*tints, *np.random.default_rng(0).uniform(25, 85, len(layout["patterns"]))]
    read = slips.down_columns(light, sum(name.startswith("A") for name in ids))
    Path("w.csv").write_text("id,L\n" + "".join(map("{},{}\n".format, ids, read)))
    printed = judged(reorder=True, target="t.json")
    patterns = [printed.found.patterns[pattern["name"]][0] for pattern in layout["patterns"]]
    assert [*printed.lab[:, 0], *patterns] == pytest.approx(light)


def test_a_bare_column_in_another_order_is_named_too():
    write(slips.down_columns(BOWED, 4), header="L")
    assert "transposed" in refusal("calibrate", "w.csv", "-o", "p.toml")
    assert not Path("p.toml").exists()


def test_a_strip_that_was_read_twice_is_named_and_no_order_is_offered():
    write(noisy(slips.strip_twice(BOWED, 4)))
    with pytest.raises(api.RipError, match=r"line 6 on repeat those from line 2.*from A1\.$"):
        judged(reorder=True)


@pytest.mark.parametrize("shape", ["bowed", "straight"])
@pytest.mark.parametrize("rows", [[3], [7], [4, 5, 6, 7]])
def test_a_missing_row_is_refused_where_the_rows_are_only_counted(rows, shape):
    write(np.delete(noisy(SHAPES[shape]), rows), header="L")
    with pytest.raises(api.RipError, match=f"line {rows[0] + 2}: .*a row is missing"):
        judged()
    write(np.delete(noisy(SHAPES[shape]), rows), np.delete(STEPS, rows))
    assert judged().found.assumed == ()


@pytest.mark.parametrize(
    ("slip", "word"), [(slips.patch_twice, "read twice"), (slips.patch_skipped, "skipped")]
)
def test_a_break_in_stated_steps_is_refused(slip, word):
    write(noisy(slip(BOWED, 4)))
    with pytest.raises(api.RipError, match=word):
        judged()


@pytest.mark.parametrize("skipped", [1, 2, 13, 14])
def test_a_skip_near_an_end_shows_in_the_last_patch_that_was_read_twice(skipped):
    light = SHAPES["straight"]
    write(noisy(np.append(np.delete(light, skipped), light[-1])))
    with pytest.raises(api.RipError, match="skipped"):
        judged()


def test_a_wedge_that_is_one_row_short_needs_its_ink_amounts():
    write(np.delete(SHAPES["steep"], 12), header="L")
    with pytest.raises(api.RipError, match="missing from a wedge of 16"):
        judged()


def test_highlights_that_drop_out_are_told_to_raise_the_smallest_dot():
    write(noisy(np.where(STEPS < 15, 94, BOWED)))
    with pytest.raises(api.RipError, match=r"nothing prints up to 13.3%\. Raise the smallest dot"):
        judged()


@pytest.fixture
def mixed(in_scratch_folder):
    """Writes readings for our own wedge, in the sheet's order, after a change to that list."""
    job = ("--dpi", 100, "--screen", "diffusion")
    patches = print_target("wedge", "t.pbm", *job).layout["patches"]

    def read(change, shape=BOWED):
        light = noisy(np.interp([patch["inks"]["K"] for patch in patches], STEPS, shape))
        write(change(list(light)), header="L")
        return judged(target="t.json")

    return read


@pytest.mark.parametrize("shape", ["bowed", "steep"])
def test_our_own_order_shows_any_patch_that_is_skipped_or_read_twice(mixed, shape):
    assert len(mixed(list, SHAPES[shape]).lab) == 20
    for at in range(16):
        with pytest.raises(api.RipError):
            mixed(lambda read, at=at: [*read[:at], *read[at + 1 :], read[-1]], SHAPES[shape])
        with pytest.raises(api.RipError):
            mixed(lambda read, at=at: [*read[: at + 1], *read[at:-1]], SHAPES[shape])
    with pytest.raises(api.RipError, match=r"skipped at about line [789]\."):
        mixed(lambda read: [*read[:6], *read[7:], read[-1]], SHAPES[shape])


def test_repeats_that_disagree_are_refused(mixed):
    with pytest.raises(api.RipError, match="same tint of K, but differ by"):
        mixed(lambda read: np.add(read, [0] * 16 + [-4, -4, 0, 0]))


@pytest.mark.parametrize("with_patterns", [False, True])
@pytest.mark.parametrize(("scale", "halftone"), [(0.96, "threshold"), (1, "clusters")])
def test_a_meter_cannot_calibrate_a_sheet_that_no_dot_explains(scale, halftone, with_patterns):
    sheet = print_target("wedge", "t.pbm", *POSTCARD, "--screen", "diffusion")
    read = sheet.layout["patches"] + sheet.layout["patterns"] * with_patterns
    boxes = np.rint(scale * np.array([patch["box"] for patch in read])).astype(int)
    write(Printer(70).measure(through_driver(sheet.dots, scale, halftone), boxes), header="L")
    assert "no size of dot" in refusal("calibrate", "w.csv", "--target", "t.json", "-o", "p.toml")
    assert not Path("p.toml").exists()


def write_inks(solids, foreign=None):
    rows = ["C,M,Y,K,L,a,b"]
    for place, ink in enumerate("CMYK"):
        for step, share in enumerate((94 - BOWED) / 76):
            solid = solids[foreign if foreign and ink == "M" and 4 <= step < 8 else ink]
            lab = np.array([94, 0, 0]) * (1 - share) + np.multiply(solid, share)
            rows.append(",".join(map(str, [*np.eye(4)[place] * STEPS[step], *lab])))
    Path("w.csv").write_text("\n".join(rows))


def test_another_inks_strip_or_whole_ramp_is_named():
    write_inks(SOLIDS)
    assert judged(device="inkjet-cmyk").found.assumed == ()
    write_inks(SOLIDS, foreign="C")
    with pytest.raises(api.RipError, match=r"M changes colour at line 22.*another ink's strip"):
        judged(device="inkjet-cmyk")
    write_inks(SOLIDS | {"C": SOLIDS["M"], "M": SOLIDS["C"]})
    with pytest.raises(api.RipError, match=r"solid of C .* has the colour of M"):
        judged(device="inkjet-cmyk")


@pytest.mark.parametrize(
    "light",
    [
        np.interp(STEPS, [20, 70], [95, 20]),
        np.interp(STEPS, [0, 35, 55, 100], [95, 60, 60, 20]),
        np.interp(STEPS, [0, 40, 80, 100], [95, 40, 18, 23]),
        18 + 76 / (1 + np.exp((STEPS - 50) / 12)),
        18 + 76 * np.exp(-STEPS / 5),
        BOWED + 9 * (np.arange(16) == 8),
    ],
    ids=["dead zone", "plateau", "bronzing", "driver's curve", "blots", "one misread"],
)
@pytest.mark.parametrize("sigma", [0.1, 0.5])
def test_what_printers_do_is_not_refused(light, sigma):
    for seed in range(3):
        write(noisy(light, sigma, seed))
        assert len(judged().lab) == 16


def test_no_real_wedge_or_chart_is_refused():
    folder = shared("samples")
    files = dict.fromkeys(json.loads((folder / "wedges/expected.json").read_text()), "inkjet-mono")
    paths = {folder / "wedges" / name: device for name, device in files.items()}
    for path in folder.glob("charts/*"):
        paths[path] = "urf-rgb" if "-rgb-" in path.name else "inkjet-cmyk"
    for path, device in paths.items():
        printed = read_printed([path], None, Hints(), {"device": device}, resolve_job)
        assert in_order(printed, reorder=False).found.assumed == printed.found.assumed, path


def test_what_was_assumed_is_in_the_json_the_words_and_the_job_line():
    Image.new("L", (8, 8), 128).save("grey.png")
    common = ("--no-plot", "--json", "-d", "urf-grey", "--screen", "none")
    write(BOWED)
    assert json.loads(rip("calibrate", "w.csv", "-o", "a.toml", *common).stdout)["assumed"] == []
    write(BOWED, header="L")
    done = rip("calibrate", "w.csv", "-o", "b.toml", *common)
    assert json.loads(done.stdout)["assumed"] == ["the rows are 16 equal steps of ink"]
    assert "It assumes that the rows are 16 equal steps of ink." in done.stderr
    job = ("render", "grey.png", "-o", "g.pam", "--page", "none", *common[2:], "-p")
    assert "which assumes that the rows are 16 equal steps" in rip(*job, "b.toml").stderr
    assert "which assumes" not in rip(*job, "a.toml").stderr


def test_force_saves_readings_in_doubt_and_records_it():
    write(slips.neighbours_exchanged(BOWED, 4))
    paper = api.calibrate("w.csv", force=True, device="urf-grey", screen="none")
    assert "the readings are right, though they were in doubt" in paper.calibrations[0].assumed


def toner_readings(sheet):
    """Lone dots print weakly and lone holes fill in, so the ramp is an S that no dot explains."""
    ramp = [94, 90, 84, 77, 69, 61, 50, 42, 34, 27, 22, 20, 18.5, 18.2, 18.1, 18]
    write(np.interp([p["inks"]["K"] for p in sheet.layout["patches"]], STEPS, ramp), header="L")


def test_toner_is_calibrated_from_a_sheet_that_nothing_can_have_scaled():
    toner_readings(print_target("wedge", "t.pdf", *POSTCARD))
    with pytest.raises(api.RipError, match=r"some toners.*--printer.*--force"):
        api.calibrate("w.csv", target="t.json")
    toner_readings(print_target("wedge", "u.pcl", *POSTCARD))
    assert api.calibrate("w.csv", target="u.json").calibrations[0].assumed == ()


def test_small_dots_that_were_halftoned_again_need_their_patterns_read():
    sheet = print_target("wedge", "t.pbm", *POSTCARD)
    boxes = [patch["box"] for patch in sheet.layout["patches"]]
    write(Printer(55).measure(through_driver(sheet.dots, 1, "clusters"), boxes), header="L")
    assert "Read the patterns" in refusal(
        "calibrate", "w.csv", "--target", "t.json", "-o", "p.toml"
    )
