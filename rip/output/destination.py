"""Where pages go: a file that appears whole or not at all, numbered files, or a stream."""

import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple, TypeAlias, cast

from msgspec.structs import replace

from rip.base.earlier_files import make_way, mark_as_result
from rip.base.errors import RipError, named_errors, suggestion
from rip.base.files import PathLike, atomic_write, refuse_overwrite
from rip.job import Job
from rip.output.delivery import DUPLEX_MODES, MAX_COPIES, Delivery
from rip.output.formats import FORMATS, Format, choose_format
from rip.raster.sheet import Bitmap

Output: TypeAlias = PathLike | BinaryIO
"""A path, "-" for standard output, or a binary file, which is left open."""


class Written(NamedTuple):
    paths: tuple[Path, ...]
    """Empty for a stream."""
    format: str
    pages: int
    """In one copy."""
    notes: tuple[str, ...] = ()


def check_destination(
    output: Output, job: Job, delivery: Delivery, *, inputs: Collection[PathLike] = ()
) -> Format:
    """The format that `output` will get. Refuses whatever can be known before rendering."""
    path = _path_of(output)
    with named_errors(path or "The output"):
        chosen = choose_format(delivery.format, path.suffix if path else "", job.device)
        check_delivery(chosen, job, delivery)
        if path:
            _check_path(path)
        else:
            _check_stream(output, chosen)
    if path:
        refuse_overwrite(path, inputs)
    return chosen


def check_delivery(chosen: Format, job: Job, delivery: Delivery) -> None:
    if not isinstance(delivery.copies, int) or not 1 <= delivery.copies <= MAX_COPIES:
        raise RipError(f"{delivery.copies} copies cannot be made. Ask for 1 to {MAX_COPIES}.")
    if delivery.duplex not in DUPLEX_MODES:
        remedy = suggestion(str(delivery.duplex), DUPLEX_MODES)
        raise RipError(f'"{delivery.duplex}" is no duplex mode. {remedy}')
    # A booklet asks for two sides by itself. Plates and pictures just hold its sides in turn.
    if delivery.duplex != "none" and not chosen.duplex and not job.layout.booklet:
        able = ", ".join(name for name, entry in FORMATS.items() if entry.duplex)
        raise RipError(
            f"{chosen.name} cannot ask for both sides. Leave out --duplex, or use one of: {able}."
        )
    if delivery.plate_marks and chosen.name != "plates":
        raise RipError("--plate-marks is for plates. Add --format plates, or leave it out.")
    if not job.screen.kind.dots and not chosen.contone:
        able = ", ".join(name for name, entry in FORMATS.items() if entry.contone)
        raise RipError(
            f"{chosen.name} carries dots, and the screen none makes no dots. Name another screen "
            f"with --screen, or use one of: {able}."
        )
    chosen.writer.check(job, delivery)


def write_pages(
    pages: Iterable[Bitmap],
    output: Output,
    job: Job,
    delivery: Delivery,
    *,
    inputs: Collection[PathLike] = (),
    divert: Callable[[list[Path]], list[Path]] = list,
    named: bool = True,
) -> Written:
    """Write the pages as they are made. No file changes unless all of them are written.

    None of `inputs` is replaced, under a numbered name either. After the last page, `divert`
    may give other names for the files. A file that the user has not `named`, as under a numbered
    name, is kept unless it is an earlier result.
    """
    chosen = check_destination(output, job, delivery, inputs=inputs)
    path = _path_of(output)
    counted = _Counted(pages, str(path or "The output"))
    pages = counted.pages()
    if delivery.copies > 1 and not chosen.copies:
        from rip.output.spool import collated

        pages, delivery = collated(pages, job, delivery), replace(delivery, copies=1)
    with suppress(_Diverted), ExitStack() as unfinished:
        files = _Files(output, unfinished, inputs, named)
        if chosen.name == "plates":
            from rip.output.plates import write_plate_files

            write_plate_files(files.open, path.suffix if path else "", pages, job, delivery)
        elif chosen.one_page:
            _write_numbered(files, iter(pages), chosen, job, delivery)
        else:
            file = files.open()
            spooled = chosen.seeks and not (path and file.seekable())
            with _through_spool(file) if spooled else nullcontext(file) as target:
                chosen.writer.write(target, pages, job, delivery)
        files.finish(divert)
    for each in files.unnamed():
        mark_as_result(each)
    return Written(tuple(files.paths), chosen.name, counted.count, tuple(files.notes))


