"""A quick look at a page: its tones from the ink that it asks for, with no screening.

Only a magnified piece is screened, when it is asked for. So a look takes the same short time with
every screen, but its means are not corrected by real dots, as those of `rip predict` are.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace
from PIL import Image

from rip.base.arrays import SOLID, Floats
from rip.job import Job
from rip.layout.placement import Placement, box_size, overlap
from rip.layout.sheets import page_sheet
from rip.prediction.detail import crop_shape, magnified, parse_crop
from rip.prediction.graininess import page_graininess
from rip.prediction.outcome import Outcome
from rip.prediction.page import COVERAGES, Levels, paper_showing, picture_xyz, to_levels
from rip.prediction.proof import detail_image, sheet_image, to_image
from rip.prediction.sheet_view import SheetView, sheet_view
from rip.prediction.tone import flat_ends
from rip.prediction.words import basis_words, grain_words, tone_words
from rip.press.fitted import as_measured
from rip.rendering.pipeline import coverage_bands, rasterize
from rip.rendering.plan import Task
from rip.separation.inksets.register import misregistration
from rip.source.page import ImagePage

_RUN_IN = 64  # Dots around a magnified piece, in which error diffusion settles.
_SAMPLES = 3  # Each way, in a pixel of a page that is read at the printer's resolution.


@dataclass(frozen=True)
class Look:
    image: Image.Image
    """The whole sheet, upright, in sRGB."""
    size_mm: tuple[float, float]
    words: tuple[str, ...]
    """How the print will look and what to change, a sentence or two each."""
    notes: tuple[str, ...]
    pages: int
    """In the whole source."""
    job: Job
    _task: Task
    _view: SheetView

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
        job, placement = self.job, self._task.placement
        crop = parse_crop("auto" if side_mm is None else [side_mm], job)
        shape = np.array(crop_shape(job, crop)[::-1])
        box = np.array(placement.box)
        centre = np.rint(self._view.dot_at(x * self.size_mm[0], y * self.size_mm[1])).astype(int)
        corner = np.maximum(np.minimum(centre - shape // 2, box[2:] - shape), box[:2]) - _RUN_IN
        width, height = (shape + 2 * _RUN_IN).tolist()
        left, top, right, bottom = (box - np.tile(corner, 2)).tolist()
        piece = replace(
            placement,
            sheet=(width, height),
            whole=tuple((placement.whole - np.tile(corner, 2)).tolist()),
            box=overlap((left, top, right, bottom), (0, 0, width, height)),
        )
        bands = rasterize(page_sheet(self._task.page, piece, job), job).bands
        dots = np.concatenate([band.copy() for band in map(misregistration(job), bands)], axis=1)
        inner = dots[:, _RUN_IN:-_RUN_IN, _RUN_IN:-_RUN_IN]
        return detail_image(magnified(as_measured(job), crop, inner, check), self._view.turns)


def look_at(
    task: Task, job: Job, *, pixels: int, pages: int, notes: list[str], check: Callable[[], None]
) -> Look:
    """One sheet of a job, in about so many pixels."""
    placement, outcome = task.placement, Outcome(as_measured(job))
    view = sheet_view(job, placement.sheet, placement.box, placement.degrees)
    inches = math.prod(placement.sheet) / math.prod(job.dpi)
    block = [max(dpi * math.sqrt(inches / pixels), 1.0) for dpi in job.dpi]
    page, plates = task.page, job.inks
    fitted = plates.trap_mm or plates.choke_mm or plates.misregistration_mm
    if isinstance(page, ImagePage) and not (page.one_bit or fitted):
        asked = _asked(task, _smaller(placement, block), job, (1, 1), notes)
        levels = to_levels(asked if job.screen.kind.tints else asked.round())
        block = np.divide(box_size(placement.box), levels.shape[:0:-1]).tolist()
    else:  # Lettering, traps and chokes are drawn for the printer's own resolution.
        across, down = (max(round(side / _SAMPLES), 1) for side in block)
        asked = _asked(task, placement, job, (across, down), notes)
        levels = _averaged(outcome.job, to_levels(asked))
        block = [across * _SAMPLES, down * _SAMPLES]
    check()
    xyz = picture_xyz(outcome.job, levels)
    check()
    words = _words(job, outcome, asked, xyz)
    image = sheet_image(outcome.job, view, block, to_image(xyz))
    return Look(image, view.size_mm(), words, tuple(dict.fromkeys(notes)), pages, job, task, view)


def _words(job: Job, outcome: Outcome, asked: Floats, xyz: Floats) -> tuple[str, ...]:
    white, black = (float(flat.mean()) for flat in flat_ends(outcome.greys, xyz))
    grain = page_graininess(job, asked).total if outcome.has_dots else None
    return (
        *tone_words(job, outcome.greys, (white, black)),
        *grain_words(job, grain),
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


def _asked(
    task: Task, placement: Placement, job: Job, steps: tuple[int, int], notes: list[str]
) -> Floats:
    """(inks, rows, columns): the coverage of every so many dots, across and down."""
    sheet = page_sheet(task.page, placement, job, notes.append)
    kept, row = [], 0
    for band in map(misregistration(job), coverage_bands(sheet, job)):
        kept.append(band[:, -row % steps[1] :: steps[1], :: steps[0]].copy())
        row += band.shape[1]
    return np.asarray(np.concatenate(kept, axis=1) * np.float32(1 / SOLID))


def _averaged(job: Job, levels: Levels) -> Levels:
    """The tint that returns as much light as each square of samples does."""
    planes = []
    for ink, plane in enumerate(levels):
        showing = paper_showing(job, ink)
        mean = np.asarray(Image.fromarray(showing.astype(np.float32).take(plane)).reduce(_SAMPLES))
        planes.append(to_levels(np.interp(-mean, -showing, COVERAGES)))
    return np.stack(planes)
