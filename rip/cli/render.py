"""`rip render`."""

from contextlib import ExitStack
from typing import Any

import click

from rip.api.render import RenderOptions, render
from rip.cli.main import say
from rip.cli.options import ByTask, options_from
from rip.rendering.result import BatchError, Rendered


@click.command(cls=ByTask)
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="OUT",
    help="A file; - for standard output; or FOLDER/ for one file for each input.",
)
@options_from(RenderOptions)
@click.option("--preview", metavar="P.png", help="Also write a small picture of the print.")
@click.option("--report", metavar="R.json|R.html", help="Also write the predicted tone and grain.")
@click.option("--scheduler", metavar="ADDRESS", help="Render on the workers of a Dask scheduler.")
def command(inputs: tuple[str, ...], output: str, scheduler: str | None, **options: Any) -> None:
    """Rasterize images or PDFs for a printer.

    INPUT is a picture (such as JPEG, PNG, TIFF, HEIC, AVIF, JPEG XL, WebP or PSD), a document (PDF,
    SVG, EPS or PostScript), or - for standard input. Several inputs make one job, which goes on
    past a bad one, lists it, and exits with status 1.
    """
    with ExitStack() as stack:
        if scheduler:
            from rip.rendering.cluster import dask_executor

            options["executor"] = stack.enter_context(dask_executor(scheduler))
        try:
            rendered = render(inputs, output, progress=True, **options)
        except BatchError as error:
            say(*error.failures)
            if error.rendered:
                _conclude(error.rendered, options, f" Left out: {len(error.failures)}, as above.")
            raise click.exceptions.Exit(1) from None
    _conclude(rendered, options)


def _conclude(rendered: Rendered, options: dict[str, Any], ending: str = "") -> None:
    say(*rendered.notes)
    names = [str(path) for path in rendered.paths] or ["standard output"]
    where = f"{names[0]} to {names[-1]}" if len(names) > 2 else " and ".join(names)
    extras = "".join(
        f" {kind.capitalize()}: {options[kind]}" for kind in ("preview", "report") if options[kind]
    )
    say(f"{where}: {rendered.summary}.{ending}{extras}")
