"""What each column of a measurement table holds, going by its name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from rip.base.limits import MAX_INKS


def _spellings(**names: str) -> dict[str, str]:
    return {word: name for name, words in names.items() for word in words.split()}


_VALUES = _spellings(
    L="l lstar labl lab ciel cielabl lightness lightnessl measuredl lmeasured lvalue",
    a="a astar laba ciea cielaba",
    b="b bstar labb cieb cielabb",
    X="x xyzx ciex",
    Y="y xyzy ciey xyycapy luminance",
    Z="z xyzz ciez",
    reflectance="r refl reflectance reflection reflectivity transmittance",
    density="d od dens density dv dvis dk densityk densityv visualdensity opticaldensity",
    munsell="v munsell munsellv munsellvalue",
)
_INKS = _spellings(
    C="c cyan",
    M="m magenta",
    Y="yellow",
    K="k black ink inkamount coverage tint",
    LC="lc lightcyan",
    LM="lm lightmagenta",
    LK="lk lightblack lightgrey lightgray",
)
_CHANNELS = _spellings(R="rgbr red", G="rgbg green g", B="rgbb blue")
# These may count ink or light: only the measurements can tell.
_GREYS = _spellings(grey="gray grey graylevel greylevel grayscale greyscale percent input nominal")
_CODES = _spellings(code="rgb code codevalue grayw ww")
_IDS = ("sampleloc", "id", "patch", "patchid", "samplename", "name", "sampleid", "sample", "no")
_ARGYLL_LIGHT_INKS = {"c": "LC", "m": "LM", "y": "LY", "k": "LK"}
# Argyll takes only the inks that it has letters for, and spells a set of them in this order.
_ARGYLL_ORDER = "CMYKORGBcmyk"
_STAND_INS = "ORGBcmyk"
_WAVELENGTH = re.compile(r"(?:spectral|spec|r)?[_ ]?(?:nm)?[_ ]?([3-8]\d\d(?:\.\d+)?)[_ ]?(?:nm)?")
_UNITS = re.compile(r"[(\[].*?[)\]]|(?<=.)(?:percent(?:age)?|pct)$|0\s*-\s*(?:255|100|1)\b")


@dataclass
class Columns:
    """Indices into the header."""

    inks: dict[str, int] = field(default_factory=dict)
    light: dict[str, int] = field(default_factory=dict)
    """R, G and B, or one "code": the most is bare paper."""
    grey: int | None = None
    values: dict[str, int] = field(default_factory=dict)
    repeats: dict[int, list[int]] = field(default_factory=dict)
    """For a column of `values`: the later ones that hold the same quantity, read again."""
    spectrum: dict[float, int] = field(default_factory=dict)
    ids: list[int] = field(default_factory=list)
    unknown: list[int] = field(default_factory=list)

    @property
    def amounts(self) -> list[int]:
        """The columns that give the ink."""
        grey = [] if self.grey is None else [self.grey]
        return list(self.inks.values()) or list(self.light.values()) or grey

    @property
    def known(self) -> int:
        return len(self.amounts) + len(self.values) + len(self.spectrum)


def _key(name: str) -> str:
    """A column's name without its case, units or punctuation.

    >>> [_key(name) for name in ("LAB_L", " L* ", "Ink (%)", "k_percent", "%")]
    ['labl', 'l', 'ink', 'k', 'percent']
    """
    lower = name.strip().casefold()
    return re.sub(r"[\W_]", "", _UNITS.sub("", lower)) or ("percent" if "%" in lower else "")


def find_columns(header: Sequence[str], ink_names: Sequence[str] = ()) -> Columns:
    """Name the columns. `ink_names` are those that a device or a target leads us to expect."""
    keys = _spell_out([_key(name) for name in header], ink_names)
    expected = {_key(name): name for name in ink_names if name != "Y"}
    found = Columns()
    for index, (name, key) in enumerate(zip(header, keys, strict=True)):
        if key in expected and expected[key] not in found.inks:
            found.inks[expected[key]] = index
        elif ink := _INKS.get(key) or _cgats_ink(name.strip(), ink_names):
            found.inks.setdefault(ink, index)
        elif channel := _CHANNELS.get(key) or _CODES.get(key):
            found.light.setdefault(channel, index)
        elif key in _GREYS and found.grey is None:
            found.grey = index
        elif quantity := _VALUES.get(key) or _numbered_value(key):
            first = found.values.setdefault(quantity, index)
            if first != index and _stem(keys[first]) == _stem(key):
                found.repeats.setdefault(first, []).append(index)
        elif wavelength := _WAVELENGTH.fullmatch(name.strip().casefold()):
            found.spectrum.setdefault(float(wavelength[1]), index)
        elif key not in _IDS:
            found.unknown.append(index)
    found.ids = [keys.index(key) for key in _IDS if key in keys]
    if set(found.light) not in ({"code"}, set("RGB")):
        found.light = {}
    if len(found.spectrum) < 10:
        found.spectrum = {}
    return found


def _stem(key: str) -> str:
    return key.rstrip("123456789")


def _numbered_value(key: str) -> str | None:
    """The quantity of a column such as "L2", which is one of several readings."""
    return _VALUES.get(key[:-1]) if key[-1:].isdigit() else None


def _spell_out(keys: list[str], ink_names: Sequence[str]) -> list[str]:
    """Settle the letters that name two things, by the columns beside them."""
    present = set(keys)
    longer = {}
    if {"r", "g", "b"} <= present:
        green = keys.index("g")
        blue = green + 1 if keys[green + 1 : green + 2] == ["b"] else keys.index("b")
        longer = {keys.index("r"): "red", blue: "blue"}
    if {"c", "h"} <= present:
        longer[len(keys) - 1 - keys[::-1].index("c")] = "chroma"
        present -= {"c"} if keys.count("c") == 1 else set()
    if "y" in present:
        other_ink = any(key in _INKS or key in _GREYS or key in _CODES for key in present)
        in_xyz = {"x", "z"} <= present and keys.count("y") == 1
        if not in_xyz and (present & {"c", "m"} or "Y" in ink_names or not other_ink):
            longer[keys.index("y")] = "yellow"
    return [longer.get(index, key) for index, key in enumerate(keys)]


def _cgats_ink(name: str, ink_names: Sequence[str]) -> str | None:
    """The ink of a field such as CMYK_C, GRAY_K, Argyll's CMYKcm_c, or 6CLR_5."""
    if len(ink_names) > 1 and name in (fields := argyll_fields(ink_names)[1]):
        return ink_names[fields.index(name)]
    if match := re.fullmatch(r"(?:\dCLR|PC\d)_(\d)", name, re.IGNORECASE):
        place = int(match[1])
        if 1 <= place <= MAX_INKS:
            return ink_names[place - 1] if place <= len(ink_names) else f"ink {place}"
    match = re.fullmatch(r"(?i:GR[AE]Y|K|CMY[KCMORGB]*)_([A-Za-z])", name)
    if stand_in := re.fullmatch(r"(OR[GBcmyk]*)_([ORGBcmyk])", name):
        return f"ink {_STAND_INS.index(stand_in[2]) + 1}"
    if not match or match[1].upper() not in "CMYKORGB":
        return None
    mixed_case = name[0].isupper() and match[1] in name[:-1]
    return _ARGYLL_LIGHT_INKS.get(match[1] if mixed_case else "", match[1].upper())


def argyll_fields(ink_names: Sequence[str]) -> tuple[str, list[str]]:
    """Argyll's name for a set of inks, and its field for each.

    If it lacks any of them, the letters of rare inks stand for the first, the second and so on.

    >>> argyll_fields(["K"]), argyll_fields(["C", "M", "Y", "K", "LC", "LM"])[1][-1]
    (('K', ['GRAY_K']), 'CMYKcm_m')
    >>> argyll_fields(["blue", "pink"])
    ('OR', ['OR_O', 'OR_R'])
    """
    if len(ink_names) == 1:
        return "K", ["GRAY_K"]
    known = {name: letter for letter, name in _ARGYLL_LIGHT_INKS.items()}
    known |= {letter: letter for letter in "CMYKORGB"}
    letters = "".join(known.get(name.upper(), "") for name in ink_names)
    if len(letters) < len(ink_names) or set(letters) == set("RGB"):  # Its RGB is light.
        letters = _STAND_INS[: len(ink_names)]
    space = "".join(sorted(letters, key=_ARGYLL_ORDER.index))
    return space, [f"{space}_{letter}" for letter in letters]
