import io
import struct

import numpy as np
import pytest
import tifffile

from rip.source.pictures.photoshop import resources, spot_channels
from testkit.source_files import pixels_of, resource


def dng(orientation):
    """Its top left quarter is lit, and its first picture is a flat thumbnail."""
    sensor = np.full((96, 128), 1000, np.uint16)
    sensor[:48, :64] = 50_000
    about = [(50706, "B", 4, (1, 4, 0, 0)), (274, "H", 1, orientation), (50708, "s", 0, "Test")]
    mosaic = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2))]
    with tifffile.TiffWriter(file := io.BytesIO()) as tiff:
        thumbnail = np.full((12, 16, 3), 128, np.uint8)
        tiff.write(thumbnail, subfiletype=1, subifds=1, extratags=about, metadata=None)
        tiff.write(sensor, photometric="cfa", extratags=mosaic, metadata=None)
    return file.getvalue()


@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (3, 2), (6, 3), (8, 1)])
def test_a_raw_file_gives_its_picture_upright_and_not_its_thumbnail(orientation, turns):
    stored = np.rot90(pixels_of(dng(orientation)), -turns)
    assert stored.shape == (96, 128, 3)
    assert (stored[24::48, 32::64, 1] > 40_000).tolist() == [[True, False], [False, False]]


def test_a_swatch_books_spot_has_the_lab_colour_that_photoshop_stores_beside_it():
    display = (1).to_bytes(4) + struct.pack(">H8sHB", 3000, b"  BOOK1 ", 0, 2)
    alternate = struct.pack(">HHIH4h", 1, 1, 3, 7, 6000, -3300, -1400, 0)
    data = resource(1077, display) + resource(1053, (3).to_bytes(4)) + resource(1067, alternate)
    colour = [255 * (1 - ink) for ink in spot_channels(resources(data), 1)[0].cmyk[:3]]
    assert colour == pytest.approx([23, 161, 168], abs=2)
