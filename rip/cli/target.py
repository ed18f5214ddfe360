"""`rip target`."""

from shlex import quote
from typing import Any, get_args

import click

from rip.api.target import TargetOptions, target
from rip.calibration.targets.contents import DEFAULT_CHART_PATCHES, DEFAULT_STEPS, MAX_STEPS
from rip.cli.main import say
from rip.cli.options import ByTask, options_from
from rip.measurement.layout import TargetKind


@click.command(cls=ByTask)
@click.argument("kind", type=click.Choice(get_args(TargetKind)))
@click.option("-o", "--output", metavar="FILE", help="The pages. The other files go beside it.")
@click.option(
    "--steps",
    "--patches",
    type=int,
    metavar="N",
    help=f"Steps of each ink: {DEFAULT_STEPS} by default, {MAX_STEPS} at most. For a chart, its "
    f"patches: {DEFAULT_CHART_PATCHES} by default.",
)
@click.option("--like", metavar="PAPER", help="For a chart of 24 patches: a similar paper.")
@options_from(TargetOptions)
def command(kind: TargetKind, output: str | None, **options: Any) -> None:
    """Make a sheet to print and measure.

    \b
    wedge  equal steps of each ink, and patterns that show the dot: for rip calibrate
    chart  overprints of the inks: for rip calibrate, in colour
    check  steps through the table, and figures to judge: for rip verify

    Beside the pages go their layout (.json), a form to fill in (.csv), and patch lists for
    measuring software (.cgats, .ti2). These never replace another file.
    """
    made = target(kind, output, status=say, **options)
    say(*made.notes)
    say(f"{', '.join(map(str, [*made.paths, made.layout, *made.lists]))}: {made.summary}")
    then = "verify FILE" if kind == "check" else "calibrate FILE --name NAME"
    say(f"When the print is dry, measure it. Then: rip {then} --target {quote(str(made.layout))}")
