"""One side of a sheet, and the pages that are placed on it."""

from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from rip.layout.placement import Placement, Rect, Shape, Size, box_size, overlap, shifted
from rip.raster.sheet import Box
from rip.source.page import ImagePage, Page
from rip.source.pages import Settled


class Part(Struct, frozen=True):
    """A page, or an area of one, that is still to be placed."""

    input: int
    """Its source's place among the job's."""
    source: Settled
    index: int
    """Its place among the source's pages."""
    page: Page
    shape: Shape
    """Of the area."""
    area: Rect | None = None
    """In shares of the upright page. None: all of it."""

    def placed(self, placement: Placement) -> "Piece":
        return Piece(self.input, self.source, self.index, self.page, placement)


class Piece(Struct, frozen=True):
    """A page in its place on a sheet. The first fields are those of its Part."""

    input: int
    source: Settled
    index: int
    page: Page
    placement: Placement

    @property
    def size(self) -> Size:
        """The size of the sheet's bitmap, in dots."""
        return self.placement.sheet


class Mark(NamedTuple):
    """A crop mark or a caption. It is placed and printed as line art is."""

    page: ImagePage
    placement: Placement


class Side(Struct, frozen=True, kw_only=True):
    size: Size
    box: Box
    """Holds all that is printed."""
    name: str
    input: int = 0
    """The source after which its file is named."""
    degrees: int = 0
    """By how much it is turned clockwise from the way that it is read."""
    pieces: tuple[Piece, ...] = ()
    marks: tuple[Mark, ...] = ()

    def within(self, window: Box) -> "Side":
        """The same dots, on a sheet that is only this window."""
        size, right, down = box_size(window), -window[0], -window[1]

        def moved(placement: Placement) -> Placement:
            return placement.moved(right, down, size, (0, 0, *size))

        def shows(placement: Placement) -> bool:
            return min(box_size(overlap(placement.box, window))) > 0

        return replace(
            self,
            size=size,
            box=shifted(overlap(self.box, window), right, down),
            pieces=tuple(
                replace(piece, placement=moved(piece.placement))
                for piece in self.pieces
                if shows(piece.placement)
            ),
            marks=tuple(Mark(page, moved(place)) for page, place in self.marks if shows(place)),
        )


def side_of(piece: Piece, tile: int) -> Side:
    """The side that a page has to itself, or one of its tiles, counted from 0."""
    placement = piece.placement
    return Side(
        size=placement.sheet,
        box=placement.box,
        name=piece.page.name + f", tile {tile + 1}" * (placement.tiles != (1, 1)),
        input=piece.input,
        degrees=placement.degrees,
        pieces=(piece,),
    )


def blank_back(front: Side) -> Side:
    return replace(front, name="a blank back", pieces=(), marks=())
