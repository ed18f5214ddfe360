"""Noisy pictures of an edge and of a wedge, simulated without the product's code."""

import numpy as np
from PIL import Image
from scipy import ndimage


def _spread(pattern, scatter_px, exponent):
    fy, fx = np.fft.fftfreq(len(pattern))[:, None], np.fft.rfftfreq(pattern.shape[1])
    mtf = 1 / (1 + (scatter_px * np.hypot(fx, fy)) ** exponent)
    return np.fft.irfft2(np.fft.rfft2(pattern) * mtf, pattern.shape)


def _camera(light, blur_px, noise, seed):
    """Lens blur, pixels of 2 x 2 samples, flare and sensor noise."""
    blurred = ndimage.gaussian_filter(light, 2 * blur_px)
    pixels = blurred.reshape(len(light) // 2, 2, -1, 2).mean(axis=(1, 3))
    return 0.004 + pixels + np.random.default_rng(seed).normal(0, noise, pixels.shape)


def edge(scatter_mm, pixel_mm, *, degrees=4, ink=0.0, exponent=2, shadow=False, noise=0.02, seed=0):
    """256 pixels square, from the middle of a field so large that its own edges do not count."""
    y, x = np.mgrid[-512:512, -512:512]
    across = x * np.cos(np.radians(degrees)) + y * np.sin(np.radians(degrees)) - 7.3
    entering = ink + (1 - ink) * np.clip(across + 0.5, 0, 1)
    light = 0.8 * _spread(entering, 2 * scatter_mm / pixel_mm, exponent)
    light = light if shadow else light * entering
    return _camera(light[256:-256, 256:-256], 0 if shadow else 0.7, noise, seed)


def micrograph(scatter_mm, pixel_mm, area, *, dot_px=10, ink=0.1, noise=0.02, seed=0):
    """A diffused tint of square dots, 24 by 24 of them."""
    grey = Image.new("L", (64, 64), round(255 * (1 - area)))
    dots = np.asarray(grey.convert("1"))[32:56, 20:44] == 0
    entering = np.where(np.kron(dots, np.ones((2 * dot_px,) * 2)), ink, 1.0)
    light = 0.8 * entering * _spread(entering, 2 * scatter_mm / pixel_mm, 2)
    return _camera(np.roll(light, (1, 1), (0, 1)), 0.5, noise, seed)


def save(light, path, **options):
    """As an 8-bit sRGB file."""
    linear = np.clip(light, 0, 1)
    codes = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    Image.fromarray(np.round(255 * codes).astype(np.uint8)).save(path, **options)
    return path


def wedge(scatter_mm, pixel_mm, **scene):
    """Seven steps, from bare paper to the solid."""
    areas = enumerate((0, 0.1, 0.3, 0.5, 0.7, 0.9, 1))
    return [micrograph(scatter_mm, pixel_mm, area, seed=seed, **scene) for seed, area in areas]


# kp, the pixels' size, and the scene.
EDGES = [
    (0.24, 0.0212, {}),
    (0.14, 0.008, {"exponent": 1.2}),
    (0.45, 0.0212, {"ink": 0.2, "degrees": 220}),
    (0.1, 0.0106, {"degrees": 90, "noise": 0.05}),
    (0.24, 0.0106, {"shadow": True}),
]
WEDGES = [
    (0.24, 0.0042, {}),
    (0.1, 0.0042, {}),
    (0.45, 0.013, {"ink": 0}),
    (0.24, 0.008, {"ink": 0.3, "noise": 0.03}),
    (0.24, 0.01, {"dot_px": 5}),
]
