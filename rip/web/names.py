"""What the page calls paper types and sizes, in place of their keywords."""

import re

from rip.base.units import page_size_mm, roll_width_mm
from rip.job import MM_PER_INCH
from rip.output.media import medium

_PAPER_TYPES = {"stationery": "Plain paper", "photographic": "Photo paper"}
_ENVELOPE = re.compile(r"_(dl|c\d|monarch|number-\d+|chou\d|you\d|kaku\d|personal)_|^na_a2_")
_BY = "\N{MULTIPLICATION SIGN}"
_PHOTO_OR_CARD = re.compile(r"\d+x\d+$")


def keyword_words(keyword: str) -> str:
    """A paper type or a tray, as IPP names it.

    >>> [keyword_words(k) for k in ("photographic-glossy", "com.hp.advanced-photo", "extraHeavy")]
    ['Glossy photo paper', 'Advanced photo', 'Extra heavy']
    """
    if keyword in _PAPER_TYPES:
        return _PAPER_TYPES[keyword]
    own = keyword.rpartition(".")[2]
    own = re.sub(r"^photographic-(.+)", r"\1 photo paper", re.sub(r"^stationery-", "", own))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=[A-Z][a-z])|-", " ", own)
    return spaced.capitalize().replace("Hp ", "HP ")


def size_words(page: str) -> str:
    """
    >>> size_words("iso_a4_210x297mm"), size_words("58mm-roll")
    ('A4', '58 mm roll')
    """
    size = page_size_mm(page)
    if size is None:
        return f"{width:g} mm roll" if (width := roll_width_mm(page)) else "Just the picture"
    standard = medium(size)
    if not standard.pwg_name.startswith("custom") and not _PHOTO_OR_CARD.match(standard.ppd_name):
        return standard.ppd_name.removeprefix("ISO")
    unit, mm = ("in", MM_PER_INCH) if page.endswith("in") else ("mm", 1)
    width, height = (round(side / mm, 3) for side in size)
    return f"{width:g} {_BY} {height:g} {unit}" + " envelope" * bool(_ENVELOPE.search(page))
