"""The script that starts the filter, in a Python that CUPS's own user can read.

A Python in a home folder is closed to that user. The queue then gets a copy of what the filter
needs, in hard links where that is safe, and the home folder stays as closed as it was.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from rip.base.files import PathLike
from rip.profile.store import shipped_folder

_FILTER_USERS = ("lp", "_lp", "cups")
# Large, and only for scans, plots, documents and watched folders, none of which the filter has.
_UNUSED_PACKAGES = (
    "opencv-python-headless",
    "matplotlib",
    "pypdfium2",
    "typst",
    "zxing-cpp",
    "watchdog",
)
_UNUSED_FOLDERS = ("site-packages", "dist-packages", "test", "idlelib", "ensurepip")


def plain_script() -> bytes:
    return _script(f"exec {shlex.quote(sys.executable)} -I -m rip.cups.filter")


def script_with_copy(folder: Path) -> bytes:
    """Fills `folder` with our packages, and with Python itself if that is closed too."""
    packages = folder / "packages"
    for source, name in _package_files():
        _copy(source, packages / name)
    _copy_tree(Path(__file__).parent.parent, packages / "rip", ["shipped"])
    _copy_tree(shipped_folder(), packages / "rip" / "shipped")
    python, settings = Path(sys.executable).resolve(), ""
    if _as_filter_user([python, "-I", "-c", "print(end='ready')"]) != b"ready":
        python = _copy_python(python, folder)
        settings = f"export LD_LIBRARY_PATH={shlex.quote(str(folder / 'lib'))}\n"
    for parent, _, _ in os.walk(folder):
        Path(parent).chmod(0o755)
    code = "import sys; sys.path.insert(0, sys.argv.pop(1)); import rip.cups.filter as f; f.run()"
    return _script(f"{settings}exec {shlex.join([str(python), '-I', '-c', code, str(packages)])}")


def starts(program: Path) -> bool:
    """Whether the filter, run as CUPS will run it, gets as far as refusing an empty job."""
    return b"The raster: is empty" in _as_filter_user([program, "1", "user", "title", "1", ""])


def can_enter(folder: Path) -> bool:
    return _as_filter_user(["/bin/sh", "-c", 'cd "$0" && printf in', folder]) == b"in"


def _filter_identity() -> dict[str, Any]:
    """How to run a program as the user of a cupsd that root runs. Only root can do that."""
    if sys.platform != "win32" and os.geteuid() == 0:
        import pwd

        for user in pwd.getpwall():
            if user.pw_name in _FILTER_USERS:
                return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
    return {}


def _as_filter_user(command: Sequence[PathLike]) -> bytes:
    identity = _filter_identity()
    try:
        done = subprocess.run(
            command, input=b"", capture_output=True, cwd="/", env={"PPD": os.devnull}, **identity
        )
    except OSError:
        return b""
    return bytes(done.stdout + done.stderr)


def _script(command: str) -> bytes:
    return os.fsencode(f'#!/bin/sh\n{command} "$@"\n')


def _package_files() -> Iterator[tuple[Path, Path]]:
    """Each file of the packages that we depend on, and its name within site-packages."""
    names = ["halftone-rip"]
    for name in names:
        for found in list(metadata.distributions(name=name))[:1]:
            for requirement in found.requires or ():
                needed = re.split(r"[^\w.-]", requirement)[0].lower()
                if not re.search(r"extra *==", requirement) and needed not in _UNUSED_PACKAGES:
                    names += [needed] * (needed not in names)
            for file in (found.files or ()) if name != names[0] else ():
                if not file.is_absolute() and ".." not in file.parts:
                    yield Path(file.locate()), Path(file)


def _copy_python(python: Path, folder: Path) -> Path:
    """Copies Python in the layout of its installation, so that it finds its library by itself."""
    library = Path(sysconfig.get_path("stdlib"))
    _copy_tree(library, folder / sys.platlibdir / library.name, _UNUSED_FOLDERS)
    for shared in library.parent.glob("*.so*"):
        _copy(shared, folder / "lib" / shared.name)
    _copy(python, folder / "bin" / "python")
    return folder / "bin" / "python"


def _copy_tree(source: Path, target: Path, left_out: Collection[str] = ()) -> None:
    for parent, folders, names in os.walk(source):
        folders[:] = [name for name in folders if name not in left_out]
        for name in names:
            _copy(Path(parent, name), target / Path(parent, name).relative_to(source))


def _copy(source: Path, target: Path) -> None:
    """A link if all can read the file and no other user can change it."""
    if not source.is_file() or target.exists():
        return
    source = source.resolve() if source.is_symlink() else source
    status = source.stat()
    mode = 0o755 if status.st_mode & 0o100 else 0o644
    target.parent.mkdir(parents=True, exist_ok=True)
    ours = sys.platform != "win32" and status.st_uid == os.geteuid()
    if ours and status.st_mode & 0o7777 == mode:
        with suppress(OSError):
            os.link(source, target)
            return
    shutil.copyfile(source, target)
    target.chmod(mode)
    os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))  # Or its bytecode is stale.
