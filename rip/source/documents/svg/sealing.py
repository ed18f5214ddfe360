"""Making an SVG ready to convert: it refers to nothing outside itself, and its losses are known."""

import base64
import re
from collections import defaultdict
from dataclasses import dataclass, field
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element, tostring

from rip.base.data_address import data_address
from rip.base.errors import printable
from rip.source.colour import is_wide
from rip.source.documents.svg.colours import as_srgb_png, in_css_3, in_srgb
from rip.source.documents.svg.tree import (
    NAMESPACE,
    drop_hidden_layers,
    kind_of,
    link_keys,
    parse,
    rewrite_styles,
)
from rip.source.formats import HEAD_BYTES, format_of
from rip.source.origin import Origin
from rip.source.page import ImagePage, refusing_damage, unsupported

_DATA = re.compile(r"\s*data:([^,#]*),(.*)", re.DOTALL | re.IGNORECASE)
_WIDE_COLOUR = re.compile(r"(?<![-\w])(color|(?:ok)?l(?:ab|ch))\(([^)]*)\)")
_EMBEDDED_FORMATS = ("JPEG", "PNG", "GIF", "WebP", "SVG")
_PAINTS = {"fill", "stroke", "color", "stop-color", "flood-color"}
_DEEPEST = 4
_AT_RULE = re.compile(r"@(?:media|supports)[^{]*\{(?:[^{}]*\{[^{}]*\})*[^{}]*\}")
_VARIABLE = re.compile(r"(?<![-\w])(--[-\w]+)\s*:([^;{}]*)")
_USED_VARIABLE = re.compile(r"var\(\s*(--[-\w]+)\s*(?:,((?:[^()]|\([^()]*\))*))?\)")
_MOST_VARIABLES_DEEP = 8
_MOST_FILLED_IN = 10_000_000  # Characters.


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)
    """The content that cannot be drawn."""


def seal(root: Element, name: str, found: Findings, depth: int = 0) -> None:
    """Removes each reference to another file or an address, and spells out newer CSS."""
    drop_hidden_layers(root)
    own = {"#" + element.get("id", "") for element in root.iter()}
    _fill_in_variables(root, name, found)
    for element in root.iter():
        kind = kind_of(element)
        _find_unset_text(element, name, found)
        _convert_colours(element, name, found)
        if kind == "text" and depth and _words(element):
            found.losses.append(
                f"{name}: the text of an SVG that is embedded in it cannot be drawn. Export a PDF."
            )
        for key in link_keys(element):
            target, picture = element.attrib.pop(key), kind in ("image", "feImage")
            if picture and (embedded := _DATA.fullmatch(target)):
                data = unquote_to_bytes(embedded[2])
                data = base64.b64decode(data + b"==") if "base64" in embedded[1].lower() else data
                element.set(key, _checked_picture(data, name, found, depth))
            elif target.strip() in own and kind != "image":
                element.set(key, target.strip())
            elif kind not in ("a", "script") and target.strip()[:1] not in ("#", ""):
                short = target if len(target) <= 80 else f"{target[:30]}...{target[-47:]}"
                found.losses.append(
                    f'{name}: refers to "{printable(short)}", which is not read. '
                    "Embed it in the SVG."
                )


def _find_unset_text(parent: Element, name: str, found: Findings) -> None:
    """HTML and flowed text are not drawn. In a switch, plain text or a picture may stand in."""
    others = list(parent) if kind_of(parent) == "switch" else []
    if others and not len(others[0]) and kind_of(others[0]) == "g":
        others[0].attrib.pop("requiredFeatures", None)  # Else draw.io's apology for HTML prints.
    for child in parent:
        if kind_of(child) == "flowRoot" and _words(child):
            loss = "its flowed text cannot be drawn. In Inkscape, use Text > Convert to Text."
        elif kind_of(child) == "foreignObject" and _holds_html(child):
            loss = "its HTML cannot be drawn. Export its text as SVG text, or export a PDF."
        else:
            continue
        if not any(_stands_in(other, child) for other in others if other is not child):
            found.losses.append(f"{name}: {loss}")


