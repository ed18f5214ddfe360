"""The options that say what a printer is asked to do with a job."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from msgspec import Struct

from rip.base.errors import RipError
from rip.job.option import Option, checked, flag, task
from rip.job.printer import MediaOptions, TrayOption
from rip.profile.conditions import Quality
from rip.profile.printers import QUEUE, Printer

DEFAULT_TIMEOUT_SECONDS = 300


@task("Printing")
class SendingOptions(TrayOption, total=False):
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
    """The printer, and the options as the user gave them. The job's device has those that hold."""

    printer: str | None = None
    queue: str | None = None
    media_type: str | None = None
    quality: Quality | None = None
    tray: str | None = None
    wait: bool = True
    timeout: float = DEFAULT_TIMEOUT_SECONDS

    @property
    def name(self) -> str:
        """The printer's name for messages, without any password that its address holds."""
        return re.sub(r"//[^/]*@", "//", self.printer) if self.printer else f'Queue "{self.queue}"'

    def refuse(self, *names: str, because: str) -> None:
        """Refuses these options if they were given, since they could not take effect."""
        for name in names:
            if getattr(self, name):
                raise RipError(f"{flag(name)} cannot be used, as {because}. Leave it out.")


def resolve_request(printer: Printer, options: Mapping[str, Any]) -> Request:
    values = checked(MediaOptions, options) | checked(SendingOptions, options)
    address = printer.address
    if address and address.startswith(QUEUE):
        return Request(queue=address.removeprefix(QUEUE), **values)
    return Request(printer=address, **values)
