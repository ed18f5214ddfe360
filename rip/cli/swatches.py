"""`rip swatches`."""

from typing import Any

import click

from rip.api.swatches import SwatchOptions, swatches
from rip.cli.main import say
from rip.cli.options import ByTask, options_from


@click.command(cls=ByTask)
@click.option("-o", "--output", required=True, metavar="FILE", help="The pages.")
@options_from(SwatchOptions)
def command(output: str, **options: Any) -> None:
    """Make a chart of every pair of the inks, labelled with their amounts."""
    say(f"{', '.join(map(str, swatches(output, **options)))}: swatches")
