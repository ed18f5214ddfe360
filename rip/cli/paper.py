"""`rip paper`: a paper's optics from simple readings."""

import json
import re
from collections.abc import Callable
from typing import Any, get_args

import click

from rip.api.paper_optics import MismatchedArguments, fit_paper
from rip.base.errors import printable
from rip.cli.main import say
from rip.cli.options import device_option, screen_options, together
from rip.job.resolve import DEFAULT_PAPER
from rip.optics.probability import GeometryName


def _quantity(
    flag: str, units: dict[str, float], example: str, text: str, *, required: bool = False
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """An option for a number, with a decimal point or comma, in one of some units."""

    def number(value: str) -> float:
        match = re.fullmatch(r"\s*([-+]?\d*[.,]?\d+(?:e[-+]?\d+)?)\s*(\S*)\s*", value.casefold())
        if not match or match[2] not in units:
            raise click.BadParameter(f'"{printable(value)}" is not understood. Write {example}.')
        return float(match[1].replace(",", ".")) * units[match[2]]

    return click.option(flag, type=number, required=required, help=f"{text}, as {example}.")


_SHARE = ({"": 1.0, "%": 0.01}, "0.85 or 85%")
_LENGTH = ({"": 1.0, "mm": 1.0, "um": 1e-3, "\u03bcm": 1e-3}, "0.1mm or 100um")

_profile_options = together(
    click.option("--name", metavar="NAME", help="Make or update your profile of this name."),
    click.option("-o", "--output", metavar="PAPER.toml", help="Make or update this file."),
    click.option(
        "-p",
        "--paper",
        metavar="PROFILE",
        help=f"Where a new profile's other values come from. Default: {DEFAULT_PAPER}.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Write JSON."),
    device_option,
    screen_options,
)
_picture_options = together(
    click.option("--scan-dpi", type=float, metavar="N", help="Default: the file's."),
    click.option("--pixel-um", type=float, metavar="N", help="A pixel's size on the paper."),
    click.option("--linear", is_flag=True, help="An untagged file holds linear light, not sRGB."),
    click.option("--plot", metavar="P.png", help="Draw the readings and the fit."),
)


@click.group("paper")
def command() -> None:
    """Work out a paper's optics from sheet, edge or micrograph readings.

    Each prints K, S, kp and n, and with --name or -o saves them in a paper profile. The device
    and screen matter only for n.
    """


@command.command()
@_quantity("--stack", *_SHARE, "A thick stack's reflectance", required=True)
@_quantity("--over-black", *_SHARE, "One sheet's reflectance over black")
@_quantity("--transmittance", *_SHARE, "One sheet's total transmittance")
@_quantity("--thickness", *_LENGTH, "One sheet's thickness", required=True)
@_quantity("--inked-stack", *_SHARE, "The stack's reflectance with soaked-in ink alone")
@_profile_options
def sheet(thickness: float, **arguments: Any) -> None:
    """From a blank stack and a single sheet, by Kubelka-Munk theory."""
    _fit(thickness_mm=thickness, **arguments)


@command.command()
@click.argument("image")
@_picture_options
@_profile_options
def edge(image: str, **arguments: Any) -> None:
    """From a scan or photograph of one straight edge: black tape, ink or a shadow.

    Use 1200 dpi or more, with 2 mm of bare paper beside the edge and no sharpening.
    """
    _fit(edge=image, **arguments)


@command.command()
@click.argument("images", nargs=-1, required=True)
@click.option("--dot-um", type=float, metavar="N", help="The side of an FM wedge's dots.")
@click.option("--wedge-lpi", type=float, metavar="N", help="An AM wedge's ruling.")
@click.option(
    "--geometry", type=click.Choice(get_args(GeometryName)), help="Default: stochastic or am-dot."
)
@_picture_options
@_profile_options
def micrographs(images: tuple[str, ...], **arguments: Any) -> None:
    """From micrographs of a wedge's steps, all at one exposure, by their histograms.

    Given the pictures' scale, it fits the convolution model, which jobs use. Given --dot-um or
    --wedge-lpi in its place, it uses the probability model's published equations.
    """
    _fit(micrographs=images, **arguments)


def _fit(*, as_json: bool, **arguments: Any) -> None:
    try:
        found = fit_paper(**arguments)
    except MismatchedArguments as error:
        raise click.UsageError(str(error)) from None
    absorption, scattering = found.absorption_per_mm, found.scattering_per_mm
    if as_json:
        values = {"absorption_per_mm": absorption, "scattering_per_mm": scattering}
        click.echo(json.dumps({**values, **found.values, "yule_nielsen_n": found.yule_nielsen_n}))
    else:
        is_read = "scattering_per_mm" in found.values
        implied = "" if is_read else ", implied by kp and the profile's reflectance"
        click.echo(f"K  = {absorption:.3g} /mm (absorption{implied})")
        click.echo(f"S  = {scattering:.3g} /mm (scattering{implied and ', implied by kp'})")
        click.echo(f"kp = {found.paper.scatter_mm:.3g} mm (how far light spreads)")
        click.echo(f"n  = {found.yule_nielsen_n:.2f} (Yule-Nielsen, for the {found.screen} screen)")
    say(*found.notes)
    if found.path:
        say(f"Saved {found.paper.name} in {found.path}")
    else:
        say("Not saved. Add --name or -o to keep it.")
