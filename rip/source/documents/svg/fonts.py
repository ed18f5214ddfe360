"""An SVG's fonts. Typst knows only the names of those that are installed."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rip.source.documents.svg.tree import kind_of, rewrite_styles, stated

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
_WEIGHTS = ("thin", "extralight", "light", "regular", "medium", "semibold", "bold", "extrabold")
_FACES = {
    **{name: f"font-weight:{place}00" for place, name in enumerate((*_WEIGHTS, "black"), 1)},
    **dict.fromkeys(("narrow", "condensed"), "font-stretch:condensed"),
    **dict.fromkeys(("italic", "oblique"), "font-style:italic"),
}
_FACE = re.compile(
    rf"[ -](?:extra[ -]light|(?:semi|extra)[ -]bold|{'|'.join(_FACES)})$", re.IGNORECASE | re.ASCII
)
_SIZE = r"[\d.](?:px|pt|pc|r?em|ex|[mc]m|in|%)(?:\s*/\s*[^\s;}]+)?\s"
_FAMILIES = re.compile(rf"(?<![-\w])(font-family\s*:|font\s*:[^;}}]*?{_SIZE})([^;}}!]+)")


def add_stand_ins(root: Element) -> list[tuple[str, ...]]:
    """Puts the usual stand-ins after each family that is named. Returns the lists of choices."""
    lists: dict[tuple[str, ...], None] = {}

    def widened(declared: re.Match[str]) -> str:
        names = [name for part in declared[2].split(",") if (name := part.strip(" '\"\n\t\r"))]
        if names in ([], ["inherit"]):
            return declared[0]
        choices = tuple(dict.fromkeys(choice for name in names for choice in _choices(name)))
        lists[choices] = None
        quoted = ",".join("'" + name.replace("'", "") + "'" for name in choices)
        return declared[1] + ";".join([quoted, *_family_and_face(names[0])[1]])

    for element in root.iter():
        if listed := element.attrib.pop("font-family", ""):
            family, *face = (
                _FAMILIES.sub(widened, "font-family:" + listed).removesuffix(";").split(";")
            )
            element.attrib |= dict(part.partition(":")[::2] for part in (family, *face))
        rewrite_styles(element, (), lambda css: _FAMILIES.sub(widened, css))
    return list(lists) if any(_texts(root)) else []


def _choices(name: str) -> tuple[str, ...]:
    family, _ = _family_and_face(name)
    return name, family, *_STAND_INS.get(family.lower(), ())


def _family_and_face(name: str) -> tuple[str, list[str]]:
    """Typst files Arial Narrow under Arial, and finds it by its width.

    >>> _family_and_face("Roboto Condensed Light")
    ('Roboto', ['font-weight:300', 'font-stretch:condensed'])
    """
    face = []
    while suffix := _FACE.search(name):
        name = name[: suffix.start()]
        face.append(_FACES[re.sub("[ -]", "", suffix[0].lower())])
    return name, face


def foreign_letters(root: Element) -> str:
    """The characters of its text that a font may well lack."""
    letters = {letter for text in _texts(root) for letter in text if letter > "\xff"}
    return "".join(sorted(filter(str.isprintable, letters)))


def _texts(element: Element) -> Iterator[str]:
    """Translations and hidden parts are passed over."""
    if stated(element, "display") == "none" or "systemLanguage" in element.attrib:
        return
    if kind_of(element) == "text":
        yield "".join(element.itertext())
    else:
        for child in element:
            yield from _texts(child)
