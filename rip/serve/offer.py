"""What the served printer tells print dialogs that it can do."""

import os
import re
from collections.abc import Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from rip.api.jobs import Decision, decide, prints_on
from rip.base.errors import RipError, suggestion
from rip.job import Job
from rip.job.measured import measurements
from rip.output.destination import check_delivery
from rip.output.formats import named_format
from rip.output.media import MEDIA, medium
from rip.profile.store import list_profiles, load_paper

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
_STANDARD_TYPES = (*_STANDARD_STEMS, "labels", "continuous", "roll", "disc", "other")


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
    measured: frozenset[str]
    """Those of the papers that are measured."""
    printer_types: tuple[str, ...]
    """The media types that the real printer lists, if a job may choose among them."""
    halftones: bool
    """The real printer can make the dots itself."""
    options: Mapping[str, Any]
    """The server's own, with the printer named, so that no paper leads a job to another."""

    @property
    def announced_name(self) -> str:
        """The name, cut to the length that an announcement has room for."""
        return os.fsencode(self.name)[:_MOST_ANNOUNCED_BYTES].decode(errors="ignore").rstrip()

    def paper_options(self, media_type: str) -> dict[str, str]:
        """The paper that a client means. Its word is never taken for a path.

        A standard type that is none of the papers gets the default paper. If that is not measured,
        the type is passed on to a printer that lists it.
        """
        meant = {standard: keyword for keyword, standard in _KEPT.items()}.get(media_type)
        for keyword, paper in self.papers.items():
            if media_type == "auto" or _letters(keyword) == _letters(meant or media_type):
                return {"paper": paper}
        default = next(iter(self.papers.values()))
        if media_type in self.printer_types and default not in self.measured:
            return {"paper": default, "media_type": media_type}
        if media_type in self.printer_types or _letters(media_type).startswith(_STANDARD_TYPES):
            return {"paper": default}
        remedy = suggestion(media_type, self.papers)
        raise RipError(f'The media type "{media_type}" is none of the papers here. {remedy}')


def describe_offer(name: str | None, options: Mapping[str, Any]) -> tuple[Offer, list[str]]:
    """The offer for the printer that the options lead to, and what to tell the user."""
    decision = decide(options, sends=True)
    assert decision.transport
    job, abilities = decision.job, decision.transport.abilities()
    if job.layout.page_mm is None:
        raise RipError("--page: a print dialog needs a paper size. Give one.")
    left, top, right, bottom = job.layout.margins_mm
    others = abilities.sizes if abilities else _usual_sizes(job)
    default = decision.delivery.media_name or medium(job.layout.page_mm).pwg_name
    papers, notes = _papers(str(options.get("paper") or job.paper.name), job)
    offer = Offer(
        name=name or f"{abilities.model if abilities else job.device.name} (halftone-rip)",
        colour=len(job.device.inks) > 1,
        duplex=abilities.duplex if abilities else _takes_duplex(decision),
        borderless=bool(abilities and abilities.borderless),
        dpi=min(*job.dpi, _FINEST_RASTER_DPI),
        margins=(round(100 * max(left, right)), round(100 * max(top, bottom))),
        sizes=tuple(dict.fromkeys([default, *others])),
        ready=tuple(dict.fromkeys([default, *(abilities.ready if abilities else ())])),
        papers=papers,
        measured=frozenset(paper for paper in papers.values() if measurements(load_paper(paper))),
        printer_types=abilities.media_types if abilities and "media_type" not in options else (),
        halftones=job.device.halftones,
        options=_with_printer(options, decision),
    )
    return offer, [*decision.notes, *job.notes, *notes]


def _with_printer(options: Mapping[str, Any], decision: Decision) -> dict[str, Any]:
    """Adds the printer, and the device of one that cannot be asked, which a paper may bring."""
    conditions, device = decision.job.conditions, decision.job.device
    assert decision.transport and conditions
    request = decision.transport.request
    named = {**options, "printer": request.printer, "queue": request.queue}
    if device.printer_id or "device" in options:
        return named
    return named | {"device": conditions.device_path or device.name}


def _usual_sizes(job: Job) -> list[str]:
    """The sizes for a printer that cannot be asked: none is wider than its own page, or Letter."""
    assert job.layout.page_mm
    width = job.layout.page_mm[0]
    widest = 216 if 210 <= width < 216 else width
    return [each.pwg_name for each in MEDIA if each.size_mm[0] <= widest]


def _takes_duplex(decision: Decision) -> bool:
    delivery = replace(decision.delivery, duplex="long-edge")
    try:
        check_delivery(named_format(delivery.format or ""), decision.job, delivery)
    except RipError:
        return False
    return True


def _papers(default: str, job: Job) -> tuple[dict[str, str], list[str]]:
    """The default, then the user's own papers that suit this printer, then the shipped ones."""
    papers = {_keyword(job.paper.name): default}
    left_out = []
    for entry in sorted(list_profiles("paper"), key=lambda entry: entry.shipped):
        keyword = _keyword(entry.name)
        if entry.name == job.paper.name or not prints_on(entry.name, job):
            continue
        if len(papers) < _MOST_PAPERS and _letters(keyword) not in map(_letters, papers):
            papers[keyword] = entry.name
        else:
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
