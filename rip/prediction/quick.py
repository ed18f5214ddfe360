"""A quick look at a page: its tones from the ink that it asks for, with no screening.

Only a magnified piece is screened, when it is asked for. So a look takes the same short time with
every screen, but its means are not corrected by real dots, as those of `rip predict` are.
"""

import dataclasses
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from PIL import Image

from rip.base.arrays import SOLID, Coverage, Floats
from rip.colorimetry.primaries import codes_to_xyz
from rip.job import Job
from rip.layout.enlarge import enlarged_bands
from rip.layout.notes import layout_notes
from rip.layout.placement import Placement, Rect, box_size, shifted
from rip.layout.sheets import Note, page_shape, page_sheet
from rip.layout.side import Piece, Side
from rip.prediction.detail import crop_shape, magnified, parse_crop
from rip.prediction.graininess import page_graininess
from rip.prediction.outcome import Outcome
from rip.prediction.page import COVERAGES, Levels, paper_showing, picture_xyz, to_levels
from rip.prediction.proof import detail_image, sheet_image, to_image
from rip.prediction.sheet_view import SheetView, sheet_view
from rip.prediction.small_copies import small_copy
from rip.prediction.tone import flat_ends
from rip.prediction.words import basis_words, grain_words, tone_words
from rip.press.fitted import as_measured
from rip.raster.sheet import Box, Picture
from rip.rendering.coverage import coverage_bands
from rip.rendering.joining import Layer, joined_bitmap, layers, paste
from rip.separation.inksets.kinds import white_beneath
from rip.separation.inksets.register import misregistration
from rip.source.page import ImagePage
from rip.source.ranges import merged_notes

_RUN_IN = 64  # Dots around a magnified piece, in which error diffusion settles.
_BLOCKS_A_BAND = 16  # So few that the working copies stay in the processor's cache.
_MOST_SAMPLES = 3  # Each way, in a pixel of a page that is read at the printer's resolution.


@dataclass(frozen=True)
class Frame:
    """Where a page lies in a look's image, in shares of that image's width and height."""

    input: int
    """Its source's place among the job's."""
    page: int
    """Counted from 0."""
    box: Rect
    """What is printed of it."""
    whole: Rect
    """Where all of it would lie. This may reach outside the image."""
    area: Rect
    """What is printed, in shares of the upright source. Times 100, it is a value for `area`."""
    degrees: int
    """How far it is turned clockwise in the image, before any mirroring."""
    is_picture: bool
    """It is fitted to its frame. A document's page keeps its own size."""


