import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rip.separation.lookup import CURVE, FINE_CODES, FULL, SIDE, Tables, node_codes, open_lookup
from testkit.support import backends


def random_tables(random, side, channels, inks):
    nodes = random.integers(0, FULL + 1, (side**3, channels), np.uint16)
    nodes[random.random(nodes.shape) < 0.2] = FULL
    curves, greys = random.integers(0, 65536, (2, inks, CURVE), np.uint16)
    return Tables(nodes, (np.arange(inks) % channels).astype(np.uint8), curves, greys)


def straight_tables(nodes):
    """Curves that give an amount back in 4096ths, and greys that stand out from them."""
    inks = nodes.shape[-1]
    curves = np.tile(np.arange(CURVE, dtype=np.uint16), (inks, 1))
    whole = np.rint(nodes.reshape(-1, inks) * FULL).astype(np.uint16)
    return Tables(whole, np.arange(inks, dtype=np.uint8), curves, curves + 10_000)


def look_up(tables, pixels, *, cmyk=False, all_greys=False):
    return open_lookup(tables, lambda codes: codes, cmyk=cmyk, all_greys=all_greys)(pixels)


@given(
    seed=st.integers(0, 2**32),
    channels=st.integers(1, 8),
    lights=st.integers(0, 3),
    depth=st.sampled_from([np.uint8, np.uint16]),
    present=st.sampled_from([1, 3, 4]),
    width=st.sampled_from([1, 2, 7, 127, 128, 129, 400]),
    all_greys=st.booleans(),
)
def test_every_back_end_gives_the_same_coverage(
    seed, channels, lights, depth, present, width, all_greys
):
    random, top = np.random.default_rng(seed), np.iinfo(depth).max
    tables = random_tables(
        random, SIDE if seed % 4 else len(FINE_CODES), channels, min(channels + lights, 8)
    )
    pixels = random.integers(0, top + 1, (5, width, present), depth)
    pixels[1] = random.choice([0, top], pixels[1].shape)
    pixels[2, :, :3] = 0 if present == 4 else pixels[2, :, :1]
    pixels[3] = pixels[3, np.arange(width) // 5]
    pixels[4] = pixels[4, 0]
    pixels[4, random.choice([0, min(127, width - 1)]), random.integers(present)] ^= top
    found = []
    with pytest.MonkeyPatch.context() as patch:
        for name in backends():
            patch.setenv("RIP_BACKEND", name)
            found.append(look_up(tables, pixels, cmyk=present == 4, all_greys=all_greys))
    for coverage in found:
        np.testing.assert_array_equal(coverage, found[-1])


def test_a_straight_table_is_interpolated_exactly():
    mixing = np.array([[1, 0, 0, 0.25], [0, 1, 0, 0.25], [0, 0, 1, 0.5]])
    pixels = np.random.default_rng(0).integers(1, 65536, (9, 300, 3), np.uint16)
    found = look_up(straight_tables(node_codes() @ mixing), pixels)
    assert np.abs(np.moveaxis(found, 0, -1) - pixels / 65535 @ mixing * 4096).max() < 0.7


def test_a_grey_reads_only_the_neutral_nodes():
    nodes = np.ones((SIDE, SIDE, SIDE, 1))
    nodes[(np.arange(SIDE),) * 3] = 0
    greys = np.arange(1, 256, dtype=np.uint8).reshape(1, -1, 1).repeat(3, axis=2)
    assert not look_up(straight_tables(nodes), greys).any()


def test_pure_black_takes_the_greys_and_other_neutrals_only_when_asked():
    tables = straight_tables(node_codes())
    pixels = np.array([[[0, 0, 0], [90, 90, 90], [90, 90, 91]]], np.uint8)
    assert (look_up(tables, pixels)[0, 0] >= 10_000).tolist() == [True, False, False]
    assert (look_up(tables, pixels, all_greys=True)[0, 0] >= 10_000).tolist() == [True, True, False]


def test_cmyk_is_neutral_only_where_it_holds_black_alone():
    pixels = np.array([[[0, 0, 0, 99], [40, 40, 40, 99]]], np.uint8)
    found = look_up(straight_tables(node_codes()), pixels, cmyk=True, all_greys=True)
    assert (found[0, 0] >= 10_000).tolist() == [True, False]


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
def test_turned_flipped_and_planar_pixels_read_like_their_copies(depth):
    random = np.random.default_rng(1)
    tables, pixels = random_tables(random, SIDE, 4, 6), random.integers(0, 256, (20, 30, 4), depth)
    planar = np.moveaxis(np.moveaxis(pixels[..., :3], 2, 0).copy(), 0, 2)
    for view in (pixels[..., :3], pixels[::-1, ::-2, 2::-1], np.rot90(pixels[..., 1:]), planar):
        np.testing.assert_array_equal(look_up(tables, view), look_up(tables, view.copy()))


def test_the_finer_table_has_its_nodes_at_their_codes():
    nodes = np.stack(np.meshgrid(*[FINE_CODES] * 3, indexing="ij"), axis=-1)
    pixels = np.random.default_rng(0).integers(1, 65536, (1, 500, 3), np.uint16)
    pixels[0, :50] = pixels[0, :50, :1]
    found = look_up(straight_tables(nodes), pixels, all_greys=True)[:, 0].T % 10_000
    assert found == pytest.approx(pixels[0] / 65535 * (CURVE - 1), abs=1.5)
