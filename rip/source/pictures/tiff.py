"""TIFF 6.0 and BigTIFF, through tifffile, which keeps every depth and changes no value."""

import math
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from msgspec.structs import replace
from PIL import ExifTags, Image
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, TIFF, TiffFile, TiffPage

from rip.job.inks import ink_key
from rip.raster.sheet import Box
from rip.source.origin import Origin
from rip.source.page import (
    CHANNELS,
    PROCESS_INKS,
    UNITS_PER_INCH,
    Alpha,
    ImagePage,
    Model,
    Pair,
    SpotColour,
    check_page_count,
    page_name,
    positive_pair,
    real_dpi,
    unsupported,
)
from rip.source.pictures import camera_raw, photoshop, pillow
from rip.source.pictures.depth import code_reader
from rip.source.view import Reader, Samples, array_reader, exif_turn

_MODELS: dict[int, Model] = {
    PHOTOMETRIC.MINISWHITE: "grey",
    PHOTOMETRIC.MINISBLACK: "grey",
    PHOTOMETRIC.RGB: "rgb",
    PHOTOMETRIC.PALETTE: "rgb",
    PHOTOMETRIC.YCBCR: "rgb",
    PHOTOMETRIC.SEPARATED: "cmyk",
    PHOTOMETRIC.CIELAB: "lab",
    PHOTOMETRIC.ICCLAB: "lab",
}
_ALPHAS: dict[int, Alpha] = {
    EXTRASAMPLE.ASSOCALPHA: "premultiplied",
    EXTRASAMPLE.UNASSALPHA: "straight",
}
_THUMBNAIL_OR_MASK = 0b101  # Bits of NewSubfileType.
_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_CANON_RAW = b"CR"
_PHOTOSHOP = 34377
_READ_BYTES = 4 << 20


def read_pages(origin: Origin) -> list[ImagePage]:
    size = origin.size()
    with origin.open() as file, TiffFile(file) as tiff:
        stored = [_directory(tiff, offset) for offset in _offsets(tiff, origin.name)]
        if _is_camera_raw(origin, tiff, stored):
            return camera_raw.read_pages(origin)
        frames = [i for i, page in enumerate(stored) if not page.subfiletype & _THUMBNAIL_OR_MASK]
        pages = [
            _page(origin, stored[frame], page_name(origin.name, index, len(frames) or 1), frame)
            for index, frame in enumerate(frames or [0])
        ]
    for page in stored:
        if not _is_whole(page, size):
            raise EOFError("its pixels end early")
    return pages


def _is_camera_raw(origin: Origin, tiff: TiffFile, stored: list[TiffPage]) -> bool:
    """Most raw formats are TIFFs whose first picture is only a preview."""
    first = stored[0]
    if "DNGVersion" in first.tags or origin.read(10)[8:] == _CANON_RAW:
        return True
    inner = (_directory(tiff, offset) for offset in first.subifds or ())
    return any(page.photometric in _SENSOR_DATA for page in (*stored, *inner))


def _is_whole(page: TiffPage, size: int) -> bool:
    """tifffile would fill in zeros for a strip or tile that is empty or not listed."""
    parts = list(zip(page.dataoffsets, page.databytecounts, strict=False))
    enough = len(parts) >= math.prod(page.chunked) or page.is_contiguous
    return enough and all(count and offset + count <= size for offset, count in parts)


def _offsets(tiff: TiffFile, name: str) -> list[int]:
    """Where each directory is. tifffile would pass over the pages that a cut-off file lacks."""
    layout, file = tiff.tiff, tiff.filehandle
    offsets: dict[int, None] = {}
    offset = tiff.pages.first.offset
    while offset and offset not in offsets:
        offsets[offset] = None
        check_page_count(name, len(offsets))
        try:
            file.seek(offset)
            (tags,) = struct.unpack(layout.tagnoformat, file.read(layout.tagnosize))
            file.seek(tags * layout.tagsize, 1)
            (offset,) = struct.unpack(layout.offsetformat, file.read(layout.offsetsize))
        except struct.error:
            raise EOFError(f"page {len(offsets)} is missing") from None
    return list(offsets)


def _directory(tiff: TiffFile, offset: int) -> TiffPage:
    tiff.filehandle.seek(offset)
    return TiffPage(tiff, index=0)


