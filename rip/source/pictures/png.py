"""PNG, with the checks and the bit depths that Pillow leaves out."""

import struct
import zlib
from collections.abc import Iterator
from functools import partial

import numpy as np
from msgspec.structs import replace
from PIL import PngImagePlugin

from rip.source.origin import Folder, Origin
from rip.source.page import ImagePage, check_size
from rip.source.pictures import pillow
from rip.source.view import Reader, array_reader

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # By colour type.
_GREY, _RGB, _PALETTE, _GREY_ALPHA = 0, 2, 3, 4
_PIECE_BYTES = 1 << 20
_PACKED_TEXT = (b"iCCP", b"zTXt", b"iTXt")
_MOST_TEXT_BYTES = 64 << 20


def read_pages(origin: Origin) -> list[ImagePage]:
    origin, large = _without_large_text(origin)
    opened = partial(pillow.opened, origin, "Png")
    with opened() as image:
        depth, colour_type = origin.read(26)[24:]
        pixel_bytes = _CHANNELS[colour_type] * (2 if depth == 16 else 1)
        check_size(origin.name, *image.size, pixel_bytes)
        extras = [pair for pair in _chunks(origin) if pair[0] in (b"eXIf", b"cICP")]
        if exif := b"".join(data for kind, data in extras if kind == b"eXIf"):
            image.info["exif"] = exif  # It may follow the pixels.
        image.info.update(large)
        keyed = "transparency" in image.info and colour_type != _PALETTE
        (width, height), in_order = image.size, "interlace" not in image.info

        def decode() -> Reader:
            if depth == 16 and in_order and not keyed:
                return _decode_in_strips(origin, width, height, colour_type)
            if depth == 16 or keyed or colour_type in (_GREY_ALPHA, _RGB):
                return _decode_exactly(origin)
            with opened() as again:
                read = pillow.reader(again, origin.name)
            if not any(again.crop((0, height - 1, width, height)).tobytes()):
                # Pillow leaves zeros, and says nothing, where the data holds too few rows.
                row_bytes = 1 + (width * _CHANNELS[colour_type] * depth + 7) // 8
                for _ in _strips(origin, row_bytes, height):
                    pass
            return read

        page = pillow.describe(image, origin.name, decode)
    model = "grey" if colour_type in (_GREY, _GREY_ALPHA) else page.model
    alpha = "straight" if keyed else page.alpha
    page = replace(page, model=model, alpha=alpha, pixel_bytes=pixel_bytes)
    if len(codes := dict(extras).get(b"cICP", b"")) < 2:
        return [page]
    from rip.source.cicp import with_cicp

    return [with_cicp(replace(page, gamma=None), origin, codes[0], codes[1])]


def _without_large_text(origin: Origin) -> tuple[Origin, dict[str, bytes]]:
    """Editors store profiles and histories that are past Pillow's limit, which is one for the
    whole process. So Pillow gets a copy without them, and the profile and XMP are read here."""
    large: dict[str, bytes] = {}
    skipped: list[tuple[int, int]] = []
    room = _MOST_TEXT_BYTES
    with origin.open() as file:
        start = file.seek(len(_SIGNATURE))
        while len(header := file.read(8)) == 8 and header[4:] != b"IEND":
            size, kind = struct.unpack(">I4s", header)
            if kind in _PACKED_TEXT:
                keyword, text = _inflated(kind, file.read(min(size, room)), room)
                if (room := room - len(text)) <= 0:
                    raise ValueError("it holds more text than any editor writes")
                if len(text) >= PngImagePlugin.MAX_TEXT_CHUNK:
                    skipped.append((start, size + 12))
                    large["icc_profile" if kind == b"iCCP" else keyword] = text
            start = file.seek(start + size + 12)
        if not skipped:
            return origin, {}
        folder = Folder()
        with (folder.path / "image.png").open("wb") as copy:
            file.seek(0)
            for start, size in [*skipped, (origin.size(), 0)]:
                while piece := file.read(min(start - file.tell(), _PIECE_BYTES)):
                    copy.write(piece)
                file.seek(size, 1)
    if xmp := large.pop("XML:com.adobe.xmp", None):
        large["xmp"] = xmp
    wanted = {key: large[key] for key in large.keys() & {"icc_profile", "xmp"}}
    return Origin(origin.name, folder.path / "image.png", holder=folder), wanted


