import os
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter

import rip
from rip.profile.fields import Screen
from rip.profile.ink import Ink
from rip.screen.diffusion import DOT, blue_noise, open_diffusion
from rip.screen.screener import screened_bands
from rip.screen.setup import Screening
from testkit.support import backends, random_coverage


def ink(name="K", sizes=1, transmittance=0.2):
    return Ink(name=name, dot_diameter_um=(30, 40, 50)[:sizes], transmittance=transmittance)


def screened(coverage, inks, *, backend=None, screen="diffusion", band_rows=10**6, **setup):
    screening = Screening(screen=Screen(name=screen), dpi=(600, 600), inks=tuple(inks), **setup)
    bands = np.split(coverage, range(band_rows, coverage.shape[1], band_rows), axis=1)
    with mock.patch.dict(os.environ, {"RIP_BACKEND": backend} if backend else {}):
        return np.concatenate(list(screened_bands(screening, coverage.shape[2], bands)), axis=1)


def flat(*amounts, side=512):
    levels = np.rint(np.array(amounts) * 65535).astype(np.uint16)
    return np.tile(levels[:, None, None], (1, side, side))


@settings(max_examples=150)
@given(
    rows=st.integers(1, 110),
    width=st.one_of(st.integers(1, 130), st.integers(500, 700)),
    sizes=st.lists(st.integers(1, 3), min_size=1, max_size=4),
    dtype=st.sampled_from([np.uint8, np.uint16]),
    screen=st.sampled_from(["diffusion", "random"]),
    band_rows=st.integers(1, 120),
    seed=st.integers(0, 2**32 - 1),
)
def test_every_back_end_and_band_height_gives_the_same_dots(
    rows, width, sizes, dtype, screen, band_rows, seed
):
    coverage = random_coverage(np.random.default_rng(seed), (len(sizes), rows, width), dtype)
    inks = [ink(str(i), count, 0.9 - 0.25 * i) for i, count in enumerate(sizes)]
    expected = screened(coverage, inks, backend="numba", screen=screen, seed=seed)
    for backend in backends():
        dots = screened(
            coverage, inks, backend=backend, screen=screen, seed=seed, band_rows=band_rows
        )
        assert np.array_equal(dots, expected), backend


