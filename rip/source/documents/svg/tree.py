"""An SVG's elements: its size, and making sure that it refers to nothing outside itself."""

import base64
import re
from collections.abc import Generator, Iterator
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from rip.base.data_address import data_address
from rip.base.errors import RipError, printable
from rip.source.colour import is_wide
from rip.source.documents.svg.colours import as_srgb_png, in_srgb
from rip.source.formats import HEAD_BYTES, format_of
from rip.source.origin import Origin
from rip.source.page import ImagePage, Pair, refusing_damage, unsupported

NAMESPACE = "{http://www.w3.org/2000/svg}"
PIXELS_PER_INCH = 96

UNIT_PIXELS = {"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "pt": 96 / 72, "pc": 16}
UNIT_PIXELS |= {"em": 16, "ex": 8}
_LENGTH = re.compile(r"\s*(\+?[\d.]+(?:[eE][-+]?\d+)?)\s*([a-z]{2})?\s*")
_DATA = re.compile(r"\s*data:([^,#]*),(.*)", re.DOTALL | re.IGNORECASE)
_WIDE_COLOUR = re.compile(r"(?<![-\w])(color|(?:ok)?l(?:ab|ch))\(([^)]*)\)")
_EMBEDDED_FORMATS = ("JPEG", "PNG", "GIF", "WebP", "SVG")
_PAINTS = {"style", "fill", "stroke", "color", "stop-color", "flood-color"}
_DEEPEST = 4


def parse(origin: Origin) -> Element:
    """Illustrator's files define entities, so those are allowed. Expat bounds how far they grow,
    and no outside one is read."""
    root: Element = ElementTree.fromstring(origin.read(), forbid_entities=False)
    if root.tag == "svg":  # One that is cut from a web page has no namespace.
        for element in root.iter():
            element.tag = element.tag if "}" in element.tag else NAMESPACE + element.tag
    if root.tag != NAMESPACE + "svg":
        raise ValueError("its outermost element is not svg")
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


def seal(root: Element, name: str, depth: int = 0) -> Iterator[str]:
    """Removes each reference to another file or an address, and says what is lost by that."""
    own = {"#" + element.get("id", "") for element in root.iter()}
    for element in root.iter():
        kind = element.tag.rpartition("}")[2]
        if kind == "foreignObject":
            yield f"{name}: its HTML parts are not printed. Export its text as SVG text, or a PDF."
        yield from _convert_colours(element, name)
        for key in [key for key in element.attrib if key.rpartition("}")[2] == "href"]:
            target, picture = element.attrib.pop(key), kind in ("image", "feImage")
            if picture and (embedded := _DATA.fullmatch(target)):
                data = unquote_to_bytes(embedded[2])
                data = base64.b64decode(data + b"==") if "base64" in embedded[1].lower() else data
                element.set(key, (yield from _checked_picture(data, name, depth)))
            elif target.strip() in own and kind != "image":
                element.set(key, target.strip())
            elif kind != "a" and target.strip()[:1] not in ("#", ""):
                short = target if len(target) <= 80 else f"{target[:30]}...{target[-47:]}"
                yield (
                    f'{name}: refers to "{printable(short)}", which is not read and so not '
                    "printed. Embed it in the SVG."
                )


def _convert_colours(element: Element, name: str) -> list[str]:
    """resvg does not read the colours of CSS Color 4 that reach beyond sRGB. Returns notes."""
    notes = []

    def converted(colour: re.Match[str]) -> str:
        try:
            text, clipped = in_srgb(colour[1], colour[2])
        except ValueError:
            notes.append(
                f"{name}: some colours that are given as {colour[1]}() cannot be read, and may "
                "print as black. Give them in sRGB, or save it as PDF."
            )
            return colour[0]
        if clipped:
            notes.append(f"{name}: it is drawn in sRGB, so its colours beyond that are clipped.")
        return text

    for key in _PAINTS.intersection(element.attrib):
        element.set(key, _WIDE_COLOUR.sub(converted, element.attrib[key]))
    if element.tag == NAMESPACE + "style":
        element.text = _WIDE_COLOUR.sub(converted, element.text or "")
    return notes


def _checked_picture(data: bytes, name: str, depth: int) -> Generator[str, None, str]:
    """An embedded picture's data address, once it is checked. resvg would leave out a bad one."""
    origin = Origin(f"{name}, a picture in it", data)
    kind = format_of(origin.name, data[:HEAD_BYTES])
    if kind.name not in _EMBEDDED_FORMATS or depth >= _DEEPEST:
        raise unsupported(origin.name, kind.name, "PNG or JPEG")
    with refusing_damage(origin.name):
        if kind.name == "SVG":
            inner = parse(origin)
            yield from seal(inner, name, depth + 1)
            data = ElementTree.tostring(inner)
        elif isinstance(page := kind.read_pages(origin)[0], ImagePage):
            if page.model == "rgb" and page.icc and is_wide(page.icc):
                yield (
                    f"{name}: it is drawn in sRGB, so any colours of its pictures that lie beyond "
                    "are clipped. To keep them, save it as PDF."
                )
                return data_address(as_srgb_png(page), "png")
            page.decode()((0, page.height - 1, page.width, page.height))
    subtype = "svg+xml" if kind.name == "SVG" else kind.name.lower()
    return data_address(data, subtype)


def _pixels(length: str) -> float | None:
    match = _LENGTH.fullmatch(length)
    pixels = float(match[1]) * UNIT_PIXELS.get(match[2] or "", 0) if match else 0
    return pixels if 0 < pixels < 1e12 else None
