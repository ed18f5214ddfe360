"""A source's pages as sheets: placed, turned, and no finer than the dots."""

from collections.abc import Callable
from functools import cache, partial
from typing import TypeAlias

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from rip.base.arrays import SOLID, Pixels
from rip.colorimetry.lightness import srgb_encode
from rip.colorimetry.primaries import Primaries
from rip.job import Job
from rip.kernels.backend import kernels
from rip.layout import bilevel
from rip.layout import source_inks as inks
from rip.layout.notes import layout_notes, may_lose_marks, watching_margins
from rip.layout.placement import Placement, Shape
from rip.layout.reduce import fit_to_dots
from rip.raster.sheet import Box, Picture, Rows, Sheet, Space, Spot
from rip.separation.one_ink import luminance_shares
from rip.separation.separators import prints_luminance, srgb_limit
from rip.source.colour import decode, is_wide
from rip.source.page import CHANNELS, Canvas, DocumentPage, ImagePage, Page, refusing_damage
from rip.source.view import CLOCKWISE, MIRROR, UPRIGHT, Turn, View

Note: TypeAlias = Callable[[str], object]
"""Is told whatever the user should know about a page. Some of that shows only as it is read."""


class Planes(Struct, frozen=True):
    """A page's pixels, before they are fitted to the dots. The fields are those of a Picture."""

    view: View
    space: Space
    primaries: Primaries | None = None
    alpha: View | None = None
    spots: tuple[tuple[int, View], ...] = ()
    art: bool = False
    document: bool = False
    plates: bool = False
    photographs: tuple[Box, ...] | None = None

    def turned(self, turn: Turn) -> "Planes":
        return replace(
            self,
            view=self.view.turned(turn),
            alpha=self.alpha and self.alpha.turned(turn),
            spots=tuple((ink, plate.turned(turn)) for ink, plate in self.spots),
        )


def page_sheet(
    page: Page,
    placement: Placement,
    job: Job,
    note: Note = lambda _: None,
    *,
    to_scale: bool = True,
) -> Sheet:
    """A placement that is not `to_scale` is a preview's, so nothing is said about its size."""
    shape = page_shape(page, job)
    for line in layout_notes(page, shape, placement, job) if to_scale else ():
        note(line)
    turn = CLOCKWISE[placement.degrees].then(MIRROR if job.layout.mirror else UPRIGHT)
    watched = may_lose_marks(shape, placement, job)
    if isinstance(page, DocumentPage):
        window = (0, 0, *placement.size) if watched else placement.visible
        planes = _drawn(page, placement, turn, window, job, note)
    else:
        planes = _decoded(page, placement, page.orientation.then(turn), job, note)
    if watched:
        view = watching_margins(planes.view, planes.space, placement, page.name, note)
        spots = tuple(
            (ink, watching_margins(plate, "cmyk", placement, page.name, note))
            for ink, plate in planes.spots
        )
        planes = replace(planes, view=view, spots=spots)
    return placed_sheet(planes, placement, job, page.name)


def placed_sheet(planes: Planes, placement: Placement, job: Job, name: str) -> Sheet:
    """The sheet for pixels that are already the right way round."""
    view, space = planes.view, planes.space
    reduced = view.width > placement.size[0] or view.height > placement.size[1]
    # Grey is a third of the work to reduce, and its negative is not that of the colours.
    grey_first = prints_luminance(job) and (reduced or job.layout.negative)
    if space == "rgb" and (grey_first or job.colour.monochrome):
        view, space = view.mapped(partial(as_grey, primaries=planes.primaries)), "grey"

    def finished(rows: Rows, *, threshold: bool = False) -> Rows:
        sharp = (lambda top, bottom: bilevel.threshold(rows(top, bottom))) if threshold else rows
        return (lambda top, bottom: ~sharp(top, bottom)) if job.layout.negative else sharp

    width, height, rows, window = fit_to_dots(view, placement)
    picture = Picture(
        width,
        height,
        space,
        finished(rows, threshold=planes.art and reduced),
        window,
        bilevel=planes.art,
        document=planes.document,
        primaries=planes.primaries if space != "grey" else None,
        alpha=fit_to_dots(planes.alpha, placement)[2] if planes.alpha else None,
        spots=tuple(
            Spot(ink, finished(fit_to_dots(plate, placement)[2])) for ink, plate in planes.spots
        ),
        plates=planes.plates,
        photographs=planes.photographs,
    )
    return Sheet(*placement.sheet, placement.box, picture, name)