def _page(origin: Origin, page: TiffPage, name: str, frame: int) -> ImagePage:
    model = _MODELS.get(page.photometric)
    if inks := _ink_names(page):
        return _page_of_inks(origin, page, name, inks)
    palette = page.photometric == PHOTOMETRIC.PALETTE
    channels = page.samplesperpixel - len(page.extrasamples)
    if model == "cmyk" and channels == 1:  # One plate: its values are ink.
        model = "grey"
    if model is None or (channels != 4 if model == "cmyk" else channels < 1) or page.dtype is None:
        raise unsupported(name, "a TIFF with an unusual kind of pixel", "grey, RGB, CMYK or Lab")
    colours = 1 if palette else CHANNELS[model]
    if page.samplesperpixel < colours:
        raise ValueError("it has too few channels")
    extras = page.extrasamples or (EXTRASAMPLE.UNASSALPHA,) * (page.samplesperpixel - colours)
    alpha = _ALPHAS.get(extras[0]) if extras else None
    found = photoshop.resources(page.tags.valueof(_PHOTOSHOP) or b"")
    spots = photoshop.spot_channels(found, len(extras))
    if alpha:
        spots.pop(0, None)
    kept, offset = colours + bool(alpha), page.offset

    def decode() -> Reader:
        with _decodable(origin, offset, name) as again:
            if _needs_libtiff(again):
                return _decode_with_libtiff(origin, frame)
            samples = _samples(again)
            read = _reader(again, samples[..., :kept], name)
            plates = _codes(again, samples, name) if spots else read
        places = [colours + place for place in spots]
        return (lambda box: np.dstack([read(box), ~plates(box)[..., places]])) if spots else read

    return replace(
        _described(page, name, model, decode),
        alpha=alpha,
        one_bit=page.bitspersample == 1 and model == "grey" and page.samplesperpixel == 1,
        spots=tuple(spots.values()),
        notes=photoshop.unused_note(name, page.samplesperpixel - kept - len(spots)),
    )


def _ink_names(page: TiffPage) -> list[str]:
    """The inks of a separated image that names them (TIFF 6.0, section 16), unless they are
    just CMYK. A lone plate is printed as grey, whichever ink it was meant for."""
    names = page.tags.valueof("InkNames")
    if page.photometric != PHOTOMETRIC.SEPARATED or not isinstance(names, str):
        return []
    inks = names.rstrip("\0").split("\0")[: page.samplesperpixel]
    usual = [PROCESS_INKS.get(ink_key(ink)) for ink in inks] == [0, 1, 2, 3]
    return [] if usual or len(inks) == 1 or page.dtype is None else inks


def _page_of_inks(origin: Origin, page: TiffPage, name: str, inks: list[str]) -> ImagePage:
    """A page of named inks, as CMYK and spot colours. A process ink that it lacks is blank."""
    places = [PROCESS_INKS.get(ink_key(ink)) for ink in inks]
    spots = [channel for channel, place in enumerate(places) if place is None]
    moves = [(channel, place) for channel, place in enumerate(places) if place is not None]
    after = page.samplesperpixel - len(inks)
    alpha = _ALPHAS.get(page.extrasamples[-after]) if 0 < after <= len(page.extrasamples) else None
    following = [len(inks)] * bool(alpha) + spots
    moves += [(channel, place) for place, channel in enumerate(following, 4)]
    offset = page.offset

    def arranged(stored: Samples) -> Samples:
        samples = np.zeros((*stored.shape[:2], 4 + len(following)), stored.dtype)
        for channel, place in moves:
            samples[..., place] = stored[..., channel]
        return samples

    def decode() -> Reader:
        with _decodable(origin, offset, name) as again:
            read = _codes(again, _samples(again), name)
        return lambda box: arranged(read(box))

    return replace(
        _described(page, name, "cmyk", decode),
        alpha=alpha,
        spots=tuple(SpotColour(inks[channel]) for channel in spots),
        notes=photoshop.unused_note(name, after - bool(alpha)),
    )


def _described(page: TiffPage, name: str, model: Model, decode: Callable[[], Reader]) -> ImagePage:
    density = _density(page)
    unit = UNITS_PER_INCH.get(page.tags.valueof("ResolutionUnit", 2), 0.0)
    return ImagePage(
        name=name,
        width=page.imagewidth,
        height=page.imagelength,
        model=model,
        decode=decode,
        pixel_bytes=page.samplesperpixel * np.dtype(page.dtype).itemsize,
        orientation=exif_turn(page.tags.valueof("Orientation")),
        dpi=density and real_dpi(*density, unit),
        density=density,
        icc=page.iccprofile,
    )


