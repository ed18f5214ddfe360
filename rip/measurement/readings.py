"""Patches and their readings, from any measurement file."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.base.files import PathLike, decode_text, read_bytes
from rip.base.limits import MAX_MEASUREMENT_BYTES
from rip.measurement.readers.amounts import FROM_RGB, read_amounts, trend
from rip.measurement.readers.colours import read_colours
from rip.measurement.readers.hints import Hints
from rip.measurement.readers.parsing import (
    averaged_cells,
    find_table,
    hinted_columns,
    lost_lines,
    pattern_readings,
    refuse_lost_amounts,
    row_numbers,
    set_aside,
    with_likely_header,
)
from rip.measurement.readers.table import Row, Table, refusal
from rip.measurement.readers.workbook import is_workbook, sheet_texts
from rip.profile.calibration import Method
from rip.profile.device import Device

_NO_HINTS = Hints()
_SURELY_PAPER = 92.0  # L*.


class UnknownCurveError(RipError):
    """Nothing says what a scan's codes mean. The `scanner` option can."""


@dataclass(frozen=True)
class Outline:
    """Where a patch was found in a scan."""

    id: str
    scan: str
    """The scan's name, with its page if the file has several."""
    corners: tuple[tuple[float, float], ...]
    """Four (x, y), as shares of the width and height of the picture as it is shown, upright."""


@dataclass(frozen=True, kw_only=True)
class Measurements:
    """One row for each reading, in the file's order."""

    name: str
    ink_names: tuple[str, ...]
    inks: Floats
    """(n, len(ink_names)) percent. It has no columns where the file gives no ink amounts."""
    lab: Floats | None
    """(n, 3). None where the file gives only inks."""
    has_colour: bool = True
    """False where only lightness was measured, and a* and b* are 0."""
    ids: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    """Where the user finds each row, such as "line 9"."""
    aims: Floats | None = None
    """For a check target: the tone, 0 to 100, that each patch was to print."""
    method: Method = "instrument"
    notes: tuple[str, ...] = ()
    """How the file was understood."""
    assumed: tuple[str, ...] = ()
    """What the readings rest on that was not measured. Each completes "It assumes that"."""
    doubts: tuple[RipError, ...] = ()
    """Why a scan cannot be trusted, such as an unknown curve. Each names its remedy."""
    patterns: Mapping[str, Floats] = field(default_factory=dict)
    """The Lab of each dot pattern that was read, by its name in the layout."""
    outlines: tuple[Outline, ...] = ()
    numbers: Floats | None = None
    """Each row's place from 0, where a file with no ink amounts numbers its rows."""
    lost_lines: tuple[tuple[int, int], ...] = ()
    """Blank or commented lines among the rows, each with the row that follows it."""
    counted: bool = False
    """The rows were given their ink amounts by counting them, so a lost row shifts the rest."""

    def only(self, rows: NDArray[np.intp]) -> "Measurements":
        """The measurements of these rows alone, in this order."""
        return replace(
            self,
            inks=self.inks[rows],
            lab=None if self.lab is None else self.lab[rows],
            aims=None if self.aims is None else self.aims[rows],
            numbers=None if self.numbers is None else self.numbers[rows],
            ids=tuple(self.ids[row] for row in rows) if self.ids else (),
            places=tuple(self.places[row] for row in rows) if self.places else (),
        )

    def with_note(self, note: str) -> "Measurements":
        return replace(self, notes=(*self.notes, note))

    def assuming(self, assumption: str) -> "Measurements":
        return replace(self, assumed=(*self.assumed, assumption))

    def refuse_doubts(self) -> None:
        if self.doubts:
            raise self.doubts[0]

    def printable_with(self, names: Sequence[str]) -> "Measurements":
        """Without the patches that hold some other ink, if the rest still hold a ramp."""
        own = [name.casefold() for name in names]
        found = self
        if len(own) == 1 and FROM_RGB in self.notes:
            rows = np.flatnonzero(np.ptp(self.inks, axis=1) < 1e-6)
            found = replace(self, ink_names=("K",), inks=self.inks[:, :1])
        else:
            if len(own) == 1 and own[0] not in map(str.casefold, self.ink_names):
                own = ["k"]
            others = [name.casefold() not in own for name in self.ink_names]
            rows = np.flatnonzero(~self.inks[:, others].any(axis=1))
        if len(rows) == len(self.inks) or len(np.unique(self.inks[rows], axis=0)) < 3:
            return self
        note = f"Only the {len(rows)} patches that {', '.join(names)} alone can print are used."
        return found.only(rows).with_note(note)

    def readings(self) -> Floats:
        """`lab`, for callers that cannot do without it."""
        if self.lab is None:
            raise RipError(
                f"{self.name}: has ink amounts but no readings. Fill in a column named L, "
                "reflectance or density, or say what a column of another name holds with --values."
            )
        return self.lab

    def amounts(self) -> Floats:
        """`inks`, for callers that cannot do without them."""
        if not self.ink_names:
            raise RipError(
                f"{self.name}: has colours but no ink amounts, and they are not the steps of one "
                "wedge in order. Export it with its device values, or give --target."
            )
        return self.inks

    def on_device(self, device: Device) -> Floats:
        """(n, the device's inks) percent."""
        return self.on_inks(device.ink_names, device.name, "Name the right device with -d.")

    def on_inks(
        self, names: Sequence[str], owner: str, remedy: str = "Give the right --target."
    ) -> Floats:
        """(n, len(names)) percent. A wedge of K serves for any ink that is the only one."""
        amounts, own = self.amounts(), [name.casefold() for name in names]
        used = [index for index in range(len(self.ink_names)) if amounts[:, index].any()]
        if len(own) == 1 and [self.ink_names[index] for index in used] == ["K"]:
            return amounts[:, used]
        percent = np.zeros((len(amounts), len(own)))
        for index in used:
            if self.ink_names[index].casefold() not in own:
                raise RipError(
                    f'{self.name}: uses ink "{self.ink_names[index]}", but {owner} has only '
                    f"{', '.join(names)}. {remedy}"
                )
            percent[:, own.index(self.ink_names[index].casefold())] = amounts[:, index]
        return percent


