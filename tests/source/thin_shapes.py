"""Pages of one inch square, each with ten thin fills across it, drawn in the ways that PDF has."""

import io

import numpy as np

from testkit.source_files import pdf, saved
from tests.source.barcodes import runs, stream

PLACES = [5 + 6.07 * n for n in range(10)]

# Each runs from x = 9 to x = 59. It lies between `y` and `z`, and may rise to `w` and `x`.
SHAPES = {
    "rectangle": "9 {y} m 59 {y} l 59 {z} l 9 {z} l f",
    "slanted": "9 {y} m 59 {w} l 59 {x} l 9 {z} l f",
    "curved, on a block": "0 {y} m 9 {y} l 20 {w} 40 {w} 59 {y} c 59 {z} l 40 {x} 20 {x} 9 {z} c "
    "9 {w} l 0 {w} l f",
    "frame with one thin side": "0 {y} 65 300 re 9 {z} 50 290 re f*",
    "frame with a round hole": "0 {y} m 9 {y} l 20 {w} 40 {w} 59 {y} c 65 {y} l 65 300 l 0 300 l h "
    "9 {z} m 9 290 l 59 290 l 59 {z} l 40 {x} 20 {x} 9 {z} c f",
}


def at(shape, y, width):
    return SHAPES[shape].format(y=f"{y:.4f}", z=f"{y + width:.4f}", w=y + 2, x=y + 2 + width)


def _all(shape, width):
    return " ".join(at(shape, y, width) for y in PLACES)


def _on_the_page(shape, width):
    return _all(shape, width), {}


def _in_a_form(shape, width):
    form = stream("/Subtype/Form/BBox[0 0 72 72]", _all(shape, width).encode())
    return "/X Do", {"resources": "/XObject<</X 4 0 R>>", "extra": [form]}


def _in_a_pattern(shape, width, paint_type=1):
    cell = stream(
        f"/PatternType 1/PaintType {paint_type}/TilingType 1/BBox[0 0 72 5]/XStep 72"
        "/YStep 6.07/Resources<<>>",
        at(shape, 1.37, width).encode(),
    )
    resources = "/Pattern<</P 4 0 R>>/ColorSpace<</C[/Pattern/DeviceGray]>>"
    paint = "/Pattern cs /P scn" if paint_type == 1 else "/C cs 0 /P scn"
    return paint + " 0 6.07 72 60.7 re f", {"resources": resources, "extra": [cell]}


def _text(size):
    return f"BT /B {size} Tf " + " ".join(f"1 0 0 1 0 {y} Tm (A) Tj" for y in PLACES) + " ET"


def _in_a_type_3_font(shape, width):
    font = (
        "<</Type/Font/Subtype/Type3/FontMatrix[1 0 0 1 0 0]/FontBBox[0 0 65 301]/FirstChar 65"
        "/LastChar 65/Widths[65]/Encoding<</Differences[65/A]>>/CharProcs<</A 5 0 R>>>>"
    )
    glyph = stream("", f"65 0 0 0 65 301 d1 {at(shape, 0.31, width)}".encode())
    return _text(1), {"resources": "/Font<</B 4 0 R>>", "extra": [font, glyph]}


def _in_an_annotation(shape, width):
    form = stream("/Subtype/Form/BBox[0 0 72 72]", _all(shape, width).encode())
    stamp = "/Annots[<</Subtype/Stamp/F 4/Rect[0 0 72 72]/AP<</N 4 0 R>>>>]"
    return "", {"page": stamp, "extra": [form]}


WAYS = {
    "page": _on_the_page,
    "form": _in_a_form,
    "pattern": _in_a_pattern,
    "uncoloured pattern": lambda shape, width: _in_a_pattern(shape, width, paint_type=2),
    "Type 3 font": _in_a_type_3_font,
    "annotation": _in_an_annotation,
}


def thin_page(way, shape, width, before=""):
    content, parts = WAYS[way](shape, width)
    return pdf(f"{before} {content}", size=(72, 72), **parts)


def rule_font(width, size):
    """A TrueType font whose A, at that size in points, is a thin rule and whose B is a block."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    em = 2048
    glyphs = {".notdef": TTGlyphPen(None).glyph()}
    for name, height in (("A", width), ("B", 2)):
        low, high, right = 20, 20 + max(1, round(height * em / size)), round(62 * em / size)
        pen = TTGlyphPen(None)
        pen.moveTo((0, low))  # The fifth corner keeps PDFium from treating it as a rectangle.
        for corner in ((0, high), (right - 9, high), (right, high + 9), (right, low)):
            pen.lineTo(corner)
        pen.closePath()
        glyphs[name] = pen.glyph()
    builder = FontBuilder(em)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({65: "A", 66: "B"})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (em, 0)))
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": "Rules", "styleName": "Regular"})
    builder.setupPost()
    builder.save(file := io.BytesIO())
    return file.getvalue()


def font_page(width, size, before="", *, as_stamp=False):
    font = (
        "<</Type/Font/Subtype/TrueType/BaseFont/Rules/Encoding/WinAnsiEncoding/FirstChar 65"
        "/LastChar 66/Widths[1000 1000]"
        "/FontDescriptor<</FontName/Rules/Flags 32/FontFile2 5 0 R>>>>"
    )
    extra = [font, stream("", rule_font(width, size))]
    if as_stamp:
        about = "/Subtype/Form/BBox[0 0 72 72]/Resources<</Font<</B 4 0 R/F 3 0 R>>>>"
        extra.append(stream(about, (before + _text(size)).encode()))
        stamp = "/Annots[<</Subtype/Stamp/F 4/Rect[0 0 72 72]/AP<</N 6 0 R>>>>]"
        return pdf("", size=(72, 72), page=stamp, extra=extra)
    return pdf(before + _text(size), size=(72, 72), resources="/Font<</B 4 0 R>>", extra=extra)


def light_photograph():
    """A noisy JPEG, of which a threshold screen prints nothing."""
    return saved(np.random.default_rng(0).integers(170, 256, (96, 96), np.uint8), "JPEG")


def lines_crossed(dots):
    """The counts of lines that the middle columns cross, and the width of the widest."""
    middle = dots.T[dots.shape[1] * 12 // 72 : dots.shape[1] * 56 // 72]
    widths = [[width for _, width in runs(column)] for column in middle]
    return {len(column) for column in widths}, max(max(column, default=0) for column in widths)
