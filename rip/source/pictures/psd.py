"""The composite picture of a Photoshop file, PSD or PSB, with its spot colours."""

import struct
from typing import BinaryIO, NamedTuple

import numpy as np
from imagecodecs import packbits_decode

from rip.base.errors import RipError
from rip.colorimetry.lightness import srgb_encode
from rip.source.documents.missing import missing_notes
from rip.source.origin import Origin
from rip.source.page import CHANNELS, ImagePage, Model, check_size, real_dpi, unsupported
from rip.source.pictures import photoshop
from rip.source.pictures.depth import as_codes
from rip.source.view import Reader, Samples, View, array_reader

_BITMAP, _GREY, _INDEXED, _RGB, _CMYK, _MULTICHANNEL, _DUOTONE, _LAB = 0, 1, 2, 3, 4, 7, 8, 9
_MODELS: dict[int, Model] = {
    **dict.fromkeys((_BITMAP, _GREY, _DUOTONE, _MULTICHANNEL), "grey"),
    **dict.fromkeys((_INDEXED, _RGB), "rgb"),
    _CMYK: "cmyk",
    _LAB: "lab",
}
_STORED_COLOURS = {_INDEXED: 1, _MULTICHANNEL: 0}
_RAW, _RUN_LENGTHS = 0, 1
_TYPES = {1: "u1", 8: "u1", 16: ">u2", 32: ">f4"}
_TRANSPARENCY_KEYS = (b"Mtrn", b"Mt16", b"Mt32")
_LAYER_KEYS = (b"Layr", b"Lr16", b"Lr32")


class _Header(NamedTuple):
    large: bool
    channels: int
    height: int
    width: int
    bits: int
    mode: int
    palette: bytes
    resources: dict[int, bytes]
    transparent: bool
    start: int


