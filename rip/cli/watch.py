"""`rip watch`."""

from contextlib import suppress
from typing import Any

import click

from rip.api.printing import PrintOptions
from rip.api.watch import watch
from rip.cli.main import say
from rip.cli.options import ByTask, options_from


@click.command(cls=ByTask)
@click.argument("folder")
@click.option(
    "-o", "--output", metavar="FOLDER/", help="Render into this folder, and do not print."
)
@options_from(PrintOptions)
def command(folder: str, output: str | None, **options: Any) -> None:
    """Print or render whatever is dropped in a folder, until Ctrl-C.

    \b
    rip watch labels --printer socket://HOST:9100 -d label-zpl
    rip watch pictures -o plates/ -d riso --inks blue,red

    A file is taken once it is whole. It then goes to done/, or to failed/ with the reason beside
    it. While the printer is off, the files wait. No file is deleted, and none is printed twice
    after a restart.
    """
    with suppress(KeyboardInterrupt):
        watch(folder, output, status=say, **options)
