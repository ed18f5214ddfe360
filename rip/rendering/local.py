"""Several pages at once on this machine's cores. Decoders and kernels release the GIL."""

import threading
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import closing
from queue import SimpleQueue
from tempfile import SpooledTemporaryFile, gettempdir

from msgspec.structs import replace

from rip.base.errors import RipError
from rip.base.files import write_error
from rip.job import Job
from rip.layout.side import Piece
from rip.rendering.ahead import Finished, finish, in_order
from rip.rendering.page import Advance
from rip.source.page import ImagePage

# Each page under way has bands of its own in memory. Further cores work within the pages.
_MOST_IMAGES = 4
_MOST_DOCUMENT_PAGES = 8  # Each is drawn by a worker process of its own.
_DECODED_BYTES = 96 << 20  # Of all the pages under way. A larger source is rendered alone.
_PACKED_BYTES = 5 << 20  # A page with more waits on the disk.
_UNPACKED_DOTS = 2 << 20  # A label is not worth packing.

_Outcome = Future[Finished | RipError]


def _is_small(piece: Piece, job: Job) -> bool:
    return piece.size[0] * piece.size[1] * len(job.device.inks) <= _UNPACKED_DOTS


def finished_here(
    pieces: Sequence[Piece], job: Job, advance: Advance
) -> Generator[tuple[Piece, Finished | RipError]]:
    images = all(isinstance(piece.page, ImagePage) for piece in pieces)
    workers = min(job.threads, len(pieces), _MOST_IMAGES if images else _MOST_DOCUMENT_PAGES)
    shared_job = replace(job, threads=job.threads // workers)
    queue: SimpleQueue[tuple[Piece, _Outcome] | None] = SimpleQueue()
    stopped = threading.Event()

    def step(rows: int) -> None:
        if stopped.is_set():
            raise CancelledError
        advance(rows)

    def share(piece: Piece) -> float:
        decoded = piece.page.decoded_bytes if isinstance(piece.page, ImagePage) else 0
        return max(
            1 / (2 * workers if _is_small(piece, job) else workers + 1), decoded / _DECODED_BYTES
        )

    def work(piece: Piece) -> Finished | RipError:
        own = shared_job if share(piece) <= 0.5 else job
        try:
            if _is_small(piece, job):
                return finish(piece.page, piece.placement, own, None, step)
            packed = SpooledTemporaryFile(_PACKED_BYTES)  # noqa: SIM115 - It outlives this call.
            return finish(piece.page, piece.placement, own, packed, step)
        except RipError as error:
            return RipError(*error.args)  # The traceback would keep the decoded source.
        except OSError as error:
            raise write_error(gettempdir(), error) from None

    def serve() -> None:
        while waiting := queue.get():
            piece, future = waiting
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work(piece))
                except BaseException as error:
                    future.set_exception(error)
            del waiting, future

    def start(piece: Piece) -> _Outcome:
        queue.put((piece, future := _Outcome()))
        return future

    for _ in range(workers):  # A ThreadPoolExecutor would hold up the exit after Ctrl-C.
        threading.Thread(target=serve, daemon=True).start()
    try:
        with closing(in_order(pieces, start, share)) as started:
            for piece, future in started:
                result = future.result()
                yield piece, result
                if isinstance(result, Finished):
                    result.close()
    finally:
        stopped.set()
        for _ in range(workers):
            queue.put(None)
