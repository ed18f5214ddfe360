"""Plots of graininess: of separations, toner counts, blends and scans."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.files import PathLike
from rip.base.plots import new_figure, save_figure
from rip.colorimetry.lightness import lab_to_xyz, xyz_to_srgb
from rip.grain.eye import distance_scale, visual_transfer
from rip.prediction.grain_colours import BlendMap, Separation
from rip.prediction.grain_scan import ScannedTint


def plot_separations(separations: Sequence[Separation], path: PathLike) -> None:
    """After Mizes's figure 5."""
    figure, (panel,) = new_figure(size_in=(6.0, 4.0))
    lines = []
    for separation in separations:
        solid = separation.lab[-1]
        colour = xyz_to_srgb(lab_to_xyz([min(solid[0], 78), *solid[1:]]))
        lines += panel.plot(100 * separation.coverage, separation.graininess, color=colour, lw=2)
    panel.legend(lines, [separation.ink for separation in separations], frameon=False)
    panel.set(xlabel="Coverage (%)", ylabel="Graininess", xlim=(0, 100), ylim=(0, None))
    save_figure(figure, path)


def plot_counts(
    counts: Mapping[float, NDArray[np.int64]], example: tuple[float, Floats], path: PathLike
) -> None:
    """After Mizes's figures 1 and 2, from counts by side, and one dot's side and toner."""
    figure, (dot, panel) = new_figure(1, 2, size_in=(9.0, 3.8))
    side, centres = example
    for centre in centres:
        dot.add_patch(Circle(centre, 0.5, color="0.2", linewidth=0))
    dot.set(xlim=(0, side), ylim=(0, side), aspect=1, xticks=[], yticks=[])
    dot.set_title(f"{len(centres)} particles on a dot {side:g} diameters wide", fontsize=10)
    dot.spines[:].set_visible(True)
    panel.plot(list(counts), [100 * c.std() / c.mean() for c in counts.values()], "o-", color="0.2")
    panel.set(xlabel="Dot side over toner diameter", ylabel="Count's deviation over its mean (%)")
    panel.set(xlim=(0, None), ylim=(0, None))
    save_figure(figure, path)


def plot_blend(blend: BlendMap, path: PathLike) -> None:
    """After Mizes's figure 6."""
    figure, (panel,) = new_figure(size_in=(6.0, 4.6))
    highest = max(blend.fluctuating.max(), 1e-6)
    levels = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, highest)[1:]
    axes = 100 * blend.coverage, 100 * blend.share
    steady = panel.contour(*axes, blend.steady, levels, colors="0.15", linestyles="-")
    panel.contour(*axes, blend.fluctuating, levels, colors="tab:red", linestyles=":")
    panel.clabel(steady, fmt="%g", fontsize=8)
    keys = [Line2D([], [], color="0.15"), Line2D([], [], color="tab:red", linestyle=":")]
    names = ["The same count on every dot", "With count fluctuations"]
    figure.legend(keys, names, frameon=False, ncols=2, loc="outside upper center")
    panel.set(
        xlabel="Coverage (%)", ylabel=f"{blend.names[0]} in its blend with {blend.names[1]} (%)"
    )
    save_figure(figure, path)


def plot_spectrum(tint: ScannedTint, distance_mm: float, path: PathLike) -> None:
    figure, (panel,) = new_figure(size_in=(6.0, 4.0))
    frequency, amplitude = tint.frequency_per_mm, tint.density_power_um2**0.5
    seen = amplitude * visual_transfer(frequency, viewing_distance_mm=distance_mm)
    panel.plot(frequency, amplitude, color="0.2", label="in the scan")
    panel.fill_between(frequency, seen, color="tab:orange", alpha=0.6, label="as the eye sees it")
    panel.set(xlabel="Cycles per mm", ylabel="Root of the Wiener spectrum (density x µm)")
    panel.set(xlim=(0, min(frequency[-1], 10 / distance_scale(distance_mm))), ylim=(0, None))
    panel.legend(frameon=False)
    save_figure(figure, path)
