"""A PDF as a whole: whether all of it is there, its pages' sizes, and copies of it."""

import os
import re
import threading
import weakref
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any

import pikepdf
from msgspec.structs import replace
from pikepdf import Dictionary, Name

from rip.base.errors import RipError, named_errors, printable
from rip.source.documents.missing import missing_notes
from rip.source.documents.pdf.boxes import size_inches
from rip.source.documents.pdf.contents import PICTURE_CUT_OFF, Contents, read_contents
from rip.source.documents.pdf.image_data import (
    has_inline_images,
    inline_image_lacks_pixels,
    lacks_pixels,
)
from rip.source.documents.pdf.photograph import Photograph, sole_photograph
from rip.source.documents.pdf.streams import DamageError, listed, stream_data
from rip.source.documents.pdfium.request import Document
from rip.source.origin import Folder, Origin
from rip.source.page import check_page_count, check_size, damaged, page_name, refusing_damage

_MOST_OPEN = 4  # A batch may have thousands of files.
_MOST_COPIES = 16
_MOST_CONTENTS_KEPT = 64
_PIECE_BYTES = 1 << 16
_OBJECT_START = re.compile(rb"\d\s+\d+\s+obj")
_CLOSING = re.compile(rb"xref|trailer|%%EOF")

_open_files: deque["weakref.ref[PdfFile]"] = deque()


