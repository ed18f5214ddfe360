"""`rip.watch`: whatever is dropped in a folder is printed, or rendered."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Unpack

from rip.api.jobs import decide
from rip.api.keywords import spelled_out
from rip.api.printing import PrintOptions, print_job
from rip.api.render import RenderOptions, render
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.base.naming import make_folder
from rip.job.option import checked, refuse_unknown, those_of
from rip.job.source import SourceOptions
from rip.output.destination import check_delivery
from rip.output.formats import choose_format
from rip.rendering.hot_folder import HotFolder, PostponedError, Work
from rip.transport.control import NotReadyError

_RENDERED = 0.5  # The progress of a print job when it is rendered, and none of it is sent.


@spelled_out
def watch(
    folder: PathLike,
    output: PathLike | None = None,
    *,
    status: Callable[[str], object] = lambda line: None,
    stop: threading.Event | None = None,
    **options: Unpack[PrintOptions],
) -> None:
    """Print or render each file that is put in a folder, until `stop` is set.

    A file is taken once it is whole. It then goes to `done/`, or to `failed/` with the reason
    beside it. While the printer is off, the files wait. Wrong options raise RipError before any
    file is taken.

    Parameters
    ----------
    folder
        The folder to watch. Files that are already in it are taken first.
    output
        A folder that gets the rendered files. Without one, they are printed.
    status
        Is called with a line about each file, and with any news of the printer.
    stop
        Set this event, from any thread, to end the watch after the file in hand.
    """
    refuse_unknown(PrintOptions, options)
    checked(SourceOptions, options)
    if not Path(folder).is_dir():
        raise RipError(f"{folder}: is no folder. Make it, or name another.")
    hot = HotFolder(Path(folder), status)
    if output is None:
        work = _printing(hot, options, status)
    elif options.get("printer") or options.get("queue"):
        raise RipError("-o: the files are either rendered or printed. Leave out -o or the printer.")
    elif hot.owns(Path(output)):
        raise RipError(f"{output}: is used for the dropped files. Name another folder for -o.")
    else:
        work = _rendering(hot, Path(output), options)
    hot.run(work, stop or threading.Event())


def _printing(hot: HotFolder, options: PrintOptions, status: Callable[[str], object]) -> Work:
    decide(options, sends=True)

    def progress(share: float) -> None:
        if share > _RENDERED:
            hot.mark_as_sending()

    def work(path: Path) -> list[str]:
        try:
            done = print_job(path, progress=progress, status=status, **options)
        except NotReadyError as error:
            raise PostponedError(f"{path}: waits for the printer. {error}") from None
        return [*done.notes, f"{path}: {'printed' if done.finished else 'sent'}, {done.summary}."]

    return work


def _rendering(hot: HotFolder, output: Path, options: PrintOptions) -> Work:
    decision, given = decide(options), those_of(RenderOptions, options)
    job, delivery = decision.job, decision.delivery
    check_delivery(choose_format(delivery.format, "", job.device), job, delivery)
    make_folder(output)

    def work(path: Path) -> list[str]:
        def write(folder: Path) -> list[str]:
            done = render(path, folder, **given)
            return [*done.notes, f"{path}: rendered, {done.summary}."]

        return hot.written_once(output, write)

    return work
