"""A paper's measurements, each with the printer, device and settings that it holds for."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from itertools import accumulate
from typing import Any, TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job.option import flag
from rip.job.printer import are_one
from rip.profile.calibration import Calibration
from rip.profile.chart import Chart
from rip.profile.conditions import Conditions, IccOrigin
from rip.profile.device import Device
from rip.profile.grey_curves import GreyCurves
from rip.profile.paper import Paper
from rip.profile.printers import Printer
from rip.profile.store import load_device

Stored: TypeAlias = Calibration | Chart | GreyCurves | IccOrigin
Settings: TypeAlias = dict[str, Any]
"""Some of `SETTINGS`. None leaves one to the printer, and one that is absent is not known."""

SETTINGS = ("media_type", "quality", "darkness", "speed", "ppd_options")
"""Those that no model can carry a measurement across."""

_NAME_OF_SETTINGS = re.compile(r"(-grey)?(-(?P<media_type>.+?))??(-(?P<quality>draft|high))?")


class Measured(Struct, frozen=True, kw_only=True):
    record: Stored
    device: Device | None
    """None if its profile cannot be found, or if the record is for any device."""
    printer: Printer
    settings: Settings
    made_from: str | None
    """The id of the driverless printer that its device was made from."""

    @property
    def is_grey(self) -> bool:
        """Whether it is a wedge of a device that has only one ink."""
        one_ink = self.device is None or len(self.device.inks) == 1
        return isinstance(self.record, Calibration) and one_ink

    @property
    def ink_names(self) -> set[str]:
        """The inks that it measured. A maker's profile stands for all of its device's."""
        if isinstance(self.record, IccOrigin):
            return set(self.device.ink_names if self.device else "CMYK")
        return {self.record.ink} if isinstance(self.record, Calibration) else set(self.record.inks)

    def is_for(self, device: Device) -> bool:
        """A driverless printer's devices share their measurements, as far as their inks allow."""
        if self.record.device is None:
            return len(device.inks) > 1
        if self.record.device == device.name:
            return True
        if not self.made_from or self.made_from != device.printer_id:
            return False
        if device.colour_space == "rgb" and isinstance(self.record, Calibration) and self.is_grey:
            return not self.record.screen.kind.dots
        return self.is_grey == (len(device.inks) == 1)

    def was_on(self, printer: Printer) -> bool | None:
        return are_one(self.printer, printer)

    def differences(self, settings: Mapping[str, Any]) -> list[str]:
        """The settings that contradict it."""
        known = (name for name in self.settings if name in settings)
        return [name for name in known if _usual(self.settings[name]) != _usual(settings[name])]

    def words(self) -> str:
        """Where and how it was printed, to follow "measured"."""
        record, printer = self.record, self.printer.name or self.printer.address
        place = f"{printer} ({record.device})" if printer else record.device
        if record.device is None:
            place = "a colour printer, by its ICC profile"
        settings = [setting_words(name, value) for name, value in _stated(self.settings).items()]
        if record.conditions and record.conditions.inks:
            settings.append(f"--inks {','.join(record.conditions.inks)}")
        if isinstance(record, Calibration | Chart):
            dpi = "x".join(map(str, dict.fromkeys(record.resolution_dpi)))
            settings += [f"--screen {record.screen.name}", f"--dpi {dpi}"]
        return f"on {place}" + f" with {' '.join(settings)}" * bool(settings)


def _usual(value: Any) -> Any:
    """A printer that is told no quality prints in its normal one."""
    return None if value == "normal" else value


def setting_words(name: str, value: Any) -> str:
    """
    >>> setting_words("darkness", 60.0), setting_words("media_type", None)
    ('--darkness 60', "the printer's own media type")
    """
    if value is None:
        return f"the printer's own {name.replace('_', ' ')}"
    if isinstance(value, dict):
        return " ".join(f"{key}={choice}" for key, choice in value.items())
    return f"{flag(name)} {value:g}" if isinstance(value, float) else f"{flag(name)} {value}"


def device_words(device: Device) -> str:
    """Its name, and the settings that it is given."""
    own = settings_of(device) | {"ppd_options": None}
    settings = [setting_words(name, value) for name, value in _stated(own).items()]
    return device.name + f" ({' '.join(settings)})" * bool(settings)


