"""A PDF's password, from where the list of processes does not show it."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import click

from rip.base.errors import printable

_HEAD_BYTES = 1024  # A PDF's signature lies within these.


def pdf_password(inputs: Iterable[str]) -> str | None:
    """From RIP_PASSWORD, or else asked for on the terminal if one of the inputs needs it."""
    if password := os.environ.get("RIP_PASSWORD"):
        return password
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return None
    locked = next((name for name in inputs if _needs_password(Path(name))), None)
    if locked is None:
        return None
    return str(click.prompt(f"Password of {printable(locked)}", hide_input=True, err=True))


def _needs_password(path: Path) -> bool:
    """A file that cannot be opened for another reason is refused later, with that reason."""
    if not _is_pdf(path):
        return False
    import pypdfium2

    try:
        pypdfium2.PdfDocument(path).close()
    except pypdfium2.PdfiumError as error:
        return bool(error.err_code == pypdfium2.raw.FPDF_ERR_PASSWORD)
    return False


def _is_pdf(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():  # A pipe can be read only once.
            with path.open("rb") as file:
                return b"%PDF-" in file.read(_HEAD_BYTES)
    return False
