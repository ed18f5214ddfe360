"""`rip info`."""

import json
import platform

import click

from rip.base.cache import cache_folder
from rip.base.errors import printable
from rip.kernels.backend import backend, is_compiled, kernels, processor_count
from rip.profile.store import shipped_folder, user_folder
from rip.version import VERSION


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(as_json: bool) -> None:
    """Show the version, the back end and the folders in use."""
    chosen = backend()
    facts = {
        "version": VERSION,
        "python": platform.python_version(),
        "back_end": chosen,
        "instructions": platform.machine() if chosen == "numba" else kernels().name,
        "threads": processor_count(),
        "user_profiles": str(user_folder()),
        "shipped_profiles": str(shipped_folder()),
        "cache": str(cache_folder()),
    }
    if as_json:
        click.echo(json.dumps(facts, indent=2))
        return
    for name, value in facts.items():
        click.echo(printable(f"{name.replace('_', ' ') + ':':18}{value}"))
    if not is_compiled():
        click.echo("The C core was not built. Install again with a C compiler for more speed.")
