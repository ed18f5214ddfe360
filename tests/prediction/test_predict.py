"""`rip.predict`, against brute force and the published equations."""

import io

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageDraw, ImageFont

import rip
from rip import optics
from testkit.presses.brute_force import bitmap, hits, l_star, point_reflectance, reflectance
from testkit.trials.ramps import rendered_dots

AS_IT_IS = {"page": "none", "fit": "pixels"}


@pytest.mark.parametrize("kind", ["diffused", "clustered", "line"])
@pytest.mark.parametrize(
    ("diameter_um", "scatter_mm", "dpi"),
    [
        (0, 0.24, (600, 600)),
        (62, 0.24, (600, 600)),
        (48, 0.45, (1440, 720)),
        (130, 0.1, (300, 300)),
    ],
)
def test_lightness_is_within_a_half_of_brute_force(profiles, kind, diameter_um, scatter_mm, dpi):
    job = profiles(diameter_um, scatter_mm, dpi)
    for coverage in (0.15, 0.5, 0.8):
        dots = bitmap(kind, coverage, side=16)
        expected = l_star(reflectance(dots, [diameter_um], scatter_mm, dpi))
        assert rip.predict(dots, dots=True, **job).lab[0] == pytest.approx(expected, abs=0.5)


def test_a_page_too_large_to_convolve_whole_is_still_within_a_half(profiles):
    """Its tints are from other screens than the job's, so only the sampled tiles can tell."""
    tints = [bitmap(kind, c, 16) for kind, c in [("line", 0.3), ("clustered", 0.6)]]
    page = np.hstack([np.tile(tint, (100, 50)) for tint in tints])
    expected = l_star(np.mean([reflectance(tint, [62], 0.24) for tint in tints]))
    assert rip.predict(page, dots=True, **profiles(62)).lab[0] == pytest.approx(expected, abs=0.5)


def test_lettering_is_within_a_half_of_brute_force(profiles):
    image = Image.new("1", (200, 150))
    ImageDraw.Draw(image).text((2, 0), "Quick\nfox 12", 1, ImageFont.load_default(64))
    dots = np.array(image).astype(np.uint8)
    expected = l_star(reflectance(dots, [62], 0.24, fine=7))
    assert rip.predict(dots, dots=True, **profiles(62)).lab[0] == pytest.approx(expected, abs=0.5)


def test_each_model_follows_its_own_equation(profiles):
    dots, job = bitmap("diffused", 0.25), profiles(0)
    area, frequency = dots.mean(), 600 / 25.4
    w = 1 - np.exp(-0.24 * 0.24 * frequency)
    n = 2 - np.exp(-0.267 * 0.24 * frequency)
    tint = optics.probability_model(area, w, paper=0.85, transmittance=0.2, geometry="stochastic")
    expected = {
        "murray-davies": 0.85 * (1 - 0.96 * area),
        "yule-nielsen": 0.85 * (1 - area + area * 0.04 ** (1 / n)) ** n,
        "probability": float(tint.mean),
    }
    found = {name: rip.predict(dots, dots=True, model=name, **job).reflectance for name in expected}
    assert found == pytest.approx(expected, abs=5e-4)


def test_a_profiles_own_n_and_another_geometry_are_used(profiles):
    dots = bitmap("line", 0.5)
    found = rip.predict(dots, dots=True, model="yule-nielsen", **profiles(0, yule_nielsen_n=2.0))
    assert found.reflectance == pytest.approx(0.85 * 0.6**2, abs=5e-4)
    found = rip.predict(dots, dots=True, model="probability", geometry="fm-space", **profiles(0))
    w = 1 - np.exp(-0.13 * 0.24 * 600 / 25.4)
    tint = optics.probability_model(0.5, w, paper=0.85, transmittance=0.2, geometry="fm-space")
    assert found.reflectance == pytest.approx(float(tint.mean), abs=5e-4)


@pytest.mark.parametrize("model", ["convolution", "probability", "yule-nielsen", "murray-davies"])
def test_every_model_sees_a_transparency_in_one_pass(profiles, model):
    found = rip.predict(
        bitmap("line", 0.5), dots=True, model=model, **profiles(0, transparent=True)
    )
    assert found.reflectance == pytest.approx(0.85 * 0.6, abs=5e-4)


def test_an_image_is_predicted_as_the_dots_that_it_renders_to():
    picture = np.tile(np.linspace(0, 255, 200).astype(np.uint8), (150, 1))
    dots = rendered_dots(picture)
    whole, finished = rip.predict(picture, **AS_IT_IS), rip.predict(dots, dots=True)
    assert whole.coverage == finished.coverage == {"K": pytest.approx(100 * dots.mean(), abs=1e-3)}
    assert whole.lab == pytest.approx(finished.lab, abs=0.01)


def test_means_are_over_the_picture_and_not_its_margins():
    found = rip.predict(np.zeros((10, 30), np.uint8), page="20x20mm", margins="3mm")
    assert (found.coverage, found.reflectance) == ({"K": 100}, pytest.approx(0.85 * 0.04, abs=1e-4))


