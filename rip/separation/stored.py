"""A job's tables, kept in the cache."""

from collections.abc import Callable, Sequence

import numpy as np

from rip.base.cache import Table, cached
from rip.job import Job


def cached_for(
    job: Job, kind: str, key: object, build: Callable[[], Sequence[Table]]
) -> list[Table]:
    """What `build` makes for `key` on this job's printer, paper and screen."""

    def pack() -> Table:
        arrays = build()
        fields = [(f"f{index}", array.dtype, array.shape) for index, array in enumerate(arrays)]
        return np.array([tuple(arrays)], np.dtype(fields, align=True))

    record = cached(kind, (job.device, job.paper, job.dpi, job.screen, key), pack)
    return [record[name][0] for name in record.dtype.names or ()]
