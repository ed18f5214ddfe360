"""`smooth` and `search`: the screens that know the dot."""

import io
import zlib

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.ndimage import gaussian_filter, gaussian_filter1d

import rip
from bench.printed import printed_tints, score, screened_tints
from bench.quality import CODES, PILLOW, contenders
from rip.api.jobs import resolve_job
from rip.prediction.grain_tints import tint_noise
from rip.profile.calibration import Calibration
from rip.profile.fields import Screen
from rip.profile.footprint import Dot
from rip.profile.store import shipped_folder
from rip.screen import smooth
from rip.screen.darkness import LONE_DOT, cell_darkness, overlaps
from rip.screen.screener import open_screener
from rip.screen.setup import Screening
from rip.screen.tints import tint_dots
from testkit.presses.simulated_printer import Printer, lightness
from testkit.support import backends, random_coverage
from tests.screen.test_diffusion import flat, ink, screened

BOTH = ["smooth", "search"]
SHIPPED = sorted((shipped_folder() / "devices").glob("*.toml"))
# The simulated press's soft dots darken about as much as hard ones of these sizes.
PRESSES = {74: Printer(62), 96: Printer(82)}


def halftone(coverage, screen, size=74, **options):
    return rip.halftone(coverage, screen=screen, dot_diameter_um=size, **options)


def test_overlaps_are_those_of_two_discs():
    """The lens between discs one cell apart, and between those a diagonal apart."""
    radius = 80 / 2 / (25400 / 600)
    half_angles = np.arccos(np.array([1, 2**0.5]) / 2 / radius)
    lenses = (2 * half_angles - np.sin(2 * half_angles)) / np.pi
    lost = overlaps(cell_darkness(Dot(diameter_um=(80,)), (600, 600))) / LONE_DOT
    assert lost[0, [8, 2, 1, 4]] == pytest.approx(lenses.repeat(2), abs=0.005)


def test_an_ink_that_absorbs_nothing_is_screened_by_its_area():
    clear, black = (Dot(diameter_um=(70,), transmittance=t) for t in (1, 0.2))
    assert np.abs(cell_darkness(clear, (600, 600)) - cell_darkness(black, (600, 600))).max() <= 1


@pytest.mark.parametrize(("dpi", "size"), [((600, 600), 71), ((600, 600), 0), ((1440, 720), 38)])
def test_smooth_takes_the_tuning_of_its_dot_and_grid(dpi, size):
    dot = Dot(diameter_um=(size,), softness=0.1, overlap_darkening=0.15)
    record = smooth.nearest_record(dot, dpi)
    assert tuple(record["dpi"]) == dpi
    assert np.array_equal(record["overlap"], smooth.overlap_bytes(dot, dpi))


@pytest.mark.parametrize("screen", BOTH)
@pytest.mark.parametrize("size", [0, 62, 81])
def test_the_share_of_fired_dots_is_near_the_coverage(screen, size):
    coverages = np.array([0.002, 0.01, 0.05, 0.15, 0.3, 0.45, 0.6, 0.8, 0.97])
    band = np.repeat(coverages, 128)[:, None].repeat(192, axis=1)
    shares = halftone(band, screen, size).reshape(-1, 128, 192)[:, 24:, 16:-16].mean(axis=(1, 2))
    assert shares == pytest.approx(coverages, rel=0.1, abs=0.0005)


@pytest.mark.slow
@pytest.mark.parametrize(("size", "most_grain", "most_db"), [(74, 0.65, 0), (96, 0.75, 0.5)])
def test_after_one_sheet_tints_print_smoother_than_pillows(size, most_grain, most_db, tmp_path):
    """The goal for direction is 0 dB, which `smooth` misses by 0.1 with the larger dots."""
    press = PRESSES[size]
    screens = contenders(press, tmp_path)
    peer, diffused, searched = (
        printed_tints(screened_tints(screens[name], CODES), CODES, press)
        for name in (PILLOW, "smooth", "search")
    )
    assert np.all(np.less_equal(score(diffused, peer), (most_grain, 0.85, most_db)))
    assert np.all(np.less_equal(score(searched, peer), (0.6, 0.85, -6)))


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
    # The search also uses the rows beside the line, as far as the eye cannot tell.
    assert np.delete(shares, 16).max() < (0.6 if screen == "smooth" else 0.8) * shares[16]


@pytest.mark.slow
def test_search_shows_neither_its_strips_nor_its_tiles():
    """Where they meet, the noise is at most a sixth stronger: a third in its square."""
    dots = halftone(np.full((1024, 1280), 0.2), "search")
    seen = gaussian_filter(PRESSES[74].reflectance(dots), 2)[32:-32]
    noise = (seen - seen[:, 16:-16].mean()) ** 2
    by_row = noise[:, 16:-16].reshape(-1, 32, 1248).mean(axis=(0, 2))
    by_column = gaussian_filter1d(noise.mean(axis=0), 2)[16:-16]
    assert by_row.max() < 1.35 * by_row.mean()
    assert by_column.max() < 1.35 * by_column.mean()


