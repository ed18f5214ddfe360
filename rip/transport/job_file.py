"""A whole job's bytes, kept on disk until they are sent.

Nothing goes to a printer until every page is rendered, so an input that turns out to be damaged
costs no paper, and a busy printer can be offered the same bytes again. The file has no name, so
even a kill leaves nothing behind.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from tempfile import TemporaryFile, gettempdir
from typing import BinaryIO, NamedTuple, cast

from msgspec.structs import replace

from rip.base.files import write_error
from rip.job import Job
from rip.output import pwg, urf
from rip.output.delivery import Delivery
from rip.output.destination import write_pages
from rip.output.formats import FORMATS
from rip.output.media import sheet_mm
from rip.output.spool import blank_like, collated, keep
from rip.raster.sheet import Bitmap
from rip.transport.control import Control

_BLOCK_BYTES = 1 << 18


class Span(NamedTuple):
    """A raster's page, or the whole of a job in another language."""

    begin: int
    end: int
    sheet_mm: tuple[float, float] | None = None


@dataclass(frozen=True)
class Document:
    file: BinaryIO
    spans: list[Span]
    """In the order of sending."""
    start: Callable[[int], bytes] = lambda pages: b""
    """Gives what is sent before them."""

    @property
    def size(self) -> int:
        return len(self.start(len(self.spans))) + sum(span.end - span.begin for span in self.spans)

    def blocks(self, control: Control) -> Iterator[bytes]:
        start = self.start(len(self.spans))
        size, done = self.size, len(start)
        control.sent(1 / size)
        yield start
        for begin, end, _ in self.spans:
            self.file.seek(begin)
            for place in range(begin, end, _BLOCK_BYTES):
                control.check()
                block = self.file.read(min(_BLOCK_BYTES, end - place))
                yield block
                done += len(block)
                control.sent(done / size)

    def runs(self) -> Iterator[tuple[tuple[float, float] | None, "Document"]]:
        """Each run of pages of one size, as a document of its own."""
        for size, spans in groupby(self.spans, key=lambda span: span.sheet_mm):
            yield size, Document(self.file, list(spans), self.start)


@contextmanager
def spooled(
    pages: Iterable[Bitmap], job: Job, delivery: Delivery, *, printer_copies: bool
) -> Iterator[Document]:
    """The pages in the delivery's format and order.

    Printers differ in which requests for copies they obey, so the pages are repeated. With
    `printer_copies`, a language other than Apple and PWG raster asks for them if it can.
    """
    if delivery.duplex != "none" and (delivery.copies > 1 or delivery.last_page_first):
        pages = _whole_sheets(pages, job)
    with TemporaryFile() as temporary:
        file = cast(BinaryIO, temporary)  # On Windows it is a wrapper.
        try:
            if delivery.format in ("urf", "pwg"):
                document = _page_by_page(file, pages, job, delivery)
            else:
                document = _in_one_piece(file, pages, job, delivery, printer_copies)
            file.flush()
        except OSError as error:
            raise write_error(gettempdir(), error) from None
        yield document


def _page_by_page(
    file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery
) -> Document:
    """A raster's pages stand alone, so each is stored once, and can be sent in any order."""
    spans: list[Span] = []

    def marked() -> Iterator[Bitmap]:
        for page in pages:
            begin = file.tell()
            yield page
            spans.append(Span(begin, file.tell(), sheet_mm(page, job)))

    one_copy = replace(delivery, copies=1, backs_first=delivery.last_page_first)
    FORMATS[delivery.format or ""].writer.write(file, marked(), job, one_copy)
    ordered = spans[:: -1 if delivery.last_page_first else 1] * delivery.copies
    return Document(file, ordered, urf.start if delivery.format == "urf" else lambda _: pwg.START)


def _in_one_piece(
    file: BinaryIO, pages: Iterable[Bitmap], job: Job, delivery: Delivery, printer_copies: bool
) -> Document:
    if delivery.last_page_first:
        pages = _last_first(pages, job)
    if delivery.copies > 1 and not printer_copies:
        pages, delivery = collated(pages, job, delivery), replace(delivery, copies=1)
    write_pages(pages, file, job, delivery)
    return Document(file, [Span(0, file.seek(0, 2))])


def _last_first(pages: Iterable[Bitmap], job: Job) -> Iterator[Bitmap]:
    with TemporaryFile() as file:
        for kept in reversed([keep(page, job, file) for page in pages]):
            yield kept.bitmap()


def _whole_sheets(pages: Iterable[Bitmap], job: Job) -> Iterator[Bitmap]:
    """The pages, and a blank back if the last needs one."""
    front = None
    for page in pages:
        yield page
        front = None if front else page
    if front:
        yield blank_like(front, job)
