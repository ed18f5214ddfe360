"""A target's layout file: what each patch holds, where it lies, and how it was printed."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import Meta, Struct

from rip.base.errors import RipError
from rip.base.files import PathLike, read_text
from rip.base.limits import MAX_INKS, MAX_PROFILE_BYTES
from rip.profile.conditions import Conditions
from rip.profile.fields import Dpi, Name, Percent, Screen

LAYOUT_FORMAT = 1

TargetKind: TypeAlias = Literal["wedge", "chart", "check"]
FigureKind: TypeAlias = Literal["ramp", "tints", "lines"]
Role: TypeAlias = Literal["step", "highlight", "shadow"]
Place: TypeAlias = Annotated[int, Meta(ge=0, le=1 << 30)]
Length: TypeAlias = Annotated[int, Meta(ge=1, le=1 << 30)]
Box: TypeAlias = tuple[Place, Place, Place, Place]
"""Left, top, right, bottom, in dots."""


class Patch(Struct, frozen=True, kw_only=True, omit_defaults=True):
    id: Name
    page: Annotated[int, Meta(ge=1)]
    inks: dict[str, Percent]
    """The coverage that is printed."""
    box: Box
    aim: Percent | None = None
    """On a check target: the tone that the table was asked for."""
    role: Role | None = None


class Pattern(Struct, frozen=True, kw_only=True):
    """A patch that is a fixed pattern of dots, not a tint. It is read like any other patch."""

    id: Name
    page: Annotated[int, Meta(ge=1)]
    box: Box
    ink: Name
    name: Name
    """Its ink and its shape, as `rip.calibration.targets.patterns` names them."""


class Mosaic(Struct, frozen=True, kw_only=True):
    """Cells that each hold one square, of ink on paper or of paper on ink. Sizes are in dots."""

    box: Box
    cell: tuple[Length, Length]
    square: tuple[Place, Place]
    square_is_ink: bool


class Marker(Struct, frozen=True, kw_only=True):
    id: Annotated[int, Meta(ge=0, lt=1000)]
    """In OpenCV's ArUco dictionary DICT_5X5_1000."""
    box: Box


class Figure(Struct, frozen=True, kw_only=True):
    """A part of a check target that is judged by eye."""

    kind: FigureKind
    ink: Name
    box: Box


class Page(Struct, frozen=True, kw_only=True, omit_defaults=True):
    size: tuple[Place, Place]
    markers: tuple[Marker, Marker, Marker, Marker]
    """Clockwise from the top left."""
    bare: tuple[Box, ...]
    """Unprinted places, which show how a scan was lit."""
    figures: tuple[Figure, ...] = ()
    mosaics: tuple[Mosaic, ...] = ()
    """Out of focus, they show a camera's curve. No instrument reads them."""


class Settings(Struct, frozen=True, kw_only=True, omit_defaults=True):
    device: Name
    device_path: str | None = None
    """Where the job was given a file, and not a name."""
    paper: Name
    paper_path: str | None = None
    screen: Screen
    seed: int
    conditions: Conditions | None = None
    """None in a layout that did not record them."""


class TargetLayout(Struct, frozen=True, kw_only=True, omit_defaults=True):
    format: int
    kind: TargetKind
    dpi: tuple[Dpi, Dpi]
    inks: Annotated[tuple[Name, ...], Meta(min_length=1, max_length=MAX_INKS)]
    settings: Settings
    patches: Annotated[tuple[Patch, ...], Meta(min_length=1)]
    patterns: tuple[Pattern, ...] = ()
    """On a wedge. They follow the patches, in the same grid."""
    pages: tuple[Page, ...]
    solid_share: Annotated[float, Meta(gt=0, lt=1)] | None = None
    """On a check target with mosaics: their solid's light over the paper's, as it was measured."""
    like: str | None = None
    """For a small chart: the name or path of the similar paper that its patches were chosen by."""
    is_direct: bool = False
    """It was sent to the printer, or written in the printer's language, so nothing scaled it."""

    def __post_init__(self) -> None:
        boxes = [box for page in self.pages for box in (*page.bare, *(m.box for m in page.markers))]
        for patch in self.patches:
            if patch.page > len(self.pages) or not set(patch.inks) <= set(self.inks):
                raise ValueError(f"patch {patch.id} names a page or an ink that is not listed")
        for pattern in self.patterns:
            if pattern.page > len(self.pages):
                raise ValueError(f"pattern {pattern.id} names a page that is not listed")
        boxes += [patch.box for patch in self.patches] + [each.box for each in self.patterns]
        boxes += [mosaic.box for page in self.pages for mosaic in page.mosaics]
        for left, top, right, bottom in boxes:
            if left >= right or top >= bottom:
                raise ValueError(f"the box {[left, top, right, bottom]} is empty")

    def amounts(self) -> list[list[float]]:
        """Each patch's percent of each ink."""
        return [[patch.inks.get(ink, 0.0) for ink in self.inks] for patch in self.patches]


class _Version(Struct):
    format: int


def layout_text(layout: TargetLayout) -> str:
    """JSON with each list of numbers on one line."""
    text = msgspec.json.format(msgspec.json.encode(layout), indent=1).decode()
    return re.sub(r"\[\n[\d\s,]+\]", lambda box: "[" + " ".join(box[0][1:-1].split()) + "]", text)


def read_layout(path: PathLike) -> TargetLayout:
    text = read_text(path, MAX_PROFILE_BYTES)
    try:
        version = msgspec.json.decode(text, type=_Version).format
        if version > LAYOUT_FORMAT:
            raise RipError(f"{path}: has format {version}, from a later release. Update this one.")
        return msgspec.json.decode(text, type=TargetLayout)
    except (msgspec.DecodeError, RecursionError) as error:
        raise RipError(
            f"{path}: is not a target's layout ({error}). "
            "Give the .json file that rip target wrote."
        ) from None


def layout_beside(path: PathLike) -> Path | None:
    """The layout that `rip target` left with a page or a form: the JSON file of the same name.

    Other programs' JSON is passed over. A damaged file is not, so that `read_layout` reports it.
    """
    beside = Path(path).parent / f"{Path(path).stem}.json"
    if not os.path.isfile(beside):  # noqa: PTH113 - Path.is_file raises on too long a name.
        return None
    with suppress(msgspec.DecodeError, RecursionError):
        content = msgspec.json.decode(read_text(beside, MAX_PROFILE_BYTES))
        if not (isinstance(content, dict) and content.keys() >= {"format", "patches"}):
            return None
    return beside
