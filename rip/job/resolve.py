"""A job's options, and the frozen job that they give with the profiles' defaults filled in."""

from collections.abc import Callable
from typing import Annotated, TypeAlias, TypedDict

from rip.base.files import PathLike
from rip.job import Job
from rip.job.colour import ColourOptions, resolve_colour
from rip.job.inks import InkOptions, resolve_inks
from rip.job.layout import PageOptions, PlacementOptions, resolve_layout
from rip.job.option import Option, checked, refuse_unknown, task
from rip.job.screen import ScreenChoice, ScreenOptions
from rip.job.thermal import ThermalOptions, with_thermal_settings
from rip.job.tone import ToneOptions, resolve_tone
from rip.kernels.backend import processor_count
from rip.profile.defaults import DEFAULT_PAPER as DEFAULT_PAPER
from rip.profile.defaults import default_paper
from rip.profile.device import Device
from rip.profile.fields import Screen
from rip.profile.paper import Paper
from rip.profile.store import load_device, load_paper

DEFAULT_DEVICE = "inkjet-mono"

Resolve: TypeAlias = Callable[..., Job]
"""`rip.api.jobs.resolve_job`, handed to the floors below it that need a whole job."""


@task("Printer and paper")
class ProfileOptions(TypedDict, total=False):
    device: Annotated[
        PathLike | Device | None,
        Option("A device profile's name or path.", "PROFILE", short="-d", default=DEFAULT_DEVICE),
    ]
    paper: Annotated[
        PathLike | Paper | None,
        Option(
            f"A paper profile's name or path. Default: the device's, else {DEFAULT_PAPER}.",
            "PROFILE",
            short="-p",
        ),
    ]


class JobOptions(
    ProfileOptions,
    PageOptions,
    PlacementOptions,
    ToneOptions,
    ColourOptions,
    InkOptions,
    ScreenOptions,
    ThermalOptions,
    total=False,
):
    """All that decides a job's dots. None leaves an option's default."""


def unscreened_job(options: JobOptions) -> Job:
    """The job with its screen named, but without the settings that the screen itself fills in."""
    refuse_unknown(JobOptions, options)
    profiles = checked(ProfileOptions, options)
    device = load_device(profiles["device"])
    paper = load_paper(profiles["paper"] or device.paper or default_paper())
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
