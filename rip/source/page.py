"""A source's pages as their headers describe them, before anything is decoded."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, TypeAlias

from msgspec import Struct

from rip.base.errors import RipError, printable
from rip.base.limits import MAX_PAGES, MAX_SOURCE_BYTES, MAX_SOURCE_PIXELS
from rip.colorimetry.primaries import Primaries
from rip.job.inks import ink_key
from rip.raster.sheet import Box, Space
from rip.source.view import UPRIGHT, Reader, Turn

Model: TypeAlias = Literal["grey", "rgb", "cmyk", "lab"]
Alpha: TypeAlias = Literal["straight", "premultiplied"]
Pair: TypeAlias = tuple[float, float]

CHANNELS: dict[Model, int] = {"grey": 1, "rgb": 3, "cmyk": 4, "lab": 3}
PROCESS_INKS = {"c": 0, "cyan": 0, "m": 1, "magenta": 1, "y": 2, "yellow": 2, "k": 3, "black": 3}
ICC_MODELS: dict[bytes, Model] = {b"GRAY": "grey", b"RGB ": "rgb", b"CMYK": "cmyk"}
"""By bytes 16 to 19 of an ICC profile."""
_CM_PER_INCH = 2.54
UNITS_PER_INCH = {2: 1.0, 3: _CM_PER_INCH}
"""By the ResolutionUnit tag of TIFF and EXIF."""


class SpotColour(Struct, frozen=True):
    """An ink that a source names, beside its grey, RGB or CMYK."""

    name: str
    cmyk: tuple[float, ...] | None = None
    """The process inks, from 0 to 1, that stand for its solid, if the file gives its colour."""


class ImagePage(Struct, frozen=True, kw_only=True):
    """An image as it is stored. Making one checks it against the limits."""

    name: str
    width: int
    height: int
    model: Model
    """In "lab", a* and b* are stored with 128 added, as ICC has them."""
    decode: Callable[[], Reader]
    """Gives uint8 or uint16 over the type's range: the model's channels, any alpha, and then
    the amount of each spot colour, where 0 is none."""
    pixel_bytes: int
    alpha: Alpha | None = None
    orientation: Turn = UPRIGHT
    dpi: Pair | None = None
    density: Pair | None = None
    """A resolution across and down that has no unit, and so gives only the pixels' shape."""
    icc: bytes | None = None
    gamma: float | None = None
    """PNG's exponent from light to sample."""
    one_bit: bool = False
    lossy: bool = False
    spots: tuple[SpotColour, ...] = ()
    document: bool = False
    """A page that a print system has drawn. It keeps its size, and its greys print in black ink."""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_size(self.name, self.width, self.height, self.pixel_bytes)

    @property
    def decoded_bytes(self) -> int:
        return self.width * self.height * self.pixel_bytes


class Canvas(Struct, frozen=True, kw_only=True):
    """The dots on which a document's page is to be drawn."""

    extent: Pair
    """The turned page's width and height in dots, not rounded."""
    turn: Turn
    window: Box
    """The part that will be read."""
    dpi: tuple[int, int]
    inks: tuple[str, ...] = ()
    """The names of the device's inks. Empty if it has no use for separations."""
    transparent: bool = False
    """Whether the alpha is wanted."""
    wide: bool = False
    """Whether colours beyond sRGB are wanted. The caller must then heed `Drawing.primaries`."""
    grey: bool = False
    """Whether only its luminance will be printed."""
    any_size: bool = False
    """Whether a photograph may come at its own resolution. The caller then heeds `Drawing.size`."""
    plate_profile: Callable[[], bytes] | None = None
    """Where CMYK is printed ink for ink: gives the ICC profile by which other colours join it."""
    proof: bool = False
    """Whether the print is to imitate the press that the file names."""

    @property
    def coarse(self) -> bool:
        """Whether one dot more or less spoils a barcode, as on a label printer."""
        return min(self.dpi) <= 400


