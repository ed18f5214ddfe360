"""The steps from a measurement file's text to its rows of readings."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.measurement.readers.cgats import is_cgats, read_cgats
from rip.measurement.readers.colours import LABELS, read_colours
from rip.measurement.readers.columns import Columns, find_columns
from rip.measurement.readers.cxf import is_xml, read_cxf
from rip.measurement.readers.delimited import read_delimited
from rip.measurement.readers.hints import Hints
from rip.measurement.readers.quadtone import is_quadtone, read_quadtone
from rip.measurement.readers.table import Cells, Row, Table, number, read_cells, refusal

_FORM_ID = re.compile(r"[a-z]{1,3}\d{1,3}")
# Columns that differ by more than this share of their range are not one wedge read twice.
_REPEATS_AGREE = 0.06


def find_table(name: str, text: str, ink_names: Sequence[str]) -> Table:
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise RipError(f"{name}, line {line}: is not text. Give a CSV, CGATS, CxF3 or .xlsx file.")
    if is_xml(text):
        return read_cxf(name, text)
    if is_cgats(text):
        return read_cgats(name, text)
    if is_quadtone(text):
        return read_quadtone(name, text)
    return read_delimited(name, text, lambda names: find_columns(names, ink_names))


def with_likely_header(table: Table) -> tuple[Table, list[str]]:
    """Names for bare numbers that look like L*, or L*, a* and b*, perhaps after a first column."""
    rows, width = list(table.rows), len(table.header)
    table = replace(table, rows=iter(rows))
    values = np.array([[number(cell) for cell in cells] for _, cells in rows], dtype=float)
    values = values[~np.isnan(values).any(axis=1)]
    if width > 4 or len(values) < 3:
        return table, []
    readings = values[:, 1 - width % 2 :]
    is_lightness = 30 < readings[:, 0].max() <= 110 and readings[:, 0].min() > 0
    # X, Y and Z, or R, G and B, are all high for paper, where a* and b* are near 0.
    is_opponent = (np.abs(readings[readings[:, 0].argmax(), 1:]) < 25).all()
    if not (is_lightness and is_opponent):
        return table, []
    header = ["Step"] * (1 - width % 2) + list("Lab"[: readings.shape[1]])
    what = "L*, a* and b*" if width > 2 else "L*"
    table.notes.append(f"It has no header, so its readings are taken as {what}.")
    return replace(table, header=header), [f"the unnamed readings are {what}"]


def hinted_columns(table: Table, ink_names: Sequence[str], hints: Hints) -> Columns:
    columns = find_columns(table.header, ink_names)
    if not hints.values:
        return columns
    quantity = "L" if hints.values == "lightness" else hints.values
    if quantity in columns.values:
        column = columns.values[quantity]
    elif len(columns.values) == 1:
        (column,) = columns.values.values()
    elif columns.unknown and not columns.values:
        # With no names at all, the ink comes first and the readings second, unless they are Lab.
        ink_first = not columns.amounts and len(columns.unknown) > 1
        is_lab = quantity == "L" and not any(table.header) and len(columns.unknown) == 3
        column = columns.unknown.pop(1 if ink_first and not is_lab else 0)
    else:
        raise RipError(f"{table.name}: no one column can be the {hints.values}. Drop --values.")
    colour = {part: columns.values[part] for part in "ab" if part in columns.values}
    return replace(
        columns, values=(colour if quantity == "L" else {}) | {quantity: column}, spectrum={}
    )


def averaged_cells(table: Table, columns: Columns) -> Cells:
    """The cells, with the columns that repeat a quantity averaged into the first of them."""
    numeric = {c: table.header[c].strip() for c in [*columns.amounts, *columns.spectrum.values()]}
    repeats = {first: columns.repeats.get(first, []) for first in columns.values.values()}
    for quantity, first in columns.values.items():
        numeric |= dict.fromkeys([first, *repeats[first]], LABELS[quantity])
    cells = read_cells(table, numeric, columns.ids + columns.unknown[:3])
    for quantity, first in columns.values.items():
        filled = [cells.numbers[c] for c in (first, *repeats[first]) if c in cells.numbers]
        if not filled:
            continue
        spread = np.ptp(filled, axis=0)
        if quantity not in "ab" and spread.max() > _REPEATS_AGREE * np.ptp(filled):
            complaint = f"the columns of {LABELS[quantity]} differ by {spread.max():.3g}"
            remedy = "Correct the reading, or keep only the column that you mean."
            line = cells.lines[int(spread.argmax())]
            raise refusal(table.name, line, f"{complaint}, too much for repeats. {remedy}")
        cells.numbers[first] = np.mean(filled, axis=0)
    return cells


def set_aside(
    row: Row, columns: Columns, pattern_ids: Collection[str], aside: dict[str, Row]
) -> bool:
    """Whether the row is a dot pattern's, in which case it is added to `aside`."""
    if not columns.ids:
        return False
    cells = row[1]
    names = [cells[column].strip().casefold() for column in columns.ids]
    if names[-1].startswith("pattern"):  # As Argyll's list has them.
        is_pattern = True
    elif any(cells[column].strip() for column in columns.amounts):
        is_pattern = False
    else:  # The form leaves their ink amounts empty.
        in_form = columns.amounts and _FORM_ID.fullmatch(names[0])
        is_pattern = names[0] in pattern_ids or bool(in_form and not pattern_ids)
    if is_pattern:
        aside[names[0]] = row
    return is_pattern


