"""What the tests and `python -m bench.screens` measure of a screened tint."""

import numpy as np
from scipy.ndimage import label


def strongest_wave(dots, dpi=(600, 600)):
    """Lines per inch, and degrees anticlockwise, of the spectrum's peak, to a fraction of a bin."""
    side = len(dots)
    window = np.outer(np.hanning(side), np.hanning(side))
    power = np.abs(np.fft.fftshift(np.fft.fft2((dots - dots.mean()) * window))) ** 2
    row, column = np.unravel_index(power.argmax(), power.shape)
    rows, columns = np.mgrid[row - 2 : row + 3, column - 2 : column + 3]
    y, x = (np.average(i, weights=power[rows, columns]) / side - 0.5 for i in (rows, columns))
    return np.hypot(x * dpi[0], y * dpi[1]), np.degrees(np.arctan2(-y * dpi[1], x * dpi[0]))


def apart(first, second, period):
    return abs((first - second + period / 2) % period - period / 2)


def share_in_clusters_under(dots, size):
    """Clusters join on the four sides. Those that the border cuts are not counted."""
    clusters = label(dots)[0]
    sizes = np.bincount(clusters.ravel())
    sizes[np.concatenate([[0], clusters[[0, -1]].ravel(), clusters[:, [0, -1]].ravel()])] = 0
    return sizes[sizes < size].sum() / dots.sum()
