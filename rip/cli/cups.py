"""`rip cups`."""

import os
from pathlib import Path
from typing import Any

import click

from rip.cli.main import say
from rip.cli.options import device_option, together
from rip.cups import install as queues
from rip.cups.queue_ppd import Queue, ppd_text

_queue_options = together(
    device_option,
    click.option(
        "-p",
        "--paper",
        "papers",
        metavar="PROFILE",
        multiple=True,
        help="A paper to offer; repeat it for more. The first is the default. Default: all.",
    ),
    click.option("--screen", metavar="NAME", help="The default screen. Default: the paper's."),
    click.option("--tone", metavar="MODE", help="The default tone. Default: match."),
    click.option("--format", metavar="NAME", help="What the printer reads. Default: the device's."),
    click.option(
        "--filter", "program", metavar="PATH", help="The rastertorip to run. Default: this one."
    ),
)
_folder_option = click.option(
    "--folder",
    type=click.Path(path_type=Path),
    default=queues.DEFAULT_FOLDER,
    metavar="FOLDER",
    help=f"Where queues keep their profiles. Default: {queues.DEFAULT_FOLDER}.",
)


@click.group()
def command() -> None:
    """Print from any application through a CUPS queue.

    CUPS_SERVER names the server, as for lp.
    """


@command.command()
@click.option("-o", "--output", required=True, metavar="FILE.ppd", help="- for standard output.")
@_queue_options
def ppd(output: str, **options: Any) -> None:
    """Write a PPD whose media types are the paper profiles."""
    queue, notes = queues.describe_queue(**options)
    if output == "-":
        click.echo(ppd_text(queue), nl=False)
    else:
        queues.write_ppd(queue, output)
    _conclude(output, queue, [*notes, *queues.unreachable(queue.program)])


@command.command()
@click.argument("name", metavar="QUEUE")
@click.option("--uri", metavar="URI", help="The printer, as `lpinfo -v` lists it. For a new queue.")
@_queue_options
@_folder_option
def install(name: str, uri: str | None, folder: Path, **options: Any) -> None:
    """Make a queue, and copy the profiles to where its filter can read them.

    Run it again to bring the queue up to date, as after `rip calibrate`. Under sudo, your own
    profiles are still found.
    """
    if folder_of_user := queues.sudo_users_profiles():
        os.environ["RIP_PROFILES"] = str(folder_of_user)
    queue, notes = queues.describe_queue(**options)
    notes += queues.install(name, queue, uri, folder, launch=options["program"] is None)
    _conclude(f"Queue {name}", queue, notes)


@command.command()
@click.argument("name", metavar="QUEUE")
@_folder_option
def uninstall(name: str, folder: Path) -> None:
    """Remove a queue that `install` made, and its copies of the profiles."""
    queues.uninstall(name, folder)
    say(f"Queue {name} is removed.")


def _conclude(made: str, queue: Queue, notes: list[str]) -> None:
    say(*notes)
    say(f"{made}: {queue.job.device.name} in {queue.format.name}, on {', '.join(queue.papers)}.")
