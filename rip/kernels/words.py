"""The arithmetic of the vector kernels' 16-bit words, for their numba definitions."""

import numpy as np

from rip.kernels.jit import jit


@jit
def signed(sample: int) -> int:
    """numba's `int` leaves an unsigned sample unsigned."""
    return int(np.int64(sample))


@jit
def scale(value: int, weight: int) -> int:
    """value * weight / 32768, rounded."""
    return (value * weight + 16384) >> 15


@jit
def wrapped(value: int) -> int:
    """The value as 16 bits hold it."""
    return (value + 32768) % 65536 - 32768
