"""Published charts, split into patches to fit and patches to score on."""

from functools import cache
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from rip.api.jobs import resolve_job
from rip.colorimetry.lightness import lab_to_xyz
from rip.measurement.readings import average_repeats, read_measurements
from rip.separation.model.chart import fit_chart
from testkit.support import missing

PUBLISHED = Path("/usr/share/color/icc")
"""Where Debian's icc-profiles-free puts them."""


def read_chart(path, names="CMYK"):
    """Rows of each ink's percent, then Lab. Repeats are averaged. RGB is read as "CMY"."""
    found = read_measurements(path)
    inks, lab, _ = average_repeats(found.on_inks(names, "the chart"), found.readings())
    return np.column_stack([inks, lab])


def split(chart, count=200, seed=0):
    """Every solid overprint, the single-ink ramps and a random draw; and then the rest."""
    inks = chart[:, :-3]
    fixed = np.isin(inks, (0, 100)).all(axis=1) | (np.count_nonzero(inks, axis=1) == 1)
    order = np.argsort(np.random.default_rng(seed).random(len(chart)) - fixed)
    return chart[order[:count]], chart[order[count:]]


def write_chart(path, chart):
    """As an ArgyllCMS .ti3 file, which is CGATS. Three inks are written as RGB."""
    inks, lab = np.hsplit(chart, [-3])
    space, inks = ("CMYK", inks) if inks.shape[1] == 4 else ("RGB", 100 - inks)
    values = np.column_stack([inks, lab, 100 * lab_to_xyz(lab)])
    fields = ["SAMPLE_ID", *(f"{space}_{letter}" for letter in space)]
    fields += ["LAB_L", "LAB_A", "LAB_B", "XYZ_X", "XYZ_Y", "XYZ_Z"]
    rows = [f"{n} " + " ".join(f"{v:.4f}" for v in row) for n, row in enumerate(values, 1)]
    lines = [
        *("CTI3", 'DEVICE_CLASS "OUTPUT"', f'COLOR_REP "{space}_LAB"'),
        *(f"NUMBER_OF_FIELDS {len(fields)}", "BEGIN_DATA_FORMAT", " ".join(fields)),
        *("END_DATA_FORMAT", f"NUMBER_OF_SETS {len(rows)}", "BEGIN_DATA", *rows, "END_DATA"),
    ]
    path.write_text("\n".join(lines) + "\n")
    return path


def published(name):
    path = PUBLISHED / name
    return path if path.exists() else missing("icc-profiles-free")


def with_chart(job, chart):
    """The job, on a paper that has the fitted chart."""
    fitted = fit_chart(job, chart[:, :-3], chart[:, -3:])
    return replace(job, paper=replace(job.paper, charts=(fitted,)))


@cache
def charted_job(name):
    """inkjet-cmyk with 200 patches of a published chart, and the patches that were left out."""
    fitted, rest = split(read_chart(published(name)))
    return with_chart(resolve_job(device="inkjet-cmyk", paper="coated"), fitted), rest
