"""Images that Pillow decodes, and the parts of their headers that it gets wrong."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import numpy as np
from PIL import Image, ImageFile

from rip.raster.sheet import Box
from rip.source.origin import Origin
from rip.source.page import (
    UNITS_PER_INCH,
    Alpha,
    ImagePage,
    Model,
    Pair,
    positive_pair,
    real_dpi,
    refusing_damage,
)
from rip.source.pictures.depth import code_reader
from rip.source.view import Reader, Samples, exif_turn

_ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 274, 282, 283, 296
_PHOTOSHOP_RESOLUTION = 0x03ED
_PLUGINS = {b"GI": "Gif", b"BM": "Bmp", b"Pf": "Ppm"}
_MODELS: dict[str, Model] = {"CMYK": "cmyk", "LAB": "lab"}
_PLAIN_MODES = ("L", "LA", "La", "RGB", "RGBX", "RGBA", "RGBa", "CMYK")


_EXIF_DIRECTORY, _INTEROPERABILITY_DIRECTORY = 0x8769, 0xA005
_COLOUR_SPACE, _INTEROPERABILITY_INDEX, _PRIMARY_CHROMATICITIES = 0xA001, 0x0001, 0x013F
_SRGB, _ADOBE_RGB = 1, 2  # The standard has no 2, but some cameras write it.
_OPTION_FILE = "R03"  # The name that the cameras' file standard, DCF 2.0, gives to Adobe RGB.
_ADOBE_CHROMATICITIES = (0.64, 0.33, 0.21, 0.71, 0.15, 0.06)


@contextmanager
def opened(origin: Origin, plugin: str) -> Iterator[ImageFile.ImageFile]:
    """Opens the image as Image.open would, but with one plugin only and no limit on its size."""
    with refusing_damage(origin.name), origin.open() as file:
        yield getattr(import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")(file)


def read_pages(origin: Origin) -> list[ImagePage]:
    """GIF, BMP or PFM. An animation prints as its first frame."""
    plugin = _PLUGINS[origin.read(2)]

    def decode() -> Reader:
        with opened(origin, plugin) as image:
            return reader(image, origin.name)

    with opened(origin, plugin) as image:
        return [describe(image, origin.name, decode)]


def describe(image: Image.Image, name: str, decode: Callable[[], Reader]) -> ImagePage:
    exif = _exif(image)
    icc = image.info.get("icc_profile")
    grey = Image.getmodebase(image.mode) == "L"
    return ImagePage(
        name=name,
        width=image.width,
        height=image.height,
        model=_MODELS.get(image.mode, "grey" if grey else "rgb"),
        decode=decode,
        pixel_bytes=4 if image.mode in ("I", "F") else len(image.getbands()),
        alpha=_alpha(image),
        orientation=exif_turn(exif.get(_ORIENTATION)),
        dpi=_dpi(image, exif),
        density=positive_pair(*image.info.get("aspect", image.info.get("jfif_density", (0, 0)))),
        icc=icc if isinstance(icc, bytes) else _declared_profile(image),
        gamma=None if "srgb" in image.info else image.info.get("gamma"),
        one_bit=image.mode == "1",
    )


def exif_details(data: bytes | None) -> tuple[Pair | None, bytes | None]:
    """The resolution and the colour profile that EXIF data states, for other decoders' files."""
    image = Image.new("RGB", (1, 1))
    if data:
        image.info["exif"] = data
    return _dpi(image, _exif(image)), _declared_profile(image)


def reader(image: Image.Image, name: str) -> Reader:
    """Decodes the image, and reads boxes of it without a second whole copy."""
    image.load()
    if image.mode in ("I", "F"):  # These state no range, so it is judged from the values.
        return code_reader(np.asarray(image)[..., None], name)
    mode = _read_mode(image)

    def read(box: Box) -> Samples:
        part = image.crop(box)
        samples = np.asarray(part if part.mode == mode else part.convert(mode))
        if mode == "LAB":
            samples = samples ^ np.array([0, 128, 128], np.uint8)
        if samples.itemsize == 2:
            samples = samples.astype(np.uint16)
        return samples if samples.ndim == 3 else samples[..., None]

    return read


def _read_mode(image: Image.Image) -> str:
    if image.mode == "LAB" or image.mode.startswith("I;16"):
        return image.mode
    if image.mode in _PLAIN_MODES and (image.mode[-1] in "Aa" or not _alpha(image)):
        return image.mode
    return ("L" if Image.getmodebase(image.mode) == "L" else "RGB") + "A" * bool(_alpha(image))


def _alpha(image: Image.Image) -> Alpha | None:
    if image.mode.endswith("a"):
        return "premultiplied"
    keyed = image.mode in ("1", "L", "P", "RGB") and image.has_transparency_data
    return "straight" if keyed or image.mode in ("LA", "PA", "RGBA") else None


def _exif(image: Image.Image) -> Mapping[int, Any]:
    if image.format == "TIFF" or {"exif", "xmp", "Raw profile type exif"} & image.info.keys():
        with suppress(Exception):  # Broken EXIF data is common, and no reason to refuse a photo.
            # The base class's: PNG's own would decode the whole image in search of more.
            exif = Image.Image.getexif(image)
            tags = (_ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT)
            return {tag: exif[tag] for tag in tags if tag in exif}
    return {}


def _declared_profile(image: Image.Image) -> bytes | None:
    """Adobe RGB's ICC profile, if a camera has declared that space in EXIF alone."""
    if "exif" in image.info and Image.getmodebase(image.mode) == "RGB" and image.mode != "CMYK":
        with suppress(Exception):  # Broken EXIF data declares nothing.
            if _declares_adobe_rgb(Image.Image.getexif(image)):
                from rip.colorimetry.icc_bytes import rgb_profile
                from rip.colorimetry.primaries import ADOBE_GAMMA, ADOBE_RGB

                return rgb_profile(ADOBE_RGB, (ADOBE_GAMMA,))
    return None


def _declares_adobe_rgb(exif: Image.Exif) -> bool:
    """An editor that converts to sRGB sets the colour space, and may leave the other tags."""
    details: Mapping[int, Any] = exif.get_ifd(_EXIF_DIRECTORY)
    if details.get(_COLOUR_SPACE) in (_SRGB, _ADOBE_RGB):
        return bool(details[_COLOUR_SPACE] == _ADOBE_RGB)
    if _INTEROPERABILITY_DIRECTORY in details:
        index = exif.get_ifd(_INTEROPERABILITY_DIRECTORY).get(_INTEROPERABILITY_INDEX)
        if index == _OPTION_FILE:
            return True
    stated = tuple(round(float(value), 2) for value in exif.get(_PRIMARY_CHROMATICITIES, ()))
    return stated == _ADOBE_CHROMATICITIES


def _dpi(image: Image.Image, exif: Mapping[int, Any]) -> Pair | None:
    """The file's own resolution. Where a JPEG's JFIF header has none, Pillow may invent 72."""
    info = image.info
    guessed = image.format in ("JPEG", "MPO") and info.get("jfif_unit") not in (1, 2)
    photoshop = info.get("photoshop", {}).get(_PHOTOSHOP_RESOLUTION, {})
    across = exif.get(_X_RESOLUTION)
    unit = UNITS_PER_INCH.get(exif.get(_RESOLUTION_UNIT, 2), 0.0)
    return (
        (None if guessed else real_dpi(*info.get("dpi", (0, 0))))
        or real_dpi(across, exif.get(_Y_RESOLUTION, across), unit)
        or real_dpi(photoshop.get("XResolution"), photoshop.get("YResolution"))
    )
