"""A target for one job: its layout, and its pages of dots."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import msgspec
import numpy as np

from rip.base.arrays import Dots, Floats
from rip.base.errors import RipError, printable
from rip.calibration.targets import marks, mosaics
from rip.calibration.targets.contents import Tint, key_ink, lightens, repeated_tints, target_tints
from rip.calibration.targets.grid import (
    BLEED_MM,
    SCANNER_GLASS_MM,
    Grid,
    Rect,
    Strip,
    arrange,
    arrange_with_mosaics,
)
from rip.calibration.targets.marks import Mark
from rip.calibration.targets.patterns import PERIOD, DotPattern, dot_patterns
from rip.job import MM_PER_INCH, Job
from rip.layout.placement import box_size, dots, printable_box, sheet_size
from rip.measurement.layout import (
    LAYOUT_FORMAT,
    Figure,
    FigureKind,
    Marker,
    Mosaic,
    Page,
    Patch,
    Pattern,
    Settings,
    TargetKind,
    TargetLayout,
)
from rip.profile.store import load_paper
from rip.raster.sheet import Bitmap, Box
from rip.rendering.pipeline import screen_bands
from rip.tone.curve import tone_kind

# Each figure's drawing, its height in mm, and its caption.
_FIGURES: dict[FigureKind, tuple[Callable[[Job, int, tuple[int, int]], Floats], float, str]] = {
    "ramp": (marks.ramp, 12.0, "ramp: should be smooth"),
    "tints": (marks.tints, 30.0, "at 1/8, 1/4, 1/3, 1/2 coverage: should show no pattern"),
    "lines": (marks.lines, 10.0, "lines of 1, 2, 3, 4 dots"),
}
_FOR_PHONE = (
    "With a phone: lock the focus on something 12 cm away, then photograph this whole sheet.",
    "The rows with no labels must blur into flat greys. With a meter, leave those rows out.",
)
_LEAST_DPI = 50
_LABEL_MM, _HEADING_MM = 3.2, 3.5
_LABEL_INDENT_MM = 2.5  # It keeps a blurred label off the bare paper where the gutters cross.
_BORDER_MM = 5.0  # Around a target that has no page.
_IDS_PER_CORNER = 250
_FEWEST_PATTERNS = 6  # Fewer say little about the dot.
_MARKER_GROUND_MM = 1.4  # Around a marker on dark stock.

_Content = TypeVar("_Content")


@dataclass(frozen=True)
class Target:
    job: Job
    layout: TargetLayout
    sheets: list["_Sheet"]

    def bitmaps(self) -> Iterator[Bitmap]:
        """The pages through the job's own screen, with no table, scaling or mirror."""
        for sheet in self.sheets:
            width, height = sheet.size
            bands = marks.page_bands(sheet.draw(), sheet.size, len(self.job.device.inks))
            dotted = sheet.with_patterns(screen_bands(bands, width, self.job))
            yield Bitmap(width, height, sheet.block, dotted, self.layout.kind)