def read_pages(origin: Origin) -> list[ImagePage]:
    name = origin.name
    with origin.open() as file:
        header = _read_header(file, origin.size())
    if header.mode not in _MODELS or header.bits not in _TYPES:
        raise unsupported(name, "a PSD with an unusual kind of pixel", "grey, RGB, CMYK or Lab")
    found, model = header.resources, _MODELS[header.mode]
    if found.get(photoshop.VERSION, b"")[4:5] == b"\0":
        raise RipError(
            f'{name}: holds only layers, and no finished picture. Save it with "Maximize '
            'Compatibility" on, or flatten it.'
        )
    colours = _STORED_COLOURS.get(header.mode, CHANNELS[model])
    extra = header.channels - colours
    if extra < 0:
        raise ValueError("it has too few channels")
    spots = photoshop.spot_channels(found, extra)
    alpha = header.transparent and extra > 0 and 0 not in spots
    wanted = [*range(colours + alpha), *(colours + place for place in spots)]
    if not wanted:
        raise unsupported(name, "a multichannel PSD with no spot colour", "grey, RGB or CMYK")
    pixel_bytes = len(wanted) * max(1, header.bits // 8)
    check_size(name, header.width, header.height, pixel_bytes)

    def decode() -> Reader:
        with origin.open() as file:
            planes = _read_planes(file, header, wanted)
        view = View(header.width, header.height, array_reader(np.moveaxis(planes, 0, -1)))
        return view.mapped(lambda band: _samples(band, header, colours, alpha)).read

    notes = photoshop.unused_note(name, header.channels - len(wanted))
    if header.mode == _DUOTONE:
        loss = f"{name}: is a duotone, and only its greys can be read. Convert it to Multichannel."
        notes += missing_notes(origin, [loss])
    across, down = struct.unpack_from(">I4xI", found.get(photoshop.RESOLUTION, b"") + bytes(12))
    page = ImagePage(
        name=name,
        width=header.width,
        height=header.height,
        model=model,
        decode=decode,
        pixel_bytes=pixel_bytes,
        alpha="straight" if alpha else None,
        dpi=real_dpi(across, down, 1 / 65536),
        icc=found.get(photoshop.ICC_PROFILE) if colours else None,
        one_bit=header.bits == 1,
        spots=tuple(spots.values()),
        notes=notes,
    )
    return [page]


def _read_header(file: BinaryIO, size: int) -> _Header:
    def section(count_bytes: int) -> int:
        """Where the section that begins here ends."""
        end = int.from_bytes(_exactly(file, count_bytes)) + file.tell()
        if end > size:
            raise EOFError("it ends before its pixels")
        return end

    version, channels, height, width, bits, mode = struct.unpack(">4xH6xHIIHH", _exactly(file, 26))
    large = version == 2
    palette = file.read(section(4) - file.tell())
    resources = photoshop.resources(file.read(section(4) - file.tell()))
    start = section(8 if large else 4)
    transparent = start > file.tell() and _is_transparent(file, start, large)
    return _Header(
        large, channels, height, width, bits, mode, palette, resources, transparent, start
    )


def _is_transparent(file: BinaryIO, end: int, large: bool) -> bool:
    """Whether the first extra channel is the composite's transparency. A negative count of layers
    says so, and in a deep file that count stands in a block after the usual place."""
    count_bytes = 8 if large else 4
    if int.from_bytes(file.read(count_bytes)):
        return int.from_bytes(file.read(2), signed=True) < 0
    file.seek(int.from_bytes(file.read(4)), 1)  # The global mask.
    while file.tell() + 12 <= end and file.read(4) in (b"8BIM", b"8B64"):
        key = file.read(4)
        if key in _TRANSPARENCY_KEYS:
            return True
        length = int.from_bytes(file.read(count_bytes if key in _LAYER_KEYS else 4))
        following = file.tell() + (length + 3) // 4 * 4
        if key in _LAYER_KEYS and length and int.from_bytes(file.read(2), signed=True) < 0:
            return True
        file.seek(following)
    return False


def _read_planes(file: BinaryIO, header: _Header, wanted: list[int]) -> Samples:
    file.seek(header.start)
    coding = int.from_bytes(_exactly(file, 2))
    row_bytes = (header.width * header.bits + 7) // 8
    sizes = [header.height * row_bytes] * header.channels
    if coding == _RUN_LENGTHS:
        kind = np.dtype(">u4" if header.large else ">u2")
        lengths = _exactly(file, header.channels * header.height * kind.itemsize)
        sizes = np.frombuffer(lengths, kind).reshape(header.channels, -1).sum(axis=1).tolist()
    elif coding != _RAW:
        raise ValueError(f"its picture has the unknown compression {coding}")
    start = file.tell()
    if start + sum(sizes) > file.seek(0, 2):
        raise EOFError("its pixels end early")
    planes = np.empty((len(wanted), header.height * row_bytes), np.uint8)
    for plane, channel in zip(planes, wanted, strict=True):
        file.seek(start + sum(sizes[:channel]))
        data = file.read(sizes[channel])
        if coding == _RAW:
            plane[:] = np.frombuffer(data, np.uint8)
        elif len(packbits_decode(data, out=plane)) != len(plane):
            raise EOFError("its pixels end early")
    rows = planes.reshape(len(wanted), header.height, row_bytes)
    if header.bits == 1:
        return np.unpackbits(rows, axis=2)[..., : header.width] - np.uint8(1)  # 0 wraps to 255.
    return rows.view(_TYPES[header.bits])


def _samples(stored: Samples, header: _Header, colours: int, alpha: bool) -> Samples:
    """The samples in an ImagePage's form. Photoshop stores ink inverted, with 0 for a solid."""
    if header.bits == 32:
        samples = as_codes(stored, 1)
        if photoshop.ICC_PROFILE not in header.resources:  # Floats are linear light.
            samples[..., :colours] = as_codes(srgb_encode(stored[..., :colours].clip(0, 1)), 1)
    else:
        samples = stored.astype(stored.dtype.newbyteorder("="), order="C")
    full = np.iinfo(samples.dtype).max
    if alpha and header.mode not in (_LAB, _INDEXED):  # The composite is laid over white.
        opacity = np.maximum(samples[..., colours : colours + 1], 1) / np.float32(full)
        depth = np.minimum(~samples[..., :colours] / opacity, full)
        samples[..., :colours] = full - np.rint(depth)
    samples[..., colours + alpha :] ^= full
    if header.mode == _CMYK:
        samples[..., :colours] ^= full
    elif header.mode == _MULTICHANNEL:
        return np.dstack([np.full(samples.shape[:2], full, samples.dtype), samples])
    elif header.mode == _INDEXED:
        palette = np.frombuffer(header.palette, np.uint8, 768).reshape(3, 256).T.copy()
        if clear := header.resources.get(photoshop.TRANSPARENT_INDEX):
            palette[int.from_bytes(clear[:2]) % 256] = 255
        return np.dstack([palette[samples[..., 0]], samples[..., 1:]])
    return samples


def _exactly(file: BinaryIO, count: int) -> bytes:
    if len(data := file.read(count)) < count:
        raise EOFError("it ends before its pixels")
    return data