def read_measurements(
    path: PathLike, *, ink_names: Sequence[str] = (), hints: Hints = _NO_HINTS
) -> Measurements:
    """Read a file. `ink_names`, those of the device, settle column names such as "Y"."""
    data = read_bytes(path, MAX_MEASUREMENT_BYTES)
    return as_equal_steps(parse_measurements(str(Path(path)), data, ink_names, hints), hints)


def parse_measurements(
    name: str,
    data: bytes,
    ink_names: Sequence[str] = (),
    hints: Hints = _NO_HINTS,
    pattern_ids: Collection[str] = (),
) -> Measurements:
    """What the file itself says, with nothing assumed where it gives no ink amounts.

    The rows of a target's dot patterns go into `patterns`, under their ids in lower case.
    """
    if not is_workbook(data):
        table = find_table(name, decode_text(data), ink_names)
        return _parsed(table, ink_names, hints, pattern_ids)
    sheets, refusals = sheet_texts(name, data), []
    for title, text in sheets.items():
        try:
            table = find_table(name, text, ink_names)
        except RipError as error:  # A sheet of notes or charts.
            refusals.append(error)
            continue
        found = _parsed(table, ink_names, hints, pattern_ids)
        notes = [f'Only the sheet "{title}" was read.'] * (len(sheets) > 1)
        return replace(found, notes=(*notes, *found.notes))
    if refusals:
        raise refusals[0]
    raise RipError(f"{name}: is empty. Check that it is the right file.")


