"""A fill that is thinner than a dot prints as a line, however a PDF draws it."""

import io
import subprocess

import numpy as np
import pikepdf
import pytest
from PIL import Image
from scipy.ndimage import binary_dilation

from testkit.source_files import pdf, printed
from testkit.support import tool
from tests.source.barcodes import runs, stream
from tests.source.thin_shapes import (
    PLACES,
    SHAPES,
    WAYS,
    at,
    font_page,
    light_photograph,
    lines_crossed,
    thin_page,
)

FLAT = {"tone": "none", "screen": "threshold"}
CURVE = "curved, on a block"
CURVES = " ".join(at(CURVE, y, 0.05) for y in PLACES)


def dots_of(data, dpi=203, **options):
    (page,), notes = printed(data, page="none", dpi=dpi, **options)
    assert not notes
    return page[..., 0]


def square(content, **parts):
    return pdf(content, size=(72, 72), **parts)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_thin_fill_is_an_unbroken_line_of_single_dots(way, shape):
    for dpi in (203, 600, "400x100"):
        assert lines_crossed(dots_of(thin_page(way, shape, 0.05), dpi)) == ({10}, 1)


@pytest.mark.parametrize("size", [5, 12, 40])
@pytest.mark.parametrize("dpi", [203, 600])
def test_a_fonts_hairline_rule_prints(size, dpi):
    assert lines_crossed(dots_of(font_page(0.02, size), dpi)) == ({10}, 1)


@pytest.mark.parametrize("before", ["(B)", "(A)"])
def test_a_thin_glyph_is_found_after_one_that_is_sturdy_or_clipped_away(before):
    first = f"q 0 68 1 4 re W n BT /B 40 Tf 9 69 Td {before} Tj ET Q BT /B 40 Tf 70 0 Td (B) Tj ET "
    assert lines_crossed(dots_of(font_page(0.02, 40, first))) == ({10}, 1)


def test_ordinary_text_keeps_its_dots_beside_thin_fills():
    text = "BT /F 9 Tf 2 40 Td (Milling, if legible) Tj ET"
    frame = "1 1 70 70 re 1.05 1.05 69.9 69.9 re f* "
    framed, plain = dots_of(square(frame + text)), dots_of(square(text))
    assert framed[:5].any() and np.array_equal(framed[5:-5, 5:-5], plain[5:-5, 5:-5])


def test_ink_lies_wherever_ghostscript_puts_it_and_nowhere_else():
    ring = "{0} 36 m {0} {1} {1} {1} 36 {1} c {2} {1} {2} {0} 36 {0} c h "
    content = ring.format(9, 60, 70) + ring.format(9.03, 59.97, 69.97) + "f* "
    specks = "".join(f"{x} 3 m {x + 0.1} 3 l {x} 3.1 l f " for x in range(5, 70, 7))
    data = square(content + specks + "3 66 m 69 70 l 69 70.2 l f")
    command = [tool("gs"), "-q", "-sDEVICE=pbmraw", "-r203", "-o", "-", "-"]
    theirs = ~np.array(Image.open(io.BytesIO(subprocess.check_output(command, input=data))))
    ours, near = dots_of(data) > 0, np.ones((5, 5))
    assert not (theirs & ~binary_dilation(ours, near)).any()
    assert not (ours & ~binary_dilation(theirs, near)).any()


def test_thin_fills_print_on_a_photograph_and_stay_hidden_under_one():
    about = "/Subtype/Image/Width 96/Height 96/ColorSpace/DeviceGray/BitsPerComponent 8"
    image = stream(about + "/Filter/DCTDecode", light_photograph())
    parts = {"resources": "/XObject<</I 4 0 R>>", "extra": [image]}
    photograph = " q 72 0 0 72 0 0 cm /I Do Q "
    alone = dots_of(square(photograph, **parts), **FLAT)
    over = dots_of(square(photograph + CURVES, **parts), **FLAT)
    assert over[dots_of(square(CURVES)) > 0].mean() > 0.99
    assert np.array_equal(dots_of(square(CURVES + photograph, **parts), **FLAT), alone)


