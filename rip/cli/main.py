"""The `rip` command: finds the subcommand, and turns every refusal into one line."""

import gc
import os
import signal
import sys
from importlib import import_module
from pathlib import Path

import click

from rip.base.errors import RipError, printable, suggestion
from rip.base.program import set_up_process
from rip.cli.signals import unwinding_on_signals
from rip.version import VERSION

# Each is `command` in the module named here. Only the one that runs is imported.
COMMANDS = {
    "render": ("render", "Rasterize images or PDFs for a printer."),
    "print": ("printing", "Rasterize, and print on a network printer, a port or a CUPS queue."),
    "watch": ("watch", "Print or render whatever is dropped in a folder."),
    "printers": ("printers", "Find printers, name them, and choose the default."),
    "predict": ("predict", "Predict the tone, colour and grain of a print."),
    "target": ("target", "Make a wedge, chart or check sheet to print and measure."),
    "swatches": ("swatches", "Make a chart of a set of inks, to choose colours from."),
    "measure": ("measure", "Show what a measurement file or a scan says."),
    "calibrate": ("calibrate", "Make a paper profile from a measured target."),
    "scanner": ("scanner", "Profile a scanner from a scan of known patches."),
    "verify": ("verify", "Check a measured target against equal steps of lightness."),
    "paper": ("paper", "Work out a paper's optics from sheet, edge or micrograph readings."),
    "grain": ("grain", "Graininess of scans, separations and toner blends."),
    "profiles": ("profiles", "List, show, check, make, rename, remove and exchange profiles."),
    "cups": ("cups", "Print from any application through a CUPS queue."),
    "web": ("web", "Print and calibrate from a page in the browser."),
    "serve": ("serve", "Be a driverless printer that any application can print to."),
    "sample": ("sample", "Draw a sample picture to try the other commands on."),
    "info": ("info", "Show the version, the back end and the folders in use."),
}


class Commands(click.Group):
    """A group that imports a command when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            ctx.fail(f'"{cmd_name}" is no command. {suggestion(cmd_name, COMMANDS)}')
        command: click.Command = import_module(f"rip.cli.{COMMANDS[cmd_name][0]}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except RipError as error:
            say(str(error))
        except MemoryError:
            say("Out of memory. Use a smaller source, page or resolution.")
        except BrokenPipeError:
            say("The output was closed before it was complete. Check the program that reads it.")
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            say(f"{error.filename or 'The output'}: {error.strerror or error}. Mend it and retry.")
        except KeyboardInterrupt:
            say("Interrupted. Earlier files are as they were.")
            ctx.exit(128 + signal.SIGINT)
        raise click.exceptions.Exit(1)


def say(*lines: str) -> None:
    """Writes to standard error, where everything but data goes."""
    for line in lines:
        click.echo(printable(line), err=True)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="halftone-rip")
def main() -> None:
    """A raster image processor that knows what paper does to dots."""
    if not gc.isenabled():  # By now the subcommand is imported.
        gc.freeze()
        gc.enable()


def run() -> None:
    """The entry point of the installed command."""
    set_up_process()
    # Imports make many objects and little garbage. Searching them is a tenth of a page's time.
    gc.disable()
    _begin_decoding(sys.argv[1:])
    try:
        # The web server takes the exception as its cue to stop, and then has files to remove.
        with unwinding_on_signals(insist=sys.argv[1:2] != ["web"]):
            main(prog_name="rip")
    finally:
        gc.freeze()


def _begin_decoding(arguments: list[str]) -> None:
    """Gives the job's first JPEG or document a head start. The arguments are not parsed yet, so
    this is a guess, and a wrong one costs only the work of a core that had none."""
    if not arguments or arguments[0] not in ("render", "print"):
        return
    endings = (".jpg", ".jpeg", ".pdf", ".svg")
    if names := [name for name in arguments if name.lower().endswith(endings)]:
        from rip.source.pictures import head_start

        head_start.begin(Path(names[0]))
