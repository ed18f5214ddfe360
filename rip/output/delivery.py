"""How finished pages are to be delivered. Nothing here changes their dots."""

from msgspec import Struct

from rip.job.arrangement import MAX_COPIES as MAX_COPIES
from rip.job.arrangement import Duplex as Duplex

DUPLEX_MODES: tuple[Duplex, ...] = ("none", "long-edge", "short-edge")
SIDES_KEYWORDS = {
    "none": "one-sided",
    "long-edge": "two-sided-long-edge",
    "short-edge": "two-sided-short-edge",
}
"""IPP's and CUPS's names for the duplex modes."""
QUALITY_CODES: dict[str | None, int] = {"draft": 3, "normal": 4, "high": 5}
"""IPP's print-quality, which the raster headers share."""


class Delivery(Struct, frozen=True, kw_only=True):
    format: str | None = None
    """None: by the output's extension, else the device's own."""
    copies: int = 1
    duplex: Duplex = "none"
    title: str = ""
    plate_marks: bool = False
    """Print each plate's ink name and registration marks in its margins."""
    media_name: str = ""
    """The printer's own name for the page size, where it was asked."""
    tray: str = ""
    """By its keyword in IPP."""
    last_page_first: bool = False
    """The printer stacks its sheets face up, so a transport sends the pages in reverse."""
    backs_first: bool = False
    """The written pages will be sent in reverse, so the odd ones are the printer's backs."""

    @property
    def plain_title(self) -> str:
        """The title as one short line with no control characters."""
        return "".join(c if c.isprintable() else " " for c in self.title[:255])
