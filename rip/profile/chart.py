"""The schema of a measured overprint chart, as a paper profile stores it."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from rip.base.limits import MAX_INKS
from rip.profile.conditions import Conditions
from rip.profile.fields import Dpi, Name, Record, Screen

Number: TypeAlias = Annotated[float, Meta(ge=-1e6, le=1e6)]
Positive: TypeAlias = Annotated[float, Meta(ge=1e-3, le=1e3)]
Error: TypeAlias = Annotated[float, Meta(ge=0, le=1000)]
Triple: TypeAlias = tuple[Number, Number, Number]

GAIN_TERMS = 8
"""Splines in each ink's gain curve. Two more terms follow for each other ink."""


class ChartFit(Record, frozen=True, kw_only=True):
    """The colour model. `rip.press.overprints` defines its terms."""

    version: Literal[1]
    inverse_n: Annotated[float, Meta(ge=-2, le=2)]
    """1 / n, of Yule and Nielsen."""
    spread: tuple[Positive, ...]
    """For each ink, p in area = 1 - (1 - coverage)^p."""
    primaries: tuple[Triple, ...]
    """Each solid overprint's log reflectance in three bands. Ink i is bit i of the row number."""
    gains: tuple[tuple[Triple, ...], ...]
    """For each ink, the terms of its gain curve and of its spreading on others, by band."""
    lengths: tuple[Positive, ...]
    """For each ink, the change of area over which the correction varies."""
    weights: tuple[Triple, ...]
    """Each patch's share in the correction of L*, a* and b*."""
    centres: tuple[tuple[Number, ...], ...] = ()
    """The ink percents that `weights` belong to, where those are not the chart's patches."""


class Chart(Record, frozen=True, kw_only=True):
    """A chart's measurements, the settings they belong to, and the colour model fitted to them."""

    device: Name
    resolution_dpi: tuple[Dpi, Dpi]
    screen: Screen
    conditions: Conditions | None = None
    """None in format 1, which did not record them."""
    created: str = ""
    assumed: tuple[str, ...] = ()
    """What the readings rest on that was not measured. Each completes "It assumes that"."""
    like: str = ""
    """The similar paper whose colours fill in between the patches."""
    inks: Annotated[tuple[Name, ...], Meta(min_length=1, max_length=MAX_INKS)]
    mean_error: Error
    """CIEDE2000 of each patch from a fit that leaves it out. So are the next two."""
    p95_error: Error
    max_error: Error
    outliers: tuple[Annotated[int, Meta(ge=0)], ...] = ()
    """Rows of `patches`, from 0, that disagree so much with the rest that the fit ignores them."""
    patches: Annotated[tuple[tuple[Number, ...], ...], Meta(min_length=1)]
    """Each ink's percent, then L*, a* and b*. Repeats are averaged."""
    fit: ChartFit

    def __post_init__(self) -> None:
        inks, fit = len(self.inks), self.fit
        sizes = {
            "patches": ({len(row) for row in self.patches}, inks + 3),
            "spread": ({len(fit.spread)}, inks),
            "primaries": ({len(fit.primaries)}, 2**inks),
            "gains": ({len(fit.gains)}, inks),
            "each of gains": ({len(row) for row in fit.gains}, GAIN_TERMS + 2 * (inks - 1)),
            "lengths": ({len(fit.lengths)}, inks),
            "weights": ({len(fit.weights)}, len(fit.centres or self.patches)),
            "each of centres": ({len(row) for row in fit.centres} or {inks}, inks),
        }
        for key, (found, wanted) in sizes.items():
            if found != {wanted}:
                raise ValueError(
                    f'"{key}" of a chart does not have {wanted} entries. '
                    "Remove the chart, and run rip calibrate on its measurements again."
                )
