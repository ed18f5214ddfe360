"""What an SVG would lose, or have drawn wrongly, on its way through a PDF."""

import base64
import re
import subprocess

import numpy as np
import pytest

from rip.source.page import Canvas
from rip.source.pages import read_pages
from rip.source.view import UPRIGHT
from testkit.source_files import saved
from testkit.support import tool
from tests.source.barcodes import runs

FADE = (
    '<linearGradient id="g"><stop stop-opacity=".5"/><stop offset="1" stop-opacity=".5"/>'
    "</linearGradient>"
)


def drawn(content, dots=400, box="0 0 100 100"):
    """The RGB of a drawing that is 100 units square."""
    data = f'<svg width="100" height="100" viewBox="{box}">{content}</svg>'.encode()
    window = (0, 0, dots, dots)
    canvas = Canvas(extent=(dots, dots), turn=UPRIGHT, window=window, dpi=(600, 600))
    pixels = read_pages(data)[0].draw(canvas).read(window)
    return np.broadcast_to(pixels[..., :3], (dots, dots, 3))


def inked(content, **options):
    return drawn(content, **options)[..., 0] < 160


def picture(pixels, more=""):
    data = base64.b64encode(saved(np.array(pixels, np.uint8), "PNG")).decode()
    return f'<image width="100" height="100" {more} href="data:image/png;base64,{data}"/>'


@pytest.mark.parametrize(
    "line",
    ['<line x1="50" x2="50" y1="50" y2="50"/>']
    + [f'<path d="M50,50{rest}"/>' for rest in ("z", "h0", " l 0,0", "L50 50", "V50")],
)
def test_a_line_of_no_length_prints_as_its_cap(line):
    dot = inked(f'<g stroke="black" stroke-width="10" stroke-linecap="round">{line}</g>')
    assert dot.sum() == pytest.approx(np.pi * 20**2, rel=0.03)


def test_a_radial_gradient_repeats():
    rings = (
        '<radialGradient id="r" r=".1" spreadMethod="repeat"><stop/>'
        '<stop offset="1" stop-color="white"/></radialGradient>'
        "<style>svg > rect {fill: url(#r)}</style>"
        '<rect x="-50" y="20" width="100" height="100"/>'
    )
    assert len(runs(inked(rings, box="-50 20 100 100")[200, 202:398])) == 5


@pytest.mark.parametrize("paint", ['fill="{}"', 'fill="none" stroke-width="2" stroke="{}"'])
def test_text_in_a_gradient_is_as_it_is_in_that_plain_colour(paint):
    text = f'{FADE}<g {paint}><text y="80" font-size="90">H</text></g>'
    shaded, plain = (255 - drawn(text.format(fill), 800) for fill in ("url(#g)", "#808080"))
    assert shaded.mean() == pytest.approx(plain.mean(), rel=0.05)


def test_a_gradient_strokes_a_line_far_from_the_origin():
    line = '<circle cx="30000" cy="30000" r="20000" fill="none" stroke-width="900" stroke="{}"/>'
    shaded, plain = (
        inked(FADE + line.format(paint), box="0 0 60000 60000") for paint in ("url(#g)", "#808080")
    )
    assert (shaded & plain).sum() > 0.8 * plain.sum()


@pytest.mark.parametrize("dots", [295, 403, 590, 799])
@pytest.mark.parametrize("lines", ["M5 0H0V5", "M5 0V5H0"])
def test_graph_paper_keeps_its_pitch_and_its_hairlines(dots, lines):
    grid = inked(
        '<pattern id="p" width="5" height="5" patternUnits="userSpaceOnUse">'
        f'<path d="{lines}" fill="none" stroke="black" stroke-width=".1"/></pattern>'
        '<rect x="2" y="2" width="96" height="96" fill="url(#p)"/>',
        dots=dots,
    )
    between = round(dots * 0.075)
    for across in (grid[between], grid[:, between]):
        places = [start for start, _ in runs(across)]
        assert places == pytest.approx(np.arange(1, 20) * dots / 20, abs=2)


def test_an_enlarged_picture_is_smoothed_unless_it_is_art_or_asks_not_to_be():
    greys, art = [[0, 90], [180, 255]], [[0, 255], [255, 0]]
    assert len(np.unique(drawn(picture(greys)))) > 100
    assert len(np.unique(drawn(picture(greys, 'image-rendering="pixelated"')))) == 4
    assert len(np.unique(drawn(picture(art)))) == 2


@pytest.mark.parametrize(
    ("colour", "codes"),
    [
        ("rgb(0 128 255)", (0, 128, 255)),
        ("rgb(0 0 0 / 20%)", (204, 204, 204)),
        ("hsl(120deg 100% 50%)", (0, 255, 0)),
        ("RebeccaPurple", (102, 51, 153)),
    ],
)
def test_newer_css_colours_are_read(colour, codes):
    assert drawn(f'<rect width="9" height="9" fill="{colour}"/>')[9, 9] == pytest.approx(
        codes, abs=1
    )


@pytest.mark.parametrize("way", ['font-family="{}"', "style=\"font: 20px '{}', serif\""])
def test_a_narrow_font_is_found_by_its_full_name(way):
    if not re.search(b"DejaVuSansCondensed", subprocess.check_output([tool("fc-list")])):
        pytest.skip("DejaVu Sans Condensed is not installed")
    text = f'<text y="50" font-size="20" {way}>HHHHHH</text>'
    wide, narrow = (
        np.flatnonzero(inked(text.format(family)).any(axis=0))[-1]
        for family in ("DejaVu Sans", "DejaVu Sans Condensed")
    )
    assert narrow / wide == pytest.approx(0.9, abs=0.01)
