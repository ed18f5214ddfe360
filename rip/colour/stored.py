"""What is kept for a job: its chart in the paper's profile, and its tables in the cache."""

from collections.abc import Callable, Sequence

import numpy as np

from rip.base.cache import Table, cached
from rip.job import Job
from rip.profile.chart import Chart


def job_chart(job: Job) -> Chart | None:
    """The newest chart that was printed with this job's device, resolution and screen.

    A printer that halftones for itself does so at its own resolution, whatever it is sent.
    """
    settings = (job.device.name, job.device.ink_names, job.screen)
    charts = [c for c in reversed(job.paper.charts) if (c.device, c.inks, c.screen) == settings]
    exact = [chart for chart in charts if chart.resolution_dpi == job.dpi]
    return next(iter(exact if job.screen.kind.dots else exact + charts), None)


def cached_for(
    job: Job, kind: str, key: object, build: Callable[[], Sequence[Table]]
) -> list[Table]:
    """What `build` makes for `key` on this job's printer, paper and screen."""

    def pack() -> Table:
        arrays = build()
        fields = [(f"f{index}", array.dtype, array.shape) for index, array in enumerate(arrays)]
        return np.array([tuple(arrays)], np.dtype(fields, align=True))

    record = cached(kind, (job.device, job.paper, job.dpi, job.screen, job.draft, key), pack)
    return [record[name][0] for name in record.dtype.names or ()]
