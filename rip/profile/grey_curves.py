"""The schema of imported grey curves, as a paper profile stores them."""

from typing import Annotated, TypeAlias

from msgspec import Meta

from rip.base.limits import MAX_INKS
from rip.profile.conditions import Conditions
from rip.profile.fields import Name, Record

STEPS = 256

Amounts: TypeAlias = Annotated[
    tuple[Annotated[int, Meta(ge=0, le=65535)], ...], Meta(min_length=STEPS, max_length=STEPS)
]


class GreyCurves(Record, frozen=True, kw_only=True):
    """The curves of a .quad file. With them, the device prints every picture in black and white."""

    device: Name
    conditions: Conditions | None = None
    """None in format 1, which did not record them."""
    created: str = ""
    source: str = ""
    inks: Annotated[dict[Name, Amounts], Meta(min_length=1, max_length=MAX_INKS)]
    """By ink name, from white to black, where 65535 is the solid. Other inks are not used."""
