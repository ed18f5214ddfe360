"""A camera's raw file, developed by LibRaw with the camera's own white balance."""

from rip.source.origin import Origin
from rip.source.page import ImagePage, unsupported
from rip.source.pictures.dng_jpeg_xl import without_jpeg_xl
from rip.source.view import Reader, Turn, array_reader

_SRGB_CURVE = (2.4, 12.92)


def read_pages(origin: Origin) -> list[ImagePage]:
    import rawpy

    def decode() -> Reader:
        with origin.open() as file, rawpy.imread(without_jpeg_xl(origin.name, file)) as raw:
            settings = {"use_camera_wb": True, "gamma": _SRGB_CURVE, "user_flip": 0}
            return array_reader(raw.postprocess(output_bps=16, **settings))

    try:
        with origin.open() as file, rawpy.imread(without_jpeg_xl(origin.name, file)) as raw:
            sizes = raw.sizes
            grey = raw.num_colors == 1
    except rawpy.LibRawFileUnsupportedError:
        raise unsupported(origin.name, "an unknown kind of camera raw", "DNG or TIFF") from None
    if sizes.pixel_aspect != 1:
        raise unsupported(origin.name, "a camera raw with oblong pixels", "TIFF")
    flip_x, flip_y, transpose = (bool(sizes.flip >> bit & 1) for bit in range(3))
    page = ImagePage(
        name=origin.name,
        width=sizes.width,
        height=sizes.height,
        model="grey" if grey else "rgb",
        decode=decode,
        pixel_bytes=8,  # LibRaw works in four channels of 16 bits.
        orientation=Turn(flip_x=flip_x, flip_y=flip_y).then(Turn(transpose=transpose)),
    )
    return [page]
