"""The tables as Argyll's .cal curves, out and in."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.base.files import PathLike, read_text, write_text
from rip.base.limits import MAX_PROFILE_BYTES
from rip.calibration.records import new_record
from rip.job import Job
from rip.measurement.readers.cgats import cgats_text, is_cgats, read_cgats
from rip.measurement.readers.columns import argyll_fields
from rip.measurement.readers.table import Table, read_cells, refusal
from rip.profile.calibration import Calibration
from rip.tone.curve import Curve, ink_curve, tone_kind
from rip.tone.table import table_coverage

_ENTRIES = 256
_LARGEST_REVERSAL = 0.005


def _fields(job: Job) -> tuple[str, list[str]]:
    """Argyll's name for the inks, and a .cal's columns, which each begin with that name."""
    if job.device.colour_space == "rgb":
        return "iRGB", [f"RGB_{part}" for part in "IRGB"]
    space, fields = argyll_fields(job.device.ink_names)
    return space, [f"{space}_I", *(f"{space}_{field.rpartition('_')[2]}" for field in fields)]


def export_cal(job: Job, path: PathLike) -> None:
    """Write each ink's table: equal steps of input print as equal steps of lightness."""
    space, header = _fields(job)
    inputs = np.linspace(0, 1, _ENTRIES)
    curves = [table_coverage(job, ink, inputs) for ink in range(len(job.device.inks))]
    values = np.column_stack([inputs, *curves])
    values = 1 - values[::-1] if space == "iRGB" else values
    keywords = {
        "DESCRIPTOR": f"{job.device.name} on {job.paper.name}, {job.screen.name} at "
        f"{job.dpi[0]}x{job.dpi[1]} dpi, {tone_kind(job)}",
        "ORIGINATOR": "halftone-rip",
        "CREATED": datetime.now(UTC).ctime(),
        "DEVICE_CLASS": "OUTPUT",
        "COLOR_REP": space,
    }
    rows = ([f"{value:.6f}" for value in row] for row in values)
    write_text(path, cgats_text("CAL", keywords, header, rows))


def import_cal(path: PathLike, job: Job) -> list[Calibration]:
    """The file's curves, as a calibration of each ink for this job's settings."""
    text = read_text(path, MAX_PROFILE_BYTES)
    table = read_cgats(str(path), text) if is_cgats(text) else None
    if table is None or table.dialect != "CAL":
        raise RipError(f"{path}: is not an Argyll .cal file. For measurements, use rip calibrate.")
    if table.keywords.get("DEVICE_CLASS", "").upper() == "DISPLAY":
        raise RipError(f"{path}: holds the curves of a display. Give a printer's, from printcal.")
    values = _curves(table, job)
    return [
        _record(job, ink, values[:, 0], curve, Path(path).name)
        for ink, curve in enumerate(values.T[1:])
    ]


def _curves(table: Table, job: Job) -> Floats:
    """The inputs, and then each ink's coverage."""
    space, wanted = _fields(job)
    numbered = f"{len(job.device.inks)}CLR"  # CGATS's name for any inks.
    # Argyll's W and RGB count light, where its K counts ink.
    if len(wanted) == 2 and table.header == ["W_I", "W_W"]:
        wanted = table.header
    elif f"{numbered}_I" in table.header:
        wanted = [f"{numbered}_{part}" for part in ("I", *range(1, len(wanted)))]
    counts_light = wanted[0] in ("W_I", "RGB_I")
    if not set(wanted) <= set(table.header):
        raise RipError(
            f"{table.name}: has curves for {table.keywords.get('COLOR_REP', 'other inks')[:20]}, "
            f"but {job.device.name} prints {space}. Name the right device with -d."
        )
    cells = read_cells(table, {table.header.index(name): name for name in wanted})
    if len(cells.numbers) < len(wanted):
        raise RipError(f"{table.name}: one of its curves is empty. Make the file again.")
    values = np.column_stack(list(cells.numbers.values()))
    wrong = (
        (values < 0) | (values > 1) | (values < np.maximum.accumulate(values) - _LARGEST_REVERSAL)
    )
    wrong[1:, 0] |= np.diff(values[:, 0]) <= 0
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        complaint = f"{wanted[column]} is {values[row, column]:g}, but must rise within 0 to 1."
        raise refusal(table.name, cells.lines[row], f"{complaint} Make the file again.")
    if values[0, 0] > 0 or values[-1, 0] < 1 or (values[-1] - values[0]).min() < 0.01:
        raise RipError(f"{table.name}: its curves do not span the range. Make the file again.")
    return np.maximum.accumulate(1 - values[::-1] if counts_light else values)


def _record(job: Job, ink: int, inputs: Floats, coverage: Floats, source: str) -> Calibration:
    """A .cal holds no colours, so its steps are laid evenly between the known paper and solid."""
    steps = np.linspace(0, 1, _ENTRIES)
    coverage, end = np.interp(steps, inputs, coverage), float(coverage[-1])
    paper, solid = ink_curve(job, ink).lab_at(np.array([0.0, end]))
    lab = paper + np.concatenate([[0], steps, [1]])[:, None] * (solid - paper)
    curve = Curve(np.concatenate([[0], coverage, [1]]), lab, "measured", end)
    return new_record(job, ink, curve, source=source, method="imported")
