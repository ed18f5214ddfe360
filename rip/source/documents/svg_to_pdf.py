"""Typst's conversion of an SVG to a PDF. It runs in a worker process."""

from functools import cache
from typing import Any

import typst

_PAGE = """
#set page(width: {width:f}pt, height: {height:f}pt, margin: 0pt, fill: none)
#set text(font: sys.inputs.fonts.split(","))
#image(bytes(sys.inputs.svg), format: "svg", width: 100%, height: 100%, fit: "stretch")
"""


def converted(svg: str, size_points: tuple[float, float], default_fonts: tuple[str, ...]) -> bytes:
    source = _PAGE.format(width=size_points[0], height=size_points[1])
    return _compiled(source, {"svg": svg, "fonts": ",".join(default_fonts)})


def installed_families() -> set[str]:
    return {family.lower() for family in _fonts().families()}


def undrawable(letters: str) -> str:
    """Those that no installed font has. PDF/A forbids them, so Typst then reports them."""
    try:
        _compiled("#sys.inputs.text", {"text": " ".join(letters)}, pdf_standards="a-2b")
    except typst.TypstError as error:
        if "could not be displayed" in error.diagnostic:
            return "".join(letter for letter in letters if letter in error.diagnostic)
    return ""


def _compiled(source: str, inputs: dict[str, str], **options: Any) -> bytes:
    """Typst may read any file under its root, so the root is a file, which has none under it."""
    options |= {"root": __file__, "font_paths": _fonts(), "pdf_tags": False}
    data: bytes = typst.compile(source.encode(), sys_inputs=inputs, **options)
    return data


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts()
