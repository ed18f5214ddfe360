"""What the formats need to know of a device, and their refusals of one."""

from collections.abc import Iterable, Sequence

import numpy as np

from rip.base.arrays import Dots, Floats
from rip.base.errors import RipError
from rip.colorimetry.lightness import lab_to_xyz, srgb_decode, srgb_encode, xyz_to_srgb
from rip.job import Job
from rip.output.rows import Bytes
from rip.profile.device import Device
from rip.profile.ink import Ink

_PROCESS_NAMES = {"cyan": "C", "magenta": "M", "yellow": "Y", "black": "K"}
_PROCESS_RGB = {"C": (0, 1, 1), "M": (1, 0, 1), "Y": (1, 1, 0), "K": (0, 0, 0)}


def drop_sizes(device: Device) -> list[int]:
    return [ink.drop_sizes for ink in device.inks]


def solid_values(job: Job) -> list[int]:
    """Each ink's largest value in a band: its largest drop size, or with the screen none 255."""
    return drop_sizes(job.device) if job.screen.kind.dots else [255] * len(job.device.inks)


def process_letter(ink: Ink) -> str | None:
    """C, M, Y or K, for a full-strength ink with that letter or colour as its name."""
    letter = _PROCESS_NAMES.get(ink.name.lower(), ink.name.upper())
    return letter if letter in _PROCESS_RGB and ink.light_of is None else None


def ink_order(device: Device, letters: str) -> list[int] | None:
    """Where each of these process inks is in the device, if it has just these."""
    own = [process_letter(ink) or "?" for ink in device.inks]
    return [own.index(letter) for letter in letters] if sorted(own) == sorted(letters) else None


def is_rgb_picture(job: Job) -> bool:
    """Whether the bands hold 255 less each of red, green and blue."""
    return job.device.colour_space == "rgb" and not job.screen.kind.dots


def overprint_colours(job: Job, sizes: Sequence[int]) -> Bytes:
    """sRGB for every combination of drop sizes, with the last ink changing fastest."""
    drops = np.indices([most + 1 for most in sizes]).reshape(len(sizes), -1)
    return _shown(job, drops / np.array(sizes)[:, None])


def tint_colours(job: Job, band: Dots) -> Bytes:
    """Rows of sRGB for a band of amounts from 0 to 255."""
    return _shown(job, band / np.float32(255)).reshape(band.shape[1], -1)


def _shown(job: Job, covers: Floats) -> Bytes:
    """The sRGB of (inks, ...) coverages on white, or with opaque inks on the paper's colour."""
    # Late, as a printer's language needs no optics.
    from rip.optics.opacity import covered_reflectance
    from rip.press.spectra import any_opaque, paper_xyz, print_order

    inks = job.device.inks
    stock = srgb_decode(xyz_to_srgb(paper_xyz(job.paper))) if any_opaque(inks) else np.ones(3)
    light = stock
    for index in print_order(inks):
        solid = covered_reflectance(
            light, solid=_light_left(inks[index]), opacity=inks[index].hiding
        )
        light = light + covers[index][..., None] * (solid - light)
    return np.rint(255 * srgb_encode(light)).astype(np.uint8)


def _light_left(ink: Ink) -> Floats:
    """The part of red, green and blue light that the ink leaves, for showing it on a screen."""
    if letter := process_letter(ink):
        return np.array(_PROCESS_RGB[letter], float)
    if ink.lab is not None:
        return srgb_decode(xyz_to_srgb(lab_to_xyz(ink.lab)))
    if ink.spectrum is not None:
        thirds = np.split(np.square(ink.spectrum[3:27]), [7, 16])
        return np.array([min(third.mean(), 1) for third in reversed(thirds)])
    return np.full(3, (ink.transmittance or 0.0) ** 2)


def refuse_inks(device: Device, language: str, carries: str) -> RipError:
    return RipError(
        f'{language} carries {carries}, but "{device.name}" has {", ".join(device.ink_names)}. '
        "Use pam, tiff or pdf, or another device."
    )


def require_one_drop_size(device: Device, language: str) -> None:
    if (most := max(drop_sizes(device))) > 1:
        raise RipError(
            f'{language} carries one drop size, but "{device.name}" has {most}. '
            "Use pam, tiff or pdf, or another device."
        )


def process_planes(device: Device, language: str, sets: Iterable[str]) -> tuple[str, list[int]]:
    """Which of a printer language's ink sets the device has, and where each of those inks is.

    A single ink counts as K, whatever its colour.
    """
    require_one_drop_size(device, language)
    if len(device.inks) == 1:
        return "K", [0]
    for letters in sets:
        if order := ink_order(device, letters):
            return letters, order
    raise refuse_inks(device, language, "one ink, CMY or CMYK")


def require_resolution(
    dpi: tuple[int, int], language: str, known: Sequence[tuple[int, int]]
) -> None:
    if dpi not in known:
        choices = ", ".join(str(x) if x == y else f"{x}x{y}" for x, y in known)
        raise RipError(
            f"{language} cannot carry {dpi[0]}x{dpi[1]} dpi. Give --dpi as one of: {choices}."
        )
