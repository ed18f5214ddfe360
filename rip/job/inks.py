"""The options that choose a job's inks, and say how their plates fit together."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeAlias, TypedDict

from msgspec import Struct
from msgspec.structs import replace

from rip.base import units
from rip.base.errors import RipError, suggestion
from rip.base.limits import MAX_INKS
from rip.colorimetry.lightness import srgb_to_xyz, xyz_to_lab
from rip.job.option import Option, checked, task
from rip.profile.device import Device
from rip.profile.fields import Lab
from rip.profile.ink import Ink

# The swatch colours that risograph studios publish for these inks. No solid is as dark as their
# black or as bright as their white, so those two are drawn in.
STENCIL_INKS = {
    "black": "#262424",
    "grey": "#888888",
    "white": "#f6f6f6",
    "highlight-white": "#f6f6f6",
    "blue": "#0078bf",
    "medium-blue": "#3255a4",
    "federal-blue": "#3d5588",
    "aqua": "#5ec8e5",
    "teal": "#00838a",
    "green": "#00a95c",
    "hunter-green": "#407060",
    "yellow": "#ffe800",
    "sunflower": "#ffb511",
    "flat-gold": "#bb8b41",
    "orange": "#ff6c2f",
    "fluorescent-orange": "#ff7477",
    "red": "#ff665e",
    "bright-red": "#f15060",
    "fluorescent-pink": "#ff48b0",
    "burgundy": "#914e72",
    "purple": "#765ba7",
    "brown": "#925f52",
}
# Better estimates of some solids, as Lab relative to white paper. They are for a RISO MZ770, and
# were worked out from the spectra in Exploriso's ICC profiles. Other inks are taken to print their
# swatch.
STENCIL_SOLIDS: dict[str, Lab] = {
    "black": (27, 0, 5),
    "blue": (39, -10, -45),
    "teal": (38, -26, -10),
    "green": (54, -62, 29),
    "yellow": (95, -6, 96),
    "fluorescent-orange": (76, 66, 41),
    "red": (63, 66, 52),
    "fluorescent-pink": (73, 80, -13),
}
_OTHER_NAMES = {"gray": "grey", "pink": "fluorescent-pink", "gold": "flat-gold"}

Cast: TypeAlias = tuple[float, float]
"""The a* and b* of a toned grey at mid-tone, relative to the paper."""
Shift: TypeAlias = tuple[float, float]
"""Millimetres to the right and down."""

CASTS: dict[str, Cast] = {"neutral": (0.0, 0.0), "warm": (2.5, 7.0), "cool": (-1.5, -5.0)}

MOST_CHOSEN = 4
_WIDEST_SPREAD_MM = 5.0
_WHITE_OPACITY = 0.8  # An estimate, for a white ink that states none.
_DARKEST_SOLID = 8.0  # L*. The surface of any ink reflects about as much.
_IMAGE_LANGUAGES = ("plates", "tiff", "png", "pdf", "pam", "pbm")
_INK = re.compile(r"(?P<name>[^=:]+?)\s*(?:=\s*(?P<colour>[^:]*?))?\s*(?::\s*(?P<kind>.*))?")


def _spread_mm(length: units.Length) -> float:
    if (size := units.length_mm(length)) > _WIDEST_SPREAD_MM:
        raise ValueError(f"{length} is more than {_WIDEST_SPREAD_MM:g} mm. 0.2mm is usual.")
    return size


def _toning(text: str) -> tuple[Cast, Cast]:
    """The casts of the highlights and of the shadows.

    >>> _toning("warm/0,-4")
    ((2.5, 7.0), (0.0, -4.0))
    """
    casts = []
    for part in str(text).lower().replace("split", "warm/cool").split("/"):
        if numbers := re.fullmatch(r"\s*(-?\d\d?(?:\.\d*)?)\s*,\s*(-?\d\d?(?:\.\d*)?)\s*", part):
            casts.append((float(numbers[1]), float(numbers[2])))
        elif part.strip() in CASTS and len(casts) < 2:
            casts.append(CASTS[part.strip()])
        else:
            raise ValueError(
                f'"{text}" is no toning. Use neutral, warm, cool, split, an a*,b* pair such as '
                "3,8, or two of these as HIGHLIGHTS/SHADOWS."
            )
    return casts[0], casts[-1]


@task("Inks and plates")
class InkChoice(TypedDict, total=False):
    inks: Annotated[
        str | Sequence[str] | None,
        Option(
            "The inks in print order, with commas between: the device's own, Name=#rrggbb, or "
            f"{', '.join(STENCIL_INKS)}. Add :opaque, :underbase or an opacity such as :0.7 to "
            "one. auto:N picks N for the picture, from any that are listed after it.",
            "INKS",
        ),
    ]


@task("Inks and plates")
class ToningOption(TypedDict, total=False):
    toning: Annotated[
        str | None,
        Option(
            "Print in black and white, toned neutral, warm, cool, split, to an a*,b* pair, or to "
            "two of these as HIGHLIGHTS/SHADOWS.",
            "TONING",
            parse=_toning,
        ),
    ]


@task("Inks and plates")
class InkOptions(InkChoice, ToningOption, total=False):
    underbase: Annotated[
        str | None,
        Option(
            "solid: white under all the art, as film needs. tonal: only as much as each colour "
            "needs on the stock. Default: tonal for stencils, and otherwise solid.",
            choices=("solid", "tonal"),
        ),
    ]
    film: Annotated[
        bool | None,
        Option(
            "Make a film positive: black dots, each of as many inks as the ink limit allows.",
            default=False,
        ),
    ]
    trap: Annotated[
        units.Length | None,
        Option("How far a lighter ink spreads under a darker one.", "LENGTH", parse=_spread_mm),
    ]
    choke: Annotated[
        units.Length | None,
        Option("How far an underbase shrinks on each side.", "LENGTH", parse=_spread_mm),
    ]
    misregistration: Annotated[
        units.Length | None,
        Option(
            "Show the plates this far out of register in the preview or proof: one length for "
            "all, or INK:RIGHT:DOWN for each, with commas between. The plates do not change.",
            "LENGTH",
        ),
    ]


class Inks(Struct, frozen=True, kw_only=True):
    named: bool = False
    """The device's inks are those of `--inks`."""
    candidates: tuple[Ink, ...] = ()
    """For `auto`, until a picture has chosen among them. The device has the first few meanwhile."""
    tonal: bool = False
    """The underbase is separated with the colours, and is not laid solid."""
    film: bool = False
    trap_mm: float = 0.0
    choke_mm: float = 0.0
    misregistration_mm: tuple[Shift, ...] = ()
    """For each ink, in proofs alone."""
    toning: tuple[Cast, Cast] | None = None
    """Of the highlights and of the shadows."""


