"""Saving the files beside a target. The user named none of them, so none may destroy another."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from rip.base.errors import RipError
from rip.base.files import read_text, write_error, write_text
from rip.base.limits import MAX_MEASUREMENT_BYTES
from rip.calibration.targets.companions import SUFFIXES, is_blank_list
from rip.measurement.layout import read_layout


@dataclass(frozen=True)
class Companions:
    """What is to become of each file, decided before anything is written."""

    written: dict[Path, str]
    moved: dict[Path, Path]
    """An earlier target's files, and their new names."""
    notes: list[str]

    def save(self) -> None:
        for old, new in self.moved.items():
            try:
                old.rename(new)
            except OSError as error:
                raise write_error(new, error) from None
        for path, text in self.written.items():
            write_text(path, text)


def beside(base: Path, suffix: str, label: str = "") -> Path:
    return base.with_name(base.stem + label + suffix)


def free_base(name: str, texts: Mapping[str, str]) -> Path:
    """Names a target that has no file of its own: the first free one of NAME, NAME-2 and so on."""
    bases = (Path(name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(
        base
        for base in bases
        if _text(beside(base, ".json")) == texts[".json"]
        or not any(os.path.lexists(beside(base, suffix)) for suffix in SUFFIXES)
    )


def plan_companions(base: Path, texts: Mapping[str, str], pages: Sequence[Path]) -> Companions:
    """Refuses if the layout, or one of the numbered `pages`, would replace another's file.

    A target that is made again with other settings moves its earlier layout aside, because the
    sheet that was printed from it may still have to be measured.
    """
    paths = {suffix: beside(base, suffix) for suffix in SUFFIXES}
    found = {suffix: _text(path) for suffix, path in paths.items() if os.path.lexists(path)}
    moved, notes = {}, []
    if ".json" not in found:
        for page in pages:
            if page != base and os.path.lexists(page):
                raise RipError(f"{page}: would be replaced by a page. Name another output with -o.")
    elif found[".json"] != texts[".json"]:
        _refuse_unless_remade(base, found)
        labels = (f".earlier-{number}" for number in count(1))
        label = next(
            label
            for label in labels
            if not any(os.path.lexists(beside(base, suffix, label)) for suffix in SUFFIXES)
        )
        ours = [s for s, text in found.items() if s == ".json" or is_blank_list(s, text)]
        moved = {paths[suffix]: beside(base, suffix, label) for suffix in ours}
        notes.append(
            f"The earlier layout is now {moved[paths['.json']]}. "
            "Give it as --target for a sheet that was printed before."
        )
    written = {}
    for suffix, path in paths.items():
        if suffix not in found or path in moved or found[suffix] == texts[suffix]:
            written[path] = texts[suffix]
        else:
            notes.append(f"{path} was kept as it is, because it may hold your readings or notes.")
    return Companions(written, moved, notes)


def _refuse_unless_remade(base: Path, found: Mapping[str, str]) -> None:
    layout, form = beside(base, ".json"), beside(base, ".csv")
    try:
        earlier = read_layout(layout)
    except RipError:
        raise RipError(
            f"{layout}: is not a target's layout, and this target's would replace it. "
            "Name another output with -o."
        ) from None
    if not (base.is_file() or beside(base, base.suffix, "-1").is_file()):
        raise RipError(
            f"{layout}: is the layout of another {earlier.kind}, which may still have to be "
            "measured. Name another output with -o, or delete that file."
        )
    if not is_blank_list(".csv", found.get(".csv", "id,L,a,b")):
        raise RipError(
            f"{form}: may hold readings of the earlier {earlier.kind}, which would pass for this "
            "one's. Name another output with -o."
        )


def _text(path: Path) -> str:
    """Empty for anything but a file that can be read."""
    try:
        return read_text(path, MAX_MEASUREMENT_BYTES) if path.is_file() else ""
    except (RipError, OSError):
        return ""
