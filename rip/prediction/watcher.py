"""The preview and report of a job, from its bands on their way to the printer."""

import json
from pathlib import Path
from typing import Any

from rip.base.files import PathLike, write_text
from rip.job import Job
from rip.prediction.page import like_tints, picture_xyz
from rip.prediction.proof import PAGES_SHOWN, contact_sheet, save_proof, sheet_image, to_image
from rip.prediction.survey import Survey, page_pixels
from rip.press.fitted import as_measured
from rip.raster.sheet import Bitmap
from rip.separation.inksets.usage import Usage


class Watcher:
    """Surveys a job's first pages. Later ones pass untouched, so that memory stays bounded."""

    def __init__(self, job: Job, *, report: bool = True) -> None:
        """A preview alone needs less of each page than a `report` does."""
        self._report = report
        self._job = as_measured(job)
        self._surveys: list[Survey] = []
        self._pages = 0
        self._usage = Usage(job)

    def watch(self, bitmap: Bitmap) -> Bitmap:
        self._pages += 1
        if self._report:
            bitmap = self._usage.watch(bitmap)
        if self._pages > PAGES_SHOWN:
            return bitmap
        pixels = page_pixels(len(self._surveys))
        self._surveys.append(Survey(self._job, bitmap, pixels=pixels, dots=self._report))
        return self._surveys[-1].bitmap()

    def write_preview(self, path: PathLike) -> None:
        """Draws the pages from their blocks alone. Correcting them by tiles would change little."""
        pages = []
        for survey in self._surveys:
            levels = like_tints(self._job, survey.blocks)
            xyz = picture_xyz(self._job, levels, survey.blocks.printed_share())
            pages.append(sheet_image(self._job, survey.view, survey.blocks.block, to_image(xyz)))
        save_proof(contact_sheet(pages), path)

    def write_report(self, path: PathLike, facts: dict[str, Any]) -> None:
        """JSON or HTML, by the extension. `facts` has the job's summary, outputs and failures."""
        from rip.prediction import facts as prediction
        from rip.prediction.outcome import Outcome

        outcome = Outcome(self._job)
        for survey in self._surveys:
            outcome.add(survey)
        if Path(path).suffix.lower() == ".json":
            usage = {"usage": self._usage.facts()}
            predicted = {**prediction.facts(outcome), "pages_predicted": len(outcome.pages)}
            write_text(path, json.dumps({**facts, **usage, **predicted}) + "\n")
            return
        from rip.prediction.report import report_html

        about = [
            facts["summary"],
            *(f"Written to {name}" for name in facts["outputs"][:PAGES_SHOWN]),
            self._usage.sentence(),
        ]
        if self._pages > PAGES_SHOWN:
            about.append(f"This covers the first {PAGES_SHOWN} pages; rip predict covers all.")
        write_text(path, report_html([outcome], about=[*about, *facts["failures"]]))
