"""The options for a job's screen."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, TypedDict, get_args

from rip.base import units
from rip.base.limits import MAX_THREADS
from rip.job.option import Option, task
from rip.profile.fields import DotShape, ScreenName

RANDOM_NOISE = 0.5


def _angles(given: float | str | Sequence[float]) -> tuple[float, ...]:
    """Degrees, from a list or from text.

    >>> _angles("15, 75"), _angles(22.5)
    ((15.0, 75.0), (22.5,))
    """
    words = given if isinstance(given, list | tuple) else str(given).split(",")
    with suppress(ValueError):
        angles = tuple(map(float, words))
        if angles and all(abs(angle) <= 360 for angle in angles):
            return angles
    raise ValueError(f'"{given}" is no list of degrees from -360 to 360. Write it as 15,75,0,45.')


@task("Screen")
class ScreenChoice(TypedDict, total=False):
    dpi: Annotated[
        int | str | Sequence[int] | None,
        Option("Dots per inch. Default: the device's.", "N|NxM", parse=units.resolution_dpi),
    ]
    screen: Annotated[
        str | None,
        Option("How dots are placed. Default: the device's.", choices=get_args(ScreenName)),
    ]
    seed: Annotated[
        int | None,
        Option("Another seed gives other dots.", "N", default=0, parse=lambda seed: seed % 2**32),
    ]
    threads: Annotated[
        int | None,
        Option(
            "How many threads work. The dots are the same. Default: one for each core.",
            "N",
            between=(1, math.inf),
            parse=lambda threads: min(threads, MAX_THREADS),
        ),
    ]


@task("Screen")
class ScreenSettings(TypedDict, total=False):
    lpi: Annotated[
        float | None, Option("Lines per inch, for clustered and line.", "N", between=(1, 1000))
    ]
    angle: Annotated[
        float | None,
        Option("The black ink's angle, for clustered and line.", "DEGREES", between=(-360, 360)),
    ]
    angles: Annotated[
        float | str | Sequence[float] | None,
        Option(
            "Each ink's angle, for clustered and line. One value serves all.",
            "A,B,...",
            parse=_angles,
        ),
    ]
    min_dot: Annotated[
        float | None,
        Option("The lightest tint that the process holds.", "PERCENT", between=(0, 40)),
    ]
    max_dot: Annotated[
        float | None,
        Option("The darkest tint that the process holds.", "PERCENT", between=(60, 100)),
    ]
    dot_shape: Annotated[
        str | None, Option("For clustered. Default: the device's.", choices=get_args(DotShape))
    ]
    noise: Annotated[
        float | None,
        Option("For random; 0 is Floyd-Steinberg.", between=(0, 1), default=RANDOM_NOISE),
    ]
    cluster: Annotated[
        float | None,
        Option(
            "Dots in a cluster of green; the fewest in clustered and line.",
            "DOTS",
            between=(1, 256),
        ),
    ]


class ScreenOptions(ScreenChoice, ScreenSettings, total=False):
    """The screen, its grid and its settings."""
