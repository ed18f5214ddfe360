"""How much of each ink a job uses, by an exact count of its dots as they pass."""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Dots
from rip.job import MM_PER_INCH, Job
from rip.raster.sheet import Bitmap


class Usage:
    """Counts the ink in one copy. A smaller drop counts as its part of the largest drop's area."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._solid_cells = np.zeros(len(job.device.inks))
        self._cells = 0

    def watch(self, bitmap: Bitmap) -> Bitmap:
        def bands() -> Iterator[Dots]:
            for band in bitmap.bands:
                self._add(band)
                yield band

        self._cells += bitmap.width * bitmap.height
        return replace(bitmap, bands=bands())

    def facts(self) -> dict[str, dict[str, float]]:
        """For each ink, the solid that would take as much, and its part of all the sheets' area."""
        across, down = self._job.dpi
        cell_cm2 = (MM_PER_INCH / 10) ** 2 / (across * down)
        return {
            name: {
                "solid_cm2": round(cells * cell_cm2, 3),
                "percent_of_sheets": round(100 * cells / max(self._cells, 1), 3),
            }
            for name, cells in zip(
                self._job.device.ink_names, self._solid_cells.tolist(), strict=True
            )
        }

    def sentence(self) -> str:
        each = (
            f"{name} {use['solid_cm2']:.1f} cm\N{SUPERSCRIPT TWO} ({use['percent_of_sheets']:.1f}%)"
            for name, use in self.facts().items()
        )
        return f"Ink usage, as the area of a solid and as a part of the sheets: {', '.join(each)}."

    def _add(self, band: Dots) -> None:
        for index, (ink, plane) in enumerate(zip(self._job.device.inks, band, strict=True)):
            if not self._job.screen.kind.dots:
                self._solid_cells[index] += plane.sum(dtype=np.int64) / 255
                continue
            largest = ink.diameters_um[-1]
            for size, diameter in enumerate(ink.diameters_um, 1):
                share = (diameter / largest) ** 2 if largest else 1.0
                self._solid_cells[index] += share * np.count_nonzero(plane == size)