def resolve_inks(options: Mapping[str, Any], device: Device) -> tuple[Device, Inks]:
    """The device with the inks that were asked for, and the other settings."""
    values = checked(InkOptions, options)
    candidates: tuple[Ink, ...] = ()
    if values["inks"] is not None:
        try:
            chosen, candidates = _listed_inks(values["inks"], device)
            _check_language(device, chosen)
            device = replace(device, inks=chosen)
        except ValueError as error:
            raise RipError(f"--inks: {error}") from None
    try:
        shifts = _shifts(values["misregistration"], device)
    except (ValueError, TypeError) as error:
        raise RipError(f"--misregistration: {error}") from None
    has_underbase = any(ink.underbase for ink in device.inks)
    for option in ("choke", "underbase"):
        if values[option] and not has_underbase:
            raise RipError(
                f"--{option}: no ink of {', '.join(device.ink_names)} is an underbase. "
                f"Mark one, as in --inks white:underbase,red, or leave --{option} out."
            )
    fires_together = device.colour_space != "rgb" and device.technology != "stencil"
    if values["film"] and not (fires_together and all(ink.is_filter for ink in device.inks)):
        raise RipError(
            f"--film fires a printer's clear inks together, which {device.name} does not offer. "
            "Choose another device with -d."
        )
    usual = "tonal" if device.technology == "stencil" else "solid"
    colours = [ink for ink in device.inks if not ink.underbase]
    if values["toning"] and (len(colours) < 2 or any(ink.hiding for ink in colours)):
        raise RipError(
            f"--toning mixes two or more clear inks, which {device.name} does not offer with "
            f"{', '.join(device.ink_names)}. Choose others with -d or --inks."
        )
    return device, Inks(
        named=values["inks"] is not None,
        candidates=candidates,
        tonal=has_underbase and (values["underbase"] or usual) == "tonal",
        film=values["film"],
        trap_mm=values["trap"] or 0.0,
        choke_mm=values["choke"] or 0.0,
        misregistration_mm=shifts,
        toning=values["toning"],
    )


