"""`smooth` and `search`: the screens that know the dot."""

import io
from functools import partial

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.ndimage import gaussian_filter, gaussian_filter1d

import rip
from rip.api.jobs import resolve_job
from rip.prediction.grain_tints import tint_noise
from rip.profile.fields import Screen
from rip.profile.footprint import EDITION, Dot
from rip.profile.store import shipped_folder
from rip.screen.darkness import cell_darkness
from rip.screen.screener import screened_page
from rip.screen.setup import Screening
from rip.screen.tints import tint_dots
from rip.source.sample import sample_picture
from testkit.measures.printed_pictures import peer_errors, picture_errors
from testkit.measures.printed_tints import floyd_steinberg, printed_tints, score, screened_tints
from testkit.presses.other_presses import DomePrinter
from testkit.presses.simulated_printer import Printer, lightness
from testkit.trials.one_sheet import calibrated_paper, rendered
from tests.screen.test_diffusion import flat, ink, screened

BOTH = ["smooth", "search"]
SHIPPED = sorted((shipped_folder() / "devices").glob("*.toml"))
# The simulated press's soft dots darken about as much as hard ones of these sizes.
PRESSES = {74: Printer(62), 96: Printer(82)}


def halftone(coverage, screen, size=74, **options):
    return rip.halftone(coverage, screen=screen, dot_diameter_um=size, **options)


def test_an_ink_that_absorbs_nothing_is_screened_by_its_area():
    clear, black = (Dot(diameter_um=(70,), transmittance=t) for t in (1, 0.2))
    assert np.abs(cell_darkness(clear, (600, 600)) - cell_darkness(black, (600, 600))).max() <= 1


@pytest.mark.parametrize("screen", BOTH)
@pytest.mark.parametrize("size", [0, 62, 81, 96])
def test_the_share_of_fired_dots_is_within_a_point_of_the_coverage(screen, size):
    coverages = np.array([0.002, 0.01, 0.05, 0.15, 0.3, 0.38, 0.45, 0.5, 0.6, 0.8, 0.97])
    band = np.repeat(coverages, 160)[None].repeat(160, axis=0)
    shares = halftone(band, screen, size).reshape(160, -1, 160)[24:, :, 16:-16].mean(axis=(0, 2))
    assert shares == pytest.approx(coverages, abs=0.01)
    assert shares == pytest.approx(coverages, rel=0.1, abs=0.0005)


@pytest.mark.slow
@pytest.mark.parametrize(("size", "most_grain"), [(74, 0.53), (96, 0.62)])
def test_after_one_sheet_tints_print_smoother_than_pillows(size, most_grain, tmp_path):
    press, codes = PRESSES[size], np.rint(np.linspace(3, 252, 40))
    paper = calibrated_paper(press, tmp_path)
    screens = [floyd_steinberg, *(partial(rendered, paper=paper, screen=name) for name in BOTH)]
    peer, *own = (printed_tints(screened_tints(each, codes), codes, press) for each in screens)
    for tints in own:
        assert np.all(np.less_equal(score(tints, peer), (most_grain, 0.5, -6)))


@pytest.mark.slow
@pytest.mark.parametrize(("size", "most"), [(74, (0.42, 0.55, 0.45)), (96, (0.58, 0.7, 0.55))])
def test_after_one_sheet_pictures_print_smoother_than_pillows(size, most, tmp_path):
    press, photo = PRESSES[size], np.asarray(sample_picture().convert("L").resize((768, 512))) / 255
    paper, peer = calibrated_paper(press, tmp_path), peer_errors(press, photo, 1024)

    def screen(picture):
        return rendered(np.rint(65535 * picture).astype(np.uint16), paper=paper)

    errors = picture_errors(screen, press, photo, 1024).over(peer)
    assert np.all(np.less_equal(errors, (*most, 0.015))), errors


def test_a_screen_that_is_told_how_dots_vary_passes_less_of_that_noise_on():
    press, codes = DomePrinter(62, variation=0.2, fullest=1.1), np.arange(30, 240, 30)

    def tints(variation):
        dot = Dot(diameter_um=(72,), softness=0.2, variation=variation, edition=EDITION)
        setup = Screening(screen=Screen(name="smooth", dots=(dot,)), dpi=(600, 600), inks=(ink(),))
        dots = screened_tints(lambda greys: screened_page(setup, ~greys[None])[0], codes)
        return printed_tints(dots, codes, press)

    assert score(tints(0.2), tints(0)).grain < 0.92


@pytest.mark.parametrize("screen", BOTH)
@pytest.mark.parametrize("size", PRESSES)
@pytest.mark.parametrize("down", [False, True])
def test_a_printed_ramp_has_no_seam(screen, size, down):
    """No line of the ramp is one L* from the lines around it."""
    ramp = np.tile(np.linspace(0, 0.85, 1200) ** 1.5, (256, 1))
    dots = halftone(ramp.T, screen, size).T if down else halftone(ramp, screen, size)
    lines = lightness(PRESSES[size].reflectance(dots)[24:-16].mean(axis=0))
    assert np.abs(gaussian_filter1d(lines, 3) - gaussian_filter1d(lines, 16))[40:-40].max() < 1


@pytest.mark.parametrize("screen", BOTH)
@pytest.mark.parametrize("before", [0, 1, 128, 254, 255])
def test_a_highlight_starts_at_once(screen, before):
    coverage = np.full((96, 4000), 3, np.uint8)
    coverage[:64] = before
    assert halftone(coverage, screen)[66:82].mean() == pytest.approx(3 / 255, rel=0.3)


