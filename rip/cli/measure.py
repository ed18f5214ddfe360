"""`rip measure`, and the arguments of every command that reads measurements."""

import json
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

import click
import msgspec

from rip.api.measure import Measured, ReadingOptions, TableOptions, measure, reading_hints
from rip.base.errors import printable
from rip.cli.main import say
from rip.cli.options import ByTask, Command, options_from, together
from rip.job.option import options_of


def measurement_arguments(*, required: bool = True) -> Callable[[Command], Command]:
    return together(
        click.argument("files", metavar="FILE...", nargs=-1, required=required),
        click.option(
            "--target",
            metavar="LAYOUT.json",
            help="The layout that rip target wrote. Default: the one beside FILE, with its name.",
        ),
        click.option(
            "--negative",
            is_flag=True,
            help="It is of a print made from the target as a negative: more ink is lighter.",
        ),
    )


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options for reading a table of patches, and hands them over as one `hints`."""

    @wraps(command)
    def with_hints(*arguments: Any, **options: Any) -> Any:
        hints = reading_hints({name: options.pop(name) for name in options_of(TableOptions)})
        return command(*arguments, hints=hints, **options)

    return options_from(TableOptions)(with_hints)


def say_assumed(assumed: Sequence[str]) -> None:
    for line in assumed:
        say(f"It assumes that {line}.")


def echo_json(facts: dict[str, Any]) -> None:
    click.echo(json.dumps(msgspec.to_builtins(facts)))


@click.command(cls=ByTask)
@measurement_arguments()
@options_from(ReadingOptions)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
def command(files: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Show what a measurement file or a scan was understood to say.

    FILE is CGATS, CxF3, QuadToneRIP's, CSV, TSV or .xlsx, or a scan or photograph of a target.
    Several files are a target's pages, or repeats.
    """
    found = measure(files, **options)
    readings = sum(patch.repeats for patch in found.patches)
    if as_json:
        keys = ("notes", "assumed", "patches", "patterns")
        echo_json({"readings": readings, **{key: getattr(found, key) for key in keys}})
    else:
        click.echo(_table(found))
    say(*found.notes)
    say_assumed(found.assumed)
    if not found.patches[0].inks:
        say("It has no ink amounts, so it cannot calibrate. Export them too, or give --target.")
    patterns = f", and {len(found.patterns)} of dot patterns" if found.patterns else ""
    say(f"{', '.join(files)}: {readings} readings of {len(found.patches)} patches{patterns}")


def _table(found: Measured) -> str:
    parts, patches = 3 if found.has_colour else 1, list(found.patches)
    header = [*(f"{printable(name)} %" for name in patches[0].inks), *("L*", "a*", "b*")[:parts]]
    lines = ["".join(f"{name:>9}" for name in [*header, "repeats"])]
    if len(patches[0].inks) == 1:  # A wedge is often shuffled on its sheet.
        patches.sort(key=lambda patch: sum(patch.inks.values()))
    for patch in patches:
        values = [*patch.inks.values(), *patch.lab[:parts]]
        lines.append("".join(f"{value:9.2f}" for value in values) + f"{patch.repeats:9d}")
    return "\n".join(lines)