def ink_key(name: str) -> str:
    """What two spellings of one ink's name have in common.

    >>> ink_key("Fluorescent Pink") == ink_key("fluorescent-pink")
    True
    """
    return re.sub(r"[\s_-]+", "-", name.strip().casefold())


def _listed_inks(
    given: str | Sequence[str], device: Device
) -> tuple[tuple[Ink, ...], tuple[Ink, ...]]:
    """The job's inks, and for `auto` all of those that it may choose from."""
    listed = given if isinstance(given, list | tuple) else str(given).split(",")
    words = [str(word).strip() for word in listed]
    if not words or not all(words):
        raise ValueError("a name is missing. Write them as blue,yellow.")
    if not words[0].lower().startswith("auto:") and words[0].lower() != "auto":
        if len(words) > MAX_INKS:
            raise ValueError(f"{len(words)} inks are too many. Give at most {MAX_INKS}.")
        return _inks(words, device), ()

    count, owned = words[0].partition(":")[2].strip(), words[1:]
    if count not in map(str, range(1, MOST_CHOSEN + 1)):
        raise ValueError(f'"{words[0]}" names no count from 1 to {MOST_CHOSEN}. Write auto:2.')
    if not owned:
        owned = list(device.ink_names if len(device.inks) > 1 else STENCIL_INKS)
    inks = _inks(owned, device)
    bases = tuple(ink for ink in inks if ink.underbase)
    colours = tuple(replace(ink, light_of=None) for ink in inks if not ink.underbase)
    if len(colours) < int(count):
        raise ValueError(
            f"{count} inks cannot be chosen from {', '.join(owned)}. List more after auto:{count}."
        )
    return bases + colours[: int(count)], colours


def _inks(words: Sequence[str], device: Device) -> tuple[Ink, ...]:
    inks = [_ink(word, device) for word in words]
    keys, names = [ink_key(ink.name) for ink in inks], [ink.name for ink in inks]
    for ink in inks:
        if keys.count(ink_key(ink.name)) > 1:
            raise ValueError(f'"{ink.name}" is given twice. Leave one out, or rename it.')
    return tuple(ink if ink.light_of in names else replace(ink, light_of=None) for ink in inks)


def _ink(word: str, device: Device) -> Ink:
    """One of the device's own by its name, or else a new one with the device's dot."""
    parts = _INK.fullmatch(word)
    if not parts or len(parts["name"]) > 64 or not parts["name"].isprintable():
        raise ValueError(f'"{word}" is no ink. Give a name of up to 64 letters, or Name=#rrggbb.')
    name, colour = parts["name"], parts["colour"]
    key = ink_key(name)
    own = next((ink for ink in device.inks if ink_key(ink.name) == key), None)
    if colour is not None:
        ink = _coloured(own or device.inks[0], name, colour)
    elif own:
        ink = own
    elif (known := _OTHER_NAMES.get(key, key)) in STENCIL_INKS:
        ink = _coloured(device.inks[0], known, STENCIL_INKS[known])
        ink = replace(ink, lab=STENCIL_SOLIDS.get(known, ink.lab), swatch=STENCIL_INKS[known])
    else:
        remedy = suggestion(name, dict.fromkeys([*device.ink_names, *STENCIL_INKS]))
        raise ValueError(f'"{name}" is unknown. {remedy} Any other ink is Name=#rrggbb.')
    return ink if parts["kind"] is None else _of_kind(ink, parts["kind"].lower())


