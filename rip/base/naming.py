"""Naming a batch's output files so that no earlier file or input is lost."""

import os
from collections.abc import Iterable, Sequence
from itertools import chain, count
from pathlib import Path

from rip.base.errors import RipError
from rip.base.files import PathLike, refuse_overwrite, write_error


def is_folder(output: object) -> bool:
    """Whether `output` is a folder, or is written as one, with a slash at its end."""
    if not isinstance(output, str | os.PathLike) or output == "-":
        return False
    return os.fspath(output).endswith(("/", os.sep)) or os.path.isdir(output)  # noqa: PTH112


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(folder, error) from None


def paths_in(folder: Path, stems: Iterable[str], extension: str) -> list[Path]:
    """A file for each input, named after it. Inputs of one name are told apart by a number.

    >>> [path.name for path in paths_in(Path("out"), ["a", "b", "A"], ".tif")]
    ['a.tif', 'b.tif', 'A.2.tif']
    """
    taken: set[str] = set()
    return [unique_names([folder / f"{stem}{extension}"], taken)[0] for stem in stems]


def unique_names(paths: list[Path], taken: set[str]) -> list[Path]:
    """The paths, numbered if the same job has `taken` one of their names. Adds them to it."""
    labels = chain([""], (f".{number}" for number in count(2)))
    choices = ([path.with_stem(path.stem + label) for path in paths] for label in labels)
    chosen = next(c for c in choices if taken.isdisjoint(path.name.casefold() for path in c))
    taken.update(path.name.casefold() for path in chosen)
    return chosen


def partial_names(paths: list[Path]) -> list[Path]:
    """Where an incomplete job's files go: under their own names if all are free, and otherwise
    as out.partial.ext, so that a complete earlier result stays."""
    label = ".partial" if any(map(os.path.isfile, paths)) else ""
    return [path.with_stem(path.stem + label) for path in paths]


def check_extra(path: PathLike, extensions: Sequence[str], others: Sequence[PathLike]) -> None:
    """Refuses, before any work, a preview or report that could not or must not be written.

    It may lie in a folder among `others` that the job is about to make.
    """
    if Path(path).suffix.lower() not in extensions:
        raise RipError(f"{path}: has the wrong extension. End it in {' or '.join(extensions)}.")
    coming = [os.path.realpath(other) for other in others if is_folder(other)]
    folder = Path(path).parent
    if is_folder(path) or not (is_folder(folder) or os.path.realpath(folder) in coming):
        raise RipError(f"{path}: is no file in an existing folder. Name another.")
    check_not_among(path, others)


def check_not_among(path: PathLike, others: Iterable[PathLike]) -> None:
    """Refuses a path that is one of the job's other files, even one that does not exist yet."""
    others = list(others)
    refuse_overwrite(path, others)
    if os.path.realpath(path) in map(os.path.realpath, others):
        raise RipError(f"{path}: is also an input or output, which would be lost. Name another.")
