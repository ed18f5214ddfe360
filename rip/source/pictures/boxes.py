"""The boxes that AVIF, JPEG XL and JPEG 2000 files are made of (ISO 14496-12, 4.2)."""

from collections.abc import Iterator


def boxes(data: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    """Each box's kind and content. Raises if one is cut off.

    >>> [(kind, bytes(content)) for kind, content in boxes(memoryview(b"\\0\\0\\0\\x0afreeab"))]
    [(b'free', b'ab')]
    """
    while len(data) >= 8:
        size, kind, start = int.from_bytes(data[:4]), bytes(data[4:8]), 8
        if size == 1:
            size, start = int.from_bytes(data[8:16]), 16
        size = size or len(data)  # The last box may leave its size out.
        if not kind.replace(b" ", b"").isalnum():
            return  # Phones put data of their own after the last box.
        if not start <= size <= len(data):
            raise EOFError("its end is missing")
        yield kind, data[start:size]
        data = data[size:]


def first_boxes(data: memoryview) -> dict[bytes, memoryview]:
    """The first box of each kind."""
    return dict(reversed(list(boxes(data))))
