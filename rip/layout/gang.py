"""`--gang`: pictures at their own sizes, packed on a roll or on sheets."""

from collections.abc import Iterator, Sequence

from rip.base.errors import RipError
from rip.job import Job
from rip.layout.arranging import Fitted, Placed, arranged_side, fitted, spare_mm, turned_by
from rip.layout.packing import fits, pack
from rip.layout.placement import LANDSCAPE, paper_mm, room_mm
from rip.layout.side import Part, Side
from rip.source.page import Pair

_USUAL_GUTTER_MM = (5.0, 5.0)
_ROUNDING_MM = 0.1  # A picture as wide as the room may be half a dot wider once it is in dots.


def gang_sides(parts: Sequence[Part], job: Job) -> Iterator[Side]:
    """Each picture is packed with a gutter to its right and below it, and so is the room."""
    layout, (marks_mm, caption_mm) = job.layout, spare_mm(job)
    gutter = layout.arrangement.gutter_mm or _USUAL_GUTTER_MM
    across, down = (side - 2 * marks_mm + _ROUNDING_MM for side in room_mm(job))
    room = across + gutter[0], down + gutter[1]

    def taken(size: Fitted) -> Pair:
        return size.size_mm[0] + gutter[0], size.size_mm[1] + caption_mm + gutter[1]

    pictures: list[tuple[Part, list[Fitted]]] = []
    for part in parts:
        ways = _ways(part, job)
        if not (fitting := [way for way in ways if fits(taken(way), room)]):
            own = "{:.0f}x{:.0f} mm".format(*ways[0].size_mm)
            raise RipError(
                f"{part.page.name}: at {own} it is larger than the printable area. "
                "Use a larger --page, or give a smaller size with --scale or --width."
            )
        pictures += [(part, fitting)] * layout.arrangement.copies
    packed = pack([list(map(taken, ways)) for _, ways in pictures], room)

    left = layout.margins_mm[2 if layout.mirror else 0] + marks_mm
    top, paper = layout.margins_mm[1] + marks_mm, paper_mm(job)
    if layout.roll_mm:
        length = max(place.rect[3] for place in packed) - gutter[1]
        paper = paper[0], top + length + marks_mm + layout.margins_mm[3]
    sheets: dict[int, list[Placed]] = {}
    for (part, ways), (sheet, way, rect) in zip(pictures, packed, strict=True):
        x, y, size = left + rect[0], top + rect[1], ways[way]
        sheets.setdefault(sheet, []).append(Placed(part, size, (x, y), (x, x + size.size_mm[0])))
    for sheet in sorted(sheets):
        yield arranged_side(sheets[sheet], paper, 0, job, f"sheet {sheet + 1}")


def _ways(part: Part, job: Job) -> list[Fitted]:
    """The picture as it stands, and turned too unless the user has set its turn."""
    upright = fitted(part.shape, None, 0, turned_by(job, job.layout.rotate or 0), part.page.name)
    if job.layout.rotate is not None:
        return [upright]
    turned = fitted(part.shape, None, LANDSCAPE, turned_by(job, 0), part.page.name)
    return [upright, turned._replace(size_mm=(turned.size_mm[1], turned.size_mm[0]))]
