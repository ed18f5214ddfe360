"""The sizes and margins that an IPP printer lists, by PWG 5100.7 and 5101.1."""

import re
from typing import NamedTuple, TypeAlias

from rip.base.errors import RipError
from rip.base.limits import MAX_PAGE_SIDE_MM
from rip.base.units import PAGES_MM
from rip.drivers.driverless import page_name
from rip.output.media import SAME_SIZE_MM, medium, same_size
from rip.transport.ipp.message import Attributes

Size: TypeAlias = tuple[float, float]
Margins: TypeAlias = tuple[float, float, float, float]

MARGIN_NAMES = tuple(f"media-{side}-margin" for side in ("left", "top", "right", "bottom"))
UNITS_PER_MM = 100

_NAMED_SIZE = re.compile(r"_(\d+(?:\.\d+)?)x(\d+(?:\.\d+)?)(mm|in)$")
_LIMIT_NAME = re.compile(r"(custom|roll)_(min|max)_")
_UNSTATED_MARGIN_MM = 6.35


class Form(NamedTuple):
    """A size with one set of margins."""

    size: Size
    margins: Margins | None
    media_type: str


class PaperSizes:
    def __init__(self, printer: Attributes) -> None:
        self._printer = printer
        supported = printer.words("media-supported")
        sizes = {name: size for name in supported if (size := _named_size(name))}
        self._limits = [size for name, size in sizes.items() if _LIMIT_NAME.match(name)]
        self.named = {name: size for name, size in sizes.items() if not _LIMIT_NAME.match(name)}
        self.default = _named_size(printer.word("media-default"))
        self._database = self._forms("media-col-database")
        ready = self._forms("media-col-ready")
        self._known = [*self._forms("media-col-default"), *ready, *self._database]
        named_ready = [*filter(None, map(_named_size, printer.words("media-ready")))]
        self.loaded = named_ready or [form.size for form in ready]

    def usual(self) -> Size:
        """The printer's default size, unless it says that only others are loaded."""
        default = self.default
        if default and (not self.loaded or self.is_loaded(default)):
            return default
        others = (*self.loaded, *(form.size for form in self._known), *self.named.values())
        return next(iter(others), PAGES_MM["A4"])

    def is_loaded(self, size: Size) -> bool:
        return any(same_size(size, loaded) for loaded in self.loaded)

    def listed(self, size: Size) -> tuple[str, Size] | None:
        """The printer's own name and measures for this size."""
        near = [pair for pair in self.named.items() if same_size(pair[1], size)]
        usual = medium(size).pwg_name
        return next((pair for pair in near if pair[0] == usual), near[0] if near else None)

    def require(self, size: Size) -> None:
        if self.listed(size) or self._fits_limits(size) or not (self.named or self._limits):
            return
        turned = (size[1], size[0])
        if self.listed(turned):
            raise RipError(
                f"it takes this paper the other way up. Give --page {page_name(turned)}. "
                "The picture is turned to fit, or by --rotate."
            )
        known = ", ".join(list(dict.fromkeys(map(page_name, self.named.values())))[:30])
        limits = " to ".join(map(page_name, sorted(self._limits)[:1] + sorted(self._limits)[-1:]))
        raise RipError(
            f"it does not take {page_name(size)} paper. Give --page as one of: {known}"
            + (f", or from {limits}." if limits else ".")
        )

    def margins(self, size: Size) -> Margins:
        """The usual margins for this size. Where it has none of its own, the widest of any size."""
        if bordered := self._bordered(size):
            return bordered[0]
        left, top, right, bottom = (max(side) for side in self._supported())
        return left, top, right, bottom

    def widest_margins(self, size: Size) -> Margins:
        """The widest margins of this size, which some printers need to print on both sides."""
        complete = any(same_size(form.size, size) for form in self._database)
        sides = list(zip(*self._bordered(size), strict=True)) if complete else []
        left, top, right, bottom = (max(side) for side in sides or self._supported())
        return left, top, right, bottom

    def least_margins(self, size: Size) -> Margins:
        """The narrowest, short of printing without a border."""
        sides = [list(side) for side in zip(*self._bordered(size), strict=True)] or [
            [margin for margin in side if margin] or [0.0] for side in self._supported()
        ]
        left, top, right, bottom = (min(side) for side in sides)
        return left, top, right, bottom

    def states_margins(self) -> bool:
        return all(self._printer.numbers(f"{name}-supported") for name in MARGIN_NAMES)

    def is_borderless(self, size: Size, media_type: str | None) -> bool:
        """Whether it can print to the edges of this size, or failing a list of those, of any.

        Some printers list only bordered sizes, and yet print without a border.
        """
        if not any(form.margins == (0, 0, 0, 0) for form in self._database):
            return all(0 in side for side in self._supported())
        return any(
            same_size(form.size, size)
            and form.margins == (0, 0, 0, 0)
            and (media_type is None or form.media_type in ("", media_type))
            for form in self._database
        ) or not any(self.widest_margins(size))

    def _bordered(self, size: Size) -> list[Margins]:
        alike = [form.margins for form in self._known if same_size(form.size, size)]
        return [margins for margins in alike if margins and any(margins)]

    def _supported(self) -> list[list[float]]:
        """The margins that the printer lists for each side, over all its sizes."""
        listed = [self._printer.numbers(f"{name}-supported") for name in MARGIN_NAMES]
        return [
            [n / UNITS_PER_MM for n in side if _is_margin(n)] or [_UNSTATED_MARGIN_MM]
            for side in listed
        ]

    def _fits_limits(self, size: Size) -> bool:
        return len(self._limits) > 1 and all(
            min(limits) - SAME_SIZE_MM <= side <= max(limits) + SAME_SIZE_MM
            for side, limits in zip(size, zip(*self._limits, strict=True), strict=True)
        )

    def _forms(self, name: str) -> list[Form]:
        forms = []
        for entry in self._printer.collections(name):
            measures = next(iter(entry.collections("media-size")), Attributes())
            width, height = ((measures.number(f"{a}-dimension") or 0) / UNITS_PER_MM for a in "xy")
            sides = [n for side in MARGIN_NAMES for n in entry.numbers(side)[:1] if _is_margin(n)]
            margins = None
            if len(sides) == 4:
                left, top, right, bottom = (side / UNITS_PER_MM for side in sides)
                margins = (left, top, right, bottom)
            if _is_size(width, height):
                forms.append(Form((width, height), margins, entry.word("media-type")))
        return forms


def _named_size(name: str) -> Size | None:
    """
    >>> _named_size("na_index-4x6_4x6in"), _named_size("auto")
    ((101.6, 152.4), None)
    """
    found = _NAMED_SIZE.search(name)
    if not found:
        return None
    unit = 25.4 if found[3] == "in" else 1.0
    width, height = (round(float(side) * unit, 3) for side in found.group(1, 2))
    return (width, height) if _is_size(width, height) else None


def _is_size(width_mm: float, height_mm: float) -> bool:
    return all(1 <= side <= MAX_PAGE_SIDE_MM for side in (width_mm, height_mm))


def _is_margin(units: int) -> bool:
    return 0 <= units <= 100 * UNITS_PER_MM
