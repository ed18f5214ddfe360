"""PDF. PDFium draws the pages, and Ghostscript separates those whose own inks matter."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from rip.source.documents import ghostscript
from rip.source.documents.pdf.contents import Contents
from rip.source.documents.pdf.drawing import drawn_page
from rip.source.documents.pdf.file import PdfFile
from rip.source.documents.pdf.photograph import photograph_page
from rip.source.documents.pdf.separations import needs_separating, separated_page, unseparated_notes
from rip.source.documents.pdf.wide import wide_page
from rip.source.origin import Origin
from rip.source.page import Canvas, DocumentPage, Drawing, page_name, spot_note

_MOST_WIDE_PROFILES = 6  # The page is drawn once more for each.


def read_pages(origin: Origin) -> list[DocumentPage]:
    file = PdfFile(origin)
    return [
        DocumentPage(
            name=(name := page_name(origin.name, index, len(file.sizes_inches))),
            size_inches=size,
            draw=partial(_draw, file, index, name),
        )
        for index, size in enumerate(file.sizes_inches)
    ]


def _draw(file: PdfFile, index: int, name: str, canvas: Canvas) -> Drawing:
    plain = canvas.any_size and not (canvas.coarse or canvas.transparent)
    plain &= not (file.origin.allow_missing or file.contents(index).wide_profiles)
    if plain and (photograph := file.photograph(index)):
        return photograph_page(photograph, name, canvas)
    missing = file.missing_notes(index)
    drawing = _in_its_colours(file, index, name, canvas)
    return replace(drawing, notes=(*missing, *drawing.notes))


def _in_its_colours(file: PdfFile, index: int, name: str, canvas: Canvas) -> Drawing:
    contents = file.contents(index)
    drawing = _in_rgb(file, index, name, canvas)
    if not needs_separating(contents, canvas):
        notes = [spot_note(name, spot) for spot in sorted(contents.spots)]
        if contents.cmyk_vivid and not canvas.grey:
            notes.append(
                f"{name}: its CMYK is drawn in sRGB, so vivid cyans and greens are clipped."
            )
    elif not ghostscript.program():
        notes = [*unseparated_notes(file, index, name, canvas, f"{ghostscript.INSTALL}.")]
    else:
        try:
            separated = separated_page(file, index, name, canvas, drawing)
            notes = [*drawing.notes]
            if (contents.wide_profiles or contents.wide_spaces) and not canvas.plate_profile:
                notes.append(
                    f"{name}: it is separated to keep its own inks, so its wide RGB colours are "
                    "clipped to those of a press."
                )
            return replace(separated, notes=tuple(notes))
        except ghostscript.UnreadableError as error:
            remedy = f"Ghostscript failed on it ({error.cause}). Export it again."
            notes = [*unseparated_notes(file, index, name, canvas, remedy)]
    return replace(drawing, notes=(*drawing.notes, *notes, *_clipping_notes(contents, name)))


def _in_rgb(file: PdfFile, index: int, name: str, canvas: Canvas) -> Drawing:
    contents = file.contents(index)
    if not contents.wide_profiles or _reason_to_clip(contents):
        return drawn_page(file, index, name, canvas)
    if not (canvas.wide or contents.wide_cal_rgb):  # PDFium takes an image in CalRGB for sRGB.
        return replace(drawn_page(file, index, name, canvas), clipped=True)
    return wide_page(file, index, name, canvas)


def _clipping_notes(contents: Contents, name: str) -> Iterator[str]:
    if kinds := " and ".join(sorted(contents.wide_spaces)):
        yield (
            f"{name}: its {kinds} colours are drawn in sRGB, so any beyond that are clipped. "
            "To keep them, export it as RGB with an ICC profile on each object."
        )
    if contents.wide_profiles and (reason := _reason_to_clip(contents)):
        cause, remedy = reason
        yield f"{name}: it has {cause}, so its colours are clipped to sRGB. To keep them, {remedy}."


def _reason_to_clip(contents: Contents) -> tuple[str, str] | None:
    """Why each wide profile's part cannot be drawn by itself, and what the user can do."""
    if len(contents.wide_profiles) > _MOST_WIDE_PROFILES:
        return f"more than {_MOST_WIDE_PROFILES} wide RGB profiles", "export it with one profile"
    if contents.blends:  # The parts would not add up to the page.
        return "blend modes", "flatten its transparency"
    return None
