"""Decoding an RGB image on a thread, so that its top is screened while the rest arrives.

NumPy is imported late, so that rip.source.pictures.head_start can begin before it is loaded.
"""

import mmap
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from typing import TYPE_CHECKING, TypeAlias

from PIL import Image, ImageFile

if TYPE_CHECKING:
    from rip.raster.sheet import Box
    from rip.source.view import Samples

Opener: TypeAlias = Callable[[], AbstractContextManager[ImageFile.ImageFile]]
"""Opens the file. What it raises, from within its block too, is raised to the reader."""

MOST_PADDED_PIXELS = 20_000_000
_PIXELS_PACKED_AT_ONCE = 1 << 18
_CHUNK_BYTES = 128 << 10


class Decoding:
    """Has Pillow decode into memory that NumPy shares.

    Pillow pads each pixel with a fourth byte of 255, which shows how far it has come. A large
    image is moved into three bytes a pixel as it arrives, and the padded rows are given back.
    """

    def __init__(self, opened: Opener, size: tuple[int, int], *, in_order: bool):
        self._size = width, height = size
        try:
            self._padded = mmap.mmap(-1, width * height * 4, access=mmap.ACCESS_COPY)
        except OSError:
            raise MemoryError from None
        self._packed: Samples | None = None
        if width * height > MOST_PADDED_PIXELS and hasattr(mmap, "MADV_DONTNEED"):
            import numpy as np

            self._packed = np.empty((height, width, 3), np.uint8)
        elif sys.platform == "linux" and hasattr(mmap, "MADV_HUGEPAGE"):
            with suppress(OSError):  # Large pages are quicker to take, where there are any.
                self._padded.madvise(mmap.MADV_HUGEPAGE)
        self._ready = 0
        self._failure: Exception | None = None
        self._ended = False
        self._changed = threading.Condition()
        threading.Thread(target=self._run, args=(opened, in_order), daemon=True).start()

    def read(self, box: "Box") -> "Samples":
        left, top, right, bottom = box
        with self._changed:
            self._changed.wait_for(lambda: self._ready >= bottom or self._ended)
        if self._failure:
            raise self._failure
        pixels = self._padded_pixels() if self._packed is None else self._packed
        return pixels[top:bottom, left:right]

    def _padded_pixels(self) -> "Samples":
        import numpy as np

        return np.frombuffer(self._padded, np.uint8).reshape(*self._size[::-1], 4)

    def _run(self, opened: Opener, in_order: bool) -> None:
        try:
            with opened() as image:
                image.im = Image.frombuffer("RGBX", self._size, self._padded).im  # type: ignore[arg-type]
                image.decodermaxblock = _CHUNK_BYTES >> (0 if self._packed is None else 3)
                fetch = image.load_read  # type: ignore[attr-defined]

                def load_read(count: int) -> bytes:
                    if in_order:
                        self._publish()
                    return bytes(fetch(count))

                image.load_read = load_read  # type: ignore[attr-defined]
                try:
                    image.load()
                finally:
                    del image.load_read  # type: ignore[attr-defined]  # It holds the image.
                self._publish()
                if self._ready < image.height:
                    raise EOFError(f"its pixels end at row {self._ready} of {image.height}")
        except Exception as error:
            self._failure = error
        finally:
            with self._changed:
                self._ended = True
                self._changed.notify_all()

    def _publish(self) -> None:
        ready = self._ready
        width, height = self._size
        while ready < height and self._padded[(ready + 1) * width * 4 - 1]:
            ready += 1
        if sys.platform != "win32" and self._packed is not None:
            padded, step = self._padded_pixels(), max(1, _PIXELS_PACKED_AT_ONCE // width)
            for top in range(self._ready, ready, step):
                bottom = min(top + step, ready)
                for channel in range(3):
                    self._packed[top:bottom, :, channel] = padded[top:bottom, :, channel]
                start, stop = (row * width * 4 & -mmap.PAGESIZE for row in (top, bottom))
                self._padded.madvise(mmap.MADV_DONTNEED, start, stop - start)
        with self._changed:
            self._ready = ready
            self._changed.notify_all()
