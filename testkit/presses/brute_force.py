"""The convolution model written the slow and plain way, sharing no code with the product."""

import numpy as np
from msgspec import convert

from rip.job import Job
from rip.profile.device import Device
from rip.profile.fields import Screen
from rip.profile.paper import Paper


def minimal_job(diameter_um=60, scatter_mm=0.24, dpi=(600, 600), ink=None, inks=None, **paper):
    inks = inks or [
        {"name": "K", "dot_diameter_um": diameter_um, **(ink or {"transmittance": 0.2})}
    ]
    device = {"kind": "device", "technology": "inkjet", "resolution_dpi": dpi, "inks": inks}
    paper = {"kind": "paper", "reflectance": 0.85, "scatter_mm": scatter_mm, **paper}
    return Job(
        device=convert({"format": 1, "name": "printer", **device}, Device),
        paper=convert({"format": 1, "name": "sheet", **paper}, Paper),
        dpi=dpi,
        screen=Screen(name="diffusion"),
    )


def hits(dots, diameters_um, dpi, fine):
    """How many dots cover each of fine x fine points to a cell, on a bitmap that repeats."""
    pitch_x, pitch_y = 25400 / dpi[0], 25400 / dpi[1]
    # Off centre, or a disc's symmetry would repeat each error of its area eight times.
    x, y = ((np.arange(fine) + start) / fine - 0.5 for start in (0.27, 0.61))
    count = np.zeros((dots.shape[0] * fine, dots.shape[1] * fine), np.uint8)
    for size, diameter in enumerate(diameters_um, 1):
        reach = int(diameter / 2 / min(pitch_x, pitch_y) + 0.5)
        for dy in range(-reach, reach + 1):
            for dx in range(-reach, reach + 1):
                distance = np.hypot((x + dx) * pitch_x, (y[:, None] + dy) * pitch_y)
                disc = distance < (diameter / 2 or np.inf)
                count += np.kron(np.roll(dots == size, (dy, dx), (0, 1)), disc)
    return count


def point_reflectance(transmittance, scatter_mm, dpi, fine, paper=0.85, exponent=2):
    rows, width = transmittance.shape
    fy = np.fft.fftfreq(rows, 25.4 / dpi[1] / fine)[:, None]
    fx = np.fft.rfftfreq(width, 25.4 / dpi[0] / fine)
    mtf = 1 / (1 + (scatter_mm * np.hypot(fx, fy)) ** exponent)
    return paper * transmittance * np.fft.irfft2(np.fft.rfft2(transmittance) * mtf, (rows, width))


def reflectance(dots, diameters_um, scatter_mm, dpi=(600, 600), ink=0.2, fine=29):
    transmittance = np.where(hits(dots, diameters_um, dpi, fine) > 0, ink, 1.0)
    return point_reflectance(transmittance, scatter_mm, dpi, fine).mean()


def l_star(y):
    return 116 * np.cbrt(y) - 16 if y > 216 / 24389 else y * 24389 / 27


def bitmap(kind, coverage, side=32):
    """A tint that repeats, from a screen that is not the product's."""
    y, x = np.mgrid[:side, :side]
    if kind == "diffused":
        from PIL import Image

        grey = Image.new("L", (side + 64, side + 64), round(255 * (1 - coverage)))
        return (np.asarray(grey.convert("1"))[48:-16, 32:-32] == 0).astype(np.uint8)
    if kind == "line":
        return (y % 8 < round(8 * coverage)).astype(np.uint8)
    spot = np.cos((x + y + 0.3) * np.pi / 4) + np.cos((x - y + 0.1) * np.pi / 4)
    return (spot > np.quantile(spot, 1 - coverage)).astype(np.uint8)
