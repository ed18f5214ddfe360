"""Everything that is predicted for one job: its curves, and each of its pages."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from PIL import Image

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.job import Job
from rip.prediction.colours import ink_xyz, patch_xyz
from rip.prediction.detail import Crop, crop_shape, default_crop, magnified
from rip.prediction.graininess import Graininess, mean_graininess, page_graininess
from rip.prediction.models import Model
from rip.prediction.page import page_colour
from rip.prediction.proof import PAGES_SHOWN, contact_sheet, detail_image, sheet_image, to_image
from rip.prediction.survey import Survey
from rip.prediction.tone import GreyTone, InkTone, flat_ends, grey_coverages, grey_tone, ink_tone
from rip.press.fitted import job_chart
from rip.screen.tints import tint_dots
from rip.tone.curve import tone_kind

_HIGHLIGHT_MARK = (255, 190, 0)
_SHADOW_MARK = (0, 110, 255)
_WEDGE_STEPS = 18
_WEDGE_CELL = (48, 72)  # Pixels.


@dataclass(frozen=True)
class Means:
    """Over a picture's area."""

    coverage: Floats
    inked_area: Floats
    xyz: Floats
    scatter_loss: float
    flat_highlights: float
    """The share of it that prints within 1 L* of bare paper."""
    flat_shadows: float
    """The same for the darkest grey."""


@dataclass(frozen=True)
class PageOutcome:
    name: str
    dots: int
    """In the picture's box."""
    means: Means
    grain: Graininess | None
    """None where the printer halftones."""


@dataclass
class Outcome:
    """`job` carries any physics that was fitted to its paper's calibrations."""

    job: Job
    model: Model = field(default_factory=Model)
    crop: Crop | None = None
    finished: bool = False
    """The pages are finished bitmaps, which went through no table."""
    pages: list[PageOutcome] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    """A line for each of several inputs that was refused."""
    _shown: list[tuple[Survey, Floats]] = field(default_factory=list)

    def __post_init__(self) -> None:
        if not self.has_dots and (self.finished or self.model.name != "convolution"):
            raise RipError(
                f"{'--dots' if self.finished else '--model'}: with --screen none the printer "
                "halftones for itself, so there are no dots to model. Choose one of our screens."
            )

    @property
    def has_dots(self) -> bool:
        """False where the printer halftones, so that grain and dot gain are unknown."""
        return self.job.screen.kind.dots

    @property
    def basis(self) -> str:
        """Whether the numbers are measured, transferred or modelled."""
        if self.model.name != "convolution":
            return "modelled"
        is_profiled = self.job.paper.icc_profile and len(self.job.device.inks) > 1
        return "measured" if is_profiled or job_chart(self.job) else tone_kind(self.job)

    def add(self, survey: Survey, grain: Graininess | None = None) -> None:
        """Predicts a page whose bands have been read."""
        colour = page_colour(self.job, survey, self.model)
        highlights, shadows = flat_ends(self.greys, colour.picture)
        means = Means(
            coverage=survey.blocks.mean_coverage(),
            inked_area=colour.areas,
            xyz=colour.mean,
            scatter_loss=colour.scatter_loss,
            flat_highlights=float(highlights.mean()),
            flat_shadows=float(shadows.mean()),
        )
        if self.has_dots:
            grain = grain or page_graininess(self.job, survey.asked_coverage())
            # Only the first page's map is shown.
            places = np.empty((0, 0)) if self.pages else np.rot90(grain.map, survey.view.turns)
            grain = replace(grain, map=places)
        dots = survey.size[0] * survey.size[1]
        self.pages.append(PageOutcome(survey.name, dots, means, grain))
        if len(self._shown) < PAGES_SHOWN:
            self._shown.append((survey, colour.picture))

    @cached_property
    def inks(self) -> dict[str, InkTone]:
        names = self.job.device.ink_names if self.has_dots else ()
        return {name: ink_tone(self.job, ink, self.model) for ink, name in enumerate(names)}

    @cached_property
    def greys(self) -> GreyTone:
        return grey_tone(self.job, self.model)

    @property
    def means(self) -> Means | None:
        """The means of all the pages together, or None if there are no pages."""
        if not self.pages:
            return None
        weights = [page.dots for page in self.pages]
        columns = zip(*(vars(page.means).values() for page in self.pages), strict=True)
        averages: list[Any] = [np.average(column, axis=0, weights=weights) for column in columns]
        return Means(*averages)

    @property
    def grain(self) -> Graininess | None:
        each = [page.grain for page in self.pages if page.grain]
        return mean_graininess(each) if each else None

    def proof(self) -> Image.Image:
        """The pages, or with none, a wedge of greys through the table and one of each ink."""
        if not self._shown:
            return self._wedges()
        return self._sheets([to_image(picture) for _, picture in self._shown])

    def losses(self) -> Image.Image:
        """The proof, marked where greys that differ in the source print alike."""
        lost = (self.greys.highlights_lost_from, self.greys.shadows_lost_to)
        images = []
        for _, picture in self._shown:
            pixels = np.array(to_image(picture))
            marks = (_HIGHLIGHT_MARK, _SHADOW_MARK)
            for flat, mark, code in zip(flat_ends(self.greys, picture), marks, lost, strict=True):
                if code is not None:
                    pixels[flat] = mark
            images.append(Image.fromarray(pixels))
        return self._sheets(images)

    def detail(self) -> tuple[Image.Image, float]:
        """The first page's crop, or with no page, mid-grey's: magnified, and its side in mm."""
        crop, turns = self.crop or default_crop(self.job), 0
        if self._shown:
            survey = self._shown[0][0]
            dots, turns = survey.crop_dots(), survey.view.turns
        else:
            shape = crop_shape(self.job, crop)
            dots = tint_dots(self.job, grey_coverages(self.job)[128:129], shape)[0]
        detail = magnified(self.job, crop, dots)
        return detail_image(detail, turns), detail.size_mm[0]

    def _sheets(self, images: Sequence[Image.Image]) -> Image.Image:
        pairs = zip((survey for survey, _ in self._shown), images, strict=True)
        return contact_sheet(
            [sheet_image(self.job, each.view, each.blocks.block, image) for each, image in pairs]
        )

    def _wedges(self) -> Image.Image:
        steps = np.linspace(0, 1, _WEDGE_STEPS)
        greys = grey_coverages(self.job)[np.rint(255 * (1 - steps)).astype(int)]
        rows = [patch_xyz(self.job, greys, self.model, smooth=True)]
        rows += [ink_xyz(self.job, ink, steps, self.model) for ink in range(len(greys.T))]
        size = (_WEDGE_STEPS * _WEDGE_CELL[0], len(rows) * _WEDGE_CELL[1])
        return to_image(np.array(rows)).resize(size, Image.Resampling.NEAREST)
