"""`rip web`."""

import click

from rip.cli.main import say
from rip.cli.options import options_from
from rip.transport.options import PrinterOptions
from rip.web.app import run
from rip.web.choices import QUEUE


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="Default: a free one."
)
@click.option("--no-browser", is_flag=True, help="Only say where the page is.")
@options_from(PrinterOptions, only=["printer", "queue"])
def command(port: int, no_browser: bool, printer: str | None, queue: str | None) -> None:
    """Open a page in the browser for printing, calibrating and keeping papers.

    Only this computer can reach it. A printer or a queue that is given here is chosen on the page.
    """
    printers = filter(None, [printer, queue and f"{QUEUE}{queue}"])
    run(port, list(printers), browser=not no_browser, say=say)
