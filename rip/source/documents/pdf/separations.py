"""A page as its own inks, through Ghostscript's tiffsep device."""

import re
from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

import numpy as np
from numpy.typing import NDArray

from rip.base.errors import RipError
from rip.job.inks import ink_key
from rip.raster.sheet import Box
from rip.source.documents import ghostscript
from rip.source.documents.bands import Bands
from rip.source.documents.matrix import Matrix, display_matrix
from rip.source.documents.missing import missing_notes
from rip.source.documents.pdf.contents import Contents
from rip.source.documents.pdf.file import PdfFile
from rip.source.documents.pdf.slivers import lost_dots
from rip.source.documents.pdfium.request import name_text
from rip.source.origin import Folder, Origin
from rip.source.page import (
    Canvas,
    Drawing,
    Pair,
    SpotColour,
    are_process_inks,
    refusing_damage,
)
from rip.source.view import Samples

_PROCESS = ("Cyan", "Magenta", "Yellow", "Black")
_SPOT_COLOUR = re.compile(r'%%SeparationColor: "(.*)" 100% ink = (\d+) (\d+) (\d+) (\d+) CMYK')
_FULL_FRACTION = 32760
_ROUNDING = 2  # Of 255: how far its devices differ on one colour.
_SMOOTHED_DPI = 300  # Smoothing images to finer dots takes long, and does not show.
_BY_CENTRES = "/.setfilladjust2 where {pop 0 0 .setfilladjust2} if"
_TIFFSEP = (
    "-sDEVICE=tiffsep",
    "-sCompression=pack",
    "-dPrintSpotCMYK",
    "-dMaxBitmap=0",  # Always in bands, so that its memory does not grow with the page.
    "-dBufferSpace=16000000",
    "-sBandListStorage=file",
    "-dFIXEDMEDIA",
    "-dPrinted",
    "-dUseCropBox",
    "-sOutputFile=page.tif",
)


def needs_separating(contents: Contents, canvas: Canvas) -> bool:
    """Whether drawing it in RGB would lose something that this device could print."""
    if canvas.proof and contents.cmyk:
        return True
    # With RGB beside it, CMYK that is only matched in colour is better drawn in RGB too.
    is_kept = canvas.plate_profile or (are_process_inks(canvas.inks) and not contents.rgb_colours)
    return bool(canvas.inks) and bool(
        _has_spot_inks(contents, canvas)
        or contents.cmyk_pictures
        or (contents.cmyk_colours and (contents.overprints or is_kept))
    )


def unseparated_notes(
    file: PdfFile, index: int, name: str, canvas: Canvas, remedy: str
) -> tuple[str, ...]:
    """For a page that needs separating, but is drawn in RGB. Refuses it if its look changes."""
    contents = file.contents(index)
    losses = {
        "its overprints are lost": contents.overprints and contents.cmyk_colours,
        "its spot colours do not get their own inks": _has_spot_inks(contents, canvas),
        "it is no proof of its press": canvas.proof,
    }
    cause = f"{name}: its inks cannot be separated, so"
    if lost := " and ".join(loss for loss, applies in losses.items() if applies):
        return missing_notes(file.origin, [f"{cause} {lost}. {remedy}"])
    return (f"{cause} its CMYK is matched in colour by way of RGB. {remedy}",)


def _has_spot_inks(contents: Contents, canvas: Canvas) -> bool:
    return bool(set(map(ink_key, canvas.inks)) & set(map(ink_key, contents.spots)))


