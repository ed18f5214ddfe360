import numpy as np
import pytest

import rip

SCREENS = ["smooth", "search", "diffusion", "random", "green", "clustered", "line", "threshold"]
LEVELS = np.random.default_rng(0).integers(0, 256, (70, 90), np.uint8)


@pytest.mark.parametrize("screen", SCREENS)
def test_every_type_of_the_same_coverage_gives_the_same_dots(screen):
    expected = rip.halftone(LEVELS, screen=screen)
    assert expected.dtype == np.uint8
    assert set(np.unique(expected)) == {0, 1}
    wide = LEVELS * np.uint16(257)
    for same in (wide, wide.astype(">u2"), LEVELS / 255, (LEVELS / 255).astype(np.float32)):
        assert np.array_equal(rip.halftone(same, screen=screen), expected)


@pytest.mark.parametrize("screen", SCREENS)
def test_the_layout_of_an_array_in_memory_does_not_matter(screen):
    column = np.broadcast_to(LEVELS[:, :1], (70, 90))
    for view in (LEVELS.T, LEVELS[::-1], LEVELS[:, ::-2], LEVELS[5:, 3:], column, column.T):
        expected = rip.halftone(view.copy(), screen=screen)
        assert np.array_equal(rip.halftone(view, screen=screen), expected)


@pytest.mark.parametrize("screen", ["smooth", "search", "diffusion", "random"])
def test_the_seed_decides_the_dots(screen):
    tint = np.full((100, 100), 77, np.uint8)
    first, again, other = (rip.halftone(tint, screen=screen, seed=seed) for seed in (5, 5, -6))
    assert np.array_equal(first, again)
    assert (first != other).mean() > 0.2


@pytest.mark.parametrize("shape", [(0, 5), (5, 0), (1, 1)])
def test_tiny_arrays_keep_their_shape(shape):
    assert np.array_equal(rip.halftone(np.ones(shape)), np.ones(shape))


@pytest.mark.parametrize(
    ("coverage", "options", "cause"),
    [
        (np.zeros((2, 2, 3), np.uint8), {}, "2-D"),
        (np.zeros((2, 2), np.int64), {}, "int64"),
        (np.full((2, 2), np.nan), {}, "NaN"),
        (np.full((2, 2), 255.0), {}, "0 to 1"),
        (LEVELS, {"screen": "difusion"}, 'Did you mean "diffusion"'),
        (LEVELS, {"screen": "auto"}, "needs a device"),
        (LEVELS, {"threads": 0}, "at least 1"),
        (LEVELS, {"screen": "none"}, "needs a device"),
        (LEVELS, {"screen": "smooth", "dot_diameter_um": -1}, "from 0 to"),
        (LEVELS, {"screen": "random", "noise": 2}, "from 0 to 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(coverage, options, cause):
    with pytest.raises(rip.RipError, match=cause):
        rip.halftone(coverage, **options)


def test_a_forced_back_end_that_is_not_there_fails(monkeypatch):
    monkeypatch.setenv("RIP_BACKEND", "cuda")
    with pytest.raises(rip.RipError, match="no back end"):
        rip.halftone(LEVELS)
    monkeypatch.setenv("RIP_BACKEND", "native")
    monkeypatch.setattr("rip.kernels.backend.is_compiled", lambda: False)
    with pytest.raises(rip.RipError, match="was not built"):
        rip.halftone(LEVELS)
