"""Making and removing a queue, and the folder from which its filter reads.

CUPS runs filters as a user with no home, and only from files that no one else can change. So
each queue gets a folder of its own, with a launcher, the PPD and copies of the profiles.
"""

import os
import shutil
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import msgspec

from rip.api.jobs import resolve_job
from rip.base.errors import RipError
from rip.base.files import PathLike, refuse_overwrite, write_error, write_text
from rip.cups import launcher
from rip.cups.queue_ppd import AS_MEASURED, Queue, ppd_text
from rip.job.resolve import DEFAULT_DEVICE, DEFAULT_PAPER
from rip.output.delivery import Delivery
from rip.output.destination import check_delivery
from rip.output.formats import choose_format
from rip.profile.device import Device
from rip.profile.paper import Paper
from rip.profile.store import (
    find_profile,
    list_profiles,
    load_device,
    load_paper,
    to_toml,
    user_folder,
)
from rip.transport.cups_tools import check_queue_name, queue_status, run_tool

DEFAULT_FOLDER = "/opt/halftone-rip/queues"  # Debian's AppArmor rules let cupsd run files in /opt.

_DARK_STOCK = 0.2
_PPD = "halftone-rip.ppd"


def describe_queue(
    device: str | None,
    papers: Sequence[str],
    *,
    format: str | None = None,
    program: str | None = None,
    screen: str | None = None,
    tone: str | None = None,
) -> tuple[Queue, list[str]]:
    """The queue, and what to tell the user. With no papers, it offers all that may serve."""
    _require_cups()
    notes = []
    paths: dict[str, Path] = {}
    for name in papers:
        path = find_profile("paper", name)
        load_paper(path)
        if paths.setdefault(path.stem, path) != path:
            raise RipError(f"{path}: has the same name as {paths[path.stem]}. Rename one.")
    if paths and not device:
        first = resolve_job(paper=next(iter(paths.values())))
        device = (first.conditions and first.conditions.device_path) or first.device.name
    device_path = find_profile("device", device or DEFAULT_DEVICE)
    for path in paths.values():  # One that was measured only elsewhere is refused now.
        resolve_job(device=device_path, paper=path)
    printer = load_device(device_path)
    usual = printer.paper or DEFAULT_PAPER
    known = [] if papers else list_profiles("paper")
    for entry in sorted(known, key=lambda entry: entry.name != usual):
        try:
            paper = load_paper(entry.path)
            if entry.name == usual or not entry.shipped or _suits(paper, printer):
                resolve_job(device=printer, paper=paper)
                paths[entry.name] = entry.path
        except RipError as error:
            notes.append(f"Left out: {error}")
    job = resolve_job(
        device=device_path, paper=next(iter(paths.values())), screen=screen, tone=tone
    )
    chosen = choose_format(format, "", job.device)
    if chosen.one_page or chosen.name == "plates":
        raise RipError(
            f"A queue writes one stream, and {chosen.name} does not. Use another --format."
        )
    check_delivery(chosen, job, Delivery())
    if not chosen.printer:
        notes.append(
            f"The queue will send {chosen.name} files, which few printers read. "
            "For a printer, give a device such as pwg-mono, or --format."
        )
    installed = Path(sysconfig.get_path("scripts"), "rastertorip")
    found = program or (installed if installed.exists() else shutil.which("rastertorip"))
    default_screen = job.screen.name if screen else AS_MEASURED
    filter_path = Path(found or installed).absolute()
    return Queue(job, chosen, filter_path, device_path, paths, default_screen), notes


def _suits(paper: Paper, device: Device) -> bool:
    """Thermal paper is for thermal printers alone, and dark stock needs an ink that covers it."""
    shows = paper.reflectance > _DARK_STOCK or any(ink.hiding for ink in device.inks)
    return shows and (paper.name == "thermal") == (device.technology == "thermal")


def write_ppd(queue: Queue, path: PathLike) -> None:
    """Writes the PPD, but never over one of the queue's profiles or its driver's PPD."""
    inputs = (queue.device, *queue.papers.values(), queue.job.device.ppd or queue.device)
    refuse_overwrite(path, inputs)
    write_text(path, ppd_text(queue))


def sudo_users_profiles() -> Path | None:
    """The profile folder of the user who ran sudo, unless RIP_PROFILES names one."""
    if os.environ.get("RIP_PROFILES") or not os.environ.get("SUDO_USER"):
        return None
    with suppress(RuntimeError, ValueError):
        home = Path(f"~{os.environ['SUDO_USER']}").expanduser()
        folder = home / user_folder().relative_to(Path.home())
        return folder if os.access(folder, os.R_OK) else None
    return None


