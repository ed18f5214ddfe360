"""Reading barcodes, to find a label and to be sure that its print can be scanned."""

from typing import NamedTuple

import numpy as np
import zxingcpp
from numpy.typing import NDArray

from rip.layout.placement import Rect


class Barcode(NamedTuple):
    kind: str
    text: str
    area: Rect
    """In shares of the picture."""


def read_barcodes(greys: NDArray[np.uint8]) -> list[Barcode]:
    """Those in a picture of (rows, columns). It gets a white border, as paper gives it one."""
    border = 32
    height, width = greys.shape
    found = []
    for code in zxingcpp.read_barcodes(np.pad(greys, border, constant_values=255)):
        at = code.position
        corners = (at.top_left, at.top_right, at.bottom_right, at.bottom_left)
        xs = [(corner.x - border) / width for corner in corners]
        ys = [(corner.y - border) / height for corner in corners]
        found.append(Barcode(str(code.format), code.text, (min(xs), min(ys), max(xs), max(ys))))
    return found
