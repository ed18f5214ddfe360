"""Decoding the run-length code that CUPS, PWG and Apple raster share."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rip.kernels.backend import backend

Bytes: TypeAlias = NDArray[np.uint8]
Expand: TypeAlias = Callable[[Bytes, int, int, int, Bytes], int]


def line_expander() -> Expand:
    """`expand_line`, compiled."""
    if backend() != "numba" and find_spec("rip._coders"):
        compiled: Expand = import_module("rip._coders").expand_line
        return compiled
    return _by_numba()


@cache
def _by_numba() -> Expand:
    from rip.kernels.jit import jit

    return jit(expand_line)


def expand_line(data: Bytes, at: int, unit: int, white: int, row: Bytes) -> int:
    """Fill `row` from the code at `data[at:]`, which follows the line's count of repeats.

    `unit` is the bytes in a pixel. Returns where the line's code ends, or -1 if it does not fit.
    """
    x = 0
    while x < len(row):
        if at >= len(data):
            return -1
        code = int(data[at])
        at += 1
        if code == 128:
            row[x:] = white
            break
        size = (code + 1 if code < 128 else 257 - code) * unit
        given = unit if code < 128 else size
        if x + size > len(row) or at + given > len(data):
            return -1
        for index in range(size):
            row[x + index] = data[at + index % given]
        x, at = x + size, at + given
    return at
