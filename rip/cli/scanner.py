"""`rip scanner`."""

from typing import Any

import click

from rip.api.measure import ReadingOptions
from rip.api.scanner import profile_scanner
from rip.cli.main import say
from rip.cli.options import options_from


@click.command()
@click.argument("scans", metavar="SCAN...", nargs=-1, required=True)
@click.option("--readings", required=True, metavar="FILE", help="The patches' known values.")
@click.option("--name", required=True, metavar="NAME", help="Save it for use as --scanner NAME.")
@click.option("--target", metavar="LAYOUT.json", help="The layout, if rip target made the sheet.")
@options_from(ReadingOptions, only=["values"])
def command(scans: tuple[str, ...], **options: Any) -> None:
    """Profile a scanner once, so that its scans can stand in for an instrument.

    SCAN shows anything whose values are known: a sheet from rip target that was also read with an
    instrument, or a bought grey scale, ColorChecker or IT8, whose reference file is the readings.
    Turn the scanner's automatic corrections off, and use the same settings from then on.
    """
    scanner = profile_scanner(scans, **options)
    say(*scanner.notes)
    say(f"{scanner.path}: the scanner's profile. Use it with --scanner {scanner.name}")
