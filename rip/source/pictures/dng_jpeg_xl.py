"""A DNG whose raw picture is in JPEG XL, as recent phones write it, made readable for LibRaw."""

import io
from typing import IO

import imagecodecs
import numpy as np
import tifffile

from rip.base.errors import RipError
from rip.source.page import check_size, unsupported

_JPEG_XL = 52546
_RAW_KINDS = (tifffile.PHOTOMETRIC.CFA, tifffile.PHOTOMETRIC.LINEAR_RAW)
# The orientation and the camera; the mosaic; and the DNG tags from its version to its active area,
# which give the levels, the colour matrices and the white balance.
_KEPT_TAGS = {271, 272, 274, 33421, 33422, *range(50706, 50740), 50778, 50779, 50829}
_ROW_INTERLEAVE, _COLUMN_INTERLEAVE, _OPCODES_ON_LINEAR_VALUES = 50975, 52547, 51009
_MAP_TABLE, _MAP_POLYNOMIAL = 7, 8


def without_jpeg_xl(name: str, file: IO[bytes]) -> IO[bytes]:
    """The file itself, or an uncompressed copy if it is a DNG in JPEG XL."""
    try:
        with tifffile.TiffFile(file) as tiff:
            first = tiff.pages.first
            for page in (each.aspage() for each in (first, *(first.pages or ()))):
                if page.photometric in _RAW_KINDS and not page.subfiletype:
                    if page.compression == _JPEG_XL:
                        return _uncompressed(name, first, page)
                    break
    except (tifffile.TiffFileError, IndexError):
        pass  # It is no TIFF, or has no pages, which LibRaw will judge.
    file.seek(0)
    return file


def _uncompressed(name: str, first: tifffile.TiffPage, raw: tifffile.TiffPage) -> IO[bytes]:
    check_size(name, raw.imagewidth, raw.imagelength, 2 * raw.samplesperpixel)
    if raw.dtype is None or raw.dtype.kind != "u" or _maps_values(raw):
        raise unsupported(name, "a DNG that a converter has compressed with loss", "a lossless DNG")
    try:
        samples = raw.asarray().astype(np.uint16, copy=False)
    except (imagecodecs.JpegxlError, ValueError):
        raise RipError(f"{name}: is damaged. Copy it from the camera again.") from None
    # A mosaic's colours may be stored apart, as fields of every second row and column.
    for axis, code in enumerate((_ROW_INTERLEAVE, _COLUMN_INTERLEAVE)):
        places = np.arange(samples.shape[axis]) % max(raw.tags.valueof(code, 1), 1)
        samples = samples.take(places.argsort(kind="stable").argsort(), axis)
    tags = {tag.code: tag for page in (first, raw) for tag in page.tags if tag.code in _KEPT_TAGS}
    copy = io.BytesIO()
    tifffile.imwrite(
        copy,
        samples,
        byteorder=raw.parent.byteorder,
        photometric=raw.photometric,
        extratags=[tag.astuple() for tag in tags.values()],
        metadata=None,
    )
    copy.seek(0)
    return copy


def _maps_values(raw: tifffile.TiffPage) -> bool:
    """Whether an opcode bends the values, which LibRaw would then take as linear."""
    opcodes, at = raw.tags.valueof(_OPCODES_ON_LINEAR_VALUES, b""), 4
    while at < len(opcodes):
        if int.from_bytes(opcodes[at : at + 4]) in (_MAP_TABLE, _MAP_POLYNOMIAL):
            return True
        at += 16 + int.from_bytes(opcodes[at + 12 : at + 16])
    return False
