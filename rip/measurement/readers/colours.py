"""A table's readings as Lab: from Lab, XYZ, spectra, reflectance, density or Munsell value."""

from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.base.cache import cached
from rip.base.errors import RipError
from rip.colorimetry.lightness import D50, lightness, xyz_to_lab
from rip.measurement.readers.columns import Columns
from rip.measurement.readers.table import Cells, Table, refusal
from rip.optics.observer import band_weights

_D65 = np.array([0.95047, 1.0, 1.08883])
# Brighteners lift a reflectance past 1, but never this far; and no paper is as dark in percent.
_MOST_AS_FRACTION = 2.0
# V names both. No paper has a lower Munsell value than this, and no print a higher density.
_DARKEST_PAPER_VALUE = 3.5
_RANGES = {
    "L": ("L*", 0.0, 110.0),
    "a": ("a*", -160.0, 160.0),
    "b": ("b*", -160.0, 160.0),
    "X": ("X", -0.01, 130.0),
    "Y": ("Y", 0.0, 125.0),
    "Z": ("Z", -0.01, 150.0),
    "reflectance": ("the reflectance", 0.0, 125.0),
    "density": ("the density", -0.1, 6.0),
    "munsell": ("the Munsell value", -0.1, 10.0),
}
LABELS = {quantity: label for quantity, (label, _, _) in _RANGES.items()}


@dataclass(frozen=True)
class Colours:
    lab: Floats
    has_colour: bool
    notes: list[str]


def munsell_luminance(value: Floats) -> Floats:
    """The luminance of a Munsell value (Gur and O'Donnell 1985, eq. 1).

    >>> (100 * munsell_luminance(np.array([3, 5, 7]))).round(2).tolist()
    [6.39, 19.27, 41.98]
    """
    terms = [0.00081935, -0.020483, 0.23351, -0.22532, 1.1913, 0]
    return np.asarray(np.polyval(terms, value) / 100)


def read_colours(table: Table, columns: Columns, cells: Cells) -> Colours | None:
    """The table's readings as colours, or None if it holds none."""
    values = {
        quantity: _within(table, cells, cells.numbers[column], *_RANGES[quantity])
        for quantity, column in columns.values.items()
        if column in cells.numbers
    }
    bands = {nm: c for nm, c in sorted(columns.spectrum.items()) if c in cells.numbers}
    viewing = _other_viewing(table)
    if len(bands) >= 10:
        spectra = _reflectances(table, cells, bands)  # They are checked even where Lab is used.
        if viewing or not set("Lab") <= set(values):
            lab = xyz_to_lab(spectra @ _weights(np.array(list(bands))) * D50)
            note = f"Lab is worked out from the spectra, {min(bands):g} to {max(bands):g} nm."
            return Colours(bounded_lab(lab), True, [note])
    notes = [f"Its colours are for {viewing}, and are taken as D50, 2 degrees."] if viewing else []
    if set("Lab") <= set(values):
        _check_lightness(table, values["L"])
        return Colours(np.column_stack([values[part] for part in "Lab"]), True, notes)
    if set("XYZ") <= set(values):
        scale = 100 if values["Y"].max() > _MOST_AS_FRACTION else 1
        xyz = np.column_stack([values[part] for part in "XYZ"]) / scale
        lab = xyz_to_lab(xyz, _D65 if "D65" in viewing else D50)
        return Colours(bounded_lab(lab), True, [f"XYZ runs from 0 to {scale}.", *notes])
    return _greys(table, values, {q for q, c in columns.values.items() if c in cells.in_percent})


def _greys(table: Table, values: dict[str, Floats], in_percent: set[str]) -> Colours | None:
    if "L" in values:
        _check_lightness(table, values["L"])
        light, notes = values["L"], []
    elif quantity := next((name for name in ("Y", "reflectance") if name in values), None):
        scale = 100 if quantity in in_percent or values[quantity].max() > _MOST_AS_FRACTION else 1
        light = lightness(values[quantity] / scale)
        notes = [f"L* is worked out from {LABELS[quantity]}, which runs from 0 to {scale}."]
    elif "density" in values:
        light, notes = lightness(10 ** -values["density"]), ["L* is worked out from the density."]
    elif "munsell" in values and values["munsell"].max() < _DARKEST_PAPER_VALUE:
        light = lightness(10 ** -values["munsell"])
        notes = ["V is too low for a Munsell value, so L* is worked out from it as visual density."]
    elif "munsell" in values:
        light = lightness(munsell_luminance(values["munsell"]))
        notes = ["L* is worked out from the Munsell value."]
    else:
        return None
    return Colours(bounded_lab(np.column_stack([light, 0 * light, 0 * light])), False, notes)


def _within(
    table: Table, cells: Cells, values: Floats, label: str, low: float, high: float
) -> Floats:
    outside = (values < low) | (values > high)
    if outside.any():
        row = int(outside.argmax())
        complaint = f"{label} is {values[row]:g}, outside {low:g} to {high:g}."
        raise refusal(table.name, cells.lines[row], f"{complaint} Correct it and run again.")
    return values


def bounded_lab(lab: Floats) -> Floats:
    """Lab, clipped to the range that a profile can store."""
    return np.clip(lab, [0, -160, -160], [110, 160, 160])


def _check_lightness(table: Table, light: Floats) -> None:
    if len(light) > 2 and 0 < light.max() <= 1:
        raise RipError(
            f"{table.name}: no L* is above 1, though L* runs from 0 to 100. "
            "Correct the column, or say what it holds with --values."
        )


def _other_viewing(table: Table) -> str:
    """The illuminant and observer that the file declares, where they are not D50 and 2 degrees."""
    light = table.keywords.get("ILLUMINATION_NAME", table.keywords.get("ILLUMINANT", "")).upper()
    observer = table.keywords.get("OBSERVER_ANGLE", table.keywords.get("OBSERVER", ""))
    others = [light[:20]] if light and "D50" not in light else []
    return " and ".join(others + ["the 10 degree observer"] * observer.startswith("10"))


def _reflectances(table: Table, cells: Cells, bands: dict[float, int]) -> Floats:
    if min(bands) > 420 or max(bands) < 680:
        raise RipError(
            f"{table.name}: its spectra run from {min(bands):g} to {max(bands):g} nm, which is "
            "too little to give a colour. Export 400 to 700 nm, or Lab alone."
        )
    columns = [
        _within(table, cells, cells.numbers[column], f"the reflectance at {nm:g} nm", -1, 250)
        for nm, column in bands.items()
    ]
    spectra = np.column_stack(columns)
    # One mistyped cell must not decide the scale, so it is judged by whole spectra.
    if np.median(spectra, axis=1).max() > _MOST_AS_FRACTION:
        return np.clip(spectra / 100, 0, None)
    _within(table, cells, spectra.max(axis=1), "a reflectance", -0.01, 2.5)
    return np.clip(spectra, 0, None)


def _weights(wavelengths: Floats) -> Floats:
    """The matrix from reflectances at these wavelengths to XYZ, relative to a perfect white."""
    return cached("spectral-weights", wavelengths.tolist(), lambda: band_weights(wavelengths))
