"""The options that put several pages or pictures on a sheet, and those for copies and sides."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, get_args

from msgspec import Struct

from rip.base.errors import RipError
from rip.base.units import Length, length_mm
from rip.job.option import Option, checked, task

Duplex: TypeAlias = Literal["none", "long-edge", "short-edge"]
Kind: TypeAlias = Literal["up", "booklet", "gang"]

MAX_COPIES = 999
_MOST_UP = 1000


def _up(given: int | str) -> int | tuple[int, int]:
    found = re.fullmatch(r"(\d{1,4})(?:x(\d{1,4}))?", str(given).strip().lower())
    if not found or not 1 <= int(found[1]) * int(found[2] or 1) <= _MOST_UP:
        raise ValueError(
            f'"{given}" is not allowed. Give a number from 1 to {_MOST_UP}, '
            "or columns and rows, as 3x4."
        )
    return (int(found[1]), int(found[2])) if found[2] else int(found[1])


def _gutter_mm(given: Length | Sequence[Length]) -> tuple[float, float]:
    parts = given.split(",") if isinstance(given, str) else given
    sizes = list(map(length_mm, parts if isinstance(parts, Sequence) else [parts]))
    if len(sizes) not in (1, 2):
        raise ValueError(f"{len(sizes)} lengths were given. Give one, or across,down.")
    return sizes[0], sizes[-1]


@task("Several on a sheet")
class ArrangementOptions(TypedDict, total=False):
    up: Annotated[
        int | str | None,
        Option(
            "Put several pages or pictures on each sheet, in reading order.",
            "N|COLUMNSxROWS",
            parse=_up,
        ),
    ]
    booklet: Annotated[
        bool | None,
        Option("Order the pages for folding, two to a side, on both sides.", default=False),
    ]
    gang: Annotated[
        bool | None,
        Option("Pack the pictures at their own sizes, on a roll or on sheets.", default=False),
    ]
    gutter: Annotated[
        Length | Sequence[Length] | None,
        Option(
            "The space between them, or across,down. Default: 3mm, 5mm in a gang, and none in "
            "a booklet.",
            "LENGTH",
            parse=_gutter_mm,
        ),
    ]
    marks: Annotated[bool | None, Option("Print crop and fold marks.", default=False)]
    captions: Annotated[bool | None, Option("Print each file's name under it.", default=False)]


@task("Output")
class CopyOptions(TypedDict, total=False):
    copies: Annotated[
        int,
        Option(
            "How many copies. With --up or --gang, those of a picture share a sheet.",
            "N",
            between=(1, MAX_COPIES),
            default=1,
        ),
    ]
    duplex: Annotated[
        Duplex | None,
        Option(
            "Print on both sides, bound on this edge. Default: none, and short-edge for a booklet.",
            choices=get_args(Duplex),
        ),
    ]


class Arrangement(Struct, frozen=True, kw_only=True):
    kind: Kind | None = None
    """None: each page has a side of a sheet to itself."""
    up: int | tuple[int, int] = 1
    """A count, or columns and rows."""
    gutter_mm: tuple[float, float] | None = None
    """Across and down. None: the usual one for the kind."""
    marks: bool = False
    captions: bool = False
    copies: int = 1
    duplex: Duplex = "none"

    @property
    def makes_copies(self) -> bool:
        """Whether the copies are laid out on the sheets, so that the printer makes no more."""
        return self.kind in ("up", "gang")


def resolve_arrangement(options: Mapping[str, Any]) -> Arrangement:
    """Marks or captions alone are for one to a sheet."""
    given, copying = checked(ArrangementOptions, options), checked(CopyOptions, options)
    kinds: list[Kind] = [kind for kind in get_args(Kind) if given[kind]]
    if len(kinds) > 1:
        raise RipError(
            f"--{kinds[0]}: --{kinds[1]} arranges the sheets too. Give only one of them."
        )
    if given["gutter"] and not kinds:
        raise RipError("--gutter: it is for --up, --booklet or --gang. Add one, or leave it out.")
    if given["marks"] or given["captions"]:
        kinds.append("up")
    return Arrangement(
        kind=kinds[0] if kinds else None,
        up=given["up"] or 1,
        gutter_mm=given["gutter"],
        marks=given["marks"],
        captions=given["captions"],
        copies=copying["copies"],
        duplex=copying["duplex"] or ("short-edge" if given["booklet"] else "none"),
    )
