"""The sheets in a scanner's or camera's file, with their codes as they were stored."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from PIL import Image

from rip.base.arrays import Floats, Pixels
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.colorimetry.lightness import srgb_encode
from rip.source.colour import decode
from rip.source.formats import FORMATS
from rip.source.page import CHANNELS, Canvas, DocumentPage, ImagePage, Pair, check_size
from rip.source.pages import read_pages
from rip.source.view import UPRIGHT

_PDF_DPI = 300
_PDF_LONGEST_SIDE = 5000
_RAW_SUFFIXES = (".dng", ".arw", ".cr2", ".cr3", ".nef", ".orf", ".pef", ".raf", ".rw2", ".srw")
_DNG_VERSION_TAG = re.compile(
    rb"II\*\0.*\x12\xc6\x01\0\x04\0\0\0|MM\0\*.*\xc6\x12\0\x01\0\0\0\x04", re.S
)
_HALVED_FROM = 3000  # Pixels along the shorter side of a raw file.
# A table's title can start with "BM" or "P1", so these formats need more of a signature.
_EASILY_TYPED = re.compile(rb"BM(?!....\0\0\0\0)|P[1-3]\s|P[4-7]\s+[^\d#W\s]", re.DOTALL)


@dataclass(frozen=True, kw_only=True)
class Scan:
    name: str
    pixels: Pixels
    """Upright, with one channel or three."""
    dpi: Pair | None = None
    icc: bytes | None = None
    gamma: float | None = None
    """The exponent from code to light, if the file states one."""
    lossy: bool = False
    is_raw: bool = False
    """From a camera's sensor, and so in linear light."""


def is_scan(path: PathLike) -> bool:
    """Whether the file is a picture. A pipe can be read only once, so it counts as text."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):  # noqa: PTH113
        return False
    head = _head(path)
    if _is_raw(path, head):
        return True
    is_known = any(re.match(row.signature, head, re.DOTALL) for row in FORMATS)
    return is_known and not _EASILY_TYPED.match(head)


def scanned_sheets(name: str) -> Iterator[Scan]:
    """The file's pages, each decoded only when it is reached."""
    if os.path.isfile(name) and os.access(name, os.R_OK) and _is_raw(name, _head(name)):  # noqa: PTH113
        yield _raw_scan(name)
        return
    for page in read_pages(name):
        yield _image_scan(page) if isinstance(page, ImagePage) else _document_scan(page)


def small_pictures(path: PathLike, side: int) -> Iterator[tuple[str, Image.Image]]:
    """Each sheet's name and a picture of it to show, which is no larger than `side` pixels."""
    for scan in scanned_sheets(os.fspath(path)):
        step = max(1, max(scan.pixels.shape) // (3 * side))
        shares: Floats = scan.pixels[::step, ::step] / np.float32(np.iinfo(scan.pixels.dtype).max)
        if scan.is_raw:
            shares = srgb_encode(shares / max(float(np.percentile(shares, 99)), 1e-3))
        codes = np.rint(255 * shares).astype(np.uint8)
        picture = Image.fromarray(codes if codes.shape[2] == 3 else codes[..., 0]).convert("RGB")
        picture.thumbnail((side, side), Image.Resampling.LANCZOS)
        yield scan.name, picture


def _head(path: PathLike) -> bytes:
    with Path(path).open("rb") as file:
        return file.read(2048)


def _is_raw(path: PathLike, head: bytes) -> bool:
    return Path(path).suffix.lower() in _RAW_SUFFIXES or bool(_DNG_VERSION_TAG.match(head))


def _image_scan(page: ImagePage) -> Scan:
    as_stored = page.model in ("grey", "rgb")
    decoded = decode(replace(page, icc=None, gamma=None) if as_stored else page, "colour")
    view = decoded.view.turned(page.orientation)
    return Scan(
        name=page.name,
        pixels=view.rows(0, view.height)[..., : CHANNELS[decoded.space]],
        dpi=page.dpi and (page.dpi[::-1] if page.orientation.transpose else page.dpi),
        icc=page.icc if as_stored else None,
        gamma=1 / page.gamma if page.gamma and as_stored else None,
        lossy=page.lossy,
    )


def _document_scan(page: DocumentPage) -> Scan:
    """A PDF page as a scan with no dpi, since scanning software often scales it to fit a page."""
    dpi = max(1, int(min(_PDF_DPI, _PDF_LONGEST_SIDE / max(*page.size_inches, 1))))
    width, height = (max(1, round(dpi * side)) for side in page.size_inches)
    whole = (0, 0, width, height)
    drawing = page.draw(Canvas(extent=(width, height), turn=UPRIGHT, window=whole, dpi=(dpi, dpi)))
    pixels = drawing.read(whole)[..., : 1 if drawing.space == "grey" else 3]
    return Scan(name=page.name, pixels=pixels, lossy=True)


def _raw_scan(name: str) -> Scan:
    """Linear sRGB, with none of the brightening or curves that make a picture pleasant."""
    import rawpy

    from rip.source.pictures.dng_jpeg_xl import without_jpeg_xl

    try:
        with Path(name).open("rb") as file, rawpy.imread(without_jpeg_xl(name, file)) as raw:
            check_size(name, raw.sizes.width, raw.sizes.height, 6)
            pixels = raw.postprocess(
                demosaic_algorithm=rawpy.DemosaicAlgorithm.LINEAR,
                half_size=min(raw.sizes.width, raw.sizes.height) >= _HALVED_FROM,
                gamma=(1, 1),
                no_auto_bright=True,
                adjust_maximum_thr=0.0,
                use_camera_wb=True,
                output_bps=16,
            )
    except rawpy.LibRawError:
        raise RipError(
            f"{name}: is damaged, or is a kind of camera raw that cannot be read. "
            "Convert it to an uncompressed DNG."
        ) from None
    return Scan(name=name, pixels=np.asarray(pixels), gamma=1.0, is_raw=True)
