"""A phone that photographs a sheet out of focus, simulated. Nothing is imported from `rip`."""

from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

from testkit.scanners.capture import contrasty, gamma, srgb

PER_MM = 4  # Pixels, on the sheet and about as many in the picture.


def filmic(light):
    """Narkowicz's fit to the ACES curve: a deep toe and a long shoulder."""
    x = 0.9 * light
    return srgb(x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14))


def hable(light):
    def shaped(x):
        return (x * (0.15 * x + 0.05) + 0.004) / (x * (0.15 * x + 0.5) + 0.06) - 0.02 / 0.3

    return gamma(2.2)(shaped(6 * light) / shaped(6.0))


def smoothstep(light):
    codes = gamma(2.2)(light)
    return codes + 0.5 * (codes * codes * (3 - 2 * codes) - codes)


CURVES = {
    "sRGB": srgb,
    "gamma 1.8": gamma(1.8),
    "contrast": contrasty,
    "filmic": filmic,
    "Reinhard": lambda light: srgb(3 * light / (1 + 2 * light)),
    "black cut": lambda light: (srgb(light) - 0.05) / 0.95,
}
OTHER_CURVES = {
    "gamma 2.6": gamma(2.6),
    "Rec. 709": lambda light: np.where(light < 0.018, 4.5 * light, 1.099 * light**0.45 - 0.099),
    "Hable": hable,
    "smoothstep": smoothstep,
    "logarithmic": lambda light: np.log1p(30 * light) / np.log1p(30),
    "black lifted": lambda light: 0.04 + 0.96 * contrasty(light),
}
"""The reader's constants were chosen without these."""


def _disc(picture, diameter):
    reach = int(diameter / 2) + 1
    radius = np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1])
    kernel = (diameter / 2 + 0.5 - radius).clip(0, 1).astype(np.float32)
    return cv2.filter2D(picture, -1, kernel / kernel.sum())


def _wide_blur(picture, mm):
    small = cv2.resize(picture, None, fx=1 / 4, fy=1 / 4, interpolation=cv2.INTER_AREA)
    return cv2.resize(cv2.GaussianBlur(small, (0, 0), mm * PER_MM / 4), picture.shape[::-1])


@dataclass(frozen=True)
class Phone:
    curve: object = contrasty
    blur_mm: float = 5.0  # The disc's diameter.
    sharpening: float = 0.8
    sharpening_mm: float = 0.4
    lamp: float = 0.15  # The light's fall from one corner of the sheet to the other.
    shadow: float = 0.0
    penumbra_mm: float = 3.0
    vignetting: float = 0.15
    glare: float = 0.005
    local: float = 0.0  # Each place is brightened by its surroundings' light to minus this power.
    local_mm: float = 25.0
    tiles: float = 0.0  # The share of a curve that is equalised in each tile of the picture.
    softened_mm: float = 0.0  # A blur after the curve, as portrait mode makes.
    tilt: float = 0.05
    degrees: float = 4.0
    distortion: float = -0.02
    desk: float = 0.12
    exposure: float = 0.8

    def light(self, reflectance, dpi):
        """On the sensor."""
        scale = PER_MM * 25.4 / dpi
        sheet = cv2.resize(reflectance, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        sheet = np.pad(sheet.astype(np.float32), 20 * PER_MM, constant_values=self.desk)
        height, width = sheet.shape
        y, x = np.indices(sheet.shape, np.float32)
        beyond = (0.88 * (x - 0.55 * width) + 0.48 * (y - 0.5 * height)) / PER_MM
        sheet *= 1 - self.lamp * (x / width + y / height) / 2
        sheet *= 1 - self.shadow * (1 + np.tanh(beyond / self.penumbra_mm)) / 2
        sheet = _disc(sheet, self.blur_mm * PER_MM)

        whole = np.float32([[0, 0], [width, 0], [width, height], [0, height]])
        frame = (whole - whole[2] / 2) * [[1 - self.tilt, 1], [1 - self.tilt, 1], [1, 1], [1, 1]]
        frame = frame @ cv2.getRotationMatrix2D((0, 0), self.degrees, 1)[:, :2].T
        size = np.ptp(frame, axis=0) // 2 * 2
        places = np.stack(np.meshgrid(*map(np.arange, size)), axis=-1) - size / 2
        squares = (places**2).sum(axis=-1, keepdims=True) / (size @ size / 4)
        straight = np.float32(places * (1 - self.distortion * squares))
        matrix = cv2.getPerspectiveTransform(np.float32(frame), whole)
        source = cv2.perspectiveTransform(straight, matrix)
        seen = cv2.remap(sheet, source, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        seen += self.glare * (_wide_blur(seen, 8) + seen.mean()) / 2
        return np.float32(seen * (1 - self.vignetting * squares[..., 0]))

    def save(self, reflectance, dpi, path, seed=0):
        light = self.light(reflectance, dpi)
        if self.local:
            light *= _wide_blur(light, self.local_mm) ** -self.local
        light *= self.exposure / np.percentile(light, 99.5)
        noise = np.random.default_rng(seed).standard_normal(light.shape, np.float32)
        codes = np.float32(self.curve((light + noise * np.sqrt(2e-5 * light)).clip(0)))
        if self.tiles:
            equalised = cv2.createCLAHE(3.0, (4, 4)).apply(np.uint8(255 * codes.clip(0, 1)))
            codes += self.tiles * (equalised / np.float32(255) - codes)
        if self.softened_mm:
            codes = _disc(codes, self.softened_mm * PER_MM)
        soft = cv2.GaussianBlur(codes, (0, 0), self.sharpening_mm * PER_MM)
        codes += self.sharpening * (codes - soft)
        picture = Image.fromarray(np.uint8(np.rint(255 * codes.clip(0, 1))))
        picture.convert("RGB").save(path, quality=88)
        return path
