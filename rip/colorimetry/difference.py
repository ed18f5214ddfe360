"""The difference between two colours, as the eye judges it."""

import numpy as np

from rip.base.arrays import Floats


def delta_e(first: Floats, second: Floats) -> Floats:
    """CIEDE2000 between Lab colours along the last axis.

    >>> float(delta_e(np.array([50, 2.5, 0]), np.array([58, 24, 15])).round(4))
    19.4535
    """
    lab = np.stack(np.broadcast_arrays(first, second))
    stretch = 1.5 - _vividness(np.hypot(lab[..., 1], lab[..., 2]).mean(axis=0)) / 2
    colours = lab[..., 1] * stretch + 1j * lab[..., 2]
    chromas = np.abs(colours)
    turn = np.angle(colours[1] * colours[0].conj())
    hue = np.degrees(np.angle(colours[0]) + turn / 2) % 360
    chroma = chromas.mean(axis=0)
    scales = _scales(lab[..., 0].mean(axis=0), chroma, hue)

    in_lightness = (lab[1, ..., 0] - lab[0, ..., 0]) / scales[0]
    in_chroma = (chromas[1] - chromas[0]) / scales[1]
    in_hue = 2 * np.sqrt(chromas.prod(axis=0)) * np.sin(turn / 2) / scales[2]
    blue = 2 * _vividness(chroma) * np.sin(np.radians(60) * np.exp(-(((hue - 275) / 25) ** 2)))
    squares = in_lightness**2 + in_chroma**2 + in_hue**2 - blue * in_chroma * in_hue
    distance: Floats = np.sqrt(squares)
    return distance


def _vividness(chroma: Floats) -> Floats:
    return np.sqrt(chroma**7 / (chroma**7 + 25.0**7))


def _scales(lightness: Floats, chroma: Floats, hue: Floats) -> tuple[Floats, Floats, Floats]:
    waves = ((-0.17, 1, -30), (0.24, 2, 0), (0.32, 3, 6), (-0.20, 4, -63))
    by_hue = 1 + sum(size * np.cos(np.radians(k * hue + shift)) for size, k, shift in waves)
    off_centre = (lightness - 50) ** 2
    return (
        1 + 0.015 * off_centre / np.sqrt(20 + off_centre),
        1 + 0.045 * chroma,
        1 + 0.015 * chroma * by_hue,
    )
