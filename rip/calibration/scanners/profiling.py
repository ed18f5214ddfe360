"""From scans of a known target to a scanner's profile."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.calibration.scanners.fit import fit_scanner
from rip.calibration.scanners.reference_charts import find_grid
from rip.colorimetry.lightness import srgb_decode
from rip.measurement.layout import Pattern, TargetLayout
from rip.measurement.readings import Measurements
from rip.measurement.scans.clipping import refuse_clipping
from rip.measurement.scans.flare import (
    find_flare,
    is_at_limits,
    light_around_darkest,
    without_flare,
)
from rip.measurement.scans.flat import clean_mean, codes_in, flattened
from rip.measurement.scans.lighting import lamp_from_slopes
from rip.measurement.scans.reading import patch_light, scanned_pages
from rip.measurement.scans.response import Response, profiled_response
from rip.measurement.scans.sheets import scanned_sheets
from rip.profile.scanner import Flare, Scanner

_PASSES = 3
_LEAST_PATCHES = 5
_LEAST_RANGE = 40.0  # In L*.
_MOST_ERROR_OF_GREYS, _MOST_ERROR_OF_COLOURS = 1.0, 4.0  # The fit's mean error.
_USED_SIDE = 0.56  # Of a bought target's pitch.
_USUAL_PITCH_MM = 10.0
_GREYS_ALIKE = 0.1  # A curve fits greys with or without their flare, to within this L*.


class _Seen(NamedTuple):
    """The known patches as a trial response reads them. The last two are a `Scanner`'s."""

    light: Floats
    flare: Flare | None
    surround: float


def from_own_sheet(
    name: str, scans: Sequence[str], layout: TargetLayout, known: Measurements
) -> Scanner:
    """Profiles a scanner from one of our targets that was read with an instrument too."""
    by_id = dict(zip(known.ids, known.readings(), strict=True))
    pages = list(scanned_pages(scans, layout))
    references = [
        known.patterns.get(patch.name) if isinstance(patch, Pattern) else by_id.get(patch.id)
        for page in pages
        for patch in page.patches
    ]
    rows = [row for row, lab in enumerate(references) if lab is not None]

    def read(response: Response) -> _Seen:
        seen = [patch_light(page, response) for page in pages]
        light = np.concatenate([each.light for each in seen])[rows]
        return _Seen(light, seen[0].flare, seen[0].surround)

    known_lab = np.array([lab for lab in references if lab is not None])
    return _checked(_profiled(name, read, known_lab, known), known)


def from_bought_target(name: str, path: str, known: Measurements) -> Scanner:
    _check_reference(known, known.readings())
    scan = next(scanned_sheets(path))
    grid = find_grid(scan, known.ids, known.readings())
    pitches = np.linalg.norm(grid.matrix[:2], axis=1)
    has_size = scan.dpi is not None and min(scan.dpi) >= 100
    per_mm = np.mean(scan.dpi or 0) / 25.4 if has_size else pitches.min() / _USUAL_PITCH_MM
    pitch_mm = pitches / per_mm
    used_mm = np.minimum(_USED_SIDE * pitch_mm, 0.9 * grid.flat_side / per_mm)
    boxes = np.hstack([grid.places * pitch_mm + side * used_mm / 2 for side in (-1, 1)])
    area = np.concatenate([boxes[:, :2].min(axis=0) - 24, boxes[:, 2:].max(axis=0) + 24])

    def mapping(places: Floats) -> Floats:
        return grid.pixels(places / pitch_mm)

    names = [known.ids[row] if known.ids else str(row + 1) for row in grid.rows]
    refuse_clipping(
        scan, [], {n: codes_in(scan, mapping, b) for n, b in zip(names, boxes, strict=True)}
    )

    def as_it_is(response: Response) -> _Seen:
        flat = flattened(scan, response, mapping, area).at(4)
        light = np.broadcast_to([clean_mean(flat, box) for box in boxes], (len(boxes), 3))
        return _Seen(light, None, light_around_darkest(flat, boxes))

    def corrected(response: Response) -> _Seen:
        flat = flattened(scan, response, mapping, area).at(4)
        white = max(float(clean_mean(flat, box).mean()) for box in boxes)
        flare = None
        for _ in range(3):  # Both make a patch slope, so they are found by turns.
            lamp = lamp_from_slopes(without_flare(flat, flare, white), boxes).light
            flare = find_flare(flat.with_light(flat.light / lamp), boxes, white)
        if flare and is_at_limits(flare):
            return as_it_is(response)
        clear = without_flare(flat.with_light(flat.light / lamp), flare, white)
        light = np.array([clean_mean(clear, box) for box in boxes])
        # With no resolution, the flare's reach is unknown, and each later scan must show its own.
        surround = 0.0 if flare else light_around_darkest(flat, boxes)
        return _Seen(np.broadcast_to(light, (len(boxes), 3)), flare if has_size else None, surround)

    # A real card's patches are not quite flat, and their slopes can pass for flare or for a lamp.
    lab = known.readings()[grid.rows]
    plain, fitted = (_profiled(name, read, lab, known) for read in (as_it_is, corrected))
    slack = 0 if plain.colour else _GREYS_ALIKE
    return _checked(plain if plain.mean_error + slack < fitted.mean_error else fitted, known)


def _check_reference(known: Measurements, lab: Floats) -> None:
    if len(lab) < _LEAST_PATCHES or np.ptp(lab[:, 0]) < _LEAST_RANGE:
        raise RipError(
            f"{known.name}: a scanner's curve needs {_LEAST_PATCHES} patches or more, from white "
            "to near black. Give the readings of a whole grey scale, wedge or chart."
        )


def _profiled(
    name: str, read: Callable[[Response], _Seen], lab: Floats, known: Measurements
) -> Scanner:
    """Fits the scanner in passes, as reading the patches needs the curve that is being fitted."""
    _check_reference(known, lab)
    response = Response(curves=np.tile(srgb_decode(np.linspace(0, 1, 1025)), (3, 1)))
    for _ in range(_PASSES):
        light, flare, surround = read(response)
        scanner = fit_scanner(name, response.codes(light), lab, has_colour=known.has_colour)
        response = profiled_response(scanner)
    return replace(scanner, flare=flare, surround=round(surround, 4))


def _checked(scanner: Scanner, known: Measurements) -> Scanner:
    if scanner.mean_error > (_MOST_ERROR_OF_COLOURS if scanner.colour else _MOST_ERROR_OF_GREYS):
        raise RipError(
            f"{known.name}: no scanner's curve joins these readings to the scan: the best misses "
            f"by {scanner.mean_error:.1f} on average. Check that they are of this sheet, in its "
            "order, and that the scanner's automatic corrections were off."
        )
    return scanner
