"""A PDF as a whole: whether all of it is there, its pages' sizes, and opening it again."""

import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, BinaryIO

import pikepdf
import pypdfium2
import pypdfium2.raw as pdfium

from rip.base.errors import RipError
from rip.base.forks import EXCLUSIVE
from rip.source.documents.pdf.bold import bold_copy
from rip.source.documents.pdf.contents import Contents, read_contents
from rip.source.documents.pdf.image_data import (
    has_inline_images,
    inline_image_lacks_pixels,
    lacks_pixels,
)
from rip.source.documents.pdf.thin_glyphs import Verdicts
from rip.source.origin import Folder, Origin
from rip.source.page import Pair, check_page_count, damaged, page_name, refusing_damage

_POINTS_PER_INCH = 72
_PAGES_READ_TOGETHER = 32  # Opening a file costs more than reading a page's resources.
_PIXELS_CHECKED_TOGETHER = 4_000_000  # Reading ahead stops here, as later pages may be unwanted.
_MOST_COPIES = 16
_PICTURE_CUT_OFF = "part of a picture in it is missing"
_PIECE_BYTES = 1 << 16
_OBJECT_START = re.compile(rb"\d\s+\d+\s+obj")
_CLOSING = re.compile(rb"xref|trailer|%%EOF")


class PdfFile:
    """No file stays open between calls, as a batch may have thousands."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self._contents: dict[int, Contents | RipError] = {}
        self.glyph_verdicts: Verdicts = {}
        self._whole_images: set[tuple[int, int]] = set()
        self._whole_contents: set[int] = set()
        self._copies: dict[Hashable, Origin] = {}
        if not _ends_after_its_objects(origin):
            raise EOFError("its end is missing")  # PDFium would print what is lost as blank.
        with EXCLUSIVE, self._structure() as structure:
            check_page_count(origin.name, len(structure.pages))
            if not structure.pages:
                raise ValueError("it has no pages")
            if structure.Root.Pages.get("/Count", 0) > len(structure.pages):
                raise ValueError("a page is missing")
            if _change_boxes(structure, origin.page_box) or not self._agrees(structure):
                self.origin = _saved_copy(structure, origin)
            with self.open() as document:
                self.sizes_inches = [
                    _inches(document.get_page_size(index), page)
                    for index, page in enumerate(structure.pages)
                ]

    def open(self) -> Any:
        """PDFium's document. Hold EXCLUSIVE until it is closed, or whenever it is used."""
        try:
            return pypdfium2.PdfDocument(self.origin.content, self.origin.password)
        except pypdfium2.PdfiumError:
            raise damaged(self.origin.name, "no page of the PDF can be read") from None

    def contents(self, index: int) -> Contents:
        with EXCLUSIVE:
            if index not in self._contents:
                self._read_contents(index)
            found = self._contents[index]
        if isinstance(found, RipError):
            raise RipError(*found.args)
        return found

    def _read_contents(self, first: int) -> None:
        count, pixels = len(self.sizes_inches), 0
        with self._structure() as structure:
            for index in range(first, min(first + _PAGES_READ_TOGETHER, count)):
                try:
                    with refusing_damage(page_name(self.origin.name, index, count)):
                        found = read_contents(structure.pages[index], self._check_inline_images)
                        pixels += self._check_images(structure, found)
                        self._contents[index] = found
                except RipError as error:
                    self._contents[index] = RipError(*error.args)
                if pixels > _PIXELS_CHECKED_TOGETHER:
                    break

    def _check_images(self, structure: pikepdf.Pdf, contents: Contents) -> int:
        """Raises if one is cut off. Gives the number of pixels that had to be gone through."""
        pixels = 0
        for number in contents.images - self._whole_images:
            image = structure.get_object(number)
            if lacks_pixels(dict(image.items()), image.read_raw_bytes()):
                raise ValueError(_PICTURE_CUT_OFF)
            self._whole_images.add(number)
            pixels += int(image.get("/Width", 0)) * int(image.get("/Height", 0))
        return pixels

    def _check_inline_images(self, content: bytes, colour_spaces: dict[str, Any]) -> None:
        """Refuses an inline image that ends early.

        Each stream is checked once, as a Type 3 font brings hundreds of images to every page.
        """
        if has_inline_images(content) and hash(content) not in self._whole_contents:
            if inline_image_lacks_pixels(content, colour_spaces):
                raise ValueError(_PICTURE_CUT_OFF)
            self._whole_contents.add(hash(content))

    def bold_copy(self, index: int, hairline: float) -> bytes:
        """A PDF of that page alone, with a line of that width around every fill."""
        with EXCLUSIVE, self._structure() as structure:
            return bold_copy(structure, index, hairline)

    def press_profile(self) -> bytes | None:
        """The ICC profile of the press that the file was made for, as PDF/X names it."""
        with EXCLUSIVE, self._structure() as structure:
            intents: Any = structure.Root.get("/OutputIntents", [])
            for intent in intents:
                profile = intent.get("/DestOutputProfile")
                if profile is not None and profile.get("/N") == 4:
                    return bytes(profile.read_bytes())
        return None

    def decrypted(self) -> Origin:
        """A copy for another program, if a password would have to stand on its command line."""
        with EXCLUSIVE:
            if self.origin.password or isinstance(self.origin.content, bytes):
                with self._structure() as structure:
                    self.origin = _saved_copy(structure, self.origin)
                self._whole_images.clear()  # The copy's objects have other numbers.
            return self.origin

    def changed(self, key: Hashable, change: Callable[[pikepdf.Pdf], None]) -> "PdfFile":
        """A changed copy, to draw pages whose contents have been read. It is kept under `key`."""
        with EXCLUSIVE:
            if key not in self._copies:
                if len(self._copies) >= _MOST_COPIES:
                    del self._copies[next(iter(self._copies))]
                with self._structure() as structure:
                    change(structure)
                    self._copies[key] = _saved_copy(structure, self.origin)
            other = copy(self)
            other.origin = self._copies[key]
        return other

    @contextmanager
    def _structure(self) -> Iterator[pikepdf.Pdf]:
        """The file's objects, as qpdf reads them."""
        origin = self.origin
        with refusing_damage(origin.name), origin.open() as stream:
            try:
                structure = pikepdf.open(stream)
                if origin.password:  # This file needs none, so it is for another of the batch.
                    self.origin = Origin(origin.name, origin.content, holder=origin)
            except pikepdf.PasswordError:
                structure = _unlocked(stream, origin)
            except pikepdf.PdfError:
                raise damaged(origin.name, "no page of the PDF can be read") from None
            with structure:
                yield structure

    def _agrees(self, structure: pikepdf.Pdf) -> bool:
        """Whether PDFium finds the same pages. qpdf mends more kinds of fault."""
        try:
            with self.open() as document:
                intact = pdfium.FPDF_DocumentHasValidCrossReferenceTable(document)
                return bool(intact) and len(document) == len(structure.pages)
        except RipError:
            return False


