"""No command destroys a file that the user did not name."""

import shutil
from pathlib import Path

import pytest
from PIL import Image

from testkit.source_files import pdf
from testkit.support import rip

SMALL = "--page 1x1in --margins 1 --dpi 150"
TARGET = "--page A5 --dpi 150"
COMMANDS = {
    "out-2.png": f"render two.pdf -o out.png {SMALL}",
    "out-K.tif": f"render pic.jpg -d inkjet-cmyk --tone none --format plates -o out.tif {SMALL}",
    "out-K-1.png": f"render two.pdf --format plates -o out.png {SMALL}",
    "pic.png": f"render pic.jpg -o . --format png {SMALL}",
    "pic.pwg": f"render pic.jpg -o . --format pwg {SMALL}",
    "w-K.pdf": f"target wedge --format plates -o w.pdf {TARGET}",
}


@pytest.fixture(autouse=True)
def sources(in_scratch_folder):
    Image.new("L", (20, 20), 100).save("pic.jpg")
    Path("two.pdf").write_bytes(pdf("0 g 9 9 20 20 re f", "0 g 9 9 40 40 re f"))


def kept():
    return {path.name: path.read_bytes() for path in Path().glob("*.earlier-*")}


@pytest.mark.parametrize(("name", "command"), COMMANDS.items())
def test_a_strangers_file_is_kept_and_an_earlier_result_is_replaced(name, command):
    Path(name).write_bytes(b"mine")
    aside = name.replace(".", ".earlier-1.")
    assert f"kept as {aside}" in rip(*command.split()).stderr
    assert kept() == {aside: b"mine"} and Path(name).stat().st_size > 4
    assert "kept as" not in rip(*command.split()).stderr
    assert kept() == {aside: b"mine"}


def test_a_result_is_replaced_whatever_the_cache_holds(monkeypatch, tmp_path):
    command = COMMANDS["pic.png"].split()
    rip(*command)
    monkeypatch.setenv("RIP_CACHE", str(tmp_path / "another cache"))
    rip(*command, "--seed", 2)
    assert not kept()


def test_a_result_that_was_edited_is_kept_even_at_the_same_size():
    command = COMMANDS["pic.png"].split()
    rip(*command)
    edited = Path("pic.png").read_bytes()[::-1]
    Path("pic.png").write_bytes(edited)
    rip(*command)
    assert kept() == {"pic.earlier-1.png": edited}


def test_a_result_that_the_user_has_renamed_is_theirs():
    command = COMMANDS["pic.png"].split()
    Path("other.jpg").write_bytes(Path("pic.jpg").read_bytes())
    rip(*[word.replace("pic.jpg", "other.jpg") for word in command])
    Path("other.png").rename("pic.png")
    rip(*command)
    assert list(kept()) == ["pic.earlier-1.png"]


def test_the_file_behind_a_link_is_kept():
    Path("real.png").write_bytes(b"mine")
    Path("pic.png").symlink_to("real.png")
    rip(*COMMANDS["pic.png"].split())
    assert kept() == {"real.earlier-1.png": b"mine"}


def test_a_named_output_is_replaced():
    Path("out.png").write_bytes(b"mine")
    rip(*f"render pic.jpg -o out.png {SMALL}".split())
    assert not kept() and Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_a_target_that_grows_keeps_a_file_at_its_new_pages_name():
    rip(*f"target wedge -o v.png {TARGET}".split())
    Path("v-1.png").write_bytes(b"mine")
    rip(*["target", "wedge", "-o", "v.png", "--page", "4x6in", "--steps", "100", "--dpi", "150"])
    assert kept()["v-1.earlier-1.png"] == b"mine"


def test_a_proof_at_the_name_of_the_plates_preview_is_kept():
    rip(*f"predict pic.jpg --proof y-preview.png {SMALL}".split())
    proof = Path("y-preview.png").read_bytes()
    for _ in range(2):
        rip(*f"render pic.jpg -d riso --inks blue --format plates -o y.pdf {SMALL}".split())
    assert kept() == {"y-preview.earlier-1.png": proof}


def test_another_plot_at_the_name_of_a_calibrations_is_kept():
    rows = [f"{k},{95 - 1.2 * k + 0.0045 * k * k:.1f}" for k in range(0, 101, 10)]
    Path("wedge.csv").write_text("\n".join(["K,L", *rows]))
    rip("calibrate", "wedge.csv", "-o", "first.toml")
    shutil.copy("first.calibration.png", "p.calibration.png")
    rip("calibrate", "wedge.csv", "-o", "p.toml")
    rip("calibrate", "wedge.csv", "-o", "first.toml")
    assert list(kept()) == ["p.calibration.earlier-1.png"]


def test_an_incomplete_rerun_replaces_only_its_own_partial_result():
    Path("bad.jpg").write_bytes(b"no picture")
    Path("out.pbm").write_bytes(b"complete")
    Path("out.partial.pbm").write_bytes(b"mine")
    for _ in range(2):
        rip(*f"render pic.jpg bad.jpg -o out.pbm {SMALL}".split(), status=1)
    assert kept() == {"out.partial.earlier-1.pbm": b"mine"}
    assert Path("out.pbm").read_bytes() == b"complete"
    assert len(list(Path().glob("*.pbm"))) == 3


def test_a_page_and_an_input_of_the_same_name_both_last_through_a_rerun():
    shutil.copy("pic.jpg", "two-1.jpg")
    for _ in range(2):
        rip(*f"render two.pdf two-1.jpg -o out/ --format png {SMALL}".split())
    assert {path.name for path in Path("out").iterdir()} == {
        "two-1.png",
        "two-2.png",
        "two-1.2.png",
    }
