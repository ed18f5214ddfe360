"""What the server holds between requests. A request names each thing by a key, never by a path."""

import os
import re
import secrets
import shutil
import threading
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from flask import current_app

from rip.base.errors import RipError
from rip.base.leftovers import temporary_prefix
from rip.prediction.quick import Look
from rip.web.tasks import Result, Tasks

_MOST_LOOKS = 8
_NOT_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*]')


class Workspace:
    def __init__(self, printer: str | None = None) -> None:
        self.tasks = Tasks()
        self.first_printer = printer
        """The name or address of one that was given at the start."""
        self.has_choices = False
        """The user has chosen something since the start."""
        self.made_devices: set[str] = set()
        """The names of the devices that were made from printers' answers."""
        self.removed_papers: dict[str, Path] = {}
        """Where the file of each paper that the page removed is kept."""
        self._root = TemporaryDirectory(prefix=temporary_prefix(), ignore_cleanup_errors=True)
        self._files: dict[str, Path] = {}
        self._looks: dict[str, Look] = {}
        self._lock = threading.Lock()

    def new_file(self, name: str) -> tuple[str, Path]:
        """A key and a path for a file of about this name, in a folder of its own."""
        key = secrets.token_hex(8)
        plain = _NOT_IN_NAMES.sub("_", name).strip(". ")[-60:] or "file"
        self._files[key] = Path(self._root.name, key, plain)
        self._files[key].parent.mkdir()
        return key, self._files[key]

    def file(self, key: str) -> Path:
        if path := self._files.get(key):
            return path
        raise RipError("The page no longer has this file. Drop it here again.")

    def discard(self, key: str) -> None:
        if self._files.pop(key, None):
            shutil.rmtree(Path(self._root.name, key), ignore_errors=True)

    def for_download(self, key: str, made: Sequence[Path]) -> Result:
        """Gives a key the files that were made in its folder. Several are zipped under its name."""
        if len(made) == 1:
            self._files[key] = made[0]
        else:
            with ZipFile(self.file(key), "w") as archive:
                for each in made:
                    archive.write(each, each.name)
        return {"id": key, "name": self.file(key).name}

    def keep_look(self, look: Look) -> str:
        """A key by which the loupe finds a predicted sheet again."""
        key = secrets.token_hex(8)
        with self._lock:
            self._looks = dict([*self._looks.items(), (key, look)][-_MOST_LOOKS:])
        return key

    def look(self, key: str) -> Look:
        if look := self._looks.get(key):
            return look
        raise RipError("The page no longer has this view. Change a choice to see it again.")

    def without_folders(self, message: str) -> str:
        """A message that names uploaded files as the user knows them."""
        separator = re.escape(os.sep)
        return re.sub(rf"{re.escape(self._root.name)}{separator}\w+{separator}", "", message)

    def close(self) -> None:
        self.tasks.close()
        self._root.cleanup()


def workspace() -> Workspace:
    """That of the server which is answering this request."""
    found: Workspace = current_app.extensions["workspace"]
    return found