def separated_page(file: PdfFile, index: int, name: str, canvas: Canvas, rgb: Drawing) -> Drawing:
    """Ghostscript inks every dot that a shape touches, which widens bars by one. So coarse dots
    are drawn a second time by their centres, and the first time gives only the thin shapes."""
    contents, photographs = file.contents(index), rgb.photographs or ()
    press = _press(file, contents, canvas)
    source = file.for_ghostscript(index, rgb.sharp_sizes)
    plates = partial(_Plates, file, source, index, name, canvas, press)
    touched, centred = plates(by_centres=False), plates(by_centres=True) if canvas.coarse else None
    neutrals = _neutrals(press) if contents.rgb else None
    first, height = canvas.window[1], canvas.window[3] - canvas.window[1]

    def paint(band: Samples, box: Box) -> None:
        top, bottom = box[1] - first, box[3] - first
        if centred is None:
            touched.fill(band, top)
        else:
            above, below = max(top - 1, 0), min(bottom + 1, height)
            exact, wide = np.empty((2, below - above, *band.shape[1:]), np.uint8)
            centred.fill(exact, above)
            touched.fill(wide, above)
            slivers = lost_dots(exact, wide)
            exact[slivers] = wide[slivers]
            band[:] = exact[top - above : bottom - above]
        if neutrals is not None:
            _neutrals_to_black(band, neutrals, _outside(photographs, box))

    return Drawing(
        space="cmyk",
        read=Bands(canvas.window, len(_PROCESS) + len(touched.spots), paint).read,
        spots=touched.spots,
        icc=lambda: press.profile or ghostscript.press_profile(),
        alpha=rgb.alpha,
        photographs=photographs,
    )


class _Press(NamedTuple):
    """What RGB and Lab are converted by. CMYK is taken to be in it already."""

    profile: bytes | None
    """None leaves Ghostscript its own."""
    maps_black: bool
    """Whether Ghostscript is to scale the shadows to the press's black."""

    def arguments(self, folder: Path) -> list[str]:
        if not self.profile:
            return []
        (path := folder / "press.icc").write_bytes(self.profile)
        uses = ["--permit-file-read", "-sOutputICCProfile", "-sDefaultCMYKProfile"]
        intent = ["-dRenderIntent=1", f"-dBlackPtComp={self.maps_black:d}"]
        return [*(f"{use}={path}" for use in uses), *intent]


def _press(file: PdfFile, contents: Contents, canvas: Canvas) -> _Press:
    """The file's output intent, or else the job's own plates. A spot colour's Lab is exact."""
    if stated := file.press_profile():
        return _Press(stated, maps_black=contents.rgb_colours or not contents.spots)
    if canvas.plate_profile and (contents.rgb_colours or contents.spots):
        return _Press(canvas.plate_profile(), maps_black=False)  # Its table does that itself.
    return _Press(None, maps_black=True)


class _Plates:
    """One run's plates. They wait on the disk, compressed, and are read a band at a time."""

    def __init__(
        self,
        file: PdfFile,
        source: Origin,
        index: int,
        name: str,
        canvas: Canvas,
        press: _Press,
        *,
        by_centres: bool,
    ) -> None:
        self._name, self._folder = name, Folder()
        folder = self._folder.path
        # Left to heed an object's profile, it would separate CMYK anew, and its black with it.
        tagged = "-dKPreserve=1" if file.contents(index).wide_profiles else "-dOverrideICC"
        colours = [tagged, *press.arguments(folder)]
        pages = [f"-dFirstPage={index + 1}", f"-dLastPage={index + 1}"]
        placing = _placing(file.sizes_inches[index], canvas, by_centres)
        arguments = [*_TIFFSEP, *colours, *pages, *placing, "-f", str(source.content)]
        messages = ghostscript.run(arguments, folder, name)
        paths = {
            name_text(unquote_to_bytes(path.stem[len("page(") : -1])): path
            for path in folder.glob("page(*).tif")
        }
        if not paths.keys() >= set(_PROCESS) or "Page drawing error" in messages:
            raise ghostscript.failure(name, messages)
        (folder / "page.tif").unlink(missing_ok=True)  # The composite.
        process = {
            spot: tuple(int(amount) / _FULL_FRACTION for amount in amounts)
            for spot, *amounts in _SPOT_COLOUR.findall(messages)
        }
        names = sorted(paths.keys() - set(_PROCESS))
        self.spots = tuple(SpotColour(spot, process.get(spot)) for spot in names)
        with refusing_damage(name):
            self._plates = [_Plate(paths[ink]) for ink in (*_PROCESS, *names)]

    def fill(self, band: Samples, top: int) -> None:
        with refusing_damage(self._name):
            for channel, plate in enumerate(self._plates):
                band[..., channel] = plate.rows(top, len(band))


