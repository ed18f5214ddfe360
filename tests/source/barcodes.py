"""Labels with one barcode each, drawn in every way that PDF has, and reading them back."""

import io
import math
import zlib

import numpy as np
import zxingcpp
from PIL import Image

from testkit.source_files import pdf, saved

DPI = 203
POINTS_PER_DOT = 72 / DPI
SIDE_DOTS = 609

# The text, and a module's width in dots: 10 mil for bars and Data Matrix, and 15 mil for QR.
SYMBOLS = {
    "Code128": ("1Z999AA10123456784", 2),
    "EAN13": ("4006381333931", 2),
    "QRCode": ("https://example.com/parcel/1Z999AA10123456784", 3),
    "DataMatrix": ("JGB 0123456789ABCDEF", 2),
}


def modules(symbol):
    """True where it is dark. Bars are one row."""
    code = zxingcpp.create_barcode(SYMBOLS[symbol][0], getattr(zxingcpp.BarcodeFormat, symbol))
    dark = np.asarray(zxingcpp.write_barcode_to_image(code, scale=1, add_quiet_zones=False)) < 128
    return dark[:1] if symbol in ("Code128", "EAN13") else dark


def runs(row):
    """The start and length of each run of ink."""
    edges = np.flatnonzero(np.diff(np.r_[0, row.astype(int), 0]))
    return list(zip(edges[::2].tolist(), (edges[1::2] - edges[::2]).tolist(), strict=True))


def read_back(dots, slant=0):
    """A slanted symbol is read as by a scanner that is held in line with it."""
    image = Image.fromarray((1 - dots) * np.uint8(255))
    if slant:
        image = image.resize((2 * image.width, 2 * image.height), Image.Resampling.BILINEAR)
        image = image.rotate(-slant, Image.Resampling.BILINEAR, fillcolor=255)
    return [found.text for found in zxingcpp.read_barcodes(image)]


def label(symbol, way, degrees=0, shift=0.0, module_dots=None):
    """The content is drawn in modules, from the symbol's top left corner."""
    dark = modules(symbol)
    size = (module_dots or SYMBOLS[symbol][1]) * POINTS_PER_DOT
    tall = 40 if len(dark) == 1 else 1
    cos, sin = (size * f(math.radians(degrees)) for f in (math.cos, math.sin))
    middle = (SIDE_DOTS // 2 + shift) * POINTS_PER_DOT
    content, resources, extra = WAYS[way](dark, tall)
    placed = (
        f"{cos:.6f} {sin:.6f} {sin:.6f} {-cos:.6f} {middle:.4f} {middle:.4f} cm "
        f"1 0 0 1 {-(dark.shape[1] // 2)} {-(len(dark) * tall // 2)} cm {content}"
    )
    return pdf(placed, size=(216, 216), resources=resources, extra=extra)


def stream(entries, data):
    return f"<<{entries}/Length {len(data)}>>\nstream\n{data.decode('latin-1')}\nendstream"


def _bars(dark, tall):
    return [(x, y * tall, w, tall) for y, row in enumerate(dark) for x, w in runs(row)]


def _rectangles(dark, tall):
    return " ".join("{} {} {} {} re f".format(*bar) for bar in _bars(dark, tall)), "", ()


def _one_path(dark, tall):
    return " ".join("{} {} {} {} re".format(*bar) for bar in _bars(dark, tall)) + " f*", "", ()


def _strokes(dark, tall):
    lines = (f"{w} w {x + w / 2} {y} m {x + w / 2} {y + h} l S" for x, y, w, h in _bars(dark, tall))
    return " ".join(lines), "", ()


def _text(dark, tall, cell):
    """Each character stands for `cell` modules of a row, as the bits of its code."""
    padded = np.pad(dark, ((0, 0), (0, -dark.shape[1] % cell))).reshape(len(dark), -1, cell)
    codes = 64 + padded @ (1 << np.arange(cell))
    lines = (
        f"1 0 0 -1 0 {(y + 1) * tall} Tm <{bytes(r.tolist()).hex()}> Tj"
        for y, r in enumerate(codes)
    )
    glyphs = {64 + n: runs(n >> np.arange(cell) & 1) for n in range(1 << cell)}
    return " ".join(lines), glyphs


def _truetype(dark, tall):
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    cell, em = 5, max(tall // 2, 5)
    unit = 1000 // em
    text, glyphs = _text(dark, tall, cell)
    outlines, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (0, 0)}
    for code, bars in glyphs.items():
        pen = TTGlyphPen(None)
        for x, w in bars:
            pen.moveTo((x * unit, 0))
            for corner in ((x, tall), (x + w, tall), (x + w, 0)):
                pen.lineTo((corner[0] * unit, corner[1] * unit))
            pen.closePath()
        outlines[f"g{code}"] = pen.glyph()
        metrics[f"g{code}"] = (cell * unit, bars[0][0] * unit if bars else 0)
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(outlines))
    builder.setupCharacterMap({code: f"g{code}" for code in glyphs})
    builder.setupGlyf(outlines)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": "Bars", "styleName": "Regular"})
    builder.setupPost()
    builder.save(file := io.BytesIO())
    font = (
        "<</Type/Font/Subtype/TrueType/BaseFont/Bars/Encoding/WinAnsiEncoding/FirstChar 64"
        f"/LastChar 95/Widths[{f'{cell * unit} ' * 32}]"
        "/FontDescriptor<</FontName/Bars/Flags 32/FontFile2 5 0 R>>>>"
    )
    extra = [font, stream("", file.getvalue())]
    return f"BT /B {em} Tf {text} ET", "/Font<</B 4 0 R>>", extra


