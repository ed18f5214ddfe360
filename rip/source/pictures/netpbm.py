"""PBM, PGM, PPM and PAM, as Netpbm's manual defines them. Pages may follow each other."""

import re
from typing import BinaryIO, NamedTuple

import numpy as np

from rip.raster.sheet import Box
from rip.source.origin import Origin
from rip.source.page import (
    CHANNELS,
    ImagePage,
    Model,
    check_page_count,
    check_size,
    page_name,
)
from rip.source.pictures.depth import code_reader
from rip.source.view import Reader, Samples

_LONGEST_HEADER = 1 << 16
_NUMBER = rb"(?:\s|#[^\r\n]*+)++(\d{1,12}+)"
_END = rb"(?:#[^\r\n]*+)?\s"
_HEADER = re.compile(rb"\s*+P(?:([14])" + _NUMBER * 2 + rb"|([2356])" + _NUMBER * 3 + rb")" + _END)
_PAM_HEADER = re.compile(rb"\s*+P7\s(.*?)^ENDHDR[ \t\r]*\n", re.DOTALL | re.MULTILINE)


class Header(NamedTuple):
    magic: int
    width: int
    height: int
    channels: int
    maximum: int
    tuple_type: str
    start: int

    @property
    def sample_type(self) -> np.dtype[np.unsignedinteger]:
        return np.dtype(">u2" if self.maximum > 255 else "u1")

    @property
    def pixel_bytes(self) -> int:
        return self.channels * self.sample_type.itemsize

    @property
    def row_bytes(self) -> int:
        return (self.width + 7) // 8 if self.magic == 4 else self.width * self.pixel_bytes


def read_pages(origin: Origin) -> list[ImagePage]:
    headers = read_headers(origin)
    return [
        _page(origin, header, page_name(origin.name, index, len(headers)))
        for index, header in enumerate(headers)
    ]


def read_headers(origin: Origin) -> list[Header]:
    headers: list[Header] = []
    position, size = 0, origin.size()
    with origin.open() as file:
        while not headers or re.match(rb"\s*P[1-7]", _peek(file, position, 16)):
            header = _parse(_peek(file, position, _LONGEST_HEADER), position)
            if not 1 <= header.maximum <= 65535 or header.channels < 1:
                raise ValueError("its depth or largest value is out of range")
            check_size(origin.name, header.width, header.height, header.pixel_bytes)
            position = header.start + header.row_bytes * header.height
            if header.magic > 3 and position > size:
                raise EOFError("its pixels end early")
            headers.append(header)
            check_page_count(origin.name, len(headers))
            if header.magic <= 3:  # A plain file holds one image.
                break
    return headers


def read_samples(origin: Origin, header: Header) -> Samples:
    """A page's values as they are stored: (rows, width, channels), or a PBM's packed rows."""
    with origin.open() as file:
        file.seek(header.start)
        if header.magic <= 3:
            return _plain_samples(file.read(), header)
        data = np.empty((header.height, header.row_bytes), np.uint8)
        if file.readinto(data.data) < data.size:  # type: ignore[attr-defined]
            raise EOFError("its pixels end early")
    if header.magic == 4:
        return data
    return data.view(header.sample_type).reshape(header.height, header.width, header.channels)


def _peek(file: BinaryIO, position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)


def _parse(text: bytes, position: int) -> Header:
    if match := _HEADER.match(text):
        magic, width, height, largest = [*map(int, filter(None, match.groups())), 1][:4]
        channels = 3 if magic in (3, 6) else 1
        return Header(magic, width, height, channels, largest, "", position + match.end())
    if match := _PAM_HEADER.match(text):
        lines = (line.split(None, 1) for line in match[1].decode("latin-1").splitlines())
        fields = {line[0]: line[1].strip() for line in lines if len(line) == 2}
        values = [fields.get(key, "") for key in ("WIDTH", "HEIGHT", "DEPTH", "MAXVAL")]
        if all(value.isdecimal() for value in values):
            width, height, channels, largest = map(int, values)
            kind = fields.get("TUPLTYPE", "").upper()
            return Header(7, width, height, channels, largest, kind, position + match.end())
    raise ValueError("its header is incomplete")


def _plain_samples(text: bytes, header: Header) -> Samples:
    text = re.sub(rb"#[^\r\n]*", b" ", text)
    count = header.width * header.height * header.channels
    if header.magic == 1:
        values = np.frombuffer(text.translate(None, b" \t\r\n\v\f"), np.uint8)[:count] - ord("0")
    else:
        values = np.fromiter((int(word[0]) for word in re.finditer(rb"\S+", text)), np.uint16)
    if len(values) < count or values[:count].max() > header.maximum:
        raise ValueError("its pixels end early or are out of range")
    samples = values[:count].reshape(header.height, header.width, header.channels)
    return np.packbits(samples[..., 0], axis=1) if header.magic == 1 else samples


def _page(origin: Origin, header: Header, name: str) -> ImagePage:
    model: Model = "grey" if header.channels < 3 else "rgb"
    if header.tuple_type.startswith("CMYK") and header.channels >= 4:
        model = "cmyk"
    extra = header.channels - CHANNELS[model]
    if extra > 1:
        raise ValueError(f"its {header.channels} channels are not grey, RGB or CMYK")

    def decode() -> Reader:
        samples = read_samples(origin, header)
        if header.magic in (1, 4):
            return lambda box: _unpack(samples, box)
        return code_reader(samples, name, header.maximum)

    return ImagePage(
        name=name,
        width=header.width,
        height=header.height,
        model=model,
        decode=decode,
        pixel_bytes=header.pixel_bytes,
        alpha="straight" if extra else None,
        one_bit=header.maximum == 1 and header.channels == 1,
    )


def _unpack(packed: Samples, box: Box) -> Samples:
    left, top, right, bottom = box
    ink = np.unpackbits(packed[top:bottom, left // 8 : (right + 7) // 8], axis=1)
    return (ink[:, left % 8 : left % 8 + right - left] - np.uint8(1))[..., None]  # 0 wraps to 255.
