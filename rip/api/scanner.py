"""`rip.profile_scanner`: a scanner's profile, from a scan of patches whose values are known."""

import os
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from rip.api.measure import measurement_files, reading_hints
from rip.base.errors import RipError, printable
from rip.base.files import PathLike, read_bytes
from rip.base.limits import MAX_MEASUREMENT_BYTES
from rip.calibration.scanners.profiling import from_bought_target, from_own_sheet
from rip.measurement.gather import gather
from rip.measurement.layout import layout_beside, read_layout
from rip.measurement.readers.hints import Quantity
from rip.measurement.readings import parse_measurements
from rip.measurement.scans.sheets import is_scan
from rip.profile.scanner import Scanner, save_scanner, scanner_path


class ProfiledScanner(Struct, frozen=True, kw_only=True):
    """What `rip.profile_scanner` made."""

    name: str
    """Give it as `scanner` to `rip.measure`, `rip.calibrate` and `rip.verify`."""
    path: Path
    """Where the profile was saved."""
    mean_error: float
    """The fit's mean error on the known patches: in CIEDE2000, or in L* if they were all grey."""
    max_error: float
    """The worst patch's error, in the same unit."""
    notes: tuple[str, ...]
    """What the user should know, a line each."""


def profile_scanner(
    scan: PathLike | Sequence[PathLike],
    *,
    readings: PathLike,
    name: str,
    target: PathLike | None = None,
    values: Quantity | None = None,
) -> ProfiledScanner:
    """Measure a scanner's curve, colours and flare, and save them. Bad input raises RipError.

    The profile holds for scans that are made with the same settings.

    Parameters
    ----------
    scan
        A scan of a sheet from `rip.target` (or a list of its pages), or of a bought grey scale,
        ColorChecker or IT8.
    readings
        An instrument's readings of that sheet, or the bought target's reference file.
    name
        The name to save it under. It replaces an earlier scanner of that name.
    target
        The layout of a sheet from `rip.target`. By default, the one beside the scan or the
        readings, with its name. With none, the scan is of a bought target.
    values
        What the readings are, if their column's name does not say.
    """
    path, hints = scanner_path(name), reading_hints({"values": values})
    scans = [os.fspath(file) for file in measurement_files(scan)]
    if not scans:
        raise RipError("No scan was given. Name one.")
    if is_scan(readings):
        raise RipError(f"{readings}: is a picture. Give an instrument's readings, or a reference.")
    target = target or layout_beside(scans[0]) or layout_beside(readings)
    if target:
        known = gather([readings], target, (), hints).measurements
        scanner = from_own_sheet(name, scans, read_layout(target), known)
    elif len(scans) > 1:
        raise RipError(f"{scans[1]}: a bought target is one scan. Leave it out, or add --target.")
    else:
        data = read_bytes(readings, MAX_MEASUREMENT_BYTES)
        known = parse_measurements(os.fspath(readings), data, hints=hints)
        scanner = from_bought_target(name, scans[0], known)
    notes = [f"The earlier profile of {name} was replaced."] * os.path.isfile(path)  # noqa: PTH113
    source = printable(", ".join(Path(file).name for file in (*scans, readings)))
    created = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    save_scanner(replace(scanner, source=source, created=created), path)
    return ProfiledScanner(
        name=name,
        path=path,
        mean_error=scanner.mean_error,
        max_error=scanner.max_error,
        notes=(*known.notes, *_findings(scanner), *notes),
    )


def _findings(scanner: Scanner) -> list[str]:
    darkest, lightest = scanner.lightness_range
    lines = [
        f"{scanner.patches} patches from L* {darkest:.0f} to {lightest:.0f} are fitted to "
        f"{scanner.mean_error:.2f} {'dE2000' if scanner.colour else 'L*'} on average, and "
        f"{scanner.max_error:.2f} at worst."
    ]
    if flare := scanner.flare:
        lines.append(
            f"Flare reaches about {flare.reach_mm:g} mm. It adds {flare.veil:.1%} of the light "
            f"around a patch, and white surroundings brighten one by {flare.gain:.0%}."
        )
    if not scanner.colour:
        lines.append("It knows only greys. For colour charts, profile it on a colour target.")
    return lines
