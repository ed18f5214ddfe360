"""A job's settings into a target's layout, and back, so that nobody has to type them twice."""

import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.job import Job
from rip.job.measured import settings_in
from rip.job.resolve import Resolve, SheetOptions
from rip.measurement.layout import Settings, TargetLayout
from rip.profile.reading import Kind
from rip.profile.store import find_profile, list_profiles


def job_settings(job: Job, paper: Any) -> Settings:
    """`paper` is what the user gave: a name, a path, a profile or nothing."""
    is_file = isinstance(paper, str | os.PathLike) and paper != job.paper.name
    return Settings(
        device=job.device.name,
        device_path=job.conditions.device_path if job.conditions else None,
        paper=job.paper.name,
        paper_path=str(find_profile("paper", paper).absolute()) if is_file else None,
        screen=job.screen,
        seed=job.seed,
        conditions=job.conditions,
    )


def paper_address(paper: PathLike) -> str:
    """What finds a paper again from any folder: its name, or its whole path."""
    is_name = any(entry.name == paper for entry in list_profiles("paper"))
    return str(paper if is_name else find_profile("paper", paper).absolute())


def _findable(kind: Kind, name: str, path: str | None) -> str | None:
    if path and os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on too long a name.
        return path
    return name if any(entry.name == name for entry in list_profiles(kind)) else None


def printed_job(layout: TargetLayout, path: Path, options: SheetOptions, resolve: Resolve) -> Job:
    """The job that printed a target. Options may name its profiles, but not contradict it."""
    settings = layout.settings
    screen = msgspec.to_builtins(settings.screen)
    screen.pop("dots", None)  # What the screen was tuned to is no option.
    recorded: dict[str, Any] = {
        "device": _findable("device", settings.device, settings.device_path),
        "paper": _findable("paper", settings.paper, settings.paper_path),
        "dpi": layout.dpi,
        "screen": screen.pop("name"),
        "dot_shape": settings.screen.dot_shape if settings.screen.name == "clustered" else None,
        **screen,
    }
    given = {name: value for name, value in options.items() if value is not None}
    if given.get("screen") == "auto":  # Its choice may have changed since the sheet was printed.
        del given["screen"]
    if not recorded["device"] and "device" not in given:
        raise RipError(
            f'{path}: was made for the device "{settings.device}", which cannot be found. '
            "Give its profile with -d."
        )
    resolve = partial(resolve, printed=settings.conditions)
    job = resolve(**(recorded | given))
    if job.device.name == settings.device and job.device.ink_names != layout.inks:
        job = _with_layouts_inks(layout, path, recorded | given, resolve)
    if job.screen.name == settings.screen.name:
        # What a screen settles for itself is as it was on the sheet.
        angle = job.screen.angle if "angle" in given else settings.screen.angle
        job = replace(job, screen=replace(job.screen, dots=settings.screen.dots, angle=angle))
    differences: dict[str, tuple[object, object]] = {
        "device": (settings.device, job.device.name),
        "resolution": ("{}x{} dpi".format(*layout.dpi), "{}x{} dpi".format(*job.dpi)),
        "screen": (settings.screen.name, job.screen.name),
        "screen settings": (msgspec.to_builtins(settings.screen), msgspec.to_builtins(job.screen)),
    }
    if settings.conditions and job.conditions:
        was, now = settings_in(settings.conditions), settings_in(job.conditions)
        differences |= {name.replace("_", " "): (was[name], now[name]) for name in was}
    for what, (printed, asked) in differences.items():
        if printed != asked:
            raise RipError(
                f"{path}: the target was printed with the {what} {printed}, not {asked}. "
                "Leave that option out, or give the right --target."
            )
    return replace(job, conditions=settings.conditions)


def _with_layouts_inks(
    layout: TargetLayout, path: Path, options: dict[str, Any], resolve: Resolve
) -> Job:
    """The job of a target that was made with --inks. Inks known by name need not be given again."""
    if "inks" not in options:
        with suppress(RipError):
            return resolve(**options, inks=layout.inks)
    raise RipError(
        f"{path}: the target was printed with the inks {', '.join(layout.inks)}. "
        "Give the same --inks as you gave rip target."
    )
