"""Pictures as the page is sent them."""

import io

from PIL import Image

from rip.base.data_address import data_address


def exact_address(picture: Image.Image) -> str:
    data = io.BytesIO()
    picture.save(data, "PNG", compress_level=1)
    return data_address(data.getvalue(), "png")


def quick_address(picture: Image.Image) -> str:
    """For a large picture, which as a PNG would take a good part of a second to send and show."""
    data = io.BytesIO()
    picture.save(data, "JPEG", quality=95, subsampling=0)
    return data_address(data.getvalue(), "jpeg")
