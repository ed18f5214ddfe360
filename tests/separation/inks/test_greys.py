import numpy as np
import pytest
from PIL import Image

from rip.colorimetry.lightness import xyz_to_lab
from rip.screen.printed_tints import overprinted_tints
from testkit.presses.ink_sets import GreyPrinter, grain, measured, tone
from testkit.support import refusal, rip
from tests.separation.inks.pictures import PIXELS, coverages, greys, patches

FOUR = {"device": "multi-grey", "paper": "coated", "tone": "linear"}
WARM_AND_COOL = "K,warm=#8a8074,cool=#78828c,light-warm=#c8c2b8,light-cool=#bcc4cc"


def printed_lab(job, coverage):
    return xyz_to_lab(overprinted_tints(job, coverage, side=128).xyz(job))


@pytest.mark.parametrize(
    "options",
    [
        {},
        pytest.param({"ink_limit": 110}, marks=pytest.mark.slow),
        pytest.param(
            {"inks": ",".join(f"G{v}=#{v:02x}{v:02x}{v:02x}" for v in range(25, 240, 30))},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_greys_hand_over_smoothly_from_the_lightest_under_the_ink_limit(options):
    job, ramp = greys(**FOUR, **options)
    assert np.flatnonzero(ramp[250] > 0.001).tolist() == [ramp.shape[1] - 1]
    assert ramp[0].tolist() == [1] + [0] * (ramp.shape[1] - 1)
    assert not ramp[255].any()
    assert not ramp[128:, 0].any()
    assert np.abs(np.diff(ramp[24:], axis=0)).max() < 0.05
    assert ramp.sum(axis=1).max() <= job.colour.ink_limit_percent / 100 + 1e-3
    light = printed_lab(job, ramp[::17])[:, 0]
    assert light == pytest.approx(np.linspace(light[0], light[-1], 16), abs=1)


def test_a_colour_prints_as_the_grey_of_its_luminance():
    _, (red, grey) = coverages([[255, 0, 0], [127, 127, 127]], **FOUR | {"tone": "match"})
    assert red == pytest.approx(grey, abs=0.01)


@pytest.mark.slow
def test_one_measured_sheet_gives_an_even_ramp_with_half_the_grain_of_black(tmp_path):
    printer, codes = GreyPrinter(), np.arange(0, 256, 15)
    job = ("-d", "multi-grey", "-p", "coated")
    rip("target", "wedge", "-o", tmp_path / "w.pam", *job)
    form = measured(printer, tmp_path / "w.pam")
    rip("calibrate", form, "--target", tmp_path / "w.json", "-o", tmp_path / "p.toml", *job)
    options = (*job, "-p", tmp_path / "p.toml", "--tone", "linear")
    four = patches(tmp_path, codes, *options, side=200)
    alone = patches(tmp_path, codes, *options, "--inks", "K", side=200)
    light = [tone(printer, dots) for dots in four]
    error = np.abs(light - np.linspace(light[0], light[-1], len(codes))).max()
    black = GreyPrinter(printer.densities[:1])
    ratio = sum(grain(printer, dots) for dots in four) / sum(grain(black, dots) for dots in alone)
    print(f"Within {error:.2f} L*, with {ratio:.2f} of the grain of black alone")
    assert error < 1
    assert ratio < 0.5


@pytest.mark.slow
def test_split_toning_warms_the_highlights_and_cools_the_shadows():
    job, ramp = greys(**FOUR, inks=WARM_AND_COOL, toning="split")
    shadow, highlight = printed_lab(job, ramp[[70, 190]])
    assert shadow[2] < -3 < 3 < highlight[2]


@pytest.mark.slow
def test_toning_that_the_inks_cannot_give_is_pointed_out(tmp_path):
    Image.new("L", (8, 8), 99).save(tmp_path / "in.png")
    options = ("-o", tmp_path / "o.pam", "-d", "multi-grey", "--toning", "warm", *PIXELS)
    assert "fall short of --toning" in rip("render", tmp_path / "in.png", *options).stderr


def quad_text(curves, header="## QuadToneRIP K,C,M,Y,LC,LM,LK,LLK"):
    lines = [header, "# Printer: a test"]
    for name in ("K", "C", "M", "Y", "LC", "LM", "LK", "LLK"):
        lines += [f"# {name} curve", *map(str, curves.get(name, [0] * 256))]
    return "\n".join(lines) + "\n"


CURVES = {"K": [i * i for i in range(256)], "LK": [i * (255 - i) for i in range(256)]}


@pytest.mark.parametrize(
    "data",
    [
        quad_text(CURVES).encode(),
        quad_text(CURVES).replace("\n", "\r").encode("utf-8-sig"),
        quad_text(CURVES).replace("\n", " \r\n").encode("utf-16"),
        quad_text(CURVES, header="").encode(),
    ],
    ids=["plain", "mac", "utf-16", "no header"],
)
def test_imported_curves_print_as_they_are_and_export_again(tmp_path, data):
    (tmp_path / "in.quad").write_bytes(data)
    rip("profiles", "import", tmp_path / "in.quad", "-d", "multi-grey", "--name", "rag")
    _, ramp = greys(device="multi-grey", paper="rag")
    wanted = np.array([CURVES["K"], CURVES["LK"], [0] * 256, [0] * 256]).T[::-1]
    assert ramp * 65535 == pytest.approx(wanted, abs=20)
    rip("profiles", "export", "-o", tmp_path / "out.quad", "-d", "multi-grey", "-p", "rag")
    header, *lines = (tmp_path / "out.quad").read_text().splitlines()
    assert header == "## QuadToneRIP K,LK,LLK,LLLK"
    values = np.array([int(line) for line in lines if not line.startswith("#")])
    assert values.reshape(4, 256).T[::-1] == pytest.approx(wanted, abs=20)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (quad_text(CURVES)[:-20], "channels need 2048"),
        (quad_text(CURVES).replace("\n4\n", "\n70000\n"), 'line 6: "70000"'),
        (quad_text({"C": CURVES["K"]}), "uses C, but multi-grey has"),
        (quad_text({}), "all of its curves are zero"),
        ("1\n2\n", "does not name each channel"),
    ],
    ids=["cut short", "too large", "another ink", "empty", "no names"],
)
def test_a_damaged_or_foreign_quad_file_is_refused(tmp_path, text, words):
    (tmp_path / "in.quad").write_text(text)
    options = ("-d", "multi-grey", "-o", tmp_path / "p.toml")
    assert words in refusal("profiles", "import", tmp_path / "in.quad", *options)
    assert not (tmp_path / "p.toml").exists()
