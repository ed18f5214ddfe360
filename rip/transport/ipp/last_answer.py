"""What each printer last said of itself, so that a job can be previewed while it is off."""

import hashlib
from contextlib import suppress
from pathlib import Path

import msgspec

from rip.base.cache import cache_folder
from rip.base.errors import RipError
from rip.base.files import atomic_write
from rip.transport.ipp.message import Attributes, Resolution

_Stored = dict[str, list[object]]


def keep_answer(address: str, attributes: Attributes) -> None:
    with suppress(OSError, RipError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        with atomic_write(_path(address)) as file:
            file.write(msgspec.json.encode(attributes))


def last_answer(address: str) -> Attributes | None:
    try:
        return _attributes(msgspec.json.decode(_path(address).read_bytes(), type=_Stored))
    except (OSError, TypeError, msgspec.DecodeError):
        return None


def _path(address: str) -> Path:
    """It is named as a table is, so that the cache prunes it with them."""
    return cache_folder() / f"printer-{hashlib.sha256(address.encode()).hexdigest()[:32]}"


def _attributes(stored: _Stored) -> Attributes:
    return Attributes({name: list(map(_value, values)) for name, values in stored.items()})


def _value(stored: object) -> object:
    if isinstance(stored, list):
        return Resolution(*stored)
    return _attributes(stored) if isinstance(stored, dict) else stored
