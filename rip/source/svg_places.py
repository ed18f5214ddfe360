"""Every size at which each of an SVG's shapes is drawn."""

import re
from collections import defaultdict
from typing import NamedTuple
from xml.etree.ElementTree import Element

from rip.source.matrix import Matrix
from rip.source.page import Pair
from rip.source.svg_style import Styles, has_markers, kind_of, turn_and_scale, view

_SHAPES = ("rect", "circle", "ellipse", "line", "polygon", "polyline", "path")
_GROUPS = ("g", "a", "switch")
_PAINT_SERVER = re.compile(r"""url\(\s*['"]?#([^'")\s]+)""")
_DEEPEST, _MOST_VISITS = 100, 200_000


class Place(NamedTuple):
    to_dots: Matrix
    """Without any shift."""
    viewport: Pair
    style: dict[str, str]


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
        self._patterns: set[tuple[Element, Matrix]] = set()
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
        place = Place(to_dots, outer.viewport, style)
        if not to_dots.determinant:
            return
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
        elif kind in ("text", "clipPath", "mask", "defs", "image"):
            self.complete &= not _holds_other_marks(element)

    def _visit_children(self, element: Element, place: Place, depth: int) -> None:
        for child in element:
            self._visit(child, place, depth)

    def _enter_pattern(self, paint: str, place: Place, depth: int) -> None:
        named = _PAINT_SERVER.match(paint)
        pattern = self._named.get(named[1]) if named else None
        if pattern is None or kind_of(pattern) != "pattern":
            return
        if (pattern, place.to_dots) in self._patterns:
            return
        self._patterns.add((pattern, place.to_dots))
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


def _holds_other_marks(element: Element) -> bool:
    return any(
        kind_of(inner) in ("text", "clipPath", "mask")
        or inner.get(link_name(inner), "").startswith("data:image/svg")
        for inner in element.iter()
    )
