"""HEIC, through libheif. Its primary picture is the ordinary rendition of an HDR photograph."""

import numpy as np
import pi_heif

from rip.source.cicp import with_cicp
from rip.source.origin import Origin
from rip.source.page import ImagePage, positive_pair
from rip.source.pictures import pillow
from rip.source.view import Reader, array_reader


def read_pages(origin: Origin) -> list[ImagePage]:
    """libheif turns and crops the picture as the file says. EXIF's orientation only repeats it."""

    def opened() -> pi_heif.HeifFile:
        return pi_heif.open_heif(origin.read(), convert_hdr_to_8bit=False)

    def decode() -> Reader:
        picture = opened()
        samples = np.atleast_3d(np.array(picture))  # A view would not keep libheif's memory.
        if len(samples) != page.height or samples.shape[1] < page.width:
            raise ValueError("its pixels are not of the size that it states")
        if samples.itemsize == 1:
            return array_reader(samples)
        # The bits stand at the top of 16, so white falls short of the largest code.
        read = array_reader(samples)
        return lambda box: (codes := read(box)) | codes >> bits

    header = opened()
    (width, height), info, kind = header.size, header.info, header.mode.split(";")[0]
    bits, aspect = info["bit_depth"], info.get("pixel_aspect_ratio", (1, 1))
    dpi, declared = pillow.exif_details(info.get("exif"))
    page = ImagePage(
        name=origin.name,
        width=width,
        height=height,
        model="rgb" if kind.startswith("RGB") else "grey",
        decode=decode,
        pixel_bytes=len(kind) * (1 if bits <= 8 else 2),
        alpha="straight" if kind.endswith("A") else "premultiplied" if kind.endswith("a") else None,
        dpi=dpi,
        density=positive_pair(aspect[1], aspect[0]),
        icc=info.get("icc_profile") or declared,
    )
    if codes := info.get("nclx_profile"):
        return [
            with_cicp(page, origin, codes["color_primaries"], codes["transfer_characteristics"])
        ]
    return [page]
