"""Packing rectangles on a strip or on sheets, by the maximal rectangles method.

The method is in Jylänki, "A Thousand Ways to Pack the Bin" (2010). Each rectangle goes as near to
the top as it can. No order is best for every set, so several are tried.

Of the libraries, rectangle-packer turns nothing, and took 1.6 to 3.7 times the pictures' area on
a roll. rectpack packs nearly as well as this, but has had no release since 2021.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from rip.layout.placement import Rect
from rip.source.page import Pair

Ways: TypeAlias = Sequence[Pair]
"""The sizes that one rectangle may have: upright, and then turned if that is allowed."""

_SLACK = 1e-6
_OPEN_SHEETS = 8  # Gaps on earlier sheets are given up, so that the time stays linear.
_WORTH_CHANGING = 0.99

_ORDERS: tuple[Callable[[Pair], float], ...] = (lambda size: size[1], math.prod, max, min)
# Which way round a rectangle goes: the lowest score wins, from its way, its top and its size.
_RULES: tuple[Callable[[int, float, Pair], tuple[float, ...]], ...] = (
    lambda way, top, size: (way,),
    lambda way, top, size: (top + size[1], way),
    lambda way, top, size: (top, -size[1]),
    lambda way, top, size: (size[1],),
    lambda way, top, size: (size[0],),
)


class Packed(NamedTuple):
    sheet: int
    way: int
    rect: Rect


def pack(rectangles: Sequence[Ways], room: Pair) -> list[Packed]:
    """A place for each rectangle, of which one way must fit. A strip's height is infinite.

    Packings with nothing turned come first, and a later one must save paper to be chosen.

    >>> [place.rect for place in pack([[(2, 6), (6, 2)]] * 2, (6, math.inf))]
    [(0, 0, 6, 2), (0, 2, 6, 4)]
    """
    orders = dict.fromkeys(
        tuple(sorted(range(len(rectangles)), key=lambda n: -key(rectangles[n][0])))
        for key in _ORDERS
    )
    best: list[Packed] = []
    least = (math.inf, math.inf)
    for rule in _RULES:
        for order in orders:
            packed = _packed(rectangles, order, rule, room)
            sheets, length = max((place.sheet, place.rect[3]) for place in packed)
            if sheets < least[0] or (math.isinf(room[1]) and length < least[1] * _WORTH_CHANGING):
                best, least = packed, (sheets, length)
    return best


def fits(size: Pair, room: Pair) -> bool:
    return size[0] <= room[0] + _SLACK and size[1] <= room[1] + _SLACK


def _packed(
    rectangles: Sequence[Ways],
    order: Sequence[int],
    rule: Callable[[int, float, Pair], tuple[float, ...]],
    room: Pair,
) -> list[Packed]:
    smallest = min(min(size) for ways in rectangles for size in ways)
    sheets: list[list[Rect]] = []  # The largest free rectangles of each, which overlap.
    places = {}
    for number in order:
        for sheet in range(max(len(sheets) - _OPEN_SHEETS, 0), len(sheets) + 1):
            if sheet == len(sheets):
                sheets.append([(0, 0, *room)])
            choices = [
                (rule(way, corner[0], size), way, corner, size)
                for way, size in enumerate(rectangles[number])
                if (corner := _highest_corner(sheets[sheet], size))
            ]
            if choices:
                _, way, (top, left), (width, height) = min(choices)
                places[number] = Packed(sheet, way, (left, top, left + width, top + height))
                sheets[sheet] = _without(sheets[sheet], places[number].rect, smallest)
                break
    return [places[number] for number in range(len(rectangles))]


def _highest_corner(free: list[Rect], size: Pair) -> Pair | None:
    """Top and left."""
    corners = (
        (top, left) for left, top, right, bottom in free if fits(size, (right - left, bottom - top))
    )
    return min(corners, default=None)


def _without(free: list[Rect], used: Rect, smallest: float) -> list[Rect]:
    """The free rectangles once `used` is taken, less those too thin to hold anything."""
    kept, parts = [], set()
    for rect in free:
        left, top, right, bottom = rect
        if used[0] >= right or used[2] <= left or used[1] >= bottom or used[3] <= top:
            kept.append(rect)
        else:
            parts |= {
                (left, top, used[0], bottom),
                (used[2], top, right, bottom),
                (left, top, right, used[1]),
                (left, used[3], right, bottom),
            }
    useful = [p for p in parts if min(p[2] - p[0], p[3] - p[1]) >= smallest - _SLACK]
    others = kept + useful
    return kept + [p for p in useful if not any(o != p and holds(o, p) for o in others)]


def holds(outer: Rect, inner: Rect) -> bool:
    return (
        outer[0] <= inner[0]
        and outer[1] <= inner[1]
        and outer[2] >= inner[2]
        and outer[3] >= inner[3]
    )
