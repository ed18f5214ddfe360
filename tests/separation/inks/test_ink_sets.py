import json

import numpy as np
import pytest
from PIL import Image

import rip as api
from rip.api.jobs import resolve_job
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import lightness, srgb_to_xyz, xyz_to_lab
from rip.job.inks import STENCIL_INKS
from rip.screen.printed_tints import overprinted_tints
from rip.separation.model.best import colour_model
from testkit.measures.separations import ramp_faults
from testkit.presses.ink_sets import read_pam
from testkit.support import refusal, rip, shared
from tests.separation.inks.pictures import PIXELS, coverages, greys, rendered

THREE = "blue,fluorescent-pink,yellow"
SLOW_SETS = (
    "black,red",
    "teal,orange",
    "blue,yellow",
    "black,blue,fluorescent-pink,yellow",
    "red,green,blue,yellow,purple",
    "black,grey,aqua,fluorescent-pink,yellow,orange",
    "A=#ff0000,B=#00ff00,C=#0000ff",
)
SETS = (
    THREE,
    "blue,fluorescent-pink",
    "burgundy",
    *(pytest.param(inks, marks=pytest.mark.slow) for inks in SLOW_SETS),
)


def printed_lab(job, coverage):
    """By the screen's own dots and the full optical model, which the separation does not use."""
    return xyz_to_lab(overprinted_tints(job, coverage, side=96).xyz(job))


def own_codes(ink):
    return list(bytes.fromhex((ink.partition("=")[2] or STENCIL_INKS[ink])[1:]))


@pytest.mark.parametrize("inks", SETS)
def test_a_grey_ramp_has_no_step_in_any_ink_and_darkens_in_order(inks):
    job, ramp = greys(device="riso", inks=inks)
    assert np.abs(np.diff(ramp, axis=0)).max() < 0.03
    assert not ramp[255].any()
    assert ramp.sum(axis=1).max() <= 2.2 + 1e-3
    assert (np.diff(printed_lab(job, ramp[::51])[:, 0]) > 3).all()


@pytest.mark.parametrize("inks", SETS)
def test_no_ink_jumps_between_neighbouring_colours(inks):
    colours = np.random.default_rng(1).integers(0, 255, (20_000, 3))
    _, here = coverages(colours, device="riso", inks=inks)
    for axis in np.eye(3, dtype=int):
        assert np.abs(coverages(colours + axis, device="riso", inks=inks)[1] - here).max() < 0.05


@pytest.mark.parametrize("inks", SETS)
def test_an_ink_s_own_colour_is_its_solid_alone(inks):
    names = inks.split(",")
    colours = [[0, 0, 0] if name == "black" else own_codes(name) for name in names]
    assert coverages(colours, device="riso", inks=inks)[1] == pytest.approx(
        np.eye(len(names)), abs=0.005
    )


def test_a_tint_of_an_ink_s_colour_takes_no_other_ink():
    tints = [np.rint((np.array(own_codes(name)) + 255) / 2) for name in THREE.split(",")]
    _, found = coverages(tints, device="riso", inks=THREE)
    assert (found.diagonal() > 0.1).all()
    assert found[~np.eye(3, dtype=bool)].max() < 0.01


def test_black_is_the_darkest_neutral_that_a_search_of_all_mixtures_finds():
    job, ramp = greys(device="riso", inks=THREE)
    model = colour_model(job).xyz
    every = np.indices((21,) * 3).reshape(3, -1).T / 20
    lab = xyz_to_lab(model(every[every.sum(axis=1) <= 2.2]))
    darkest = lab[np.hypot(*lab[:, 1:].T) < 2.5, 0].min()
    light, *cast = printed_lab(job, ramp[:1])[0]
    assert light < darkest + 2
    assert np.hypot(*cast) < 5


def test_a_duotone_keeps_the_lightness_of_every_hue_and_tells_warm_from_cool():
    # None is near an ink's own swatch, which prints as that solid however dark it is.
    colours = np.array([[200, 150, 120], [90, 140, 70], [60, 70, 110], [230, 210, 90], [90] * 3])
    job, found = coverages([*colours, [0] * 3, [255] * 3], device="riso", inks="blue,pink")
    *light, black, white = printed_lab(job, found)[:, 0]
    wanted = black + (white - black) * lightness(srgb_to_xyz(colours / 255)[:, 1]) / 100
    assert light == pytest.approx(wanted, abs=4)
    skin, _, sky = found[:3]
    assert skin[1] > skin[0]
    assert sky[0] > sky[1]


