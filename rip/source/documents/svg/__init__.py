"""SVG, drawn by resvg in bands at the device's resolution."""

import math
import re
from collections.abc import Iterator
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, tostring
from xml.sax.saxutils import quoteattr

import imagecodecs
import numpy as np
import resvg_py

from rip.base.errors import printable
from rip.raster.sheet import Box
from rip.source.documents.bands import Bands, flattened
from rip.source.documents.matrix import Matrix, display_matrix
from rip.source.documents.slivers import SAMPLES, with_slivers
from rip.source.documents.svg.tree import NAMESPACE, PIXELS_PER_INCH, parse, seal, size_pixels
from rip.source.documents.svg.widening import widen_thin_shapes
from rip.source.origin import Origin
from rip.source.page import Canvas, DocumentPage, Drawing, Pair, refusing_damage
from rip.source.view import Samples

# The first of each that is installed is used. The last ones come with Matplotlib.
_USUAL_FONTS = {
    "serif": ("Times New Roman", "Liberation Serif", "Nimbus Roman", "DejaVu Serif"),
    "sans_serif": ("Arial", "Helvetica", "Liberation Sans", "Nimbus Sans", "DejaVu Sans"),
    "monospace": ("Courier New", "Liberation Mono", "Nimbus Mono PS", "DejaVu Sans Mono"),
}
_CRISP = {"shape_rendering": "crisp_edges", "text_rendering": "optimize_speed"}
_GENERIC = ("serif", "sans-serif", "monospace", "cursive", "fantasy", "inherit")
_FAMILY = re.compile(r"(?<![-\w])font-family\s*:\s*([^;}]+)")
_MOST_FONTS_LOOKED_FOR = 50
_THINNEST_PIXELS = 0.041  # A sliver this wide is found. It is a quarter of a dot at 600 dpi.
_MOST_FINENESS = 8
_TEXTURES = ("image", "linearGradient", "radialGradient")


def read_pages(origin: Origin) -> list[DocumentPage]:
    size, sized = size_pixels(parse(origin), origin.name)
    inches = (size[0] / PIXELS_PER_INCH, size[1] / PIXELS_PER_INCH)
    draw = partial(_draw, origin, size)
    return [DocumentPage(name=origin.name, size_inches=inches, draw=draw, sized=sized)]


def _draw(origin: Origin, size: Pair, canvas: Canvas) -> Drawing:
    to_dots = display_matrix(size, canvas)
    fineness = min(
        math.ceil(1 / (SAMPLES * _THINNEST_PIXELS * min(to_dots.scales))), _MOST_FINENESS
    )
    with refusing_damage(origin.name):
        root = parse(origin)
        notes = list(dict.fromkeys(seal(root, origin.name)))
        has_text = root.find(f".//{NAMESPACE}text") is not None
        fonts = _font_settings() if has_text else {"skip_system_fonts": True}
        if has_text:
            notes += _font_notes(root, origin.name)
        root.attrib.update(x="0", y="0", width=str(size[0]), height=str(size[1]))
        widened = widen_thin_shapes(root, to_dots)
        drawing = tostring(root, encoding="unicode")
    if widened.thinnest_left < 1 / (SAMPLES * fineness):
        notes.append(
            f"{origin.name}: a shape that it uses at several sizes is too thin at the smallest, "
            "and may be lost there. Unlink its copies, or export a PDF."
        )
    textured = any(root.find(f".//{NAMESPACE}{kind}") is not None for kind in _TEXTURES)

    def paint(band: Samples, box: Box) -> None:
        def drawn(settings: dict[str, str], shift: Pair) -> Samples:
            # A dot more all round shows what lies beside a sliver at the band's edge.
            moved = Matrix(e=1 - box[0] + shift[0], f=1 - box[1] + shift[1])
            matrix = " ".join(map(str, to_dots.then(moved)))
            # A g would be matched by the drawing's own style sheet.
            group = f'<switch transform="matrix({matrix})">{drawing}</switch>'
            return _pixels(_svg(group, band.shape[1] + 2, len(band) + 2), **settings, **fonts)

        with refusing_damage(origin.name):
            if widened.complete:
                pixels = drawn(_CRISP, (0, 0))
            else:
                crisp, smooth = partial(drawn, _CRISP), partial(drawn, {})
                pixels = with_slivers(crisp, smooth, fineness, textured=textured)
        band[:] = pixels[1:-1, 1:-1]

    read, alpha = flattened(Bands(canvas.window, 4, paint))
    return Drawing(
        space="rgb", read=read, alpha=alpha if canvas.transparent else None, notes=tuple(notes)
    )


def _svg(content: str, width: int, height: int) -> str:
    return f'<svg xmlns="{NAMESPACE[1:-1]}" width="{width}" height="{height}">{content}</svg>'


def _pixels(svg: str, **settings: Any) -> Samples:
    png = resvg_py.svg_to_bytes(svg_string=svg, dpi=PIXELS_PER_INCH, **settings)
    return np.asarray(imagecodecs.png_decode(bytes(png)))


@cache
def _font_settings() -> dict[str, Any]:
    """resvg leaves text out unless its stand-in for a missing font is itself installed."""
    chosen = {
        f"{kind}_family": next(filter(_is_installed, families), families[-1])
        for kind, families in _USUAL_FONTS.items()
    }
    others = dict.fromkeys(
        ("font_family", "cursive_family", "fantasy_family"), chosen["serif_family"]
    )
    return {**chosen, **others, "font_dirs": _font_folders()}


def _font_folders() -> list[str]:
    package = find_spec("matplotlib")
    if not (package and package.origin):
        return []
    return [str(Path(package.origin).parent / "mpl-data/fonts/ttf")]


@cache
def _is_installed(family: str) -> bool:
    quoted = quoteattr("'" + family.replace("'", "") + "'")
    letters = _svg(f'<text y="14" font-family={quoted}>Aa1</text>', 32, 16)
    return bool(
        _pixels(letters, serif_family="-", font_family="-", font_dirs=_font_folders()).any()
    )


def _font_notes(root: Element, name: str) -> Iterator[str]:
    lists = []
    for element in root.iter():
        sheet = element.text or "" if element.tag == NAMESPACE + "style" else ""
        lists += [
            element.get("font-family", ""),
            *_FAMILY.findall(element.get("style", "") + sheet),
        ]
    for listed in list(dict.fromkeys(filter(None, lists)))[:_MOST_FONTS_LOOKED_FOR]:
        families = [family.strip(" '\"\n\t") for family in listed.split(",")]
        if not any(family in _GENERIC or _is_installed(family) for family in families):
            yield (
                f"{name}: the font {printable(families[0])} is not installed, and another stands "
                "in for it. Install it, or turn the text into outlines."
            )
