"""A prediction's figures as tables, for the terminal and for the report."""

from collections.abc import Sequence

import numpy as np

from rip.base.errors import printable
from rip.colorimetry.lightness import xyz_to_lab
from rip.job import Job
from rip.job.measured import device_words
from rip.prediction.graininess import Graininess, graininess_curves
from rip.prediction.models import halftone_of, job_n, job_w
from rip.prediction.outcome import Means, Outcome
from rip.prediction.ranking import DETAIL_WEIGHT, engine_limit, rank_screens, screen_label
from rip.prediction.words import outcome_words


def text_lines(outcomes: Sequence[Outcome]) -> list[str]:
    """What `rip predict` prints: the plain words, and then the figures behind them."""
    lines = [line for outcome in outcomes for line in (*outcome_words(outcome), "")]
    lines += [setup_line(outcomes), "", *aligned(comparison(outcomes))]
    for outcome in outcomes:
        job = outcome.job
        if len(outcome.pages) > 1:
            lines += ["", f"Pages on {job.paper.name}:", *aligned(page_table(outcome), "  ")]
        if outcome.has_dots:
            lines += ["", f"Dot gain on {job.paper.name}, with no table:"]
            for ink in outcome.inks:
                lines += [*aligned(gain_table(outcome, ink), "  "), ""]
            lines += grain_lines(job, outcome.grain)
            lines += ["", ranking_caption(job), *aligned(ranking_table(job), "  ")]
    return [printable(line) for line in lines]


def setup_line(outcomes: Sequence[Outcome]) -> str:
    papers: dict[str, list[str]] = {}
    for each in outcomes:
        papers.setdefault(_printer_words(each.job), []).append(
            f"{each.job.paper.name} ({each.basis})"
        )
    ways = "; ".join(f"{way} on {', '.join(names)}" for way, names in papers.items())
    return f"{ways}; {outcomes[0].model.name} model, tone {outcomes[0].job.tone.mode}"


def _printer_words(job: Job) -> str:
    dpi = "x".join(map(str, dict.fromkeys(job.dpi)))
    return f"{device_words(job.device)} at {dpi} dpi"


def comparison(outcomes: Sequence[Outcome]) -> list[list[str]]:
    """A heading and rows, with a column for each paper."""
    columns = [_column(outcome) for outcome in outcomes]
    labels = dict.fromkeys(label for column in columns for label in column)
    return [[label, *(column.get(label, "") for column in columns)] for label in labels]


def gain_table(outcome: Outcome, ink: str) -> list[list[str]]:
    tone = outcome.inks[ink]
    rows = {
        f"{ink} coverage %": tone.coverage,
        "physical gain %": tone.physical_gain,
        "optical gain %": tone.optical_gain,
        "L*": tone.lightness,
    }
    table = [[label, *(f"{v:z.1f}" for v in values[::5])] for label, values in rows.items()]
    for label, values in (("paper between dots", tone.between_dots), ("dots", tone.on_dots)):
        if values:
            table.append([label, *(f"{v:.3f}" for v in values[::5])])
    return table


def page_table(outcome: Outcome) -> list[list[str]]:
    header = ["Page", "L*", *(f"{name} %" for name in outcome.job.device.ink_names)]
    table = [header + ["Graininess"] * outcome.has_dots]
    for page in outcome.pages:
        figures = [xyz_to_lab(page.means.xyz)[0], *(100 * page.means.coverage)]
        grain = [f"{page.grain.total:.2f}"] if page.grain else []
        table.append([page.name, *(f"{figure:.1f}" for figure in figures), *grain])
    return table


