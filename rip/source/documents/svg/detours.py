"""Ways round what is drawn wrongly when an SVG goes through a PDF."""

import io
import re
from xml.etree.ElementTree import Element, SubElement

import pikepdf

from rip.source.documents.svg.tree import NAMESPACE, kind_of, link_keys, references, stated

_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+))"
_ONE_POINT = re.compile(
    rf"\s*[Mm]\s*{_NUMBER}(?:[\s,]+|(?=-)){_NUMBER}\s*"
    r"(?:[Zz]|[hvl][-\s,.0]+|H\s*\1|V\s*\2|L\s*\1[\s,]*\2)\s*"
)
_FINE = 1e-5  # Too small a share to see, and enough to change a 32-bit number.
_FURTHEST_STROKE = 32_767
_SHARP_PICTURES = re.compile("pixelated|crisp-edges|optimizeSpeed")
_UNCHANGED = "rip-unchanged"


def lengthen_dots(root: Element) -> None:
    """A line of no length prints as its cap, a dot or a square. Typst would leave it out."""
    for element in root.iter():
        kind, get = kind_of(element), element.get
        if kind == "line" and all(get(f"{a}1", "0") == get(f"{a}2", "0") for a in "xy"):
            if re.fullmatch(_NUMBER, x := get("x1", "0")):
                element.set("x2", _just_after(x))
        elif kind == "path" and (point := _ONE_POINT.fullmatch(get("d", ""))):
            element.set("d", f"M{point[1]} {point[2]}H{_just_after(point[1])}")


def _just_after(number: str) -> str:
    return str(float(number) + _FINE * max(abs(float(number)), 1))


def draw_as_picture_if_needed(root: Element) -> None:
    """Typst makes a picture of whatever has a filter, so one that changes nothing is added."""
    box = re.findall(r"-?\d*\.?\d+(?:[eE][-+]?\d+)?", root.get("viewBox", "") + " 0 0")
    if _needs_picture(root, reach=max(abs(float(number)) for number in box)):
        effect = SubElement(root, NAMESPACE + "filter", id=_UNCHANGED)
        effect.attrib |= {"color-interpolation-filters": "sRGB", "filterUnits": "userSpaceOnUse"}
        effect.attrib |= {"x": box[0], "y": box[1], "width": "100%", "height": "100%"}
        SubElement(effect, NAMESPACE + "feOffset")
        root.attrib.setdefault("filter", f"url(#{_UNCHANGED})")


def _needs_picture(root: Element, reach: float) -> bool:
    """A PDF has no radial gradient that repeats. PDFium draws text too wide if a gradient strokes
    it, and too light if a translucent one fills it. It bends a gradient's line that lies far out.
    """
    opacities = {stated(stop, "stop-opacity") or "1" for stop in root.iter(NAMESPACE + "stop")}
    if not opacities:
        return False
    repeating = {
        "#" + gradient.get("id", "")
        for gradient in root.iter(NAMESPACE + "radialGradient")
        if gradient.get("spreadMethod", "pad") != "pad"
    }
    paints = ("stroke",) if opacities == {"1"} else ("stroke", "fill")
    return reach > _FURTHEST_STROKE or _has_painted_text(root, paints) or _uses(root, repeating)


def _has_painted_text(element: Element, paints: tuple[str, ...], painted: bool = False) -> bool:
    painted = painted or any("url(" in stated(element, paint) for paint in paints)
    if painted and kind_of(element) in ("text", "tspan"):
        return True
    return any(_has_painted_text(child, paints, painted) for child in element)


def _uses(root: Element, names: set[str]) -> bool:
    """Whether something is painted with one of those gradients, or derives from one."""
    return any(
        not names.isdisjoint([*references(element), *map(element.get, link_keys(element))])
        for element in root.iter()
    )


def as_in_a_browser(data: bytes, svg: str) -> bytes:
    """The converted PDF, with its pictures smoothed and its patterns kept to their pitch."""
    if b"/PatternType" not in data and b"/Image" not in data:
        return data
    smooth = not _SHARP_PICTURES.search(svg)
    with pikepdf.open(io.BytesIO(data)) as structure:
        for stream in (part for part in structure.objects if isinstance(part, pikepdf.Stream)):
            if smooth and stream.get("/Subtype") == pikepdf.Name.Image:
                stream.Interpolate = True
            elif stream.get("/PatternType") == 1:
                # PDFium rounds the pitch up to whole dots if the tile is exactly as wide as that.
                stream.BBox[2] = float(stream.BBox[2]) * (1 - _FINE)
        structure.save(file := io.BytesIO(), compress_streams=False, fix_metadata_version=False)
    return file.getvalue()