class Drawing(Struct, frozen=True, kw_only=True):
    """A document's page on a canvas. It is read from top to bottom."""

    space: Space
    read: Reader
    """Gives the channels of a Picture in that space, and then the amount of each spot colour."""
    size: tuple[int, int] | None = None
    """The pixels that cover the whole turned page, if they are not the canvas's dots."""
    alpha: Reader | None = None
    primaries: Primaries | None = None
    """Of "rgb" codes. None: sRGB's."""
    clipped: bool = False
    """Its colours were clipped to sRGB, and a wide canvas would have kept them."""
    spots: tuple[SpotColour, ...] = ()
    icc: Callable[[], bytes | None] = lambda: None
    """Gives the profile of the press that its CMYK is for."""
    photographs: tuple[Box, ...] | None = None
    """The parts that hold continuous tone, if they are known."""
    sharp_sizes: frozenset[tuple[int, int]] = frozenset()
    """The pixel sizes of the images that are not smoothed, such as barcodes."""
    notes: tuple[str, ...] = ()


class DocumentPage(Struct, frozen=True, kw_only=True):
    """Text and drawings, which are drawn at whatever size the dots need."""

    name: str
    size_inches: Pair
    draw: Callable[[Canvas], Drawing]
    sized: bool = True
    """False for a drawing that states only its proportions."""


Page: TypeAlias = ImagePage | DocumentPage


def check_size(name: str, width: int, height: int, pixel_bytes: int) -> None:
    if width < 1 or height < 1:
        raise RipError(f"{name}: is {width}x{height} pixels, which is empty. Use another image.")
    if width * height > MAX_SOURCE_PIXELS or width * height * pixel_bytes > MAX_SOURCE_BYTES:
        raise RipError(
            f"{name}: is too large at {width}x{height} pixels: the limit is "
            f"{MAX_SOURCE_PIXELS // 10**6} megapixels and {MAX_SOURCE_BYTES >> 30} GB once "
            "decoded. Reduce it, or cut it into parts."
        )


def are_process_inks(names: Iterable[str]) -> bool:
    """Whether cyan, magenta, yellow and black are all among them."""
    return {PROCESS_INKS.get(ink_key(name)) for name in names} >= {0, 1, 2, 3}


def spot_note(name: str, spot: str, *, known: bool = True) -> str:
    colour = "as its process colour" if known else "in black, as the file gives no colour for it"
    return f'{name}: the device has no ink named "{printable(spot)}", so it is printed {colour}.'


def check_page_count(name: str, count: int) -> None:
    if count > MAX_PAGES:
        raise RipError(f"{name}: has more pages than the limit of {MAX_PAGES}. Split it.")


def page_name(name: str, index: int, count: int) -> str:
    return name if count == 1 else f"{name}, page {index + 1}"


def positive_pair(x: Any, y: Any, scale: float = 1.0) -> Pair | None:
    """Two resolutions from a header, unless either is missing or makes no sense."""
    try:
        pair = float(x) * scale, float(y) * scale
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    return pair if all(math.isfinite(value) and value > 1e-3 for value in pair) else None


def real_dpi(x: Any, y: Any, scale: float = 1.0) -> Pair | None:
    """As `positive_pair`, but without the 1 dpi that programs write when they know none."""
    pair = positive_pair(x, y, scale)
    return pair if pair and min(pair) > _CM_PER_INCH else None


def damaged(name: str, cause: object) -> RipError:
    detail = " ".join(str(cause).split())[:120].rstrip(".") or type(cause).__name__
    return RipError(f"{name}: is damaged or cut off ({detail}). Copy or export it again.")


def unsupported(name: str, kind: str, instead: str) -> RipError:
    return RipError(f"{name}: is {kind}, which is not supported. Save it as {instead}.")


@contextmanager
def refusing_damage(name: str) -> Iterator[None]:
    """Turns what a decoder raises into a refusal. On bad data they raise errors of every kind."""
    try:
        yield
    except RipError:
        raise
    except MemoryError:
        raise RipError(
            f"{name}: does not fit in memory once decoded. Reduce it, or cut it into parts."
        ) from None
    except ImportError as error:
        raise RipError(
            f"{name}: its decoder cannot be loaded ({error}). Install halftone-rip again, or save "
            "the file in another format."
        ) from None
    except Exception as error:
        raise damaged(name, error) from None
