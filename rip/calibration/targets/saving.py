"""Saving the files that go beside a target."""

from collections.abc import Mapping
from pathlib import Path

from rip.base.earlier_files import make_way, mark_as_result
from rip.base.files import write_text


def save_companions(base: Path, texts: Mapping[str, str]) -> tuple[list[Path], list[str]]:
    """Writes each suffix's text beside `base`. Gives the files, and a note for each that made way.

    The layout is never marked as a result that may be replaced, because the sheet that was printed
    from it may still have to be measured.
    """
    files = {base.with_name(base.stem + suffix): text for suffix, text in texts.items()}
    changed = [path for path, text in files.items() if not _holds(path, text.encode())]
    notes = make_way(changed)
    for path in changed:
        write_text(path, files[path])
        if path.suffix != ".json":
            mark_as_result(path)
    return list(files), notes


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