def test_a_device_with_no_black_ink_has_no_step_at_black():
    _, ramp = greys(device=shared("cases/inks/riso.toml"))
    assert np.abs(np.diff(ramp, axis=0)).max() < 0.03


def test_a_flat_black_patch_is_the_mixture_and_line_art_is_one_solid_plate(tmp_path):
    flat = rendered(tmp_path, np.zeros((64, 64)), "-d", "riso", "--inks", THREE)
    assert (flat.mean(axis=(1, 2)) > 0.2).all()
    art = np.full((64, 64), 255)
    art[20:24] = 0
    dots = rendered(tmp_path, art, "-d", "riso", "--inks", THREE)
    assert (dots[0] == (art == 0)).all()
    assert not dots[1:].any()


def test_type_is_one_solid_plate_beside_a_photograph_whose_black_is_mixed(tmp_path):
    content = b"0.137 0.122 0.125 rg 4 4 16 28 re f q 28 0 0 28 36 4 cm "
    content += b"BI /W 2 /H 2 /BPC 8 /CS /RGB /F /AHx ID 000000 000000 202020 c06020> EI Q"
    (tmp_path / "page.pdf").write_bytes(
        b"%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n"
        b"2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n"
        b"3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 72 36]/Contents 4 0 R>>endobj\n"
        + b"4 0 obj<</Length %d>>stream\n%b\nendstream endobj\n" % (len(content), content)
        + b"trailer<</Root 1 0 R>>\n%%EOF\n"
    )
    options = ("-d", "riso", "--inks", THREE, "--page", "none", "--fit", "actual")
    rip("render", tmp_path / "page.pdf", "-o", tmp_path / "out.pam", *options)
    dots = read_pam(tmp_path / "out.pam")
    assert dots[:, 50:250, 45:155].mean(axis=(1, 2)).tolist() == [1, 0, 0]
    assert (dots[:, 40:70, 305:350].mean(axis=(1, 2)) > 0.2).all()


@pytest.mark.parametrize("choice", ["auto:2", "auto:2,yellow,green,black,orange"])
def test_auto_finds_the_inks_that_a_picture_was_drawn_with(tmp_path, choice):
    fade = np.linspace(0, 1, 40)[:, None, None]
    halves = [255 + fade * (np.array(own_codes(name)) - 255) for name in ("green", "orange")]
    picture = np.concatenate(halves, axis=1).repeat(20, axis=1).astype(np.uint8)
    result = api.render(picture, tmp_path / "z.tif", device="riso", inks=choice, page="none",
                        format="plates", width="5mm")  # fmt: skip
    assert [path.name for path in result.paths] == ["z-orange.tif", "z-green.tif"]
    assert "Chosen for the picture: --inks orange,green" in result.notes
    assert not any("no picture" in note for note in result.notes)


@pytest.mark.slow
def test_the_report_counts_each_ink_over_all_the_pages(tmp_path):
    page = np.full((60, 120, 3), 255, np.uint8)
    page[:, :30] = own_codes("blue")
    first = Image.fromarray(page)
    first.save(tmp_path / "in.tif", save_all=True, append_images=[first] * 13)
    options = ("-d", "riso", "--inks", "blue,pink", "--report", tmp_path / "r.json", *PIXELS)
    rip("render", tmp_path / "in.tif", "-o", tmp_path / "out.pam", *options)
    usage = json.loads((tmp_path / "r.json").read_text())["usage"]
    area = 14 * 60 * 30 * (2.54 / 600) ** 2
    assert usage["blue"] == pytest.approx({"solid_cm2": area, "percent_of_sheets": 25}, abs=1e-3)
    assert usage["fluorescent-pink"]["solid_cm2"] == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--inks", "bleu"), 'Did you mean "blue"'),
        (("--inks", "blue,,red"), "a name is missing"),
        (("--inks", "blue,Blue"), "given twice"),
        (("--inks", "Mine=#12"), "is no colour"),
        (("--inks", "=#123456"), "is no ink"),
        (("--inks", "red:thick"), ":opaque"),
        (("--inks", "auto"), "Write auto:2"),
        (("--inks", "auto:9"), "Write auto:2"),
        (("--inks", "auto:3,red,blue"), "cannot be chosen"),
        (("--inks", ",".join(list(STENCIL_INKS)[:9])), "too many"),
        (("--inks", "C,K", "-d", "pcl-cmyk"), "no other set"),
        (("--inks", "K,C,M,Y,LC=#aaddff", "-d", "pcl-cmyk"), "no other set"),
        (("--choke", "0.2mm"), "underbase"),
        (("--underbase", "tonal"), "no ink of black is an underbase"),
        (("--film", "--inks", "white"), "clear inks"),
        (("--trap", "2cm"), "more than 5 mm"),
        (("--misregistration", "red:1:1"), "is no ink here"),
        (("--toning", "warm"), "two or more"),
        (("--toning", "rosy"), "is no toning"),
    ],
)
def test_wrong_options_are_refused_with_a_remedy(tmp_path, options, words):
    Image.new("L", (8, 8)).save(tmp_path / "in.png")
    arguments = ("render", tmp_path / "in.png", "-o", tmp_path / "o.pam", "-d", "riso", *options)
    assert words in refusal(*arguments)