def design_target(
    job: Job, kind: TargetKind, steps: int | None, settings: Settings, like: str | None = None
) -> Target:
    """`like` is the name or the path of a similar paper, for a small chart."""
    if min(job.dpi) < _LEAST_DPI:
        raise RipError(
            f"--dpi: {min(job.dpi)} is too coarse for a target. Use {_LEAST_DPI} or more."
        )
    tints = target_tints(job, kind, steps, load_paper(like) if like else None)
    figures = [(ink, name) for ink in range(len(job.device.inks)) for name in _FIGURES]
    figures = figures if kind == "check" else []
    patterns = list(dot_patterns(job, key_ink(job)).items()) if kind == "wedge" else []
    repeats = repeated_tints(tints) if kind == "wedge" and len(job.device.inks) == 1 else []
    tints, patterns = _those_that_fit(job, tints, patterns, repeats)
    needs = (len(tints) + len(patterns), [_FIGURES[name][1] for _, name in figures], _room_mm(job))
    with_mosaics = arrange_with_mosaics(*needs) if mosaics.can_serve(job) else None
    grid, pages = with_mosaics or arrange(*needs, large=bool(like))
    plan = _Plan(job, kind, tints, patterns, figures, grid, len(pages))
    sheets = [_Sheet(plan, number, strips) for number, strips in enumerate(pages, 1)]
    layout = TargetLayout(
        format=LAYOUT_FORMAT,
        kind=kind,
        dpi=job.dpi,
        inks=job.device.ink_names,
        settings=settings,
        patches=tuple(patch for sheet in sheets for patch in sheet.patches()),
        patterns=tuple(pattern for sheet in sheets for pattern in sheet.patterns()),
        pages=tuple(sheet.page() for sheet in sheets),
        solid_share=mosaics.solid_share(job) if with_mosaics and kind == "check" else None,
        like=like,
    )
    return Target(job, layout, sheets)


def _those_that_fit(
    job: Job, tints: list[Tint], patterns: list[tuple[str, DotPattern]], repeats: list[Tint]
) -> tuple[list[Tint], list[tuple[str, DotPattern]]]:
    """The tints with their repeats, and the patterns, less any that would cost a further page."""

    def pages(extra: int) -> int:
        return len(arrange(len(tints) + extra, [], _room_mm(job))[1])

    count = len(patterns) + len(repeats)
    while pages(count) > pages(0):
        count -= 1
    if count == len(patterns) + len(repeats):
        return tints + repeats, patterns
    return tints, patterns[:count] if count >= _FEWEST_PATTERNS else []


