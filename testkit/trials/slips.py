"""The slips of a hand that reads a sheet, as changes to its list of readings."""

import numpy as np


def strips(readings, width):
    return [list(readings[start : start + width]) for start in range(0, len(readings), width)]


def down_columns(readings, width):
    return [reading for column in range(width) for reading in readings[column::width]]


def strip_backwards(readings, width, strip=1):
    rows = strips(readings, width)
    rows[strip].reverse()
    return np.concatenate(rows)


def to_and_fro(readings, width):
    return np.concatenate([row[:: (-1) ** n] for n, row in enumerate(strips(readings, width))])


def strips_exchanged(readings, width):
    first, second, *rest = strips(readings, width)
    return np.concatenate([second, first, *rest])


def neighbours_exchanged(readings, _width):
    return [*readings[:2], readings[3], readings[2], *readings[4:]]


def all_backwards(readings, _width):
    return readings[::-1]


def strip_twice(readings, width):
    first, _, *rest = strips(readings, width)
    return np.concatenate([first, first, *rest])


def patch_twice(readings, _width):
    return [*readings[:4], *readings[3:-1]]


def patch_skipped(readings, _width):
    return [*readings[:3], *readings[4:], readings[-1]]


REORDERINGS = {
    down_columns: "rows and columns swapped",
    strip_backwards: "read backwards",
    to_and_fro: "read backwards",
    strips_exchanged: "changed places",
    neighbours_exchanged: "changed places",
    all_backwards: "read backwards",
}
"""Each with the words that should name it."""
