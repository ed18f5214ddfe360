"""A whole job's bytes, kept on disk until they are sent.

Nothing goes to a printer until every page is rendered, so an input that turns out to be damaged
costs no paper, and a busy printer can be offered the same bytes again.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import replace

from rip.job import Job
from rip.output import pwg, urf
from rip.output.delivery import Delivery
from rip.output.destination import write_pages
from rip.output.spool import blank_like, collated
from rip.raster.sheet import Bitmap
from rip.transport.control import Control

_BLOCK_BYTES = 1 << 18


@dataclass(frozen=True)
class Document:
    path: Path
    start: bytes = b""
    """Takes the place of the file's first bytes."""
    repeats: int = 1
    """How often the rest of the file is sent."""

    @property
    def size(self) -> int:
        return len(self.start) + self.repeats * (self.path.stat().st_size - len(self.start))

    def blocks(self, control: Control) -> Iterator[bytes]:
        size, done = self.size, len(self.start)
        yield self.start
        with self.path.open("rb") as file:
            for _ in range(self.repeats):
                file.seek(len(self.start))
                while block := file.read(_BLOCK_BYTES):
                    control.check()
                    yield block
                    done += len(block)
                    control.sent(done / size)


@contextmanager
def spooled(
    pages: Iterable[Bitmap], job: Job, delivery: Delivery, *, printer_copies: bool
) -> Iterator[Document]:
    """The pages in the delivery's format.

    Printers differ in which requests for copies they obey, so the pages are repeated. With
    `printer_copies`, a language other than Apple and PWG raster asks for them if it can.
    """
    copies = delivery.copies
    with TemporaryDirectory(prefix="rip-") as folder:
        path = Path(folder, "job")
        if delivery.format in ("urf", "pwg"):  # Their pages stand alone, so one copy is stored.
            if copies > 1 and delivery.duplex != "none":
                pages = _whole_sheets(pages, job)
            count = write_pages(pages, path, job, replace(delivery, copies=1)).pages
            start = urf.start(count * copies) if delivery.format == "urf" else pwg.START
            yield Document(path, start, copies)
            return
        if copies > 1 and not printer_copies:
            pages, delivery = collated(pages, job, delivery), replace(delivery, copies=1)
        with path.open("wb") as file:
            write_pages(pages, file, job, delivery)
        yield Document(path)


def _whole_sheets(pages: Iterable[Bitmap], job: Job) -> Iterator[Bitmap]:
    """The pages, and a blank back if the last needs one, so that each copy starts a new sheet."""
    front = None
    for page in pages:
        yield page
        front = None if front else page
    if front:
        yield blank_like(front, job)