def _placing(size_inches: Pair, canvas: Canvas, by_centres: bool) -> list[str]:
    """Makes the canvas's window the whole of Ghostscript's sheet."""
    left, top, right, bottom = canvas.window
    width, height = (72 * side for side in size_inches)
    across, down = canvas.dpi
    matrix = (
        Matrix(1, 0, 0, -1, 0, height)
        .then(display_matrix((width, height), canvas))
        .then(Matrix(1, 0, 0, -1, -left, bottom))
        .then(Matrix(72 / across, 0, 0, 72 / down))
    )
    numbers = " ".join(f"{number:.8f}" for number in matrix)
    install = f"<</Install {{[{numbers}] concat {_BY_CENTRES * by_centres}}}>> setpagedevice"
    smooth = f"-dInterpolateControl={max(1, min(canvas.dpi) // _SMOOTHED_DPI)}"
    return [smooth, f"-r{across}x{down}", f"-g{right - left}x{bottom - top}", "-c", install]


class _Plate:
    """One of tiffsep's files, in which 0 is full ink."""

    def __init__(self, path: Path) -> None:
        from tifffile import TiffFile

        self._path = path
        with TiffFile(path) as tiff:
            page = tiff.pages.first
            self._strips = list(zip(page.dataoffsets, page.databytecounts, strict=True))
            self._width, self._step = page.imagewidth, page.rowsperstrip

    def rows(self, top: int, count: int) -> Samples:
        from imagecodecs import packbits_decode

        first, last = top // self._step, (top + count - 1) // self._step
        light = np.empty((last + 1 - first, self._step * self._width), np.uint8)
        with self._path.open("rb") as file:
            for strip, (offset, size) in zip(light, self._strips[first : last + 1], strict=True):
                file.seek(offset)
                packbits_decode(file.read(size), out=strip)
        return ~light.reshape(-1, self._width)[top % self._step :][:count]


class _Neutrals(NamedTuple):
    inks: NDArray[np.int16]
    """The four inks that Ghostscript gives each RGB grey, from black to white."""
    nearest: Samples
    """By cyan and black, the grey whose inks are most like them."""


@lru_cache(maxsize=4)
def _neutrals(press: _Press) -> _Neutrals | None:
    """Found by having Ghostscript convert a wedge."""
    folder = Folder()
    wedge = "0 1 255 {dup 255 div dup dup setrgbcolor 0 1 1 rectfill} for showpage"
    arguments = ["-sDEVICE=pamcmyk32", "-g256x1", "-r72", "-sOutputFile=greys.pam", "-c", wedge]
    try:
        ghostscript.run([*press.arguments(folder.path), *arguments], folder.path, "A grey wedge")
    except RipError:
        return None
    data = (folder.path / "greys.pam").read_bytes()
    inks = np.frombuffer(data[-1024:], np.uint8).reshape(256, 4).astype(np.int16)
    cyan, black = (np.abs(np.arange(256, dtype=np.int16)[:, None] - inks[:, n]) for n in (0, 3))
    return _Neutrals(inks, np.array([(row + black).argmin(axis=1) for row in cyan], np.uint8))


def _outside(photographs: Sequence[Box], band: Box) -> NDArray[np.bool_]:
    """Which of the band's dots lie in none of the boxes."""
    outside = np.ones((band[3] - band[1], band[2] - band[0]), bool)
    for box in photographs:
        left, top, right, bottom = np.subtract(box, band[:2] * 2).clip(0).astype(int)
        outside[top:bottom, left:right] = False
    return outside


def _neutrals_to_black(band: Samples, neutrals: _Neutrals, where: NDArray[np.bool_]) -> None:
    """RGB's black and greys, such as text, go back to black ink alone, as on any other page."""
    rows, columns = np.nonzero(where & (band[..., 0] > 0))
    inks = band[rows, columns, :4]
    greys = neutrals.nearest[inks[:, 0], inks[:, 3]]
    found = np.abs(inks - neutrals.inks[greys]).max(axis=1) <= _ROUNDING
    rows, columns, greys = rows[found], columns[found], greys[found]
    band[rows, columns, :3] = 0
    band[rows, columns, 3] = np.where(greys <= _ROUNDING, 255, 255 - greys)
