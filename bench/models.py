"""The tables and plots of docs/reference/models.md: the papers' own figures beside ours."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from bench.harness import IMAGES, table
from rip import optics
from rip.base.plots import new_figure, save_figure
from testkit.scanners import micrographs as pictures
from testkit.trials.published_experiments import (
    FILM_PAPER_MM,
    FILMS,
    TABLE_I,
    TABLE_II,
    UNDYED,
    material,
    paper_between_dots,
    two_ink_split,
    w_by_convolution,
)

WIDTHS = (0.04, 0.08, 0.14, math.inf)
SEEDS = range(5)


def film_name(geometry: str, frequency: float) -> str:
    if geometry == "stochastic":
        return f"stochastic, {1000 / frequency:.0f} µm"
    return f"AM dot, {frequency:g} /mm"


def film_table() -> None:
    rows = [
        (
            film_name(geometry, frequency),
            f"{measured:.2f}",
            f"{optics.scatter_index(FILM_PAPER_MM, frequency, geometry=geometry):.2f}",
            f"{w_by_convolution(geometry, frequency):.2f}",
        )
        for geometry, frequency, measured in FILMS
    ]
    table(["Screen", "w, measured", "Ours, eq. 8 or 10", "Ours, convolution"], rows)


def sheet_tables() -> None:
    rows = [
        (
            f"{s}, {k:.2f}",
            f"{measured:.2f}",
            f"{optics.scatter_length_mm(s):.2f}",
            f"{printed:.2f}",
            f"{optics.engeldrum_pridham_length_mm(material(s, k)):.2f}",
        )
        for s, k, measured, printed in [*TABLE_I, (43, 0.26, 0.29, 0.61)]
    ]
    table(["S, K (/mm)", "kp, measured", "Ours, 10 / S", "Series, printed", "Series, ours"], rows)
    inverse, measured = 1 / TABLE_II[0], TABLE_II[1]
    constant = minimize_scalar(
        lambda a: abs(optics.yule_nielsen_n(0.14, 1 / 0.042, constant=a) - 1.59), bounds=(0, 1)
    ).x
    rows = [
        ("c in kp = c / S, fitted to table II", 10, inverse @ measured / (inverse @ inverse)),
        ("A of the reference film", 0.267, float(constant)),
        *(
            (f"Stack's reflectance at S = {s}, K = {k}", printed, material(s, k).stack_reflectance)
            for k, s, printed in UNDYED
        ),
    ]
    table(["Quantity", "Printed", "Ours"], rows)


def two_ink_table() -> None:
    rows = []
    for a, b, apart in ((0.5, 0.5, 0), (0.5, 0.25, 0), (0.5, 0.5, 0.2)):
        splits = [two_ink_split(a, b, width, apart) for width in WIDTHS]
        figures = [splits[0].murray_davies, *(split.scatter_loss for split in splits)]
        name = f"{a:.0%}, {b:.0%}" + (f", {apart:.0%} apart" if apart else "")
        rows.append((name, *(f"{figure:.4f}" for figure in figures)))
    table(["a, b", "R_MD", "ΔR, δ = 4%", "8%", "14%", "∞"], rows)


def recovery_table() -> None:
    edges = [
        optics.fit_edge(pictures.edge(kp, mm, seed=seed, **scene), pitch_mm=(mm, mm)).scatter_mm
        / kp
        for kp, mm, scene in pictures.EDGES
        for seed in SEEDS
    ]
    wedges = []
    for kp, mm, scene in pictures.WEDGES:
        tints = [optics.read_micrograph(light) for light in pictures.wedge(kp, mm, **scene)]
        wedges.append(optics.fit_wedge_by_convolution(tints, pitch_mm=(mm, mm)).scatter_mm / kp)
    errors = {"Edge": np.abs(np.array(edges) - 1), "Micrographs": np.abs(np.array(wedges) - 1)}
    table(
        ["Method", "Simulated trials", "Mean error in kp", "Worst"],
        [(name, len(e), f"{e.mean():.1%}", f"{e.max():.1%}") for name, e in errors.items()],
    )


def paper_plot() -> None:
    figure, panels = new_figure(1, 2)
    areas = np.linspace(0, 1, 201)
    for geometry, frequency, w in FILMS:
        panel = panels[geometry == "stochastic"]
        tint = optics.probability_model(areas, w, paper=1, transmittance=0, geometry=geometry)
        [line] = panel.plot(areas, tint.paper, label=f"{film_name(geometry, frequency)}: w = {w}")
        panel.plot(*paper_between_dots(geometry, frequency), "o", color=line.get_color(), ms=4)
        panel.set(xlabel="inked area F", ylabel="Rp / Rg", xlim=(0, 1), ylim=(0, 1))
        panel.legend()
    figure.suptitle("Lines: the probability model with the measured w. Dots: the convolution")
    save_figure(figure, IMAGES / "paper-between-dots.png")


def scatter_plot() -> None:
    figure, panels = new_figure(1, 2)
    axes = [("am-dot", "kp × ruling", 5), ("stochastic", "kp / dot side", 24)]  # noqa: RUF001
    for panel, (geometry, label, most) in zip(panels, axes, strict=True):
        fine, coarse = np.linspace(0, most, 101), most * np.linspace(0.2, 1, 7) ** 2
        by_equation = [optics.scatter_index(kp, 1, geometry=geometry) for kp in fine]
        panel.plot(fine, by_equation, label="eq. 8 or 10")
        panel.plot(
            coarse,
            [w_by_convolution(geometry, 1, kp) for kp in coarse],
            "o-",
            ms=4,
            label="convolution",
        )
        films = np.array([(FILM_PAPER_MM * f, w) for name, f, w in FILMS if name == geometry])
        panel.plot(*films.T, "ks", label="measured (Arney and Katsube)")
        panel.set(xlabel=label, ylabel="w", xlim=(0, most), ylim=(0, 1.02), title=geometry)
        panel.legend(loc="lower right")
    save_figure(figure, IMAGES / "w-against-kp.png")


def loss_plot() -> None:
    figure, panels = new_figure(2, 3, size_in=(10, 5.6))
    areas = np.linspace(0, 1, 21)
    cases = [(f"ΔR, δ = {w:.0%}".replace("inf%", "∞"), w, 0, "scatter_loss") for w in WIDTHS]
    cases += [
        ("ΔR, δ = 14%, 20% apart", 0.14, 0.2, "scatter_loss"),
        ("R_MD", 0, 0, "murray_davies"),
    ]
    for panel, (title, width, apart, part) in zip(panels, cases, strict=True):
        surface = [
            [getattr(two_ink_split(a, b, width, apart, side=80), part) for a in areas]
            for b in areas
        ]
        figure.colorbar(panel.contourf(100 * areas, 100 * areas, surface, 12), ax=panel)
        panel.set(xlabel="a, %", ylabel="b, %", title=title)
    save_figure(figure, IMAGES / "scatter-loss.png")


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    for part in (film_table, sheet_tables, two_ink_table, recovery_table):
        part()
    for plot in (paper_plot, scatter_plot, loss_plot):
        plot()


if __name__ == "__main__":
    main()
