import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from scipy.ndimage import gaussian_filter, label

import rip
from rip.api.jobs import resolve_job
from rip.profile.fields import Screen
from rip.profile.ink import Ink
from rip.screen.angles import ink_angles
from rip.screen.screener import open_screener
from rip.screen.setup import Screening
from rip.screen.supercell import supercells
from rip.screen.tints import tint_dots
from testkit.measures.tints import apart, share_in_clusters_under, strongest_wave
from testkit.support import ORDERED, refusal


def ink(name, diameters=0, **values):
    return Ink(name=name, dot_diameter_um=diameters, transmittance=0.2, **values)


def tint(coverage, side=512, screen="clustered", **options):
    return rip.halftone(np.full((side, side), coverage), screen=screen, **options)


@settings(max_examples=25)
@given(
    dpi=st.sampled_from([(203, 203), (300, 300), (600, 600), (1200, 600), (720, 1440)]),
    cell=st.floats(2.5, 30),
    angle=st.floats(-360, 360),
    shape=st.sampled_from(["round", "elliptical", "square"]),
)
def test_clustered_has_the_asked_ruling_and_angle_and_no_lone_dots(dpi, cell, angle, shape):
    lpi = min(dpi) / cell
    dots = tint(0.2, dpi=dpi, lpi=lpi, angle=angle, dot_shape=shape)
    found_lpi, found_angle = strongest_wave(dots, dpi)
    assert found_lpi == pytest.approx(lpi, rel=0.01)
    assert apart(found_angle, angle, 90) < 0.25
    assert share_in_clusters_under(dots, 2) < 0.005


@given(
    dpi=st.sampled_from([(72, 72), (600, 600), (1440, 720), (10_000, 10_000)]),
    cell=st.floats(2, 500),
    angle=st.floats(-360, 360),
)
def test_a_supercell_stays_small_and_its_tile_repeats_as_the_screen_does(dpi, cell, angle):
    (supercell,) = supercells(min(dpi) / cell, [angle], dpi)
    tile = supercell.tile
    assert 2**13 <= tile.width * tile.height <= 2**21
    for repeat in ([tile.width, 0], [-tile.shift, tile.height]):
        cycles = supercell.frequencies @ repeat
        assert cycles == pytest.approx(np.rint(cycles), abs=1e-6)


@pytest.mark.parametrize(("lpi", "angle"), [(60, 0), (85, 22.5), (133, 90), (47, 141)])
def test_lines_run_at_the_asked_angle_and_ruling(lpi, angle):
    found_lpi, across = strongest_wave(tint(0.4, screen="line", lpi=lpi, angle=angle))
    assert found_lpi == pytest.approx(lpi, rel=0.01)
    assert apart(across, angle + 90, 180) < 0.25


def test_the_dot_shapes_join_their_neighbours_at_their_own_tones():
    def is_joined(shape, coverage):
        dots = tint(coverage, 240, lpi=20, angle=0, dot_shape=shape)
        return np.bincount(label(dots)[0].ravel())[1:].max() > 2 * 30**2

    for shape, tone in {"elliptical": 0.37, "round": 0.5, "square": 0.9}.items():
        assert not is_joined(shape, tone - 0.08)
        assert is_joined(shape, tone + 0.08)


@pytest.mark.parametrize("screen", ORDERED)
def test_mean_tone_is_exact_between_8_bit_levels(screen):
    options = {} if screen == "green" else {"lpi": 75, "angle": 0}  # Whole tiles fill the tint.
    for coverage in (0, 40, 1000, 13_107, 32_800, 50_001, 65_500, 65_535):
        dots = tint(np.uint16(coverage), 256, screen, **options)
        assert dots.mean() * 65_535 == pytest.approx(coverage, abs=9 * (0 < coverage < 65_535))


@pytest.mark.parametrize("screen", ORDERED)
def test_each_8_bit_level_adds_dots_to_those_of_the_last(screen):
    tints = np.array([tint(np.uint8(level), 256, screen) for level in range(256)], np.int8)
    assert np.diff(tints, axis=0).min() == 0
    assert np.diff(tints.sum(axis=(1, 2))).min() > 0
    assert tints.mean(axis=(1, 2)) * 255 == pytest.approx(np.arange(256), abs=0.5)


@given(
    screen=st.sampled_from(ORDERED),
    rows=st.integers(1, 70),
    width=st.integers(1, 300),
    band=st.integers(1, 70),
)
def test_dots_do_not_depend_on_bands_or_depth(screen, rows, width, band):
    inks = (ink("C", (20, 30, 40)), ink("K"))
    setup = Screening(screen=Screen(name=screen), dpi=(600, 600), inks=inks)
    coverage = np.random.default_rng(rows).integers(0, 256, (2, rows, width), dtype=np.uint8)
    whole = open_screener(setup, width)(coverage * np.uint16(257))
    screener = open_screener(setup, width)
    bands = [screener(coverage[:, top : top + band]) for top in range(0, rows, band)]
    assert np.array_equal(np.concatenate(bands, axis=1), whole)


@pytest.mark.parametrize("screen", ORDERED)
def test_dots_do_not_depend_on_threads(screen):
    coverage = np.random.default_rng(0).integers(0, 65_536, (1501, 1300), dtype=np.uint16)
    one, three = (rip.halftone(coverage, screen=screen, threads=n) for n in (1, 3))
    assert np.array_equal(one, three)


