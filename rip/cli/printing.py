"""`rip print`."""

import signal
import sys
from typing import Any

import click

from rip.api.printing import Printed, PrintOptions, print_job
from rip.cli.main import say
from rip.cli.options import ByTask, options_from
from rip.rendering.result import BatchError


@click.command(cls=ByTask)
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@options_from(PrintOptions)
def command(inputs: tuple[str, ...], **options: Any) -> None:
    """Rasterize, and print on a network printer, a port or a CUPS queue.

    \b
    rip print photo.jpg -p PAPER
    rip print photo.jpg --printer HOST
    rip print label.png --printer socket://HOST:9100 -d label-zpl
    rip print report.pdf --queue NAME --duplex long-edge

    A measured paper brings its printer and its settings.
    An IPP printer or a driverless queue is asked what it takes, so it needs no -d. Ctrl-C cancels
    the job. A script gets its id on standard output. Several inputs make one job, which goes on
    past a bad one, lists it, and exits with status 1.
    """
    try:
        printed = print_job(inputs, progress=True, status=say, **options)
    except BatchError as error:
        say(*error.failures)
        if isinstance(error.rendered, Printed):
            _conclude(error.rendered)
        raise click.exceptions.Exit(1) from None
    except KeyboardInterrupt:
        say("Interrupted.")
        raise click.exceptions.Exit(128 + signal.SIGINT) from None
    _conclude(printed)


def _conclude(printed: Printed) -> None:
    say(*printed.notes)
    job = f"job {printed.job_id}" if printed.job_id else "the job"
    done = "Printed" if printed.finished else "Sent"
    say(f"{done} {job}, in {printed.format}: {printed.summary}.")
    if printed.job_id and not sys.stdout.isatty():  # For a script. A person has just read it.
        click.echo(printed.job_id)
