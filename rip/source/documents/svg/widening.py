"""Making an SVG's thin shapes a dot wide. resvg inks only the dots whose centres they cover."""

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

from fontTools.pens.basePen import BasePen  # type: ignore[import-untyped]
from fontTools.svgLib.path import parse_path  # type: ignore[import-untyped]

from rip.source.documents.matrix import Matrix
from rip.source.documents.svg.places import Place, Places, link_name
from rip.source.documents.svg.style import has_markers, is_even_odd, kind_of, length, numbers
from rip.source.documents.thin_parts import THIN, Strips, curve, is_stout, thin_strips
from rip.source.page import Pair

_BAR, _DISC = 1.01, 1.45  # In dots: the least that covers some dot's centre wherever it lies.
# A pen that is more oblong than this cannot be widened one way without spoiling the other.
_MOST_STRETCH = 4.5
_ALIKE = 0.75  # Sizes within this ratio of each other are served by one widening.
# The attributes that give a simple shape's size across and down, and what doubles a radius.
_SIDES = {
    "rect": (("width", "height"), 1),
    "circle": (("r", "r"), 2),
    "ellipse": (("rx", "ry"), 2),
}


class Widened(NamedTuple):
    complete: bool
    """No mark can now be thinner than a dot."""
    thinnest_left: float
    """The width in dots of the thinnest shape that is known to be left so. At most 1."""


def widen_thin_shapes(root: Element, to_dots: Matrix) -> Widened:
    """A shape that is used at several sizes is widened for the largest of them."""
    places = Places(root, to_dots)
    complete, thinnest = places.complete, 1.0
    covers: dict[Element, Element] = {}
    for shape, all_places in places.of_shapes.items():
        smallest, largest = (pick(all_places, key=_scale) for pick in (min, max))
        try:
            share = _scale(smallest) / _scale(largest)
            if share < _ALIKE:
                left = _thinnest(shape, smallest)
                complete &= left >= THIN
                thinnest = min(thinnest, max(left, share))
            complete &= _widen_stroke(shape, all_places)
            if (cover := _widen_fill(shape, all_places, largest)) is not None:
                covers |= _with_uses(shape, cover, places, f"thin-parts-{len(covers)}")
        except (ValueError, IndexError):
            complete = False
    for parent in list(root.iter()) if covers else []:
        if kind_of(parent) == "switch":  # It draws only one child.
            complete &= covers.keys().isdisjoint(parent)
        else:  # A cover lies beneath its shape, so that it does not hide the shape's stroke.
            parent[:] = [e for child in parent for e in (covers.get(child), child) if e is not None]
    return Widened(complete, thinnest)


def _scale(place: Place) -> float:
    return math.sqrt(abs(place.to_dots.determinant))


def _widen_stroke(shape: Element, places: list[Place]) -> bool:
    """Makes a thin stroke a dot wide. Returns whether it is now that wide wherever it is drawn."""
    stroked = [place for place in places if place.style.get("stroke", "none") != "none"]
    widths = [
        length(place.style.get("stroke-width", "1"), math.hypot(*place.viewport) / math.sqrt(2))
        for place in stroked
    ]
    scales = [sorted(place.to_dots.scales) for place in stroked]
    thin = [0 < width * least < THIN for width, (least, _) in zip(widths, scales, strict=True)]
    if not any(thin):
        return True
    least, most = max(scales)
    # Markers grow with their stroke.
    if not all(thin) or most > _MOST_STRETCH * least or any(has_markers(p.style) for p in places):
        return False
    _restyle(shape, f"stroke-width:{_BAR / least}")
    return min(scales)[0] >= _ALIKE * least


def _widen_fill(shape: Element, places: list[Place], largest: Place) -> Element | None:
    """Widens a box or a disc in place. Any other shape gets a new one to cover its thin parts."""
    if kind_of(shape) == "line" or all(place.style.get("fill") == "none" for place in places):
        return None
    if kind_of(shape) in _SIDES:
        _widen_sides(shape, largest)
        return None
    if len({is_even_odd(place.style) for place in places}) > 1:
        raise ValueError("it is filled by both rules")
    outlines = _outlines(shape, largest)
    if len(outlines) == 1 and is_stout(outlines[0]):  # As most are. It is quickly seen.
        return None
    strips = thin_strips(outlines, even_odd=is_even_odd(largest.style))
    return _cover(shape, outlines, strips, largest.to_dots) if len(strips.widths) else None


