"""What every transport does, and what a plain stream of bytes does by default."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.drivers.driverless import Driverless
from rip.job import Job
from rip.job.layout import Stock
from rip.output.delivery import Delivery
from rip.output.destination import check_delivery
from rip.output.formats import device_format, named_format
from rip.raster.sheet import Bitmap
from rip.transport.control import Control
from rip.transport.job_file import Document, spooled
from rip.transport.options import Request


class Sent(NamedTuple):
    job_id: str | None = None
    """The printer's or the queue's name for the job, if it gives one."""
    finished: bool = False
    """The printer said that it has printed the job."""


class Abilities(NamedTuple):
    """What a printer that describes itself can do."""

    model: str
    duplex: bool
    sizes: tuple[str, ...]
    """Its paper sizes, by their names in PWG 5101.1."""
    borderless_sizes: tuple[str, ...]
    ready: tuple[str, ...] = ()
    """The sizes that are in its trays."""
    media_types: tuple[str, ...] = ()
    qualities: tuple[str, ...] = ()
    trays: tuple[str, ...] = ()

    @property
    def borderless(self) -> bool:
        return bool(self.borderless_sizes)


class Transport:
    """One job's way to one printer. The methods are called in the order in which they stand.

    Their errors leave out the printer's name, which the caller puts before them.
    """

    path: Path | None = None
    """The file that the job is written to, if there is one."""
    printer_copies = True
    """The printer's language asks for the copies, if it can. Otherwise the pages are repeated."""

    def __init__(self, request: Request, control: Control) -> None:
        self.request = request
        self.control = control
        self.notes: list[str] = []
        """What the user should know, a line each."""

    def driverless(self) -> Driverless | None:
        """The rasters that the printer says it takes, or None if it cannot be asked."""
        return None

    def own_device(self) -> str | None:
        """The device that the printer was set up for, if it knows one."""
        return None

    def abilities(self) -> Abilities | None:
        """What the printer says that it takes, or None if it cannot be asked."""
        return None

    def job_defaults(self, options: Mapping[str, Any], delivery: Delivery) -> dict[str, Any]:
        """The job options that the printer decides, given those that the user chose."""
        self.request.refuse(
            "media_type", "quality", "tray", because="this printer is sent only bytes"
        )
        return {}

    def ready_sheets(self, options: Mapping[str, Any], delivery: Delivery) -> tuple[Stock, ...]:
        """The loaded sizes, on which a document's pages of those sizes are printed."""
        return ()

    def check(self, job: Job, delivery: Delivery) -> Delivery:
        """The delivery with its format settled. Refuses all that is known before rendering."""
        chosen = named_format(delivery.format) if delivery.format else device_format(job.device)
        if not chosen.printer and chosen.name != "pdf":
            raise RipError(
                f'"{job.device.name}" would send {chosen.name}, which is no printer\'s language, '
                "and this printer cannot be asked for its own. Choose a device with -d."
            )
        check_delivery(chosen, job, delivery)
        return replace(delivery, format=chosen.name)

    def spool(
        self, pages: Iterable[Bitmap], job: Job, delivery: Delivery
    ) -> AbstractContextManager[Document]:
        return spooled(pages, job, delivery, printer_copies=self.printer_copies)

    def send(self, document: Document, job: Job, delivery: Delivery) -> Sent:
        raise NotImplementedError


def job_title(delivery: Delivery) -> str:
    """Short enough for IPP, and with nothing that ends a quotation in CUPS's files."""
    title = delivery.plain_title.replace('"', "'").replace("\\", "'")
    return title.encode(errors="replace")[:200].decode(errors="ignore").strip() or "halftone-rip"
