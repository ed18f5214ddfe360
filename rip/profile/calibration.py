"""The schema of a measured wedge, as a paper profile stores it."""

from itertools import pairwise
from typing import Annotated, Literal, TypeAlias

from msgspec import Meta

from rip.base.limits import MAX_DROP_SIZES
from rip.profile.conditions import Conditions
from rip.profile.fields import Dpi, Fraction, Lab, Name, Opponent, Percent, Record, Screen
from rip.profile.footprint import Aspect, Dot, Softness

Method: TypeAlias = Literal["instrument", "scan", "imported"]
Point: TypeAlias = tuple[Percent, Annotated[float, Meta(ge=0, le=110)], Opponent, Opponent]
"""Ink percent, L*, a*, b*."""


class Physics(Record, frozen=True, kw_only=True):
    """The optical model's values that best explain a wedge. They replace the profiles' own."""

    dot_diameter_um: Annotated[
        tuple[Annotated[float, Meta(ge=0, le=50_000)], ...],
        Meta(min_length=1, max_length=MAX_DROP_SIZES),
    ]
    """Of each drop size, after the paper has spread it."""
    dot_aspect: Aspect = 1.0
    dot_softness: Softness = 0.0
    patterns: Annotated[int, Meta(ge=0)] = 0
    """How many fixed patterns of dots the fit rests on. With none, the dot's shape is assumed."""
    transmittance: Fraction
    ink_lab: Lab | None = None
    """A coloured ink's solid relative to its paper. It takes the place of `transmittance`."""
    reflectance: Annotated[float, Meta(gt=0, le=1)]
    tint_ab: tuple[Opponent, Opponent] = (0.0, 0.0)
    scatter_mm: Annotated[float, Meta(ge=0, le=10)]
    overlap_darkening: Fraction = 0.0
    glare: Annotated[float, Meta(ge=0, le=0.2)] = 0.0
    error: Annotated[float, Meta(ge=0, le=1000)] = 0.0
    """What the model leaves unexplained: the root mean square, in L*."""
    pattern_error: Annotated[float, Meta(ge=0, le=1000)] | None = None
    """The same for the fixed patterns, if they were read."""


class Calibration(Record, frozen=True, kw_only=True):
    """One ink's measurements, the settings they belong to, and what was fitted to them.

    A paper keeps them all, oldest first. Of those with the same settings, a job uses the last.
    """

    device: Name
    resolution_dpi: tuple[Dpi, Dpi]
    screen: Screen
    ink: Name
    conditions: Conditions | None = None
    """None in format 1, which did not record them."""
    created: str = ""
    source: str = ""
    method: Method = "instrument"
    negative: bool = False
    """The readings are of a print that was made from the target as a negative."""
    assumed: tuple[str, ...] = ()
    """What the curve rests on that was not measured. Each completes "It assumes that"."""
    passes: Annotated[int, Meta(ge=1)] = 1
    """1 for a wedge, and one more for each check target that has refined it."""
    end_percent: Annotated[float, Meta(gt=0, le=100)] = 100.0
    """Where the ink saturates, and the table ends."""
    measurements: tuple[Point, ...] = ()
    """One for each level, with its repeats averaged."""
    outliers: tuple[Point, ...] = ()
    """Readings that the fit left out."""
    curve: Annotated[tuple[Point, ...], Meta(min_length=2)]
    """The fit, as straight pieces from 0 to 100 percent."""
    physics: Physics | None = None
    patterns: tuple[tuple[Name, Annotated[float, Meta(ge=0, le=110)]], ...] = ()
    """The name and L* of each fixed pattern of dots that was measured."""
    wedge_dots: Dot | None = None
    """What the screen was tuned to when the wedge was printed, if it has been tuned afresh since.
    `measurements` belong to those dots, and `curve` to the dots in `screen`."""

    def __post_init__(self) -> None:
        amounts = [point[0] for point in self.curve]
        if amounts[0] != 0 or amounts[-1] != 100 or any(a >= b for a, b in pairwise(amounts)):
            raise ValueError('"curve" does not rise from 0 to 100 percent. Calibrate again.')
