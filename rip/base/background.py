"""One call on a thread of its own."""

from collections.abc import Callable
from threading import Thread
from typing import TypeVar

T = TypeVar("T")


def in_background(work: Callable[[], T]) -> Callable[[], T]:
    """Starts the work. The function that is returned waits for it, and gives or raises its outcome.

    Ctrl-C interrupts that wait, which it could not do to a long call into a C library.

    >>> in_background(lambda: 6 * 7)()
    42
    """
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    def outcome() -> T:
        thread.join()
        if errors:
            raise errors[0]
        return results[0]

    thread = Thread(target=run, daemon=True)
    thread.start()
    return outcome
