"""True size, scale, offset, tiles and rolls."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rip import RipError
from testkit.source_files import noise, pdf, printed, saved

PLAIN = {"dpi": 72, "tone": "none", "screen": "threshold"}
A4 = (595.276, 841.89)


def inked_box(dots):
    rows, columns = np.nonzero(dots[..., 0])
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


@pytest.mark.parametrize("size", [A4, (595, 842), (596, 843)])
def test_a_document_of_the_sheets_size_lies_on_it_unscaled(size):
    (dots,), notes = printed(pdf("100 300 288 288 re f", size=size), **PLAIN)
    left, top, right, bottom = inked_box(dots)
    assert (right - left, bottom - top) == (288, 288) and not notes
    assert abs(left - 100) <= 1 and abs(top - 254) <= 1


@pytest.mark.parametrize("size", [(144, 72), A4[::-1], (700, 100)])
def test_a_smaller_or_landscape_document_keeps_its_size(size):
    (dots,), notes = printed(pdf("40 30 50 20 re f", size=size), **PLAIN)
    assert dots.sum() == 1000 and not notes


def test_a_larger_document_is_shrunk_with_one_note():
    pages, (note,) = printed(
        pdf(*["0 0 288 144 re f"] * 2, size=(288, 144)), page="2x1.5in", margins=0, **PLAIN
    )
    assert pages[0].sum() == 144 * 72 and "102x51 mm" in note and "shrunk to 50%" in note


def test_contain_still_fills_the_printable_area():
    (dots,), notes = printed(
        pdf("0 0 144 72 re f"), page="6x3in", margins=0, fit="contain", **PLAIN
    )
    assert dots.all() and not notes


@pytest.mark.parametrize("mark", ["2 30", "140 30", "70 2", "70 68"])
@pytest.mark.parametrize("colour", ["0 g", "1 0 0 rg"])
def test_a_mark_in_any_margin_is_reported_and_not_printed(mark, colour):
    sheet = {"page": "2x1in", "margins": "6pt", **PLAIN}
    (dots,), (note,) = printed(pdf(f"{colour} {mark} 2 2 re f"), **sheet)
    assert "marks outside the printable area" in note and not dots.any()
    assert not printed(pdf(f"1 g 0 0 144 72 re f {colour} 6 6 132 60 re f"), **sheet)[1]


@pytest.mark.parametrize(
    "source",
    [pdf("0 0 144 72 re f"), saved(np.zeros((50, 100), np.uint8), "TIFF", dpi=(50, 50))],
    ids=["PDF", "TIFF"],
)
def test_scale_and_offset_size_and_move_the_picture(source):
    sheet = {"page": "4x3in", "margins": 0, **PLAIN}
    (dots,), notes = printed(source, scale=150, offset="-0.25in,9pt", **sheet)
    assert inked_box(dots) == (18, 63, 234, 171)
    assert not any("cut off" in note for note in notes)
    assert printed(source, scale=100, offset="1.5in,0", **sheet)[1]
    with pytest.raises(RipError, match="outside the printable area"):
        printed(source, scale=100, offset="9in,0", **sheet)


@given(st.integers(20, 150), st.integers(20, 150), st.integers(0, 20), st.booleans())
def test_tiles_laid_on_their_overlaps_are_the_whole_picture(width, height, shared, mirror):
    dark = noise(height, width) < 128
    options = {"fit": "pixels", "mirror": mirror, "margins": "5pt", "page": "60x50pt", **PLAIN}
    tiles, notes = printed(saved(~dark, "PNG"), tile=True, overlap=f"{shared}pt", **options)
    if len(tiles) == 1:
        assert tiles[0].sum() == dark.sum() and not notes
        return
    across = int(notes[0].split(" across")[0].split()[-1])
    poster = np.zeros((400, 400), bool)
    for index, tile in enumerate(tiles):
        top, left = index // across * (40 - shared), index % across * (50 - shared)
        poster[top : top + 40, left : left + 50] = tile[5:45, 5:55, 0]
    assert np.array_equal(poster[:height, :width], dark[:, :: -1 if mirror else 1])
    assert poster.sum() == dark.sum() and (
        across == 1 or (across - 1) * (50 - shared) + shared < width
    )


def test_a_tiled_document_is_turned_if_that_saves_sheets():
    options = {"page": "72x144pt", "margins": 0, "overlap": 0, **PLAIN}
    tiles, (note,) = printed(pdf("0 0 144 72 re f"), tile=True, scale=300, **options)
    assert len(tiles) == 9 and all(tile.all() for tile in tiles) and "3 across and 3 down" in note


@pytest.mark.parametrize(
    ("source", "options", "shape", "inked"),
    [
        (saved(np.zeros((30, 10), np.uint8), "PNG"), {}, (190, 70), 60 * 180),
        (saved(np.zeros((10, 30), np.uint8), "PNG"), {"width": "30pt"}, (20, 70), 300),
        (pdf("0 0 40 300 re f", size=(40, 300)), {}, (310, 70), 40 * 300),
        (pdf("0 0 120 40 re f", size=(120, 40)), {"rotate": 0}, (30, 70), 60 * 20),
        (pdf("0 0 120 40 re f", size=(120, 40)), {}, (130, 70), 40 * 120),
    ],
    ids=range(5),
)
def test_a_roll_is_as_long_as_the_picture(source, options, shape, inked):
    (dots,), _ = printed(source, page="70pt-roll", margins="5pt", **options, **PLAIN)
    assert dots.shape[:2] == shape and dots.sum() == inked


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"scale": 50, "width": 9}, "--scale"),
        ({"scale": 50, "fit": "cover"}, "--scale"),
        ({"scale": 0}, "--scale"),
        ({"offset": "3"}, "--offset"),
        ({"tile": True, "page": "none"}, "--tile"),
        ({"tile": True, "fit": "contain"}, "--tile"),
        ({"overlap": 5}, "--overlap"),
        ({"tile": True, "overlap": 150, "scale": 900}, "--overlap"),
        ({"page": "0mm-roll"}, "--page"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, flag):
    with pytest.raises(RipError, match=f"^{flag}:"):
        printed(pdf(""), **options)
