"""The polish's kernel: the same dots everywhere, and the ones that lower the error."""

import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rip.profile.fields import Screen
from rip.profile.footprint import EDITION, Dot
from rip.screen.screener import screened_bands, screened_page
from rip.screen.setup import Screening
from testkit.support import backends, random_coverage
from tests.screen.test_diffusion import ink

DOTS = [
    Dot(diameter_um=(92,), softness=0.2, edition=EDITION),
    Dot(diameter_um=(62,), transmittance=0.5, variation=0.15, edition=EDITION),
    Dot(diameter_um=(50, 62, 80), transmittance=0.4, edition=EDITION),
    Dot(diameter_um=(0,), transmittance=0, edition=EDITION),
]


def setup(screen, dots, dpi=(600, 600), **others):
    inks = tuple(ink(str(i), len(dot.diameter_um)) for i, dot in enumerate(dots))
    return Screening(screen=Screen(name=screen, dots=tuple(dots)), dpi=dpi, inks=inks, **others)


def picture(inks, rows, width, seed=0):
    """Slow ramps, with patches of bare paper, of solids and of noise."""
    random = np.random.default_rng(seed)
    y, x = np.ogrid[:rows, :width]
    ramps = np.array([(97 * x + 211 * y + 9000 * i) % 65536 for i in range(inks)], np.uint16)
    patches = random_coverage(random, ramps.shape, np.uint16)
    return np.where((x // 90 + y // 25) % 3, ramps, patches)


def in_bands(screening, coverage, rows):
    bands = np.split(coverage, range(rows, coverage.shape[1], rows), axis=1)
    dots = list(screened_bands(screening, coverage.shape[2], bands, (3, 2)))
    assert [each.shape[1] for each in dots] == [band.shape[1] for band in bands]
    page = np.concatenate(dots, axis=1)
    assert not page[..., [0, 1, 2, -2, -1]].any()
    return page[..., 3:-2]


@pytest.mark.parametrize(
    ("screen", "dots", "shape"),
    [
        ("smooth", DOTS[:1], (70, 1100)),
        ("smooth", DOTS[1:2], (33, 495)),
        ("smooth", DOTS, (45, 496)),
        ("smooth", DOTS[3:], (2, 2)),
        ("search", DOTS[:2], (30, 77)),
    ],
)
def test_every_back_end_gives_the_same_dots(screen, dots, shape, monkeypatch):
    screening, coverage = setup(screen, dots), picture(len(dots), *shape)
    expected = screened_page(screening, coverage)
    for backend in backends():
        monkeypatch.setenv("RIP_BACKEND", backend)
        assert np.array_equal(screened_page(screening, coverage), expected), backend


@settings(max_examples=25, deadline=None)
@given(
    shape=st.sampled_from([(1, 1), (13, 40), (900, 30), (2500, 17), (330, 4200)]),
    inks=st.integers(1, 3),
    threads=st.integers(1, 9),
    band_rows=st.integers(1, 300),
)
def test_threads_and_band_heights_give_the_same_dots(shape, inks, threads, band_rows):
    screening, coverage = setup("smooth", DOTS[:inks]), picture(inks, *shape)
    dots = in_bands(replace(screening, threads=threads), coverage, band_rows)
    assert np.array_equal(dots, screened_page(screening, coverage))


def test_passes_that_follow_each_other_give_what_whole_passes_give(monkeypatch):
    screening, coverage = setup("smooth", DOTS[:2]), picture(2, 150, 200)
    dots = in_bands(screening, coverage, 2)
    monkeypatch.setattr("rip.screen.polish._LAG", 200)
    assert np.array_equal(dots, screened_page(screening, coverage))


def test_bare_paper_beside_a_picture_changes_no_dot_of_it(monkeypatch):
    """The vector kernels pass over it."""
    screening, coverage = setup("smooth", DOTS[:1]), picture(1, 30, 2100)
    coverage[..., 250:1030] = coverage[:, :15, 1540:] = 0
    expected = screened_page(screening, coverage)
    monkeypatch.setenv("RIP_BACKEND", "numba")
    assert np.array_equal(screened_page(screening, coverage), expected)


def test_a_page_is_read_only_a_little_ahead():
    read = []
    band = picture(1, 32, 100)
    bands = (read.append(turn) or band for turn in range(1000))
    next(screened_bands(setup("smooth", DOTS[:1]), 100, bands))
    assert len(read) <= 6


@pytest.mark.parametrize(
    ("screen", "dpi", "released"),
    [
        ("smooth", (600, 600), 860895479),
        ("smooth", (720, 360), 2208600125),
        ("search", (600, 600), 2878922797),
    ],
)
def test_an_edition_keeps_its_dots(screen, dpi, released):
    """Users' calibrations are of these dots. Other dots need a new EDITION, and a migration."""
    y, x = np.ogrid[:80, :400]
    ramps = np.array([(400 * y + x) * 2 // ink for ink in (1, 2, 3)], np.uint16)
    assert zlib.crc32(screened_page(setup(screen, DOTS[:3], dpi), ramps).tobytes()) == released
