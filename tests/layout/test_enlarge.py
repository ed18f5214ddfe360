import os
from unittest import mock

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from rip.kernels.backend import kernels
from rip.layout.enlarge import enlarged_bands
from rip.raster.sheet import Picture
from testkit.support import backends, random_coverage


def enlarged(coverage, size, band_rows=64, backend="", **picture):
    asked = []

    def rows(top, bottom):
        asked.extend(range(top, bottom))
        return coverage[:, top:bottom]

    picture = Picture(coverage.shape[2], coverage.shape[1], "grey", None, **picture)
    with mock.patch.dict(os.environ, {"RIP_BACKEND": backend} if backend else {}):
        result = np.concatenate(list(enlarged_bands(picture, rows, size, band_rows)), axis=1)
    assert asked == sorted(set(asked))
    return result


@given(
    shape=st.tuples(st.integers(1, 3), st.integers(1, 40), st.integers(1, 40)),
    more=st.tuples(st.integers(0, 60), st.integers(0, 60)),
    band_rows=st.integers(1, 50),
    bilevel=st.booleans(),
)
def test_every_back_end_and_band_height_enlarges_alike(shape, more, band_rows, bilevel):
    coverage = random_coverage(np.random.default_rng(shape), shape, np.uint16)
    size = (shape[2] + more[0], shape[1] + more[1])
    expected = enlarged(coverage, size, 1000, "numba", bilevel=bilevel)
    assert expected.shape == (shape[0], size[1], size[0])
    for backend in backends():
        result = enlarged(coverage, size, band_rows, backend, bilevel=bilevel)
        assert np.array_equal(result, expected), backend


def test_a_smooth_window_is_enlarged_as_by_pillows_bicubic():
    y, x = np.mgrid[:40, :50]
    coverage = np.rint(100 * x + 15 * x**2 + 9000 * np.tanh((y - 20) / 5) + 10000)
    window = (3.5, 4.25, 45, 33)
    peer = Image.fromarray(coverage.astype(np.float32)).resize((170, 131), Image.BICUBIC, window)
    result = enlarged(coverage[None].astype(np.uint16), (170, 131), window=window)
    assert np.abs(result[0] - np.asarray(peer)).max() < 16  # One part in 4096.


def test_an_edge_does_not_ring():
    coverage = np.array([[[0, 0, 0, 30000, 30000, 30000, 65535, 65535, 65535]]], np.uint16)
    row = enlarged(coverage, (90, 1))[0, 0].astype(int)
    assert (np.diff(row) >= 0).all()
    assert not row[:25].any()
    assert (row[-25:] == 65535).all()


def test_bilevel_art_is_enlarged_by_repeating_pixels():
    coverage = np.random.default_rng(0).integers(0, 2, (1, 20, 30)).astype(np.uint16) * 65535
    assert np.array_equal(
        enlarged(coverage, (90, 100), bilevel=True), coverage.repeat(5, 1).repeat(3, 2)
    )


@given(inks=st.integers(1, 8), width=st.integers(1, 600), share=st.floats(0.01, 1))
def test_the_limit_scales_only_the_dots_that_pass_it(inks, width, share):
    coverage = random_coverage(np.random.default_rng(width), (inks, 3, width), np.uint16)
    most = int(share * inks * 65535)
    exact = coverage * np.minimum(most / np.maximum(coverage.sum(axis=0), 1), 1)
    results = []
    for backend in backends():
        results.append(coverage.copy())
        with mock.patch.dict(os.environ, RIP_BACKEND=backend):
            kernels().limit(results[-1], most)
        assert np.array_equal(results[-1], results[0])
    assert results[0].sum(axis=0).max() <= most
    assert np.abs(results[0] - exact).max() <= 2