class PdfFile:
    """Any thread may use it. The few files that were opened last stay open."""

    def __init__(self, origin: Origin) -> None:
        if not _ends_after_its_objects(origin):
            raise EOFError("its end is missing")  # PDFium would print what is lost as blank.
        self.origin = _on_disk(origin)
        self._lock = threading.RLock()
        self._opened: tuple[pikepdf.Pdf, list[pikepdf.Page]] | None = None
        self._contents: dict[int, Contents] = {}
        self._whole: set[Hashable] = set()
        self._copies: dict[Hashable, Origin] = {}
        if origin.page_box not in (None, "crop"):
            self.origin = self._copy(lambda structure: _change_boxes(structure, origin.page_box))
        with self._structure() as (structure, pages):
            check_page_count(origin.name, len(pages))
            if not pages:
                raise ValueError("it has no pages")
            if structure.Root.Pages.get("/Count", 0) > len(pages):
                raise ValueError("a page is missing")
            self.sizes_inches = list(map(size_inches, pages))
            self._notes = missing_notes(origin, _placeholder_losses(structure, origin.name))
            self._is_mended = bool(structure.get_warnings())

    @cached_property
    def document(self) -> Document:
        """By which a worker opens it."""
        origin = self.origin
        assert isinstance(origin.content, Path)
        return Document(origin.content, origin.password, len(self.sizes_inches), os.urandom(8))

    def contents(self, index: int) -> Contents:
        with self._lock:
            if index not in self._contents:
                if len(self._contents) >= _MOST_CONTENTS_KEPT:
                    del self._contents[next(iter(self._contents))]
                with self._page(index) as (_, page):
                    self._contents[index] = read_contents(page, self._has_whole_inline_images)
            return self._contents[index]

    def photograph(self, index: int) -> Photograph | None:
        """The JPEG that is all that the page holds, if it is such a page."""
        if len(self.contents(index).images) != 1:
            return None
        with self._page(index) as (_, page):
            return sole_photograph(page)

    def missing_notes(self, index: int) -> tuple[str, ...]:
        """Refuses a page that lacks content, or says what it lacks if the user allows that."""
        contents = self.contents(index)
        damage = set(contents.damage)
        name = self._name(index)
        for number in (contents.images | contents.font_files) - self._whole:
            with self._page(index) as (structure, _):
                stream = structure.get_object(number)
                if fault := _fault(stream, name, is_image=number in contents.images):
                    damage.add(fault)
                else:
                    self._whole.add(number)
        losses = [str(damaged(name, cause)) for cause in sorted(damage)]
        return *self._notes, *missing_notes(self.origin, [*losses, *_losses(contents, name)])

    def _has_whole_inline_images(self, content: bytes, colour_spaces: dict[str, Any]) -> bool:
        """Each stream is checked once, as a Type 3 font brings hundreds of images to every page."""
        if has_inline_images(content) and hash(content) not in self._whole:
            if inline_image_lacks_pixels(content, colour_spaces):
                return False
            self._whole.add(hash(content))
        return True

    def press_profile(self) -> bytes | None:
        """The ICC profile of the press that the file was made for, as PDF/X names it."""
        with self._structure() as (structure, _):
            intents: Any = structure.Root.get("/OutputIntents", [])
            for intent in intents:
                profile = intent.get("/DestOutputProfile")
                if profile is not None and profile.get("/N") == 4:
                    return bytes(profile.read_bytes())
        return None

    def for_ghostscript(self, index: int, sharp_sizes: frozenset[tuple[int, int]]) -> Origin:
        """The file, sound and with no password, in which a page looks as PDFium would draw it.

        Its layers are set to print, and its images to be smoothed unless they have these sizes.
        """

        def change(structure: pikepdf.Pdf) -> None:
            _set_layers_to_print(structure)
            for image in structure.objects:
                if isinstance(image, pikepdf.Stream) and image.get("/Subtype") == Name.Image:
                    size: Any = (image.get("/Width"), image.get("/Height"))
                    is_sharp = size in sharp_sizes or image.get("/BitsPerComponent") == 1
                    image.Interpolate = not is_sharp

        has_images = bool(self.contents(index).images)
        with self._structure() as (structure, _):
            has_layers = "/OCProperties" in structure.Root
            if has_images or has_layers or structure.is_encrypted or self._is_mended:
                return self.changed(("ghostscript", sharp_sizes), change).origin
        return self.origin

    def changed(self, key: Hashable, change: Callable[[pikepdf.Pdf], None]) -> "PdfFile":
        """A changed copy, to draw pages whose contents have been read. It is kept under `key`."""
        with self._lock:
            if key not in self._copies:
                if len(self._copies) >= _MOST_COPIES:
                    del self._copies[next(iter(self._copies))]
                self._copies[key] = self._copy(change)
            other = copy(self)
            other.origin, other._opened = self._copies[key], None
            path = Path(str(other.origin.content))
            other.document = self.document._replace(path=path, password=None, token=bytes(path))
        return other

    def _copy(self, change: Callable[[pikepdf.Pdf], None]) -> Origin:
        """A sound file that is not encrypted, and that only this user can read."""
        folder = Folder()
        path = folder.path / "document.pdf"
        with refusing_damage(self.origin.name), _open(self.origin) as structure:
            change(structure)
            structure.save(path, compress_streams=False, fix_metadata_version=False)
        return replace(self.origin, content=path, password=None, holder=folder)

    def _name(self, index: int) -> str:
        return page_name(self.origin.name, index, len(self.sizes_inches))

    @contextmanager
    def _page(self, index: int) -> Iterator[tuple[pikepdf.Pdf, pikepdf.Page]]:
        name = self._name(index)
        with self._structure() as (structure, pages), named_errors(name), refusing_damage(name):
            yield structure, pages[index]

    @contextmanager
    def _structure(self) -> Iterator[tuple[pikepdf.Pdf, list[pikepdf.Page]]]:
        """The file's objects and its pages, as qpdf reads them."""
        with self._lock, refusing_damage(self.origin.name):
            if (opened := self._opened) is None:
                structure = _open(self.origin)
                if not structure.is_encrypted or structure.encryption.user_password == b"":
                    self.origin = replace(self.origin, password=None)  # It is another file's.
                opened = self._opened = structure, list(structure.pages)
                _open_files.append(weakref.ref(self))
                if len(_open_files) > _MOST_OPEN and (oldest := _open_files.popleft()()):
                    oldest._opened = None  # It closes once no thread is using it.
            yield opened


