"""One job, in a process of its own, so that it fails alone and gives all its memory back.

The server writes the order as one line. After that, any more input cancels the job, and the end
of the input asks it to stop unless the printer may already have some of it.
"""

import gc
import json
import os
import sys
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import rip
from rip.base.errors import RipError
from rip.base.files import write_text
from rip.base.program import set_up_process

REFUSED = 3
"""The exit status after a refusal. A fault of our own gives 1."""

_USUALLY_NEEDED = ("rip.api.printing", "rip.transport.ipp.printer", "rip.source.documents.pdf")
_RETRY_SECONDS = 5
_ALL_RENDERED = 0.5  # The share at which `rip.print_job` starts to send.


class Order:
    def __init__(self, document: str, begun: str, options: dict[str, Any]) -> None:
        self._document, self._begun, self._options = document, Path(begun), options
        self._cancel = threading.Event()
        self._lock = threading.Lock()

    def listen(self) -> None:
        cancelled = os.read(sys.stdin.fileno(), 1)
        with self._lock:
            if cancelled:
                self._cancel.set()
            elif not self._begun.exists():
                os._exit(0)

    def print(self) -> None:
        from rip.transport.control import NotReadyError  # NumPy must follow `set_up_process`.

        while True:
            try:
                printed = rip.print_job(
                    self._document,
                    progress=self._advance,
                    status=lambda words: tell(news=words),
                    cancel=self._cancel,
                    **self._options,
                )
            except NotReadyError as error:
                self._begun.unlink(missing_ok=True)
                tell(news=f"Waiting for the printer. {error}")
                if self._cancel.wait(_RETRY_SECONDS):
                    raise
            else:
                tell(news=" ".join([f"{printed.summary}.", *printed.notes]), pages=printed.pages)
                return

    def _advance(self, share: float) -> None:
        with self._lock:
            if share > _ALL_RENDERED and not self._begun.exists():
                write_text(self._begun, "")


def tell(**facts: object) -> None:
    with suppress(BrokenPipeError):  # The server is gone. A job that has begun is still finished.
        os.write(sys.stdout.fileno(), json.dumps(facts).encode() + b"\n")


def main() -> None:
    set_up_process()
    for module in _USUALLY_NEEDED:
        import_module(module)
    gc.freeze()  # Nothing that is loaded by now is worth searching for garbage.
    with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as orders:
        line = orders.readline()
    if not line:  # The server was killed before it gave the order.
        return
    order = Order(**json.loads(line))
    threading.Thread(target=order.listen, daemon=True).start()
    try:
        order.print()
    except RipError as error:
        tell(news=str(error))
        sys.exit(REFUSED)


if __name__ == "__main__":
    main()