def _inflated(kind: bytes, data: bytes, most: int) -> tuple[str, bytes]:
    """A chunk's keyword and its text, which is empty if it is not compressed or is broken."""
    keyword, _, rest = data.partition(b"\0")
    packed = rest[1:]
    if kind == b"iTXt":  # A flag, the method, a language and a translation come first.
        packed = rest[2:].split(b"\0", 2)[-1] if rest[:1] == b"\1" else b""
    try:
        return keyword.decode("latin-1"), zlib.decompressobj().decompress(packed, most)
    except zlib.error:
        return "", b""


def _decode_exactly(origin: Origin) -> Reader:
    """Through libpng, which keeps 16 bits, matches a transparent colour at any depth, and
    holds grey with alpha in two bytes and RGB in three where Pillow takes four."""
    import imagecodecs

    return array_reader(np.atleast_3d(imagecodecs.png_decode(origin.read())))


def _decode_in_strips(origin: Origin, width: int, height: int, colour_type: int) -> Reader:
    """16 bits hardly compress, so the whole file would be a second copy of the image.

    libpng gets each strip as a PNG of its own, below the row that its filters refer to.
    """
    import imagecodecs

    samples = np.empty((height, width, _CHANNELS[colour_type]), np.uint16)
    above, top = bytes(1 + samples[0].nbytes), 0
    for rows in _strips(origin, len(above), height):
        count = len(rows) // len(above)
        header = struct.pack(">IIBB3x", width, 1 + count, 16, colour_type)
        parts = {b"IHDR": header, b"IDAT": zlib.compress(above + rows, 0), b"IEND": b""}
        strip = imagecodecs.png_decode(_SIGNATURE + b"".join(map(_chunk, parts, parts.values())))
        samples[top : top + count] = np.atleast_3d(strip)[1:]
        above, top = b"\0" + strip[-1].astype(">u2").tobytes(), top + count
    return array_reader(samples)


def _strips(origin: Origin, row_bytes: int, height: int) -> Iterator[bytes]:
    """The inflated rows, some at a time and still filtered. Raises if there are too few."""
    inflater, rows, left = zlib.decompressobj(), bytearray(), row_bytes * height
    step = max(1, _PIECE_BYTES // row_bytes) * row_bytes
    for kind, data in _chunks(origin):
        while kind == b"IDAT" and (more := inflater.decompress(data, min(step, left) - len(rows))):
            rows += more
            data = inflater.unconsumed_tail
            if len(rows) == min(step, left):
                yield bytes(rows)
                rows, left = bytearray(), left - len(rows)
                if not left:
                    return
    raise EOFError("its pixels end early")


def _chunk(kind: bytes, data: bytes) -> bytes:
    return len(data).to_bytes(4) + kind + data + zlib.crc32(data, zlib.crc32(kind)).to_bytes(4)


def _chunks(origin: Origin) -> Iterator[tuple[bytes, bytes]]:
    """Each chunk's kind and data, a long one in pieces. Pillow skips the pixels' checksums."""
    with origin.open() as file:
        file.seek(len(_SIGNATURE))
        while len(header := file.read(8)) == 8:
            remaining, kind = struct.unpack(">I4s", header)
            if kind == b"IEND":
                return
            checksum = zlib.crc32(kind)
            while remaining and (data := file.read(min(remaining, _PIECE_BYTES))):
                checksum = zlib.crc32(data, checksum)
                remaining -= len(data)
                yield kind, data
            stored = file.read(4)
            if kind == b"IDAT" and len(stored) == 4 and stored != checksum.to_bytes(4):
                raise ValueError("its pixel data has a wrong checksum")
    raise EOFError("its end is missing")
