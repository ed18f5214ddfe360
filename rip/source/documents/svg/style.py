"""The few properties of an SVG's elements that decide how wide their marks are.

resvg does not tell what it works out. Whatever cannot be read here with certainty raises
ValueError, so that the element is left as it is.
"""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rip.source.documents.matrix import Matrix
from rip.source.documents.svg.tree import NAMESPACE, UNIT_PIXELS
from rip.source.page import Pair

_MARKERS = ("marker", "marker-start", "marker-mid", "marker-end")
_INHERITED = ("fill", "fill-rule", "clip-rule", "stroke", "stroke-width", *_MARKERS)
_PROPERTIES = (*_INHERITED, "transform", "transform-origin", "clip-path", "mask")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LENGTH = re.compile(rf"\s*({_NUMBER})(%|px|in|cm|mm|pt|pc|)\s*")
_TRANSFORM = re.compile(r"(\w+)\s*\(([^)]*)\)")
_RULE = re.compile(r"([^{}]+)\{([^{}]*)\}")
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_SIMPLE_SELECTOR = re.compile(r"\*|[.#]?[-\w]+")
_LAST_NAME = re.compile(r"[.#]?[-\w]+$")
_UNCERTAIN = "?"


class Styles:
    """Selectors of one tag, class or id are understood. Others make what they set uncertain."""

    def __init__(self, root: Element) -> None:
        sheet = "".join(style.text or "" for style in root.iter(NAMESPACE + "style"))
        self._rules: dict[str, list[tuple[int, dict[str, str]]]] = {}
        self._doubts: dict[str, dict[str, str]] = {}
        for order, (selectors, body) in enumerate(_RULE.findall(_COMMENT.sub("", sheet))):
            declared = dict(_declarations(body))
            for selector in map(str.strip, selectors.split(",")):
                if _SIMPLE_SELECTOR.fullmatch(selector):
                    self._rules.setdefault(selector, []).append((order, declared))
                else:
                    last = None if ":" in selector else _LAST_NAME.search(selector)
                    doubts = self._doubts.setdefault(last[0] if last else "*", {})
                    doubts |= dict.fromkeys(declared, _UNCERTAIN)
        self.named_ids = set(re.findall(r"#([-\w]+)", _RULE.sub(r"\1 ", sheet)))

    def of(self, element: Element, parent: dict[str, str]) -> dict[str, str]:
        own = {name: element.attrib[name] for name in _PROPERTIES if name in element.attrib}
        classes = ["." + name for name in element.get("class", "").split()]
        ranks = (["*"], [kind_of(element)], classes, ["#" + element.get("id", "")])
        for selectors in ranks:
            rules = [rule for selector in selectors for rule in self._rules.get(selector, [])]
            for _, declared in sorted(rules, key=lambda rule: rule[0]):
                own |= declared
        for selector in (selector for selectors in ranks for selector in selectors):
            own |= self._doubts.get(selector, {})
        own |= _declarations(element.get("style", ""))
        inherited = {name: parent[name] for name in _INHERITED if name in parent}
        return inherited | {name: value for name, value in own.items() if value != "inherit"}


def _declarations(text: str) -> Iterator[tuple[str, str]]:
    for name, _, value in (part.partition(":") for part in text.split(";")):
        if name.strip() in _PROPERTIES:
            yield name.strip(), _UNCERTAIN if "!" in value else value.strip()


def kind_of(element: Element) -> str:
    return element.tag.removeprefix(NAMESPACE)


def has_markers(style: dict[str, str]) -> bool:
    return any(style.get(name, "none") != "none" for name in _MARKERS)


def is_even_odd(style: dict[str, str]) -> bool:
    return bool(("nonzero", "evenodd").index(style.get("fill-rule", "nonzero")))


def numbers(text: str) -> list[float]:
    """
    >>> numbers("1,-2.5.5e1")
    [1.0, -2.5, 5.0]
    """
    return [float(number) for number in re.findall(_NUMBER, text)]


def length(text: str, whole: float) -> float:
    """An SVG length in user units. `whole` is what a percentage refers to."""
    if not (match := _LENGTH.fullmatch(text)):
        raise ValueError(text)
    return float(match[1]) * (whole / 100 if match[2] == "%" else UNIT_PIXELS[match[2]])


def turn_and_scale(transform: str) -> Matrix:
    """That transform without its shifts, which change no width.

    >>> turn_and_scale("translate(5) scale(2, 3)")[:4]
    (2.0, 0.0, 0.0, 3.0)
    """
    if _TRANSFORM.sub("", transform).strip(", \t\r\n") not in ("", "none"):
        raise ValueError(transform)
    matrix = Matrix()
    for name, arguments in _TRANSFORM.findall(transform):
        first, *others = values = numbers(arguments)
        angle = math.radians(first)
        if name == "matrix":
            matrix = Matrix(*values[:4]).then(matrix)
        elif name == "scale":
            matrix = Matrix(a=first, d=others[0] if others else first).then(matrix)
        elif name == "rotate":
            cos, sin = math.cos(angle), math.sin(angle)
            matrix = Matrix(cos, sin, -sin, cos).then(matrix)
        elif name in ("skewX", "skewY"):
            slant = Matrix(c=math.tan(angle)) if name == "skewX" else Matrix(b=math.tan(angle))
            matrix = slant.then(matrix)
        elif name != "translate":
            raise ValueError(transform)
    return matrix


def view(attributes: dict[str, str], outer: Pair) -> tuple[Matrix, Pair]:
    """The scale that an element's viewBox gives its content, and the size of that box."""
    width = length(attributes.get("width", "100%"), outer[0])
    height = length(attributes.get("height", "100%"), outer[1])
    box = numbers(attributes.get("viewBox", ""))
    if len(box) != 4 or min(box[2:]) <= 0:
        return Matrix(), (width, height)
    across, down = width / box[2], height / box[3]
    fit = attributes.get("preserveAspectRatio", "")
    if "none" not in fit:
        across = down = (max if "slice" in fit else min)(across, down)
    return Matrix(a=across, d=down), (box[2], box[3])
