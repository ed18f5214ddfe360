"""`rip predict`."""

from typing import Any, cast, get_args

import click

from rip.api.predict import Comparison, PredictOptions, compare_papers, compare_patches
from rip.cli.main import say
from rip.cli.measure import reading_options
from rip.cli.options import ByTask, options_from
from rip.measurement.readers.hints import Hints
from rip.optics.probability import GeometryName
from rip.prediction.models import ModelName, choose_model
from rip.rendering.result import BatchError


@click.command(cls=ByTask)
@click.argument("inputs", nargs=-1, metavar="[INPUT]...")
@options_from(PredictOptions, repeated=["paper"])
@click.option("--dots", is_flag=True, help="INPUT is a finished bitmap.")
@click.option(
    "--model",
    default="convolution",
    metavar="|".join(get_args(ModelName)),
    help="Default: convolution.",
)
@click.option(
    "--geometry",
    metavar="|".join(get_args(GeometryName)),
    help="For the probability model. Default: the screen's own.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the tables.")
@click.option("--proof", metavar="P.png", help="Write a picture of the print.")
@click.option(
    "--crop",
    metavar="auto|centre|X,Y[,SIZE]",
    help="Magnify the proof to show the dots: where they show best, or in mm from its top left.",
)
@click.option("--report", metavar="R.html", help="Write one page with the plots and proofs.")
@click.option("--patches", metavar="FILE", help="Predict the ink amounts in a measurement file.")
@reading_options
def command(
    inputs: tuple[str, ...],
    paper: tuple[str, ...],
    dots: bool,
    model: str,
    geometry: str | None,
    as_json: bool,
    proof: str | None,
    crop: str | None,
    report: str | None,
    patches: str | None,
    hints: Hints,
    **given: Any,
) -> None:
    """Predict the tone, colour and grain of a print.

    INPUT is whatever `rip render` takes, or with --dots a finished bitmap. With none, the
    device, paper and screen are described. Repeat -p to compare papers side by side. Among
    several inputs it goes on past a bad one, lists it, and exits with status 1.
    """
    if patches and (inputs or dots or proof or report):
        raise click.UsageError("--patches takes no INPUT, --dots, --proof or --report.")
    if dots and not inputs:
        raise click.UsageError("--dots needs an INPUT.")
    if crop and not (proof or report):
        raise click.UsageError("--crop needs --proof or --report.")
    papers, options = paper or [None], cast(PredictOptions, given)
    chosen = choose_model(model, geometry)
    found: Comparison
    try:
        if patches:
            found = compare_patches(patches, papers, options, model=chosen, hints=hints)
        else:
            found = compare_papers(
                inputs,
                papers,
                options,
                dots=dots,
                model=chosen,
                proof=proof,
                crop=crop,
                report=report,
                progress=True,
            )
    except BatchError as error:
        say(*error.failures)
        raise click.exceptions.Exit(1) from None
    click.echo(found.json() if as_json else found.text())
    say(*found.notes, *found.failures)
    if as_json or patches:
        say(found.setup)
    for kind, path in (("Proof", proof), ("Report", report)):
        if path:
            say(f"{kind}: {path}")
    if found.failures:
        raise click.exceptions.Exit(1)
