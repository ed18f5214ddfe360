"""`rip verify`."""

from typing import Any

import click

from rip.api.calibrate import CalibrateOptions
from rip.api.verify import verify
from rip.base.errors import RipError, printable
from rip.calibration.verification import DEFAULT_TOLERANCE
from rip.cli.main import say
from rip.cli.measure import echo_json, measurement_arguments, say_assumed
from rip.cli.options import ByTask, options_from


@click.command(cls=ByTask)
@measurement_arguments()
@click.option(
    "--tolerance",
    type=float,
    default=DEFAULT_TOLERANCE,
    metavar="L*",
    help=f"The worst error that passes. Default: {DEFAULT_TOLERANCE:g}.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with every patch's error.")
@options_from(CalibrateOptions)
def command(files: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Check a measured target against equal steps of lightness.

    FILE is a measured or scanned check target, or any ramp whose ink column gives the tones that
    were asked for. A chart is checked against the paper's colour model. The exit status is 1 if
    the worst error is above the tolerance.
    """
    verified = verify(files, **options)
    say(*verified.notes)
    say_assumed(verified.assumed)
    if as_json:
        keys = ("passed", "tolerance", "worst", "mean", "assumed", "patches")
        echo_json({key: getattr(verified, key) for key in keys})
    else:
        click.echo("\n".join(map(printable, verified.findings)))
    if not verified.passed:
        raise RipError(verified.summary)
    say(verified.summary)
