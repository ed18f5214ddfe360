"""How a flat tint looks: its grain, and how far its texture runs in one direction."""

import cv2
import numpy as np
from scipy import fft

SIDE, TILE = 512, 64
NEAR, FAR = 2, 4  # The eye's blur at two distances: sigma, in dots.

cv2.setNumThreads(1)

_wave = fft.fftfreq(TILE, 1 / TILE)
_RING = np.rint(np.hypot(_wave[:, None], _wave[: TILE // 2 + 1])).astype(int).ravel()
# A real image's spectrum is symmetric, so the inner columns of its half count twice.
_TWINS = np.tile(np.r_[1, np.full(TILE // 2 - 1, 2), 1], TILE)
_SIZES = np.bincount(_RING, _TWINS)
_USED = (np.arange(len(_SIZES)) >= 2) & (_SIZES >= 4)


def grain(dots: np.ndarray) -> float:
    """The deviation that is left after the eye's blur, scaled so that both distances count."""
    near = cv2.GaussianBlur(dots.astype(np.float32), (0, 0), NEAR)
    # What is left varies slowly, so every other dot is enough for the wider blur.
    far = cv2.GaussianBlur(near[::2, ::2], (0, 0), (FAR**2 - NEAR**2) ** 0.5 / 2)
    deviations = cv2.meanStdDev(near[16:-16, 16:-16])[1], cv2.meanStdDev(far[8:-8, 8:-8])[1]
    return float(deviations[0].item() * NEAR**2 + deviations[1].item() * FAR**2) / 2


def corner_areas(radius_x: float, radius_y: float) -> np.ndarray:
    """How much of the space between four dots' centres they ink, for each of their 16 states.

    The radii are in cells, and at most 1.
    """
    y, x = (np.indices((200, 200)) + 0.5) / 200
    corners = [(0, 0), (1, 0), (0, 1), (1, 1)]
    discs = np.array([np.hypot((x - i) / radius_x, (y - j) / radius_y) < 1 for i, j in corners])
    fired = (np.arange(16)[:, None] >> np.arange(4) & 1).astype(bool)
    return np.array([discs[some].any(axis=0).mean() for some in fired], np.float32)


def inked(dots: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """The area that round dots really ink, by `corner_areas`."""
    pairs = dots + 2 * np.roll(dots, -1, axis=1)
    return cv2.LUT(pairs + 4 * np.roll(pairs, -1, axis=0), np.resize(areas, 256))


def anisotropy_db(dots: np.ndarray) -> float:
    """Ulichney's measure, averaged over rings by their power. Pure noise gives about -18."""
    tiles = dots.reshape(len(dots) // TILE, TILE, -1, TILE).astype(np.float32)
    spectra = fft.rfftn(tiles, axes=(1, 3))
    power = (spectra.real**2 + spectra.imag**2).sum(axis=(0, 2)).ravel().astype(float)
    total = np.bincount(_RING, _TWINS * power)[_USED] + 1e-9
    squares = np.bincount(_RING, _TWINS * power**2)[_USED]
    sizes = _SIZES[_USED]
    relative_variance = (squares * sizes / total**2 - 1) * sizes / (sizes - 1)
    return float(10 * np.log10(max(np.average(relative_variance, weights=total), 1e-9)))
