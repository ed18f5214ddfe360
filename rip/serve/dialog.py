"""What a print dialog asked for, as the options of `rip.print_job`."""

from typing import Any

from msgspec import Struct

from rip.output.delivery import QUALITY_CODES, SIDES_KEYWORDS
from rip.serve.offer import Offer

_DRAFT, _HIGH = QUALITY_CODES["draft"], QUALITY_CODES["high"]
_CLOCKWISE = {3: 0, 4: 270, 5: 90, 6: 180}  # By IPP's orientation-requested.
_FITS = {"fill": "cover", "fit": "contain", "none": "actual"}
_DUPLEX = {keyword: mode for mode, keyword in SIDES_KEYWORDS.items()}
_RASTERS = ("image/pwg-raster", "image/urf")
_NO_LAST_PAGE = 2**31 - 1


class Request(Struct, frozen=True, kw_only=True):
    """A job's IPP attributes. Lengths are in hundredths of a millimetre, and 0 if not given."""

    name: str
    user: str
    format: str
    type: str
    width: int
    length: int
    borderless: bool
    monochrome: bool
    quality: int
    orientation: int
    copies: int
    first_page: int
    last_page: int
    scaling: str
    intent: str
    sides: str

    @property
    def is_raster(self) -> bool:
        """PAPPL prints a raster as it arrives, and answers its client only after that."""
        return self.format in _RASTERS


def job_options(request: Request, offer: Offer) -> dict[str, Any]:
    """The server's own options, and over them those that the request decides."""
    paper = offer.paper_options(request.type)
    options: dict[str, Any] = {
        "title": request.name,
        **paper,
        "screen": _screen(request.quality, paper["paper"], offer),
        "page": (request.width / 100, request.length / 100) if request.width else None,
        "margins": 0 if request.borderless else None,
        "monochrome": request.monochrome or None,
        "copies": request.copies,
        "duplex": _DUPLEX.get(request.sides, "none"),
    }
    if request.intent not in ("", "auto"):
        options["intent"] = request.intent.removesuffix("-bpc")
        options["black_point_compensation"] = request.intent != "relative"
    if (request.first_page, request.last_page) != (1, _NO_LAST_PAGE):
        last = "" if request.last_page == _NO_LAST_PAGE else request.last_page
        options["pages"] = f"{request.first_page}-{last}"
    if not request.is_raster:  # The sender of a raster has laid out the whole sheet.
        options["fit"] = _FITS.get(request.scaling)
        # A document's pages say which way up they are, and dialogs send "portrait" regardless.
        if request.format != "application/pdf":
            options["rotate"] = _CLOCKWISE.get(request.orientation)
    given = {name: value for name, value in options.items() if value is not None}
    return {**offer.options, **given}


def _screen(quality: int, paper: str, offer: Offer) -> str | None:
    if offer.halftones and paper in offer.measured:
        return None  # A measurement of the printer's own dots says nothing about ours.
    return {_DRAFT: "none" if offer.halftones else "clustered", _HIGH: "search"}.get(quality)
