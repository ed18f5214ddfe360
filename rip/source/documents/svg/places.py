"""Every size at which each of an SVG's shapes is drawn."""

import re
from collections import defaultdict
from typing import NamedTuple
from xml.etree.ElementTree import Element

from rip.source.documents.matrix import Matrix
from rip.source.documents.svg.style import Styles, has_markers, kind_of, turn_and_scale, view
from rip.source.page import Pair

_SHAPES = ("rect", "circle", "ellipse", "line", "polygon", "polyline", "path")
_NOT_DRAWN = ("clipPath", "mask", "defs")
_GROUPS = ("g", "a", "switch")
# For each property that limits where an element shows: the attribute that gives its units.
_STENCILS = {"clip-path": "clipPathUnits", "mask": "maskContentUnits"}
_REFERENCE = re.compile(r"""url\(\s*['"]?#([^'")\s]+)""")
_DEEPEST, _MOST_VISITS = 100, 200_000


class Place(NamedTuple):
    to_dots: Matrix
    """The scale and turn from its own units to dots. Shifts are left out."""
    viewport: Pair
    style: dict[str, str]
    clips: bool = False
    """It is part of a clipping path, where only its outline counts."""


class Places:
    def __init__(self, root: Element, to_dots: Matrix) -> None:
        self.styles = Styles(root)
        self.of_shapes: dict[Element, list[Place]] = defaultdict(list)
        self.uses: dict[Element, list[Element]] = defaultdict(list)
        """For each element, the `use` elements that name it."""
        self.complete = True
        """False if there are other marks, such as text, or some whose size could not be told."""
        self._named = {element.get("id"): element for element in reversed(list(root.iter()))}
        self._visits = 0
        self._entered: set[tuple[Element, Matrix]] = set()
        self._visit(root, Place(to_dots._replace(e=0, f=0), (0, 0), {}), 0)

    def _visit(
        self, element: Element, outer: Place, depth: int, use: Element | None = None
    ) -> None:
        self._visits += 1
        if depth > _DEEPEST or self._visits > _MOST_VISITS:
            self.complete = False
            return
        try:
            self._enter(element, outer, depth + 1, use)
        except ValueError:
            self.complete = False

    def _enter(self, element: Element, outer: Place, depth: int, use: Element | None) -> None:
        kind, style = kind_of(element), self.styles.of(element, outer.style)
        to_dots = turn_and_scale(style.get("transform", "")).then(outer.to_dots)
        if outer.clips:
            rule = style.get("clip-rule", "nonzero")
            style |= {"fill": "black", "stroke": "none", "fill-rule": rule}
        place = Place(to_dots, outer.viewport, style, outer.clips)
        if not to_dots.determinant or kind in _NOT_DRAWN:
            return
        self._enter_stencils(place, depth)
        if kind in _SHAPES:
            self.of_shapes[element].append(place)
            self.complete &= not has_markers(style)
            for paint in ("fill", "stroke"):
                self._enter_pattern(style.get(paint, ""), place, depth)
        elif kind == "use" and (target := self._target(element)) is not None:
            self.uses[target].append(element)
            self._visit(target, place, depth, element)
        elif kind in _GROUPS:
            self._visit_children(element, place, depth)
        elif kind == "svg" or (kind == "symbol" and use is not None):
            given = {} if use is None else use.attrib
            sides = {side: given[side] for side in ("width", "height") if side in given}
            scale, viewport = view(element.attrib | sides, outer.viewport)
            self._visit_children(element, Place(scale.then(to_dots), viewport, style), depth)
        elif kind == "text" or element.get(link_name(element), "").startswith("data:image/svg"):
            self.complete = False

    def _visit_children(self, element: Element, place: Place, depth: int) -> None:
        for child in element:
            self._visit(child, place, depth)

    def _first_met(self, reference: str, place: Place) -> Element | None:
        """The element that a url() names, unless it has been entered at this size."""
        named = _REFERENCE.match(reference)
        element = self._named.get(named[1]) if named else None
        if element is None or (element, place.to_dots) in self._entered:
            return None
        self._entered.add((element, place.to_dots))
        return element

    def _enter_stencils(self, place: Place, depth: int) -> None:
        for name, units in _STENCILS.items():
            if (stencil := self._first_met(place.style.get(name, ""), place)) is None:
                continue
            if stencil.get(units) == "objectBoundingBox":
                self.complete = False
                continue
            style, clips = self.styles.of(stencil, {}), name == "clip-path"
            own = turn_and_scale(style.get("transform", "")) if clips else Matrix()
            self._enter_stencils(place._replace(style=style), depth)
            inner = Place(own.then(place.to_dots), place.viewport, style, clips)
            self._visit_children(stencil, inner, depth)

    def _enter_pattern(self, paint: str, place: Place, depth: int) -> None:
        pattern = self._first_met(paint, place)
        if pattern is None or kind_of(pattern) != "pattern":
            return
        attributes = dict(pattern.attrib)
        for _ in range(_DEEPEST):  # One without content takes it from another.
            if len(pattern) or (source := self._target(pattern)) is None:
                break
            pattern, attributes = source, source.attrib | attributes
        if "viewBox" in attributes and attributes.get("patternUnits") == "userSpaceOnUse":
            scale, _ = view(attributes, place.viewport)
        elif (
            "viewBox" in attributes or attributes.get("patternContentUnits") == "objectBoundingBox"
        ):
            raise ValueError("its size depends on that of the shape")
        else:
            scale = Matrix()
        to_dots = scale.then(turn_and_scale(attributes.get("patternTransform", "")))
        inner = Place(to_dots.then(place.to_dots), place.viewport, self.styles.of(pattern, {}))
        self._visit_children(pattern, inner, depth)

    def _target(self, element: Element) -> Element | None:
        return self._named.get(element.get(link_name(element), "#")[1:])


def link_name(element: Element) -> str:
    """The attribute by which it refers to another element."""
    return next((name for name in element.attrib if name.endswith("href")), "href")
