"""The schema of one ink's dot on one paper."""

from typing import Annotated, Final, Literal, TypeAlias

from msgspec import Meta, Struct

from rip.base.limits import MAX_DROP_SIZES

Aspect: TypeAlias = Annotated[float, Meta(ge=0.25, le=4)]
"""A dot's width across the page over its height down the page."""
Softness: TypeAlias = Annotated[float, Meta(ge=0, le=0.6)]
"""How far a dot's edge wanders or fades: a standard deviation, as a part of the radius."""
Variation: TypeAlias = Annotated[float, Meta(ge=0, le=0.5)]
"""How much a dot's area varies from one to the next: a standard deviation, over the mean."""

EDITION: Final = 2
"""Of `smooth` and `search`. It rises whenever their dots change."""


class Dot(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """What a dot looks like on the paper: all that a screen needs in order to be tuned to it."""

    diameter_um: Annotated[
        tuple[Annotated[float, Meta(ge=0, le=50_000)], ...],
        Meta(min_length=1, max_length=MAX_DROP_SIZES),
    ]
    """Of each drop size, after the paper has spread it. 0 is a square that fills its cell."""
    aspect: Aspect = 1.0
    softness: Softness = 0.0
    transmittance: Annotated[float, Meta(ge=0, le=1)] = 0.2
    """Of one layer of the ink, in one pass, in luminance."""
    overlap_darkening: Annotated[float, Meta(ge=0, le=1)] = 0.0
    """0: two dots are no darker than one. 1: their transmittances multiply."""
    scatter_mm: Annotated[float, Meta(ge=0, le=10)] = 0.2
    """The paper's kp. It is 0 for a transparency."""
    variation: Variation = 0.0
    edition: Literal[1, 2] = 1
    """Of the screen that was measured with this dot. The screen keeps that edition's tones."""
