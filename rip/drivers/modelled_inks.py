"""Modelled inks for a printer of which only the inks' names and the resolution are known."""

import math
from collections.abc import Iterable

from msgspec.structs import replace

from rip.profile.ink import Ink
from rip.profile.store import load_device, shipped_folder

# Estimates: each light ink's full-strength ink, and the part of its density that it has.
_LIGHT_INKS = {"LC": ("C", 0.3), "LM": ("M", 0.3), "LK": ("K", 0.4), "LLK": ("K", 0.15)}
# Estimates of the solids' L*a*b*.
_FURTHER_INKS = {
    "Red": (52.0, 70.0, 48.0),
    "Orange": (68.0, 52.0, 76.0),
    "Green": (60.0, -72.0, 8.0),
    "Blue": (32.0, 32.0, -66.0),
    "DarkY": (68.0, 2.0, 58.0),
}


def closing_diameter_um(dpi: tuple[int, int]) -> int:
    """An estimate of the dot that just closes a solid: a little more than a cell's diagonal."""
    return round(1.04 * math.hypot(25400 / dpi[0], 25400 / dpi[1]))


def modelled_inks(names: Iterable[str], dpi: tuple[int, int]) -> tuple[Ink, ...]:
    """Estimated inks for these names, in a device's order. Names of no colour are left out."""
    wanted = list(names)
    model = "inkjet-mono.toml" if wanted == ["K"] else "inkjet-cmyk.toml"
    known = {ink.name: ink for ink in load_device(shipped_folder() / "devices" / model).inks}
    for name, (dark, strength) in _LIGHT_INKS.items():
        if name in wanted:
            spectrum = tuple(round(t**strength, 3) for t in known[dark].spectrum or ())
            known[name] = Ink(name=name, dot_diameter_um=0, spectrum=spectrum, light_of=dark)
    known |= {k: Ink(name=k, dot_diameter_um=0, lab=lab) for k, lab in _FURTHER_INKS.items()}
    diameter = closing_diameter_um(dpi)
    return tuple(replace(ink, dot_diameter_um=diameter) for k, ink in known.items() if k in wanted)
