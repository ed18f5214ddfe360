"""`rip serve`."""

from pathlib import Path
from typing import Any

import click
import platformdirs

from rip.api.printing import PrintOptions
from rip.cli.main import say
from rip.cli.options import ByTask, options_from
from rip.job.option import options_of
from rip.serve.offer import describe_offer
from rip.serve.server import Server, check_available
from rip.serve.spool import Spool

DEFAULT_PORT = 8631

_FOR_EACH_JOB = ("pages", "copies", "duplex", "title", "wait")


@click.command(cls=ByTask)
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    default=DEFAULT_PORT,
    metavar="N",
    help=f"Default: {DEFAULT_PORT}.",
)
@click.option(
    "--share",
    is_flag=True,
    help="Let the whole network print to it, and announce it there.",
)
@click.option("--name", metavar="TEXT", help="What dialogs call it. Default: after the printer.")
@click.option(
    "--spool",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="FOLDER",
    help="Where jobs wait. Default: among the user's application data, apart for each port.",
)
@options_from(PrintOptions, only=options_of(PrintOptions).keys() - _FOR_EACH_JOB)
def command(port: int, share: bool, name: str | None, spool: Path | None, **options: Any) -> None:
    """Be a driverless printer that any application can print to.

    Jobs go through the RIP to the printer that rip print would use. The dialog's media types are
    your papers, and its quality chooses the screen. The other options here apply to every job.
    """
    check_available()
    given = {option: value for option, value in options.items() if value is not None}
    offer, notes = describe_offer(name, given)
    say(*notes)
    folder = spool or platformdirs.user_state_path("halftone-rip") / f"spool-{port}"
    Server(offer, Spool(folder), say, share=share).run(port)
