"""The readings of one target, from its files or scans, joined to its layout."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.base.files import PathLike, read_bytes
from rip.base.limits import MAX_MEASUREMENT_BYTES
from rip.measurement.layout import TargetLayout, layout_beside, read_layout
from rip.measurement.readers.hints import Hints
from rip.measurement.readings import Measurements, as_equal_steps, parse_measurements
from rip.measurement.scans.sheets import is_scan

# Ink amounts may have been rounded to whole percent, or to 8 bits, on their way through a file.
_ROUNDING = 0.51


@dataclass(frozen=True)
class Gathered:
    measurements: Measurements
    layout: TargetLayout | None = None


def gather(
    paths: Sequence[PathLike],
    target: PathLike | None,
    ink_names: Sequence[str],
    hints: Hints,
) -> Gathered:
    """Several files are pages or repeats. With no `target`, it is any layout beside the first."""
    if not paths:
        raise RipError("No measurement file was given. Name one, or a scan of the target.")
    contents = [
        (str(path), None if is_scan(path) else read_bytes(path, MAX_MEASUREMENT_BYTES))
        for path in paths
    ]
    if hints.scanner is not None and all(data is not None for _, data in contents):
        raise RipError(f"--scanner: {paths[0]} holds readings, and is no scan. Leave it out.")
    if target is not None:
        return _with_layout(contents, Path(target), hints)
    if beside := layout_beside(paths[0]):
        found = _with_layout(contents, beside, hints)
        note = f"The layout is {beside}, which lies beside it."
        return Gathered(found.measurements.with_note(note), found.layout)
    if name := next((name for name, data in contents if data is None), None):
        raise RipError(
            f"{name}: is a scan, and needs its target's layout. "
            "Add --target with the .json file that rip target wrote."
        )
    parts = [parse_measurements(name, data or b"", ink_names, hints) for name, data in contents]
    return Gathered(_joined([as_equal_steps(part, hints) for part in parts]))


def _with_layout(contents: list[tuple[str, bytes | None]], path: Path, hints: Hints) -> Gathered:
    layout = read_layout(path)
    pattern_ids = {pattern.id.casefold() for pattern in layout.patterns}
    parts = [
        _matched(parse_measurements(name, data, layout.inks, hints, pattern_ids), layout, path)
        for name, data in contents
        if data is not None
    ]
    if scans := [name for name, data in contents if data is None]:
        parts.append(_scanned(scans, layout, hints))
    return Gathered(_joined(parts), layout)


def _as_patches(found: Measurements, layout: TargetLayout, rows: NDArray[np.intp]) -> Measurements:
    patches = [layout.patches[row] for row in rows]
    ids = tuple(patch.id for patch in patches)
    return replace(
        found,
        ink_names=layout.inks,
        inks=np.array(layout.amounts())[rows],
        ids=ids,
        places=found.places or tuple(f"patch {name}" for name in ids),
        aims=np.array([patch.aim or 0.0 for patch in patches]) if layout.kind == "check" else None,
    )


def _matched(found: Measurements, layout: TargetLayout, path: Path) -> Measurements:
    """Give each row its patch: by its id, else by its ink amounts, else by its place."""
    found = _with_patterns_apart(found, layout)
    index = {patch.id.casefold(): row for row, patch in enumerate(layout.patches)}
    index = {str(row + 1): row for row in range(len(layout.patches))} | index
    by_id = np.array([index.get(name.casefold(), -1) for name in found.ids], dtype=np.intp)
    if not found.ink_names and len(set(by_id[by_id >= 0].tolist())) == len(layout.patches):
        found, by_id = _without_extras(found, by_id >= 0, path), by_id[by_id >= 0]
    has_ids = bool(len(by_id) and by_id.min() >= 0)
    in_order = np.arange(len(found.inks)) % len(layout.patches)
    is_whole = len(found.inks) % len(layout.patches) == 0
    if not found.ink_names and (has_ids or is_whole):
        return _as_patches(found, layout, by_id if has_ids else in_order)
    if not found.ink_names:
        raise RipError(
            f"{found.name}: has {len(found.inks)} rows, but {path} has {len(layout.patches)} "
            "patches. Add a column of the patches' ids, or give the right --target."
        )
    given = found.on_inks(layout.inks, str(path))
    printed = np.array(layout.amounts())
    choices = [printed]
    if layout.kind == "check":  # The labels on the sheet give the aims, and may be copied.
        choices.append((printed > 0) * np.array([[patch.aim or 0.0] for patch in layout.patches]))
    attempts = [
        (np.abs(given - amounts[rows]).max(axis=1), rows)
        for rows in [by_id] * has_ids + [in_order] * is_whole
        for amounts in choices
    ]
    if all(misses.max() > _ROUNDING for misses, _ in attempts):
        attempts = [_nearest(amounts, given) for amounts in choices]
    misses, rows = min(attempts, key=lambda attempt: max(attempt[0].max(), _ROUNDING))
    known = misses <= _ROUNDING
    if len(layout.patches) == len(set(rows[known].tolist())) > len(known) / 2:
        return _as_patches(_without_extras(found, known, path), layout, rows[known])
    if not known.all():
        raise RipError(
            f"{found.name}, {found.places[int(misses.argmax())]}: no patch of {path} has these "
            "ink amounts, so it is another target. Give the right --target. Readings that have no "
            "layout need no --target, and a file name of their own."
        )
    return _as_patches(found, layout, rows)


def _with_patterns_apart(found: Measurements, layout: TargetLayout) -> Measurements:
    """The patterns' readings under their names. In a bare list they follow the patches'."""
    by_id = {pattern.id.casefold(): pattern.name for pattern in layout.patterns}
    patterns = {by_id[name]: lab for name, lab in found.patterns.items() if name in by_id}
    tints = len(layout.patches)
    patch_ids = {patch.id.casefold() for patch in layout.patches}
    names_patches = found.ids and patch_ids.issuperset(map(str.casefold, found.ids))
    is_whole_sheet = len(found.inks) == tints + len(layout.patterns) > tints
    if is_whole_sheet and not (found.ink_names or patterns or names_patches):
        patterns = dict(zip(by_id.values(), found.readings()[tints:], strict=True))
        found = found.only(np.arange(tints))
    return replace(found, patterns=patterns)


def _without_extras(found: Measurements, known: NDArray[np.bool_], path: Path) -> Measurements:
    """Leaves out the rows that measuring software adds to fill its last strip."""
    if known.all():
        return found
    note = f"Rows that are no patch of {path} are left out: {np.count_nonzero(~known)} in all."
    return found.only(np.flatnonzero(known)).with_note(note)


def _nearest(amounts: Floats, given: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """How far each row lies from the patch that is nearest in ink, and which that is."""
    from scipy.spatial import KDTree  # SciPy is slow to import.

    misses, rows = KDTree(amounts).query(given, p=np.inf)
    return np.asarray(misses), np.asarray(rows)


def _scanned(names: list[str], layout: TargetLayout, hints: Hints) -> Measurements:
    from rip.measurement.scans.reading import read_scans  # OpenCV is slow to import.

    found = read_scans(names, layout, hints.scanner)
    rows = {patch.id: row for row, patch in enumerate(layout.patches)}
    return _as_patches(found, layout, np.array([rows[name] for name in found.ids]))


def _joined(parts: list[Measurements]) -> Measurements:
    first = parts[0]
    if len(parts) == 1:
        return first
    names = tuple(dict.fromkeys(name for part in parts for name in part.ink_names))
    aims = [part.aims for part in parts if part.aims is not None]
    return Measurements(
        name=", ".join(part.name for part in parts),
        ink_names=names,
        inks=np.concatenate([part.on_inks(names, first.name) for part in parts]),
        lab=np.concatenate([part.readings() for part in parts]),
        has_colour=all(part.has_colour for part in parts),
        places=tuple(f"{part.name}, {place}" for part in parts for place in part.places),
        aims=np.concatenate(aims) if aims else None,
        method="scan" if any(part.method == "scan" for part in parts) else "instrument",
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        assumed=tuple(dict.fromkeys(line for part in parts for line in part.assumed)),
        doubts=tuple(line for part in parts for line in part.doubts),
        patterns={name: lab for part in parts for name, lab in part.patterns.items()},
        outlines=tuple(outline for part in parts for outline in part.outlines),
    )