def row_letters(row: int) -> str:
    """A row's name, as a spreadsheet names its columns.

    >>> [row_letters(row) for row in (0, 25, 26, 27)]
    ['A', 'Z', 'AA', 'AB']
    """
    return (row_letters(row // 26 - 1) if row >= 26 else "") + chr(ord("A") + row % 26)


def _room_mm(job: Job) -> tuple[float, float]:
    if job.layout.page_mm is None:
        return SCANNER_GLASS_MM[0] + 2, SCANNER_GLASS_MM[1] + 2
    width, height = box_size(printable_box(job))
    return width * MM_PER_INCH / job.dpi[0], height * MM_PER_INCH / job.dpi[1]


@dataclass(frozen=True)
class _Plan:
    job: Job
    kind: TargetKind
    tints: list[Tint]
    patterns: list[tuple[str, DotPattern]]
    figures: list[tuple[int, FigureKind]]
    grid: Grid
    pages: int


class _Sheet:
    """One page of a plan, with its block centred between the margins."""

    def __init__(self, plan: _Plan, number: int, strips: list[Strip]) -> None:
        self.plan, self.number, self.strips = plan, number, strips
        job, grid = plan.job, plan.grid
        self.height_mm = grid.height(strips)
        width, height = dots(grid.width, job.dpi[0]), dots(self.height_mm, job.dpi[1])
        if job.layout.page_mm is None:
            left, top = (dots(_BORDER_MM, dpi) for dpi in job.dpi)
            self.size = (width + 2 * left, height + 2 * top)
        else:
            self.size, room = sheet_size(job), printable_box(job)
            left, top = (room[0] + room[2] - width) // 2, (room[1] + room[3] - height) // 2
        self.block = (left, top, left + width, top + height)

    def box(self, rect: Rect, inset: float = 0.0) -> Box:
        (across, down), (x, y) = self.plan.job.dpi, self.block[:2]
        left, top = x + dots(rect[0] + inset, across), y + dots(rect[1] + inset, down)
        width, height = (rect[2] - rect[0] - 2 * inset, rect[3] - rect[1] - 2 * inset)
        return left, top, left + dots(width, across), top + dots(height, down)

    def _strips(self, kind: str) -> list[Strip]:
        return [strip for strip in self.strips if strip.kind == kind]

    def mosaics(self) -> list[Mosaic]:
        grid, dpi = self.plan.grid, self.plan.job.dpi
        return [
            mosaics.mosaic(strip.number, column, self.box(grid.patch(column, strip.top)), dpi)
            for strip in self._strips("mosaics")
            for column in range(grid.columns)
        ]

    def _placed(
        self, contents: Sequence[_Content], first: int
    ) -> Iterator[tuple[str, _Content, Rect]]:
        """The contents on this page, with their ids. They fill the grid from place `first`."""
        grid = self.plan.grid
        for strip in self._strips("patches"):
            for column in range(grid.columns):
                index = strip.number * grid.columns + column - first
                if 0 <= index < len(contents):
                    name = f"{row_letters(strip.number)}{column + 1}"
                    yield name, contents[index], grid.patch(column, strip.top)

    def tints(self) -> Iterator[tuple[str, Tint, Rect]]:
        return self._placed(self.plan.tints, 0)

    def _patterns(self) -> Iterator[tuple[str, tuple[str, DotPattern], Rect]]:
        return self._placed(self.plan.patterns, len(self.plan.tints))

    def patterns(self) -> list[Pattern]:
        inks = self.plan.job.device.ink_names
        return [
            Pattern(
                id=place,
                page=self.number,
                box=self.box(rect, BLEED_MM),
                ink=inks[pattern.ink],
                name=name,
            )
            for place, (name, pattern), rect in self._patterns()
        ]

    def with_patterns(self, bands: Iterable[Dots]) -> Iterator[Dots]:
        """The patterns go in after the screen, so that no screen can move a dot of them."""
        placed = [(pattern, self.box(rect)) for _, (_, pattern), rect in self._patterns()]
        first = 0
        for band in bands:
            for pattern, (left, top, right, bottom) in placed:
                rows = np.arange(max(top, first), min(bottom, first + band.shape[1]))
                tiled = pattern.tile[np.ix_(rows % PERIOD, np.arange(left, right) % PERIOD)]
                band[pattern.ink, rows - first, left:right] = tiled
            first += band.shape[1]
            yield band

    def figures(self) -> Iterator[tuple[int, FigureKind, Rect]]:
        grid = self.plan.grid
        for strip in self._strips("figure"):
            rect = (grid.gutter, strip.top, grid.width - grid.gutter, strip.top + strip.height)
            yield *self.plan.figures[strip.number], rect

    def patches(self) -> list[Patch]:
        names = self.plan.job.device.ink_names
        return [
            Patch(
                id=name,
                page=self.number,
                inks=dict(zip(names, tint.percent, strict=True)),
                box=self.box(rect, BLEED_MM),
                aim=tint.aim,
                role=tint.role,
            )
            for name, tint, rect in self.tints()
        ]

    def markers(self) -> list[Marker]:
        """The corner markers. Their ids encode a digest of the page, so a wrong sheet shows."""
        job = self.plan.job
        content = msgspec.json.encode([job.device.name, job.dpi, job.screen, self.patches()])
        digest = hashlib.sha256(content + str(self.number).encode()).digest()
        return [
            Marker(
                id=corner * _IDS_PER_CORNER + digest[corner] % _IDS_PER_CORNER, box=self.box(rect)
            )
            for corner, rect in enumerate(self.plan.grid.markers(self.height_mm))
        ]

    def page(self) -> Page:
        grid, names = self.plan.grid, self.plan.job.device.ink_names
        edges = [strip.top for strip in self.strips if strip.kind != "figure"]
        edges += [edges[-1] + grid.pitch] if edges else []
        first, second, third, fourth = self.markers()
        return Page(
            size=self.size,
            markers=(first, second, third, fourth),
            bare=tuple(self.box(rect) for top in edges for rect in grid.crossings(top)),
            figures=tuple(
                Figure(kind=kind, ink=names[ink], box=self.box(rect))
                for ink, kind, rect in self.figures()
            ),
            mosaics=tuple(self.mosaics()),
        )

    def draw(self) -> list[Mark]:
        job, key = self.plan.job, key_ink(self.plan.job)
        texts, drawn = self._headings(), []
        for name, tint, rect in self.tints():
            amounts = enumerate(tint.percent)
            drawn += [Mark(ink, self.box(rect), share / 100) for ink, share in amounts if share]
            texts.append((self._under(rect), f"{name}  {tint.label}"))
        for place, (name, _), rect in self._patterns():
            texts.append((self._under(rect), f"{place}  {name}"))
        for ink, kind, rect in self.figures():
            drawing, _, caption = _FIGURES[kind]
            drawn.append(Mark(ink, self.box(rect), drawing(job, ink, box_size(self.box(rect)))))
            texts.append((self._under(rect), f"{job.device.inks[ink].name} {caption}"))
        solids = [
            marks.text_mark(key, self.box(rect), printable(text), job.dpi) for rect, text in texts
        ]
        solids += self._marker_marks(key)
        solids += [mosaics.mosaic_mark(key, each) for each in self.mosaics()]
        if limit := job.device.inks[key].limit_percent:
            solids = [replace(m, coverage=np.multiply(m.coverage, limit / 100)) for m in solids]
        if job.device.colour_space == "rgb":  # Black is all three of its inks.
            solids = [replace(mark, ink=ink) for mark in solids for ink in range(3)]
        return solids + drawn

    def _marker_marks(self, ink: int) -> list[Mark]:
        drawn = [marks.marker_mark(ink, marker.box, marker.id) for marker in self.markers()]
        if not lightens(self.plan.job, ink):
            return drawn
        # On dark stock the ink prints the markers' ground, so that they are still dark on light.
        corners = self.plan.grid.markers(self.height_mm)
        grounds = [Mark(ink, self.box(rect, -_MARKER_GROUND_MM), 1.0) for rect in corners]
        return grounds + [replace(mark, coverage=np.logical_not(mark.coverage)) for mark in drawn]

    def _under(self, rect: Rect) -> Rect:
        height = min(_LABEL_MM, self.plan.grid.gutter - 0.6)
        indent = _LABEL_INDENT_MM if self._strips("mosaics") else 0.0
        return rect[0] + indent, rect[3] + 0.3, rect[2] - indent, rect[3] + 0.3 + height

    def _headings(self) -> list[tuple[Rect, str]]:
        plan, job = self.plan, self.plan.job
        corners = plan.grid.markers(self.height_mm)
        height = min(plan.grid.marker / 3, _HEADING_MM)
        table = f"through the {tone_kind(job)} table" if plan.kind == "check" else "no table"
        screen = msgspec.to_builtins(job.screen)
        screen.pop("dots", None)
        details = [f"{key.replace('_', ' ')} {value}" for key, value in screen.items()][1:]
        lines = [
            f"halftone-rip {plan.kind}, page {self.number} of {plan.pages}, {table}",
            f"{job.device.name} on {job.paper.name}, {job.dpi[0]}x{job.dpi[1]} dpi",
            ", ".join([f"{job.screen.name} screen", *details, f"seed {job.seed}"]),
            "Print at 100%, with the driver's processing off.",
            f"The markers span {corners[1][2] - corners[0][0]:g} mm across.",
        ]
        tops = [0.0, height, 2 * height, corners[3][1] + height, corners[3][1] + 2 * height]
        gap = 2.5
        if self._strips("mosaics"):
            lines += _FOR_PHONE
            tops += [corners[3][1] + (4 + line) * height for line in range(len(_FOR_PHONE))]
            gap = 7.0  # Blurred text must not join a marker.
        left, right = corners[0][2] + gap, corners[1][0] - gap
        return [((left, y, right, y + height), text) for y, text in zip(tops, lines, strict=True)]