@pytest.mark.parametrize(
    ("sizes", "shape"), [([1], (45, 700)), ([1, 1, 1], (40, 90)), ([3, 2], (9, 340)), ([1], (1, 1))]
)
def test_search_gives_the_same_dots_on_every_back_end_and_thread_count(sizes, shape):
    coverage = random_coverage(np.random.default_rng(0), (len(sizes), *shape), np.uint16)
    inks = [replace(ink(str(i)), dot_diameter_um=(62, 70, 80)[:n]) for i, n in enumerate(sizes)]
    expected = screened(coverage, inks, screen="search", threads=3, band_rows=32)
    assert not expected[coverage == 0].any()
    for backend in backends():
        assert np.array_equal(screened(coverage, inks, screen="search", backend=backend), expected)


def test_inks_that_are_searched_together_have_less_noise_in_lightness():
    inks = tuple(replace(ink(name, 1, 0.45), dot_diameter_um=62) for name in "CM")
    press = Printer(55, density=0.35, fullest=0.45, glare=0)

    def noise(in_register):
        setup = Screening(
            screen=Screen(name="search"), dpi=(600, 600), inks=inks, in_register=in_register
        )
        dots = open_screener(setup, 192)(flat(0.08, 0.08, side=192))
        assert dots.mean(axis=(1, 2)) == pytest.approx([0.08, 0.08], abs=0.005)
        both = press.reflectance(dots[0]) * press.reflectance(dots[1])
        return gaussian_filter(both, 2)[16:-16, 16:-16].std()

    assert noise(True) < 0.9 * noise(False)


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
    ["inkjet-mono", "inkjet-photo", "escp2-mono", "pcl-cmyk", "label-zpl", "label-brother-ql"],
)
def test_smooth_is_no_grainier_than_diffusion_at_the_same_lightness(device):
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


def calibrated(*screens, device="inkjet-mono"):
    curve = ((0, 94, 0, 0), (100, 20, 0, 0))
    common = {"device": device, "resolution_dpi": (600, 600), "ink": "K", "curve": curve}
    records = tuple(Calibration(screen=Screen(name=name), **common) for name in screens)
    return replace(rip.load_paper("plain"), calibrations=records)


def test_a_paper_that_was_calibrated_with_diffusion_alone_keeps_it():
    assert resolve_job(paper=calibrated("diffusion")).screen.name == "diffusion"
    assert resolve_job(paper=calibrated("diffusion"), screen="smooth").screen.name == "smooth"
    assert resolve_job(paper=calibrated("smooth", "diffusion")).screen.name == "smooth"
    assert resolve_job(paper=calibrated("diffusion", device="other")).screen.name == "smooth"


@pytest.mark.slow
def test_auto_keeps_diffusion_for_such_a_paper_too():
    assert resolve_job(paper=calibrated("diffusion"), screen="auto").screen.name == "diffusion"


@pytest.mark.parametrize("screen", BOTH)
def test_the_dots_follow_the_paper(screen):
    def dots(paper):
        page, greys = io.BytesIO(), np.full((64, 64), 180, np.uint8)
        bare = {"page": "none", "fit": "pixels", "tone": "none", "format": "pbm"}
        rip.render(greys, page, paper=paper, screen=screen, **bare)
        return page.getvalue()

    plain = rip.load_paper("plain")
    assert dots(plain) == dots(replace(plain, name="alike")) != dots(replace(plain, dot_spread=1))


RELEASED = {
    ("smooth", (600, 600), (72,), 1): 1277449293,
    ("smooth", (600, 600), (90,), 2): 2116040764,
    ("smooth", (1440, 720), (38, 45, 55), 2): 2065926116,
    ("smooth", (203, 203), (180,), 1): 2711198740,
    ("search", (600, 600), (72,), 1): 188951331,
    ("search", (600, 600), (90,), 2): 1863035001,
    ("search", (1440, 720), (38, 45, 55), 2): 3890813633,
    ("search", (203, 203), (180,), 1): 2626055912,
}


@pytest.mark.parametrize("case", RELEASED)
def test_a_released_screen_keeps_its_dots(case):
    """Users' calibrations are of these dots. Other dots need another screen name."""
    assert pinned(*case) == RELEASED[case]


def pinned(screen, dpi, diameters_um, inks):
    dot = Dot(diameter_um=diameters_um, aspect=1.05, softness=0.1, overlap_darkening=0.2)
    setup = Screening(
        screen=Screen(name=screen, dots=(dot,) * inks),
        dpi=dpi,
        inks=tuple(ink(str(i), len(diameters_um), 0.2 + 0.2 * i) for i in range(inks)),
    )
    ramp = (np.arange(80 * 400) * 2).astype(np.uint16).reshape(80, 400)
    return zlib.crc32(open_screener(setup, 400)(np.array([ramp, ramp[::-1] // 3][:inks])))


def test_the_released_tunings_are_unchanged():
    assert zlib.crc32(np.load(smooth.TUNINGS_FILE).tobytes()) == 3462655647
