"""The options for a job's page, and for the picture's place on it."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, get_args

from msgspec import Struct

from rip.base import units
from rip.base.errors import RipError
from rip.base.units import Length
from rip.job.area import AreaChoice, parse_areas
from rip.job.arrangement import Arrangement, ArrangementOptions, resolve_arrangement
from rip.job.option import Option, checked, task
from rip.profile.device import Device

Fit: TypeAlias = Literal["contain", "cover", "actual", "pixels"]


def _size_mm(length: Length) -> float:
    if size := units.length_mm(length):
        return size
    raise ValueError("0 leaves nothing to print. Give a length above 0.")


def _quarter_turns(degrees: int | str) -> int | None:
    if degrees == "auto":
        return None
    if str(degrees).removeprefix("-") not in ("0", "90", "180", "270", "360"):
        raise ValueError(f'"{degrees}" is no quarter turn. Use 0, 90, 180, 270 or auto.')
    return int(degrees) % 360


@task("Page and placement")
class PageOptions(TypedDict, total=False):
    page: Annotated[
        str | Sequence[Length] | None,
        Option(
            "A4, Letter, 4x6in, 100x150mm, 58mm-roll ..., or none for just the image. "
            "Default: the device's.",
            "SIZE",
            parse=units.page_size_mm,
        ),
    ]
    margins: Annotated[
        Length | Sequence[Length] | None,
        Option(
            "One length, or left,top,right,bottom. Default: the device's.",
            "LENGTH",
            parse=units.margins_mm,
        ),
    ]


@task("Page and placement")
class PlacementOptions(ArrangementOptions, total=False):
    area: Annotated[
        str | Sequence[Any] | None,
        Option(
            "The part of the source that is printed. auto: its content. page: all of it. Or its "
            "edges from the top left, as 10mm,10mm,50%,50%. For one to each input, join them "
            "with semicolons. Default: page, but a label printer finds a large page's labels.",
            "auto|page|LEFT,TOP,RIGHT,BOTTOM",
            parse=parse_areas,
        ),
    ]
    fit: Annotated[
        str | None,
        Option(
            "contain: all of it, as large as fits. cover: fill the page. actual: by the file's "
            "dpi. pixels: one dot for each pixel. Default: contain, but a document that the "
            "sheet can hold keeps its own size.",
            choices=get_args(Fit),
        ),
    ]
    width: Annotated[
        Length | None, Option("The picture's width, as 120mm or 4in.", "LENGTH", parse=_size_mm)
    ]
    height: Annotated[Length | None, Option("The picture's height.", "LENGTH", parse=_size_mm)]
    scale: Annotated[
        float | None,
        Option("Print at this percentage of the file's own size.", "PERCENT", between=(1, 10_000)),
    ]
    offset: Annotated[
        str | Sequence[Length] | None,
        Option(
            "Move the picture right and down, as 2mm,-1.5mm. With --fit cover it chooses the crop.",
            "X,Y",
            parse=units.offset_mm,
        ),
    ]
    tile: Annotated[
        bool | None,
        Option("Spread a picture that is larger than the page over several.", default=False),
    ]
    overlap: Annotated[
        Length | None,
        Option(
            "How much of the picture neighbouring tiles share.",
            "LENGTH",
            default="10mm",
            parse=units.length_mm,
        ),
    ]
    rotate: Annotated[
        int | str | None,
        Option(
            "Degrees clockwise. auto turns the picture if it then fits better.",
            "0|90|180|270|auto",
            default="auto",
            parse=_quarter_turns,
        ),
    ]
    mirror: Annotated[bool | None, Option("Flip left and right.", default=False)]
    negative: Annotated[bool | None, Option("Swap light and dark.", default=False)]


class Stock(Struct, frozen=True):
    """A size of sheet that the printer has ready."""

    size_mm: tuple[float, float]
    margins_mm: tuple[float, float, float, float]


class Layout(Struct, frozen=True, kw_only=True):
    page_mm: tuple[float, float] | None = None
    """Width and height. None: the bitmap is just the image, or is a length of a roll."""
    roll_mm: float | None = None
    """The width of paper whose length follows the picture."""
    margins_mm: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    """Left, top, right, bottom."""
    fit: Fit | None = None
    """None: a picture is contained, and a document keeps its own size if the sheet holds it."""
    scale: float = 1.0
    """Of the size that the fits "actual" and "pixels" give."""
    offset_mm: tuple[float, float] = (0.0, 0.0)
    """Right and down."""
    tile_overlap_mm: float | None = None
    """None: the picture is not tiled."""
    width_mm: float | None = None
    height_mm: float | None = None
    rotate: int | None = None
    """Degrees clockwise, in quarter turns. None: turned only if that fits the page better."""
    mirror: bool = False
    negative: bool = False
    areas: tuple[AreaChoice, ...] = (None,)
    """One for all the inputs, or one for each."""
    arrangement: Arrangement = Arrangement()
    ready: tuple[Stock, ...] = ()
    """A document's page of one of these sizes goes on that sheet, in place of `page_mm`."""

    @property
    def booklet(self) -> bool:
        return self.arrangement.kind == "booklet"

    @property
    def sets_size(self) -> bool:
        """Whether the user has said how large the picture is to be."""
        return bool(self.fit or self.width_mm or self.height_mm)


