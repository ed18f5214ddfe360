"""An SVG's fonts. Typst knows only the names of those that are installed."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rip.source.documents.svg.tree import kind_of, rewrite_styles

# The fonts of each group have the same widths, but for the last, which most systems have.
SERIF = ("Times New Roman", "Times", "Liberation Serif", "Nimbus Roman", "DejaVu Serif")
_SANS = ("Arial", "Helvetica", "Liberation Sans", "Nimbus Sans", "DejaVu Sans")
_MONO = ("Courier New", "Courier", "Liberation Mono", "Nimbus Mono PS", "DejaVu Sans Mono")
_STAND_INS = {
    **dict.fromkeys(("serif", "cursive", "fantasy", "times", "times new roman"), SERIF),
    **dict.fromkeys(("sans-serif", "sans", "system-ui", "arial", "arialmt", "helvetica"), _SANS),
    **dict.fromkeys(("monospace", "courier", "courier new"), _MONO),
    "calibri": ("Carlito",),
    "cambria": ("Caladea",),
}
_SIZE = r"[\d.](?:px|pt|pc|r?em|ex|[mc]m|in|%)(?:\s*/\s*[^\s;}]+)?\s"
_FAMILIES = re.compile(rf"(?<![-\w])(font-family\s*:|font\s*:[^;}}]*?{_SIZE})([^;}}!]+)")


def add_stand_ins(root: Element) -> list[tuple[str, ...]]:
    """Puts the usual stand-ins after each family that is named. Returns the lists of choices."""
    lists: dict[tuple[str, ...], None] = {}

    def widened(listed: str) -> str:
        names = [name for part in listed.split(",") if (name := part.strip(" '\"\n\t\r"))]
        if names in ([], ["inherit"]):
            return listed
        choices = tuple(n for name in names for n in (name, *_STAND_INS.get(name.lower(), ())))
        lists[choices] = None
        return ",".join("'" + name.replace("'", "") + "'" for name in choices)

    for element in root.iter():
        if "font-family" in element.attrib:
            element.set("font-family", widened(element.attrib["font-family"]))
        rewrite_styles(element, (), lambda css: _FAMILIES.sub(lambda m: m[1] + widened(m[2]), css))
    return list(lists) if any(_texts(root)) else []


def foreign_letters(root: Element) -> str:
    """The characters of its text that a font may well lack."""
    letters = {letter for text in _texts(root) for letter in text if letter > "\xff"}
    return "".join(sorted(filter(str.isprintable, letters)))


def _texts(element: Element) -> Iterator[str]:
    """Translations and hidden parts are passed over."""
    hidden = element.get("display") == "none" or "display:none" in element.get("style", "")
    if hidden or "systemLanguage" in element.attrib:
        return
    if kind_of(element) == "text":
        yield "".join(element.itertext())
    else:
        for child in element:
            yield from _texts(child)
