"""The value types that profile schemas share. Every range also refuses NaN."""

from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias

from msgspec import Meta, Struct

from rip.base.limits import MAX_DPI
from rip.profile.footprint import Dot
from rip.profile.screens import SCREENS, ScreenKind

FORMAT = 1

Name: TypeAlias = Annotated[str, Meta(min_length=1, max_length=200)]
Fraction: TypeAlias = Annotated[float, Meta(ge=0, le=1)]
Percent: TypeAlias = Annotated[float, Meta(ge=0, le=100)]
Dpi: TypeAlias = Annotated[int, Meta(ge=10, le=MAX_DPI)]
Lightness: TypeAlias = Annotated[float, Meta(ge=0, le=110)]
Opponent: TypeAlias = Annotated[float, Meta(ge=-160, le=160)]
Lab: TypeAlias = tuple[Lightness, Opponent, Opponent]
Ruling: TypeAlias = Annotated[float, Meta(ge=1, le=1000)]
Angle: TypeAlias = Annotated[float, Meta(ge=-360, le=360)]
Spectrum: TypeAlias = Annotated[
    tuple[Annotated[float, Meta(ge=0, le=2)], ...], Meta(min_length=31, max_length=31)
]
"""400 to 700 nm in steps of 10."""


if TYPE_CHECKING:
    ScreenName: TypeAlias = str
else:
    ScreenName = Literal[tuple(SCREENS)]

DotShape: TypeAlias = Literal["round", "elliptical", "square"]


class Record(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A table of a profile. A ValueError from `__post_init__` becomes the user's message."""


class Screen(Record, frozen=True, kw_only=True):
    """A screen with its settings. Those that the named screen does not use keep their defaults."""

    name: ScreenName
    lpi: Ruling | None = None
    angle: Angle | None = None
    """Degrees anticlockwise, of the black ink. None gives each ink its usual angle."""
    angles: tuple[Angle, ...] | None = None
    """Each ink's own angle, in place of `angle`. One serves all."""
    min_dot: Percent | None = None
    max_dot: Percent | None = None
    """The lightest and the darkest tint that the process holds."""
    dot_shape: DotShape = "round"
    noise: Fraction | None = None
    """For `random`: the width of the threshold's range, as a part of the tone range."""
    cluster: Annotated[float, Meta(ge=1, le=256)] | None = None
    """Dots in a cluster of `green`, or in the smallest mark of `clustered` and `line`."""
    dots: tuple[Dot, ...] = ()
    """For a screen that knows the dot: what it is tuned to, for each ink."""

    @property
    def kind(self) -> ScreenKind:
        return SCREENS[self.name]
