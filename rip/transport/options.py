"""The options that say where a job is printed, and what the printer is asked to do."""

import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypedDict, get_args

from msgspec import Struct

from rip.base.errors import RipError
from rip.job.option import Option, checked, flag, task
from rip.profile.device import Quality

DEFAULT_TIMEOUT_SECONDS = 300.0


def _keyword(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.+-]{0,62}", text):
        raise ValueError(f'"{text}" is not allowed. Use one of the names that the printer lists.')
    return text


@task("Printing")
class PrinterOptions(TypedDict, total=False):
    printer: Annotated[
        str | None,
        Option(
            "The printer's address: ipp://HOST/ipp/print, ipps://, socket://HOST:9100, or "
            "file:PORT. rip printers lists those that it finds.",
            "URI",
        ),
    ]
    queue: Annotated[str | None, Option("The CUPS queue to print on.", "NAME")]
    media_type: Annotated[
        str | None,
        Option(
            "The kind of paper, as the printer names it: stationery, photographic-glossy ... "
            "Default: the printer's.",
            "TYPE",
            parse=_keyword,
        ),
    ]
    quality: Annotated[
        str | None,
        Option("The printer's own quality setting. Default: its own.", choices=get_args(Quality)),
    ]
    tray: Annotated[
        str | None,
        Option("Where the paper comes from: main, photo, manual ...", "NAME", parse=_keyword),
    ]
    wait: Annotated[bool, Option("Wait until an IPP printer has finished the job.", default=True)]
    timeout: Annotated[
        float,
        Option(
            "Give up on a printer that is busy, or makes no progress, for this long.",
            "SECONDS",
            between=(0.1, 86_400),
            default=DEFAULT_TIMEOUT_SECONDS,
        ),
    ]


class Request(Struct, frozen=True, kw_only=True):
    """The options above, checked, and what the caller knows of the job."""

    printer: str | None = None
    queue: str | None = None
    media_type: str | None = None
    quality: Quality | None = None
    tray: str | None = None
    wait: bool = True
    timeout: float = DEFAULT_TIMEOUT_SECONDS
    grey: bool = False
    """The job is of one ink, so a driverless printer gets grey even if it has colour."""
    sources_are_grey: Callable[[], bool] = lambda: False

    @property
    def name(self) -> str:
        """The printer's name for messages, without any password that its address holds."""
        return re.sub(r"//[^/]*@", "//", self.printer) if self.printer else f'Queue "{self.queue}"'

    def refuse(self, *names: str, because: str) -> None:
        """Refuses these options if they were given, since they could not take effect."""
        for name in names:
            if getattr(self, name):
                raise RipError(f"{flag(name)} cannot be used, as {because}. Leave it out.")


def resolve_request(options: Mapping[str, Any]) -> Request:
    request = Request(**checked(PrinterOptions, options))
    if bool(request.printer) == bool(request.queue):
        raise RipError("Give one of --printer URI and --queue NAME. rip printers lists them.")
    return request
