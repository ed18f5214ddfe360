"""The options for a job's colour."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, get_args

from msgspec import Struct

from rip.base.limits import MAX_INKS
from rip.job.option import Option, checked, task
from rip.profile.paper import Paper

Intent: TypeAlias = Literal["perceptual", "relative", "saturation", "absolute"]


@task("Colour")
class InkLimit(TypedDict, total=False):
    ink_limit: Annotated[
        float | None,
        Option(
            "The most coverage, all inks summed. Default: the paper's.",
            "PERCENT",
            between=(1, 100 * MAX_INKS),
        ),
    ]


@task("Colour")
class ColourOptions(InkLimit, total=False):
    black_generation: Annotated[
        float | None,
        Option("How far black replaces colours. Default: the paper's.", between=(0, 1)),
    ]
    intent: Annotated[
        str | None,
        Option(
            "How colours meet the printer's gamut.", choices=get_args(Intent), default="perceptual"
        ),
    ]
    black_point_compensation: Annotated[
        bool | None, Option("Map the source's black to the printer's.", default=True)
    ]
    monochrome: Annotated[
        bool | None,
        Option("Print in greys, with black ink alone where there is one.", default=False),
    ]


class Colour(Struct, frozen=True, kw_only=True):
    ink_limit_percent: float | None = None
    black_generation: float = 0.5
    intent: Intent = "perceptual"
    black_point_compensation: bool = True
    monochrome: bool = False

    @property
    def maps_black(self) -> bool:
        """Whether the source's black goes to the printer's, or keeps its own lightness."""
        if self.intent == "relative":
            return self.black_point_compensation
        return self.intent != "absolute"


def resolve_colour(options: Mapping[str, Any], paper: Paper) -> Colour:
    values = checked(ColourOptions, options, black_generation=paper.black_generation)
    values["monochrome"] |= bool(options.get("film"))
    return Colour(ink_limit_percent=values.pop("ink_limit") or paper.ink_limit_percent, **values)
