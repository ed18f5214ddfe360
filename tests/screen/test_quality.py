import importlib.util
import zlib
from functools import partial

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter, gaussian_filter1d

import rip
from rip.api.jobs import resolve_job
from rip.prediction.graininess import dots_graininess
from rip.screen.tints import tint_dots
from testkit.measures.square_dots import GOALS, pillow, scores, survey
from testkit.support import shared

# The ends, where worms show, and the simple fractions, where patterns lock.
HARD_LEVELS = [1, 2, 4, 7, 10, 12, 17, 22, 32, 51, 64, 72, 85, 102, 127, 128, 170, 191, 248, 254]


@pytest.mark.parametrize("seed", [0, 4_000_000_000])
def test_hard_tints_are_smoother_than_pillows_and_show_no_pattern(seed):
    peer = survey(pillow, HARD_LEVELS)
    own = scores(survey(partial(rip.halftone, seed=seed), HARD_LEVELS), peer, HARD_LEVELS)
    assert np.all(np.less_equal(own, GOALS)), own
    assert scores(peer, peer, HARD_LEVELS).anisotropy_db > 10


def test_an_independent_judge_agrees():
    spec = importlib.util.spec_from_file_location("judge", shared("judges/screen_quality.py"))
    judge = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(judge)
    figures = judge.score(rip.halftone, HARD_LEVELS)
    bounds = {"grain": 1, "extremes": 0.7, "anisotropy": -9, "tone": 0.1, "onset": 8, "stray": 0}
    assert all(figures[name] <= bound for name, bound in bounds.items()), figures


@pytest.mark.parametrize("down", [False, True])
@pytest.mark.parametrize("ends", [(0, 1), (1, 0)])
def test_a_ramp_has_no_seam(down, ends):
    """A seam is a line of lighter or darker dots. None reaches half an 8-bit level."""
    ramp = np.linspace(*ends, 2048)
    coverage = np.tile(ramp, (1024, 1))
    dots = rip.halftone(coverage.T).T if down else rip.halftone(coverage)
    stray = gaussian_filter1d(dots[64:-64].mean(axis=0) - ramp, 4)
    assert np.abs(stray).max() < 0.5 / 255


@pytest.mark.parametrize("size", [1.5, 4])
def test_a_texture_comes_out_truer_than_pillows(size):
    noise = gaussian_filter(np.random.default_rng(0).normal(size=(400, 400)), size)
    coverage = np.clip(110 + 45 * noise / noise.std(), 0, 255).astype(np.uint8)
    own, peer = (
        gaussian_filter(255.0 * screen(coverage) - coverage, 2)[16:-16, 16:-16].std()
        for screen in (rip.halftone, pillow)
    )
    assert own < 0.7 * peer


@pytest.mark.parametrize("share", [0.3, 0.4, 0.45, 0.5, 0.55, 0.6])
def test_midtones_print_without_a_mottle_on_a_narrow_grid(share):
    """By the optical model, which the tuning's search does not use."""

    def graininess(screen):
        job = resolve_job(device="inkjet-photo", paper="coated", screen=screen)
        coverage = [[0, 0, 0, share / 3, 0, 0]]
        return dots_graininess(job, tint_dots(job, coverage, (128, 256))[0]).total

    assert graininess("diffusion") < graininess("random") / 2


@pytest.mark.parametrize(
    ("settings", "released"),
    [({}, 1272383529), ({"dpi": (1440, 720)}, 3198830261), ({"screen": "random"}, 1337450428)],
)
def test_a_released_screen_keeps_its_dots(settings, released):
    """Users' calibrations are of these dots. Other dots need another screen name."""
    ramp = np.arange(65536, dtype=np.uint16).reshape(256, 256).repeat(2, axis=0)
    assert zlib.crc32(rip.halftone(ramp, **settings)) == released