def _type_3(dark, tall):
    text, glyphs = _text(dark, tall, 4)
    shapes = [
        f"4 0 0 0 4 {tall} d1 " + " ".join(f"{x} 0 {w} {tall} re f" for x, w in bars)
        for bars in glyphs.values()
    ]
    font = (
        f"<</Type/Font/Subtype/Type3/FontMatrix[1 0 0 1 0 0]/FontBBox[0 0 4 {tall}]/FirstChar 64"
        f"/LastChar 79/Widths[{'4 ' * 16}]/Encoding<</Differences[64"
        + "".join(f"/g{n}" for n in range(16))
        + "]>>/CharProcs<<"
        + "".join(f"/g{n} {5 + n} 0 R" for n in range(16))
        + ">>>>"
    )
    extra = [font, *(stream("", shape.encode()) for shape in shapes)]
    return f"BT /B 1 Tf {text} ET", "/Font<</B 4 0 R>>", extra


def _image(entries, encode, repeats=1):
    def draw(dark, tall):
        light = ~dark.repeat(repeats * (8 if tall > 1 else 1), 0).repeat(repeats, 1)
        about = f"/Subtype/Image/Width {light.shape[1]}/Height {len(light)}{entries}"
        height = len(dark) * tall
        content = f"{dark.shape[1]} 0 0 {-height} 0 {height} cm /I Do"
        return content, "/XObject<</I 4 0 R>>", [stream(about, encode(light))]

    return draw


def _packed(light):
    return np.packbits(light, axis=1).tobytes()


def _repeated(count):
    return lambda light: zlib.compress((light * np.uint8(255)).repeat(count, 1).tobytes())


def _jpeg(light):
    return saved(Image.fromarray(light * np.uint8(255)), "JPEG", quality=85)


_GREY, _RGB = "/ColorSpace/DeviceGray/BitsPerComponent", "/ColorSpace/DeviceRGB/BitsPerComponent"
WAYS = {
    "rectangles": _rectangles,
    "one path": _one_path,
    "strokes": _strokes,
    "TrueType font": _truetype,
    "Type 3 font": _type_3,
    "1-bit image": _image(f"{_GREY} 1", _packed),
    "stencil mask": _image("/ImageMask true", _packed),
    "8-bit image": _image(f"{_GREY} 8/Interpolate true/Filter/FlateDecode", _repeated(1)),
    "16-bit RGB image": _image(f"{_RGB} 16/Filter/FlateDecode", _repeated(6)),
    "fine 8-bit image": _image(f"{_GREY} 8/Filter/FlateDecode", _repeated(1), repeats=7),
    "JPEG": _image(f"{_GREY} 8/Filter/DCTDecode", _jpeg, repeats=3),
}