@pytest.mark.parametrize("kind", ["PPM", "PNG", "TIFF", "BMP"])
@pytest.mark.parametrize("mode", ["1", "L", "RGB"])
def test_a_finished_bitmap_reads_alike_from_any_file(kind, mode):
    dots, file = bitmap("clustered", 0.3), io.BytesIO()
    Image.fromarray(dots == 0).convert(mode).save(file, kind)
    file.seek(0)
    assert rip.predict(file, dots=True) == rip.predict(dots, dots=True)


def test_a_colour_pam_gives_each_inks_coverage_and_the_pictures_colour(tmp_path):
    picture, job = np.full((128, 128, 3), (200, 90, 60), np.uint8), {"device": "inkjet-cmyk"}
    rip.render(picture, tmp_path / "red.pam", **AS_IT_IS, **job)
    found = rip.predict(tmp_path / "red.pam", dots=True, proof=tmp_path / "red.png", **job)
    fired = 100 * rendered_dots(picture, **job).mean(axis=(0, 1))
    assert found.coverage == pytest.approx(dict(zip("CMYK", fired, strict=True)), abs=1e-3)
    assert min(found.lab[1:]) > 20
    assert proof_lab(tmp_path / "red.png") == pytest.approx(found.lab, abs=2)


def test_a_tall_pam_of_drop_sizes_reads_like_its_array_and_is_refused_if_cut(profiles, tmp_path):
    job, path = profiles([30, 45, 62]), tmp_path / "drops.pam"
    drops = (np.random.default_rng(0).random((600, 20)) * np.linspace(0, 4, 600)[:, None]).astype(
        "u1"
    )
    header = b"P7\nWIDTH 20\nHEIGHT 600\nDEPTH 1\nMAXVAL 3\nENDHDR\n"
    path.write_bytes(header + drops.tobytes())
    found = rip.predict(path, dots=True, **job)
    assert found == rip.predict(drops, dots=True, **job)
    assert found.coverage["K"] == pytest.approx(100 * drops.mean() / 3, abs=1e-3)
    with pytest.raises(rip.RipError, match="drops of size"):
        rip.predict(path, dots=True)
    path.write_bytes(header + drops.tobytes()[:-1])
    with pytest.raises(rip.RipError, match="end early"):
        rip.predict(path, dots=True, **job)


def proof_lab(path):
    """The mean colour, by Little CMS from the file's own profile."""
    with Image.open(path) as image:
        own = ImageCms.ImageCmsProfile(io.BytesIO(image.info["icc_profile"]))
        lab = ImageCms.profileToProfile(image, own, ImageCms.createProfile("LAB"), outputMode="LAB")
    lightness, a, b = (np.mean(band) for band in lab.split())
    return lightness / 2.55, a - 128, b - 128


@pytest.mark.parametrize("model", ["convolution", "murray-davies"])
def test_the_proof_has_the_predicted_lightness(tmp_path, model):
    grey, proof = np.full((200, 200), 128, np.uint8), tmp_path / "proof.png"
    found = rip.predict(grey, model=model, proof=proof, **AS_IT_IS)
    assert proof_lab(proof) == pytest.approx(found.lab, abs=0.7)


def test_the_preview_of_a_render_is_the_proof(tmp_path):
    picture = np.tile(np.linspace(0, 255, 60).astype(np.uint8), (40, 1))
    rip.render(picture, tmp_path / "page.pbm", page="30x20mm", preview=tmp_path / "preview.png")
    rip.predict(picture, page="30x20mm", proof=tmp_path / "proof.png")
    preview, proof = (
        np.array(Image.open(tmp_path / f"{n}.png"), int) for n in ("preview", "proof")
    )
    assert np.abs(preview - proof).max() <= 2
    assert np.ptp(proof) > 150


def test_a_magnified_crop_shows_a_dot_and_its_halo(profiles, tmp_path):
    dots = np.zeros((48, 48), np.uint8)
    dots[22:26, 22:26] = 1
    rip.predict(dots, dots=True, proof=tmp_path / "crop.png", crop="1.016", **profiles(62))
    shown = np.array(Image.open(tmp_path / "crop.png").convert("L").resize((24, 24), Image.BOX))
    slow = point_reflectance(np.where(hits(dots, [62], (600, 600), 9), 0.2, 1), 0.24, (600, 600), 9)
    codes = 255 * (1.055 * slow ** (1 / 2.4) - 0.055)
    expected = codes.reshape(48, 9, 48, 9).mean(axis=(1, 3))[12:36, 12:36]
    assert np.abs(shown - expected).mean() < 1
    assert shown[12, 12] < 80 < shown[12, 15] < shown[0, 0] - 4


@pytest.mark.parametrize(
    ("source", "options", "reason"),
    [
        (np.full((8, 8), 128, np.uint8), {"dots": True}, "no finished bitmap"),
        (np.ones((8, 8), np.uint8), {"dots": True, "device": "inkjet-cmyk"}, "holds 1 ink"),
        (None, {"dots": True}, "no bitmap"),
        (None, {"model": "murray"}, "murray-davies"),
        (None, {"geometry": "am-dot"}, "has none"),
        (None, {"crop": "1,2,3,4"}, "too many"),
        (None, {"crop": "500"}, "cannot be magnified"),
        (np.ones((8, 8), np.uint8), {"dots": True, "crop": "9,9"}, "outside the picture"),
    ],
)
def test_what_cannot_be_predicted_is_refused(source, options, reason):
    with pytest.raises(rip.RipError, match=reason):
        rip.predict(source, **options)