@pytest.mark.slow
def test_a_measured_chart_replaces_the_estimated_colours(tmp_path):
    """The drum that is called blue really holds a greenish teal, with which orange makes a grey."""
    named, true = ("-d", "riso", "--inks", "blue,orange"), "blue=#00838a,orange"
    rip("target", "chart", "-o", tmp_path / "c.pam", "--steps", 60, *named)
    tints = [patch["inks"] for patch in json.loads((tmp_path / "c.json").read_text())["patches"]]
    percent = np.array([[tint.get("blue", 0), tint.get("orange", 0)] for tint in tints])
    press, _ = greys(device="riso", inks=true)
    rows = np.hstack([percent, printed_lab(press, percent / 100)])
    np.savetxt(tmp_path / "m.csv", rows, "%.2f", ",", header="blue,orange,L,a,b", comments="")
    rip("calibrate", tmp_path / "m.csv", "-o", tmp_path / "p.toml", *named)

    def cast(paper):
        _, ramp = greys(device="riso", inks="blue,orange", paper=paper)
        return np.hypot(*printed_lab(press, ramp[[60, 128]])[:, 1:].T).max()

    assert cast(tmp_path / "p.toml") < 4.5 < cast("plain")


@pytest.mark.parametrize("simulated", [False, True])
def test_stencil_overprints_are_near_those_of_a_real_machine(simulated):
    """The figures are from Exploriso's profiles of a RISO MZ770, to which the model was fitted."""
    real = {"blue,black": (25, -1, -9), "blue,yellow": (34, -27, 2), "red,green": (35, 13, 18)}
    errors, tints = [], np.array([[0.0, 0.0], [1.0, 1.0]])
    for inks, lab in real.items():
        job = resolve_job(device="riso", inks=inks)
        paper, both = (
            overprinted_tints(job, tints).xyz(job) if simulated else colour_model(job).xyz(tints)
        )
        errors.append(delta_e(xyz_to_lab(both, paper), np.array(lab, float)))
    print(np.round(errors, 1))
    assert np.mean(errors) < 4


def test_swatches_have_every_pair_of_tints_and_their_labels(tmp_path):
    options = ("-d", "riso", "--inks", "blue,yellow", "--screen", "none", "--page", "100x100mm")
    rip("swatches", "-o", tmp_path / "s.pam", "--dpi", 127, *options)
    blue, yellow = read_pam(tmp_path / "s.pam")
    centres = 5 * (5 + 14 + 12 * np.arange(6) + 5)
    across, down = (plate[np.ix_(centres, centres)].astype(int) for plate in (blue, yellow))
    assert (across == across[0]).all() and (down == down[:, :1]).all()
    for tints in (across[0], down[:, 0]):
        assert tints[[0, -1]].tolist() == [0, 255] and (np.diff(tints) > 0).all()
    assert blue[:90].any() and not yellow[:90].any()


@pytest.mark.parametrize(
    ("inks", "paper"),
    [
        ("teal,orange", None),
        ("black,red", None),
        ("black,blue,fluorescent-pink,yellow", None),
        ("white:underbase,yellow,bright-red,aqua,medium-blue,green,black,highlight-white", "black"),
    ],
)
def test_no_ramp_between_black_a_primary_and_white_turns_back(inks, paper):
    reversal, step = ramp_faults(resolve_job(device="riso", inks=inks, paper=paper))
    assert reversal < 0.3
    assert step < 1.5
