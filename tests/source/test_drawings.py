"""SVG and PostScript."""

import base64
import io
import struct

import numpy as np
import pytest
from PIL import Image

from rip import RipError
from testkit.source_files import printed, saved
from testkit.support import tool
from tests.source.barcodes import SYMBOLS, modules, read_back, runs
from tests.source.refusals import assert_missing

BLACK_PNG = saved(np.zeros((4, 4), np.uint8), "PNG")
SMALL = {"page": "none", "dpi": 96, "tone": "none"}


def svg(content, size='width="96" height="48"', before=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"{before}<svg {spaces} {size}>{content}</svg>".encode()


def embedded(data, kind):
    address = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return f'<image width="48" height="48" xlink:href="{address}"/>'


def dots_of(data, **options):
    (page,), notes = printed(data, **{**SMALL, **options})
    return page[..., 0], notes


@pytest.mark.parametrize(
    "size",
    [
        'width="25.4mm" height="36pt" viewBox="0 0 2 1"',
        'width="1in" viewBox="0,0,2,1"',
        'height="48" width="100%" viewBox="0 0 2 1"',
    ],
)
def test_an_svg_prints_at_its_own_size(size):
    dots, notes = dots_of(svg('<rect width="50%" height="1"/>', size), page="A6")
    assert dots.sum() == 48 * 48 and not notes


def test_an_svg_with_only_proportions_fills_the_page():
    dots, _ = dots_of(
        svg('<rect width="2" height="1"/>', 'viewBox="0 0 2 1"'), page="2x1in", margins=0
    )
    assert dots.all()


@pytest.mark.parametrize("degrees", [0, 90])
def test_an_svgs_bars_are_exact_across_bands(degrees, monkeypatch):
    monkeypatch.setattr("rip.source.documents.bands.BAND_PIXELS", 20_000)
    bars = runs(modules("Code128")[0])
    content = "".join(f'<rect x="{x + 20.2}" width="{w}" height="40"/>' for x, w in bars)
    data = svg(content, 'width="3in" height="0.5in" viewBox="0 0 304.5 50.75"')
    dots, _ = dots_of(data, dpi=203, rotate=degrees)
    assert read_back(dots) == [SYMBOLS["Code128"][0]]
    rows = np.unique(np.rot90(dots, degrees // 90)[1:79], axis=0)
    assert [[w for _, w in runs(row)] for row in rows] == [[2 * w for _, w in bars]]


@pytest.mark.parametrize("paper", ["", '<rect width="96" height="48" fill="white"/>'])
def test_an_svgs_thin_fills_stay(paper):
    rules = "".join(f'<rect y="{2 + 4.1 * n}" width="96" height="0.3"/>' for n in range(10))
    assert len(runs(dots_of(svg(paper + rules))[0][:, 40])) == 10


@pytest.mark.parametrize("height", [0.05, 0.3])
@pytest.mark.parametrize(("ground", "fill"), [("white", "black"), ("black", "white")])
@pytest.mark.parametrize("degrees", [0, 90])
def test_an_svgs_thinnest_fills_keep_their_colour_on_any_ground(ground, fill, height, degrees):
    rules = "".join(f'<rect y="{2 + 4.11 * n}" width="96" height="{height}"/>' for n in range(10))
    content = f'<rect width="96" height="48" fill="{ground}"/><g fill="{fill}">{rules}</g>'
    dots = np.rot90(dots_of(svg(content), rotate=degrees)[0], degrees // 90)
    widths = [width for _, width in runs(dots[:, 40] == (fill == "black"))]
    assert len(widths) == 10 and max(widths) <= 2


def test_an_svgs_seams_and_covered_shapes_draw_no_line():
    tiles = "".join(f'<rect x="{4 + 8.3 * n}" y="4" width="8.3" height="40"/>' for n in range(10))
    dots, _ = dots_of(svg(f'<rect width="96" height="48"/><g fill="white">{tiles}</g>'))
    assert dots[:4].all() and not dots[4:44, 4:87].any()
    disc = '<circle cx="40" cy="24" r="15" fill="{}"/>'
    assert not dots_of(svg(disc.format("black") + disc.format("white")))[0].any()


def test_an_svg_reads_no_other_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("black.png", "#black"):
        (tmp_path / name).write_bytes(BLACK_PNG)
    path = tmp_path / "black.png"
    for content in (
        f'<image width="9" height="9" href="{path}"/>',
        '<image width="9" height="9" xlink:href="black.png"/>',
        f'<filter id="f"><feImage href="{path}"/></filter><circle r="9" filter="url(#f)"/>',
        embedded(svg(f'<image width="9" height="9" href="{path}"/>'), "svg+xml"),
    ):
        assert not assert_missing(svg(content), "black.png.*Embed it").any()
    assert not dots_of(svg('<image id="black" width="9" height="9" href="#black"/>'))[0].any()
    posing = '<title id="/../black.png"/><filter id="f"><feImage href="#/../black.png"/></filter>'
    with pytest.raises(RipError, match=r"black\.png"):
        dots_of(svg(posing + '<circle r="9" filter="url(#f)"/>'))
    (tmp_path / "shape.xml").write_text('<rect width="9" height="9"/>')
    with pytest.raises(RipError, match="damaged"):
        dots_of(svg("&e;", before='<!DOCTYPE svg [<!ENTITY e SYSTEM "shape.xml">]>'))


def test_an_svgs_own_pictures_parts_and_entities_are_used():
    prologue = '<?xml version="1.0"?>\n<!-- An editor -->\n<!DOCTYPE svg [<!ENTITY side "12">]>\n'
    part = '<defs><rect id="r" width="&side;" height="48"/></defs><use x="60" xlink:href="#r"/>'
    dots, notes = dots_of(svg(embedded(BLACK_PNG, "png") + part, before=prologue))
    assert runs(dots[24]) == [(0, 48), (60, 12)] and not notes
    with pytest.raises(RipError, match="a picture in it: is damaged"):
        dots_of(svg(embedded(BLACK_PNG[:-25], "png")))


def test_an_svgs_missing_font_is_named_and_stood_in_for():
    text = '<text y="40" font-size="40" style="font-family: {}">Ink</text>'
    dots, (note,) = dots_of(svg(text.format("'No Such Face'")))
    assert dots.sum() > 200 and "No Such Face" in note
    for family in ("DejaVu Sans", "Gone, sans-serif"):
        dots, notes = dots_of(svg(text.format(family)))
        assert dots.sum() > 200 and not notes


def test_postscripts_pages_sizes_and_missing_fonts():
    tool("gs")
    program = (
        b"%!PS\n<</PageSize [72 36]>> setpagedevice 0 0 36 36 rectfill showpage "
        b"/NoSuchFace 30 selectfont 2 2 moveto (Ink) show showpage"
    )
    (first, second), (note,) = printed(program, **SMALL)
    assert first.shape[:2] == (48, 96) and first.mean() == 0.5
    assert second.any() and "NoSuchFace" in note


def test_an_eps_with_a_preview_prints_its_postscript():
    tool("gs")
    program = b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 9 9 81 45\n9 9 36 36 rectfill\n"
    places = (30, len(program), 0, 0, 30 + len(program), 9)
    header = b"\xc5\xd0\xd3\xc6" + struct.pack("<6IH", *places, 0xFFFF)
    dots, _ = dots_of(header + program + b"II*\0)(\xff\0\0")
    assert dots.shape == (48, 96) and dots[:, :48].all() and not dots[:, 48:].any()


def test_an_eps_from_pillow_prints_unless_it_is_cut():
    tool("gs")
    picture = Image.new("L", (72, 36), 255)
    picture.paste(0, (0, 0, 36, 36))
    picture.save(file := io.BytesIO(), "EPS")
    dots, _ = dots_of(file.getvalue())
    assert dots.shape == (48, 96) and dots[:, :47].all() and not dots[:, 49:].any()
    with pytest.raises(RipError, match="its end is missing"):
        dots_of(file.getvalue()[:-400])


def test_postscript_may_not_read_the_users_files(tmp_path):
    tool("gs")
    (tmp_path / "shape.ps").write_text("0 0 9 9 rectfill")
    with pytest.raises(RipError, match="invalidfileaccess"):
        printed(f"%!PS\n({tmp_path}/shape.ps) run showpage".encode(), **SMALL)


def test_postscript_that_shows_nothing_or_never_ends_is_refused(monkeypatch):
    tool("gs")
    with pytest.raises(RipError, match="shows no page"):
        printed(b"%!PS\n1 2 add pop", **SMALL)
    monkeypatch.setattr("rip.source.documents.ghostscript.MAX_GHOSTSCRIPT_SECONDS", 0.2)
    with pytest.raises(RipError, match="did not finish"):
        printed(b"%!PS\n{} loop", **SMALL)


def test_postscript_without_ghostscript_says_what_to_install(monkeypatch):
    monkeypatch.setattr("rip.source.documents.ghostscript.program", lambda: None)
    with pytest.raises(RipError, match="Install Ghostscript"):
        printed(b"%!PS\nshowpage", **SMALL)
