"""Pixels to the coverage of each ink of any set."""

from collections.abc import Callable
from functools import partial

import numpy as np
from msgspec.structs import astuple

from rip.base.arrays import Coverage, Pixels
from rip.colorimetry.primaries import Primaries
from rip.job import Job
from rip.raster.sheet import Space
from rip.separation.lookup import Tables, open_lookup
from rip.separation.process.separator import shaped_codes
from rip.separation.stored import cached_for


def ink_set_separator(
    job: Job, space: Space, lettering: bool, primaries: Primaries | None = None
) -> Callable[[Pixels], Coverage]:
    """Separates pixels into a user's own set of inks.

    With `lettering`, black is the solid of one ink, even where a photograph's is a mixture.
    """

    def build() -> list[np.ndarray]:
        from rip.separation.inksets.tables import build_tables

        return [part for tables in build_tables(job, primaries) for part in astuple(tables)]

    key = (job.colour.ink_limit_percent, job.tone.mode == "none", primaries)
    parts = cached_for(job, "ink-set", key, build)
    half = len(parts) // 2
    tables = Tables(*(parts[half:] if lettering else parts[:half]))
    return open_lookup(tables, partial(shaped_codes, job), cmyk=space == "cmyk", all_greys=True)
