"""Running a driver's filter as filter(7) describes, and the page header that it is given."""

import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from rip.base.errors import RipError
from rip.base.leftovers import temporary_prefix
from rip.drivers.ppd import RASTER, PageSize, Ppd
from rip.drivers.setup import Setup
from rip.output.delivery import Delivery
from rip.output.media import job_fields
from rip.raster.page_header import pixel_fields, sheet_fields

PATIENCE_SECONDS = 60.0
"""How long a filter may go without taking a byte or giving one."""

_PRINTER_NAME = "halftone-rip"
_FILTER_FOLDERS = (
    "/usr/lib/cups",
    "/usr/libexec/cups",
    "/usr/lib64/cups",
    "/usr/local/libexec/cups",
)


def filter_path(ppd: Ppd) -> Path:
    program = ppd.filters().get(RASTER, "-")
    if program == "-":
        raise RipError(f"{ppd.path}: {_why_no_raster(ppd)}")
    folders = (os.environ.get("CUPS_SERVERBIN"), *_FILTER_FOLDERS)
    for path in (Path(folder, "filter", program) for folder in folders if folder):
        if os.path.isfile(path) and os.access(path, os.X_OK):  # noqa: PTH113 - It never raises.
            return path
    raise RipError(f'{ppd.path}: its filter "{program}" is not installed. Install the driver.')


def _why_no_raster(ppd: Ppd) -> str:
    if "foomatic-rip" not in ppd.filters().values():
        return (
            "names no filter for CUPS raster. For a PostScript or PDF printer, make a profile "
            'with language = "pdf" or "pcl".'
        )
    driver = "".join(ppd.value("FoomaticIDs").split()[1:2])
    remedy = "Render a PDF at the printer's resolution, and print that at 100% on its own queue."
    if driver == "ptouch-ql":
        remedy = "Use -d label-brother-ql, which needs no driver."
    return (
        f"its driver ({driver or 'unnamed'}) runs inside Foomatic, which has Ghostscript make the "
        f"dots from a PDF and cannot be given finished ones. {remedy}"
    )


def page_header(setup: Setup, size: PageSize, dots: tuple[int, int], delivery: Delivery) -> bytes:
    """The header of a raster that begins at the top left of the page's imageable area."""
    left, top = size.margins[0], size.points[1] - size.margins[1]
    area = (left, top - dots[1] * 72 / setup.dpi[1], left + dots[0] * 72 / setup.dpi[0], top)
    whole = [max(round(edge), 0) for edge in area]
    fields = {
        **sheet_fields(size.points, setup.dpi),
        **pixel_fields(dots, setup.space, len(setup.inks), setup.bits, setup.order),
        **job_fields(delivery),
        "cupsImagingBBox": area,
        "ImagingBoundingBox": whole,
        "Margins": whole[:2],
        "cupsPageSizeName": size.name.encode("ascii", "replace")[:63],
    }
    return setup.header(size, fields).tobytes()


def run_filter(
    setup: Setup, size: PageSize, title: str, raster: Iterable[bytes | memoryview], output: BinaryIO
) -> bytes:
    """Pass a raster through the driver's filter to `output`. Returns what the filter logged."""
    with TemporaryDirectory(prefix=temporary_prefix()) as name:
        folder = Path(name)
        with _start(setup, size, title, folder) as process:
            conversation = _Conversation(process)
            conversation.hold(raster, output)
        log = (folder / "log").read_bytes()
    if conversation.stalled:
        cause = (
            f"it did nothing for {PATIENCE_SECONDS:g} s, as if it waited for the printer's reply"
        )
    elif process.returncode or not conversation.took_all:
        cause = _complaint(log) or _ending(process.returncode)
    elif not conversation.bytes_given:
        cause = _complaint(log) or "it wrote nothing"
    else:
        return log
    remedy = "Check the profile's ppd_options, and that the PPD is of the installed driver."
    if b"hplip.plugin-error" in log:
        cause = "this printer needs HP's proprietary plug-in"
        remedy = "Install that with hp-plugin."
    raise RipError(
        f"{setup.ppd.path}: its filter {setup.ppd.raster_filter} failed ({cause}). {remedy}"
    )


def opening_log(setup: Setup, size: PageSize, raster: bytes) -> bytes:
    """What the filter logs before it first writes. It is stopped there."""
    with TemporaryDirectory(prefix=temporary_prefix()) as name:
        with _start(setup, size, "", Path(name)) as process:
            _Conversation(process).hold([raster], None)
        return Path(name, "log").read_bytes()


