import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from PIL import Image
from scipy import ndimage

from rip.api.jobs import resolve_job
from rip.separation.inksets.register import fitted_plates, misregistration
from testkit.support import random_coverage
from tests.separation.inks.pictures import rendered

INKS = ("-d", "riso", "--inks", "blue,fluorescent-pink,yellow")


def yellow_square_in_blue():
    picture = np.full((120, 120, 3), (0, 120, 191))
    picture[40:80, 40:80] = 255, 232, 0
    return picture


def test_the_lighter_ink_spreads_under_the_darker_which_keeps_its_shape(tmp_path):
    plain = rendered(tmp_path, yellow_square_in_blue(), *INKS)
    blue, pink, yellow = rendered(tmp_path, yellow_square_in_blue(), *INKS, "--trap", "0.01in")
    assert (blue == plain[0]).all()
    assert not pink.any()
    assert np.flatnonzero(yellow[60]).tolist() == list(range(34, 86))
    assert np.flatnonzero(yellow[:, 60]).tolist() == list(range(34, 86))


def test_a_trap_does_not_spread_onto_bare_paper_or_change_a_ramp():
    job = resolve_job(device="riso", inks="blue,yellow", trap="0.3mm")
    ramp = np.linspace(0, 65535, 400).astype(np.uint16)
    band = np.stack([np.tile(ramp, (40, 1)), np.tile(ramp // 2 + 3000, (40, 1))])
    band[:, 30:] = 0
    trapped = np.concatenate(list(fitted_plates(iter([band]), job)), axis=1)
    assert (trapped[:, :20] == band[:, :20]).all()
    assert not trapped[:, 30:].any()


def choked(page, band_rows=1000, **options):
    job = resolve_job(device="riso", inks="white:underbase,red", **options)
    bands = np.split(page, range(band_rows, page.shape[1], band_rows), axis=1)
    return np.concatenate(list(fitted_plates(iter(bands), job)), axis=1)


@given(st.integers(0, 999), st.sampled_from([1, 2]), st.integers(1, 40), st.integers(1, 90))
def test_a_choke_is_the_same_whatever_the_bands(seed, reach, band_rows, height):
    page = random_coverage(np.random.default_rng(seed), (2, height, 45), np.uint16)
    page[0] = ndimage.maximum_filter(page[0], 5)
    options = {"dpi": "254x508", "choke": reach / 10}
    white, red = choked(page, band_rows, **options)
    assert (white == choked(page, **options)[0]).all()
    assert (red == page[1]).all()


@pytest.mark.parametrize("degrees", [0, 20, 45])
def test_a_choke_takes_its_length_off_a_broad_shape_with_soft_edges(degrees):
    shape = ndimage.rotate(np.pad(np.ones((70, 70)), 30), degrees, order=1, reshape=False)
    page = (65535 * np.stack([ndimage.gaussian_filter(shape, 1)] * 2)).astype(np.uint16)
    y, x = np.ogrid[-5:6, -5:6]
    wanted = ndimage.minimum_filter(page[0], footprint=np.hypot(x, y) <= 5.25)
    white = choked(page, choke="0.2mm")[0]
    assert (white == np.where(wanted > 65535 * 15 / 16, page[0], wanted)).mean() > 0.9995
    assert not white[wanted == 0].any()


def test_a_choke_leaves_a_glow_all_its_white():
    page = np.tile(np.linspace(3000, 65535, 200).astype(np.uint16), (2, 90, 1))
    assert (choked(page, choke="0.2mm") == page)[:, 10:-10, 10:-10].all()


def test_a_choked_stroke_that_tapers_is_never_pinched_or_tinted():
    y, x = np.ogrid[-30:31, :500]
    wedge = np.clip(x / 25 + 1 - abs(y), 0, 1)
    page = (65535 * np.stack([wedge] * 2)).astype(np.uint16)
    white = choked(page, choke="0.2mm")[0, :, 20:-30] / 65535
    widths = wedge.sum(axis=0)[20:-30]
    assert white.sum(axis=0) == pytest.approx(np.maximum(widths - 10, widths.clip(max=11)), abs=1.1)
    assert ((white > 0) & (white < 1)).sum(axis=0).max() <= 2


@given(st.integers(-60, 60), st.integers(0, 60), st.integers(1, 30))
def test_misregistration_moves_a_plate_across_bands(right, down, band_rows):
    job = resolve_job(device="riso", inks="blue,red", dpi=254)
    shifts = ((0.0, 0.0), (right / 10, down / 10))
    job = replace(job, inks=replace(job.inks, misregistration_mm=shifts))
    page = np.random.default_rng(0).integers(0, 2, (2, 50, 50), np.uint8)
    bands = np.split(page, range(band_rows, 50, band_rows), axis=1)
    blue, red = np.concatenate(list(map(misregistration(job), bands)), axis=1)
    assert (blue == page[0]).all()
    assert (red == ndimage.shift(page[1], (down, right), order=0)).all()


@pytest.mark.parametrize(("trap", "gap"), [("0", True), ("0.6mm", False)])
def test_the_proof_shows_paper_in_the_gap_that_a_trap_closes(tmp_path, trap, gap):
    options = (*INKS, "--trap", trap, "--preview", tmp_path / "p.png")
    aligned = rendered(tmp_path, yellow_square_in_blue(), *options)
    moved = rendered(
        tmp_path, yellow_square_in_blue(), *options, "--misregistration", "yellow:-0.5:0"
    )
    assert (moved == aligned).all()
    with Image.open(tmp_path / "p.png") as proof:
        assert (np.asarray(proof).min(axis=2).max() > 180) == gap


@pytest.mark.parametrize("option", ["choke", "trap"])
def test_a_thin_stroke_is_spared_beside_a_broad_shape(option):
    job = resolve_job(device="riso", inks="white:underbase,yellow,blue", **{option: "0.2mm"})
    shapes = np.zeros((80, 120), np.uint16)
    shapes[20:60, 20:60] = shapes[20:60, 90:95] = 65535  # The stroke of 6 pt type.
    page = np.stack([shapes, ~shapes, shapes])
    fitted = np.concatenate(list(fitted_plates(iter([page]), job)), axis=1)
    assert (fitted[..., 70:] == page[..., 70:]).all()
    assert (fitted != page)[:, 40].sum() == 10
