"""`ipp://` and `ipps://`: the printer is asked what it takes, and is sent just that."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.units import page_size_mm
from rip.drivers.driverless import Driverless, page_name
from rip.job import Job
from rip.job.layout import PageOptions, Stock
from rip.job.option import checked
from rip.output.delivery import QUALITY_CODES, SIDES_KEYWORDS, Delivery
from rip.output.destination import check_delivery
from rip.output.formats import FORMATS, Format, device_format, named_format
from rip.output.media import sheet_mm
from rip.raster.sheet import Bitmap
from rip.transport.base import Abilities, Sent, Transport, job_title
from rip.transport.control import Control, NotReadyError
from rip.transport.driverless import check_resolution, raster_defaults, sends_raster
from rip.transport.ipp import message
from rip.transport.ipp.client import NOT_ACCEPTING, NOT_POSSIBLE, Client
from rip.transport.ipp.description import (
    driverless_printer,
    is_occupied,
    listed_format,
    stacks_face_up,
)
from rip.transport.ipp.last_answer import keep_answer, last_answer
from rip.transport.ipp.paper_sizes import Margins, PaperSizes, Size
from rip.transport.ipp.status_words import refusal_words, trouble
from rip.transport.ipp.submission import Submission, unless_busy
from rip.transport.ipp.ticket import conflict, job_ticket
from rip.transport.job_file import Document
from rip.transport.network import parse_address
from rip.transport.options import Request

_ANY_BYTES = "application/octet-stream"


class IppPrinter(Transport):
    printer_copies = False

    def __init__(self, request: Request, control: Control) -> None:
        super().__init__(request, control)
        self._client = Client(parse_address(request.printer or "", 631, "/ipp/print"), control)
        remembered = last_answer(request.printer or "") if control.from_memory else None
        self._attributes = remembered or self._described()
        self._client.busy += (NOT_POSSIBLE,)  # As CUPS takes it, when a job is offered.
        if is_occupied(self._attributes):  # Many accept no job until the last one is out.
            self._client.busy += (NOT_ACCEPTING,)
        self._sizes = PaperSizes(self._attributes)
        self.description = driverless_printer(self._attributes, self._sizes)
        self._raster = True

    def _described(self) -> message.Attributes:
        reply = unless_busy(self._client, self._client.describe, reached=False)
        attributes = reply.group(message.PRINTER)
        if not reply.ok or not attributes:
            cause = "the reply is empty" if reply.ok else refusal_words(reply)
            raise RipError(
                f"it does not describe itself ({cause}). Check the path, which is usually "
                "/ipp/print."
            )
        keep_answer(self.request.printer or "", attributes)
        return attributes

    def driverless(self) -> Driverless:
        return self.description

    def abilities(self) -> Abilities:
        sizes, qualities = self._sizes, self._attributes.numbers("print-quality-supported")
        return Abilities(
            model=self.description.model,
            duplex="two-sided-long-edge" in self._attributes.words("sides-supported"),
            sizes=tuple(sizes.named),
            borderless_sizes=tuple(
                n for n, s in sizes.named.items() if sizes.is_borderless(s, None)
            ),
            ready=tuple(found[0] for size in sizes.loaded if (found := sizes.listed(size))),
            media_types=tuple(self._attributes.words("media-type-supported")),
            qualities=tuple(str(name) for name, code in QUALITY_CODES.items() if code in qualities),
            trays=tuple(self._attributes.words("media-source-supported")),
        )

    def job_defaults(self, options: Mapping[str, Any], delivery: Delivery) -> dict[str, Any]:
        defaults: dict[str, Any] = {}
        self._raster = sends_raster(options, delivery)
        if self._raster:
            defaults = raster_defaults(self.description, options, delivery)
        usual = page_name(self._usual_size(delivery))
        defaults["page"] = options.get("page") or usual
        size = checked(PageOptions, defaults)["page"] or page_size_mm(usual)
        assert size
        if options.get("margins") is None:
            defaults["margins"] = self._margins(size, delivery)
        return defaults

    def ready_sheets(self, options: Mapping[str, Any], delivery: Delivery) -> tuple[Stock, ...]:
        if options.get("page") or self.request.tray or not self._raster:
            return ()
        given = checked(PageOptions, options)["margins"]
        sizes = (size for size in self._sizes.loaded if self._prints(size, delivery))
        return tuple(Stock(size, given or self._margins(size, delivery)) for size in sizes)

    def check(self, job: Job, delivery: Delivery) -> Delivery:
        if self._raster:
            chosen = FORMATS[job.device.language]
            check_resolution(self.description, job)
        else:
            chosen = named_format(delivery.format) if delivery.format else device_format(job.device)
        self._format = self._mime_type(chosen)
        check_delivery(chosen, job, delivery)
        submission = self._submission(job, delivery)
        if not self.control.from_memory:
            submission.validate()
        size, loaded = job.layout.page_mm, self._sizes.loaded
        assert size
        if loaded and not self._sizes.is_loaded(size):
            names = " and ".join(list(dict.fromkeys(map(page_name, loaded)))[:5])
            self.control.say(f"The job is for {page_name(size)}, but the printer holds {names}.")
        if words := trouble(self._attributes):
            self.control.say(f"The printer says: {words}.")
        listed = self._sizes.listed(size)
        return replace(
            delivery,
            format=chosen.name,
            media_name=listed[0] if listed else "",
            tray=self.request.tray or "",
            last_page_first=stacks_face_up(self._attributes),
        )

    def spool(
        self, pages: Iterable[Bitmap], job: Job, delivery: Delivery
    ) -> AbstractContextManager[Document]:
        return super().spool(_of_known_sizes(pages, job), job, delivery)

    def send(self, document: Document, job: Job, delivery: Delivery) -> Sent:
        """An IPP job has one size, so each run of pages of one size is a job of its own."""
        runs = [(self._submission(_on(size, job), delivery), run) for size, run in document.runs()]
        finished: list[bool] = []
        try:
            for submission, run in runs:
                finished.append(submission.print(run, wait=self.request.wait))
        except NotReadyError as error:
            if not finished:
                raise
            raise RipError(f"it took only the job's first pages, and then: {error}") from None
        numbers = [str(submission.job_id) for submission, _ in runs if submission.job_id]
        return Sent(", ".join(numbers) or None, all(finished))

    def _submission(self, job: Job, delivery: Delivery) -> Submission:
        ticket = job_ticket(self._attributes, self._sizes, job, delivery, self.request)
        operations = self._attributes.numbers("operations-supported")
        title = job_title(delivery)
        return Submission(self._client, operations, title, self._format, ticket, self.notes)

    def _margins(self, size: Size, delivery: Delivery) -> Margins:
        if delivery.duplex == "none":
            return self._sizes.margins(size)
        # A back may be turned, and so meet the opposite margins.
        left, top, right, bottom = self._sizes.widest_margins(size)
        return (max(left, right), max(top, bottom)) * 2

    def _usual_size(self, delivery: Delivery) -> Size:
        """The loaded size, or the default one if the loaded one cannot be printed on both sides."""
        size = self.description.page_mm
        return size if self._prints(size, delivery) else self._sizes.default or size

    def _prints(self, size: Size, delivery: Delivery) -> bool:
        """Whether the printer allows this size together with the job's sides."""
        name = (self._sizes.listed(size) or ("",))[0]
        settings = {"media": name, "sides": SIDES_KEYWORDS[delivery.duplex]}
        return not conflict(self._attributes, settings)

    def _mime_type(self, chosen: Format) -> str:
        listed = listed_format(self._attributes, chosen.mime_type or _ANY_BYTES)
        if listed and chosen.mime_type:
            return listed
        if listed and chosen.printer:
            self.notes.append(
                f"IPP has no name for {chosen.name}, so the printer could not be asked whether it "
                "reads it."
            )
            return listed
        raise RipError(
            f"it does not list {chosen.name} among its formats. Leave out -d and --format, and it "
            "is sent what it takes."
        )


def _on(size: Size | None, job: Job) -> Job:
    """The job as it is on one of its ready sheets."""
    for stock in job.layout.ready:
        if stock.size_mm == size:
            layout = replace(job.layout, page_mm=size, margins_mm=stock.margins_mm)
            return replace(job, layout=layout)
    return job


def _of_known_sizes(pages: Iterable[Bitmap], job: Job) -> Iterator[Bitmap]:
    for page in pages:
        size = sheet_mm(page, job)
        if size != _on(size, job).layout.page_mm:
            raise RipError(f"{page.name}: is not of the job's page size. Give --page.")
        yield page
