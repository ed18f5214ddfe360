"""An SVG's elements: reading them within the limits, and the drawing's size."""

import re
from collections.abc import Callable, Container
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from rip.base.errors import RipError
from rip.base.limits import MAX_SVG_DEPTH, MAX_SVG_ELEMENTS
from rip.source.origin import Origin
from rip.source.page import Pair

NAMESPACE = "{http://www.w3.org/2000/svg}"
PIXELS_PER_INCH = 96

_UNIT_PIXELS = {"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "pt": 96 / 72}
_UNIT_PIXELS |= {"pc": 16, "em": 16, "ex": 8}
_LENGTH = re.compile(r"\s*(\+?[\d.]+(?:[eE][-+]?\d+)?)\s*([a-z]{2})?\s*")
_REFERENCE = re.compile(r"""url\(\s*["']?(#[^)"'\s]+)""")
_DRAWN_FOR_EACH_USE = ("pattern", "mask", "marker")


def parse(origin: Origin) -> Element:
    """Illustrator's files define entities, so those are allowed. Expat bounds how far they grow,
    and no outside one is read."""
    root: Element = ElementTree.fromstring(origin.read(), forbid_entities=False)
    if root.tag == "svg":  # One that is cut from a web page has no namespace.
        for element in root.iter():
            element.tag = element.tag if "}" in element.tag else NAMESPACE + element.tag
    if root.tag != NAMESPACE + "svg":
        raise ValueError("its outermost element is not svg")
    _check_limits(root, origin.name)
    return root


def size_pixels(root: Element, name: str) -> tuple[Pair, bool]:
    """The drawing's size, and whether it states a width or height. If not, the viewBox gives it."""
    width, height = (_pixels(root.get(side, "")) for side in ("width", "height"))
    if width and height:
        return (width, height), True
    box = [float(number) for number in root.get("viewBox", "").replace(",", " ").split()]
    if len(box) != 4 or not 0 < min(box[2:]) <= max(box[2:]) < 1e12:
        raise RipError(f"{name}: states no size. Give its svg element a width and a height.")
    scale = width / box[2] if width else height / box[3] if height else 1
    return (box[2] * scale, box[3] * scale), bool(width or height)


def kind_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def link_keys(element: Element) -> list[str]:
    """The attributes by which it refers to something else."""
    return [key for key in element.attrib if key.rpartition("}")[2] == "href"]


def references(element: Element) -> list[str]:
    """What it names in url(), such as "#shade". A style sheet's rules count as its own."""
    sheet = element.text or "" if element.tag == NAMESPACE + "style" else ""
    texts = (*element.attrib.values(), sheet)
    return [name for text in texts if "url(" in text for name in _REFERENCE.findall(text)]


def stated(element: Element, key: str) -> str:
    """A property's value in its style attribute, or else in the attribute of that name."""
    styled = re.search(rf"(?<![-\w]){key}\s*:([^;]*)", element.get("style", ""))
    return (styled[1] if styled else element.get(key, "")).strip()


def drop_hidden_layers(root: Element) -> None:
    """What they lack is no loss. A layer stays if something in it may be used elsewhere."""
    used = {element.attrib[key].strip() for element in root.iter() for key in link_keys(element)}
    used |= {name for element in root.iter() for name in references(element)}
    sheets = "".join(style.text or "" for style in root.iter(NAMESPACE + "style"))

    def is_needed(part: Element) -> bool:
        return "#" + part.get("id", "") in used or kind_of(part) == "style"

    for parent in root.iter() if "display" not in sheets else ():  # A rule may show a layer again.
        for layer in [child for child in parent if stated(child, "display") == "none"]:
            if not any(map(is_needed, layer.iter())):
                layer[:], layer.text, layer.attrib = [], None, {"display": "none"}


def rewrite_styles(element: Element, keys: Container[str], change: Callable[[str], str]) -> None:
    """Changes its style attribute, those other attributes, and its text if it is a style sheet."""
    for key, value in element.items():
        if key == "style" or key in keys:
            element.set(key, change(value))
    if element.tag == NAMESPACE + "style":
        element.text = change(element.text or "")


def _check_limits(root: Element, name: str) -> None:
    """What a `use` names counts as its child, and so do an element's patterns and masks."""
    named = {"#" + element.attrib["id"]: element for element in root.iter() if element.get("id")}
    repeated = {key: part for key, part in named.items() if kind_of(part) in _DRAWN_FOR_EACH_USE}
    known: dict[Element, tuple[int, int]] = {}

    def measure(element: Element, level: int) -> tuple[int, int]:
        """How deep it is, and how many elements it expands to."""
        if level <= MAX_SVG_DEPTH and element not in known:
            links = link_keys(element) if kind_of(element) == "use" else []
            used = [named.get(element.attrib[key].strip()) for key in links[:1]]
            used += map(repeated.get, references(element)) if repeated else []
            depth = count = 1
            for part in (*element, *(target for target in used if target is not None)):
                part_depth, part_count = measure(part, level + 1)
                depth, count = max(depth, part_depth + 1), count + part_count
            known[element] = depth, count
        depth, count = known.get(element, (1, 1))
        if level + depth - 1 > MAX_SVG_DEPTH:
            fault = f"its elements are nested deeper than the limit of {MAX_SVG_DEPTH}"
        elif count > MAX_SVG_ELEMENTS:
            fault = f"it draws more elements than the limit of {MAX_SVG_ELEMENTS:,}"
        else:
            return depth, count
        raise RipError(f"{name}: {fault}. Make it simpler, or save it as a picture.")

    measure(root, 1)


def _pixels(length: str) -> float | None:
    match = _LENGTH.fullmatch(length)
    pixels = float(match[1]) * _UNIT_PIXELS.get(match[2] or "", 0) if match else 0
    return pixels if 0 < pixels < 1e12 else None