def test_ink_that_spills_from_lettering_leaves_no_shadow_on_the_tint_below():
    coverage = np.full((1200, 600), 5, np.uint8)
    coverage[:1100] = np.where(np.arange(600) % 4, 1, 254)
    assert halftone(coverage, "smooth")[1124:1156].mean() == pytest.approx(5 / 255, rel=0.2)


@pytest.mark.parametrize("screen", BOTH)
@pytest.mark.parametrize("down", [False, True])
def test_a_fine_line_on_a_tint_stays_sharp_and_in_its_place(screen, down):
    coverage = np.full((640, 640), 0.1)
    coverage[16::32] = 0.7
    dots = halftone(coverage.T, screen).T if down else halftone(coverage, screen)
    shares = dots.reshape(20, 32, -1).mean(axis=(0, 2))
    assert shares[16] > 0.3
    # The polish also uses the rows beside the line, as far as the eye cannot tell.
    assert np.delete(shares, 16).max() < 0.8 * shares[16]


def test_no_row_or_column_of_the_passes_shows():
    """The noise and the tone are alike at each place in a strip, and in each phase of a row."""
    printed = PRESSES[74].reflectance(halftone(np.full((1088, 1088), 0.2), "smooth"))
    seen = gaussian_filter(lightness(printed), 2)[32:-32, 32:-32]
    seen = (seen - seen.mean()).reshape(32, 32, 32, 32)
    for others in ((0, 2, 3), (0, 1, 2)):
        assert seen.std(axis=others).max() < 1.1 * seen.std()
        assert np.abs(seen.mean(axis=others)).max() < 0.05


@pytest.mark.parametrize("screen", BOTH)
@pytest.mark.parametrize("amount", [0.08, 0.25])
def test_inks_that_are_polished_together_have_less_noise_in_lightness(screen, amount):
    inks = tuple(replace(ink(name, 1, 0.45), dot_diameter_um=62) for name in "CM")
    dot = Dot(diameter_um=(62,), transmittance=0.45, edition=EDITION)
    press = Printer(55, density=0.35, fullest=0.45, glare=0)

    def noise(in_register):
        tuned = Screen(name=screen, dots=(dot, dot))
        setup = Screening(screen=tuned, dpi=(600, 600), inks=inks, in_register=in_register)
        dots = screened_page(setup, flat(amount, amount, side=192))
        assert dots[:, 16:-16, 16:-16].mean(axis=(1, 2)) == pytest.approx([amount] * 2, abs=0.008)
        both = press.reflectance(dots[0]) * press.reflectance(dots[1])
        return gaussian_filter(both, 2)[16:-16, 16:-16].std()

    assert noise(True) < 0.9 * noise(False)


@pytest.mark.parametrize("dot", [{"transmittance": 0.9}, {"diameter_um": (30,)}])
def test_pale_inks_and_tiny_dots_are_only_diffused(dot):
    tuned = Screen(name="smooth", dots=(Dot(**{"diameter_um": (62,), "edition": EDITION} | dot),))
    setup, tint = Screening(screen=tuned, dpi=(600, 600), inks=(ink(),)), flat(0.3, side=64)
    assert np.array_equal(screened_page(setup, tint), screened(tint, [ink()]))


@pytest.mark.parametrize("screen", ["diffusion", "smooth"])
def test_a_stencils_inks_are_screened_each_by_itself(screen):
    job = resolve_job(device="inkjet-cmyk", screen=screen)
    job = replace(job, device=replace(job.device, technology="stencil"))
    first, second = tint_dots(job, [[0.15, 0.15, 0, 0]], (256, 256))[0, :2]
    assert (first & second).mean() == pytest.approx(first.mean() * second.mean(), rel=0.25)


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_shipped_ink_jets_and_thermal_printers_default_to_smooth(path):
    device = rip.load_device(path)
    if device.name == "multi-grey":  # Its file says why.
        assert device.screen == "diffusion"
    elif device.technology in ("inkjet", "thermal") and not device.halftones:
        assert resolve_job(device=device).screen.name == "smooth"
    else:
        assert resolve_job(device=device).screen.name != "smooth"


@pytest.mark.slow
@pytest.mark.parametrize(
    "device",
    ["inkjet-mono", "escp2-mono", "pcl-cmyk", "label-zpl", "label-brother-ql"],
)
def test_smooth_is_less_grainy_than_diffusion_at_the_same_lightness(device):
    def grain(screen):
        job = resolve_job(device=device, screen=screen)
        black = job.device.ink_names.index("K")
        steps = tuple((np.linspace(0.08, 1, 20) ** 2).tolist())
        tints = tint_noise(job, black, steps, 8.0)
        stars = lightness(tints.xyz[:, 1])
        return np.interp(
            np.arange(25, 88), stars[::-1], (tints.contrast[:, 1] * (stars + 16))[::-1]
        )

    assert grain("smooth").mean() < grain("diffusion").mean()


def test_a_device_file_that_names_no_screen_keeps_diffusion(tmp_path):
    text = (shipped_folder() / "devices/inkjet-mono.toml").read_text()
    (tmp_path / "old.toml").write_text(text.replace('screen = "smooth"', ""))
    assert resolve_job(device=tmp_path / "old.toml").screen.name == "diffusion"


@pytest.mark.parametrize("screen", BOTH)
def test_the_dots_follow_the_paper(screen):
    def dots(paper):
        page, greys = io.BytesIO(), np.full((64, 64), 180, np.uint8)
        bare = {"page": "none", "fit": "pixels", "tone": "none", "format": "pbm"}
        rip.render(greys, page, paper=paper, screen=screen, **bare)
        return page.getvalue()

    plain = rip.load_paper("plain")
    assert dots(plain) == dots(replace(plain, name="alike")) != dots(replace(plain, dot_spread=1))
