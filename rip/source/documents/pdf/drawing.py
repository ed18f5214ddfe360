"""A page drawn by PDFium, in a worker process."""

import os
from collections.abc import Iterator

from rip.base.errors import named_errors, printable
from rip.raster.sheet import Box
from rip.source.documents import ghostscript, workers
from rip.source.documents.bands import Bands, flattened
from rip.source.documents.matrix import display_matrix
from rip.source.documents.missing import missing_notes, no_font_has
from rip.source.documents.pdf.contents import Contents
from rip.source.documents.pdf.file import PdfFile
from rip.source.documents.pdf.separations import needs_separating
from rip.source.documents.pdfium.request import Hints, Request, Survey
from rip.source.page import Canvas, Drawing, refusing_damage
from rip.source.view import Samples


def drawn_page(file: PdfFile, index: int, name: str, canvas: Canvas) -> Drawing:
    contents, window = file.contents(index), canvas.window
    hints = Hints(*(getattr(contents, field) for field in Hints._fields))
    to_dots, token = display_matrix((1, 1), canvas), os.urandom(8)
    task = workers.Task((window[2] - window[0]) * (window[3] - window[1]))
    surveys: list[Survey] = []

    def ask(function: str, *arguments: object, into: Samples | None = None) -> Survey:
        """Each call answers with the page's survey. Holding `file` keeps it, if it is temporary."""
        request = Request(
            token, file.document, index, hints, to_dots, canvas.coarse, canvas.transparent
        )
        with named_errors(name), refusing_damage(name):
            call = f"pdfium.open_pages:{function}"
            surveys[:] = [workers.call(call, request, *arguments, into=into, task=task)]
        return surveys[0]

    def paint(band: Samples, box: Box) -> None:
        ask("paint", box, box[3] == window[3], into=band)

    channels = 1 if contents.grey and not canvas.transparent else 4
    bands = Bands(window, channels, paint)
    if bands.count == 1:  # A label takes just one call.
        bands.read(window)
    else:
        # A line of text is drawn once for each band that it touches, and grey takes little memory.
        simple = ask("survey").small_bands and channels > 1
        bands = Bands(window, channels, paint, simple=simple)
    survey, read = surveys[0], bands.read
    lacking = _missing_letters(survey, contents, name)
    notes = [*missing_notes(file.origin, lacking), *_font_notes(survey, file.origin.name)]
    if survey.thin_text and needs_separating(contents, canvas) and ghostscript.program():
        notes.append(
            f"{name}: some of its text has strokes thinner than a dot, which may be lost "
            "as its inks are separated. Turn that text into outlines."
        )
    colours, alpha = flattened(read) if canvas.transparent else (read, None)
    return Drawing(
        space="grey" if channels == 1 else "rgb",
        read=colours,
        alpha=alpha,
        notes=tuple(notes),
        photographs=survey.photographs,
        sharp_sizes=survey.sharp_sizes,
    )


def _missing_letters(survey: Survey, contents: Contents, name: str) -> Iterator[str]:
    for font, letters in survey.stand_ins.items():
        absent = f"{name}: the font {printable(font)} is not in the file, and"
        if font in contents.unmapped_fonts:
            yield f"{absent} its text is coded for that font alone. Embed the font, or install it."
        elif letters:
            yield f"{absent} {no_font_has(letters)}. Embed the font, or install it."


def _font_notes(survey: Survey, name: str) -> Iterator[str]:
    for font in sorted(survey.stand_ins):
        yield (
            f"{name}: the font {printable(font)} is not in the file, and was not found on this "
            "computer. Another stands in for it. Embed the font."
        )