@pytest.mark.parametrize("screen", ORDERED)
def test_a_tint_mixes_only_neighbouring_drop_sizes(screen):
    setup = Screening(screen=Screen(name=screen), dpi=(1440, 720), inks=(ink("K", (20, 30, 40)),))
    for coverage, sizes in {0: {0}, 9000: {0, 1}, 21_845: {1}, 50_000: {2, 3}, 65_535: {3}}.items():
        dots = open_screener(setup, 512)(np.full((1, 512, 512), coverage, np.uint16))
        assert set(np.unique(dots).tolist()) == sizes
        assert dots.mean() / 3 == pytest.approx(coverage / 65_535, abs=0.001)


@pytest.mark.parametrize("screen", ORDERED)
def test_highlights_keep_the_smallest_cluster_that_the_device_holds(screen):
    device = replace(rip.load_device("laser-mono"), min_cluster_dots=6)
    job = resolve_job(device=device, screen=screen, lpi=None if screen == "green" else 90)
    for dots in tint_dots(job, [[0.03], [0.1], [0.2], [0.35]], (384, 384))[:, 0]:
        assert share_in_clusters_under(dots, 6) < 0.015


@pytest.mark.parametrize("screen", ["clustered", "line"])
def test_no_tone_leaves_a_cluster_half_fired(screen):
    job = resolve_job(device="laser-mono", screen=screen)
    for dots in tint_dots(job, np.linspace(0.001, 0.12, 23)[:, None], (256, 256))[:, 0]:
        assert share_in_clusters_under(dots, 4) == 0


def test_a_large_smallest_cluster_still_leaves_a_tone_for_each_8_bit_level():
    side = supercells(25, [0], (600, 600), 200)[0].tile.width
    means = [tint(np.uint8(n), side, lpi=25, angle=0, cluster=200).mean() for n in range(12)]
    assert 255 * np.array(means) == pytest.approx(np.arange(12), abs=0.1)


def test_like_cells_fill_in_a_regular_order():
    dots = tint(1 / 16, 128, lpi=106, angle=45, cluster=4)  # Half the cells: a square grid.
    assert dots.any()
    assert np.array_equal(dots, np.tile(dots[:8, :8], (16, 16)))


@pytest.mark.parametrize("cluster", [2, 4, 12.5])
def test_green_has_the_set_cluster_size_and_no_lone_dots(cluster):
    light = tint(0.08, screen="green", cluster=cluster)
    assert light.sum() / label(light)[1] == pytest.approx(cluster, rel=0.05)
    assert share_in_clusters_under(tint(0.2, screen="green", cluster=cluster), 2) < 0.001


@pytest.mark.parametrize("coverage", [0.05, 0.2, 0.5, 0.8])
def test_green_has_no_ruling_and_less_coarse_noise_than_white_noise(coverage):
    dots = tint(coverage, 256, "green").astype(float)
    power = np.abs(np.fft.fft2(dots - dots.mean())) ** 2
    assert power.max() < 0.005 * power.sum()
    white = np.random.default_rng(0).permuted(dots.ravel()).reshape(dots.shape)
    coarse, chance = (gaussian_filter(image, 6, mode="wrap").std() for image in (dots, white))
    assert coarse < 0.6 * chance


def test_green_gives_each_seed_and_ink_unrelated_dots():
    first, second = (tint(0.3, 256, "green", seed=seed) for seed in (0, 1))
    inks = tint_dots(resolve_job(device="laser-cmyk", screen="green"), [[0.3] * 4], (256, 256))[0]
    likeness = np.corrcoef([dots.ravel() for dots in (second, *inks[1:], first)])
    assert abs(likeness - np.eye(5)).max() < 0.05


def test_process_inks_take_the_usual_angles():
    tints = tint_dots(resolve_job(device="laser-cmyk"), [[0.3] * 4], (512, 512))[0]
    for dots, angle in zip(tints, (15, 75, 0, 45), strict=True):
        assert apart(strongest_wave(dots)[1], angle, 90) < 0.25


@pytest.mark.parametrize("lpi", [60, 85, 106, 133, 150])
def test_cyan_magenta_and_black_make_no_slow_beat(lpi):
    cyan, magenta, _, black = (c.frequencies for c in supercells(lpi, [15, 75, 0, 45], (600, 600)))
    assert cyan[0] - magenta[0] - black[1] == pytest.approx(0, abs=1e-12)


def test_other_inks_take_free_angles_and_the_set_turns_with_black():
    screen = Screen(name="clustered")
    assert ink_angles(screen, [ink("C")]) == [45]
    assert ink_angles(screen, [ink("Pink"), ink("black"), ink("Blue", angle=15)]) == [75, 45, 15]
    photo = [ink("C"), ink("K"), ink("c2", light_of="C")]
    assert ink_angles(replace(screen, angle=50), photo) == [20, 50, 20]


def test_a_light_ink_prints_between_the_dots_of_its_full_strength_ink():
    inks = (ink("C"), ink("c2", light_of="C"))
    setup = Screening(screen=Screen(name="clustered"), dpi=(600, 600), inks=inks)
    strong, light = open_screener(setup, 256)(np.full((2, 256, 256), 80, np.uint8))
    assert not (strong & light).any()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--screen", "clustered", "--lpi", 301), "300 or less"),
        (("--screen", "auto", "--lpi", 400), "300 or less"),
        (("--screen", "line", "--lpi", 1, "--dpi", 2400), "2.4 or more"),
        (("--screen", "green", "--cluster", 1), "2 or more"),
    ],
)
def test_what_the_grid_cannot_carry_is_refused(options, words):
    assert words in refusal("predict", *options)


def test_a_device_ruling_gives_way_to_a_low_resolution():
    assert resolve_job(device="laser-mono", dpi=150).screen.lpi <= 75
