import json

import numpy as np
import pytest
from PIL import Image

from testkit.presses.brute_force import l_star
from testkit.support import refusal, rip

SMALL = ("--page", "none", "--fit", "pixels")


@pytest.fixture
def ramp(tmp_path):
    Image.linear_gradient("L").resize((96, 128)).save(path := tmp_path / "ramp.png")
    return path


def predicted(*arguments, **options):
    return json.loads(rip("predict", *arguments, "--json", **options).stdout)


def test_the_json_has_the_fixed_fields_and_the_split(ramp):
    found = predicted(ramp, *SMALL)
    assert 0 < found["coverage"]["K"] < found["inked_area"]["K"] < 100
    assert found["lab"] == pytest.approx([l_star(found["reflectance"]), 0, 0], abs=0.01)
    assert found["graininess"] > 0
    assert found["murray_davies_reflectance"] > found["reflectance"]
    assert found["basis"] == "modelled"


def test_standard_input_is_predicted_like_a_file(ramp):
    assert predicted("-", *SMALL, stdin=ramp.read_bytes()) == predicted(ramp, *SMALL)


def test_with_no_input_the_gains_add_up_to_the_tone():
    found = predicted()
    ink = {key: np.array(values) for key, values in found["inks"]["K"].items()}
    seeming = (ink["coverage"] + ink["physical_gain"] + ink["optical_gain"]) / 100
    assert [l_star(0.85 * (1 - 0.96 * a)) for a in seeming] == pytest.approx(
        ink["lightness"], abs=0.1
    )
    assert min(ink["physical_gain"][10], ink["optical_gain"][10]) > 5
    assert "reflectance" not in found


def test_shadows_are_lost_without_the_table_and_kept_with_it():
    assert predicted()["greys"]["shadows_lost_to"] is None
    last = predicted("--tone", "none")["greys"]["shadows_lost_to"]
    assert last > 40
    assert f"codes 0 to {last}" in rip("predict", "--tone", "none").stdout


def test_a_white_point_loses_the_highlights_above_it(ramp):
    found = predicted(ramp, *SMALL, "--white-point", 200)
    assert found["greys"]["highlights_lost_from"] == pytest.approx(199, abs=2)
    assert found["flat_highlights"] == pytest.approx(100 * 57 / 256, abs=4)


def test_the_probability_model_gives_the_paper_between_the_dots():
    found = predicted("--model", "probability")
    between = found["inks"]["K"]["between_dots"]
    assert (between[0], between[-1]) == pytest.approx(
        (0.85, 0.85 * (1 - 0.8 * found["w"])), abs=0.002
    )


def test_several_papers_stand_side_by_side(ramp, tmp_path):
    papers, proof = ("-p", "plain", "-p", "transparency"), tmp_path / "proof.png"
    both = predicted(ramp, *SMALL, *papers, "--proof", proof)["papers"]
    assert both[0] == predicted(ramp, *SMALL)
    assert both[1]["scatter_loss"] == 0
    left, right = np.array_split(np.array(Image.open(proof)), 2, axis=1)
    assert left.mean() < right.mean() - 10
    lines = [line.split() for line in rip("predict", *papers).stdout.splitlines()]
    assert ["Paper", "plain", "transparency"] in lines


def test_pages_are_predicted_apart_and_together(tmp_path):
    black, white = Image.new("1", (40, 40)), Image.new("1", (40, 120), 1)
    black.save(path := tmp_path / "two.tif", save_all=True, append_images=[white])
    found = predicted(path, "--dots")
    assert [page["coverage"]["K"] for page in found["per_page"]] == [100, 0]
    assert found["coverage"] == {"K": 25}
    assert predicted(path, "--dots", "--pages", 2)["coverage"] == {"K": 0}


def test_patches_keep_their_order_and_agree_with_their_own_dots(tmp_path):
    (path := tmp_path / "inks.csv").write_text("K\n40\n0\n100\n40\n")
    patches = predicted("--patches", path)["patches"]
    assert [patch["inks"] for patch in patches] == [{"K": k} for k in (40, 0, 100, 40)]
    Image.new("L", (256, 256), 153).save(tint := tmp_path / "tint.png")
    printed = predicted(tint, *SMALL, "--tone", "none")["lab"]
    assert patches[0]["lab"] == pytest.approx(printed, abs=0.7)


def test_a_render_reports_what_predict_does(ramp, tmp_path):
    rip("render", ramp, *SMALL, "-o", tmp_path / "page.pbm", "--report", tmp_path / "job.json")
    assert (
        predicted(ramp, *SMALL).items() <= json.loads((tmp_path / "job.json").read_text()).items()
    )


def test_a_proof_never_replaces_the_input(ramp):
    before = ramp.read_bytes()
    assert "ramp.png" in refusal("predict", ramp, "--proof", ramp)
    assert ramp.read_bytes() == before


@pytest.mark.parametrize(
    "usage", [["--dots"], ["--crop", "centre"], ["a.png", "--patches", "a.csv"]]
)
def test_options_that_cannot_go_together_are_wrong_usage(usage):
    assert usage[-2 if len(usage) > 1 else 0] in rip("predict", *usage, status=2).stderr
