"""The schema of how a measured sheet was printed, beyond its device, resolution and screen."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta, field

from rip.profile.fields import Name, Percent, Record

Quality: TypeAlias = Literal["draft", "normal", "high"]
MediaType: TypeAlias = Annotated[str, Meta(pattern=r"^[!-~]{1,63}\Z")]
Speed: TypeAlias = Annotated[int, Meta(ge=1, le=18)]


class Conditions(Record, frozen=True, kw_only=True):
    """The printer, and the settings that change how much ink it lays.

    A setting of None was left to the printer. The printer is None for a sheet that went to a file.
    """

    printer: str | None = None
    """Its address, or queue:NAME."""
    printer_name: Name | None = None
    """Its name from `rip printers add`, which outlasts a change of address."""
    printer_id: Name | None = None
    """What a driverless printer calls itself, at any address. None if others have that id too."""
    device_path: str | None = None
    """The device's file, if no name finds it."""
    inks: tuple[str, ...] | None = None
    """As `--inks` gave them. None stands for the device's own."""
    media_type: MediaType | None = None
    quality: Quality | None = None
    darkness: Percent | None = None
    speed: Speed | None = None
    ppd_options: dict[str, str] = field(default_factory=dict)
    device_rgb: bool = False
    """The sheet was sent in the printer's own RGB, which passes by its colour matching."""


class IccOrigin(Record, frozen=True, kw_only=True):
    """What a paper's ICC profile was imported for."""

    device: Name | None = None
    """None: any device of the profile's colour space."""
    conditions: Conditions = Conditions()
    created: str = ""
