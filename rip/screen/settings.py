"""A job's screen, with the settings that the options and the device give it."""

from collections.abc import Mapping
from typing import Any

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.job import Job
from rip.job.option import checked, flag
from rip.job.screen import ScreenSettings
from rip.press.footprint import screen_dots
from rip.profile.fields import Screen
from rip.profile.screens import SCREENS


def with_screen_settings(job: Job, options: Mapping[str, Any]) -> Job:
    name = options.get("screen") or job.device.screen
    settings = checked(ScreenSettings, options, dot_shape=job.device.dot_shape)
    notes = [
        f"{flag(setting)} has no effect on the {name} screen. It is for "
        f"{', '.join(other for other, kind in SCREENS.items() if setting in kind.settings)}."
        for setting in settings
        if options.get(setting) is not None and setting not in SCREENS[name].settings
    ]
    screen = Screen(name=name, **{setting: settings[setting] for setting in SCREENS[name].settings})
    job = replace(job, screen=screen, notes=(*job.notes, *notes))
    return replace(job, screen=settled_screen(job))


def settled_screen(job: Job) -> Screen:
    """The job's screen with every setting filled in. Refuses what the device cannot print."""
    screen, device = job.screen, job.device
    if not screen.kind.dots and not device.halftones:
        raise RipError(
            f"--screen: {screen.name} leaves the halftoning to the printer, and {device.name} "
            'cannot do that. Choose another screen, or set "halftones = true" in its profile.'
        )
    if screen.kind.knows_dot:
        screen = replace(screen, dots=screen_dots(job))
    if screen.kind.ordered:
        from rip.screen.angles import with_line_angle  # Late, to start other screens sooner.
        from rip.screen.ordered import complete_screen

        screen = with_line_angle(complete_screen(screen, device, job.dpi), job)
    return screen
