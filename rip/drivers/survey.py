"""What Gutenprint's PPDs leave out, learnt by giving its filter trial pages.

They state margins that it does not print to, and nothing of its inks, drop sizes or ink limits.
"""

import io
import math
import re
import struct
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import msgspec
import numpy as np
from numpy.typing import NDArray

from rip.base.cache import cached
from rip.base.errors import RipError
from rip.drivers.drops import COUNTERS
from rip.drivers.filter import filter_path, opening_log, page_header, run_filter
from rip.drivers.ppd import Margins, PageSize, Ppd
from rip.drivers.setup import LIGHT_SPACES, Setup
from rip.output.delivery import Delivery
from rip.output.rows import Bytes
from rip.raster.page_header import CHUNKY, VERSION_3, ColourSpace

T = TypeVar("T")
Mix: TypeAlias = tuple[float, float, float]
"""The share of the cells that get a drop of each size."""

# Gutenprint's own "Predithered" colour correction loses the drop sizes.
PREDITHERED = {
    "StpColorCorrection": "Raw",
    "StpDitherAlgorithm": "Predithered",
    "StpImageType": "None",
    "StpColorPrecision": "Normal",
}

# G is gloss. In its other ink types the driver would share our dots out among more inks.
_INK_TYPES = {"CMYK": ("CMYK", "CMYKG"), "CMY": ("CMY", "RGB", "RGBG")}
_LIMITED_ONLY = {"StpColorCorrection": "Density", "StpImageType": "None"}
_FEW_INKS = re.compile("None|RGBG?|CMYK?G?|Gray|.*tone")
_RAW_CHANNEL_COUNTS = (10, 8, 7, 6)
_AREA = re.compile(rb"limits w (\S+) l (\S+) r (\S+) +h (\S+) t (\S+) b (\S+)")
_STRIPE_ROWS = 8
_SOLID_STRIPES = 4
_TINTS = (16, 64, 128)


class Channel(msgspec.Struct, frozen=True):
    """One colour of the raster, and what the driver itself prints with it."""

    ink: str
    solid: Mix
    in_black: Mix
    """Its part in the driver's own black."""


class Head(msgspec.Struct, frozen=True):
    """A way to give Gutenprint dots that it passes on unchanged."""

    options: dict[str, str]
    space: int
    channels: list[Channel]
    sizes: list[int]
    """The drop sizes that it fires, each from 1 to 3."""


def family(ppd: Ppd) -> str:
    return ppd.value("StpDriverModelFamily").partition("_")[2]


def can_be_surveyed(ppd: Ppd) -> bool:
    return family(ppd) in COUNTERS and "Predithered" in ppd.choices("StpDitherAlgorithm")


def true_margins(setup: Setup, size: PageSize) -> Margins | None:
    """The margins that Gutenprint really prints to, or None if its filter does not log them."""

    def ask() -> Margins:
        # A solid fills the output's buffer soonest.
        solid = np.full((1, len(setup.inks)), 255, np.uint8)
        return _margins(opening_log(_stretching(setup), size, _raster(setup, size, solid)))

    try:
        return _remembered(setup.ppd, (setup.options, size), ask, Margins)
    except RipError:
        return None


def find_head(ppd: Ppd, options: dict[str, str], dpi: tuple[int, int], inks: str) -> Head | None:
    """`inks` is "K", "CMY", "CMYK", or "raw" for all those of an Epson that has more.

    None if the driver changes such dots, loses them or gives them to other inks.
    """

    def search() -> Head | None:
        for space, count, chosen in _ways(ppd, inks):
            setup = Setup(ppd, options | chosen, dpi, space, 8, CHUNKY, list(range(count)))
            if head := _tried(setup, chosen):
                return head
        return None

    if not can_be_surveyed(ppd):
        return None
    return _remembered(ppd, (options, dpi, inks), search, Head | None)


def _remembered(ppd: Ppd, key: object, find: Callable[[], T], kind: Any) -> T:
    """What `find` returns, which is of the type `kind`, from the cache if it is there."""

    def build() -> Bytes:
        return np.frombuffer(msgspec.json.encode(find()), np.uint8)

    version = filter_path(ppd).stat().st_mtime_ns
    stored = cached("gutenprint", (version, ppd.digest, key), build)
    found: T = msgspec.json.decode(stored.tobytes(), type=kind)
    return found


def _ways(ppd: Ppd, inks: str) -> list[tuple[int, int, dict[str, str]]]:
    """The colour spaces to try, each with its number of colours and the options that select it."""
    if inks == "K":
        return [(ColourSpace.K, 1, {"ColorModel": "Black"})]
    if inks in _INK_TYPES:
        types = [name for name in _INK_TYPES[inks] if name in ppd.choices("StpInkType")]
        chosen = {"ColorModel": inks} | ({"StpInkType": types[0]} if types else {})
        return [(ColourSpace[inks], len(inks), chosen)]
    if family(ppd) != "escp2" or all(map(_FEW_INKS.fullmatch, ppd.choices("StpInkType"))):
        return []
    raw = {"ColorModel": "CMYK", "StpInputImageType": "Raw", "StpPrintingMode": "Color"}
    return [
        (ColourSpace.DEVICE1 + count - 1, count, raw | {"StpRawChannels": str(count)})
        for count in _RAW_CHANNEL_COUNTS
    ]