def _on_disk(origin: Origin) -> Origin:
    if isinstance(origin.content, Path):
        return origin
    folder = Folder()
    (path := folder.path / "document.pdf").write_bytes(origin.content)
    return replace(origin, content=path, holder=folder)


def _open(origin: Origin) -> pikepdf.Pdf:
    for password in dict.fromkeys(["", origin.password or ""]):
        try:
            return pikepdf.open(str(origin.content), password=password)
        except pikepdf.PasswordError:
            continue
        except pikepdf.PdfError:
            raise damaged(origin.name, "no page of the PDF can be read") from None
    if origin.password:
        fault = "is encrypted, and the password does not open it. Check --password."
    else:
        fault = "is encrypted. Give its password in RIP_PASSWORD, or with --password."
    raise RipError(f"{origin.name}: {fault}")


def _fault(stream: Any, name: str, *, is_image: bool) -> str | None:
    """What is wrong with an image or a font program."""
    if is_image:
        width, height = (max(1, int(stream.get(side, 1))) for side in ("/Width", "/Height"))
        check_size(name, width, height, 1)
        cut = lacks_pixels(dict(stream.items()), stream.read_raw_bytes())
        return PICTURE_CUT_OFF if cut else None
    try:
        stream_data(stream)
    except DamageError:
        return "a font in it cannot be read"
    return None


def _placeholder_losses(structure: pikepdf.Pdf, name: str) -> Iterator[str]:
    if structure.Root.get("/NeedsRendering"):
        yield (
            f"{name}: is an XFA form, and its pages are only a placeholder for it. "
            "Open it in Adobe Reader, and print it to a PDF."
        )


def _losses(contents: Contents, name: str) -> Iterator[str]:
    if kinds := printable(", ".join(sorted(contents.undrawn))):
        yield (
            f"{name}: annotations that have no appearance cannot be drawn ({kinds}). "
            "Flatten the file in a PDF editor."
        )
    if names := printable(", ".join(sorted(contents.unknown_names)))[:80]:
        yield f"{name}: it draws pictures that the file does not hold ({names}). Export it again."


def _change_boxes(structure: pikepdf.Pdf, page_box: str | None) -> None:
    """Makes the chosen box each page's crop box, which is the one that gets drawn."""
    for page in structure.pages:
        page.cropbox = getattr(page, f"{page_box}box")


def _set_layers_to_print(structure: pikepdf.Pdf) -> None:
    """Turns each layer on or off as its print state says (ISO 32000-1, 8.11.4.4)."""
    layers: Any = structure.Root.get("/OCProperties")
    if not isinstance(layers, Dictionary) or not isinstance(layers.get("/D"), Dictionary):
        return
    for layer in listed(layers.get("/OCGs")):
        usage: Any = layer.get("/Usage", {}) if isinstance(layer, Dictionary) else {}
        state = usage.get("/Print", {}).get("/PrintState")
        if state in (Name.ON, Name.OFF):
            for key in (Name.ON, Name.OFF):
                kept = [
                    other
                    for other in listed(layers.D.get(key))
                    if other and other.objgen != layer.objgen
                ]
                layers.D[key] = [*kept, layer] if key == state else kept


def _ends_after_its_objects(origin: Origin) -> bool:
    """Whether the last object is followed by at least the start of what closes a PDF.

    The rest of that can be made again, and padding does no harm.
    """
    with origin.open() as file:
        after = b""
        for start in reversed(range(0, origin.size(), _PIECE_BYTES)):
            file.seek(start)
            piece = file.read(_PIECE_BYTES) + after
            _, found, tail = piece.rpartition(b"endobj")
            closings = list(_CLOSING.finditer(tail))
            if _OBJECT_START.search(tail, closings[-1].end() if closings else 0):
                return False
            if closings or found:
                return bool(closings)
            after = piece[:32]
    return False
