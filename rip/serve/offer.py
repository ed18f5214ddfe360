"""What the served printer tells print dialogs that it can do."""

import os
import re
from collections.abc import Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from rip.api.printing import Connection
from rip.base.errors import RipError, suggestion
from rip.job import Job
from rip.output.destination import check_delivery
from rip.output.formats import named_format
from rip.output.media import MEDIA, medium
from rip.profile.store import list_profiles

_MOST_PAPERS = 32  # PAPPL's limit.
_FINEST_RASTER_DPI = 600
_MOST_ANNOUNCED_BYTES = 54  # DNS-SD takes 63, and PAPPL adds 9 to a name that is in use.

# CUPS replaces any media type that begins like one of these by a standard one.
_STANDARD_STEMS = (
    *("auto", "any", "default", "card", "env", "gloss", "highgloss", "matte", "plain", "coated"),
    *("inkjet", "letterhead", "photo", "preprint", "recycled", "transparen", "stationery"),
)
# The shipped papers keep their names all the same, and are known by what they are replaced with.
_KEPT = {"plain": "stationery", "coated": "stationery-coated", "transparency": "transparency"}


class Offer(Struct, frozen=True, kw_only=True):
    name: str
    colour: bool
    duplex: bool
    borderless: bool
    dpi: int
    """Of the rasters that clients are asked for. Apple raster has the same across and down."""
    margins: tuple[int, int]
    """At the sides and at the ends, in hundredths of a millimetre."""
    sizes: tuple[str, ...]
    """By their names in PWG 5101.1. The first is the default."""
    ready: tuple[str, ...]
    """The default size, and the others that are in the printer's trays."""
    papers: dict[str, str]
    """From a media type's keyword to the paper's name or path. The first is the default."""
    draft_screen: str

    @property
    def announced_name(self) -> str:
        """The name, cut to the length that an announcement has room for."""
        return os.fsencode(self.name)[:_MOST_ANNOUNCED_BYTES].decode(errors="ignore").rstrip()

    def paper(self, media_type: str) -> str:
        """The paper that a client means. Its word is never taken for a path."""
        meant = {standard: keyword for keyword, standard in _KEPT.items()}.get(media_type)
        for keyword, paper in self.papers.items():
            if media_type == "auto" or _letters(keyword) == _letters(meant or media_type):
                return paper
        remedy = suggestion(media_type, self.papers)
        raise RipError(f'The media type "{media_type}" is none of the papers here. {remedy}')


def describe_offer(name: str | None, options: Mapping[str, Any]) -> tuple[Offer, list[str]]:
    """The offer for the printer that the options name, and what to tell the user."""
    connection = Connection(options)
    job, abilities = connection.job, connection.transport.abilities()
    if job.layout.page_mm is None:
        raise RipError("--page: a print dialog needs a paper size. Give one.")
    left, top, right, bottom = job.layout.margins_mm
    others = abilities.sizes if abilities else _usual_sizes(job)
    default = connection.delivery.media_name or medium(job.layout.page_mm).pwg_name
    papers, notes = _papers(str(options.get("paper") or job.paper.name), job.paper.name)
    offer = Offer(
        name=name or f"{abilities.model if abilities else job.device.name} (halftone-rip)",
        colour=len(job.device.inks) > 1,
        duplex=abilities.duplex if abilities else _takes_duplex(connection),
        borderless=bool(abilities and abilities.borderless),
        dpi=min(*job.dpi, _FINEST_RASTER_DPI),
        margins=(round(100 * max(left, right)), round(100 * max(top, bottom))),
        sizes=tuple(dict.fromkeys([default, *others])),
        ready=tuple(dict.fromkeys([default, *(abilities.ready if abilities else ())])),
        papers=papers,
        draft_screen="none" if job.device.halftones else "clustered",
    )
    return offer, [*connection.transport.notes, *job.notes, *notes]


def _usual_sizes(job: Job) -> list[str]:
    """The sizes for a printer that cannot be asked: none is wider than its own page, or Letter."""
    assert job.layout.page_mm
    width = job.layout.page_mm[0]
    widest = 216 if 210 <= width < 216 else width
    return [each.pwg_name for each in MEDIA if each.size_mm[0] <= widest]


def _takes_duplex(connection: Connection) -> bool:
    delivery = replace(connection.delivery, duplex="long-edge")
    try:
        check_delivery(named_format(delivery.format or ""), connection.job, delivery)
    except RipError:
        return False
    return True


def _papers(default: str, default_name: str) -> tuple[dict[str, str], list[str]]:
    """The default, then the user's own papers, then the shipped ones."""
    papers = {_keyword(default_name): default}
    left_out = []
    for entry in sorted(list_profiles("paper"), key=lambda entry: entry.shipped):
        keyword = _keyword(entry.name)
        if len(papers) < _MOST_PAPERS and _letters(keyword) not in map(_letters, papers):
            papers[keyword] = entry.name
        elif entry.name != default_name:
            left_out.append(entry.name)
    note = f"Not offered, for want of room or of a distinct name: {', '.join(left_out)}."
    return papers, [note] if left_out else []


def _keyword(name: str) -> str:
    """A paper's name as a media type that comes back from CUPS as itself.

    >>> _keyword("Photo Rag"), _keyword("300 gsm"), _keyword("coated"), _keyword("my_rag")
    ('paper-photo-rag', 'paper-300-gsm', 'coated', 'my-rag')
    """
    keyword = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:32]
    taken_for_standard = _letters(keyword).startswith(_STANDARD_STEMS) and keyword not in _KEPT
    return f"paper-{keyword}".strip("-") if taken_for_standard or keyword < "a" else keyword


def _letters(keyword: str) -> str:
    """CUPS moves the hyphens in a keyword."""
    return keyword.replace("-", "")
