import numpy as np
import pytest

from testkit.source_files import pdf, printed, saved
from tests.source.barcodes import DPI, SYMBOLS, WAYS, label, modules, read_back, runs, stream

LABEL = {"page": "none", "dpi": DPI}
FLAT = {"tone": "none", "screen": "threshold", "page": "none"}


def dots_of(data, **options):
    (page,), notes = printed(data, **(options or LABEL))
    assert not notes
    return page[..., 0]


def assert_exact(dots, symbol, degrees):
    upright = np.rot90(dots, -degrees // 90)
    rows, columns = np.nonzero(upright)
    dark, (text, module) = modules(symbol), SYMBOLS[symbol]
    expected = dark.repeat(module * (40 if len(dark) == 1 else 1), 0).repeat(module, 1)
    found = upright[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    assert np.array_equal(found, expected)
    assert read_back(dots) == [text]


@pytest.mark.parametrize("way", WAYS)
def test_barcodes_are_exact_to_the_dot_and_read_back(way):
    places = ((0, 0.5), (90, 0.3), (180, 0.77), (270, 0))
    for symbol, (degrees, shift) in zip(SYMBOLS, places, strict=True):
        assert_exact(dots_of(label(symbol, way, degrees, shift)), symbol, degrees)


@pytest.mark.slow
@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("symbol", SYMBOLS)
def test_every_barcode_is_exact_at_every_quarter_turn_and_phase(symbol, way):
    for degrees in (0, 90, 180, 270):
        for shift in (0, 0.3, 0.5, 0.77):
            assert_exact(dots_of(label(symbol, way, degrees, shift)), symbol, degrees)


@pytest.mark.parametrize("way", ["rectangles", "strokes", "TrueType font", "8-bit image", "JPEG"])
def test_slanted_bars_and_those_of_no_whole_number_of_dots_read_back(way):
    text = [SYMBOLS["Code128"][0]]
    assert read_back(dots_of(label("Code128", way, 30)), slant=30) == text
    assert read_back(dots_of(label("Code128", way, module_dots=2.63))) == text


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_bars_stay_exact_when_the_job_turns_the_label(degrees):
    dots = dots_of(label("EAN13", "rectangles", shift=0.5), rotate=degrees, **LABEL)
    assert_exact(dots, "EAN13", -degrees)


def test_a_page_of_no_whole_number_of_dots_is_not_stretched():
    bars = " ".join(f"{n * 4 * 72 / DPI:.5f} 0 {2 * 72 / DPI:.5f} 9 re f" for n in range(199))
    dots = dots_of(pdf(bars, size=(283.55, 9)))
    assert runs(dots[9]) == [(4 * n, 2) for n in range(199)]


THIN = {
    "rectangle": "9 {y} 50 0.1 re f",
    "two rectangles": "9 {y} 20 0.1 re 29 {y} 30 0.1 re f*",
    "sliver": "9 {y} m 59 {y} l 59 {z} l 30 {z} l 9 {z} l f",
    "beside a block": "0 {y} 3 3 re 9 {y} m 59 {y} l 59 {z} l 30 {z} l 9 {z} l f",
    "slanted": "9 {y} m 59 {w} l 59 {x} l 9 {z} l f",
    "curved": "9 {y} m 20 {w} 40 {w} 59 {y} c 59 {z} l 40 {x} 20 {x} 9 {z} c f",
    "frame": "9 {y} 50 200 re 9.1 {z} 49.8 199.8 re f*",
    "joined to a block": "0 {y} m 59 {y} l 59 {z} l 9 {z} l 9 {w} l 0 {w} l f",
    "joined, the other way round": "0 {w} m 9 {w} l 9 {z} l 59 {z} l 59 {y} l 0 {y} l f*",
    "hairline": "0 w 9 {y} m 59 {y} l S",
}


@pytest.mark.parametrize("shape", THIN)
@pytest.mark.parametrize("dpi", [203, "400x100"])
def test_a_thin_shape_is_unbroken_wherever_it_lies(shape, dpi):
    places = [5 + 6.07 * n for n in range(10)]
    content = " ".join(THIN[shape].format(y=y, z=y + 0.1, w=y + 2, x=y + 2.1) for y in places)
    dots = dots_of(pdf(content, size=(72, 72)), dpi=dpi, page="none")
    for column in dots.T[dots.shape[1] * 12 // 72 : dots.shape[1] * 56 // 72]:
        widths = [width for _, width in runs(column)]
        assert len(widths) == 10 and max(widths) <= 2


def test_a_thin_slit_in_a_shape_is_not_taken_for_a_thin_part():
    content = "9 9 m 60 9 l 60 30 l 20 30 l 20 30.7 l 60 30.7 l 60 60 l 9 60 l f"
    dots = dots_of(pdf(content, size=(72, 72)), dpi=72, page="none")
    assert dots.sum() == 51 * 51 - 40


def test_a_hole_in_a_path_stays_open():
    for content in ("0 0 72 72 re 18 18 36 36 re f*", "0 0 72 72 re 54 18 -36 36 re f"):
        assert dots_of(pdf(content, size=(72, 72)), dpi=100, page="none").mean() == 0.75


@pytest.mark.parametrize("paint", ["/S sh", "/Pattern cs /P scn 0 0 72 72 re f"])
def test_a_gradient_mesh_has_no_pinholes_and_text_on_it_stays_sharp(paint):
    edge = [(0, 0), (9, 80), (20, 170), (0, 255), (90, 240), (170, 250), (255, 255)]
    edge += [(235, 170), (250, 90), (255, 0), (170, 20), (80, 9)]
    mesh = stream(
        "/ShadingType 6/ColorSpace/DeviceGray/BitsPerCoordinate 8/BitsPerComponent 8"
        "/BitsPerFlag 8/Decode[0 72 0 72 0 1]",
        bytes([0, *np.ravel(edge), 0, 30, 60, 90]),
    )
    resources = "/Shading<</S 4 0 R>>/Pattern<</P<</PatternType 2/Shading 4 0 R>>>>"
    page = {"size": (144, 72), "resources": resources, "extra": [mesh]}
    text = " 0 g 0.7 w 80 9 m 130 50 l S"
    assert dots_of(pdf(paint + text, **page), **FLAT)[80:520, 80:520].all()
    beside = dots_of(pdf(paint + text, **page), page="none")[:, 620:]
    assert np.array_equal(beside, dots_of(pdf(text, **page), **FLAT)[:, 620:])


def test_a_photograph_beside_a_barcode_is_smoothed_and_screened():
    ramp = stream(
        "/Subtype/Image/Width 4/Height 1/ColorSpace/DeviceGray/BitsPerComponent 8/Interpolate true",
        bytes([20, 90, 160, 230]),
    )
    bars = "q 60 0 0 30 3 40 cm BI /W 8 /H 1 /BPC 8 /CS /G /F /AHx ID 00ff0000ff00ff00> EI Q "
    content = bars + "q 144 0 0 36 0 0 cm /I Do Q 1 0 0 1 72 0 cm " + bars
    data = pdf(content, resources="/XObject<</I 4 0 R>>", extra=[ramp])
    dots = dots_of(data, tone="none", **LABEL)
    assert len(np.unique(dots[10:85], axis=0)) == 1 and len(runs(dots[40])) == 8
    tones = dots[105:, 60:340].reshape(98, 14, 20).mean(axis=(0, 2))
    assert (np.diff(tones) < -0.02).all()


def test_a_grey_scan_in_jpeg_keeps_its_light_tint():
    scan = np.full((64, 64), 255, np.uint8)
    scan[:16], scan[32:48] = 0, 215
    about = "/Subtype/Image/Width 64/Height 64/ColorSpace/DeviceGray/BitsPerComponent 8"
    image = stream(about + "/Filter/DCTDecode", saved(scan, "JPEG", quality=90))
    data = pdf("144 0 0 72 0 0 cm /I Do", resources="/XObject<</I 4 0 R>>", extra=[image])
    assert dots_of(data, tone="none", **LABEL)[110:145].mean() == pytest.approx(0.157, abs=0.01)