def _unlocked(stream: BinaryIO, origin: Origin) -> pikepdf.Pdf:
    if not origin.password:
        raise RipError(
            f"{origin.name}: is encrypted. Give its password in RIP_PASSWORD, or with --password."
        )
    try:
        return pikepdf.open(stream, password=origin.password)
    except pikepdf.PasswordError:
        raise RipError(
            f"{origin.name}: is encrypted, and the password does not open it. Check --password."
        ) from None


def _saved_copy(structure: pikepdf.Pdf, origin: Origin) -> Origin:
    """The same objects, in a sound file that is not encrypted and that only this user can read."""
    folder = Folder()
    path = folder.path / "document.pdf"
    structure.save(path, compress_streams=False, fix_metadata_version=False)
    return Origin(origin.name, path, holder=folder)


def _change_boxes(structure: pikepdf.Pdf, page_box: str | None) -> bool:
    """Makes the chosen box each page's crop box, which is the one that gets drawn."""
    if page_box in (None, "crop"):
        return False
    for page in structure.pages:
        page.cropbox = getattr(page, f"{page_box}box")
    return True


def _inches(size: Pair, page: pikepdf.Page) -> Pair:
    """PDFium leaves out UserUnit, by which a page gets past the limit of 14,400 points a side."""
    unit = float(page.obj.get("/UserUnit", 1))
    scale = (unit if unit > 0 else 1) / _POINTS_PER_INCH
    return size[0] * scale, size[1] * scale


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
