"""What the public functions take as their source."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from rip.base.files import PathLike
from rip.job import Job
from rip.source.pages import Source

Sources: TypeAlias = Source | Iterable[Source]


def source_list(source: Sources) -> list[Source]:
    """Text, bytes, arrays and files can be iterated over, but each is one source.

    >>> source_list(name for name in ("a.png", "b.png")), source_list(b"P1")
    (['a.png', 'b.png'], [b'P1'])
    """
    alone: Any = source
    is_one = isinstance(source, str | bytes | bytearray | memoryview | np.ndarray)
    if is_one or hasattr(source, "read") or not isinstance(source, Iterable):
        return [alone]
    return list(alone)


def paths_among(things: Iterable[object]) -> list[PathLike]:
    return [thing for thing in things if isinstance(thing, str | os.PathLike) and thing != "-"]


def input_paths(sources: Sequence[Source], job: Job, options: Mapping[str, Any]) -> list[PathLike]:
    """Every file that the job reads, none of which an output may replace."""
    handles = [source for source in sources if not isinstance(source, os.PathLike)]
    opened = [getattr(handle, key, None) for handle in handles for key in ("name", "filename")]
    paper = job.whole_paper or job.paper
    profiles = [options.get("device"), options.get("paper"), paper.icc_profile, job.device.ppd]
    redirected = ["/dev/stdin" for source in sources if isinstance(source, str) and source == "-"]
    return paths_among([*sources, *opened, *redirected, *profiles])
