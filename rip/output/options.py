"""The options that say how pages are delivered."""

from collections.abc import Mapping
from typing import Annotated, Any

from rip.job.arrangement import CopyOptions, resolve_arrangement
from rip.job.option import Option, checked, task
from rip.output.delivery import Delivery
from rip.output.formats import FORMATS


@task("Output")
class DeliveryOptions(CopyOptions, total=False):
    format: Annotated[
        str | None,
        Option(
            f"One of {', '.join(FORMATS)}. Default: by the extension, else the device's.", "NAME"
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
    arrangement = resolve_arrangement(options)
    copies = 1 if arrangement.makes_copies else arrangement.copies
    given = checked(DeliveryOptions, options)
    given.update(copies=copies, duplex=arrangement.duplex)
    return Delivery(**given)