@pytest.mark.parametrize("way", ["page", "form", "Type 3 font"])
def test_a_thin_fill_keeps_its_colour(way):
    reversed_out = dots_of(thin_page(way, CURVE, 0.05, before="0 0 72 72 re f 1 g"))
    assert lines_crossed(1 - reversed_out) == ({10}, 1)
    cyan = thin_page(way, CURVE, 0.05, before="1 0 0 RG 0 1 1 rg")
    (page,), _ = printed(cyan, device="inkjet-cmyk", page="none", dpi=203, tone="none")
    assert page[:, 35:155, 0].sum() > 800 and not page[..., [1, 3]].any()


def test_a_translucent_thin_fill_is_a_tint():
    dots = dots_of(square("/S gs " + CURVES, resources="/ExtGState<</S<</ca 0.3>>>>"), tone="none")
    assert 0.1 < dots[:, 35:155].sum() / 1200 < 0.6


@pytest.mark.parametrize("paint", ["W f", "B"])
def test_a_thin_fill_prints_if_it_also_clips_or_has_a_clear_stroke(paint):
    curves = " ".join(f"q {at(CURVE, y, 0.05).removesuffix('f')}{paint} Q" for y in PLACES)
    dots = dots_of(square("/S gs " + curves, resources="/ExtGState<</S<</CA 0>>>>"))
    assert lines_crossed(dots) == ({10}, 1)


def test_a_separated_page_keeps_thin_fills_on_a_tint_and_warns_of_thin_text():
    tool("gs")
    cmyk = {"device": "inkjet-cmyk", "page": "none", "dpi": 203, "tone": "none"}
    ground = "1 0 0 0 k 0 0 72 72 re f 0 0 0 1 k "
    (page,), notes = printed(thin_page("page", CURVE, 0.05, ground), **cmyk)
    assert binary_dilation(page[..., 3], np.ones((5, 5)))[dots_of(square(CURVES)) > 0].all()
    assert not notes
    _, (note,) = printed(font_page(0.02, 40, ground), **cmyk)
    assert "thinner than a dot" in note


def test_seams_and_covered_shapes_draw_no_line():
    lefts = [4 + 8.3 * n for n in range(7)]
    tiles = " ".join(f"{x} 4 m {x + 8.3} 4 l {x + 10.3} 68 l {x + 2} 68 l f" for x in lefts)
    hidden = "0 g " + at(CURVE, 30, 0.05) + " 1 g " + at(CURVE, 30, 0.05)
    frame = " 0 g 1 1 70 70 re 1.05 1.05 69.9 69.9 re f*"
    dots = dots_of(square(f"2 2 68 68 re f 1 g {tiles} {hidden} {frame}"))
    assert dots[8, 20:170].all() and not dots[14:190, 30:170].any()


def test_thin_fills_are_unbroken_across_bands(monkeypatch):
    data = thin_page("page", CURVE, 0.05)
    monkeypatch.setattr("rip.source.documents.bands.BAND_PIXELS", 9_000)
    assert lines_crossed(np.rot90(dots_of(data, rotate=90))) == ({10}, 1)
    assert lines_crossed(dots_of(data)) == ({10}, 1)


def test_thin_fills_print_on_a_page_with_too_many_to_fit(monkeypatch, no_workers):
    monkeypatch.setattr("rip.source.documents.pdfium.layers._MOST_SIMPLE_SEGMENTS", 20)
    monkeypatch.setattr("rip.source.documents.pdfium.thin_marks._MOST_FILLS_MEASURED", 2)
    assert lines_crossed(dots_of(thin_page("page", "slanted", 0.05))) == ({10}, 1)


def test_hatching_too_close_to_resolve_leaves_ink():
    lines = " ".join(
        f"9 {9 + n / 4} m 59 {10 + n / 4} l 59 {10.03 + n / 4} l 9 {9.03 + n / 4} l f"
        for n in range(99)
    )
    assert dots_of(square(lines))[115:165, 40:150].mean() > 0.3


