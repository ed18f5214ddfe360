"""A job's options, and the frozen job that they give with the profiles' defaults filled in."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeAlias, TypedDict

from rip.base.files import PathLike
from rip.job import Job
from rip.job.arrangement import CopyOptions
from rip.job.colour import ColourOptions, InkLimit, resolve_colour
from rip.job.inks import InkChoice, InkOptions, resolve_inks
from rip.job.layout import PageOptions, PlacementOptions, resolve_layout
from rip.job.option import Option, checked, task
from rip.job.printer import MediaOptions, PrinterChoice
from rip.job.screen import ScreenChoice, ScreenOptions
from rip.job.thermal import HeadOptions, ThermalOptions, TrackingOption, with_thermal_settings
from rip.job.tone import ToneOptions, resolve_tone
from rip.kernels.backend import processor_count
from rip.profile.defaults import DEFAULT_DEVICE as DEFAULT_DEVICE
from rip.profile.defaults import DEFAULT_PAPER as DEFAULT_PAPER
from rip.profile.device import Device
from rip.profile.fields import Screen
from rip.profile.paper import Paper

Resolve: TypeAlias = Callable[..., Job]
"""`rip.api.jobs.resolve_job`, handed to the floors below it that need a whole job."""


@task("Printer and paper")
class DeviceOption(TypedDict, total=False):
    device: Annotated[
        PathLike | Device | None,
        Option(
            "A device profile's name or path. Default: the paper's or the printer's, else "
            f"{DEFAULT_DEVICE}.",
            "PROFILE",
            short="-d",
        ),
    ]


@task("Printer and paper")
class ProfileOptions(DeviceOption, total=False):
    paper: Annotated[
        PathLike | Paper | None,
        Option(
            "A paper profile's name or path. A measured one brings its printer, device and "
            "settings. Default: the one that you chose, else the printer's only measured one, "
            f"else the device's, else {DEFAULT_PAPER}.",
            "PROFILE",
            short="-p",
        ),
    ]


@task("Printer and paper")
class UnmeasuredOption(TypedDict, total=False):
    unmeasured: Annotated[
        bool | None,
        Option("Print by the model, and set the paper's measurements aside.", default=False),
    ]


class SheetOptions(
    ProfileOptions, MediaOptions, InkChoice, InkLimit, ScreenOptions, HeadOptions, total=False
):
    """All that decides how a target's patches are printed."""


class DotOptions(
    SheetOptions,
    PrinterChoice,
    UnmeasuredOption,
    PageOptions,
    PlacementOptions,
    CopyOptions,
    ToneOptions,
    ColourOptions,
    InkOptions,
    TrackingOption,
    total=False,
):
    """All that decides a job's dots. None leaves an option's default."""


class JobOptions(DotOptions, ThermalOptions, total=False):
    """The same, and how a thermal printer feeds and cuts."""


def unscreened_job(options: Mapping[str, Any], device: Device, paper: Paper) -> Job:
    """The job with its screen named, but without the settings that the screen itself fills in."""
    device, inks = resolve_inks(options, device)
    choice = checked(ScreenChoice, options, screen=device.screen, threads=processor_count())
    job = Job(
        device=device,
        paper=paper,
        dpi=choice["dpi"] or device.resolution_dpi,
        screen=Screen(name=choice["screen"]),
        tone=resolve_tone(options),
        layout=resolve_layout(options, device),
        colour=resolve_colour(options, paper),
        inks=inks,
        seed=choice["seed"],
        threads=choice["threads"],
    )
    return with_thermal_settings(job, options)
