"""Reduced copies of the pictures that were last looked at, so that each is decoded only once."""

import threading
from collections.abc import Hashable
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from rip.layout.placement import Placement
from rip.layout.reduce import fit_to_dots
from rip.layout.side import Piece
from rip.source.origin import Origin
from rip.source.page import ImagePage, Page, refusing_damage
from rip.source.view import Samples, View, array_reader

_MOST_BYTES = 96 << 20

_copies: dict[Hashable, Samples] = {}  # From the one used longest ago.
_lock = threading.Lock()


def small_copy(piece: Piece, side: int) -> Page:
    """The piece's picture, halved as often as leaves its longer side at least so many pixels."""
    page, source = piece.page, piece.source
    path = source.content if isinstance(source, Origin) else None
    if not isinstance(path, Path) or not isinstance(page, ImagePage) or page.one_bit:
        return page
    # Reducing would mix the colours that lie under an alpha of zero into the edges.
    times = 1 if page.alpha else max(max(page.width, page.height) // side, 1)
    width, height = (max(n >> (times.bit_length() - 1), 1) for n in (page.width, page.height))
    if width * height * page.pixel_bytes > _MOST_BYTES // 2:
        return page
    status = path.stat()
    key = (path, status.st_mtime_ns, status.st_size, piece.index, width)
    with _lock:
        samples = _copies.pop(key, None)
    if samples is None:
        samples = _reduced(page, width, height)
    with _lock:
        _copies[key] = samples
        while sum(each.nbytes for each in _copies.values()) > _MOST_BYTES:
            del _copies[next(iter(_copies))]
    return replace(page, width=width, height=height, decode=lambda: array_reader(samples))


def _reduced(page: ImagePage, width: int, height: int) -> Samples:
    box = (0, 0, width, height)
    with refusing_damage(page.name):
        whole = View(page.width, page.height, page.decode())
        rows = fit_to_dots(whole, Placement((width, height), 0, whole=box, box=box))[2]
        return np.array(rows(0, height))