def install(name: str, queue: Queue, uri: str | None, folder: Path, *, launch: bool) -> list[str]:
    """Make the queue, or bring its profiles up to date. Returns warnings.

    With `launch`, the filter is this Python's, started by a script in the queue's folder.
    """
    home = _home(name, folder)
    status = queue_status(name)
    if status and not status.ours:
        raise RipError(f'Queue "{name}": it exists, and is not ours to change. Use another name.')
    if status is None and uri is None:
        raise RipError(f'Queue "{name}": a new queue needs --uri. List printers with: lpinfo -v')
    with _replacing(home):
        installed = _copy_profiles(queue, home)
        installed = replace(installed, program=home / "rastertorip") if launch else installed
        _put(home / _PPD, ppd_text(installed).encode())
        notes = _put_launcher(installed.program) if launch else unreachable(installed.program)
        address = ("-v", uri) if uri else ()
        try:
            run_tool(name, "lpadmin", "-p", name, "-E", *address, "-P", str(home / _PPD))
        except RipError:
            if status is None:  # lpadmin may fail after it has made the queue.
                with suppress(RipError):
                    run_tool(name, "lpadmin", "-x", name)
            raise
    if (status := queue_status(name)) and "insecure-filter" in status.reasons:
        notes.append(
            f"Warning: CUPS will not run {installed.program}, as it or its folder can be changed "
            "by a user other than root. Run this with sudo."
        )
    return notes


def uninstall(name: str, folder: Path) -> None:
    _require_cups()
    home = _home(name, folder)
    status = queue_status(name)
    if not (status and status.ours) and not home.exists():
        cause = "it is not ours to remove" if status else "it does not exist"
        raise RipError(f'Queue "{name}": {cause}. Check its name with: lpstat -e')
    if home.exists() and not os.access(home.parent, os.W_OK):
        raise RipError(f"{home}: cannot be removed. Run this with sudo.")
    if status and status.ours:
        run_tool(name, "lpadmin", "-x", name)
    if home.exists():
        shutil.rmtree(home)


def _require_cups() -> None:
    if sys.platform == "win32":
        raise RipError("Windows has no CUPS. To print from other applications, use rip serve.")


def _home(name: str, folder: Path) -> Path:
    check_queue_name(name)
    home = folder.absolute() / name.lower()  # CUPS ignores the case of a queue's name.
    if os.path.lexists(home) and (home.is_symlink() or not (home / _PPD).is_file()):
        raise RipError(f"{home}: is not the folder of one of our queues. Use another --folder.")
    return home


@contextmanager
def _replacing(home: Path) -> Iterator[None]:
    """A new, empty `home`. If the block fails, the earlier one comes back."""
    try:
        for folder in reversed(home.parents):
            if not folder.is_dir():
                folder.mkdir()
                folder.chmod(0o755)
        aside = Path(tempfile.mkdtemp(prefix=".earlier-", dir=home.parent))
    except PermissionError:
        raise RipError(f"{home}: cannot be made. Run this with sudo, or give --folder.") from None
    except OSError as error:
        raise write_error(home, error) from None
    earlier = aside / home.name
    try:
        if home.exists():
            home.rename(earlier)
        try:
            home.mkdir()
            home.chmod(0o755)
            yield
        except BaseException:
            shutil.rmtree(home, ignore_errors=True)
            if earlier.exists():
                earlier.rename(home)
            raise
    finally:
        shutil.rmtree(aside)


def _copy_profiles(queue: Queue, home: Path) -> Queue:
    """The queue as it reads from `home`, with the PPD and ICC profiles that its profiles name."""
    device = load_device(queue.device)
    if device.ppd:
        _put(home / "driver.ppd", Path(device.ppd).read_bytes())
        device = msgspec.structs.replace(device, ppd="driver.ppd")
    _put(home / "device.toml", to_toml(device).encode())
    papers = {}
    for number, (name, path) in enumerate(queue.papers.items(), 1):
        paper, papers[name] = load_paper(path), home / f"paper-{number}.toml"
        if paper.icc_profile:
            _put(home / f"paper-{number}.icc", Path(paper.icc_profile).read_bytes())
            paper = msgspec.structs.replace(paper, icc_profile=f"paper-{number}.icc")
        _put(papers[name], to_toml(paper).encode())
    return replace(queue, device=home / "device.toml", papers=papers)


def _put(path: Path, data: bytes, mode: int = 0o644) -> None:
    path.write_bytes(data)
    path.chmod(mode)


def _put_launcher(program: Path) -> list[str]:
    _put(program, launcher.plain_script(), 0o755)
    if launcher.starts(program):
        return []
    if not launcher.can_enter(program.parent):
        return [
            f"Warning: CUPS's user cannot enter {program.parent}, so jobs will fail. "
            "Install again with a --folder that all can read."
        ]
    folder = program.with_name("python")
    _put(program, launcher.script_with_copy(folder), 0o755)
    return unreachable(program) or [
        f"CUPS's user cannot read this installation, so the queue has a copy of it in {folder}. "
        "Install the queue again after an upgrade."
    ]


def unreachable(program: Path) -> list[str]:
    if launcher.starts(program):
        return []
    return [
        f"Warning: CUPS's user cannot run {program}, so a queue that names it will fail. Use `rip "
        "cups install` without --filter, or put halftone-rip and Python where all can read them."
    ]
