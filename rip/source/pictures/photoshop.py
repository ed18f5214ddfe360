"""The image resources that PSD and TIFF both hold, by Adobe's file format specification."""

import colorsys
import struct

import numpy as np

from rip.colorimetry.lightness import lab_to_xyz, xyz_to_srgb
from rip.source.page import SpotColour

RESOLUTION, ICC_PROFILE, TRANSPARENT_INDEX, VERSION = 1005, 1039, 1047, 1057

_NAMES, _UNICODE_NAMES, _OLD_DISPLAY, _DISPLAY = 1006, 1045, 1007, 1077
_CHANNEL_NUMBERS, _ALTERNATE_SPOTS = 1053, 1067
_ALTERNATE_FIELDS = ">IH4H"  # The channel's number, a colour space and a colour.
_RGB, _HSB, _CMYK, _LAB, _GREY = 0, 1, 2, 7, 8
_SPOT = 2
_DISPLAY_FIELDS = ">H4HHB"  # Colour space, colour, opacity and kind.


def resources(data: bytes) -> dict[int, bytes]:
    found, at = {}, 0
    while at + 12 <= len(data):
        number, name_length = struct.unpack_from(">HB", data, at + 4)
        at += 6 + (name_length + 2) // 2 * 2
        size = int.from_bytes(data[at : at + 4])
        found[number] = data[at + 4 : at + 4 + size]
        at += 4 + (size + 1) // 2 * 2
    return found


def spot_channels(found: dict[int, bytes], extra: int) -> dict[int, SpotColour]:
    """The spot colours among `extra` channels, by channel. In such a channel, 0 is full ink."""
    old = _DISPLAY not in found
    data = found.get(_OLD_DISPLAY, b"") if old else found[_DISPLAY][4:]
    size = struct.calcsize(_DISPLAY_FIELDS) + old
    described = [
        struct.unpack_from(_DISPLAY_FIELDS, data, at) for at in range(0, len(data) - size + 1, size)
    ][:extra]
    # The lists may leave out a first channel that is the picture's transparency.
    names = dict(enumerate(listed := _names(found)[:extra], extra - len(listed)))
    alternates = _alternate_colours(found, extra)
    return {
        place: SpotColour(
            names.get(place) or f"Spot {place + 1}",
            _process_inks(space, colour) or alternates.get(place),
        )
        for place, (space, *colour, _, kind) in enumerate(described, extra - len(described))
        if kind == _SPOT
    }


def _alternate_colours(found: dict[int, bytes], extra: int) -> dict[int, tuple[float, ...] | None]:
    """By channel: the colours that are stored for those who lack the spot colour's swatch book."""
    data, size = found.get(_ALTERNATE_SPOTS, b""), struct.calcsize(_ALTERNATE_FIELDS)
    entries = (
        struct.unpack_from(_ALTERNATE_FIELDS, data, at)
        for at in range(4, len(data) - size + 1, size)
    )
    colours = {number: _process_inks(space, colour) for number, space, *colour in entries}
    listed = found.get(_CHANNEL_NUMBERS, b"")
    numbers = [int.from_bytes(listed[at : at + 4]) for at in range(0, len(listed), 4)][:extra]
    return dict(enumerate(map(colours.get, numbers), extra - len(numbers)))


def unused_note(name: str, count: int) -> tuple[str, ...]:
    channels = "1 extra channel is" if count == 1 else f"{count} extra channels are"
    note = f"{name}: {channels} not marked as spot colour, and so not printed."
    return (note,) if count > 0 else ()


def _names(found: dict[int, bytes]) -> list[str]:
    unicode = _UNICODE_NAMES in found
    data = found.get(_UNICODE_NAMES if unicode else _NAMES, b"")
    count_bytes, letter_bytes, encoding = (4, 2, "utf-16-be") if unicode else (1, 1, "mac-roman")
    names = []
    while len(data) >= count_bytes:
        end = count_bytes + letter_bytes * int.from_bytes(data[:count_bytes])
        names.append(data[count_bytes:end].decode(encoding, "replace").rstrip("\0"))
        data = data[end:]
    return names


def _process_inks(space: int, colour: list[int]) -> tuple[float, ...] | None:
    """A spot colour as CMYK, or None if the file gives only its number in a swatch book."""
    shares = [value / 65535 for value in colour]
    if space == _CMYK:
        return tuple(1 - share for share in shares)
    if space == _GREY:
        return 0.0, 0.0, 0.0, min(colour[0] / 10_000, 1.0)
    if space == _LAB:
        lab = np.array(colour[:3], np.uint16).view(np.int16) / 100
        shares = xyz_to_srgb(lab_to_xyz(lab)).clip(0, 1).tolist()
    elif space == _HSB:
        shares = list(colorsys.hsv_to_rgb(*shares[:3]))
    elif space != _RGB:
        return None
    return (*(1 - share for share in shares[:3]), 0.0)
