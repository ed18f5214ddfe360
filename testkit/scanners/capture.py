"""Scanners, phones, drivers and bought targets, simulated. Nothing is imported from `rip`."""

from dataclasses import dataclass

import cv2
import imagecodecs
import numpy as np
import tifffile
from PIL import Image

from testkit.presses.simulated_printer import lightness


def srgb(light):
    return np.where(light > 0.0031308, 1.055 * light.clip(0) ** (1 / 2.4) - 0.055, 12.92 * light)


def contrasty(light):
    codes = srgb(light)
    return codes - 0.07 * np.sin(2 * np.pi * codes)


def gamma(exponent):
    return lambda light: light.clip(0) ** (1 / exponent)


def luminance(light):
    return np.where(light > 8, ((light + 16) / 116) ** 3, light * 27 / 24389)


def scanner_table(path):
    """The R, G, B, L*, a* and b* of a CGATS file that has those columns after its ids."""
    rows = path.read_text().split("BEGIN_DATA\n")[1].split("END_DATA")[0]
    return np.loadtxt(rows.splitlines())[:, 1:]


def curve_of_greys(table):
    """From rows of R, G, B, L*, a*, b*: the green code that a real scanner gave each grey."""
    greys = table[np.hypot(table[:, 4], table[:, 5]) < 4]
    fitted = np.polyfit(greys[:, 3], greys[:, 1] / 255, 5)
    return lambda light: np.polyval(fitted, lightness(light))