def _holds_html(element: Element) -> bool:
    """Illustrator keeps data of its own in such an element too."""
    return bool(_words(element)) or any("xhtml}" in part.tag for part in element.iter())


def _stands_in(other: Element, lost: Element) -> bool:
    return kind_of(other) == "image" or _words(other) == _words(lost)


def _words(element: Element) -> str:
    return "".join("".join(element.itertext()).split())


def _fill_in_variables(root: Element, name: str, found: Findings) -> None:
    """Replaces var(). A style attribute's variables reach its children, and a sheet's reach all."""
    sheets = _AT_RULE.sub("", "".join(style.text or "" for style in root.iter(NAMESPACE + "style")))
    shared = defaultdict(set)
    for variable, value in _VARIABLE.findall(sheets):
        shared[variable].add(value.strip())

    room = _MOST_FILLED_IN

    def fill_in(element: Element, values: dict[str, set[str]]) -> None:
        own = _VARIABLE.findall(element.get("style", ""))
        values = values | {variable: {value} for variable, value in own} if own else values

        def value_of(use: re.Match[str]) -> str:
            nonlocal room
            choices = values.get(use[1]) or {use[2] or ""}
            if len(choices) > 1:
                found.losses.append(
                    f"{name}: its CSS variable {printable(use[1])} has several values, and it "
                    "cannot be told where each applies. Export a PDF."
                )
            if (room := room - len(value := min(choices).strip())) < 0:
                raise ValueError("its CSS variables expand without end")
            return value

        def filled(text: str) -> str:
            for _ in range(_MOST_VARIABLES_DEEP):
                if "var(" not in text:
                    break
                text = _USED_VARIABLE.sub(value_of, _VARIABLE.sub("", text))
            return text

        rewrite_styles(element, element.attrib, filled)
        for child in element:
            fill_in(child, values)

    fill_in(root, dict(shared))


def _convert_colours(element: Element, name: str, found: Findings) -> None:
    """The converter reads only the colours of CSS Color 3."""

    def converted(colour: re.Match[str]) -> str:
        try:
            text, clipped = in_srgb(colour[1], colour[2])
        except ValueError:
            found.losses.append(
                f"{name}: some colours that are given as {colour[1]}() cannot be read. "
                "Give them in sRGB, or save it as PDF."
            )
            return colour[0]
        if clipped:
            found.notes.append(
                f"{name}: it is drawn in sRGB, so its colours beyond that are clipped."
            )
        return text

    rewrite_styles(element, _PAINTS, lambda css: _WIDE_COLOUR.sub(converted, in_css_3(css)))


def _checked_picture(data: bytes, name: str, found: Findings, depth: int) -> str:
    """An embedded picture's data address, once it is checked. A bad one would be left out."""
    origin = Origin(f"{name}, a picture in it", data)
    kind = format_of(origin.name, data[:HEAD_BYTES])
    if kind.name not in _EMBEDDED_FORMATS or depth >= _DEEPEST:
        raise unsupported(origin.name, kind.name, "PNG or JPEG")
    with refusing_damage(origin.name):
        if kind.name == "SVG":
            inner = parse(origin)
            seal(inner, name, found, depth + 1)
            data = tostring(inner)
        elif isinstance(page := kind.read_pages(origin)[0], ImagePage):
            if page.model == "rgb" and page.icc and is_wide(page.icc):
                found.notes.append(
                    f"{name}: it is drawn in sRGB, so any colours of its pictures that lie beyond "
                    "are clipped. To keep them, save it as PDF."
                )
                return data_address(as_srgb_png(page), "png")
            page.decode()((0, page.height - 1, page.width, page.height))
    subtype = "svg+xml" if kind.name == "SVG" else kind.name.lower()
    return data_address(data, subtype)
