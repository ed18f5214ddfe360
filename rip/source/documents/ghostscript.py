"""Ghostscript, run as a separate program where it is installed. It is never linked or shipped."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from rip.base.errors import RipError, printable
from rip.base.leftovers import temporary_prefix
from rip.base.limits import MAX_GHOSTSCRIPT_SECONDS

INSTALL = "Install Ghostscript (ghostscript.com, or your system's ghostscript package)"

_NAMES = ("gswin64c", "gswin32c", "gs")
_ALWAYS = ("-dSAFER", "-dBATCH", "-dNOPAUSE", "-P-")
_MESSAGE_BYTES = 1 << 16
_COPY_PROFILE = (
    "/out (press.icc) (w) file def "
    "/in currentuserparams /ICCProfilesDir get (default_cmyk.icc) concatstrings (r) file def "
    "{in 4096 string readstring exch out exch writestring not {exit} if} loop out closefile"
)


class UnreadableError(RipError):
    """Ghostscript ran, and gave up on the file."""

    cause = "it gave no cause"


def failure(name: str, messages: str) -> UnreadableError:
    lines = [line.strip(" *") for line in messages.splitlines() if "error" in line.lower()]
    cause = printable(lines[0][:100].rstrip(".")) if lines else UnreadableError.cause
    error = UnreadableError(
        f"{name}: is damaged or cut off (Ghostscript: {cause}). Copy or export it again."
    )
    error.cause = cause
    return error


def program() -> str | None:
    found = [shutil.which(name) for name in _NAMES]
    if sys.platform == "win32":  # Its installer may leave the PATH as it was.
        folder = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
        found += map(str, sorted(folder.glob("gs/*/bin/gswin64c.exe"), reverse=True))
    return next(filter(None, found), None)


def run(arguments: Sequence[str], folder: Path, name: str) -> str:
    """Runs it in `folder`, the only place where it may write. Returns the end of its messages."""
    # GS_OPTIONS could turn -dSAFER off, and -dSAFER leaves the temporary folder open.
    environment = {key: value for key, value in os.environ.items() if key != "GS_OPTIONS"}
    environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    with (folder / "messages").open("w+b") as messages:
        try:
            command = [program() or "gs", *_ALWAYS, *arguments]
            streams: dict[str, Any] = {
                "stdin": subprocess.DEVNULL,
                "stdout": messages,
                "stderr": messages,
            }
            status = _finished(subprocess.Popen(command, cwd=folder, env=environment, **streams))
        except subprocess.TimeoutExpired:
            raise RipError(
                f"{name}: Ghostscript did not finish it within {MAX_GHOSTSCRIPT_SECONDS:g} s. "
                "Export it again, or make it simpler."
            ) from None
        except OSError as error:
            raise RipError(
                f"{name}: Ghostscript could not be started ({error.strerror}). Install it again."
            ) from None
        messages.seek(max(0, messages.seek(0, os.SEEK_END) - _MESSAGE_BYTES))
        text = messages.read().decode(errors="replace")
    if status:
        raise failure(name, text)
    return text


def _finished(process: "subprocess.Popen[bytes]") -> int:
    """Its exit status. It is killed at the time limit, or if this program ends first."""
    atexit.register(process.kill)
    try:
        return process.wait(MAX_GHOSTSCRIPT_SECONDS)
    finally:
        process.kill()
        process.wait()
        atexit.unregister(process.kill)


@cache
def press_profile() -> bytes | None:
    """The ICC profile of the press whose CMYK Ghostscript makes, if it lets us read it."""
    with (
        tempfile.TemporaryDirectory(prefix=temporary_prefix()) as folder,
        suppress(RipError, OSError),
    ):
        arguments = ["-dNODISPLAY", "--permit-file-write=press.icc", "-c", _COPY_PROFILE]
        run(arguments, Path(folder), "Its profile")
        return Path(folder, "press.icc").read_bytes()
    return None