def pattern_readings(table: Table, columns: Columns, aside: dict[str, Row]) -> dict[str, Floats]:
    measured = [*columns.values.values(), *columns.spectrum.values()]
    read = {name: row for name, row in aside.items() if any(row[1][c].strip() for c in measured)}
    if not read:
        return {}
    colours = read_colours(
        table, columns, averaged_cells(replace(table, rows=iter(read.values())), columns)
    )
    return dict(zip(read, colours.lab, strict=True)) if colours else {}


def row_numbers(columns: Columns, cells: Cells) -> Floats | None:
    """Each row's place from 0, if a column numbers them. A missing row then leaves a gap."""
    count = len(cells.lines)
    for column in (c for c in columns.ids + columns.unknown if c in cells.texts):
        texts = [text.lstrip("# ") for text in cells.texts[column]]
        if all(text.isdecimal() and len(text) < 9 for text in texts) and len(set(texts)) == count:
            numbers = np.array(list(map(int, texts)), dtype=float)
            if np.ptp(numbers) < 1.5 * count:
                return np.asarray(numbers - (1 if numbers.min() == 2 else numbers.min()))
    return None


def lost_lines(table: Table, cells: Cells) -> tuple[tuple[int, int], ...]:
    """Blank or commented lines that may have held a reading: each with the row that follows it.

    Gaps at a regular interval only part the strips of a sheet.
    """
    gaps = (np.flatnonzero(np.diff(cells.lines) > 1) + 1).tolist()
    is_regular = len(gaps) > 1 and gaps == list(range(gaps[0], len(cells.lines), gaps[0]))
    if table.dialect != "CSV" or is_regular:
        return ()
    first = [(table.blank_under_header, 0)] if table.blank_under_header else []
    return (*first, *((cells.lines[row - 1] + 1, row) for row in gaps))


def refuse_lost_amounts(
    table: Table, columns: Columns, cells: Cells, aside: dict[str, Row]
) -> None:
    """A form's patterns come last, so an earlier row with no ink amount has lost it."""
    for line, row in aside.values():
        if line < cells.lines[-1] and not any(row[column].strip() for column in columns.amounts):
            label = table.header[columns.amounts[0]].strip()
            raise refusal(table.name, line, f"{label} is empty. Fill it in, or delete the row.")