def measurements(
    paper: Paper, device: Device | None = None, printer_id: str | None = None
) -> list[Measured]:
    """Newest first. The job's `device` and `printer_id` stand in for profiles that are gone."""

    @cache
    def find(name: str | None, path: str | None) -> Device | None:
        if device and device.name == name:
            return device
        for place in filter(None, (path, name)):
            with suppress(RipError):
                return load_device(place)
        return None

    icc = [paper.icc_origin or IccOrigin()] if paper.icc_profile else []
    dated: list[tuple[str, Stored]] = []
    for records in (icc, paper.grey_curves, paper.calibrations, paper.charts):
        # A record that was undone and brought back is newer than those before it in its list.
        dated += zip(accumulate((each.created for each in records), max), records, strict=True)
    found = []
    for _, record in sorted(dated, key=lambda pair: pair[0])[::-1]:
        path = record.conditions.device_path if record.conditions else None
        found.append(_measured(record, find(record.device, path), printer_id))
    return found


def _measured(record: Stored, device: Device | None, printer_id: str | None) -> Measured:
    conditions, name = record.conditions, record.device or ""
    if device:
        made_from = device.printer_id
    else:  # A device that was made from a printer is named after it.
        made_from = printer_id if printer_id and name.startswith(printer_id) else None
    if conditions is None:
        printer, settings = Printer(id=made_from), _format_1_settings(name, device, made_from)
    else:
        printer, settings = printer_in(conditions), settings_in(conditions)
    if isinstance(record, IccOrigin):  # A maker's profile says only what the user said of it.
        settings = _stated(settings)
    return Measured(
        record=record, device=device, printer=printer, settings=settings, made_from=made_from
    )


def _format_1_settings(name: str, device: Device | None, made_from: str | None) -> Settings:
    """What is known of a record that has no conditions: no more than its device tells.

    Format 1 gave a driverless printer a device for each media type and quality, named
    PRINTER[-grey][-MEDIA TYPE][-QUALITY].
    """
    if not made_from or not name.startswith(made_from):
        own = settings_of(device) if device else {}
        return _stated({key: own.get(key) for key in ("media_type", "quality")})
    if device:
        return {"media_type": device.media_type, "quality": device.quality}
    parts = _NAME_OF_SETTINGS.fullmatch(name.removeprefix(made_from))
    return parts.groupdict() if parts else {}


def _stated(settings: Settings) -> Settings:
    return {name: value for name, value in settings.items() if value not in (None, {})}


def printer_in(conditions: Conditions) -> Printer:
    return Printer(
        name=conditions.printer_name, address=conditions.printer, id=conditions.printer_id
    )


def settings_in(conditions: Conditions) -> Settings:
    return {name: getattr(conditions, name) for name in SETTINGS}


def settings_of(device: Device) -> Settings:
    head = device.thermal
    values = (device.media_type, device.quality, head.darkness_percent, head.speed)
    return dict(zip(SETTINGS, (*values, device.ppd_options), strict=True))


def with_settings(device: Device, settings: Settings) -> Device:
    """The device with these in place of its own. Only a thermal head has darkness and speed."""
    values = settings_of(device) | settings
    darkness, speed = values.pop("darkness"), values.pop("speed")
    if device.technology == "thermal" and not device.ppd:
        values["thermal"] = replace(device.thermal, darkness_percent=darkness, speed=speed)
    return replace(device, **values)


def paper_with(paper: Paper, used: list[Measured], device: Device) -> Paper:
    """The paper with these measurements alone, oldest first, and all under the device's name."""
    records = [replace(each.record, device=device.name) for each in reversed(used)]
    colours = [record for record in records if isinstance(record, Chart | IccOrigin)]
    # A profile that was not imported has no date, and goes before any chart.
    uses_icc = any(
        isinstance(record, IccOrigin) and (record is colours[-1] or not record.created)
        for record in colours
    )
    charts = () if uses_icc and paper.icc_origin else colours
    return replace(
        paper,
        calibrations=tuple(record for record in records if isinstance(record, Calibration)),
        charts=tuple(record for record in charts if isinstance(record, Chart)),
        grey_curves=tuple(record for record in records if isinstance(record, GreyCurves)),
        icc_profile=paper.icc_profile if uses_icc else None,
        undone=(),
    )
