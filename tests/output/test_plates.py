import subprocess

import numpy as np
import pytest
from PIL import Image, ImageSequence

from testkit.presses.ink_sets import read_pam
from testkit.support import rip, tool
from tests.separation.inks.pictures import PIXELS

INKS = ("blue", "fluorescent-pink")
JOB = ("-d", "riso", "--inks", ",".join(INKS), *PIXELS)

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def colour_ramps():
    y, x = np.mgrid[:50, :75]
    return Image.fromarray(np.uint8(np.dstack([3 * x, 5 * y, 255 - x - 2 * y])))


def pages_of(path):
    """(pages, rows, width) from 0 for no ink to 255, by Pillow or by MuPDF."""
    if path.suffix == ".pdf":
        command = [tool("mutool"), "draw", "-q", "-r", "600", "-c", "gray", "-o", "%d.pgm", path]
        subprocess.run(command, check=True, capture_output=True)
        return np.concatenate([pages_of(page) for page in sorted(path.parent.glob("*.pgm"))])
    with Image.open(path) as image:
        return 255 - np.array([page.convert("L") for page in ImageSequence.Iterator(image)])


@pytest.mark.parametrize("screen", ["diffusion", "none"])
@pytest.mark.parametrize(
    ("extension", "start"), [(".pdf", b"%PDF"), (".tif", b"II*\0"), (".png", b"\x89PNG")]
)
def test_plates_are_what_their_extension_says(tmp_path, extension, start, screen):
    colour_ramps().save("in.png")
    rip("render", "in.png", "-o", "all.pam", "--screen", screen, *JOB)
    rip("render", "in.png", "-o", f"z{extension}", "--format", "plates", "--screen", screen, *JOB)
    for ink, plane in zip(INKS, read_pam("all.pam"), strict=True):
        path = tmp_path / f"z-{ink}{extension}"
        assert path.read_bytes().startswith(start)
        assert (pages_of(path)[0] == plane * (1 if screen == "none" else 255)).all()
        assert len(np.unique(plane)) > (20 if screen == "none" else 1)
    assert (tmp_path / "z-preview.png").exists()


def test_pages_stay_in_one_pdf_and_are_numbered_as_pngs(tmp_path):
    blue, pink = (Image.new("RGB", (75, 50), colour) for colour in ("#0078bf", "#ff48b0"))
    blue.save("in.tif", save_all=True, append_images=[pink])
    for name in ("z.pdf", "z.png"):
        rip("render", "in.tif", "-o", name, "--format", "plates", *JOB)
    assert pages_of(tmp_path / "z-blue.pdf").mean(axis=(1, 2)).tolist() == [255, 0]
    numbered = [pages_of(tmp_path / f"z-fluorescent-pink-{page}.png").mean() for page in (1, 2)]
    assert numbered == [0, 255]


@pytest.mark.parametrize("extension", [".png", ".tif", ".pdf"])
def test_a_printer_s_own_greys_go_into_one_image_unchanged(tmp_path, extension):
    codes = np.tile(np.arange(250, dtype=np.uint8), (25, 1))
    Image.fromarray(codes).save("in.png")
    options = ("-d", "urf-grey", "--dpi", "600", "--tone", "none", *PIXELS)
    rip("render", "in.png", "-o", f"out{extension}", *options)
    assert (pages_of(tmp_path / f"out{extension}")[0] == 255 - codes).all()


@pytest.mark.parametrize("extension", [".png", ".tif"])
def test_an_rgb_printer_s_picture_is_written_as_rgb(extension):
    picture = colour_ramps()
    picture.save("in.png")
    rip("render", "in.png", "-o", f"out{extension}", "-d", "urf-rgb", "--tone", "none", *PIXELS)
    with Image.open(f"out{extension}") as written:
        assert (np.asarray(written) == np.asarray(picture)).all()
