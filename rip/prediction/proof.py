"""Predicted colours as pictures: whole sheets, magnified details, and several side by side."""

import io
import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageCms, ImageDraw, ImageFont

from rip.base.arrays import Floats
from rip.base.errors import printable
from rip.base.files import PathLike, atomic_write
from rip.colorimetry.lightness import XYZ_TO_SRGB, srgb_encode
from rip.job import Job
from rip.layout.placement import box_size
from rip.prediction.colours import smooth_xyz
from rip.prediction.detail import Detail
from rip.prediction.sheet_view import SheetView

PROOF_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".tif": "TIFF", ".tiff": "TIFF"}
PAGES_SHOWN = 12

_SMALLEST_SIDE = 512  # Pixels along the longer side.
_THUMBNAIL = (400, 400)
_SURROUND = (96, 96, 96)
_GAP = 12
_LABEL_HEIGHT = 30
_LINEAR_LEVELS = 8192


def to_image(xyz: Floats) -> Image.Image:
    """sRGB, absolute colorimetric: paper is as much darker than white as it really is."""
    matrix = (XYZ_TO_SRGB.T * (_LINEAR_LEVELS - 1)).astype(np.float32)
    levels = (xyz.reshape(-1, 3).astype(np.float32, copy=False) @ matrix + 0.5).astype(np.int32)
    codes = np.rint(255 * srgb_encode(np.linspace(0, 1, _LINEAR_LEVELS))).astype(np.uint8)
    return Image.fromarray(codes.take(levels, mode="clip").reshape(xyz.shape))


def sheet_image(
    job: Job, view: SheetView, block: Sequence[float], blocks: Image.Image
) -> Image.Image:
    """The picture of the blocks in its place on the bare sheet, upright and in square pixels.

    `block` is how many dots each of its pixels stands for, across and down.
    """
    inches = np.divide(view.sheet, job.dpi)
    scale = max(*np.divide(job.dpi, block), _SMALLEST_SIDE / inches.max()) / np.array(job.dpi)
    left, top, right, bottom = np.rint(np.array(view.box) * np.tile(scale, 2)).astype(int).tolist()
    size = (max(right - left, 1), max(bottom - top, 1))
    across, down = np.minimum(np.divide(box_size(view.box), block), blocks.size).tolist()
    width, height = np.maximum(np.rint(view.sheet * scale), 1).astype(int).tolist()
    paper = to_image(smooth_xyz(job, np.zeros((1, len(job.device.inks))))[None])
    sheet = paper.resize((width, height), Image.Resampling.NEAREST)
    sheet.paste(blocks.resize(size, Image.Resampling.BICUBIC, (0, 0, across, down)), (left, top))
    return sheet.rotate(90 * view.turns, expand=True)


def detail_image(detail: Detail, turns: int) -> Image.Image:
    image = to_image(detail.xyz)
    width = max(image.width, _SMALLEST_SIDE)
    size = (width, max(1, round(width * detail.size_mm[1] / detail.size_mm[0])))
    return image.resize(size, Image.Resampling.BICUBIC).rotate(90 * turns, expand=True)


def contact_sheet(pages: Sequence[Image.Image]) -> Image.Image:
    """One page as it is, or several as thumbnails."""
    if len(pages) == 1:
        return pages[0]
    thumbnails = [page.copy() for page in pages]
    for thumbnail in thumbnails:
        thumbnail.thumbnail(_THUMBNAIL)
    return _grid(thumbnails, min(len(pages), 4), [])


def side_by_side(images: Sequence[Image.Image], labels: Sequence[str]) -> Image.Image:
    return images[0] if len(images) == 1 else _grid(images, len(images), labels)


def encoded(image: Image.Image, kind: str) -> bytes:
    data = io.BytesIO()
    options: dict[str, dict[str, Any]] = {
        "PNG": {"compress_level": 3},
        "JPEG": {"quality": 92, "subsampling": 0},
    }
    image.save(data, kind, icc_profile=_srgb_profile(), **options.get(kind, {}))
    return data.getvalue()


def save_proof(image: Image.Image, path: PathLike) -> None:
    data = encoded(image, PROOF_FORMATS[Path(path).suffix.lower()])
    with atomic_write(path) as file:
        file.write(data)


def _grid(images: Sequence[Image.Image], columns: int, labels: Sequence[str]) -> Image.Image:
    across = max(image.width for image in images) + _GAP
    down = max(image.height for image in images) + (_LABEL_HEIGHT if labels else _GAP)
    size = (columns * across + _GAP, math.ceil(len(images) / columns) * down + _GAP)
    grid = Image.new("RGB", size, _SURROUND)
    for index, image in enumerate(images):
        left, top = _GAP + index % columns * across, _GAP + index // columns * down
        grid.paste(image, (left, top))
        if labels:
            label = Image.new("RGB", (across - _GAP, _LABEL_HEIGHT), _SURROUND)
            text = printable(labels[index])
            ImageDraw.Draw(label).text((0, 4), text, "white", ImageFont.load_default(18))
            grid.paste(label, (left, top + image.height))
    return grid


@cache
def _srgb_profile() -> bytes:
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    new_year = b"".join(part.to_bytes(2) for part in (2000, 1, 1, 0, 0, 0))
    return profile[:24] + new_year + profile[36:]  # A fixed date, so the same job gives one file.
