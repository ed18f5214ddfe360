"""The options that the page has, under its own labels. A request may give no others."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from rip.profile.device import Device

Applies = Callable[[Device], bool]


def _any(device: Device) -> bool:
    return True


def _thermal(device: Device) -> bool:
    return device.technology == "thermal"


def _labels(device: Device) -> bool:
    return device.language in ("zpl", "tspl")


def _has_heat(device: Device) -> bool:
    return _thermal(device) and device.language != "brother-ql"


def _colour(device: Device) -> bool:
    return len(device.inks) > 2 and device.technology != "stencil"


def _separates(device: Device) -> bool:
    return _colour(device) and device.colour_space == "inks"


def _plates(device: Device) -> bool:
    """Its job goes to a file, and from there to film, a stencil or a press."""
    return device.language in ("plates", "tiff")


class Field(NamedTuple):
    label: str
    group: str = ""
    """Its heading among the expert options. The others have controls of their own."""
    example: str = ""
    applies: Applies = _any
    words: Mapping[str, str] = {}
    """For its choices, where their keywords would not do. The key "" is for the default."""


_SCREENS = {
    "smooth": "Smooth",
    "search": "Smoothest (slow)",
    "diffusion": "Error diffusion",
    "random": "Random",
    "green": "Small clusters",
    "clustered": "Classic halftone",
    "line": "Lines",
    "threshold": "No greys",
    "none": "The printer's own",
    "auto": "Best for this paper",
}
_SIDES = {"": "Off", "long-edge": "Flip on the long edge", "short-edge": "Flip on the short edge"}
_TURNS = {"0": "Never", "90": "Right", "180": "Upside down", "270": "Left"}
_TONINGS = {"": "None", **{word: word.title() for word in ("neutral", "warm", "cool", "split")}}
_TONES = {"": "Match the picture", "linear": "Equal steps", "none": "Uncorrected"}
_CUTS = {"none": "Never", "each": "After each", "end": "At the end"}
_FILES = {"pdf": "PDF", "tiff": "TIFF", "png": "PNG", "plates": "A plate for each ink"}

FIELDS = {
    "printer": Field("Printer"),
    "device": Field("Kind of printer"),
    "paper": Field("Paper"),
    "media_type": Field("Paper type"),
    "quality": Field("Quality"),
    "page": Field("Size"),
    "up": Field("Layout"),
    "booklet": Field("Booklet"),
    "gang": Field("Packed"),
    "fit": Field("Fit"),
    "area": Field("Crop"),
    "monochrome": Field("Black and white", applies=_colour),
    "copies": Field("Copies"),
    "duplex": Field("Two-sided", words=_SIDES),
    "pages": Field("Pages", "Document", "1-3, 7"),
    "password": Field("Password", "Document"),
    "allow_missing": Field("Print despite faults", "Document"),
    "tray": Field("Tray", "Page"),
    "margins": Field("Margins", "Page", "10mm"),
    "width": Field("Picture width", "Page", "120mm"),
    "height": Field("Picture height", "Page", "80mm"),
    "scale": Field("Scale, %", "Page", "100"),
    "rotate": Field("Turn", "Page", words=_TURNS),
    "gutter": Field("Space between", "Page", "3mm"),
    "marks": Field("Crop marks", "Page"),
    "captions": Field("File names", "Page"),
    "tile": Field("Poster on several sheets", "Page"),
    "mirror": Field("Mirror", "Page"),
    "negative": Field("Negative", "Tone and colour"),
    "auto_levels": Field("Automatic levels", "Tone and colour"),
    "unmeasured": Field("Ignore the calibration", "Tone and colour"),
    "tone": Field("Tones", "Tone and colour", words=_TONES),
    "toning": Field("Toning", "Tone and colour", applies=_colour, words=_TONINGS),
    "intent": Field("Rendering intent", "Tone and colour", applies=_colour),
    "ink_limit": Field("Ink limit, %", "Tone and colour", "260", _separates),
    "screen": Field("Dots", "Dots", words=_SCREENS),
    "dpi": Field("Resolution, dpi", "Dots", "600", lambda device: not _thermal(device)),
    "lpi": Field("Lines per inch", "Dots", "60"),
    "angles": Field("Angles", "Dots", "15, 75"),
    "dot_shape": Field("Dot shape", "Dots"),
    "cluster": Field("Dots in a cluster", "Dots", "4"),
    "min_dot": Field("Lightest tint, %", "Dots", "5", _plates),
    "max_dot": Field("Darkest tint, %", "Dots", "90", _plates),
    "inks": Field("Inks", "Inks and plates", "blue, orange", _plates),
    "trap": Field("Trap", "Inks and plates", "0.2mm", _plates),
    "choke": Field("Choke", "Inks and plates", "0.2mm", _plates),
    "underbase": Field("White underbase", "Inks and plates", applies=_plates),
    "film": Field("Film positive", "Inks and plates", applies=_plates),
    "format": Field("File type", "Inks and plates", applies=_plates, words=_FILES),
    "plate_marks": Field("Registration marks", "Inks and plates", applies=_plates),
    "darkness": Field("Darkness, %", "Labels", "50", _has_heat),
    "speed": Field("Speed", "Labels", "4", _has_heat),
    "cut": Field("Cut", "Labels", applies=_thermal, words=_CUTS),
    "tracking": Field("Between labels", "Labels", applies=_labels),
}