def _drawn(
    page: DocumentPage, placement: Placement, turn: Turn, window: Box, job: Job, note: Note
) -> Planes:
    limit = srgb_limit(job)
    canvas = Canvas(
        extent=placement.extent or placement.size,
        turn=turn,
        window=window,
        dpi=job.dpi,
        inks=inks.separable_inks(job),
        plate_profile=inks.plate_profile(job),
        proof=inks.makes_proof(job),
        transparent=any(ink.hiding for ink in job.device.inks),
        wide=not limit,
        grey=prints_luminance(job) or job.colour.monochrome,
        any_size=True,
    )
    drawing = page.draw(canvas)
    size = drawing.size or placement.size
    for line in drawing.notes:
        note(line)
    if limit and drawing.clipped:
        from rip.layout.clipping import document_notes

        for line in document_notes(page, limit):
            note(line)
    planes = Planes(View(*size, drawing.read), drawing.space, drawing.primaries)
    if drawing.space == "cmyk":
        plates = inks.keeps_plates(job)
        # Only its colour is described here: a page of plates is not held to an image's limits.
        about = ImagePage(
            name=page.name,
            width=1,
            height=1,
            model="cmyk",
            decode=lambda: drawing.read,
            pixel_bytes=4,
            spots=drawing.spots,
            icc=None if plates or job.tone.mode == "none" else drawing.icc(),
        )
        planes = _in_colour(about, planes.view, job, note, plates=plates)
    left, top, _, _ = placement.visible
    photographs = drawing.photographs and tuple(
        (box[0] - left, box[1] - top, box[2] - left, box[3] - top) for box in drawing.photographs
    )
    alpha = drawing.alpha and View(*size, drawing.alpha)
    return replace(planes, alpha=alpha, document=True, photographs=photographs)


def _decoded(page: ImagePage, placement: Placement, turn: Turn, job: Job, note: Note) -> Planes:
    for line in page.notes:
        note(line)
    with refusing_damage(page.name):
        stored = View(page.width, page.height, page.decode())
    planes = _in_colour(page, stored, job, note)
    colours_only = planes.space != "cmyk" and not planes.spots
    # Line art prints in one ink, and a patch of flat black as the darkest that the inks mix.
    patch = inks.mixes_its_black(job) and not any(b[..., :3].any() for b in planes.view.bands())
    if colours_only and not patch and _is_bilevel(page, planes.view, turn, placement):
        view = planes.view.mapped(bilevel.as_black_and_white)
        planes = replace(planes, view=view, space="grey", art=True)
    alpha = stored.channel(CHANNELS[page.model]) if page.alpha else None
    return replace(planes, alpha=alpha, document=page.document).turned(turn)


def _in_colour(
    page: ImagePage, stored: View, job: Job, note: Note, *, plates: bool = False
) -> Planes:
    """Stored samples as codes or ink amounts, and the spot colours that have inks of their own."""
    first = CHANNELS[page.model] + bool(page.alpha)
    spots = inks.sort_spots(page, stored, first, job, note)
    colours = stored.mapped(lambda band: band[..., :first]) if page.spots else stored
    if page.model == "cmyk":
        colours = inks.with_process_inks(colours, spots.process)
    limit = srgb_limit(job)
    if spots.process and page.model != "cmyk":
        limit = limit or "its spot colours are mixed with it in sRGB"
    source = replace(page, decode=lambda: colours.read)
    cmyk = "inks" if plates else inks.cmyk_use(job)
    decoded = decode(source, cmyk, own_black=job.colour.maps_black, wide=not limit)
    for line in decoded.notes:
        note(line)
    if limit and (page.model == "lab" or (page.icc and is_wide(page.icc))):
        from rip.layout.clipping import clipping_notes

        true = decode(source, cmyk, wide=True)
        view = View(stored.width, stored.height, true.view.read)
        for line in clipping_notes(page.name, view, true.space, true.primaries, limit):
            note(line)
    view, space = View(stored.width, stored.height, decoded.view.read), decoded.space
    if spots.process and page.model != "cmyk":
        view, space = inks.with_process_colours(view, spots.process), "rgb"
    return Planes(view, space, decoded.primaries, spots=tuple(spots.own), plates=plates)


def page_shape(page: Page, job: Job) -> Shape:
    """Needs the header alone."""
    if isinstance(page, DocumentPage):
        return Shape(page.size_inches, document=page.sized)
    dpi = page.dpi
    if dpi is None:
        across, down = page.density or (1.0, 1.0)
        scale = min(job.dpi) / max(across, down)
        dpi = across * scale, down * scale
    inches = (page.width / dpi[0], page.height / dpi[1])
    shape = Shape(inches, (page.width, page.height), page.document)
    return shape.turned(90 if page.orientation.transpose else 0)


def _is_bilevel(page: ImagePage, view: View, turn: Turn, placement: Placement) -> bool:
    if page.one_bit:
        return True
    across, down = placement.size[::-1] if turn.transpose else placement.size
    if page.document and (across, down) == (view.width, view.height):
        return False  # Nothing is resampled, and looking would mean reading it twice.
    if page.lossy or not bilevel.is_two_valued(view):
        return False
    art = view.mapped(bilevel.as_black_and_white)
    return bilevel.survives(art, (view.width / across, view.height / down))


def as_grey(pixels: Pixels, primaries: Primaries | None) -> Pixels:
    """The grey of the same luminance, as one channel of the same depth."""
    full = int(np.iinfo(pixels.dtype).max)
    codes = np.empty(pixels.shape[:2], np.uint16)
    kernels().look_up_luminance(pixels, luminance_shares(full, primaries), _grey_codes(full), codes)
    grey: Pixels = codes.astype(pixels.dtype, copy=False)[..., None]  # type: ignore[assignment]
    return grey


@cache
def _grey_codes(full: int) -> NDArray[np.uint16]:
    return np.rint(srgb_encode(np.linspace(0, 1, SOLID + 1)) * full).astype(np.uint16)
