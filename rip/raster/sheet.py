"""A page on its way through the pipeline: a picture placed on a sheet, and then its dots."""

from collections.abc import Callable, Iterable
from typing import Literal, TypeAlias

from msgspec import Struct, field

from rip.base.arrays import Coverage, Dots, Pixels
from rip.colorimetry.primaries import Primaries

Space: TypeAlias = Literal["grey", "rgb", "cmyk"]
Box: TypeAlias = tuple[int, int, int, int]
"""Left, top, right, bottom; the last two are just outside."""

Rows: TypeAlias = Callable[[int, int], Pixels]
"""Rows top to bottom - 1. One pass of the pipeline asks in order, and for no row twice."""


class Spot(Struct, frozen=True):
    """A separation that the source names, for the device's ink of that name."""

    ink: int
    """Its place among the device's inks."""
    rows: Rows
    """One channel of ink amounts, where 0 is none. It lies exactly on the picture's rows."""


class Picture(Struct, frozen=True):
    """Pixels that are turned, mirrored, flattened on white, and no finer than the dots.

    "grey" and "rgb" hold sRGB codes in one and three channels ("rgb" may carry an unused fourth).
    "cmyk" holds ink amounts, where 0 is none.
    """

    width: int
    height: int
    space: Space
    rows: Rows
    window: tuple[float, float, float, float] | None = None
    """The part that fills the box, in pixel edges. None: all of it."""
    bilevel: bool = False
    """Black and white art, enlarged by repeating pixels so that nothing is dithered."""
    document: bool = False
    """Text and drawings, whose neutral pixels print in black ink alone."""
    primaries: Primaries | None = None
    """Of "rgb" codes, which keep sRGB's curve whatever their primaries, and of the codes
    (1 - C)(1 - K) and so on that "cmyk" stands for. None: sRGB's."""
    alpha: Rows | None = None
    """One channel of opacity that lies exactly on `rows`, for those who care where the source
    is transparent. None: it is opaque. `rows` is flattened on white either way."""
    spots: tuple[Spot, ...] = ()
    """Printed on top of whatever `rows` separates into."""
    plates: bool = False
    """The "cmyk" channels are finished separations, each for the ink of its own name."""
    photographs: tuple[Box, ...] | None = None
    """The parts of a document's page that hold images or gradients. None: not known."""


class Sheet(Struct, frozen=True):
    """One page's bitmap, in dots, and the box within it that the picture fills."""

    width: int
    height: int
    box: Box
    picture: Picture
    name: str = ""


class Bitmap(Struct, frozen=True):
    """One page of dots. Its bands run top to bottom, are of any height, and can be read once."""

    width: int
    height: int
    box: Box
    bands: Iterable[Dots]
    name: str = ""
    samples: list[Coverage] = field(default_factory=list)
    """The coverage that was asked, on a coarse grid over the box. It grows as bands are read."""
    degrees: int = 0
    """By how much the picture was turned clockwise, so that a preview can turn it back."""