def aligned(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    """Labels to the left and figures to the right of their columns."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        indent + "  ".join([label.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for label, *cells in rows
    ]


def grain_lines(job: Job, grain: Graininess | None) -> list[str]:
    lines = []
    if grain:
        lines.append(
            f"Graininess of the picture {grain.total:.2f}: "
            f"pattern {grain.pattern:.2f}, toner {grain.toner:.2f}"
        )
    for curve in graininess_curves(job):
        worst = curve.total.argmax()
        lines.append(
            f"Grainiest {curve.ink} tint {curve.total[worst]:.2f}, at {curve.coverage[worst]:.0%} "
            f"coverage: pattern {curve.pattern[worst]:.2f}, toner {curve.toner[worst]:.2f}"
        )
    if job.device.technology == "xerographic" and job.device.toner_diameter_um is None:
        lines.append(
            'The device has no "toner_diameter_um", so its toner counts are taken as exact.'
        )
    return lines


def ranking_caption(job: Job) -> str:
    return (
        "Screens compared on tints of the darkest ink, in the order that --screen auto prefers. "
        f"A lower score is better: it is mean graininess + texture + {DETAIL_WEIGHT:g} x lost "
        f"detail. A slow screen comes after the quick ones. {engine_limit(job)}"
    )


def ranking_table(job: Job) -> list[list[str]]:
    header = ["Screen", "Score", "Mean graininess", "Texture", "Lost detail", "Held"]
    rows = [
        [
            screen_label(candidate.screen),
            f"{candidate.score:.2f}",
            f"{candidate.graininess:.2f}",
            f"{candidate.visibility:.2f}",
            f"{candidate.lost_detail:.0%}",
            "yes" if candidate.held else "no",
        ]
        for candidate in rank_screens(job)
    ]
    return [header, *rows]


def _column(outcome: Outcome) -> dict[str, str]:
    job, model, greys = outcome.job, outcome.model, outcome.greys
    column = {"Paper": job.paper.name, "Screen": screen_label(job.screen)}
    if means := outcome.means:
        column |= _picture_rows(job, means)
    if grain := outcome.grain:
        column["Graininess"] = f"{grain.total:.2f}"
    shadows, highlights = greys.shadows_lost_to, greys.highlights_lost_from
    with_white = "none" if highlights is None else f"codes {highlights} to 255"
    column |= {
        "White, mid-grey, black L*": ", ".join(f"{greys.lightness[c]:.1f}" for c in (255, 128, 0)),
        "Greys that merge with white": with_white,
        "Greys that merge with black": "none" if shadows is None else f"codes 0 to {shadows}",
    }
    if not outcome.has_dots:
        return column
    spread = "none" if job.paper.transparent else f"{job.paper.scatter_mm:.3g} mm"
    column["Light spreads (kp)"] = spread
    for ink in job.device.inks:
        sizes = ", ".join(f"{size * job.paper.dot_spread:.0f}" for size in ink.diameters_um)
        column[f"{ink.name} dot on this paper"] = (
            f"{sizes} um" if any(ink.diameters_um) else "square"
        )
    if model.name == "probability":
        column["w"] = f"{job_w(job, model):.2f} ({halftone_of(job, model)[0]})"
    elif model.name == "yule-nielsen":
        column["n"] = "{:.2f} ({})".format(*job_n(job, model))
    return column


def _picture_rows(job: Job, means: Means) -> dict[str, str]:
    # Rounded first, so that the three reflectances add up as they are printed.
    mean, loss = round(float(means.xyz[1]), 4), round(float(means.scatter_loss), 4)
    rows = {"Mean reflectance": f"{mean:.4f}"}
    if job.screen.kind.dots:
        rows["  with no spread of light (R_MD)"] = f"{mean + loss:.4f}"
        rows["  lost by its spread (dR)"] = f"{loss:.4f}"
    rows["Mean Lab"] = ", ".join(f"{part:z.1f}" for part in xyz_to_lab(means.xyz))
    areas = np.column_stack([means.coverage, means.inked_area])
    for name, (fired, inked) in zip(job.device.ink_names, areas, strict=True):
        if job.screen.kind.dots:
            rows[f"{name} coverage, inked area"] = f"{fired:.1%}, {inked:.1%}"
        else:
            rows[f"{name} sent to the printer"] = f"{fired:.1%}"
    return rows | {
        "Part that prints as white": f"{means.flat_highlights:.1%}",
        "Part that prints as black": f"{means.flat_shadows:.1%}",
    }
