"""Reading a PPD, by Adobe's PostScript Printer Description File Format Specification 4.3.

Of the PostScript in it, only the plain `<</Key value>>setpagedevice` of raster drivers is read.
"""

import hashlib
import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from rip.base.errors import RipError, suggestion
from rip.base.files import PathLike, decode_text, read_bytes
from rip.base.limits import MAX_DPI, MAX_PAGE_SIDE_MM, MAX_PROFILE_BYTES
from rip.profile.device import SheetBack

Setting: TypeAlias = float | str | tuple[float, ...]
Margins: TypeAlias = tuple[float, float, float, float]
"""Left, top, right and bottom, in points."""

MM_PER_POINT = 25.4 / 72
RASTER = "application/vnd.cups-raster"

_SHEET_BACKS: dict[str, SheetBack] = {
    "flipped": "flipped",
    "rotated": "rotated",
    "manualtumble": "manual-tumble",
}
_ENTRY = re.compile(
    r'^\*([^\s:%]++)(?:[ \t]++([^/:\n]*+))?[^:\n]*+:[ \t]*+(?:"([^"]*+)("?)|(.*))', re.MULTILINE
)
_SETTING = re.compile(r"/(\w++)\s*+(?:\[([^\[\]]*+)\]|\(([^()]*+)\)|([-+.\d]++)|(true|false))")


class PageSize(NamedTuple):
    name: str
    points: tuple[float, float]
    margins: Margins

    @property
    def mm(self) -> tuple[float, float]:
        return self.points[0] * MM_PER_POINT, self.points[1] * MM_PER_POINT


@dataclass(frozen=True)
class Ppd:
    path: Path
    entries: dict[str, dict[str, list[str]]]
    """The values of each keyword, by option. Where there is no option, it is ""."""
    digest: str
    """Of its text, to name what is learnt of its driver."""

    def values(self, keyword: str) -> list[str]:
        return self.entries.get(keyword, {}).get("", [])

    def value(self, keyword: str) -> str:
        return next(iter(self.values(keyword)), "")

    def choices(self, keyword: str) -> dict[str, str]:
        return {name: code[0] for name, code in self.entries.get(keyword, {}).items() if name}

    def defaults(self) -> dict[str, str]:
        """The default choice of every option that the user can set."""
        keywords = [
            name.lstrip("*") for name in (*self.choices("OpenUI"), *self.choices("JCLOpenUI"))
        ]
        return {keyword: self.value(f"Default{keyword}") for keyword in keywords}

    def checked(self, options: Mapping[str, str]) -> dict[str, str]:
        """The options as the PPD spells them. One that it does not offer is refused."""
        result = {}
        for keyword, choice in options.items():
            keyword = self._spelled(keyword, list(self.defaults()), "option")
            result[keyword] = self._spelled(choice, list(self.choices(keyword)), keyword)
        return result

    def settings(self, keyword: str, choice: str) -> dict[str, Setting]:
        """The raster header's fields that one choice sets."""
        found: dict[str, Setting] = {}
        code = self.choices(keyword).get(choice, "")
        for name, array, text, number, truth in _SETTING.findall(code):
            with suppress(ValueError):
                if array:
                    found[name] = tuple(map(float, array.split()))
                else:
                    found[name] = float(number or truth == "true") if number or truth else text
        return found

    def numbers(self, text: str, count: int, what: str) -> list[float]:
        """Lengths in points."""
        with suppress(ValueError):
            found = [float(word) for word in text.split()]
            sane = all(abs(points) * MM_PER_POINT <= MAX_PAGE_SIDE_MM for points in found)
            if sane and len(found) == count:
                return found
        raise RipError(
            f'{self.path}: {what} is "{text[:40]}", which is not {count} lengths. Get a sound PPD.'
        )

    def page_sizes(self) -> list[PageSize]:
        sizes = []
        areas = self.choices("ImageableArea")
        for name, text in self.choices("PaperDimension").items():
            width, height = self.numbers(text, 2, f"*PaperDimension {name}")
            area = areas.get(name, f"0 0 {width} {height}")
            left, bottom, right, top = self.numbers(area, 4, f"*ImageableArea {name}")
            left, bottom = max(left, 0), max(bottom, 0)
            if left < min(right, width) and bottom < min(top, height):
                margins = (left, max(height - top, 0), max(width - right, 0), bottom)
                sizes.append(PageSize(name, (width, height), margins))
        return sizes

    def named_size(self, name: str | None) -> PageSize:
        """The size of that name, or with no name the default one. Failing that, the first."""
        sizes = self.page_sizes()
        if not sizes:
            raise RipError(f"{self.path}: has no page size (*PaperDimension). Get a sound PPD.")
        wanted = name or self.value("DefaultPageSize")
        return next((size for size in sizes if size.name == wanted), sizes[0])

    def custom_size(self, points: tuple[float, float]) -> PageSize | None:
        """A size of the user's own, if the driver takes it."""
        ranges = self.choices("ParamCustomPageSize")
        for side, name in zip(points, ("Width", "Height"), strict=True):
            words = ranges.get(name, "").split()
            with suppress(ValueError, IndexError):
                if float(words[2]) - 0.5 <= side <= float(words[3]) + 0.5:
                    continue
            return None
        margins = self.value("HWMargins") or "0 0 0 0"
        left, bottom, right, top = self.numbers(margins, 4, "*HWMargins")
        return PageSize(f"Custom.{points[0]:g}x{points[1]:g}", points, (left, top, right, bottom))

    def filters(self) -> dict[str, str]:
        """The program for each type of input."""
        found = {}
        for keyword, fields in (("cupsFilter", 3), ("cupsFilter2", 4)):
            for words in (value.split(None, fields - 1) for value in self.values(keyword)):
                if len(words) == fields:
                    found[words[0]] = re.sub(r"^maxsize\(\d+\)\s*", "", words[-1]).strip()
        return found

    @property
    def raster_filter(self) -> str:
        """The name of the program that takes CUPS raster, or "" if there is none."""
        program = self.filters().get(RASTER, "-")
        return "" if program == "-" else Path(program).name

    @property
    def sheet_back(self) -> SheetBack:
        return _SHEET_BACKS.get(self.value("cupsBackSide").lower(), "normal")

    @property
    def default_dpi(self) -> tuple[int, int] | None:
        named = re.fullmatch(r"(\d{1,5})(?:x(\d{1,5}))?dpi", self.value("DefaultResolution"))
        return usable_dpi((float(named[1]), float(named[2] or named[1]))) if named else None

    @property
    def is_gutenprint(self) -> bool:
        return self.raster_filter.startswith("rastertogutenprint")

    def _spelled(self, name: str, known: list[str], what: str) -> str:
        for candidate in known:
            if candidate.casefold() == name.casefold():
                return candidate
        raise RipError(f'{self.path}: offers no {what} "{name}". {suggestion(name, known)}')