def _start(setup: Setup, size: PageSize, title: str, folder: Path) -> "subprocess.Popen[bytes]":
    program = filter_path(setup.ppd)
    options = " ".join(f"{k}={v}" for k, v in (setup.options | {"PageSize": size.name}).items())
    # Some drivers copy the title into printer commands as it is.
    name = re.sub(r"[^A-Za-z0-9._]+", " ", title)[:80].strip() or "halftone-rip"
    try:
        with (folder / "log").open("wb") as log:
            return subprocess.Popen(
                [_PRINTER_NAME, "1", "halftone-rip", name, "1", options],
                executable=program,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=os.environ | _environment(setup.ppd, folder),
                start_new_session=True,
            )
    except OSError as error:
        raise RipError(f"{program}: cannot be run ({error.strerror}). Reinstall it.") from None


def _environment(ppd: Ppd, folder: Path) -> dict[str, str]:
    """What cupsd would set, for a queue that prints to a file and exists only in `folder`.

    Epson's filter looks its PPD up by the printer's name, and Dymo's waits for the printer's
    status unless the device is named. No filter is left a way to CUPS's server or to D-Bus.
    """
    (folder / "ppd").mkdir()
    shutil.copyfile(ppd.path, folder / "ppd" / f"{_PRINTER_NAME}.ppd")
    return {
        "PPD": str(ppd.path),
        "PRINTER": _PRINTER_NAME,
        "DEVICE_URI": (folder / "printer").as_uri(),
        "CONTENT_TYPE": RASTER,
        "CUPS_SERVERROOT": str(folder),
        "CUPS_SERVER": str(folder / "no-server"),
        "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder / 'no-bus'}",
        "TMPDIR": str(folder),
        "LC_ALL": "C",
        "STP_SUPPRESS_VERBOSE_MESSAGES": "1",
    }


class _Conversation:
    """Feeds a filter and passes its output on, and stops it if it does neither."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process
        self._over = threading.Event()
        self._rendering = self._delivering = False
        self._bytes_taken = self.bytes_given = 0
        self.took_all = self.stalled = False

    def hold(self, raster: Iterable[bytes | memoryview], output: BinaryIO | None) -> None:
        with ThreadPoolExecutor(2) as pool:
            pool.submit(self._watch)
            try:
                passing = pool.submit(self._pass_on, output)
                self._feed(raster)
                passing.result()
                self._process.wait()
            except BaseException:
                self._kill()
                raise
            finally:
                self._over.set()
                with suppress(BrokenPipeError):
                    self._process.stdin.close()  # type: ignore[union-attr]

    def _feed(self, raster: Iterable[bytes | memoryview]) -> None:
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._rendering = True
            for data in raster:
                self._rendering = False
                self._bytes_taken += self._process.stdin.write(data)
                self._rendering = True
            self._rendering = False
            self._process.stdin.close()
            self.took_all = True

    def _pass_on(self, output: BinaryIO | None) -> None:
        assert self._process.stdout
        with self._process.stdout as source:  # Closing it stops the filter, should the output fail.
            while data := os.read(source.fileno(), 1 << 20):
                if output is None:
                    self._kill()
                    return
                self._delivering = True
                output.write(data)
                self.bytes_given += len(data)
                self._delivering = False

    def _watch(self) -> None:
        """Time that is spent on rendering, or on a slow printer, is not the filter's."""
        idle_looks, seen = 0, (0, 0)
        while not self._over.wait(PATIENCE_SECONDS / 10):
            now = (self._bytes_taken, self.bytes_given)
            idle = now == seen and not (self._rendering or self._delivering)
            idle_looks, seen = (idle_looks + 1 if idle else 0), now
            if idle_looks == 10:
                self.stalled = True
                self._kill()

    def _kill(self) -> None:
        """The filter, and any program that it has started."""
        if sys.platform == "win32":
            self._process.kill()
        elif self._process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)


def _complaint(log: bytes) -> str:
    """The filter's first error. Gutenprint objects to raw channels and then prints them."""
    errors = (line[6:] for line in log.splitlines() if line.upper().startswith(b"ERROR"))
    said = next((line for line in errors if b"bad colorspace" not in line), b"")
    return said.decode(errors="replace").strip(" :.!")[:300]


def _ending(status: int) -> str:
    return str(signal.strsignal(-status)) if status < 0 else f"exit status {status}"