class _Counted:
    def __init__(self, pages: Iterable[Bitmap], place: str) -> None:
        self._rest = iter(pages)
        self._place = place
        self.count = 0

    def pages(self) -> Iterator[Bitmap]:
        """Fetches the first page at once, so that a bad input is refused before any output."""
        try:
            return self._counting(chain(iter([next(self._rest)]), self._rest))
        except StopIteration:
            raise RipError(f"{self._place}: the job has no pages. Check its input.") from None

    def _counting(self, pages: Iterable[Bitmap]) -> Iterator[Bitmap]:
        for page in pages:
            self.count += 1
            yield page


class _Diverted(Exception):
    """The finished files have been moved, so none is to replace its first name."""


class _Files:
    """The files of one job, which all take their names when `unfinished` closes."""

    def __init__(
        self, output: Output, unfinished: ExitStack, inputs: Collection[PathLike], named: bool
    ) -> None:
        self.output = output
        self.path = _path_of(output)
        self.paths: list[Path] = []
        self.notes: list[str] = []
        self._named = self.path if named else None
        self._opened: list[BinaryIO] = []
        self._unfinished = unfinished
        self._inputs = inputs

    def open(self, label: str = "") -> BinaryIO:
        """The output itself, or with a label its sibling `out-LABEL.ext`."""
        if self.path is None:
            return _stream_of(self.output)
        path = self.path.with_stem(f"{self.path.stem}-{label}") if label else self.path
        with named_errors(path):
            _check_path(path)
        refuse_overwrite(path, self._inputs)
        self.paths.append(path)
        self._opened.append(self._unfinished.enter_context(atomic_write(path)))
        return self._opened[-1]

    def unnamed(self) -> list[Path]:
        return [path for path in self.paths if path != self._named]

    def finish(self, divert: Callable[[list[Path]], list[Path]]) -> None:
        if self.path is None:
            _stream_of(self.output).flush()
            return
        for file in self._opened:  # A full disk must show before the first file is replaced.
            file.close()
        first_names, self.paths = self.paths, divert(self.paths)
        for path in set(self.paths).difference(first_names):
            refuse_overwrite(path, self._inputs)
        self.notes += make_way(self.unnamed())
        if self.paths != first_names:
            from shutil import move

            for file, path in zip(self._opened, self.paths, strict=True):
                if Path(file.name).is_file():
                    move(file.name, path)
            raise _Diverted


def _write_numbered(
    files: _Files, pages: Iterator[Bitmap], chosen: Format, job: Job, delivery: Delivery
) -> None:
    from shutil import copyfileobj
    from tempfile import SpooledTemporaryFile

    # The first page's name depends on whether a second follows, which cannot be asked until
    # the first has been read.
    with SpooledTemporaryFile(16 << 20) as first:
        chosen.writer.write(first, [next(pages)], job, delivery)  # type: ignore[arg-type]
        second = next(pages, None)
        if second and files.path is None:
            raise RipError(
                f"The output: {chosen.name} holds one page, and the job has more. "
                "Name a file, which is then numbered, or use tiff or pdf."
            )
        first.seek(0)
        copyfileobj(first, files.open("1" if second else ""))
    for number, page in enumerate(chain([second], pages) if second else (), 2):
        with files.open(str(number)) as file:
            chosen.writer.write(file, [page], job, delivery)


@contextmanager
def _through_spool(stream: BinaryIO) -> Iterator[BinaryIO]:
    from shutil import copyfileobj
    from tempfile import TemporaryFile

    with TemporaryFile() as spool:
        yield cast(BinaryIO, spool)  # On Windows it is a wrapper.
        spool.seek(0)
        copyfileobj(spool, stream)


def _path_of(output: Output) -> Path | None:
    return Path(output) if isinstance(output, str | os.PathLike) and output != "-" else None


def _stream_of(output: Output) -> BinaryIO:
    return sys.stdout.buffer if isinstance(output, str | os.PathLike) else output


def _check_stream(output: Output, chosen: Format) -> None:
    if chosen.name == "plates":
        raise RipError("plates are one file for each ink. Name a file, such as out.tif.")
    if output == "-" and sys.stdout is None:
        raise RipError("standard output is closed. Name a file, or pipe it to a program.")
    if output == "-" and sys.stdout.isatty():
        raise RipError("dots are no text for a terminal. Name a file, or pipe them to a program.")
    if not hasattr(_stream_of(output), "write") or hasattr(_stream_of(output), "encoding"):
        raise RipError("is neither a path nor a binary file. Give one of these.")


def _check_path(path: Path) -> None:
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises for a name that is too long.
        raise RipError("is a folder. Name a file in it.")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise RipError("its folder does not exist. Make the folder, or name another.")
