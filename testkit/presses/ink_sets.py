"""Printers of several greys and of white ink, simulated with physics that is not the product's.

Dots are soft hills of density, as in `simulated_printer`. Nothing is imported from `rip`.
"""

import csv
import json
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from testkit.presses.simulated_printer import SAMPLES, lightness


def _hills(dots, diameter_um, dpi):
    """For each of a cell's sample points, how much of a full layer lies on it."""
    cell, offsets = 25400 / dpi, np.arange(-2, 3)
    phases = (np.arange(SAMPLES) + 0.5) / SAMPLES - 0.5
    for dy in phases:
        for dx in phases:
            distance = cell * np.hypot(*np.meshgrid(offsets + dx, offsets + dy))
            hill = 1.6 / (1 + np.exp((2 * distance / diameter_um - 1) / 0.1))
            yield np.tanh([cv2.filter2D(plane, -1, hill) for plane in dots.astype(np.float32)])


@dataclass(frozen=True)
class GreyPrinter:
    """Its greys are not the dilutions that the shipped profile guesses, nor its dots that size."""

    densities: tuple = (0.9, 0.36, 0.15, 0.06)
    diameter_um: float = 52
    dpi: int = 720

    def reflectance(self, dots):
        layers = _hills(dots, self.diameter_um, self.dpi)
        passed = np.array([10 ** -np.tensordot(self.densities, each, 1) for each in layers])
        once, twice = passed.mean(axis=0), (passed**2).mean(axis=0)
        halo = cv2.GaussianBlur(once, (0, 0), 70 * self.dpi / 25400)
        return 0.008 + 0.87 * (0.7 * once * halo + 0.3 * twice)


@dataclass(frozen=True)
class WhitePrinter:
    diameter_um: float = 80
    dpi: int = 600

    def reflectance(self, dots):
        thickness = np.array([each[0] for each in _hills(dots, self.diameter_um, self.dpi)])
        return 0.03 + 0.85 * (3 * thickness / (1 + 3 * thickness)).mean(axis=0)


def tone(printer, dots):
    return float(lightness(printer.reflectance(dots)[8:-8, 8:-8].mean()))


def grain(printer, dots):
    """The standard deviation of L* after a blur of 0.1 mm, which stands for the eye."""
    seen = cv2.GaussianBlur(printer.reflectance(dots), (0, 0), 0.1 * printer.dpi / 25.4)
    return float(lightness(seen[16:-16, 16:-16]).std())


def read_pam(path):
    """(inks, rows, width) of the first page."""
    header, _, data = Path(path).read_bytes().partition(b"ENDHDR\n")
    fields = dict(line.split(maxsplit=1) for line in header.decode().splitlines()[1:])
    shape = [int(fields[key]) for key in ("HEIGHT", "WIDTH", "DEPTH")]
    return np.frombuffer(data, np.uint8, np.prod(shape)).reshape(shape).transpose(2, 0, 1)


def measured(printer, target):
    """The target's form, filled in with the L* of each patch."""
    dots, form = read_pam(target), target.with_suffix(".csv")
    patches = json.loads(target.with_suffix(".json").read_text())["patches"]
    header, *rows = csv.reader(form.read_text().splitlines())
    noise = np.random.default_rng(0).normal(0, 0.1, len(patches))
    for row, patch, error in zip(rows, patches, noise, strict=False):
        left, top, right, bottom = patch["box"]
        middle = dots[:, top:bottom, left:right][:, 20:150, 20:150]
        row[header.index("L")] = f"{tone(printer, middle) + error:.2f}"
    form.write_text("".join(",".join(row) + "\n" for row in [header, *rows[: len(patches)]]))
    return form
