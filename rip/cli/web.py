"""`rip web`."""

import click

from rip.cli.main import say
from rip.cli.options import options_from
from rip.job.printer import PrinterChoice, given_printer
from rip.web.app import run


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: a free one."
)
@click.option("--no-browser", is_flag=True, help="Only say where the page is.")
@options_from(PrinterChoice)
def command(port: int, no_browser: bool, **choice: str | None) -> None:
    """Open a page in the browser for printing, calibrating and keeping papers.

    Only your account can use it. A printer or a queue that is given here is chosen on the page.
    """
    printer = given_printer(choice, None)
    first = printer.name or printer.address if printer else None
    run(port, first, browser=not no_browser, say=say)