def resolve_layout(options: Mapping[str, Any], device: Device) -> Layout:
    sheet = checked(PageOptions, options, page=device.page)
    page, roll = sheet["page"], units.roll_width_mm(options.get("page") or device.page)
    margins = sheet["margins"] or units.margins_mm(device.margins_mm if page or roll else 0)
    left, top, right, bottom = margins
    if page and (left + right >= page[0] or top + bottom >= page[1]):
        raise RipError(
            f"--margins: they leave no room on a page of {page[0]:g} x {page[1]:g} mm. "
            "Make them smaller, or the page larger."
        )
    if roll and left + right >= roll:
        raise RipError(f"--margins: they leave no room on a {roll:g} mm roll. Make them smaller.")
    placement = checked(PlacementOptions, options)
    if placement["tile"] and not (page or roll):
        raise RipError("--tile: --page none leaves no sheet to tile. Give a size, such as A4.")
    if options.get("overlap") is not None and not placement["tile"]:
        raise RipError("--overlap: it is for tiles. Add --tile, or leave it out.")
    arrangement = resolve_arrangement(options)
    if kind := arrangement.kind:
        if placement["tile"]:
            raise RipError(f"--{kind}: --tile arranges the sheets too. Give only one of them.")
        if not page and (kind == "booklet" or not roll):
            raise RipError(f"--{kind}: it needs a sheet. Give its size, such as --page A4.")
    return Layout(
        page_mm=page,
        roll_mm=roll,
        margins_mm=margins,
        fit=_fit(placement),
        scale=(placement["scale"] or 100) / 100,
        offset_mm=placement["offset"] or (0.0, 0.0),
        tile_overlap_mm=placement["overlap"] if placement["tile"] else None,
        width_mm=placement["width"],
        height_mm=placement["height"],
        rotate=placement["rotate"],
        mirror=placement["mirror"],
        negative=placement["negative"],
        areas=placement["area"] or (None,),
        arrangement=arrangement,
    )


def _fit(placement: Mapping[str, Any]) -> Fit | None:
    """A scale, and tiles or a gang with no size given, start from the file's own size."""
    fit: Fit | None = placement["fit"]
    sized, fills = placement["width"] or placement["height"], fit in ("contain", "cover")
    if placement["scale"] and (sized or fills):
        other = "--width or --height" if sized else f"--fit {fit}"
        raise RipError(f"--scale: {other} sets the size too. Give only one of them.")
    if placement["tile"] and fills and not sized:
        raise RipError(
            f"--tile: --fit {fit} keeps the picture on one sheet. "
            "Give its size with --scale, --width or --height."
        )
    if placement["gang"] and fills and not sized:
        raise RipError(f"--gang: --fit {fit} needs a frame to fit. Give --width and --height.")
    from_own_size = placement["scale"] or ((placement["tile"] or placement["gang"]) and not sized)
    return fit or ("actual" if from_own_size else None)
