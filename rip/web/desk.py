"""What the server holds between requests. A request names each thing by a key, never by a path."""

import os
import re
import secrets
import shutil
import threading
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZipFile

from flask import current_app

from rip.base.errors import RipError
from rip.base.leftovers import temporary_prefix
from rip.prediction.quick import Look
from rip.web.tasks import Result, Tasks

_MOST_FOLDERS = 40
_MOST_LOOKS = 8
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*]')


class Desk:
    def __init__(self, printers: Sequence[str]) -> None:
        self.tasks = Tasks()
        self.printers = list(printers)
        """Addresses, and queues as queue:NAME. Only these are printed to."""
        self.first_printer = next(iter(printers), "")
        self._root = TemporaryDirectory(prefix=temporary_prefix(), ignore_cleanup_errors=True)
        self._files: dict[str, Path] = {}
        self._looks: dict[str, Look] = {}
        self._lock = threading.Lock()

    def new_file(self, name: str) -> tuple[str, Path]:
        """A key and a path for a file of about this name, in a folder of its own.

        The files that have gone unused for longest make room.
        """
        key = secrets.token_hex(8)
        plain = _NOT_IN_NAMES.sub("_", name).strip(". ")[-60:] or "file"
        path = Path(self._root.name, key, plain)
        path.parent.mkdir()
        with self._lock:
            self._files[key] = path
            for old in list(self._files)[:-_MOST_FOLDERS]:
                del self._files[old]
                shutil.rmtree(Path(self._root.name, old), ignore_errors=True)
        return key, path

    def file(self, key: str) -> Path:
        with self._lock:
            if key not in self._files:
                raise RipError("The server no longer has this file. Drop it on the page again.")
            self._files[key] = self._files.pop(key)
            return self._files[key]

    def offer(self, key: str, made: Sequence[Path]) -> Result:
        """Where the page downloads what was made in a key's folder. Several files are zipped."""
        path = made[0] if len(made) == 1 else self.file(key)
        if len(made) > 1:
            with ZipFile(path, "w") as archive:
                for each in made:
                    archive.write(each, each.name)
        with self._lock:
            self._files[key] = path
        return {"url": f"api/files/{key}", "name": path.name}

    def keep_look(self, look: Look) -> str:
        """A key by which the loupe finds a predicted sheet again."""
        key = secrets.token_hex(8)
        with self._lock:
            self._looks = dict([*self._looks.items(), (key, look)][-_MOST_LOOKS:])
        return key

    def look(self, key: str) -> Look:
        if look := self._looks.get(key):
            return look
        raise RipError("The server no longer has this view. Change a choice to see it again.")

    def without_folders(self, answer: Any) -> Any:
        """An answer whose messages name files as the user knows them."""
        if isinstance(answer, dict):
            return {key: self.without_folders(value) for key, value in answer.items()}
        if isinstance(answer, list | tuple):
            return [self.without_folders(value) for value in answer]
        if isinstance(answer, str):
            separator = re.escape(os.sep)
            return re.sub(rf"{re.escape(self._root.name)}{separator}\w+{separator}", "", answer)
        return answer

    def close(self) -> None:
        self.tasks.close()
        self._root.cleanup()


def desk() -> Desk:
    """The desk of the server that is answering this request."""
    found: Desk = current_app.extensions["desk"]
    return found
