"""What a worker is told about the page that it is to draw, and what it answers."""

from pathlib import Path
from typing import NamedTuple

from rip.raster.sheet import Box
from rip.source.documents.matrix import Matrix


class Document(NamedTuple):
    path: Path
    password: str | None
    pages: int
    token: bytes
    """Tells this file from any other that has had the same path."""


class Hints(NamedTuple):
    """What PDFium does not tell about a page. The fields are those of `Contents`."""

    cmyk: bool
    patterns: bool
    tiling_patterns: bool
    mesh_patterns: bool
    stencil_patterns: bool
    drawn_fonts: bool
    filled_glyphs: bool
    absent_fonts: set[str]
    recoded_fonts: dict[str, list[str]]
    appearances: dict[int, str]
    stream_bytes: int


class Request(NamedTuple):
    token: bytes
    """The same for each band of one drawing."""
    document: Document
    page_index: int
    hints: Hints
    to_dots: Matrix
    """From the upright page, taken as a unit square with its origin at the top left."""
    coarse: bool
    transparent: bool


class Survey(NamedTuple):
    photographs: tuple[Box, ...]
    sharp_sizes: frozenset[tuple[int, int]]
    small_bands: bool
    thin_text: bool
    """Some glyphs have strokes thinner than a dot."""
    stand_ins: dict[str, str]
    """For each font that is neither in the file nor installed, the letters that none can draw."""


def name_text(name: bytes) -> str:
    """A font's or an ink's name. The standard asks for UTF-8, and older files have Latin-1."""
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("latin-1")
