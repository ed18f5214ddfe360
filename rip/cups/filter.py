"""`rastertorip`, a CUPS filter by filter(7): job user title copies options [file].

Little is imported here, so that a job which is cancelled at once still ends cleanly.
"""

import os
import select
import signal
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from rip.base.errors import RipError, printable
from rip.base.files import read_error
from rip.base.program import set_up_process


class Cancellable:
    """Reads that SIGTERM interrupts, on whichever thread they wait."""

    def __init__(self) -> None:
        self._signalled, wake = os.pipe()
        if sys.platform != "win32":  # There is no CUPS there, but the module must still load.
            os.set_blocking(wake, False)
        signal.set_wakeup_fd(wake)
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: None)

    @property
    def cancelled(self) -> bool:
        return bool(select.select([self._signalled], [], [], 0)[0])

    def read(self, descriptor: int, count: int) -> bytes:
        if self._signalled in select.select([self._signalled, descriptor], [], [])[0]:
            raise RipError("The job was cancelled.")
        return os.read(descriptor, count)


def tell(kind: str, message: str) -> None:
    """One line for the scheduler. No text can add a line, which would be a command of its own."""
    print(f"{kind}: {printable(message)}", file=sys.stderr, flush=True)


def main(arguments: Sequence[str]) -> int:
    if len(arguments) not in (5, 6):
        tell("ERROR", "Usage: rastertorip job user title copies options [file]")
        return 1
    control = Cancellable()
    try:
        _filter(arguments, control)
    except Exception as error:
        if not control.cancelled:
            tell("ERROR", _explained(error))
            return 1
    if control.cancelled:
        tell("INFO", "The job was cancelled.")
    return 0


def _filter(arguments: Sequence[str], control: Cancellable) -> None:
    from rip.cups.filter_job import filter_pages
    from rip.source.pictures.raster_stream import RasterReader

    _, _, title, copies, options, *file = arguments
    if not os.environ.get("PPD"):
        raise RipError("PPD is not set. Name the file from `rip cups ppd` in that variable.")
    if not (copies.isdecimal() and len(copies) < 10):
        raise RipError(f'"{copies}" is no number of copies. Give a whole number.')
    with ExitStack() as stack:
        try:
            source = stack.enter_context(Path(file[0]).open("rb")) if file else sys.stdin
        except OSError as error:
            raise read_error(file[0], error) from None
        name = file[0] if file else "The raster"
        reader = RasterReader(lambda count: control.read(source.fileno(), count), name)
        # Only the first filter of a chain makes copies. A later one is sent them.
        filter_pages(reader, options, title, int(copies) if file else 1, tell)


def _explained(error: Exception) -> str:
    if isinstance(error, RipError):
        return str(error)
    if isinstance(error, OSError):
        return f"The job could not be passed on ({error.strerror}). Check the printer."
    return f"rastertorip failed ({type(error).__name__}: {error}). Check the queue's profiles."


def run() -> None:
    """The entry point of the installed filter."""
    set_up_process()
    cache = os.environ.get("CUPS_CACHEDIR", "")
    if os.access(cache, os.W_OK):  # The filter's user has no home to keep tables in.
        os.environ.setdefault("RIP_CACHE", f"{cache}/halftone-rip")
    status = main(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # It has been reported, and Python would report it again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


if __name__ == "__main__":
    run()