@contextmanager
def _decodable(origin: Origin, offset: int, name: str) -> Iterator[TiffPage]:
    with origin.open() as file, TiffFile(file) as tiff:
        page = _directory(tiff, offset)
        if page.compression not in TIFF.DECOMPRESSORS and not _needs_libtiff(page):
            method = getattr(page.compression, "name", page.compression)
            raise unsupported(name, f"a TIFF with compression {method}", "LZW, ZIP or Group 4")
        yield page


def _density(page: TiffPage) -> Pair | None:
    def value(tag: str) -> Any:
        stored = page.tags.valueof(tag)
        if isinstance(stored, tuple):
            return stored[0] / stored[1] if len(stored) == 2 and stored[1] else None
        return stored

    return positive_pair(value("XResolution"), value("YResolution") or value("XResolution"))


def _needs_libtiff(page: TiffPage) -> bool:
    """tifffile turns YCbCr into RGB only within the current kind of JPEG compression, and reads
    that only with the channels together."""
    if page.compression == COMPRESSION.JPEG:
        return bool(page.planarconfig != 1 and page.samplesperpixel > 1)
    return page.photometric == PHOTOMETRIC.YCBCR and not _is_plain_ycbcr(page)


def _is_plain_ycbcr(page: TiffPage) -> bool:
    plain = page.compression == COMPRESSION.NONE and page.subsampling == (1, 1)
    return plain and page.photometric == PHOTOMETRIC.YCBCR and page.bitspersample == 8


def _decode_with_libtiff(origin: Origin, frame: int) -> Reader:
    with pillow.opened(origin, "Tiff") as image:
        image.seek(frame)
        image.getexif().pop(ExifTags.Base.Orientation, None)  # Or Pillow would turn it too.
        return pillow.reader(image, origin.name)


def _codes(page: TiffPage, samples: Samples, name: str) -> Reader:
    bits = page.bitspersample
    whole = samples.dtype.kind == "u" and isinstance(bits, int)
    return code_reader(samples, name, 2**bits - 1 if whole else None)


def _reader(page: TiffPage, samples: Samples, name: str) -> Reader:
    if page.photometric == PHOTOMETRIC.PALETTE:
        return _palette_reader(page, samples, name)
    if _is_plain_ycbcr(page):
        size = (page.imagewidth, page.imagelength)
        return pillow.reader(Image.frombytes("YCbCr", size, samples[..., :3].tobytes()), name)
    read, channels = _codes(page, samples, name), samples.shape[2]
    inverted = page.photometric == PHOTOMETRIC.MINISWHITE or (
        page.photometric == PHOTOMETRIC.SEPARATED and channels < 4
    )
    if not inverted and page.photometric != PHOTOMETRIC.CIELAB:
        return read

    def read_changed(box: Box) -> Samples:
        codes = read(box)
        full = np.iinfo(codes.dtype).max
        # In Lab, flipping the sign bits of a* and b* adds 128 to them.
        flips = [full, 0] if inverted else [0, full // 2 + 1, full // 2 + 1, 0]
        return np.asarray(codes ^ np.array(flips[:channels], codes.dtype))

    return read_changed


def _samples(page: TiffPage) -> Samples:
    """(rows, width, channels). A lone strip is used as it is decoded, without a second copy."""
    if len(page.dataoffsets) == 1 and not page.is_contiguous and not page.is_tiled:
        strip, _, _ = next(iter(page.segments(maxworkers=1)))
        if strip is not None and strip.shape == page.shaped[1:]:
            return np.asarray(strip[0])
    planes = page.asarray(squeeze=False, maxworkers=1, buffersize=_READ_BYTES)[:, 0]
    return planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)


def _palette_reader(page: TiffPage, samples: Samples, name: str) -> Reader:
    colours = np.asarray(page.colormap).T
    if colours.max() > 255:  # Some programs store 8 bits where TIFF asks for 16.
        colours = colours >> 8
    colours = colours.astype(np.uint8)
    indices = array_reader(samples)
    alpha = code_reader(samples[..., 1:], name) if samples.shape[2] > 1 else None

    def read(box: Box) -> Samples:
        pixels = colours.take(indices(box)[..., 0], axis=0, mode="clip")
        return pixels if alpha is None else np.dstack([pixels, alpha(box)])

    return read