@dataclass(frozen=True)
class Look:
    image: Image.Image
    """The whole sheet, upright, in sRGB."""
    size_mm: tuple[float, float]
    words: tuple[str, ...]
    """How the print will look and what to change, a sentence or two each."""
    notes: tuple[str, ...]
    sheet: int
    """Which side of a sheet it is, counted from 0."""
    pages: int
    """How many sides of sheets the job has."""
    frames: tuple[Frame, ...]
    job: Job
    _side: Side
    _view: SheetView
    _block: list[float]
    _levels: Levels
    _inked: Floats | None
    """Where colours lie on white: the part of each block that has any ink."""

    def upright(self, blocks: Image.Image) -> Image.Image:
        """A picture of the blocks, in its place on a black one of the size of `image`."""
        view = self._view
        scale = np.divide(self.image.size, view.size_mm())
        left, top, right, bottom = np.rint(view.box_mm() * np.tile(scale, 2)).astype(int).tolist()
        turned = blocks.rotate(90 * view.turns, expand=True)
        whole = Image.new(blocks.mode, self.image.size)
        whole.paste(turned.resize((max(right - left, 1), max(bottom - top, 1))), (left, top))
        return whole

    def printed_xyz(self) -> Floats:
        """(rows, columns, 3), for the blocks of the part of the sheet that is printed."""
        return picture_xyz(as_measured(self.job), self._levels, self._inked)

    def source_xyz(self) -> Floats:
        """The same for the sources' own colours. It is black where they are not RGB."""
        grid = np.zeros((3, *self._levels.shape[1:]))
        for piece in self._side.pieces:
            small = _smaller(piece.placement, self._block)
            page = small_copy(piece, max(small.size))
            picture = page_sheet(page, small, self.job, to_scale=False).picture
            if picture.space == "rgb":
                box = shifted(piece.placement.box, -self._side.box[0], -self._side.box[1])
                paste(grid, _colours(picture, box_size(small.box)), box, self._block)
        return np.moveaxis(grid, 0, 2)

    def as_printed_by(self, job: Job) -> Image.Image:
        """The same ink, as another job with these inks knows it to print."""
        measured = as_measured(job)
        blocks = to_image(picture_xyz(measured, self._levels, self._inked))
        return sheet_image(measured, self._view, self._block, blocks)

    def magnified(
        self,
        x: float,
        y: float,
        side_mm: float | None = None,
        check: Callable[[], None] = lambda: None,
    ) -> Image.Image:
        """The dots at a place of `image`, given as parts of its width and height from 0 to 1.

        A place in the margins shows the picture's nearest edge. They are the screen's dots for
        that piece, but not dot for dot those of the whole page.
        """
        job = self.job
        crop = parse_crop("auto" if side_mm is None else [side_mm], job)
        shape = np.array(crop_shape(job, crop)[::-1])
        box = np.array(self._side.box)
        centre = np.rint(self._view.dot_at(x * self.size_mm[0], y * self.size_mm[1])).astype(int)
        corner = np.maximum(np.minimum(centre - shape // 2, box[2:] - shape), box[:2]) - _RUN_IN
        left, top, right, bottom = np.concatenate([corner, corner + shape + 2 * _RUN_IN]).tolist()
        bands = joined_bitmap(self._side.within((left, top, right, bottom)), job, []).bands
        dots = np.concatenate([band.copy() for band in map(misregistration(job), bands)], axis=1)
        inner = dots[:, _RUN_IN:-_RUN_IN, _RUN_IN:-_RUN_IN]
        return detail_image(magnified(as_measured(job), crop, inner, check), self._view.turns)


def look_at(
    sides: Sequence[Side],
    sheet: int,
    job: Job,
    *,
    pixels: int,
    notes: list[str],
    check: Callable[[], None],
) -> Look:
    """One of the job's sides, in about so many pixels."""
    side, outcome = sides[sheet], Outcome(as_measured(job))
    view = sheet_view(job, side.size, side.box, side.degrees)
    inches = math.prod(side.size) / math.prod(job.dpi)
    if white_beneath(job) is not None:
        pixels //= 2  # Layers of ink take twice as long to work out.
    block = [max(dpi * math.sqrt(inches / pixels), 1.0) for dpi in job.dpi]
    placed = layers(side, job)
    samples = min(round(min(block)), _MOST_SAMPLES)
    if any(_is_drawn_to_dots(layer) for layer in placed if layer.job is job):
        block = [max(round(length / samples), 1) * samples for length in block]
    shape = np.maximum(np.rint(np.divide(box_size(side.box), block)), 1).astype(int)[::-1]
    levels = np.zeros((len(job.device.inks), *shape), np.uint16)
    asked = np.zeros(levels.shape, np.float32)
    block = np.divide(box_size(side.box), shape[::-1]).tolist()
    seen: dict[Hashable, _Tints] = {}
    inked = None if white_beneath(job) is None else np.zeros(shape, np.float32)
    pieces = {id(piece.page): piece for piece in side.pieces}
    for layer in placed:
        if layer.likeness not in seen:
            piece = pieces.get(id(layer.page))
            seen[layer.likeness] = _tints(layer, piece, outcome.job, block, samples, notes)
        tints = seen[layer.likeness]
        box = shifted(layer.placement.box, -side.box[0], -side.box[1])
        paste(asked, tints.asked, box, block)
        paste(levels, tints.levels, box, block)
        if inked is not None:
            has_ink = Image.fromarray(tints.samples.any(axis=0)).convert("L").reduce(samples)
            paste(inked[None], np.asarray(has_ink)[None] / 255, box, block)
        check()
    xyz = picture_xyz(outcome.job, levels, inked)
    check()
    return Look(
        image=sheet_image(outcome.job, view, block, to_image(xyz)),
        size_mm=view.size_mm(),
        words=_words(job, outcome, asked, xyz),
        notes=tuple(merged_notes(notes)),
        sheet=sheet,
        pages=len(sides),
        frames=tuple(_frame(piece, view, job) for piece in side.pieces),
        job=job,
        _side=side,
        _view=view,
        _block=block,
        _levels=levels,
        _inked=inked,
    )


def _frame(piece: Piece, view: SheetView, job: Job) -> Frame:
    placement, mirror = piece.placement, job.layout.mirror

    def in_image(box: Box) -> Rect:
        left, top, right, bottom = dataclasses.replace(view, box=box).box_mm()
        width, height = view.size_mm()
        return left / width, top / height, right / width, bottom / height

    return Frame(
        input=piece.input,
        page=piece.index,
        box=in_image(placement.box),
        whole=in_image(placement.whole),
        area=placement.shown_area(mirror),
        degrees=(placement.degrees + 90 * view.turns * (1 if mirror else -1)) % 360,
        is_picture=isinstance(piece.page, ImagePage) and not piece.page.document,
    )


def _is_drawn_to_dots(layer: Layer) -> bool:
    """Lettering, traps, chokes and underbases are drawn for the printer's own resolution."""
    page, plates = layer.page, layer.job.inks
    fitted = plates.trap_mm or plates.choke_mm or plates.misregistration_mm
    on_white = white_beneath(layer.job) is not None
    return not isinstance(page, ImagePage) or page.one_bit or bool(fitted) or on_white


class _Tints(NamedTuple):
    samples: Coverage
    """What a layer asks for, at one or several places in each block."""
    asked: Floats
    """The same at one place in each."""
    levels: Levels
    """The tint that each block looks like."""


def _tints(
    layer: Layer,
    piece: Piece | None,
    measured: Job,
    block: list[float],
    samples: int,
    notes: list[str],
) -> _Tints:
    """`piece` is the layer's, unless it is a mark."""
    page, is_sampled = layer.page, _is_drawn_to_dots(layer)
    across, down = (max(round(length / samples), 1) for length in block)
    if piece and isinstance(page, ImagePage) and not page.one_bit:
        notes += layout_notes(page, page_shape(page, layer.job), *layer[1:])
        smaller = _on_coarser_dots(layer, piece, [across, down] if is_sampled else block)
        fine = _asked(smaller, (1, 1), notes.append, to_scale=False)
    else:
        fine = _asked(layer, (across, down), notes.append)
    step = samples if is_sampled else 1
    asked = np.asarray(fine[:, ::step, ::step] * np.float32(1 / SOLID))
    if is_sampled:
        return _Tints(fine, asked, _averaged(measured, fine, samples))
    return _Tints(fine, asked, to_levels(asked if layer.job.screen.kind.tints else asked.round()))


def _on_coarser_dots(layer: Layer, piece: Piece, block: list[float]) -> Layer:
    """A picture on a grid whose dots are so many of the printer's, with its traps to scale."""
    placement, plates = _smaller(layer.placement, block), layer.job.inks
    scale = 1 / math.sqrt(math.prod(block))
    plates = replace(
        plates,
        trap_mm=plates.trap_mm * scale,
        choke_mm=plates.choke_mm * scale,
        misregistration_mm=tuple((x * scale, y * scale) for x, y in plates.misregistration_mm),
    )
    return Layer(small_copy(piece, max(placement.size)), placement, replace(layer.job, inks=plates))


def _words(job: Job, outcome: Outcome, asked: Floats, xyz: Floats) -> tuple[str, ...]:
    white, black = (float(flat.mean()) for flat in flat_ends(outcome.greys, xyz))
    grain = grain_words(job, page_graininess(job, asked).total) if outcome.has_dots else ()
    return (
        *tone_words(job, outcome.greys, (white, black)),
        *grain,
        basis_words(job, outcome.basis),
    )


def _smaller(placement: Placement, block: list[float]) -> Placement:
    """The same placement on a grid whose dots are so many of the printer's."""

    def scaled(box: tuple[int, ...]) -> tuple[int, ...]:
        left, top, right, bottom = (round(n / side) for n, side in zip(box, block * 2, strict=True))
        return left, top, max(right, left + 1), max(bottom, top + 1)

    whole, box = scaled(placement.whole), scaled(placement.box)
    whole = (*map(min, whole[:2], box[:2]), *map(max, whole[2:], box[2:]))
    return replace(
        placement, sheet=scaled((0, 0, *placement.sheet))[2:], whole=whole, box=box, extent=None
    )


def _asked(layer: Layer, steps: tuple[int, int], note: Note, *, to_scale: bool = True) -> Coverage:
    """(inks, rows, columns): the coverage of every so many dots, across and down."""
    page, placement, job = layer
    sheet = page_sheet(page, placement, job, note, to_scale=to_scale)
    kept, row = [], 0
    for band in map(misregistration(job), coverage_bands(sheet, job)):
        kept.append(band[:, -row % steps[1] :: steps[1], :: steps[0]].copy())
        row += band.shape[1]
    return np.concatenate(kept, axis=1)


def _colours(picture: Picture, size: tuple[int, int]) -> Floats:
    """(3, rows, columns): the XYZ of an RGB picture's window at that size."""

    def rows(first: int, last: int) -> Coverage:
        pixels = np.moveaxis(picture.rows(first, last)[..., :3], 2, 0)
        return np.ascontiguousarray(pixels * np.uint16(SOLID // np.iinfo(pixels.dtype).max))

    codes = np.concatenate([band.copy() for band in enlarged_bands(picture, rows, size, 256)], 1)
    xyz = codes_to_xyz(np.moveaxis(codes, 0, 2) * np.float32(1 / SOLID), picture.primaries)
    return np.moveaxis(xyz, 2, 0)


def _averaged(job: Job, fine: Coverage, samples: int) -> Levels:
    """The tint that returns as much light as each square of samples does."""
    planes, rows = [], _BLOCKS_A_BAND * samples
    for ink, plane in enumerate(fine):
        showing = paper_showing(job, ink)
        table = showing.astype(np.float32).take(to_levels(np.linspace(0, 1, SOLID + 1)))
        bands = (table.take(plane[top : top + rows]) for top in range(0, len(plane), rows))
        mean = np.concatenate([np.asarray(Image.fromarray(b).reduce(samples)) for b in bands])
        planes.append(to_levels(np.interp(-mean, -showing, COVERAGES)))
    return np.stack(planes)
