"""Finding profiles by name or path, and saving them so that nothing is lost."""

import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple, cast

import platformdirs
from msgspec.structs import replace

from rip.base.errors import RipError, suggestion
from rip.base.files import PathLike, read_text, write_error, write_text
from rip.base.limits import MAX_PROFILE_BYTES
from rip.profile.device import Device
from rip.profile.paper import Paper
from rip.profile.reading import FORMATS, Kind, Profile, parse_profile, profile_source, read_profile

_SAVING = threading.Lock()
_NOT_IN_NAMES = re.compile(r'[/\\:*?"<>|\x00-\x1f]|^\.|^$')


class Entry(NamedTuple):
    name: str
    path: Path
    shipped: bool


def load_device(name_or_path: PathLike | Device) -> Device:
    """A device profile: the user's or a shipped one by its name, or any by its path."""
    if isinstance(name_or_path, Device):
        return name_or_path
    return cast(Device, read_profile(find_profile("device", name_or_path), "device"))


def load_paper(name_or_path: PathLike | Paper) -> Paper:
    """A paper profile: the user's or a shipped one by its name, or any by its path."""
    if isinstance(name_or_path, Paper):
        return name_or_path
    return cast(Paper, read_profile(find_profile("paper", name_or_path), "paper"))


def user_folder() -> Path:
    if chosen := os.environ.get("RIP_PROFILES"):
        return Path(chosen).expanduser()
    return platformdirs.user_config_path("halftone-rip") / "profiles"


def shipped_folder() -> Path:
    package = Path(__file__).parent.parent
    installed = package / "shipped"
    return installed if installed.is_dir() else package.parent / "profiles"


def list_profiles(kind: Kind) -> list[Entry]:
    """Every profile that a name finds. The user's hide shipped ones of the same name."""
    loose = [path for path in _files(user_folder()) if _may_be(kind, path)]
    entries = [Entry(path.stem, path, True) for path in _files(shipped_folder() / f"{kind}s")]
    entries += [Entry(p.stem, p, False) for p in [*loose, *_files(user_folder() / f"{kind}s")]]
    return sorted({entry.name: entry for entry in entries}.values())


def find_profile(kind: Kind, name_or_path: PathLike) -> Path:
    """The file that a name or a path stands for."""
    return _find(name_or_path, [kind])


def find_any(name_or_path: PathLike) -> Path:
    """The same for a profile of either kind. A paper comes before a device of the same name."""
    return _find(name_or_path, ["device", "paper"])


def _find(name_or_path: PathLike, kinds: list[Kind]) -> Path:
    name = os.fspath(name_or_path)
    if not isinstance(name_or_path, str) or os.sep in name or name.lower().endswith(".toml"):
        return Path(os.path.expanduser(name))  # noqa: PTH111 - Path's raises on an unknown user.
    paths = {entry.name: entry.path for kind in kinds for entry in list_profiles(kind)}
    folded = {known.casefold(): path for known, path in paths.items()}
    if path := paths.get(name) or folded.get(name.casefold()):
        return path
    if os.path.isfile(name):  # noqa: PTH113 - Path's raises on a name that is too long.
        return Path(name)
    raise RipError(f'No {" or ".join(kinds)} profile is named "{name}". {suggestion(name, paths)}')


def check_name(name: str) -> None:
    if _NOT_IN_NAMES.search(name) or name.lower().endswith(".toml") or len(name.encode()) > 200:
        raise RipError(
            f'"{name}" cannot name a profile. Use letters, digits and hyphens, or give a path '
            "with -o."
        )


def user_path(kind: Kind, name: str) -> Path:
    """Where the user's profile of this name is, or else where it belongs."""
    check_name(name)
    own = (entry.path for entry in list_profiles(kind) if entry.name == name and not entry.shipped)
    return next(own, user_folder() / f"{kind}s" / f"{name}.toml")


def to_toml(profile: Profile) -> str:
    from rip.profile.writing import profile_text

    return profile_text(profile)


def save_profile(profile: Profile, path: PathLike) -> None:
    """Write a profile in place of whatever the path holds."""
    with locked(Path(path)):
        _write_checked(Path(path), to_toml(profile))


def update_paper(path: PathLike, change: Callable[[Paper | None], Paper]) -> Paper:
    """Save what `change` makes of the paper at `path` (None if there is none yet).

    Jobs that update one file take turns, and what stays the same keeps its comments.
    """
    from rip.profile.writing import revised_text

    path = Path(path)
    with locked(path):
        if path.is_file() and path.stat().st_size:
            earlier = load_paper(path)
            paper = replace(change(earlier), format=FORMATS["paper"])
            text = revised_text(profile_source(path), earlier, paper)
        else:
            paper = replace(change(None), format=FORMATS["paper"])
            text = to_toml(paper)
        _write_checked(path, text)
    return paper


def _files(folder: Path) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith(".")]
    except OSError:
        return []
    return sorted(path for path in paths if path.suffix.lower() == ".toml")


def _may_be(kind: Kind, path: Path) -> bool:
    """False only if the file says that it is of the other kind, so a broken one is still found."""
    other = "paper" if kind == "device" else "device"
    try:
        text = read_text(path, MAX_PROFILE_BYTES)
    except RipError:
        return True
    return not re.search(rf"""^[ \t]*kind[ \t]*=[ \t]*["']{other}["']""", text, re.MULTILINE)


def _write_checked(path: Path, text: str) -> None:
    """Refuses to save a file that could not be opened again."""
    if len(text.encode(errors="replace")) > MAX_PROFILE_BYTES:
        raise RipError(
            f"{path}: would pass the limit of {MAX_PROFILE_BYTES >> 20} MB, and was not saved. "
            "Save to a new profile, or use fewer patches."
        )
    parse_profile(text, f"{path} (not saved)")
    write_text(path, text)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Locks the file's folder: the file itself is replaced, and a lock file would be litter."""
    folder = Path(os.path.realpath(path)).parent
    with ExitStack() as stack:
        try:
            if folder.is_relative_to(os.path.realpath(user_folder())):
                folder.mkdir(parents=True, exist_ok=True)
            if sys.platform == "win32":  # It cannot lock a folder, so only threads take turns.
                stack.enter_context(_SAVING)
            else:
                import fcntl

                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX)
        except OSError as error:
            raise write_error(path, error) from None
        yield
