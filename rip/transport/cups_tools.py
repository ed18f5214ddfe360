"""CUPS's own commands, which find their server as always: by CUPS_SERVER or client.conf."""

import os
import re
import shutil
import subprocess
from typing import IO, NamedTuple

from rip.base.errors import RipError
from rip.transport.control import NotReadyError

_QUEUE_NAME = re.compile(r"""(?![-.])[^\s/\\?'"#\x00-\x1f\x7f]{1,127}""")
# lpoptions quotes a value that has spaces, but leaves an apostrophe within it as it is.
_WORD = re.compile(r"(?<!\S)([\w-]+)=('.*?'(?!\S)|\S*)")


def check_queue_name(queue: str) -> None:
    if not _QUEUE_NAME.fullmatch(queue):
        raise RipError(
            f'"{queue}" cannot name a queue. Use letters, digits, hyphens and underscores.'
        )


def ppd_words(name: str) -> str:
    """A device's name as a PPD's *ModelName may hold it."""
    return re.sub(r"[^A-Za-z0-9.+-]+", " ", name).strip()[:90] or "printer"


def find_tool(name: str) -> str:
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin:/usr/bin")
    if found is None:
        raise RipError(f"{name} is not installed. Install CUPS's client programs (cups-client).")
    return found


def run_tool(
    queue: str, name: str, *arguments: str, stdin: IO[bytes] | None = None, seconds: float = 120
) -> str:
    """What the command prints. Its complaint, if it fails, becomes the error."""
    try:
        done = subprocess.run(
            [find_tool(name), *arguments],
            stdin=stdin or subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "LC_ALL": "C", "LANGUAGE": "C"},
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise RipError(
            f'Queue "{queue}": {name} did not finish within {seconds:g} s. '
            "Check CUPS and its jobs with: lpstat -t"
        ) from None
    if done.returncode:
        lines = [line for line in done.stderr.splitlines() if "deprecated" not in line]
        cause = " ".join(lines).removeprefix(f"{name}: ").removeprefix("Error - ").rstrip(".")
        raise RipError(
            f'Queue "{queue}": {name} failed ({cause or f"exit status {done.returncode}"}). '
            "Check the queue's name, and that CUPS is running, with: lpstat -t"
        )
    return done.stdout


class Status(NamedTuple):
    model: str
    uri: str
    accepting: bool
    stopped: bool
    reasons: str
    """IPP's printer-state-reasons."""

    @property
    def ours(self) -> bool:
        return self.model.startswith("halftone-rip")


def queue_status(queue: str) -> Status | None:
    """What CUPS says of the queue, or None if there is no such queue."""
    if "not running" in run_tool(queue, "lpstat", "-r"):
        raise NotReadyError(
            f'Queue "{queue}": CUPS is not running. Start it, or check CUPS_SERVER.'
        )
    try:
        words = _WORD.findall(run_tool(queue, "lpoptions", "-p", queue))
    except RipError:
        return None
    values = {name: re.sub(r"\\(.)|^'|'$", r"\1", value) for name, value in words}
    if not values.keys() & {"printer-make-and-model", "device-uri"}:
        return None
    return Status(
        model=values.get("printer-make-and-model", ""),
        uri=values.get("device-uri", ""),
        accepting=values.get("printer-is-accepting-jobs") != "false",
        stopped=values.get("printer-state") == "5",
        reasons=values.get("printer-state-reasons", ""),
    )