def _tried(setup: Setup, chosen: dict[str, str]) -> Head | None:
    count = len(setup.inks)
    try:
        inks = _inks_by_channel(setup)
        if inks is None:
            return None
        limited = replace(setup, options=setup.options | _LIMITED_ONLY)
        solids = _mixes(limited, [[255] * count] * _SOLID_STRIPES, _SOLID_STRIPES)
        tints = _mixes(limited, [[value] * count for value in _TINTS], len(_TINTS))
        black = _own_black(setup) if count > 1 else solids
    except (RipError, IndexError, struct.error):  # The last two: its output could not be read.
        return None
    if any(ink not in solids for ink in inks):
        return None
    fired = np.flatnonzero(np.sum([*solids.values(), *tints.values()], axis=0)) + 1
    sizes = fired.tolist() if len(fired) == 1 else list(range(1, fired[-1] + 1))
    # Of a matte and a photo black, K is the one that the driver uses on this paper.
    glossy = sum(black.get("PK", ())) > sum(black.get("K", ()))
    names = {"PK": "K", "K": "MK"} if glossy else {}
    channels = [Channel(names.get(k, k), solids[k], black.get(k, (0, 0, 0))) for k in inks]
    return Head(chosen, int(setup.space), channels, sizes)


def _inks_by_channel(setup: Setup) -> list[str] | None:
    """The ink that each channel prints, if its dots go to that ink alone and all arrive.

    What a mode with light inks does to one ink depends on the others. So CMYK is tried both with
    its inks on top of each other and with each by itself.
    """
    channels = np.arange(len(setup.inks))
    inks = _striped_inks(setup, channels[:, None] <= channels)
    if inks is None or setup.space >= ColourSpace.DEVICE1:
        return inks
    if "".join(inks) != ColourSpace(setup.space).name:
        return None
    apart = channels.repeat(channels + 1)[:, None] == channels
    return inks if len(inks) == 1 or _striped_inks(setup, apart) == inks else None


def _striped_inks(setup: Setup, solid: NDArray[np.bool_]) -> list[str] | None:
    """The nth channel is solid in n stripes, and exactly one ink must come out with that many."""
    predithered = replace(setup, options=setup.options | PREDITHERED)
    mixes = _mixes(predithered, (255 * solid).tolist(), 1)
    stripes = {ink: sum(mix) for ink, mix in mixes.items()}
    inks = sorted(stripes, key=stripes.__getitem__)
    whole = all(abs(stripes[ink] - count) < 0.3 for count, ink in enumerate(inks, 1))
    return inks if whole and len(inks) == len(setup.inks) else None


def _own_black(setup: Setup) -> dict[str, Mix]:
    """What the driver prints for the black of an ordinary RGB job."""
    options = setup.options | {"StpInputImageType": "RGB"}
    rgb = replace(setup, options=options, space=ColourSpace.RGB, inks=[0, 1, 2])
    return _mixes(rgb, [[255] * 3] * _SOLID_STRIPES, _SOLID_STRIPES)


def _mixes(setup: Setup, stripes: Sequence[Sequence[int]], unit: int) -> dict[str, Mix]:
    """Each ink's drops in these stripes of ink amounts, as shares of the cells in `unit` stripes.

    The raster is one pixel wide, and the driver stretches it over the page.
    """
    size = _trial_page(setup.ppd)
    column = np.zeros((int(size.points[1] * setup.dpi[1] / 72) // _STRIPE_ROWS, len(setup.inks)))
    column[2 : 2 + len(stripes)] = stripes
    output, raster = io.BytesIO(), _raster(setup, size, column.astype(np.uint8))
    log = run_filter(_stretching(setup), size, "", [raster], output)
    _, left, right, _, top, bottom = _area(log)
    cells = (right - left) * (bottom - top) * math.prod(setup.dpi) / 72**2 * unit / len(column)
    drops = COUNTERS[family(setup.ppd)](output.getvalue())
    if "StpRawChannels" not in setup.options:  # Only raw channels can tell two blacks apart.
        for drop_size in (1, 2, 3):
            drops["K", drop_size] += drops.pop(("PK", drop_size), 0)
    inks = {ink for ink, _ in +drops}
    return {k: (drops[k, 1] / cells, drops[k, 2] / cells, drops[k, 3] / cells) for k in inks}


def _trial_page(ppd: Ppd) -> PageSize:
    """The smallest ordinary sheet."""
    sizes = [s for s in ppd.page_sizes() if min(s.points) >= 144 and not s.name.startswith("CD")]
    return min(sizes or ppd.page_sizes(), key=lambda size: math.prod(size.points))


def _stretching(setup: Setup) -> Setup:
    return replace(setup, options=setup.options | {"StpiShrinkOutput": "Shrink"})


def _raster(setup: Setup, size: PageSize, column: Bytes) -> bytes:
    """A page that is one column of ink amounts."""
    pixels = ~column if setup.space in LIGHT_SPACES else column
    return VERSION_3 + page_header(setup, size, (1, len(column)), Delivery()) + pixels.tobytes()


def _area(log: bytes) -> list[float]:
    found = _AREA.search(log)
    if found is None:
        raise RipError("Gutenprint did not say where on the page it prints.")
    return [float(number) for number in found.groups()]


def _margins(log: bytes) -> Margins:
    width, left, right, height, top, bottom = _area(log)
    return max(left, 0), max(top, 0), max(width - right, 0), max(height - bottom, 0)
