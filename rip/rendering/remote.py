"""Pages rendered by an executor's workers, which need share no file with this process."""

import io
import tempfile
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path

import msgspec
import numpy as np

from rip.base.errors import RipError
from rip.base.files import read_bytes
from rip.base.leftovers import temporary_prefix
from rip.base.limits import MAX_MEASUREMENT_BYTES
from rip.job import Job
from rip.layout.placement import Placement
from rip.layout.side import Piece
from rip.output.spool import Kept
from rip.rendering.ahead import Finished, finish, in_order
from rip.rendering.page import Advance
from rip.source.origin import Origin
from rip.source.page import ImagePage
from rip.source.pages import read_pages
from rip.source.view import array_reader
from rip.version import VERSION

_MOST_AT_ONCE = 64
_BYTES_AT_ONCE = 512 << 20  # Of sources sent and dots to come back.
_BYTES_WORTH_A_PAGE = 4 << 20
_MOST_PAGES_IN_PARCEL = 32


@dataclass(frozen=True)
class Parcel:
    """All that a worker needs for some pages of one source."""

    version: str
    job: Job
    icc_profile: bytes | None
    source: Origin | ImagePage
    sheets: tuple[tuple[int, Placement], ...]
    """The index of each page, and where it goes."""


def finished_elsewhere(
    pieces: Sequence[Piece], job: Job, executor: Executor, advance: Advance
) -> Generator[tuple[Piece, Finished | RipError]]:
    profile = job.paper.icc_profile
    icc_profile = read_bytes(profile, MAX_MEASUREMENT_BYTES) if profile else None
    one_thread = msgspec.structs.replace(job, threads=1)
    inks = len(job.device.inks)

    def start(run: tuple[int, list[Piece]]) -> Future[list[Finished | RipError]]:
        sheets = tuple((piece.index, piece.placement) for piece in run[1])
        future: Future[list[Finished | RipError]] = Future()
        try:
            parcel = Parcel(VERSION, one_thread, icc_profile, _portable(run[1][0]), sheets)
            return executor.submit(work, parcel)
        except (RipError, RuntimeError) as error:
            future.set_exception(error)
            return future

    def share(run: tuple[int, list[Piece]]) -> float:
        packed = sum(piece.size[0] * piece.size[1] for piece in run[1]) * inks // 8
        return max(1 / _MOST_AT_ONCE, (run[0] + packed) / _BYTES_AT_ONCE)

    with closing(in_order(_runs(pieces), start, share)) as started:
        for (_, run), future in started:
            for piece, result in zip(run, _results(run, future), strict=True):
                advance(piece.size[1])
                yield (
                    piece,
                    result if isinstance(result, RipError) else _recoded(result, zlib.decompress),
                )


def work(parcel: Parcel) -> list[Finished | RipError]:
    """Runs on a worker."""
    if parcel.version != VERSION:
        raise RuntimeError(f"a worker has halftone-rip {VERSION}, not {parcel.version}")
    results: list[Finished | RipError] = []
    pages = read_pages(parcel.source) if isinstance(parcel.source, Origin) else [parcel.source]
    with tempfile.TemporaryDirectory(prefix=temporary_prefix()) as folder:
        job = _with_profile_in(Path(folder), parcel)
        for index, placement in parcel.sheets:
            try:
                finished = finish(pages[index], placement, job, io.BytesIO(), lambda _: None)
                results.append(_recoded(finished, partial(zlib.compress, level=1)))
            except RipError as error:
                results.append(RipError(*error.args))
    return results


def _portable(piece: Piece) -> Origin | ImagePage:
    """A file's bytes, or else the pixels: a Pillow image loses part of its header in a pickle."""
    if isinstance(piece.source, Origin):
        return msgspec.structs.replace(piece.source, content=piece.source.read(), holder=None)
    page = piece.page
    assert isinstance(page, ImagePage)
    samples = page.decode()((0, 0, page.width, page.height))
    return msgspec.structs.replace(page, decode=partial(array_reader, samples))


def _runs(pieces: Sequence[Piece]) -> Iterator[tuple[int, list[Piece]]]:
    """Pages to send together, and their source's size. The whole source goes with each run,
    so a large one is sent with more pages."""
    for _, group in groupby(pieces, lambda piece: piece.input):
        pages = list(group)
        source = pages[0].source
        size = source.size() if isinstance(source, Origin) else int(np.prod(source.size))
        step = min(1 + size // _BYTES_WORTH_A_PAGE, _MOST_PAGES_IN_PARCEL)
        for first in range(0, len(pages), step):
            yield size, pages[first : first + step]


def _results(
    run: list[Piece], future: Future[list[Finished | RipError]]
) -> list[Finished | RipError]:
    try:
        return future.result()
    except RipError as error:
        return [error] * len(run)
    except Exception as error:  # Each kind of executor has its own errors for a lost worker.
        return [_lost(piece, error) for piece in run]


def _lost(piece: Piece, error: Exception) -> RipError:
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:160].rstrip(":")
    return RipError(
        f"{piece.page.name}: the workers did not render it ({cause}). "
        f"Check that they are running, with halftone-rip {VERSION} installed."
    )


def _with_profile_in(folder: Path, parcel: Parcel) -> Job:
    job = parcel.job
    if parcel.icc_profile is None or job.paper.icc_profile is None:
        return job
    path = folder / Path(job.paper.icc_profile).name
    path.write_bytes(parcel.icc_profile)
    paper = msgspec.structs.replace(job.paper, icc_profile=str(path))
    return msgspec.structs.replace(job, paper=paper)


def _recoded(page: Finished, change: Callable[[bytes], bytes]) -> Finished:
    assert isinstance(page.kept, Kept)
    page.kept.file.seek(0)
    return page._replace(kept=replace(page.kept, file=io.BytesIO(change(page.kept.file.read()))))
