"""The schema of a device profile."""

from typing import Annotated, Literal, TypeAlias

from msgspec import Meta, field

from rip.base.limits import MAX_INKS
from rip.base.units import page_size_mm
from rip.profile.conditions import MediaType, Speed
from rip.profile.conditions import Quality as Quality
from rip.profile.fields import (
    DotShape,
    Dpi,
    Name,
    Record,
    Ruling,
    ScreenName,
)
from rip.profile.ink import Ink

Margin: TypeAlias = Annotated[float, Meta(ge=0, le=1000)]
RasterTypeName: TypeAlias = Literal["black_1", "sgray_8", "black_8", "rgb_8", "srgb_8", "cmyk_8"]
SheetBack: TypeAlias = Literal["normal", "flipped", "rotated", "manual-tumble"]
Offset: TypeAlias = Annotated[float, Meta(ge=-50, le=50)]


class Thermal(Record, frozen=True, kw_only=True):
    """A thermal printer's head and settings. None leaves a setting as the printer has it."""

    head_width_mm: Annotated[float, Meta(ge=5, le=400)] | None = None
    darkness_percent: Annotated[float, Meta(ge=0, le=100)] | None = None
    speed: Speed | None = None
    """Inches a second on label printers, and the printer's own step on receipt printers."""
    cut: Literal["none", "each", "end"] | None = None
    tracking: Literal["gap", "mark", "continuous"] = "gap"
    """How the printer finds the start of a label."""
    gap_mm: Annotated[float, Meta(gt=0, le=25)] = 3.0
    """The height of the gap, or of the black mark, between labels."""
    offset_mm: tuple[Offset, Offset] = (0.0, 0.0)
    """How far the print is moved to the right and down."""
    shortest_mm: Annotated[float, Meta(gt=0, le=100)] | None = None
    """The shortest piece of tape that a Brother QL printer takes, if longer than usual."""


class Device(Record, frozen=True, kw_only=True):
    """A printer: its grid, its inks, and the defaults of a job on it."""

    format: int
    kind: Literal["device"]
    name: Name
    title: str = ""
    """What the web page calls a shipped device."""
    description: str = ""
    technology: Literal["inkjet", "xerographic", "thermal", "stencil"]
    resolution_dpi: tuple[Dpi, Dpi]
    paper: Name | None = None
    """The paper profile of a job that names none."""
    page: str = "A4"
    # Not a tuple of four types: in a union with a bounded number, that crashes msgspec 0.23.
    margins_mm: Margin | Annotated[tuple[Margin, ...], Meta(min_length=4, max_length=4)] = 5.0
    """One value, or left, top, right, bottom."""
    screen: ScreenName = "diffusion"
    lpi: Ruling | None = None
    dot_shape: DotShape = "round"
    language: str = "tiff"
    """The output format, where neither `--format` nor the file's extension gives one."""
    colour_space: Literal["inks", "rgb"] = "inks"
    """With "rgb", the amounts of the inks C, M and Y stand for 255 - R, 255 - G and 255 - B."""
    halftones: bool = False
    """The printer can halftone for itself, so the screen `none` is allowed."""
    sheet_back: SheetBack = "normal"
    """How a raster printer wants the back of a sheet: IPP's pwg-raster-document-sheet-back."""
    raster_types: tuple[RasterTypeName, ...] = ()
    """The types of PWG or Apple raster that the printer takes. Empty: the usual ones."""
    media_type: MediaType | None = None
    """What a driverless printer is told of the paper: IPP's media-type. None leaves it unsaid."""
    quality: Quality | None = None
    """IPP's print-quality. None leaves it to the printer."""
    printer_id: Name | None = None
    """Tells which network printer the profile was made from, so that its jobs find the profile."""
    ppd: str | None = None
    """A PPD whose own filter carries the finished dots. Relative to the profile's folder."""
    ppd_options: dict[str, str] = field(default_factory=dict)
    thermal: Thermal = Thermal()
    toner_diameter_um: Annotated[float, Meta(ge=0.5, le=100)] | None = None
    min_cluster_dots: Annotated[int, Meta(ge=1, le=256)] = 1
    """The fewest touching dots that the engine prints reliably."""
    inks: Annotated[tuple[Ink, ...], Meta(min_length=1, max_length=MAX_INKS)]

    def __post_init__(self) -> None:
        try:
            page_size_mm(self.page)
        except ValueError as error:
            raise ValueError(f'"page": {error}') from None
        if self.colour_space == "rgb" and self.ink_names != ("C", "M", "Y"):
            raise ValueError('"colour_space" is "rgb", which needs the inks C, M and Y, in order.')
        names = [name.casefold() for name in self.ink_names]
        full_strength = [ink.name for ink in self.inks if ink.light_of is None]
        for ink in self.inks:
            if names.count(ink.name.casefold()) > 1:
                raise ValueError(f'two inks are named "{ink.name}". Rename one.')
            if ink.light_of is not None and ink.light_of not in full_strength:
                raise ValueError(
                    f'"light_of" of ink "{ink.name}" is "{ink.light_of}", which is no '
                    f"full-strength ink here. Use one of: {', '.join(full_strength)}."
                )

    @property
    def ink_names(self) -> tuple[str, ...]:
        return tuple(ink.name for ink in self.inks)
