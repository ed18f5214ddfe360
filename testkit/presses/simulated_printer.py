"""A printer, a meter and a scanner, simulated with physics that is not the product's.

The product has hard discs that multiply a transmittance, and an MTF for the paper. Here a dot is a
soft-edged hill of density, overlapping hills add until the paper is full, light spreads as a
sharp core within a Gaussian halo, and the surface adds glare. Nothing is imported from `rip`.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

SAMPLES = 3  # Across a dot's cell.


def lightness(reflectance):
    y = np.asarray(reflectance)
    return np.where(y > 216 / 24389, 116 * np.cbrt(y) - 16, y * 24389 / 27)


@dataclass(frozen=True)
class Printer:
    diameter_um: float
    dpi: int = 600
    softness: float = 0.12  # The edge's width, as a part of the radius.
    density: float = 0.8  # Of one dot's middle, in one pass.
    fullest: float = 0.95  # The density that overlapping dots approach.
    paper: float = 0.88
    glare: float = 0.012
    halo_um: float = 70.0
    halo_share: float = 0.7
    meter_noise: float = 0.15  # In L*.

    def reflectance(self, dots):
        """Of each cell of a bitmap, where 1 is a dot."""
        cell, radius = 25400 / self.dpi, self.diameter_um / 2
        reach = int(np.ceil(radius * (1 + 6 * self.softness) / cell))
        offsets = np.arange(-reach, reach + 1)
        phases = (np.arange(SAMPLES) + 0.5) / SAMPLES - 0.5
        dots = dots.astype(np.float32)
        once, twice = np.zeros_like(dots), np.zeros_like(dots)
        for dy in phases:
            for dx in phases:
                distance = cell * np.hypot(*np.meshgrid(offsets + dx, offsets + dy))
                hill = self.density / (1 + np.exp((distance / radius - 1) / self.softness))
                piled = cv2.filter2D(dots, -1, hill.astype(np.float32) / self.fullest)
                passed = np.exp(np.float32(-np.log(10) * self.fullest) * np.tanh(piled))
                once += passed / SAMPLES**2
                twice += passed**2 / SAMPLES**2
        halo = cv2.GaussianBlur(once, (0, 0), self.halo_um / cell)
        returned = self.halo_share * once * halo + (1 - self.halo_share) * twice
        return self.glare + (self.paper - self.glare) * returned

    def tone(self, dots):
        """The true L* of a patch, away from its edges."""
        return float(lightness(self.reflectance(dots)[8:-8, 8:-8].mean(dtype=float)))

    def measure(self, dots, boxes, seed=0):
        """What a meter reads in the middle of each box."""
        true = [self.tone(_middle(dots, box)) for box in boxes]
        return true + np.random.default_rng(seed).normal(0, self.meter_noise, len(true))


def _middle(dots, box, side=200):
    left, top, right, bottom = box
    x, y = max(0, (right - left - side) // 2), max(0, (bottom - top - side) // 2)
    return dots[top + y : bottom - y, left + x : right - x]


def scan(reflectance, dpi, *, scan_dpi=150, degrees=0.0, gain=1.0, lamp=0.12, seed=0):
    """An 8-bit sRGB picture of a print that lies crooked under a lamp that dims to one side."""
    scale = scan_dpi / dpi
    small = cv2.resize(reflectance, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    lid = 0.7
    turned = Image.fromarray(small).rotate(degrees, Image.BILINEAR, expand=True, fillcolor=lid)
    seen = cv2.GaussianBlur(np.asarray(turned), (0, 0), 0.7)
    across, down = np.linspace(-1, 1, seen.shape[1]), np.linspace(-1, 1, seen.shape[0])[:, None]
    seen = seen * gain * (1 - lamp * ((across + 0.4) ** 2 / 2 + down / 4))
    codes = np.where(seen > 0.0031308, 1.055 * seen.clip(0) ** (1 / 2.4) - 0.055, 12.92 * seen)
    noise = np.random.default_rng(seed).normal(0, 1.2, (*codes.shape, 3))
    return Image.fromarray((255 * codes[..., None] + noise).round().clip(0, 255).astype(np.uint8))
