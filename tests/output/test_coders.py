import imagecodecs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rip.output import coders, coders_numba
from rip.output.rows import packed, strips
from rip.raster.run_lengths import expand_line, line_expander
from testkit.decoders.pcl import _row


@st.composite
def runs(draw, values=4, unit=1):
    """Rows of runs, some of them long, with some rows repeated."""
    random = np.random.default_rng(draw(st.integers(0, 999)))
    height, width = draw(st.integers(1, 6)), draw(st.integers(1, 700))
    changes = random.random((height, width)) < draw(st.sampled_from([0, 0.003, 0.2, 1]))
    palette = random.integers(0, values, (50, unit), np.uint8)
    rows = palette[changes.cumsum(axis=1) % 50].reshape(height, -1)
    return np.repeat(rows, random.choice([1, 1, 2, 300], height), axis=0)


def on_both(code):
    """The result of the compiled kernels, which must be that of their definitions."""
    result = code()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(coders, "_kernels", lambda: coders_numba)
        assert [bytes(part) for part in code()] == [bytes(part) for part in result]
    return result


@given(runs(), st.booleans())
def test_packbits_is_read_back_by_imagecodecs(rows, trim):
    for row, data in zip(rows, on_both(lambda: coders.packbits(rows, trim=trim)), strict=True):
        wanted = row.tobytes().rstrip(b"\0") if trim else row.tobytes()
        assert (imagecodecs.packbits_decode(data) if data else b"") == wanted


@given(runs(values=256))
def test_deltas_turn_the_seed_into_the_row(rows):
    seeds = np.roll(rows, 3, axis=1)
    for row, seed, data in zip(
        rows, seeds, on_both(lambda: coders.deltas(rows, seeds)), strict=True
    ):
        assert _row(3, data, seed.tobytes()) == row.tobytes()


@pytest.mark.parametrize("offset", [0, 30, 31, 32, 285, 286, 287, 541])
def test_a_delta_reaches_any_offset(offset):
    row = np.zeros((1, 600), np.uint8)
    row[0, offset] = 7
    (data,) = on_both(lambda: coders.deltas(row, row * 0))
    assert _row(3, data, bytes(600)) == row.tobytes()


@pytest.mark.parametrize("unit", [1, 3, 4])
@given(st.data())
def test_pwg_lines_expand_to_the_rows(unit, data):
    rows = data.draw(runs(unit=unit))
    (coded,) = on_both(lambda: [coders.pwg_lines(rows, unit)])
    for expand in (line_expander(), expand_line):
        lines, at = [], 0
        while at < len(coded):
            line, count = np.empty_like(rows[0]), int(coded[at]) + 1
            at = expand(coded, at + 1, unit, 255, line)
            assert at > 0
            lines += [line] * count
        np.testing.assert_array_equal(lines, rows)


@given(runs(values=2))
def test_group4_has_the_same_bytes_as_libtiff(rows):
    assert len(on_both(lambda: [coders.group4(rows[:40])])[0]) >= 3


def test_group4_codes_every_length_of_run_as_libtiff_does():
    lengths = [*range(1, 65), *range(64, 2700, 64), 2623, 2624, 5200]
    rows = np.zeros((2 * len(lengths) + 1, 10_500), np.uint8)
    for row, length in zip(rows[:-1:2], lengths, strict=True):
        row[length : 2 * length] = 1
    rows[-1, :9] = 1
    assert len(on_both(lambda: [coders.group4(rows)])[0]) > 2 * len(lengths)


@given(st.lists(st.integers(1, 3), min_size=1, max_size=8), st.integers(1, 70))
def test_interleaving_scales_each_inks_drop_sizes(sizes, width):
    random = np.random.default_rng(width)
    band = np.stack([random.integers(0, size + 1, (3, width + 2), np.uint8) for size in sizes])[
        ..., 1:-1
    ]
    (plain, scaled) = on_both(lambda: [coders.interleaved(band), coders.interleaved(band, sizes)])
    pixels = band.transpose(1, 2, 0)
    np.testing.assert_array_equal(plain, pixels.reshape(3, -1))
    np.testing.assert_array_equal(scaled, np.rint(pixels * 255.0 / sizes).reshape(3, -1))


@pytest.mark.parametrize("bits", [2, 4])
def test_samples_are_packed_first_one_highest(bits):
    samples = np.random.default_rng(0).integers(0, 1 << bits, (500, 13), np.uint8)
    each = np.unpackbits(samples[..., None], axis=2)[..., -bits:]
    np.testing.assert_array_equal(packed(samples, bits), np.packbits(each.reshape(500, -1), axis=1))


@given(st.lists(st.integers(0, 40)), st.integers(1, 12))
def test_strips_hold_the_same_rows_in_one_height(cuts, height):
    page = np.arange(40, dtype=np.uint8).reshape(1, 40, 1)
    result = list(strips(np.split(page, sorted(cuts), axis=1), height))
    assert {strip.shape[1] for strip in result[:-1]} == {height}
    np.testing.assert_array_equal(np.concatenate(result, axis=1), page)


@given(st.integers(1, 6), st.integers(1, 70), st.integers(1, 2))
def test_drop_sizes_are_banded_in_two_bits(inks, width, step):
    band = np.random.default_rng(width).integers(0, 4, (inks, 3, width * step), np.uint8)[
        ..., ::step
    ]
    bits = np.unpackbits(on_both(lambda: coders.banded(band, 2)), axis=-1)
    sizes = (2 * bits[..., ::2] + bits[..., 1::2]).transpose(1, 0, 2)
    assert np.array_equal(sizes, np.pad(band, ((0, 0), (0, 0), (0, -width % 4))))