def _widen_sides(shape: Element, place: Place) -> None:
    box = kind_of(shape) == "rect"
    # A circle has one radius for both axes, so the axis that needs more of it comes last.
    for axis, (name, size, dots) in sorted(enumerate(_sides(shape, place)), key=lambda s: -s[1][2]):
        if 0 < dots < (THIN if box else _DISC):
            wider = size / dots * (_BAR if box else _DISC)
            if box:
                start = length(shape.get("xy"[axis], "0"), place.viewport[axis])
                shape.set("xy"[axis], str(start - (wider - size) / 2))
            shape.set(name, str(wider))


def _sides(shape: Element, place: Place) -> list[tuple[str, float, float]]:
    """For each axis of a box or a disc: the attribute, its value, and the shape's width in dots."""
    a, b, c, d, _, _ = place.to_dots
    # A sheared side is as wide as its distance from the opposite one.
    scales = (abs(a * d - b * c) / math.hypot(*other) for other in ((c, d), (a, b)))
    names, factor = _SIDES[kind_of(shape)]
    sizes = [
        length(shape.get(name, "0"), whole)
        for name, whole in zip(names, place.viewport, strict=True)
    ]
    return [
        (name, size, factor * size * scale)
        for name, size, scale in zip(names, sizes, scales, strict=True)
    ]


def _thinnest(shape: Element, place: Place) -> float:
    if kind_of(shape) == "line" or place.style.get("fill") == "none":
        return 1
    if kind_of(shape) in _SIDES:
        return min(dots or 1 for _, _, dots in _sides(shape, place))
    strips = thin_strips(_outlines(shape, place), even_odd=is_even_odd(place.style))
    return float(strips.widths.min(initial=1))


def _outlines(shape: Element, place: Place) -> list[list[complex]]:
    pen = _Flattener(place.to_dots)
    if kind_of(shape) == "path":
        parse_path(shape.get("d", ""), pen)
    else:
        values = numbers(shape.get("points", ""))
        points = zip(values[::2], values[1::2], strict=False)
        pen.outlines.append([pen.in_dots(point) for point in points])
    return pen.outlines


def _cover(
    shape: Element, outlines: list[list[complex]], strips: Strips, to_dots: Matrix
) -> Element:
    """The strips as an element with the shape's tag and attributes, so that it is painted alike."""
    cover, from_dots = Element(shape.tag, shape.attrib), to_dots.inverse()
    _restyle(cover, "fill-rule:nonzero;clip-rule:nonzero;stroke:none;marker:none")
    # A line of no width gives it the shape's bounding box, by which a gradient is placed.
    across, down = zip(
        *(from_dots.at(at.real, at.imag) for outline in outlines for at in outline), strict=True
    )
    diagonal = [(min(across), min(down)), (max(across), max(down))]
    around = [[from_dots.at(at.real, at.imag) for at in strip] for strip in strips.corners.tolist()]
    polygons = [[f"{x:.9g},{y:.9g}" for x, y in corners] for corners in (diagonal, *around)]
    if kind_of(shape) == "path":
        cover.set("d", "".join(f"M{' '.join(corners)}Z" for corners in polygons))
    else:  # One outline goes round them all, and comes back the way that it went.
        there = [point for corners in polygons for point in (*corners, corners[0])]
        cover.set("points", " ".join(there + [corners[0] for corners in polygons[::-1]]))
    return cover


def _with_uses(shape: Element, cover: Element, places: Places, name: str) -> dict[Element, Element]:
    """The cover for the shape, and one for each `use` that names it."""
    covers = {shape: cover}
    if shape.get("id") not in places.styles.named_ids:
        cover.set("id", name)
        for use in places.uses[shape]:
            covers[use] = Element(use.tag, use.attrib | {link_name(use): "#" + name})
    return covers


def _restyle(element: Element, declarations: str) -> None:
    element.set(
        "style", f"{element.get('style', '').strip().rstrip(';')};{declarations}".lstrip(";")
    )


class _Flattener(BasePen):  # type: ignore[misc]
    """Gathers a path's outlines as polygons, in dots."""

    def __init__(self, to_dots: Matrix) -> None:
        super().__init__(None)
        self._to_dots = to_dots
        self.outlines: list[list[complex]] = []

    def in_dots(self, point: Pair) -> complex:
        return complex(*self._to_dots.at(*point))

    def _moveTo(self, point: Pair) -> None:
        self.outlines.append([self.in_dots(point)])

    def _lineTo(self, point: Pair) -> None:
        self.outlines[-1].append(self.in_dots(point))

    def _curveToOne(self, *points: Pair) -> None:
        self.outlines[-1] += curve(self.outlines[-1][-1], *map(self.in_dots, points))