def _coloured(model: Ink, name: str, colour: str) -> Ink:
    """An ink of this sRGB colour on white, with the dot of `model`."""
    if not re.fullmatch(r"#?[0-9a-fA-F]{6}", colour):
        raise ValueError(f'"{colour}" is no colour. Write it as {name}=#0078bf.')
    codes = [part / 255 for part in bytes.fromhex(colour.removeprefix("#"))]
    light, a, b = xyz_to_lab(srgb_to_xyz(codes)).round(2).tolist()
    a, b = (0.0, 0.0) if len(set(codes)) == 1 else (a, b)
    is_white = light > 92 and math.hypot(a, b) < 6 and ("white" in ink_key(name) or light > 98)
    return replace(
        model,
        name=name,
        lab=(max(light, _DARKEST_SOLID), a, b),
        transmittance=None,
        spectrum=None,
        light_of=None,
        angle=None,
        swatch=None,
        opacity=_WHITE_OPACITY if is_white else None,
        underbase=False,
    )


def _of_kind(ink: Ink, kind: str) -> Ink:
    if kind == "underbase":
        return replace(ink, underbase=True)
    if kind == "opaque":
        return replace(ink, opacity=1.0)
    if re.fullmatch(r"[01]|0?\.\d+|1\.0+", kind):
        return replace(ink, opacity=float(kind))
    raise ValueError(
        f'":{kind}" after {ink.name} is unknown. Use :opaque, :underbase, or an opacity from '
        "0 to 1, as :0.7."
    )


def _check_language(device: Device, chosen: Sequence[Ink]) -> None:
    """A printer fires the heads that it has, so other inks would print in the wrong colours."""
    is_printer = device.ppd or device.language not in _IMAGE_LANGUAGES
    if device.colour_space == "rgb" or (is_printer and len(chosen) != len(device.inks)):
        raise ValueError(
            f"{device.name} prints with {', '.join(device.ink_names)} and no other set. "
            "For a plate of each ink, add -d riso."
        )


def _shifts(given: units.Length | None, device: Device) -> tuple[Shift, ...]:
    """One length leaves the first ink in place, and moves each other one a different way."""
    if given is None:
        return ()
    count = len(device.inks)
    if ":" not in str(given):
        size = _spread_mm(given)
        turns = [math.radians(35 + 137.5 * index) for index in range(count - 1)]
        return ((0.0, 0.0), *((size * math.cos(turn), size * math.sin(turn)) for turn in turns))
    keys = [ink_key(name) for name in device.ink_names]
    shifts = [(0.0, 0.0)] * count
    for part in str(given).split(","):
        name, *lengths = (text.strip() for text in part.split(":"))
        key = ink_key(name) if ink_key(name) in keys else _OTHER_NAMES.get(ink_key(name))
        if len(lengths) != 2:
            raise ValueError(f'"{part}" is not INK:RIGHT:DOWN. Write it as blue:0.3mm:-0.2mm.')
        if key not in keys:
            raise ValueError(f'"{name}" is no ink here. {suggestion(name, device.ink_names)}')
        right, down = (
            _spread_mm(text.removeprefix("-")) * (-1 if text.startswith("-") else 1)
            for text in lengths
        )
        shifts[keys.index(key)] = (right, down)
    return tuple(shifts)
