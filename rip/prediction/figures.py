"""The plots of a prediction's report."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from rip.base.plots import new_figure
from rip.colorimetry.lightness import lightness, srgb_decode
from rip.grain.closed_forms import OBJECTIONABLE
from rip.prediction.graininess import GrainCurve, Graininess
from rip.prediction.outcome import Outcome

_PANELS_ACROSS = 3


def greys_figure(outcomes: Sequence[Outcome]) -> Figure:
    """What each grey of the source prints as, beside what it would with no table."""
    figure, (through, *others) = new_figure(1, 1 + outcomes[0].has_dots)
    source = lightness(srgb_decode(np.linspace(0, 1, 256)))
    lines = []
    for outcome in outcomes:
        greys = outcome.greys
        [line] = through.plot(source, greys.lightness)
        lines.append(line)
        if (last := greys.shadows_lost_to) is not None:
            through.axvspan(0, source[last], color=line.get_color(), alpha=0.12, linewidth=0)
        if (first := greys.highlights_lost_from) is not None:
            through.axvspan(source[first], 100, color=line.get_color(), alpha=0.12, linewidth=0)
        for without in others:
            name, darkest = min(outcome.inks.items(), key=lambda item: item[1].lightness[-1])
            without.plot(darkest.coverage, darkest.lightness, color=line.get_color())
            without.set(xlabel="coverage %", ylabel="printed L*", xlim=(0, 100), ylim=(0, 100))
            without.set_title(f"Ink {name}, with no table")
    through.set(xlabel="source L*", ylabel="printed L*", xlim=(0, 100), ylim=(0, 100))
    through.set_title(f"Greys, with tone {outcomes[0].job.tone.mode}")
    through.legend(lines, [outcome.job.paper.name for outcome in outcomes], loc="upper left")
    return figure


def gain_figure(outcome: Outcome) -> Figure:
    """Each ink's physical and optical gain, one on top of the other."""
    count = len(outcome.inks)
    columns = 2 if count == 4 else min(count, _PANELS_ACROSS)
    rows = -(-count // columns)
    figure, panels = new_figure(rows, columns, size_in=(min(5.0 * columns, 10), 3.2 * rows))
    top = max(max(np.add(t.physical_gain, t.optical_gain)) for t in outcome.inks.values())
    for panel, (name, tone) in zip(panels, outcome.inks.items(), strict=False):
        total = np.add(tone.physical_gain, tone.optical_gain)
        panel.fill_between(tone.coverage, 0, tone.physical_gain, color="#4c78a8", label="physical")
        panel.fill_between(
            tone.coverage, tone.physical_gain, total, color="#f2a65a", label="optical"
        )
        panel.plot(tone.coverage, total, color="0.15", linewidth=1, label="both")
        panel.set(xlabel="coverage %", ylabel="dot gain, % of the area", xlim=(0, 100))
        panel.set_ylim(top=1.1 * max(top, 1))
        panel.set_title(f"{name} on {outcome.job.paper.name}")
    for unused in panels[count:]:
        unused.set_visible(False)
    panels[0].legend()
    return figure


def curves_figure(curves: Sequence[GrainCurve]) -> Figure:
    rows = math.ceil(len(curves) / 3)
    columns = math.ceil(len(curves) / rows)
    size = (max(5.0, 3.4 * columns), 3.8 if len(curves) == 1 else 2.9 * rows)
    figure, panels = new_figure(rows, columns, size_in=size)
    top = 1.08 * max(OBJECTIONABLE, *(curve.total.max() for curve in curves))
    for panel, curve in zip(panels, curves, strict=False):
        percent = 100 * curve.coverage
        panel.plot(percent, curve.total, color="0.15", linewidth=2.5, label="together")
        panel.plot(percent, curve.pattern, "--", color="tab:cyan", label="pattern")
        panel.plot(percent, curve.toner, ":", color="tab:red", label="toner")
        panel.set(xlabel=f"{curve.ink} coverage (%)", ylabel="Graininess")
        panel.set(xlim=(0, 100), ylim=(0, top))
    for panel in panels[len(curves) :]:
        panel.remove()
    panels[0].legend(frameon=False)
    return figure


def map_figure(grain: Graininess) -> Figure:
    figure, (panel,) = new_figure()
    image = panel.imshow(grain.map, cmap="Oranges", vmin=0, vmax=max(grain.map.max(), 1.0))
    panel.set_axis_off()
    figure.colorbar(image, label="Graininess")
    return figure
