"""`rip calibrate`."""

from typing import Any

import click

from rip.api.calibrate import CalibrateOptions, calibration_report, undo_calibration
from rip.calibration.saving import destination, plot_beside
from rip.cli.main import say
from rip.cli.measure import echo_json, measurement_arguments, say_assumed
from rip.cli.options import ByTask, options_from


@click.command(cls=ByTask)
@measurement_arguments(required=False)
@click.option("--name", metavar="NAME", help="Save among your profiles, for use as -p NAME.")
@click.option("-o", "--output", metavar="PAPER.toml", help="Save in this file.")
@click.option("--like", metavar="PAPER", help="For a small chart: a similar paper to start from.")
@click.option("--plot", metavar="FILE", help="Before and after. Default: a PNG beside the profile.")
@click.option("--no-plot", is_flag=True, help="Draw no plot.")
@click.option("--json", "as_json", is_flag=True, help="Print the findings, and what was assumed.")
@click.option("--reorder", is_flag=True, help="Take readings in the order that explains them.")
@click.option("--force", is_flag=True, help="Accept readings that are in doubt, and record that.")
@click.option("--undo", is_flag=True, help="Take back the paper's last calibration. Give no FILE.")
@click.option("--redo", is_flag=True, help="Bring back what --undo took. Give no FILE.")
@options_from(CalibrateOptions)
def command(
    files: tuple[str, ...],
    name: str | None,
    output: str | None,
    plot: str | None,
    no_plot: bool,
    as_json: bool,
    undo: bool,
    redo: bool,
    **options: Any,
) -> None:
    """Make a paper profile from a measured or scanned target.

    FILE is a meter's readings, a phone's photograph that is out of focus, or a scan by a known
    scanner. A wedge gives each ink's table, a check target
    refines it, and a chart gives the colour model too. The settings are those in the target's
    layout, or else the options'. A profile that exists keeps its earlier calibrations; a new one
    starts as a copy of -p.
    """
    if undo or redo:
        paper = output or name or options["paper"]
        if files or not paper or undo == redo:
            raise click.UsageError("Give --undo or --redo with --name NAME or -o PAPER.toml alone.")
        say(undo_calibration(paper, redo=redo))
        return
    if not files:
        raise click.UsageError("Give FILE: the target's readings, or a scan of it.")
    path = destination(name, output)
    if path is None:
        raise click.UsageError("Give --name NAME or -o PAPER.toml, to say where the profile goes.")
    picture = None if no_plot else plot or plot_beside(path)
    report = calibration_report(
        files, name=name, output=output, plot=picture, plot_is_named=bool(plot), **options
    )
    say(*report.findings)
    say_assumed(report.assumed)
    if picture and report.ramps:
        say(f"{picture}: before and after")
    say(f"{path}: {report.summary}. Use it with -p {output or name}")
    if as_json:
        keys = ("summary", "assumed", "findings", "ramps", "outlines")
        facts = {key: getattr(report, key) for key in keys}
        echo_json({"paper": report.paper.name, "path": str(path), **facts})
