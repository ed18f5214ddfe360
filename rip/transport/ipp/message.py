"""IPP's messages as bytes, by RFC 8010."""

import struct
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

Kind = TypeVar("Kind")

OPERATION, JOB, END, PRINTER, UNSUPPORTED = 1, 2, 3, 4, 5

INTEGER, BOOLEAN, ENUM, OCTETS, RESOLUTION = 0x21, 0x22, 0x23, 0x30, 0x32
NAME, KEYWORD, URI, CHARSET, LANGUAGE, MIME_TYPE = 0x42, 0x44, 0x45, 0x47, 0x48, 0x49
_BEGIN_COLLECTION, _END_COLLECTION, _MEMBER_NAME = 0x34, 0x37, 0x4A
_WITH_LANGUAGE = (0x35, 0x36)
_FIRST_VALUE_TAG, _FIRST_TEXT_TAG = 0x10, 0x40
_PER_INCH = 3
_DEEPEST = 16
_LONGEST_TEXT = 255


class Resolution(NamedTuple):
    across: int
    down: int


class Tagged(NamedTuple):
    """A value of another type than the usual one: keyword for a str, and integer for an int."""

    tag: int
    value: str | int


Value: TypeAlias = "str | int | Tagged | Resolution | list[str] | Mapping[str, Value]"


class Attributes(dict[str, list[object]]):
    """A group or a collection. Each accessor passes over values that are of another type."""

    def words(self, name: str) -> list[str]:
        return self._of(name, str)

    def word(self, name: str) -> str:
        return next(iter(self.words(name)), "")

    def numbers(self, name: str) -> list[int]:
        return self._of(name, int)

    def number(self, name: str) -> int | None:
        return next(iter(self.numbers(name)), None)

    def resolutions(self, name: str) -> list[Resolution]:
        return self._of(name, Resolution)

    def collections(self, name: str) -> list["Attributes"]:
        return self._of(name, Attributes)

    def _of(self, name: str, kind: type[Kind]) -> list[Kind]:
        return [value for value in self.get(name, ()) if isinstance(value, kind)]


class Reply(NamedTuple):
    status: int
    groups: dict[int, Attributes]

    @property
    def ok(self) -> bool:
        return self.status < 0x100

    def group(self, tag: int) -> Attributes:
        return self.groups.get(tag, Attributes())


def encode(
    version: tuple[int, int], operation: int, groups: Sequence[tuple[int, Mapping[str, Value]]]
) -> bytes:
    """A request. Each has a connection of its own, so its number is always 1."""
    parts = [struct.pack(">BBHI", *version, operation, 1)]
    for tag, attributes in groups:
        if attributes:
            parts += [bytes([tag]), *(_attribute(*pair) for pair in attributes.items())]
    return b"".join(parts) + bytes([END])


def _attribute(name: str, value: Value) -> bytes:
    if isinstance(value, list):
        return b"".join(_attribute("" if i else name, each) for i, each in enumerate(value))
    if isinstance(value, Mapping):
        members = b"".join(
            _field(_MEMBER_NAME, "", key.encode()) + _attribute("", member)
            for key, member in value.items()
        )
        return _field(_BEGIN_COLLECTION, name, b"") + members + _field(_END_COLLECTION, "", b"")
    if isinstance(value, Resolution):
        return _field(RESOLUTION, name, struct.pack(">iib", *value, _PER_INCH))
    if isinstance(value, bool):
        return _field(BOOLEAN, name, bytes([value]))
    if not isinstance(value, Tagged):
        value = Tagged(KEYWORD if isinstance(value, str) else INTEGER, value)
    plain = value.value
    data = plain.encode(errors="replace") if isinstance(plain, str) else struct.pack(">i", plain)
    return _field(value.tag, name, data)


def _field(tag: int, name: str, data: bytes) -> bytes:
    return bytes([tag]) + len(name).to_bytes(2) + name.encode() + len(data).to_bytes(2) + data


def decode(data: bytes) -> Reply:
    """Raises ValueError for anything but a whole message."""
    if len(data) < 9 or data[0] not in (1, 2):
        raise ValueError("it does not begin as IPP does")
    groups: dict[int, Attributes] = {}
    current: Attributes | None = None
    values: list[object] | None = None
    outer: list[tuple[Attributes, list[object]]] = []
    at = 8
    while at < len(data):
        tag, at = data[at], at + 1
        if tag < _FIRST_VALUE_TAG:
            if outer:
                raise ValueError("a collection is not closed")
            if tag == END:
                return Reply(int.from_bytes(data[2:4]), groups)
            current, values = groups.setdefault(tag, Attributes()), None
            continue
        name, at = _counted(data, at)
        value, at = _counted(data, at)
        if current is None:
            raise ValueError("an attribute is in no group")
        if tag == _END_COLLECTION and outer:
            current, values = outer.pop()
            continue
        if name or tag == _MEMBER_NAME:
            values = current.setdefault(_text(value if tag == _MEMBER_NAME else name), [])
        if values is None or len(outer) > _DEEPEST:
            raise ValueError("a value belongs to no attribute")
        if tag == _BEGIN_COLLECTION:
            outer.append((current, values))
            current = Attributes()
            values.append(current)
            values = None
        elif tag != _MEMBER_NAME:
            values.append(_value(tag, value))
    raise ValueError("it is cut short")


def _counted(data: bytes, at: int) -> tuple[bytes, int]:
    end = at + 2 + int.from_bytes(data[at : at + 2])
    if end > len(data):
        raise ValueError("it is cut short")
    return data[at + 2 : end], end


def _value(tag: int, data: bytes) -> object:
    """Decodes an attribute's value. A type that printing has no use for gives None."""
    if (tag, len(data)) in ((INTEGER, 4), (ENUM, 4), (BOOLEAN, 1)):
        return int.from_bytes(data, signed=True)
    if (tag, len(data)) == (RESOLUTION, 9):
        across, down, unit = struct.unpack(">iib", data)
        scale = 1 if unit == _PER_INCH else 2.54
        return Resolution(round(across * scale), round(down * scale))
    if tag in _WITH_LANGUAGE:
        return _text(_counted(data, _counted(data, 0)[1])[0])
    return _text(data) if tag >= _FIRST_TEXT_TAG or tag == OCTETS else None


def _text(data: bytes) -> str:
    """A printer's words reach terminals and files, so control characters become spaces."""
    text = data[:_LONGEST_TEXT].decode(errors="replace")
    return "".join(c if c.isprintable() else " " for c in text).strip()