def _parsed(
    table: Table, ink_names: Sequence[str], hints: Hints, pattern_ids: Collection[str]
) -> Measurements:
    assumed: list[str] = []
    device_class = table.keywords.get("DEVICE_CLASS", "").upper()
    if device_class == "DISPLAY":
        raise RipError(
            f"{table.name}: holds the readings of a display, and not of a print. "
            "Give those of a printed target."
        )
    if not any(table.header) and not hints.values:
        table, assumed = with_likely_header(table)
    columns = hinted_columns(table, ink_names, hints)
    aside: dict[str, Row] = {}
    tints = (row for row in table.rows if not set_aside(row, columns, pattern_ids, aside))
    cells = averaged_cells(replace(table, rows=tints), columns)
    if columns.amounts and not pattern_ids:
        refuse_lost_amounts(table, columns, cells, aside)
    colours = read_colours(table, columns, cells)
    light = colours.lab[:, 0] if colours else None
    # The RGB of an input device's file is what a scanner saw, and no ink.
    is_named = (colours or any(table.header)) and "INPUT" not in device_class
    amounts = read_amounts(table, columns, cells, light, hints) if is_named else None
    if not amounts and not colours:
        raise RipError(
            f"{table.name}: no column's name says what its readings are. "
            'Give it a header such as "K,L", or say what they are with --values.'
        )
    return Measurements(
        name=table.name,
        ink_names=amounts.names if amounts else (),
        inks=amounts.percent if amounts else np.zeros((len(cells.lines), 0)),
        lab=colours.lab if colours else None,
        has_colour=colours.has_colour if colours else False,
        ids=tuple(cells.texts[columns.ids[0]]) if columns.ids else (),
        places=tuple(f"line {line}" for line in cells.lines),
        numbers=None if amounts else row_numbers(columns, cells),
        lost_lines=lost_lines(table, cells),
        patterns=pattern_readings(table, columns, aside),
        notes=(
            *(amounts.notes if amounts else ()),
            *(colours.notes if colours else ()),
            *["Columns of the same name are averaged."] * bool(columns.repeats),
            *table.notes,
        ),
        assumed=(*assumed, *(amounts.assumed if amounts else ())),
    )


def as_equal_steps(found: Measurements, hints: Hints = _NO_HINTS) -> Measurements:
    """Take readings with no ink amounts as equal steps of K, if they are in a wedge's order."""
    if found.ink_names or found.lab is None or len(found.lab) < 3:
        return found
    numbers = np.arange(len(found.lab), dtype=float) if found.numbers is None else found.numbers
    light, steps = found.lab[:, 0], 100 * numbers / numbers.max()
    rises = trend(steps, light) > 0
    falling = light[np.argsort(-steps if rises else steps)]
    if (falling - np.minimum.accumulate(falling)).max() >= np.ptp(light) / 5:
        return found
    lost = [line for line, row in found.lost_lines if not _is_one_step(light, row)]
    if found.numbers is None and lost:
        complaint = "holds no reading, and with no ink column the steps after it would shift."
        remedy = "Fill it in, add a column K of ink amounts, or delete the line if it is no step."
        raise refusal(found.name, lost[0], f"{complaint} {remedy}")
    from_solid = hints.zero_is == "solid" if hints.zero_is else rises != hints.lighter
    order = "the solid to bare paper" if from_solid else "bare paper to the solid"
    notes = [f"It gives no ink amounts, so its rows count as equal steps of K from {order}."]
    if missing := sorted(set(range(int(numbers.max()))) - set(numbers.astype(int).tolist())):
        step = f"Step {missing[0] + 1} of {numbers.max() + 1:g}"
        notes.append(f"{step} is missing. The rest keep their places.")
    assumed = f"the rows are {numbers.max() + 1:g} equal steps of ink"
    if rises and not hints.lighter:
        assumed += ", from the solid, and the print was not made from a negative"
    return replace(
        found,
        ink_names=("K",),
        inks=(100 - steps if from_solid else steps)[:, None],
        counted=found.numbers is None,
        notes=(*found.notes, *notes),
        assumed=(*found.assumed, assumed),
    )


def _is_one_step(light: Floats, row: int) -> bool:
    """Whether the step up to this row is so like its neighbours that no reading lies within it."""
    if row == 0:
        return bool(light[0] > _SURELY_PAPER)
    steps = np.abs(np.diff(light))
    beside = np.concatenate([steps[max(row - 2, 0) : row - 1], steps[row : row + 1]])
    return bool(1 < steps[row - 1] < 1.4 * beside.mean())


def average_repeats(inks: Floats, values: Floats) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """Each distinct row of inks in order of first appearance, its mean values, and its count."""
    _, first, group, counts = np.unique(
        inks.round(4) + 0.0, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    sums = np.column_stack([np.bincount(group.ravel(), part) for part in values.T])
    order = np.argsort(first)
    return inks[first[order]], (sums / counts[:, None])[order], counts[order]
