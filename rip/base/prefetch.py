"""Running one stage of the pipeline on a thread of its own, a few bands ahead of the next."""

from collections.abc import Iterable, Iterator
from queue import SimpleQueue
from threading import Event, Semaphore, Thread, current_thread
from typing import TypeVar

T = TypeVar("T")

_PATIENCE_SECONDS = 0.5


def prefetched(items: Iterable[T], ahead: int = 2) -> Iterator[T]:
    """The same items. An error reaches the reader in its turn, and a reader may stop early."""
    ready: SimpleQueue[tuple[T] | BaseException | None] = SimpleQueue()
    room, stopped = Semaphore(ahead), Event()

    def produce() -> None:
        try:
            for item in items:
                ready.put((item,))
                room.acquire()
                if stopped.is_set():
                    return
            ready.put(None)
        except BaseException as error:
            ready.put(error)

    producer = Thread(target=produce, daemon=True)
    producer.start()
    try:
        while (message := ready.get()) is not None:
            if isinstance(message, BaseException):
                raise message
            room.release()
            yield message[0]
    finally:
        stopped.set()
        room.release()
        # The source may be closed next, so its reader must have let go. A stalled one is left.
        if producer is not current_thread():
            producer.join(_PATIENCE_SECONDS)
