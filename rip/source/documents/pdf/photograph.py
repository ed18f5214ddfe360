"""A page that holds one JPEG and nothing else, as a scan or a photograph does.

It is read as a picture is, at its own resolution. That is much quicker than to enlarge it first
and then look up the colour of every dot.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pikepdf
from pikepdf import Name
from simplejpeg import decode_jpeg_header

from rip.raster.sheet import Box
from rip.source.colour import decode
from rip.source.documents.matrix import Matrix
from rip.source.documents.pdf.boxes import page_box, quarter_turns
from rip.source.documents.pdf.streams import filters_of, listed, stream_data
from rip.source.page import Canvas, Drawing, ImagePage, Model, refusing_damage
from rip.source.pictures import head_start
from rip.source.view import CLOCKWISE, Samples, Turn, View, array_reader

_MOST_CONTENT_BYTES = 500
_WITHOUT_MARKS = {"BT", "ET", "Tf", "TL", "w", "J", "j", "g", "G", "rg", "RG", "ri", "W", "W*", "n"}
_PLAIN_STATE = {"/Type": Name.ExtGState, "/BM": Name.Normal, "/CA": 1, "/ca": 1}
_ROUNDING_POINTS = 0.1
_PLAIN_KEYS = {"/Type", "/Subtype", "/Name", "/Length", "/Filter", "/Interpolate", "/Metadata"}
_PLAIN_KEYS |= {"/Width", "/Height", "/ColorSpace", "/BitsPerComponent", "/Intent"}
_MODELS: dict[object, Model] = {"/DeviceGray": "grey", "/DeviceRGB": "rgb", 1: "grey", 3: "rgb"}
_FEWEST_PIXELS_PER_POINT = 1  # It is placed to the nearest of its own pixels.


class Photograph(NamedTuple):
    data: bytes
    model: Model
    icc: bytes | None
    size: tuple[int, int]
    page_size: tuple[int, int]
    """This and the corner are in its pixels, on the page before that is turned."""
    corner: tuple[int, int]
    turn: Turn


def sole_photograph(page: pikepdf.Page) -> Photograph | None:
    """None unless it is plainly such a page."""
    try:
        return _photograph(page)
    except (pikepdf.PdfError, AttributeError, IndexError, KeyError, TypeError, ValueError):
        return None


def photograph_page(photograph: Photograph, name: str, canvas: Canvas) -> Drawing:
    (width, height), (x, y) = photograph.size, photograph.corner
    about = partial(ImagePage, name=name, width=width, height=height, model=photograph.model)
    channels = 3 if photograph.model == "rgb" else 1

    def stored(box: Box) -> Samples:
        with refusing_damage(name):
            return array_reader(pixels())(box)

    picture = about(decode=lambda: stored, pixel_bytes=channels, icc=photograph.icc)
    pixels = head_start.decoding(photograph.data)
    decoded = decode(picture, "colour")

    def on_page(box: Box) -> Samples:
        left, top, right, bottom = wanted = (box[0] - x, box[1] - y, box[2] - x, box[3] - y)
        inner = tuple(min(max(side, 0), photograph.size[n % 2]) for n, side in enumerate(wanted))
        if inner == wanted:
            return decoded.view.read(wanted)[..., :channels]
        band = np.full((bottom - top, right - left, channels), 255, np.uint8)
        if inner[0] < inner[2] and inner[1] < inner[3]:
            part = decoded.view.read((inner[0], inner[1], inner[2], inner[3]))[..., :channels]
            band[inner[1] - top : inner[3] - top, inner[0] - left : inner[2] - left] = part
        return band

    view = View(*photograph.page_size, on_page).turned(photograph.turn.then(canvas.turn))
    size = (view.width, view.height)
    return Drawing(space=decoded.space, read=view.read, size=size, notes=tuple(decoded.notes))


def _photograph(page: pikepdf.Page) -> Photograph | None:
    content = b" ".join(map(stream_data, listed(page.obj.Contents)))
    if len(content) > _MOST_CONTENT_BYTES or page.obj.get("/Annots"):
        return None
    image, (a, _, _, d, e, f) = _only_image(page)
    size = (int(image.Width), int(image.Height))
    if min(a, d) <= 0 or min(size[0] / a, size[1] / d) < _FEWEST_PIXELS_PER_POINT:
        return None
    if filters_of(image)[0] != ["/DCTDecode"] or not _PLAIN_KEYS.issuperset(image.keys()):
        return None
    space = listed(image.ColorSpace)
    profile = space[1] if space[0] == Name.ICCBased else None
    model = _MODELS[str(space[0]) if profile is None else profile.N]
    data = bytes(image.read_raw_bytes())
    if decode_jpeg_header(data)[:3] != (size[1], size[0], "YCbCr" if model == "rgb" else "Gray"):
        return None
    left, bottom, right, top = page_box(page)
    across, down = size[0] / a, size[1] / d
    return Photograph(
        data,
        model,
        None if profile is None else stream_data(profile),
        size,
        page_size=(round((right - left) * across), round((top - bottom) * down)),
        corner=(round((e - left) * across), round((top - f - d) * down)),
        turn=CLOCKWISE[90 * quarter_turns(page)],
    )


def _only_image(page: pikepdf.Page) -> tuple[Any, Matrix]:
    """The image, and where it lies. Raises ValueError if the page draws anything else."""
    resources, matrices, drawn = page.obj.Resources, [Matrix()], []
    clips: list[tuple[float, ...]] = []
    for command in pikepdf.parse_content_stream(page):
        operator, operands = str(command.operator), list[Any](command.operands)
        if operator == "q":
            matrices.append(matrices[-1])
        elif operator == "Q":
            matrices.pop()
        elif operator == "cm":
            matrices[-1] = Matrix(*map(float, operands)).then(matrices[-1])
        elif operator == "re":
            x, y, width, height = map(float, operands)
            clips.append(_sides(Matrix(width, 0, 0, height, x, y).then(matrices[-1])))
        elif operator == "Do":
            drawn.append((resources.XObject[operands[0]], matrices[-1]))
        elif operator == "gs":
            state = resources.ExtGState[operands[0]].items()
            if any(_PLAIN_STATE[key] != value for key, value in state):
                raise ValueError("it is blended")
        elif operator not in _WITHOUT_MARKS:
            raise ValueError(operator)
    ((image, matrix),) = drawn
    sides = _sides(matrix)
    cut = (max(clip[n] - sides[n], sides[n + 2] - clip[n + 2]) for clip in clips for n in (0, 1))
    if image.Subtype != Name.Image or max(cut, default=0) > _ROUNDING_POINTS:
        raise ValueError("it is no whole image")
    return image, matrix


def _sides(square: Matrix) -> tuple[float, ...]:
    """Left, bottom, right and top of where the matrix takes the unit square."""
    if square.b or square.c:
        raise ValueError("it is turned")
    xs, ys = zip(square.at(0, 0), square.at(1, 1), strict=True)
    return min(xs), min(ys), max(xs), max(ys)
