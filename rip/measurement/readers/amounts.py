"""A table's ink amounts as percent: their scale, and which end of it is bare paper."""

from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.measurement.readers.columns import Columns
from rip.measurement.readers.hints import Hints, InkScale
from rip.measurement.readers.table import Cells, Table, number, refusal

_FULL: dict[InkScale, float] = {"percent": 100.0, "255": 255.0, "fraction": 1.0}
# Less change than this in L*, from one end of a wedge to the other, shows no direction.
_CLEAR_TREND = 5.0
FROM_RGB = "R, G and B count as the lack of C, M and Y."


@dataclass(frozen=True)
class Amounts:
    names: tuple[str, ...]
    percent: Floats
    notes: list[str]
    assumed: list[str]


def read_amounts(
    table: Table, columns: Columns, cells: Cells, light: Floats | None, hints: Hints
) -> Amounts | None:
    """The table's ink amounts, or None if it has none. `light` is each row's L*, if measured."""
    present = [column for column in columns.amounts if column in cells.numbers]
    if present:
        raw = np.column_stack([cells.numbers[column] for column in present])
    elif found := _unnamed_amounts(columns, cells):
        present, raw = [found[0]], found[1][:, None]
    else:
        return None
    label = "/".join(table.header[column].strip() for column in present) or "The first column"
    names = tuple(name for name, column in columns.inks.items() if column in present)
    counts_light = not names and present[0] in columns.light.values()
    in_percent = table.dialect.startswith("CTI") or bool(cells.in_percent & set(present))
    scale = hints.ink_scale or _scale(table, label, raw, light, in_percent, counts_light)
    percent = _as_percent(table, cells, label, raw, scale)
    expected = True if counts_light else False if names and scale != "255" else None
    reversed_ = _zero_is_solid(table, label, percent, light, expected, hints)
    percent = 100 - percent if reversed_ else percent
    notes = []
    if reversed_ or scale != "percent" or not names:
        end = "the solid" if reversed_ else "bare paper"
        notes.append(f"{label} runs from 0 to {_FULL[scale]:g}, and 0 is {end}.")
    assumed = []
    if reversed_ and not counts_light and scale != "255" and not hints.lighter:
        assumed.append(f"0 in {label} is the solid, and the print was not made from a negative")
    if names:
        return Amounts(names, percent, notes, assumed)
    if np.ptp(percent, axis=1).max() < 1e-6:
        notes.append("It is a grey wedge, and counts as K.")
        return Amounts(("K",), percent[:, :1], notes, assumed)
    inks = tuple("CMY"["RGB".index(name)] for name, c in columns.light.items() if c in present)
    return Amounts(inks, percent, [*notes, FROM_RGB], assumed)


def _unnamed_amounts(columns: Columns, cells: Cells) -> tuple[int, Floats] | None:
    """A column of another name, such as "Step", whose numbers span the whole of an ink scale."""
    for column in (c for c in columns.unknown + columns.ids if c in cells.texts):
        values = np.array([number(cell) for cell in cells.texts[column]], dtype=float)
        if values.min() == 0 and values.max() in _FULL.values() and len(set(values)) > 2:
            return column, values
    return None


def _scale(
    table: Table,
    label: str,
    raw: Floats,
    light: Floats | None,
    in_percent: bool,
    counts_light: bool,
) -> InkScale:
    most = raw.max()
    if in_percent:
        return "percent"
    if most > 100:
        # One stray value above 100 is a slip in a column of percent, and is refused as one.
        many = len(np.unique(raw[raw > 100])) > 1 and most > 200
        return "255" if counts_light or many or most == 255 else "percent"
    if most <= 1 and light is not None and np.ptp(light) > 2 * _CLEAR_TREND:
        return "fraction"
    if counts_light and most < 100:
        raise RipError(
            f"{table.name}: {label} goes no higher than {most:g}, so it could run to 100 or to "
            "255. Say which with --ink-scale."
        )
    return "percent"


def _as_percent(table: Table, cells: Cells, label: str, raw: Floats, scale: InkScale) -> Floats:
    outside = (raw < 0) | (raw > _FULL[scale] * 1.0001)
    if outside.any():
        row, column = np.argwhere(outside)[0]
        complaint = f"{label} is {raw[row, column]:g}, outside 0 to {_FULL[scale]:g}."
        remedy = "Correct it, or give the scale with --ink-scale."
        raise refusal(table.name, cells.lines[row], f"{complaint} {remedy}")
    return np.asarray(np.minimum(raw * (100 / _FULL[scale]), 100))


def _zero_is_solid(
    table: Table,
    label: str,
    percent: Floats,
    light: Floats | None,
    expected: bool | None,
    hints: Hints,
) -> bool:
    """Whether 0 in the ink column is the solid. `expected` is what the name of the column says.

    The darker end is taken for the solid, and a name that contradicts this is refused.
    """
    if hints.zero_is:
        return hints.zero_is == "solid"
    if hints.lighter and expected is not None:
        return expected
    shown = None
    if light is not None and percent.shape[1] in (1, 3) and np.ptp(percent, axis=1).max() < 1e-6:
        rise = trend(percent[:, 0], light)
        shown = bool(rise > 0) != hints.lighter if abs(rise) > _CLEAR_TREND else None
    if shown is not None and expected is not None and shown != expected:
        raise RipError(
            f"{table.name}: by its name, {label} has {'the solid' if expected else 'bare paper'} "
            f"at 0, but L* is {'lowest' if shown else 'highest'} there. "
            "If they are of a print made from a negative, add --negative. Otherwise check their "
            "order, or say which end is which with --zero-is."
        )
    if shown is None and expected is None and light is None and label.upper() not in ("K", "GRAY"):
        raise RipError(
            f"{table.name}: 0 in {label} could be bare paper or the solid. "
            "Name the column after its ink, or say which with --zero-is."
        )
    return bool(expected if shown is None else shown)


def trend(along: Floats, values: Floats) -> float:
    """How much a straight line through the values rises over their whole range."""
    centred = along - along.mean()
    spread = centred @ centred
    return float(centred @ values / spread * np.ptp(along)) if spread > 0 else 0.0
