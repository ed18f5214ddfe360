"""The options that say how pages are delivered."""

from collections.abc import Mapping
from typing import Annotated, Any, TypedDict

from rip.job.option import Option, checked, task
from rip.output.delivery import DUPLEX_MODES, MAX_COPIES, Delivery, Duplex
from rip.output.formats import FORMATS


@task("Output")
class DeliveryOptions(TypedDict, total=False):
    format: Annotated[
        str | None,
        Option(
            f"One of {', '.join(FORMATS)}. Default: by the extension, else the device's.", "NAME"
        ),
    ]
    copies: Annotated[
        int,
        Option(
            "How many copies.",
            "N",
            between=(1, MAX_COPIES),
            default=1,
        ),
    ]
    duplex: Annotated[
        Duplex,
        Option(
            "Print on both sides, bound on this edge.",
            choices=DUPLEX_MODES,
            default="none",
        ),
    ]
    title: Annotated[str, Option("The job's name.", "TEXT", default="")]
    plate_marks: Annotated[
        bool,
        Option(
            "With --format plates: print the ink's name and registration marks in the margins.",
            default=False,
        ),
    ]


def resolve_delivery(options: Mapping[str, Any]) -> Delivery:
    return Delivery(**checked(DeliveryOptions, options))
