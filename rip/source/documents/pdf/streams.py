"""A stream's data, if it is whole. qpdf and PDFium give what they can of a damaged one."""

import zlib
from collections.abc import Iterator
from typing import Any

import pikepdf
from pikepdf import Array, Dictionary, Name

from rip.base.errors import RipError
from rip.base.limits import MAX_CONTENT_BYTES

FLATE = ("/FlateDecode", "/Fl")

_PIECE_BYTES = 1 << 16
_FLUSHED = b"\0\0\xff\xff"  # Some writers flush their last data, and never close the stream.


class DamageError(ValueError):
    """The data fails its checksum, ends early, or cannot be decoded."""


def stream_data(stream: Any) -> bytes:
    return decoded(stream.read_raw_bytes(), *filters_of(stream))


def filters_of(about: Any) -> tuple[list[str], list[Any]]:
    """The names of a stream's filters, and the parameters of each."""
    filters = [str(name) for name in listed(about.get("/Filter"))]
    return filters, [*listed(about.get("/DecodeParms")), *[None] * len(filters)][: len(filters)]


def decoded(data: bytes, filters: list[str], parameters: list[Any]) -> bytes:
    for name, given in zip(filters, parameters, strict=True):
        if name in FLATE:
            whole = bytearray()
            for piece in inflated(data):
                whole += piece
                check_content_size(len(whole))
            if given is None:
                data = bytes(whole)
                continue
        if name != "/Crypt":
            data = _through_qpdf(data, name, given)
    return data


def check_content_size(count: int) -> None:
    if count > MAX_CONTENT_BYTES:
        raise RipError(
            f"its drawing commands expand past the limit of {MAX_CONTENT_BYTES >> 20} MB. "
            "Make it simpler, or save it as a picture."
        )


def inflated(data: bytes) -> Iterator[bytes]:
    """Flate data, piece by piece. A checksum that is absent or zero was left out by its writer."""
    inflater, checksum = zlib.decompressobj(-zlib.MAX_WBITS), zlib.adler32(b"")
    for start in range(2, len(data), _PIECE_BYTES):
        rest = data[start : start + _PIECE_BYTES]
        try:
            while not inflater.eof and (piece := inflater.decompress(rest, _PIECE_BYTES)):
                checksum, rest = zlib.adler32(piece, checksum), inflater.unconsumed_tail
                yield piece
        except zlib.error:
            raise DamageError from None
        if inflater.eof:
            stated = (inflater.unused_data + data[start + _PIECE_BYTES :][:4])[:4]
            if len(stated) == 4 and int.from_bytes(stated) not in (0, checksum):
                raise DamageError
            return
    if data.strip() and not data.rstrip(b"\r\n").endswith(_FLUSHED):
        raise DamageError


def listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Array) else [] if value is None else [value]


def _through_qpdf(data: bytes, name: str, given: Any) -> bytes:
    entries = given.items() if isinstance(given, Dictionary) else ()
    numbers = Dictionary({key: value for key, value in entries if isinstance(value, int)})
    with pikepdf.new() as scratch:
        stream = scratch.make_stream(data, Filter=Name(name), DecodeParms=numbers or None)
        try:
            return bytes(stream.read_bytes(pikepdf.StreamDecodeLevel.specialized))
        except (pikepdf.PdfError, pikepdf.DataDecodingError):
            raise DamageError from None