def usable_dpi(value: Setting | None) -> tuple[int, int] | None:
    """The resolution that an HWResolution setting gives, if it is a sane one."""
    if isinstance(value, tuple) and len(value) == 2 and all(10 <= n <= MAX_DPI for n in value):
        return int(value[0]), int(value[1])
    return None


def read_ppd(path: PathLike) -> Ppd:
    """A PPD, which may be gzipped."""
    data = read_bytes(path, MAX_PROFILE_BYTES)
    if data.startswith(b"\x1f\x8b"):
        unzip = zlib.decompressobj(wbits=31)
        with suppress(zlib.error):
            data = unzip.decompress(data, MAX_PROFILE_BYTES)
        if not unzip.eof:
            raise RipError(f"{path}: is a damaged or oversized gzip file. Get a sound PPD.")
    return parse_ppd(decode_text(data), Path(path))


@lru_cache(maxsize=2)  # A job reads its PPD several times, and Gutenprint's are a megabyte long.
def parse_ppd(text: str, path: Path) -> Ppd:
    if not text.lstrip().startswith("*PPD-Adobe"):
        raise RipError(f'{path}: is no PPD, which begins "*PPD-Adobe". Check the path.')
    entries: dict[str, dict[str, list[str]]] = {}
    for entry in _ENTRY.finditer(text):
        keyword, option, quoted, closed, plain = entry.groups()
        if closed == "":
            line = text.count("\n", 0, entry.start()) + 1
            raise RipError(f"{path}, line {line}: a quotation is not closed. Get a sound PPD.")
        value = plain.strip() if quoted is None else quoted
        entries.setdefault(keyword, {}).setdefault((option or "").strip(), []).append(value)
    return Ppd(path, entries, hashlib.sha256(text.encode(errors="replace")).hexdigest())
