import subprocess
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image, ImageCms

from rip import RipError
from rip.api.jobs import resolve_job
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import srgb_to_xyz, xyz_to_lab
from rip.separation.lookup import node_codes
from rip.separation.process.icc_export import export_icc
from testkit.measures.separations import printable_colours, printed_lab, separated, with_colour
from testkit.support import missing, rip, tool
from testkit.trials.published_charts import charted_job

PRESS = Path("/usr/share/color/icc/ghostscript/default_cmyk.icc")


def ask(program, *arguments, rows):
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    done = subprocess.run(
        [tool(program), *arguments], input=text, text=True, capture_output=True, check=True
    )
    return np.loadtxt(done.stdout.splitlines(), ndmin=2)


def with_profile(job, path, **changes):
    return replace(job, paper=replace(job.paper, icc_profile=str(path), **changes))


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    path = tmp_path_factory.mktemp("icc") / "coated.icc"
    job, rest = charted_job("FOGRA39L.ti3")
    export_icc(job, path)
    return job, rest, path


@pytest.fixture
def press():
    return PRESS if PRESS.exists() else missing("Ghostscript's CMYK profile")


def test_argyll_and_little_cms_read_the_measured_colours(exported):
    _, rest, path = exported
    argyll = ask("xicclu", "-v0", "-ff", "-ia", "-pl", path, rows=rest[:, :4] / 100)
    little = ask("transicc", "-n", "-t3", "-i", path, "-o", "*Lab", rows=rest[:, :4])
    for lab in (argyll, little):
        assert delta_e(lab, rest[:, 4:]).mean() < 0.25


def test_the_inverse_table_finds_printable_colours_within_the_limit(exported):
    job, _, path = exported
    _, lab = printable_colours(job, 200)
    coverage = ask("icclu", "-v0", "-fb", "-ir", "-pl", path, rows=[*lab, [100, 0, 0], [0, 0, 0]])
    assert delta_e(lab, printed_lab(job, coverage[:-2])).mean() < 0.6
    assert coverage[-2].max() < 1e-3
    assert coverage.sum(axis=1).max() < 3.03


def test_an_editor_can_soft_proof_with_it(exported):
    srgb, picture = ImageCms.createProfile("sRGB"), Image.new("RGB", (2, 1), (128, 128, 128))
    picture.putpixel((1, 0), (0, 255, 0))
    proofing = ImageCms.buildProofTransform(srgb, srgb, str(exported[2]), "RGB", "RGB", 1, 1)
    grey, green = np.asarray(ImageCms.applyTransform(picture, proofing), int)[0]
    assert np.abs(grey - 128).max() <= 2
    assert green[1] < 220


def test_an_exported_profile_separates_as_its_paper_did(exported):
    job, _, path = exported
    job = with_colour(job, intent="relative", black_point_compensation=False)
    codes, lab = printable_colours(job, 100)
    assert delta_e(lab, printed_lab(job, separated(with_profile(job, path), codes))).mean() < 0.7


def test_one_ink_is_exported_as_a_grey_profile(tmp_path):
    rip("profiles", "export", "-d", "inkjet-mono", "-o", tmp_path / "grey.icc")
    coverage = np.array([[0], [0.1], [0.5], [1]])
    wanted = printed_lab(resolve_job(), coverage)[:, 0]
    argyll = ask("icclu", "-v0", "-ff", "-ir", "-pl", tmp_path / "grey.icc", rows=1 - coverage)
    np.testing.assert_allclose(argyll[:, 0], wanted, atol=0.2)


@pytest.mark.parametrize(
    ("intent", "number", "compensate"),
    [("perceptual", 0, 0), ("relative", 1, 0), ("relative", 1, 1)],
)
def test_a_papers_profile_separates_as_little_cms_does(press, intent, number, compensate):
    job = resolve_job(
        device="inkjet-cmyk", ink_limit=400, intent=intent, black_point_compensation=compensate
    )
    codes = node_codes(5).reshape(-1, 3)[1:]
    flags = ["-n", "-c0", f"-t{number}", *["-b"] * compensate]
    wanted = ask("transicc", *flags, "-i", "*sRGB", "-o", press, rows=255 * codes)
    found = separated(with_profile(job, press, icc_gives_coverage=True), codes)
    np.testing.assert_allclose(100 * found, wanted, atol=0.5)


def test_a_papers_profile_keeps_white_black_and_the_limit(press):
    job = with_profile(resolve_job(device="inkjet-cmyk", ink_limit=150, intent="absolute"), press)
    coverage = separated(job, node_codes(9).reshape(-1, 3))
    assert coverage[[0, -1]].tolist() == [[0, 0, 0, 1], [0, 0, 0, 0]]
    assert coverage.sum(axis=1).max() < 1.501


def test_the_lightness_tables_follow_a_papers_profile(press):
    job = with_profile(resolve_job(device="inkjet-cmyk"), press)
    lightness = printed_lab(job, separated(job, [[0.6, 0.6, 0.6]]))[0, 0]
    assert lightness == pytest.approx(xyz_to_lab(srgb_to_xyz([0.6] * 3))[0], abs=10)


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda data: b"Not a profile", "is not an ICC profile"),
        (lambda data: data[: len(data) // 2], "is cut off"),
        (lambda data: data[:128] + bytes(len(data) - 128), "cannot separate"),
        (lambda data: data[:16] + b"RGB " + data[20:], "is a profile for RGB"),
    ],
)
def test_an_unusable_profile_is_refused_by_name(press, tmp_path, damage, complaint):
    (tmp_path / "bad.icc").write_bytes(damage(press.read_bytes()))
    job = with_profile(resolve_job(device="inkjet-cmyk"), tmp_path / "bad.icc")
    with pytest.raises(RipError, match=rf"bad\.icc: .*{complaint}"):
        separated(job, [[1, 0, 0]])
