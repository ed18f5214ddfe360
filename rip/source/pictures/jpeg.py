"""JPEG. Of a file with several pictures (MPO), the first is the photograph."""

from msgspec.structs import replace

from rip.raster.sheet import Box
from rip.source.origin import Origin
from rip.source.page import ImagePage, refusing_damage, unsupported
from rip.source.pictures import head_start, pillow
from rip.source.pictures.jpeg_pixels import sample_bits
from rip.source.view import Reader, Samples, array_reader

_HEADER_BYTES = 1 << 18


def read_pages(origin: Origin) -> list[ImagePage]:
    if (bits := sample_bits(origin.read(_HEADER_BYTES) + bytes(4))) != 8:
        raise unsupported(origin.name, f"a JPEG of {bits} bits", "TIFF or PNG")

    def decode() -> Reader:
        """Returns at once, so that the job's tables are loaded while the pixels are decoded."""
        pixels = head_start.decoding(origin.read())

        def read(box: Box) -> Samples:
            with refusing_damage(origin.name):
                samples = array_reader(pixels())(box)
            return ~samples if inverted else samples

        return read

    with pillow.opened(origin, "Jpeg") as header:
        inverted = header.mode == "CMYK" and "adobe" in header.info
        return [replace(pillow.describe(header, origin.name, decode), lossy=True)]
