"""The bytes of version 2.4 ICC profiles. ArgyllCMS reads no later version."""

import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rip.base.arrays import Floats
from rip.colorimetry.lightness import D50
from rip.colorimetry.primaries import Primaries, rgb_to_xyz

_LAB_LOW = np.array([0, -128, -128])
_LAB_SPAN = np.array([100, 255, 255]) * 65535 / 65280
_HEADER_BYTES = 128
_COLOURANT_TAGS, _CURVE_TAGS = ("rXYZ", "gXYZ", "bXYZ"), ("rTRC", "gTRC", "bTRC")

SRGB_CURVE = (2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
"""ICC's g, a, b, c and d: light is (a * code + b) ** g from the code d on, and c * code below."""


def encode_lab(lab: Floats) -> Floats:
    """Lab from 0 to 1, as 16-bit tables hold it.

    >>> (encode_lab(np.array([100.0, 0, 0])) * 65535).round().tolist()
    [65280.0, 32768.0, 32768.0]
    """
    encoded: Floats = (lab - _LAB_LOW) / _LAB_SPAN
    return encoded


def decode_lab(encoded: Floats) -> Floats:
    lab: Floats = encoded * _LAB_SPAN + _LAB_LOW
    return lab


def rgb_profile(primaries: Primaries | None, curve: Sequence[float] = SRGB_CURVE) -> bytes:
    """The profile of an RGB space. `curve` is as `SRGB_CURVE`, or a gamma alone."""
    columns = map(xyz_tag, rgb_to_xyz(primaries).T)
    curve_data = struct.pack(">4s4xH2x", b"para", 0 if len(curve) == 1 else 3) + _fixed(curve)
    tags = {
        "wtpt": xyz_tag(D50),
        **dict(zip(_COLOURANT_TAGS, columns, strict=True)),
        **dict.fromkeys(_CURVE_TAGS, curve_data),
    }
    return profile("RGB", b"", tags, (2000, 1, 1, 0, 0, 0), device_class=b"mntr")


def colourants(data: bytes) -> Floats | None:
    """The matrix from linear RGB to XYZ, of a profile that is only that matrix and three curves."""
    count = int.from_bytes(data[_HEADER_BYTES : _HEADER_BYTES + 4])
    directory = data[_HEADER_BYTES + 4 : _HEADER_BYTES + 4 + 12 * count]
    if len(directory) < 12 * count:
        return None
    offsets = {n.decode("latin-1"): at for n, at, _ in struct.iter_unpack(">4sII", directory)}
    has_tables = any(name.startswith(("A2B", "D2B")) for name in offsets)
    if has_tables or not offsets.keys() >= {*_COLOURANT_TAGS, *_CURVE_TAGS}:
        return None
    numbers = b"".join(data[offsets[name] + 8 : offsets[name] + 20] for name in _COLOURANT_TAGS)
    return np.frombuffer(numbers, ">i4").reshape(3, 3).T / 65536 if len(numbers) == 36 else None


def profile(
    space: str,
    model: bytes,
    tags: dict[str, bytes],
    created: Sequence[int],
    device_class: bytes = b"prtr",
    connection: bytes = b"Lab ",
) -> bytes:
    """`created` is the year, month, day, hour, minute and second. Equal tags share their bytes."""
    start = _HEADER_BYTES + 4 + 12 * len(tags)
    body, offsets = b"", {}
    for data in dict.fromkeys(tags.values()):
        offsets[data] = start + len(body)
        body += data + bytes(-len(data) % 4)
    directory = b"".join(
        struct.pack(">4sII", name.encode(), offsets[data], len(data)) for name, data in tags.items()
    )
    connection = connection if "A2B0" in tags else b"XYZ "  # Matrices and curves know no other.
    header = struct.pack(
        ">I4xI4s4s4s6H4s12x4s12x",
        *(start + len(body), 0x02400000, device_class, space.ljust(4).encode(), connection),
        *(*created, b"acsp", model),
    )
    return (
        (header + _fixed(D50)).ljust(_HEADER_BYTES, b"\0")
        + len(tags).to_bytes(4)
        + directory
        + body
    )


def text_tag(text: str) -> bytes:
    return b"text" + bytes(4) + _ascii(text)


def description_tag(text: str) -> bytes:
    plain, wide = _ascii(text), (text + "\0").encode("utf-16-be", "replace")
    head = struct.pack(">4s4xI", b"desc", len(plain))
    return head + plain + struct.pack(">4xI", len(wide) // 2) + wide + bytes(70)


def xyz_tag(xyz: Floats) -> bytes:
    return b"XYZ " + bytes(4) + _fixed(xyz)


def curve_tag(values: Floats) -> bytes:
    return struct.pack(">4s4xI", b"curv", len(values)) + _words(values)


def table_tag(before: Floats, nodes: Floats, after: Floats, matrix: Floats | None = None) -> bytes:
    """Curves by input, then (side, ..., side, outputs) nodes, then curves by output: all 0 to 1.

    A table from XYZ may begin with a matrix.
    """
    head = struct.pack(">4s4x3Bx", b"mft2", len(before), len(after), len(nodes))
    sizes = struct.pack(">2H", before.shape[1], after.shape[1])
    head += _fixed(np.eye(3) if matrix is None else matrix)
    return head + sizes + _words(before) + _words(nodes) + _words(after)


def colourants_tag(names: Sequence[str], lab: Floats) -> bytes:
    entries = [
        _ascii(name[:31]).ljust(32, b"\0") + _words(encode_lab(solid))
        for name, solid in zip(names, lab, strict=True)
    ]
    return struct.pack(">4s4xI", b"clrt", len(names)) + b"".join(entries)


def _ascii(text: str) -> bytes:
    return bytes(ord(c) if " " <= c <= "~" else ord("?") for c in text) + b"\0"


def _fixed(values: ArrayLike) -> bytes:
    data: bytes = np.rint(np.asarray(values) * 65536).astype(">i4").tobytes()
    return data


def _words(values: Floats) -> bytes:
    return np.rint(np.clip(values, 0, 1) * 65535).astype(">u2").tobytes()
