"""The value of `--area`: which part of each source is printed."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from rip.base.units import Length, length_mm


class Edge(NamedTuple):
    """Its distance from the source's left or top, which is given in one of these two ways."""

    mm: float = 0.0
    share: float = 0.0


AreaChoice: TypeAlias = Literal["auto", "page"] | tuple[Edge, ...] | None
"""The edges are left, top, right and bottom. None leaves the choice to the kind of printer."""


def parse_areas(given: str | Sequence[Any]) -> tuple[AreaChoice, ...]:
    """One area, or one for each input.

    >>> parse_areas("auto;;page")
    ('auto', None, 'page')
    >>> parse_areas((0, "1in", "50%", 40))[0][1:3]
    (Edge(mm=25.4, share=0.0), Edge(mm=0.0, share=0.5))
    """
    if isinstance(given, str):
        return tuple(_area(text.strip()) for text in given.split(";"))
    return (_area(given),) if all(map(_is_edge, given)) else tuple(map(_area, given))


def _is_edge(value: object) -> bool:
    if isinstance(value, str):
        return value not in ("auto", "page", "") and "," not in value
    return value is not None and not isinstance(value, Sequence)


def _area(given: str | Sequence[Length] | None) -> AreaChoice:
    if given is None or given == "":
        return None
    if given == "auto":
        return "auto"
    if given == "page":
        return "page"
    edges = given.split(",") if isinstance(given, str) else given
    if len(edges) != 4:
        raise ValueError(
            f'"{given}" is no area. Give auto, page, or left,top,right,bottom, as 0,0,4in,50%.'
        )
    return tuple(map(_edge, edges))


def _edge(given: Length) -> Edge:
    if not (isinstance(given, str) and given.strip().endswith("%")):
        return Edge(mm=length_mm(given))
    number = given.strip().removesuffix("%")
    if not number.replace(".", "", 1).isdecimal() or float(number) > 100:
        raise ValueError(f'"{given}" is no percentage from 0 to 100.')
    return Edge(share=float(number) / 100)
