"""A mark that is thinner than a dot prints as a line, however an SVG draws it."""

import base64

import numpy as np
import pytest

from testkit.source_files import printed
from tests.source.barcodes import runs
from tests.source.thin_shapes import PLACES, light_photograph, lines_crossed

# As in thin_shapes.py, each lies between `y` and `z`, and may rise to `w` and `x`.
SHAPES = {
    "rectangle": '<rect x="9" y="{y}" width="50" height="{width}"/>',
    "turned rectangle": '<rect x="9" y="{y}" width="52" height="{width}" transform="rotate(2)"/>',
    "ellipse": '<ellipse cx="34" cy="{y}" rx="90" ry="{width}"/>',
    "polygon": '<polygon points="0,{y} 9,{y} 59,{w} 59,{x} 9,{z} 9,{w} 0,{w}"/>',
    "curve on a block": '<path d="M0 {y}H9C20 {w} 40 {w} 59 {y}V{z}C40 {x} 20 {x} 9 {z}V{w}H0z"/>',
    "frame": '<path class="hollow" d="M0 {y}h65v300H0zM9 {z}h50v290H9z"/>',
    "round hole": '<path d="M0 {y}H9A200 200 0 0 1 59 {y}H65V300H0z'
    'M9 {z}V290H59V{z}A200 200 0 0 0 9 {z}z"/>',
    "stroke": '<path d="M9 {y}L59 {w}" fill="none" stroke="black" style="stroke-width:{width}"/>',
}
PHOTOGRAPH = (
    '<image width="72" height="72" href="data:image/jpeg;base64,'
    f'{base64.b64encode(light_photograph()).decode()}"/>'
)
FLAT = {"tone": "none", "screen": "threshold"}


def at(shape, y, width=0.05):
    return SHAPES[shape].format(y=y, z=y + width, w=y + 2, x=y + 2 + width, width=width)


def ten(shape):
    return "".join(at(shape, y) for y in PLACES)


def svg(content):
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="1in" height="1in" viewBox="0 0 72 72">'
        f"<style>.hollow {{fill-rule: evenodd}}</style>{content}</svg>"
    ).encode()


def dots_of(content, dpi=203, **options):
    (page,), notes = printed(svg(content), page="none", dpi=dpi, **options)
    assert not notes
    return page[..., 0]


def assert_ten_lines(dots):
    counts, widest = lines_crossed(dots)
    assert counts == {10} and widest <= 2


@pytest.mark.parametrize("shape", SHAPES)
def test_a_thin_shape_is_an_unbroken_line(shape):
    for dpi in (203, 600, "400x100"):
        assert_ten_lines(dots_of(ten(shape), dpi))


CURVE = at("curve on a block", 0.31)
USES = "".join(f'<use href="#a" y="{y}"/>' for y in PLACES)
WAYS = {
    "use": '<defs><path id="a"' + CURVE.removeprefix("<path") + f"</defs>{USES}",
    "symbol": f'<symbol id="a" viewBox="0 0 7200 7200"><g transform="scale(100)">{CURVE}</g>'
    f"</symbol>{USES}",
    "pattern": '<pattern id="p" patternUnits="userSpaceOnUse" width="72" height="6.029">'
    f"{at('curve on a block', 1.37)}</pattern>"
    '<rect y="6" width="72" height="60.3" fill="url(#p)"/>',
}


@pytest.mark.parametrize("way", WAYS)
def test_a_thin_shape_prints_wherever_it_is_defined(way):
    assert_ten_lines(dots_of(WAYS[way], **FLAT))


@pytest.mark.parametrize("shape", ["rectangle", "polygon", "curve on a block"])
def test_a_thin_shape_keeps_the_colour_that_a_style_sheet_gives_it(shape):
    ground = '<style>g > * {fill: white}</style><rect width="72" height="72"/>'
    assert_ten_lines(1 - dots_of(f"{ground}<g>{ten(shape)}</g>"))


def test_a_thin_shapes_stroke_is_not_hidden_by_its_fill():
    outlined = '<g fill="{}" stroke="black" stroke-width="0.4">' + ten("curve on a block") + "</g>"
    filled, hollow = (dots_of(outlined.format(fill)) for fill in ("white", "none"))
    assert filled.sum() >= hollow.sum() and lines_crossed(filled)[0] == {10}


def test_a_thin_part_has_the_gradient_of_its_whole_shape():
    stops = '<stop offset="0.6" stop-color="white"/><stop offset="0.6"/>'
    shape = '<path fill="url(#g)" d="M0 9H50V30H70V30.01H50V60H0z"/>'
    dots = dots_of(f'<linearGradient id="g">{stops}</linearGradient>{shape}')
    assert dots[:, 122:195].any(axis=0).all()


def test_thin_shapes_print_on_a_photograph_and_stay_hidden_under_one():
    curves = ten("curve on a block")
    assert dots_of(PHOTOGRAPH + curves, **FLAT)[dots_of(curves) > 0].mean() > 0.99
    assert np.array_equal(dots_of(curves + PHOTOGRAPH, **FLAT), dots_of(PHOTOGRAPH, **FLAT))


def test_a_glyphs_thin_rule_prints_on_a_photograph():
    rules = "".join(f'<text x="9" y="{y}">{"_" * 170}</text>' for y in PLACES)
    rules = f'<g font-family="DejaVu Sans" font-size="0.7">{rules}</g>'
    on_paper, alone = dots_of(rules) > 0, dots_of(PHOTOGRAPH, **FLAT)
    assert len(runs(on_paper[:, 100])) == 10
    over = dots_of(PHOTOGRAPH + rules, **FLAT)
    assert over[on_paper].mean() > 0.95 and over[~on_paper].mean() < alone.mean() + 0.01


def test_a_thin_slit_is_not_inked_and_a_speck_is():
    slit = '<path d="M9 9H60V30H20V30.7H60V60H9z"/>'
    assert dots_of(slit, dpi=72).sum() == 51 * 51 - 40
    specks = "".join(
        f'<circle cx="{y}" cy="9" r="0.01"/><path d="M{y} 40h.01v.01z"/>' for y in PLACES
    )
    dots = dots_of(specks)
    assert len(runs(dots[:50].any(axis=0))) == len(runs(dots[50:].any(axis=0))) == 10