def test_bars_keep_their_width_beside_a_thin_part_of_the_same_path():
    dot = 72 / 203
    bars = " ".join(f"{(20.3 + 3 * n) * dot:.4f} 20 {2 * dot:.4f} 30 re" for n in range(40))
    dots = dots_of(square(f"{bars} {at('slanted', 9, 0.05)}"))
    assert [width for _, width in runs(dots[100])] == [2] * 40
    assert len(np.unique(dots[:150], axis=0)) == 2 and dots[160:, 30:160].any(axis=0).all()


def test_a_slanted_mesh_has_no_pinholes():
    def corner(column, row):
        return f"{4 + 4.37 * column + 0.93 * row:.3f} {4 + 4.61 * row + 0.41 * column:.3f}"

    cells = " ".join(
        f"{corner(x, y)} m {corner(x + 1, y)} l {corner(x + 1, y + 1)} l {corner(x, y + 1)} l f"
        for x, y in np.ndindex(12, 12)
    )
    assert dots_of(square(cells))[45:170, 50:155].all()


def test_a_thin_band_between_two_shapes_leaves_no_pinholes():
    below, above = "0 0 m 72 0 l 72 50 l 0 20 l f", "0 72 m 72 72 l 72 50.1 l 0 20.1 l f"
    assert dots_of(square(f"{below} {above} 0 20 m 72 50 l 72 50.1 l 0 20.1 l f"))[5:-5, 5:-5].all()


def test_a_round_box_that_is_covered_through_a_clip_gets_no_outline():
    disc = "9 36 m 9 51 21 63 36 63 c 51 63 63 51 63 36 c 63 21 51 9 36 9 c 21 9 9 21 9 36 c h"
    frame = "1 1 70 70 re 1.05 1.05 69.9 69.9 re f*"
    half = f" {disc} f {disc} W n 1 g 0 36 72 36 re f"
    framed, plain = (
        dots_of(square(content), **FLAT)[9:-9, 9:-9] for content in (frame + half, half)
    )
    assert framed[100:140, 60:130].all() and np.array_equal(framed, plain)


@pytest.mark.parametrize("dpi", [203, 600])
def test_a_thin_fill_with_a_gradient_is_unbroken(dpi):
    ramp = "<</FunctionType 2/Domain[0 1]/N 1/C0[0]/C1[0.1]>>"
    shading = f"<</ShadingType 2/ColorSpace/DeviceGray/Coords[0 0 72 0]/Function{ramp}>>"
    resources = f"/Pattern<</G<</PatternType 2/Shading{shading}>>>>"
    dots = dots_of(square("/Pattern cs /G scn " + CURVES, resources=resources), dpi, **FLAT)
    assert lines_crossed(dots) == ({10}, 1)


@pytest.mark.parametrize("odd", ["BT /\xe9 1 Tf ET /\xe9 gs", "\xe9\xff"])
def test_thin_fills_print_beside_names_that_are_not_in_utf_8(odd):
    data = square(f"{odd} {CURVES}", resources="/ExtGState<</\xe9<</ca 1>>>>")
    assert lines_crossed(dots_of(data)) == ({10}, 1)


def test_thin_text_does_not_split_a_translucent_group():
    with pikepdf.open(io.BytesIO(font_page(0.02, 40))) as document:
        page = document.pages[0]
        text = b"BT /F 6 Tf 2 66 Td (Sturdy) Tj ET BT /B 40 Tf 0 9 Td (A) Tj ET "
        group = document.make_stream(
            b"0 30 72 30 re f " + text + b"1 g 20 35 30 20 re f",
            Subtype=pikepdf.Name.Form,
            BBox=[0, 0, 72, 72],
            Group={"/S": pikepdf.Name.Transparency},
        )
        page.Resources.XObject, page.Resources.ExtGState = {"/X": group}, {"/S": {"/ca": 0.5}}
        page.Contents = document.make_stream(b"/S gs /X Do")
        document.save(file := io.BytesIO())
    dots = dots_of(file.getvalue(), tone="none")
    assert dots[50:100, :50].mean() > 0.4 and not dots[52:100, 60:138].any()
    assert dots[170:180, 20:150].any()