@pytest.mark.parametrize("screen", ["diffusion", "random"])
def test_eight_inks_give_the_same_dots_on_slow_ramps_through_every_drop_size(screen):
    ramp = np.linspace(0, 65535, 5000).astype(np.uint16)
    coverage = np.array(
        [np.tile(np.roll(ramp, 600 * i) // (1 + i // 3), (70, 1)) for i in range(8)]
    )
    inks = [ink(str(i), 3 - i % 3, 0.6 - 0.05 * i) for i in range(8)]
    expected = screened(coverage, inks, backend="numba", screen=screen)
    assert expected.max() == 3
    for backend in backends()[:-1]:
        dots = screened(coverage, inks, backend=backend, screen=screen, threads=2)
        assert np.array_equal(dots, expected), backend


@settings(max_examples=8)
@given(
    shape=st.sampled_from([(1, 700, 1600), (3, 333, 1200), (1, 30000, 40), (1, 70, 20000)]),
    threads=st.integers(2, 5),
)
def test_threads_give_the_same_dots(shape, threads):
    coverage = random_coverage(np.random.default_rng(threads), shape, np.uint16)
    inks = [ink(str(i)) for i in range(shape[0])]
    expected = screened(coverage, inks, backend="numba")
    for backend in backends()[:-1]:
        assert np.array_equal(screened(coverage, inks, backend=backend, threads=threads), expected)


@pytest.mark.parametrize("block", [1, 2, 4, 8])
def test_errors_stay_far_within_16_bits_where_the_tone_keeps_jumping(block):
    levels = np.random.default_rng(block).choice([0, 1, 9, 85, 128, 250, 254, 255], (1, 200, 500))
    coverage = levels.repeat(block, 1).repeat(block, 2).astype(np.uint8)
    screening = Screening(screen=Screen(name="diffusion"), dpi=(600, 600), inks=(ink(),))
    diffuser = open_diffusion(screening, coverage.shape[2])
    for row in range(coverage.shape[1]):
        diffuser(coverage[:, row : row + 1])
        assert np.abs(diffuser.errors).max() < 2 * DOT


def test_a_lone_bare_or_solid_dot_among_greys_is_exact():
    """The 8-bit kernel leaves out its guard in blocks that have neither."""
    random = np.random.default_rng(0)
    coverage = random.integers(1, 255, (1, 256, 1500), np.uint8)
    coverage.flat[random.choice(coverage.size, 600)] = [0, 255] * 300
    expected = screened(coverage, [ink()], backend="numba")
    for backend in backends():
        assert np.array_equal(screened(coverage, [ink()], backend=backend), expected), backend


def test_the_mask_holds_each_rank_equally_often():
    counts = np.bincount(blue_noise()[0].ravel())
    assert counts.tolist() == [32] * 8192


def test_random_with_no_noise_is_floyd_steinberg():
    """Beside the textbook loop in floats, which follows our dots where rounding could tip one."""
    coverage = np.random.default_rng(3).uniform(0.05, 0.95, (80, 80))
    dots = rip.halftone(coverage, screen="random", noise=0)
    wanted = np.pad(coverage, ((0, 1), (1, 1)))
    weights = np.array([[0, 0, 7], [3, 5, 1]]) / 16
    for y, x in np.ndindex(coverage.shape):
        value = wanted[y, x + 1]
        assert dots[y, x] == (value > 0.5) or abs(value - 0.5) < 0.002
        wanted[y : y + 2, x : x + 3] += (value - dots[y, x]) * weights


def test_more_noise_is_grainier():
    tints = [rip.halftone(flat(0.3)[0], screen="random", noise=n) for n in (0, 0.4, 1)]
    grain = [gaussian_filter(dots.astype(float), 2)[32:-32, 32:-32].std() for dots in tints]
    assert grain[0] < grain[1] < grain[2]


@pytest.mark.parametrize("screen", ["diffusion", "random"])
@pytest.mark.parametrize("sizes", [1, 2, 3])
@pytest.mark.parametrize("amount", [0.001, 0.0123, 0.31, 1 / 3, 0.4999, 0.5, 0.68, 0.9991])
def test_fractional_coverage_is_kept_to_12_bits(screen, sizes, amount):
    dots = screened(flat(amount, side=1152), [ink(sizes=sizes)], screen=screen)
    settled = dots[0, 640:, 64:-64]
    assert settled.mean() / sizes == pytest.approx(amount, abs=1 / 4096)


@given(
    sizes=st.integers(1, 3), screen=st.sampled_from(["smooth", "diffusion", "random", "threshold"])
)
def test_paper_stays_bare_and_solids_stay_whole(sizes, screen):
    coverage = random_coverage(np.random.default_rng(sizes), (2, 150, 150), np.uint16)
    dots = screened(coverage, [ink("C", sizes), ink("K", sizes)], screen=screen)
    assert not dots[coverage == 0].any()
    assert (dots[coverage == 65535] == sizes).all()
    assert dots.max() == sizes


@pytest.mark.parametrize("sizes", [1, 2, 3])
def test_light_tints_keep_apart_and_keep_their_tone(sizes):
    drops = screened(flat(0.15, 0.15), [ink("C", sizes, 0.5), ink("M", sizes, 0.4)])
    cyan, magenta = drops > 0
    assert (cyan & magenta).mean() < cyan.mean() * magenta.mean() / 10
    assert drops.mean(axis=(1, 2)) / sizes == pytest.approx([0.15, 0.15], abs=0.002)


@pytest.mark.parametrize("amounts", [(0.5, 0.6), (0.6, 0.65), (0.6, 0.8), (0.8, 0.5)])
def test_two_crowded_inks_overlap_no_more_than_they_must(amounts):
    """A change from apart to random, at any load, would be a contour."""
    cyan, magenta = screened(flat(*amounts), [ink("C", 1, 0.5), ink("M", 1, 0.4)])
    assert (cyan & magenta).mean() == pytest.approx(sum(amounts) - 1, abs=0.01)


@pytest.mark.parametrize("amounts", [(0.3, 0.3, 0.3), (0.6, 0.02, 0.3), (0.9, 0.8, 0.1)])
def test_crowded_inks_keep_their_tone(amounts):
    dots = screened(flat(*amounts), [ink(name) for name in "CMK"])
    assert dots[:, 64:, 32:-32].mean(axis=(1, 2)) == pytest.approx(amounts, abs=0.001)


def test_texture_does_not_vanish_where_one_drop_size_gives_way_to_the_next():
    amounts = np.linspace(0.25, 0.75, 61)
    spread = [screened(flat(a, side=128), [ink(sizes=3)])[0, 32:].std() for a in amounts]
    assert min(spread) > 0.6 * max(spread)


def test_threshold_takes_the_nearest_drop_size():
    ramp = np.arange(65536, dtype=np.uint16).reshape(1, 256, 256)
    for sizes in (1, 2, 3):
        dots = screened(ramp, [ink(sizes=sizes)], screen="threshold")
        assert np.array_equal(dots, np.rint(ramp / 65535 * sizes))
