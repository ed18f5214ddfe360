"""One HTML page that holds a prediction's tables, plots and proofs, and needs nothing else."""

import re
from collections.abc import Sequence
from importlib.resources import files
from pathlib import PurePath
from typing import Any

import jinja2
from matplotlib.figure import Figure
from PIL import Image

from rip.base.data_address import data_address
from rip.base.plots import figure_png
from rip.grain.closed_forms import OBJECTIONABLE
from rip.prediction.figures import curves_figure, gain_figure, greys_figure, map_figure
from rip.prediction.graininess import graininess_curves
from rip.prediction.outcome import Outcome
from rip.prediction.proof import PAGES_SHOWN, encoded
from rip.prediction.tables import (
    comparison,
    gain_table,
    page_table,
    ranking_caption,
    ranking_table,
    setup_line,
)
from rip.prediction.words import outcome_words
from rip.version import VERSION

_LARGEST_PICTURE = (1400, 1400)


def report_html(outcomes: Sequence[Outcome], *, about: Sequence[str] = ()) -> str:
    """`about` holds lines on the job that the page belongs to."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = files("rip.prediction").joinpath("report.html").read_text(encoding="utf-8")
    notes = [*about, *(note for each in outcomes for note in each.notes + each.failures)]
    return environment.from_string(template).render(
        title=_title(outcomes[0]),
        setup=setup_line(outcomes),
        notes=list(dict.fromkeys(notes)),
        comparison=comparison(outcomes),
        page_count=len(outcomes[0].pages),
        pages_shown=PAGES_SHOWN,
        greys=_plot(greys_figure(outcomes)),
        papers=[_paper(outcome) for outcome in outcomes],
        has_dots=any(outcome.has_dots for outcome in outcomes),
        objectionable=f"{OBJECTIONABLE:g}",
        version=VERSION,
    )


def _title(outcome: Outcome) -> str:
    """The first input and the count of the others, or the device if there is no input."""
    if not outcome.pages:
        return outcome.job.device.name
    inputs = dict.fromkeys(re.sub(r", page \d+$", "", page.name) for page in outcome.pages)
    first, *others = inputs
    return PurePath(first).name + (f" and {len(others)} more" if others else "")


def _paper(outcome: Outcome) -> dict[str, Any]:
    job, greys = outcome.job, outcome.greys
    loses = greys.shadows_lost_to is not None or greys.highlights_lost_from is not None
    is_marked = loses and outcome.pages and not outcome.finished
    return {
        "name": job.paper.name,
        "description": job.paper.description,
        "words": outcome_words(outcome),
        "proof": _picture(outcome.proof()),
        "loses": loses,
        "losses": _picture(outcome.losses()) if is_marked else None,
        "pages": page_table(outcome),
        **(_dots(outcome) if outcome.has_dots else {}),
    }


def _dots(outcome: Outcome) -> dict[str, Any]:
    """The parts of the report that need the dots to be known."""
    job, (detail, side_mm) = outcome.job, outcome.detail()
    return {
        "detail": _picture(detail),
        "detail_mm": side_mm,
        "gain": _plot(gain_figure(outcome)),
        "gain_tables": [gain_table(outcome, ink) for ink in outcome.inks],
        "grain_curves": _plot(curves_figure(graininess_curves(job))),
        "grain_map": _plot(map_figure(outcome.grain)) if outcome.grain else None,
        "ranking_caption": ranking_caption(job),
        "ranking": ranking_table(job),
    }


def _picture(image: Image.Image) -> str:
    image.thumbnail(_LARGEST_PICTURE)
    return data_address(encoded(image, "JPEG"), "jpeg")


def _plot(figure: Figure) -> str:
    return data_address(figure_png(figure), "png")
