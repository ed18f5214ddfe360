"""Which areas of a page are printed: as `--area` gives them, or as the kind of printer needs."""

from collections.abc import Callable

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job import Job
from rip.job.area import AreaChoice, Edge
from rip.layout.placement import (
    Placement,
    Rect,
    Shape,
    dots,
    keeps_own_size,
    overlap,
    room_mm,
)
from rip.layout.side import Part
from rip.source.page import ImagePage, Page

_OFFICE_PAGE_MM = ((205.0, 220.0), (275.0, 360.0))  # Both sides of A4, Letter and Legal.
_WIDEST_LABEL_MM = 120.0
_QUIET_ZONE_MM = 2.0
_SMALLEST_SHARE = 0.001
_TAIL_MM = 4.0  # Left after a receipt's last line.
_LONG_TAIL_MM = 15.0


def page_parts(
    whole: Part, choice: AreaChoice, job: Job, note: Callable[[str], object]
) -> list[Part]:
    """One part for each label on a page that has several. A page that fits is never drawn."""
    if isinstance(choice, tuple):
        return [_part(whole, _given_area(choice, whole))]
    for_labels = job.device.technology == "thermal"
    if choice == "page" or (choice is None and not (for_labels and _is_oversize(whole, job))):
        return [whole]

    from rip.layout.content import content_area

    prints_white = any(ink.hiding for ink in job.device.inks)
    if (area := content_area(whole.page, prints_white=prints_white)) is None:
        return [whole]
    if not (for_labels or room_mm(job)[0] <= _WIDEST_LABEL_MM):
        return [_part(whole, area, trimmed=True)]
    labels = _labels(whole, area, job, note, asked=choice == "auto")
    if not (labels or whole.shape.document or _is_office_page(whole.shape)):
        return [_part(whole, area, trimmed=True)]
    runs_down = _prints_receipts(job) and whole.shape.mm[0] < whole.shape.mm[1]
    page = replace(whole, shape=replace(whole.shape, document=True, runs_down=runs_down))
    return [_with_quiet_zone(page, each, job) for each in labels or [area]]


def _given_area(edges: tuple[Edge, ...], whole: Part) -> Rect:
    sides = whole.shape.mm * 2
    shares = (edge.share + edge.mm / side for edge, side in zip(edges, sides, strict=True))
    left, top, right, bottom = (min(share, 1.0) for share in shares)
    if min(right - left, bottom - top) < _SMALLEST_SHARE:
        raise RipError(
            f"{whole.page.name}: --area leaves nothing of its {sides[0]:.0f}x{sides[1]:.0f} mm. "
            "Give left,top,right,bottom, all measured from its top left corner."
        )
    return left, top, right, bottom


def _part(whole: Part, area: Rect, *, trimmed: bool = False) -> Part:
    return replace(whole, area=area, shape=replace(whole.shape.part(area), trimmed=trimmed))


def _is_oversize(whole: Part, job: Job) -> bool:
    """Whether it is a document, or a picture of an office page, that would have to be shrunk."""
    page, shape = whole.page, whole.shape
    if job.layout.sets_size or job.layout.arrangement.kind:
        return False
    scanned = isinstance(page, ImagePage) and page.dpi and _is_office_page(shape)
    if not (shape.document or scanned):
        return False
    return not keeps_own_size(replace(shape, document=True), job)


def _is_office_page(shape: Shape) -> bool:
    sides = zip(sorted(shape.mm), _OFFICE_PAGE_MM, strict=True)
    return all(least <= side <= most for side, (least, most) in sides)


def _labels(
    whole: Part, content: Rect, job: Job, note: Callable[[str], object], *, asked: bool
) -> list[Rect]:
    """A smaller page is itself the label, and a receipt's barcode is no sign of one.

    Labels that are in doubt are cut out only if the user has `asked` for that.
    """
    if not _is_office_page(whole.shape) or _prints_receipts(job):
        return []
    shape = replace(whole.shape.part(content), document=True, trimmed=True)
    if job.layout.page_mm and keeps_own_size(shape, job):
        return []

    from rip.layout.content import readable_greys
    from rip.layout.labels import find_labels

    width, height = whole.shape.mm
    stock = room_mm(job) if job.layout.page_mm or job.layout.roll_mm else (width / 2, height / 2)
    labels = find_labels(readable_greys(whole.page), (width, height), stock)
    found = "a label" if len(labels.rects) == 1 else f"{len(labels.rects)} labels"
    if not (labels.certain or asked):
        raise RipError(
            f"{whole.page.name}: may have {found}, or may be a document that is needed whole. "
            "Give --area auto to leave out the rest, or --area page to print all of it."
        )
    if labels.rects and not labels.alone:
        note(
            f"{whole.page.name}: has {found}, and the rest of the page is left out. "
            "--area page prints all of it."
        )
    return [
        (left / width, top / height, min(right / width, 1), min(bottom / height, 1))
        for left, top, right, bottom in labels.rects
    ]


def _with_quiet_zone(whole: Part, area: Rect, job: Job) -> Part:
    """A barcode needs blank paper beside it. A label that fits its stock has that already."""
    across, down = (_QUIET_ZONE_MM / side for side in whole.shape.mm)
    left, top, right, bottom = area
    wider = (
        max(left - across, 0),
        max(top - down, 0),
        min(right + across, 1),
        min(bottom + down, 1),
    )
    tight, padded = (_part(whole, each, trimmed=True) for each in (area, wider))
    stays = keeps_own_size(tight.shape, job) and (
        job.layout.page_mm or not keeps_own_size(padded.shape, job)
    )
    return tight if stays else padded


def _prints_receipts(job: Job) -> bool:
    return job.device.language == "escpos" and job.layout.roll_mm is not None


def without_blank_tail(page: Page, placement: Placement, job: Job) -> Placement:
    """A receipt ends just after its content does."""
    lossy = isinstance(page, ImagePage) and page.lossy  # A photograph is not decoded twice.
    if not _prints_receipts(job) or lossy or placement.degrees or job.layout.negative:
        return placement
    if placement.area_size or placement.tiles != (1, 1):
        return placement

    from rip.layout.content import content_area

    if (area := content_area(page)) is None:
        return placement
    last = placement.whole[1] + round(area[3] * placement.size[1])
    if not placement.box[1] < last < placement.box[3] - dots(_LONG_TAIL_MM, job.dpi[1]):
        return placement
    end = last + dots(_TAIL_MM, job.dpi[1])
    width, height = placement.sheet
    sheet = (width, height - (placement.box[3] - end))
    return replace(placement, sheet=sheet, box=overlap(placement.box, (0, 0, width, end)))
