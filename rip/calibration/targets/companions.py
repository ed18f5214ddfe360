"""The files beside a target: its layout, a form to fill in, and measuring software's lists."""

import csv
import io
from collections import Counter
from collections.abc import Callable

import numpy as np

from rip.base.arrays import Floats
from rip.colorimetry.lightness import lab_to_xyz
from rip.job import Job
from rip.measurement.layout import Patch, Pattern, TargetLayout, layout_text
from rip.measurement.readers.cgats import cgats_text
from rip.measurement.readers.columns import argyll_fields
from rip.tone.curve import ink_curve


def companion_texts(job: Job, layout: TargetLayout) -> dict[str, str]:
    """What each file holds, by its extension."""
    lists = {suffix: text(job, layout) for suffix, text in _LISTS.items()}
    return {".json": layout_text(layout) + "\n", **lists}


def _inert(name: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{name}" if name.lstrip()[:1] in "=+-@" else name


def _rgb(layout: TargetLayout, white: float) -> Floats:
    """An RGB printer's three inks stand for what is taken from red, green and blue."""
    return np.asarray(white * (1 - np.array(layout.amounts()) / 100))


def _form(job: Job, layout: TargetLayout) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    names, values = list(map(_inert, layout.inks)), np.array(layout.amounts())
    if job.device.colour_space == "rgb":
        names, values = _RGB_FIELDS, _rgb(layout, 255).round()
    table.writerow(["id", *names, "L", "a", "b"])
    for patch, amounts in zip(layout.patches, values, strict=True):
        table.writerow([patch.id, *(f"{amount:g}" for amount in amounts), "", "", ""])
    for pattern in layout.patterns:  # They are no tints, so they have no ink amounts.
        table.writerow([pattern.id, *[""] * len(layout.inks), "", "", ""])
    return text.getvalue()


def _rows(layout: TargetLayout, values: Floats) -> list[list[str]]:
    return [
        [str(number), f'"{patch.id}"', *(f"{value:.3f}" for value in row)]
        for number, (patch, row) in enumerate(zip(layout.patches, values, strict=True), 1)
    ]


def _keywords(layout: TargetLayout) -> dict[str, str]:
    settings = layout.settings
    return {
        "ORIGINATOR": _ORIGINATOR,
        "DESCRIPTOR": f"{layout.kind} for {settings.device} on {settings.paper}",
    }


def _cgats(job: Job, layout: TargetLayout) -> str:
    """For i1Profiler and the like, which know CMYK and n-colour fields."""
    amounts = np.array(layout.amounts())
    if job.device.colour_space == "rgb":
        fields, amounts = _RGB_FIELDS, _rgb(layout, 255).round()
    elif len(layout.inks) == 1:
        fields, amounts = [f"CMYK_{ink}" for ink in "CMYK"], amounts * [0, 0, 0, 1]
    elif layout.inks == tuple("CMYK"):
        fields = [f"CMYK_{ink}" for ink in "CMYK"]
    else:
        fields = [f"{len(layout.inks)}CLR_{ink + 1}" for ink in range(len(layout.inks))]
    header = ["SAMPLE_ID", "SAMPLE_NAME", *fields]
    return cgats_text("CGATS.17", _keywords(layout), header, _rows(layout, amounts))


def _ti2(job: Job, layout: TargetLayout) -> str:
    """The patch list for Argyll's chartread, which warns of a patch far from its expected XYZ."""
    space, fields = argyll_fields(layout.inks)
    amounts = np.array(layout.amounts())
    curves = [ink_curve(job, ink) for ink in range(len(layout.inks))]
    paper = lab_to_xyz(curves[0].lab[0])
    alone = [lab_to_xyz(c.lab_at(part / 100)) for c, part in zip(curves, amounts.T, strict=True)]
    expected = 100 * paper * np.prod(np.array(alone) / paper, axis=0)
    no_ink = 0.0
    if job.device.colour_space == "rgb":
        space, fields, amounts, no_ink = "iRGB", _RGB_FIELDS, _rgb(layout, 100), 100.0
    placed: list[Patch | Pattern] = [*layout.patches, *layout.patterns]
    rows = Counter((patch.page, patch.box[1]) for patch in placed)
    keywords = _keywords(layout) | {
        "TARGET_INSTRUMENT": "GretagMacbeth i1 Pro",
        "APPROX_WHITE_POINT": " ".join(f"{100 * part:.3f}" for part in paper),
        "COLOR_REP": space,
        "STEPS_IN_PASS": str(max(rows.values())),
        "PASSES_IN_STRIPS2": ",".join(map(str, Counter(page for page, _ in rows).values())),
        "STRIP_INDEX_PATTERN": "A-Z, A-Z, A-Z",
        "PATCH_INDEX_PATTERN": "0-9,@-9,@-9;1-999",
        "INDEX_ORDER": "STRIP_THEN_PATCH",
    }
    header = ["SAMPLE_ID", "SAMPLE_LOC", *fields, "XYZ_X", "XYZ_Y", "XYZ_Z"]
    # Argyll wants every row full. It passes over patches whose id is 0, and here they are paper.
    last_row, last = placed[-1].id.rstrip("0123456789"), list(rows.values())[-1]
    bare = [f"{value:.3f}" for value in (*[no_ink] * len(fields), *100 * paper)]
    padding = [["0", f'"{last_row}{n + 1}"', *bare] for n in range(last, max(rows.values()))]
    patches = _rows(layout, np.hstack([amounts, expected]))
    # Every row needs ink amounts. A pattern has none, so it is listed as paper, under an id that
    # says what it is.
    patterns = [
        [f"pattern{number}", f'"{pattern.id}"', *bare]
        for number, pattern in enumerate(layout.patterns, 1)
    ]
    return cgats_text("CTI2", keywords, header, patches + patterns + padding)


_ORIGINATOR = "halftone-rip"
_RGB_FIELDS = ["RGB_R", "RGB_G", "RGB_B"]
_LISTS: dict[str, Callable[[Job, TargetLayout], str]] = {
    ".csv": _form,
    ".cgats": _cgats,
    ".ti2": _ti2,
}
SUFFIXES = (".json", *_LISTS)