@dataclass(frozen=True)
class Flatbed:
    """Its flare has a long tail, as the sum of two Gaussians, where the product's has one."""

    curve: object = srgb
    veil: float = 0.0
    gain: float = 0.0
    reaches_mm: tuple = (4.0, 11.0)
    dpi: int = 150
    degrees: float = 2.0
    lamp: float = 0.08
    blur: float = 0.7
    sharpening: float = 0.0
    limits: tuple = (0, 255)

    def codes(self, reflectance, dpi, seed=0):
        """From 0 to 1, with three channels."""
        scale = self.dpi / dpi
        seen = cv2.resize(reflectance, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        seen = cv2.copyMakeBorder(seen, *[40] * 4, cv2.BORDER_REPLICATE)
        height, width = seen.shape[:2]
        turn = cv2.getRotationMatrix2D((width / 2, height / 2), self.degrees, 1)
        seen = cv2.warpAffine(seen, turn, (width, height), borderMode=cv2.BORDER_REPLICATE)
        seen = cv2.GaussianBlur(seen, (0, 0), self.blur)
        small = cv2.resize(seen, None, fx=1 / 6, fy=1 / 6, interpolation=cv2.INTER_AREA)
        blurs = [
            cv2.GaussianBlur(small, (0, 0), mm * self.dpi / 25.4 / 6) for mm in self.reaches_mm
        ]
        around = cv2.resize(np.mean(blurs, axis=0), (width, height))
        seen = (seen * (1 + self.gain * around) + self.veil * around) / (1 + self.gain + self.veil)
        across = np.linspace(-1, 1, width)[:, None]
        seen = seen.reshape(height, width, -1) * (1 - self.lamp * (across + 0.4) ** 2 / 2)
        codes = self.curve(seen).astype(np.float32)
        soft = cv2.GaussianBlur(codes, (0, 0), 1.2).reshape(codes.shape)
        noise = np.random.default_rng(seed).standard_normal((height, width, 3), np.float32) / 255
        return codes + self.sharpening * (codes - soft) + noise

    def save(self, reflectance, dpi, path, /, seed=0, **options):
        codes = (
            np.rint(255 * self.codes(reflectance, dpi, seed)).clip(*self.limits).astype(np.uint8)
        )
        Image.fromarray(codes).save(path, **options)
        return path


def photograph(
    reflectance, dpi, *, distortion=-0.08, shadow=0.5, penumbra_mm=3.0, angle=0.5, glare=0.0
):
    """The light on a phone's sensor: askew, through a lens, darker at the corners, in a shadow."""
    sheet = cv2.resize(reflectance, None, fx=200 / dpi, fy=200 / dpi, interpolation=cv2.INTER_AREA)
    height, width = sheet.shape
    rows, columns = np.indices(sheet.shape, np.float32)
    beyond = (columns - 0.45 * width) * np.cos(angle) + (rows - 0.4 * height) * np.sin(angle)
    lit = sheet * (1 - shadow * (1 + np.tanh(beyond * 25.4 / 200 / penumbra_mm)) / 2)
    size = np.array([width, height]) * 1.15 // 2 * 2
    frame = np.float32([[0.12, 0.08], [0.9, 0.12], [0.96, 0.95], [0.03, 0.9]] * size)
    whole = np.float32([[0, 0], [width, 0], [width, height], [0, height]])
    places = np.stack(np.meshgrid(*map(np.arange, size)), axis=-1) - size / 2
    squares = (places**2).sum(axis=-1, keepdims=True) / (size @ size / 4)
    straight = (places * (1 - distortion * squares) + size / 2).astype(np.float32)
    source = cv2.perspectiveTransform(straight, cv2.getPerspectiveTransform(frame, whole))
    seen = cv2.remap(lit.astype(np.float32), source, None, cv2.INTER_LINEAR, borderValue=0.15)
    if glare:  # Half of it lies close around a bright place, and half veils the whole picture.
        seen = seen + glare * (cv2.GaussianBlur(seen, (0, 0), 12) + seen.mean()) / 2
    return cv2.GaussianBlur(seen, (0, 0), 0.9) * (1 - 0.3 * squares[..., 0])


def save_dng(light, path, exposure=0.6, jpeg_xl=None):
    """A 12-bit Bayer mosaic with a black level and shot noise, under a warm lamp.

    `jpeg_xl` is "mosaic" for its colours in four fields, or "linear" for three at each pixel.
    """
    neutral, black, white = (0.6, 1.0, 0.45), 256, 4095
    gains = np.tile([neutral[:2], neutral[1:]], np.array(light.shape) // 2)
    if jpeg_xl == "linear":
        light, gains = light[..., None], np.array(neutral)
    signal = light * gains * exposure * (white - black)
    noisy = black + signal + np.random.default_rng(0).normal(0, np.sqrt(4 + signal / 2))
    xyz_to_srgb = [3.2406, -1.5372, -0.4986, -0.9689, 1.8758, 0.0415, 0.0557, -0.204, 1.057]

    def ratios(values):
        return [part for value in values for part in (round(value * 10000), 10000)]

    tags = [
        (33421, "H", 2, (2, 2)),  # CFARepeatPatternDim
        (33422, "B", 4, (0, 1, 1, 2)),  # CFAPattern
        (50706, "B", 4, (1, 4, 0, 0)),  # DNGVersion
        (50708, "s", 0, "Simulated phone"),  # UniqueCameraModel
        (50714, "H", 1, black),
        (50717, "H", 1, white),
        (50721, "2i", 9, ratios(xyz_to_srgb)),  # ColorMatrix1
        (50728, "2I", 3, ratios(neutral)),  # AsShotNeutral
        (50778, "H", 1, 21),  # CalibrationIlluminant1: D65
    ]
    mosaic = np.rint(noisy).clip(0, white).astype(np.uint16)
    if not jpeg_xl:
        tifffile.imwrite(path, mosaic, photometric="cfa", extratags=tags, metadata=None)
        return path
    kind, own = "linear_raw", tags[4:6]
    if jpeg_xl == "mosaic":
        mosaic = np.block([[mosaic[row::2, column::2] for column in (0, 1)] for row in (0, 1)])
        kind, own = "cfa", [*tags[:2], *own, (50975, "H", 1, 2), (52547, "H", 1, 2)]
    with tifffile.TiffWriter(path, byteorder=">") as file:  # A thumbnail comes first.
        first = {"subfiletype": 1, "subifds": 1, "extratags": [*tags[2:4], *tags[6:]]}
        file.write(np.zeros((12, 16, 3), np.uint8), metadata=None, **first)
        strip = iter([imagecodecs.jpegxl_encode(mosaic, lossless=True, effort=1)])
        layout = {"shape": mosaic.shape, "dtype": "u2", "rowsperstrip": len(mosaic)}
        file.write(strip, photometric=kind, compression=52546, extratags=own, **layout)
    return path


def through_driver(dots, scale=1.0, halftone="threshold"):
    """The dots that a driver prints after resampling a page, and then making it bilevel again."""
    page = dots.astype(np.float32)
    if halftone == "nearest":
        return cv2.resize(page, None, fx=scale, fy=scale, interpolation=cv2.INTER_NEAREST) > 0.5
    page = cv2.resize(page, None, fx=scale, fy=scale, interpolation=cv2.INTER_LINEAR)
    if halftone == "threshold":
        return page > 0.5
    if halftone == "diffusion":
        return np.asarray(Image.fromarray(np.rint(255 * page).astype(np.uint8)).convert("1"))
    rows, columns = np.indices(page.shape) % 8 * (2 * np.pi / 8) + 0.3
    spot = (np.cos(rows + columns) + np.cos(rows - columns + 0.2))[:8, :8]
    ranks = (spot.ravel().argsort().argsort().reshape(8, 8) + 0.5) / 64
    tiled = np.tile(ranks, np.array(page.shape) // 8 + 1)[: page.shape[0], : page.shape[1]]
    return cv2.blur(page, (3, 3)) > tiled


def grid(columns, rows):
    return np.array([(column, row) for row in range(rows) for column in range(columns)], float)


def bought_target(places, values, pitch_mm, *, ground, gap_mm=0.0, dpi=150):
    """Patches at these columns and rows on a card with lettering, under the scanner's white lid."""
    pitch, values = np.multiply(pitch_mm, dpi / 25.4), np.asarray(values, np.float32)
    tops = (places - places.min(axis=0)) * pitch + 130
    width, height = (tops.max(axis=0) + pitch + 130).astype(int)
    card = np.full((height, width, *values.shape[1:]), 0.8, np.float32)
    card[70:-70, 70:-70] = ground
    for (left, top), value in zip(tops, values, strict=True):
        right, bottom = np.rint(np.add((left, top), pitch) - gap_mm * dpi / 25.4).astype(int)
        card[round(top) : bottom, round(left) : right] = value
    text = np.zeros((height, width), np.uint8)
    cv2.putText(text, "1 2 3 4 REFERENCE TARGET 5 6 7", (130, 115), 0, 0.9, 255, 2)
    card[text > 128] = 0.03 if ground > 0.15 else 0.7
    return card
