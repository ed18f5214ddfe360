"""The options for a job's tone."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, get_args

from msgspec import Struct
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job.option import Option, checked, task

ToneMode: TypeAlias = Literal["match", "linear", "none"]
Surround: TypeAlias = Literal["light", "dim", "dark"]


@task("Tone")
class ToneOptions(TypedDict, total=False):
    tone: Annotated[
        str | None,
        Option(
            "match: the source's lightness spans from solid ink to paper. linear: equal steps of "
            "code print as equal steps of L*. none: no table.",
            choices=get_args(ToneMode),
            default="match",
        ),
    ]
    black_point: Annotated[
        float | None, Option("The code that prints as the solid. Default: 0.", between=(0, 255))
    ]
    white_point: Annotated[
        float | None, Option("The code that prints as bare paper. Default: 255.", between=(0, 255))
    ]
    surround: Annotated[
        str | None,
        Option("Adjust the contrast for what surrounds the print.", choices=get_args(Surround)),
    ]


class Tone(Struct, frozen=True, kw_only=True):
    mode: ToneMode = "match"
    black_point: float | None = None
    """The code, 0 to 255, that prints as the solid. None if it was not given."""
    white_point: float | None = None
    """The code that prints as bare paper."""
    surround: Surround | None = None

    def levels(self, black: float = 0.0, white: float = 255.0) -> tuple[float, float]:
        """The black and white points. The arguments stand in for any that was not given."""
        return (
            black if self.black_point is None else self.black_point,
            white if self.white_point is None else self.white_point,
        )

    def with_levels(self, black: float, white: float) -> "Tone":
        """The tone with points that were found in a picture. One that was given stays.

        >>> Tone(black_point=0).with_levels(20, 230).levels()
        (0, 230)
        """
        black, white = self.levels(black, white)
        if black >= white:
            black, white = self.levels()
        return replace(self, black_point=black, white_point=white)


def resolve_tone(options: Mapping[str, Any]) -> Tone:
    values = checked(ToneOptions, options)
    tone = Tone(mode=values.pop("tone"), **values)
    black, white = tone.levels()
    if black >= white:
        raise RipError(
            f"--black-point: {black:g} is not below the white point, {white:g}. Swap or widen them."
        )
    return tone
