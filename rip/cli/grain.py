"""`rip grain`: the graininess of scans, separations and toner blends."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from rip.api.grain import (
    USUAL_SIDES,
    USUAL_SPACING_UM,
    Findings,
    blend_grain,
    crop_box,
    dots_grain,
    scan_grain,
    separations_grain,
    toner_grain,
    viewing_distance_mm,
)
from rip.base.errors import printable
from rip.base.units import resolution_dpi
from rip.cli.main import say
from rip.cli.measure import reading_options
from rip.cli.options import Command, paper_option, screen_options, together
from rip.grain import itoh_index
from rip.grain.blends import BlendForm
from rip.grain.closed_forms import HIROSE, KLASSEN_GOODMAN
from rip.grain.eye import READING_DISTANCE_MM

_MOST_DIAMETERS_SQUARED = 1e8  # A few minutes of simulated toner.
_WEIGHTS = {"klassen-goodman": KLASSEN_GOODMAN, "hirose": HIROSE}


class Number(click.FloatRange):
    """click's range lets NaN through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a number.", param, ctx)
        return number


observer_options = together(
    click.option(
        "--distance",
        "distance_mm",
        type=viewing_distance_mm,
        default=f"{READING_DISTANCE_MM:g}mm",
        show_default=True,
        metavar="LENGTH",
        help="From the eye to the print.",
    ),
    click.option(
        "--weights",
        type=click.Choice(list(_WEIGHTS)),
        default="klassen-goodman",
        show_default=True,
        callback=lambda _context, _parameter, name: _WEIGHTS[name],
        help="How much noise in a* and b* counts beside that in L*.",
    ),
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text.")


def plot_option(subject: str) -> Callable[[Command], Command]:
    return click.option("-o", "--plot", metavar="PLOT.png", help=f"Draw {subject}.")


def _show(found: Findings, as_json: bool) -> None:
    click.echo(json.dumps(found.facts) if as_json else "\n".join(map(printable, found.lines)))
    say(*found.notes)


_DEVIATION = Number(0, 200)
_device_option = click.option(
    "-d", "--device", metavar="PROFILE", default="laser-cmyk", show_default=True
)
_spacing_option = click.option(
    "--spacing-um",
    type=Number(1, 1e5),
    help=f"From dot to dot. Default: the screen's ruling, or else {USUAL_SPACING_UM:g}.",
)


class _Grain(click.Group):
    """Takes `rip grain FILE` for `rip grain scan FILE`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, *ctx.help_option_names):
            is_mistyped_command = args[0].isalpha() and not Path(args[0]).is_file()
            args = args if is_mistyped_command else ["scan", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Grain)
def command() -> None:
    """Graininess of scans, separations and toner blends.

    Values are Dooley and Shaw's, and Mizes calls one above 6 objectionable. For the graininess
    of a job, use rip predict.
    """


@command.command()
@click.argument("file")
@click.option("--dpi", type=resolution_dpi, metavar="N|NxM", help="Default: the file's.")
@click.option("--crop", type=crop_box, metavar="L,T,R,B", help="The tint's box, in pixels.")
@click.option("--linear", is_flag=True, help="The values are reflectance, not sRGB codes.")
@observer_options
@plot_option("the noise by frequency")
@json_option
def scan(as_json: bool, **arguments: Any) -> None:
    """Measure a scan of one flat tint.

    Scan at 600 dpi or more, with sharpening and descreening off.
    """
    _show(scan_grain(**arguments), as_json)


@command.command()
@click.argument("file", required=False)
@_device_option
@paper_option
@screen_options
@reading_options
@click.option(
    "--curves",
    "source",
    type=click.Choice(["mass", "screen"]),
    help="Without FILE. screen: the job's tone curves. mass: density in step with toner mass. "
    "Default: screen where the paper is calibrated, or else mass.",
)
@click.option(
    "--deviation",
    type=Number(0, 100),
    default=1.0,
    show_default=True,
    metavar="PERCENT",
    help="The standard deviation of a dot's coverage.",
)
@_spacing_option
@observer_options
@plot_option("graininess against coverage")
@json_option
def separations(as_json: bool, **arguments: Any) -> None:
    """How grainy the same toner noise looks in each ink.

    The tone curves are the device's on the paper, or those measured in FILE.
    """
    _show(separations_grain(**arguments), as_json)


@command.command()
@click.argument("first", default="C")
@click.argument("second", default="Y")
@_device_option
@paper_option
@click.option("--toner-um", type=Number(0.5, 100), help="Its diameter. Default: the device's.")
@_spacing_option
@click.option(
    "--form",
    type=click.Choice(get_args(BlendForm)),
    default="quadrature",
    show_default=True,
    help="printed: the paper's eq. 8, with a linear sum and no colour weights.",
)
@observer_options
@plot_option("the contours over coverage and blend")
@json_option
def blend(as_json: bool, **arguments: Any) -> None:
    """Graininess of a custom toner that blends two others.

    FIRST and SECOND are inks of the device, or solids' colours as L,a,b with the paper at L* 100.
    They are C and Y by default.
    """
    _show(blend_grain(**arguments), as_json)


@command.command()
@click.option("--spacing-um", type=Number(1, 1e5), required=True, help="From dot to dot.")
@click.option(
    "--reflectance",
    type=(Number(0.001, 1), Number(0, 1)),
    metavar="MEAN DEVIATION",
    help="The dots' reflectance, 0 to 1.",
)
@click.option(
    "--lightness",
    "light",
    type=(Number(1, 100), _DEVIATION),
    metavar="MEAN DEVIATION",
    help="Or their L*.",
)
@click.option(
    "--chroma",
    type=(_DEVIATION, _DEVIATION),
    default=(0, 0),
    metavar="A B",
    help="The deviations of a* and b*.",
)
@observer_options
@json_option
def dots(as_json: bool, **arguments: Any) -> None:
    """Graininess of uncorrelated dots, from their spread.

    Deviations are standard deviations from one halftone dot to the next.
    """
    if bool(arguments["reflectance"]) == bool(arguments["light"]):
        raise click.UsageError("Give one of --reflectance and --lightness.")
    _show(dots_grain(**arguments), as_json)


@command.command()
@click.argument("lightness_noise", type=Number(0, 1e6))
@click.argument("colour_noise", type=Number(0, 1e6))
@click.option("-k", type=Number(0, 1e6), required=True, help="The weight of colour noise.")
@json_option
def itoh(lightness_noise: float, colour_noise: float, k: float, as_json: bool) -> None:
    """Itoh's index, from your lightness and colour noise."""
    index = float(itoh_index(lightness_noise, colour_noise, k=k))
    _show(Findings({"itoh_index": round(index, 4)}, [f"Itoh's index {index:.2f}"]), as_json)


@command.command()
@click.option(
    "--side",
    "sides",
    type=Number(1, 200),
    multiple=True,
    help="A dot's side in toner diameters; repeat it for more. Default: 2 to 20.",
)
@click.option("--dots", "total", type=click.IntRange(2, 10**6), default=1000, show_default=True)
@click.option("--periodic", is_flag=True, help="Wrap each dot round, as a model of a plane.")
@click.option(
    "--blend",
    type=Number(0, 1),
    metavar="0..1",
    help="One toner's share of a blend: adds the chance of each count of it in a dot.",
)
@click.option("--seed", type=int, default=0, show_default=True)
@plot_option("one dot, and the fluctuation against the side")
@json_option
def toner(as_json: bool, **arguments: Any) -> None:
    """Simulate toner landing on square dots, and count it."""
    area = sum(side**2 for side in set(arguments["sides"] or USUAL_SIDES))
    if arguments["total"] * area > _MOST_DIAMETERS_SQUARED:
        raise click.UsageError("So much toner would take very long. Lower --dots or --side.")
    _show(toner_grain(**arguments), as_json)
