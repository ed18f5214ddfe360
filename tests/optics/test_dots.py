import math
import os
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from rip import optics
from rip.optics.dots import POINTS, dot_reach, ink_masks, split_regions
from testkit.support import backends

bitmaps = arrays(bool, st.tuples(st.integers(1, 8), st.integers(1, 8)))
pitches = st.tuples(st.floats(0.5, 2), st.floats(0.5, 2))


def lens(diameter, apart):
    """The area that two discs share."""
    if apart >= diameter:
        return 0
    return (
        diameter**2 * math.acos(apart / diameter) - apart * math.sqrt(diameter**2 - apart**2)
    ) / 2


@pytest.mark.parametrize("pitch", [(1, 1), (0.5, 1), (1.3, 0.7)])
@pytest.mark.parametrize("diameter", [0.6, 1.0, 1.42, 2.5])
def test_a_pair_of_dots_inks_two_discs_less_their_lens(diameter, pitch):
    for axis, apart in zip((1, 0), pitch, strict=True):
        dots = np.zeros((8, 8), bool)
        dots[0, 0] = True
        dots |= np.roll(dots, 1, axis)
        exact = math.pi * diameter**2 / 2 - lens(diameter, apart)
        found = optics.inked_area(dots, diameter, pitch) * dots.size * math.prod(pitch)
        assert found == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("diameter", [0.9, 1.06, 1.2, 1.35])
def test_a_solid_of_small_dots_leaves_its_corners_bare(diameter):
    exact = math.pi * diameter**2 / 4 - 2 * lens(diameter, 1)
    assert optics.inked_area([[1]], diameter, (1, 1)) == pytest.approx(exact, abs=0.002)


@given(bitmaps, pitches)
def test_square_dots_ink_exactly_their_cells(dots, pitch):
    assert optics.inked_area(dots, 0, pitch) == pytest.approx(dots.mean())


@given(bitmaps, pitches, st.floats(1.001, 1.5))
def test_dots_wider_than_the_diagonal_gain_and_larger_ones_gain_more(dots, pitch, scale):
    diagonal = math.hypot(*pitch)
    small, large = (optics.inked_area(dots, diagonal * s, pitch) for s in (1.001, scale))
    assert dots.mean() - 1e-12 <= small <= large <= 1


@settings(max_examples=30)
@given(
    shape=st.tuples(st.integers(1, 3), st.integers(1, 12), st.integers(1, 30)),
    diameters=st.sampled_from([(0.0,), (0.01,), (1.5,), (0.8, 1.2, 2.6)]),
    parts=st.sampled_from([(1, 1), (2, 2), (3, 1)]),
    inks=st.integers(1, 4),
    overlaps=st.booleans(),
)
def test_every_back_end_finds_the_same_regions(shape, diameters, parts, inks, overlaps):
    pitch = (0.7, 1.0)
    across, down = margin = dot_reach(diameters, pitch)
    padded = np.add(shape, (0, 2 * down, 2 * across))
    planes = np.random.default_rng(shape).integers(0, len(diameters) + 1, (inks, *padded), np.uint8)
    options = {"parts": parts, "margin": margin, "overlaps": overlaps}

    def found(backend):
        with mock.patch.dict(os.environ, {"RIP_BACKEND": backend}):
            masks = np.concatenate([ink_masks(p, diameters, pitch, **options) for p in planes])
            return masks, *split_regions(masks)

    masks, layers, counts = expected = found("numba")
    assert (counts.sum(axis=0) == POINTS).all()
    assert np.array_equal(np.tensordot(layers.astype(int), counts, (0, 0)), np.bitwise_count(masks))
    for backend in backends()[:2]:
        assert all(map(np.array_equal, found(backend), expected)), backend


def test_a_margin_that_the_dots_reach_beyond_is_refused():
    with pytest.raises(ValueError, match="margin"):
        ink_masks(np.ones((1, 6, 6), np.uint8), (4.0,), (1.0, 1.0), margin=(1, 1))
