"""Pixels to coverages: a 3-D table of ink amounts, and then each ink's own curve."""

from collections.abc import Callable
from functools import partial

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from rip.base.arrays import Coverage, Floats, Pixels
from rip.kernels.backend import backend

SIDE = 33
"""Nodes along each of red, green and blue, at equal steps of code."""
FINE_CODES: Floats = np.interp(np.arange(65), [0, 32, 48, 64], [0, 0.25, 0.5, 1])
"""The codes of a finer table's nodes. It has the usual ones, and more between them in shadows."""
WHITE = 1 << 14
"""The position of the last node."""
FULL = 1 << 15
"""A node's whole amount."""
CURVE = 4097
"""Entries in a curve."""


class Tables(Struct, frozen=True):
    nodes: NDArray[np.uint16]
    """(nodes, channels) amounts, of the usual table or the finer, with blue changing fastest."""
    channel_of: NDArray[np.uint8]
    """The channel that each ink follows."""
    curves: NDArray[np.uint16]
    """(inks, CURVE) coverages, from no amount to the whole."""
    greys: NDArray[np.uint16]
    """(inks, CURVE) coverages of pixels that pass the nodes by, from black to white."""


def open_lookup(
    tables: Tables, shape_codes: Callable[[Floats], Floats], *, cmyk: bool, all_greys: bool
) -> Callable[[Pixels], Coverage]:
    """Pure black always takes the greys. With `all_greys`, so does every neutral pixel.

    CMYK is read as the codes (1 - C)(1 - K) and so on, and is neutral if it holds only K.
    """
    look_up = _kernel()
    channels = tables.nodes.shape[1]
    own_codes = FINE_CODES if len(tables.nodes) > SIDE**3 else np.linspace(0, 1, SIDE)
    side, steps = len(own_codes), np.linspace(0, 1, len(own_codes))
    nodes = np.zeros((side, side, side, 4 if channels <= 4 else 8), np.float32)
    nodes[..., :channels] = tables.nodes.reshape(side, side, side, channels)
    # The kernel reads the greys by position too.
    entries = np.rint(np.interp(np.linspace(0, 1, CURVE), steps, own_codes) * (CURVE - 1))
    entries[1:] = np.maximum(entries[1:], 1)  # The first is for pure black alone.
    curves = np.concatenate([tables.curves, tables.greys.take(entries.astype(int), 1)], axis=1)
    grey_below = WHITE + 1 if all_greys else 1
    positions: dict[int, NDArray[np.int32]] = {}

    def separate(pixels: Pixels) -> Coverage:
        codes = 1 << 8 * pixels.itemsize
        if codes not in positions:
            places = np.interp(shape_codes(np.linspace(0, 1, codes)), own_codes, steps)
            positions[codes] = np.rint(places * WHITE).astype(np.int32)
        rows, width, present = pixels.shape
        if present < 3 + cmyk:
            pixels = np.broadcast_to(pixels, (rows, width, 3 + cmyk))  # type: ignore[assignment]
        out = np.empty((len(curves), rows, width), np.uint16)
        look_up(pixels, cmyk, positions[codes], nodes, curves, tables.channel_of, grey_below, out)
        return out

    return separate


def _kernel() -> Callable[..., None]:
    if backend() == "numba":
        from rip.separation import lookup_numba

        return lookup_numba.look_up
    from rip._colour import look_up

    return partial(look_up, portable=backend() == "portable")


def node_codes(side: int = SIDE) -> Floats:
    """(side, side, side, 3): the sRGB codes of a table's nodes."""
    return np.moveaxis(np.indices((side,) * 3), 0, -1) / (side - 1)
