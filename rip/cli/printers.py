"""`rip printers`."""

import json
import shlex

import click
import msgspec

from rip.api.printers import add_printer, find_printers, named_printers, remove_printer
from rip.base.errors import printable
from rip.cli.main import say
from rip.profile.printers import set_default_printer


@click.group(invoke_without_command=True)
@click.option(
    "--seconds", type=float, default=3.0, metavar="N", help="How long to listen. Default: 3."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.pass_context
def command(context: click.Context, seconds: float, as_json: bool) -> None:
    """List your named printers, those on the network, and the CUPS queues.

    Each line begins with the option that rip print takes for it.
    """
    if context.invoked_subcommand:
        return
    named, found = named_printers(), find_printers(seconds)
    if as_json:
        own = [
            {"name": each.name, "printer": each.address, "device": each.device}
            | {"default": each.name == named.default}
            for each in named.printers
        ]
        click.echo(json.dumps([*own, *msgspec.to_builtins(found)], indent=2))
        return
    rows: list[tuple[list[str], list[str | None]]] = []
    for each in named.printers:
        about = [each.address, each.device, "default" * (each.name == named.default)]
        rows.append((["--printer", each.name or ""], about))
    for other in found:
        option = ["--printer", other.printer] if other.printer else ["--queue", other.name]
        rows.append((option, [other.printer and other.name, other.model]))
    if not rows:
        say(
            "No printer was found. Check that it is on and on this network, or take its address "
            "from its panel: rip printers add NAME ADDRESS"
        )
    width = max((len(shlex.join(option)) for option, _ in rows), default=0)
    for option, about in rows:
        words = " / ".join(dict.fromkeys(filter(None, about)))
        click.echo(printable(f"{shlex.join(option):{width}}  {words}".rstrip()))


@command.command()
@click.argument("name")
@click.argument("address", metavar="URI")
@click.option("-d", "--device", metavar="PROFILE", help="For a printer that cannot be asked.")
def add(name: str, address: str, device: str | None) -> None:
    """Name a printer, for use as --printer NAME.

    URI is a host, an address such as socket://HOST:9100, or queue:NAME. Adding a name again gives
    it a new address, and its measured papers follow it there.
    """
    printer = add_printer(name, address, device=device)
    say(f"Added {printer.address}. Use it with --printer {shlex.quote(name)}")


@command.command()
@click.argument("name")
def remove(name: str) -> None:
    """Forget a printer's name."""
    remove_printer(name)
    say(f'"{name}" is no longer among your printers.')


@command.command()
@click.argument("name", required=False)
def default(name: str | None) -> None:
    """Show or choose the printer for jobs that name none.

    A measured paper still goes to its own printer.
    """
    if name:
        set_default_printer(name)
    if chosen := named_printers().default:
        click.echo(printable(chosen))
    else:
        say("No printer is the default. Choose one with: rip printers default NAME")
