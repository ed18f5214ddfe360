"""SVG. It is turned into a PDF, which is then drawn like any other."""

from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element, tostring

from msgspec.structs import replace

from rip.base.errors import named_errors, printable
from rip.source.documents import pdf, workers
from rip.source.documents.matrix import display_matrix
from rip.source.documents.missing import missing_notes, no_font_has
from rip.source.documents.svg import detours
from rip.source.documents.svg.fonts import SERIF, add_stand_ins, foreign_letters
from rip.source.documents.svg.sealing import Findings, seal
from rip.source.documents.svg.tree import PIXELS_PER_INCH, parse, size_pixels
from rip.source.origin import Origin
from rip.source.page import Canvas, DocumentPage, Drawing, Pair, refusing_damage

_FILTER_PIXELS_PER_POINT = 4  # At this resolution Typst turns a blur or a shadow into a picture.
_LEAST_POINTS = 10  # It enlarges a page that is much smaller.


def read_pages(origin: Origin) -> list[DocumentPage]:
    workers.prepare()
    size, sized = size_pixels(parse(origin), origin.name)
    inches = (size[0] / PIXELS_PER_INCH, size[1] / PIXELS_PER_INCH)
    draw = partial(_draw, origin, size)
    return [DocumentPage(name=origin.name, size_inches=inches, draw=draw, sized=sized)]


def _draw(origin: Origin, size: Pair, canvas: Canvas) -> Drawing:
    name, found = origin.name, Findings()
    with named_errors(name), refusing_damage(name):
        root = parse(origin)
        seal(root, name, found)
        notes = [*dict.fromkeys(found.notes), *_font_notes(root, name)]
        if (letters := foreign_letters(root)) and (lacking := _ask("undrawable", letters)):
            found.losses.append(f"{name}: {no_font_has(lacking)}. Install one that has them.")
        notes += missing_notes(origin, found.losses)
        root.attrib.update(width=str(size[0]), height=str(size[1]))
        root.attrib.setdefault("font-size", "16")  # As in a browser. Typst would take 12.
        dots_per_pixel = max(display_matrix(size, canvas).scales)
        scale = max(dots_per_pixel / _FILTER_PIXELS_PER_POINT, _LEAST_POINTS / min(size))
        points = (size[0] * scale, size[1] * scale)
        detours.lengthen_dots(root)
        detours.draw_as_picture_if_needed(root)
        svg = tostring(root, encoding="unicode")
        data = detours.as_in_a_browser(_ask("converted", svg, points, SERIF), svg)
        (page,) = pdf.read_pages(Origin(name, data, allow_missing=origin.allow_missing))
    drawing = page.draw(canvas)
    return replace(drawing, notes=(*notes, *drawing.notes))


def _ask(function: str, *arguments: object) -> Any:
    return workers.call(f"svg_to_pdf:{function}", *arguments)


def _font_notes(root: Element, name: str) -> Iterator[str]:
    choices = add_stand_ins(root)
    installed = _ask("installed_families") if choices else set()
    for families in choices:
        if installed.isdisjoint(map(str.lower, families)):
            yield (
                f"{name}: the font {printable(families[0])} is not installed, and another stands "
                "in for it. Install it, or turn the text into outlines."
            )
