"""Opening the page in the browser, with its token kept out of the list of processes."""

import os
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rip.base.leftovers import clear_leftovers, temporary_prefix

_KEPT_SECONDS = 60


@contextmanager
def browser_opened(address: str) -> Iterator[None]:
    """Gives the browser a file that only this account can read, and that leads to the address.

    The file lies in the home folder, under a name that is not hidden, because a sandboxed browser
    such as Ubuntu's Firefox can read nothing else. It is removed after a minute, or at the end.
    """
    folder = Path.home() if os.access(Path.home(), os.W_OK) else Path(tempfile.gettempdir())
    clear_leftovers(folder)
    descriptor, name = tempfile.mkstemp(".html", temporary_prefix(), folder)
    path = Path(name)
    removal = threading.Timer(_KEPT_SECONDS, path.unlink, kwargs={"missing_ok": True})
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(f'<!doctype html><meta http-equiv="refresh" content="0; url={address}">\n')
        removal.start()
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=(path.as_uri(),), daemon=True).start()
        yield
    finally:
        removal.cancel()
        path.unlink(missing_ok=True)
