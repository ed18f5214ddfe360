"""`rip profiles`."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import msgspec

from rip.api import papers
from rip.api import profiles as api
from rip.base.errors import RipError, printable
from rip.base.files import read_text
from rip.base.limits import MAX_PROFILE_BYTES
from rip.cli.main import say
from rip.cli.options import ByTask, options_from
from rip.job.colour import ColourOptions
from rip.job.option import flag, options_of
from rip.job.printer import MediaOptions, PrinterChoice
from rip.profile.defaults import default_paper, set_default_paper
from rip.profile.reading import SCHEMAS, read_profile
from rip.profile.store import find_any, list_profiles

_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
_output_option = click.option("-o", "--output", metavar="FILE.toml", help="Save in this file.")


@click.group()
def command() -> None:
    """List, show, check, make, rename, remove and exchange profiles."""


@command.command("list")
@_json_option
def list_command(as_json: bool) -> None:
    """List the devices and papers that a name finds."""
    rows = [entry._asdict() | {"path": str(entry.path)} for entry in api.all_profiles()]
    if as_json:
        click.echo(json.dumps(rows, indent=2))
        return
    width = max(len(str(row["name"])) for row in rows)
    for row in rows:
        whose = "shipped" if row["shipped"] else "yours"
        click.echo(printable(f"{row['kind']:8}{row['name']:{width}}  {whose:9}{row['about']}"))


@command.command()
@click.argument("profile")
@_json_option
def show(profile: str, as_json: bool) -> None:
    """Print a profile, given its name or path. The JSON has the defaults filled in."""
    path = find_any(profile)
    checked = read_profile(path)
    say(str(path))
    if as_json:
        click.echo(json.dumps(msgspec.to_builtins(msgspec.structs.asdict(checked)), indent=2))
        return
    for line in read_text(path, MAX_PROFILE_BYTES).expandtabs().removesuffix("\n").split("\n"):
        click.echo(printable(line))


@command.command()
@click.argument("profiles", nargs=-1, metavar="[PROFILE]...")
def check(profiles: tuple[str, ...]) -> None:
    """Check the profiles named, or all of them. Exit with status 1 if any is refused."""
    refused = False
    for name in profiles or [entry.path for kind in SCHEMAS for entry in list_profiles(kind)]:
        try:
            path, profile = api.check_profile(name)
        except RipError as error:
            say(str(error))
            refused = True
        else:
            click.echo(printable(f'{path}: the {profile.kind} "{profile.name}" is valid'))
    if refused:
        raise click.exceptions.Exit(1)


@command.command()
@click.argument("words", nargs=-1, metavar="[device|paper] [NAME]")
@click.option("--from", "base", metavar="PROFILE", help="Start as a copy of this profile.")
@click.option("--from-ppd", "ppd", metavar="FILE", help="A device that prints by this driver.")
@click.option(
    "--ppd-option", "choices", multiple=True, metavar="KEY=VALUE", help="Of the PPD's own."
)
@click.option("--from-printer", "printer", metavar="URI", help="A device for this IPP printer.")
@options_from(ColourOptions, only=["monochrome"])
@options_from(MediaOptions)
@click.option("--dpi", metavar="N|NxM", help="The device's resolution.")
@_output_option
def new(
    words: tuple[str, ...],
    ppd: str | None,
    choices: tuple[str, ...],
    output: str | None,
    **rest: Any,
) -> None:
    """Make a profile to edit, among your own or in the file that -o names.

    It starts as a copy of --from, of what a driver or a printer says of itself, or of the default
    device or paper.
    """
    kind = next((kind for kind in SCHEMAS if words[:1] == (kind,)), None)
    names = words[bool(kind) :] or [Path(path).stem for path in (output, ppd) if path][:1]
    if len(names) != 1:
        raise click.UsageError("Give one NAME.")
    if not all("=" in choice for choice in choices):
        raise click.UsageError("Write each --ppd-option as KEY=VALUE.")
    chosen = dict(choice.split("=", 1) for choice in choices)
    _save(api.new_profile, names[0], kind=kind, ppd=ppd, ppd_options=chosen, output=output, **rest)


def _save(function: Callable[..., api.Saved], first: str, **options: Any) -> None:
    try:
        saved = function(first, **options)
    except api.MisfitError as error:
        raise click.UsageError(str(error)) from None
    say(*saved.notes, f"{saved.path}: {saved.summary}")


@command.command(cls=ByTask)
@click.option(
    "-o", "--output", required=True, metavar="FILE.cal|.quad|.icc", help="The file to write."
)
@options_from(api.ExportOptions)
def export(output: str, **options: Any) -> None:
    """Write a paper's curves for Argyll (.cal) or QuadToneRIP (.quad), or its colours (.icc)."""
    _save(api.export_paper, output, **options)


@command.command()
@click.argument("paper", required=False)
def default(paper: str | None) -> None:
    """Show or choose the paper for jobs that name none."""
    if paper:
        set_default_paper(paper)
    click.echo(printable(default_paper()))


@command.command()
@click.argument("paper")
@click.argument("new_name")
def rename(paper: str, new_name: str) -> None:
    """Give one of your own papers another name."""
    say(f"{papers.rename_paper(paper, new_name)}: renamed. Use it with -p {new_name}")


@command.command()
@click.argument("paper")
def remove(paper: str) -> None:
    """Take one of your own papers off the list. Its file is kept."""
    say(f'"{paper}" is removed. Its file is kept as {papers.remove_paper(paper)}')


@command.command("import", cls=ByTask)
@click.argument("file", metavar="FILE.icc|FILE.cal|FILE.quad")
@click.option("--name", metavar="NAME", help="Save among your profiles, for use as -p NAME.")
@_output_option
@options_from(PrinterChoice)
@options_from(api.CurveOptions)
def import_command(file: str, name: str | None, output: str | None, **options: Any) -> None:
    """Make a paper from its maker's ICC profile, or take Argyll's or QuadToneRIP's curves.

    The paper remembers the printer or device, and the settings, that are given here. A paper that
    exists keeps its measurements.
    """
    is_icc = Path(file).suffix.lower() in (".icc", ".icm")
    given = {key: value for key, value in options.items() if value is not None}
    for key in given.keys() - options_of(papers.IccOptions if is_icc else api.CurveOptions).keys():
        raise click.UsageError(f"{flag(key)} is not for a {Path(file).suffix} file.")
    importer = papers.import_icc if is_icc else api.import_curves
    _save(importer, file, name=name, output=output, **given)
