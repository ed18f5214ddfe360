"""What CUPS's commands cannot do, through libcups. It finds the server as they do."""

import ctypes
import ctypes.util
import gzip
import os
from collections.abc import Mapping
from ctypes import c_char_p, c_void_p
from http import HTTPStatus
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import IO
from urllib.parse import quote

from rip.base.errors import RipError
from rip.base.limits import MAX_PROFILE_BYTES
from rip.transport.ipp.message import INTEGER, JOB, KEYWORD, MIME_TYPE, NAME, OPERATION, URI

_PRINT_JOB = 0x02


def queue_ppd(queue: str) -> bytes | None:
    """The server's copy of the queue's PPD, if it has one."""
    resource = f"/printers/{quote(os.fsencode(queue))}.ppd".encode()
    with TemporaryFile() as file:
        if _libcups().cupsGetFd(None, resource, file.fileno()) != HTTPStatus.OK:
            return None
        file.seek(0)
        return file.read(MAX_PROFILE_BYTES)


def print_gzipped(queue: str, title: str, options: Mapping[str, str], data: IO[bytes]) -> str:
    """Send a raw job to a queue that prints to a file, and return the job's id.

    cupsd writes to a `file:` device only from a filter, so it drops a raw job and calls it
    completed. A gzipped one gets the filter that unpacks it, but lp cannot say that it is gzipped.
    """
    cups = _libcups()
    resource = f"/printers/{quote(os.fsencode(queue))}".encode()
    request = c_void_p(cups.ippNewRequest(_PRINT_JOB))
    for kind, name, value in (
        (URI, b"printer-uri", b"ipp://localhost" + resource),
        (NAME, b"requesting-user-name", cups.cupsUser()),
        (NAME, b"job-name", title.encode()),
        (MIME_TYPE, b"document-format", b"application/vnd.cups-raw"),
        (KEYWORD, b"compression", b"gzip"),
    ):
        cups.ippAddString(request, OPERATION, kind, name, None, value)
    cups.ippAddInteger(request, JOB, INTEGER, b"copies", 1)
    count, parsed = 0, c_void_p()
    for option, choice in options.items():
        count = cups.cupsAddOption(option.encode(), choice.encode(), count, ctypes.byref(parsed))
    cups.cupsEncodeOptions2(request, count, parsed, JOB)
    cups.cupsFreeOptions(count, parsed)
    with TemporaryFile() as spool:
        with gzip.GzipFile("", "wb", 1, spool) as packed:
            copyfileobj(data, packed)
        spool.flush()
        spool.seek(0)
        response = c_void_p(cups.cupsDoIORequest(None, request, resource, spool.fileno(), -1))
    found = c_void_p(cups.ippFindAttribute(response, b"job-id", INTEGER))
    number = cups.ippGetInteger(found, 0)
    cups.ippDelete(response)
    if not number:
        cause = (cups.cupsLastErrorString() or b"no answer").decode(errors="replace").rstrip(".")
        raise RipError(f"the job was refused ({cause}). Check it with: lpstat -t")
    return f"{queue}-{number}"


def _libcups() -> ctypes.CDLL:
    try:
        cups = ctypes.CDLL(ctypes.util.find_library("cups") or "libcups.so.2")
    except OSError:
        raise RipError("libcups is not installed. Install it, or use `rip render`.") from None
    for function in (cups.ippNewRequest, cups.cupsDoIORequest, cups.ippFindAttribute):
        function.restype = c_void_p
    cups.cupsUser.restype = cups.cupsLastErrorString.restype = c_char_p
    cups.cupsSetServer(None)  # Forgets the last call's connection, which may have gone stale.
    return cups
