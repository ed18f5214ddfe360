"""The light of each patch on a scanned page, averaged, evenly lit and without flare."""

from dataclasses import dataclass

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.measurement.layout import Mosaic, Patch, Pattern, TargetLayout
from rip.measurement.scans.beats import beat_mm
from rip.measurement.scans.clipping import level_code, refuse_clipping
from rip.measurement.scans.flare import find_flare, light_around_darkest, without_flare
from rip.measurement.scans.flat import (
    Flat,
    centres,
    clean_mean,
    codes_in,
    corners,
    flattened,
    middle,
    pixels_per_mm,
)
from rip.measurement.scans.lighting import is_shadowed, lamp, share_of_paper
from rip.measurement.scans.markers import Placing, in_mm, locate
from rip.measurement.scans.response import Response
from rip.measurement.scans.sheets import Scan
from rip.profile.scanner import Flare

_USED_SIDE = 0.8  # Of a patch's box. The rest allows for blur and for a sheet that is not flat.
_LEAST_PIXELS = 64
_MARGIN_MM = 16  # Around the markers, from where flare still comes.
# The brightest bare paper over the darkest. Only linear light can be evened out exactly.
_MOST_UNEVEN, _MOST_UNEVEN_PHOTO, _MOST_UNEVEN_RAW = 2.0, 3.0, 8.0
_KEYSTONE = 0.015  # A scale that varies by more than this over the sheet is a camera's.
_ROOM_LIGHT = 0.35  # More unevenness than a lens gives by itself.
_SCALED = 0.02  # Feeding and drying change a sheet's length by less.


@dataclass(frozen=True)
class ScannedPage:
    """A page of a target, found in a scan."""

    scan: Scan
    layout: TargetLayout
    placing: Placing
    level_code: float | None = None
    """The one code of its bare paper, if that is so even that it may have been clipped."""
    is_blurred: bool = False
    """It was photographed out of focus."""

    @property
    def tints(self) -> list[Patch]:
        return [patch for patch in self.layout.patches if patch.page == self.placing.number]

    @property
    def patches(self) -> list[Patch | Pattern]:
        """The tints, and then the patterns."""
        patterns = [each for each in self.layout.patterns if each.page == self.placing.number]
        return [*self.tints, *patterns]

    @property
    def boxes(self) -> Floats:
        return in_mm([patch.box for patch in self.patches], self.layout)

    @property
    def mosaics(self) -> tuple[Mosaic, ...]:
        return self.layout.pages[self.placing.number - 1].mosaics

    @property
    def mosaic_boxes(self) -> Floats:
        return in_mm([mosaic.box for mosaic in self.mosaics], self.layout)

    @property
    def bare(self) -> Floats:
        return in_mm(self.layout.pages[self.placing.number - 1].bare, self.layout)

    @property
    def markers(self) -> Floats:
        page = self.layout.pages[self.placing.number - 1]
        return in_mm([marker.box for marker in page.markers], self.layout)

    @property
    def scales(self) -> Floats:
        """Pixels in a millimetre, across and down, at each marker."""
        return pixels_per_mm(self.placing, centres(self.markers))

    @property
    def is_photograph(self) -> bool:
        keystone = np.ptp(self.scales, axis=0) / self.scales.mean(axis=0)
        return self.scan.is_raw or self.is_blurred or bool(keystone.max() > _KEYSTONE)


@dataclass(frozen=True)
class PageLight:
    light: Floats
    """(patches, 3)."""
    white: Floats | None
    """The bare paper's. None on a dark ground, which cannot show how the sheet was lit."""
    unevenness: float
    """How much brighter the best lit paper was than the worst, as a share."""
    shadowed: int = 0
    """How many patches lay in the edge of a shadow."""
    flare: Flare | None = None
    surround: float = 0.0
    """The light around the darkest patches, if no flare was found."""
    doubts: tuple[str, ...] = ()


def find_page(scan: Scan, layout: TargetLayout) -> ScannedPage:
    """Refuses a scan that is cropped, too coarse or clipped."""
    page = ScannedPage(scan, layout, locate(scan, layout))
    if not page.patches:
        return page
    used = middle(page.boxes, _USED_SIDE)
    pixels = page.placing(corners(np.vstack([used, page.bare])).reshape(-1, 2))
    if not (pixels.min() >= 0 and (pixels.max(axis=0) <= scan.pixels.shape[1::-1]).all()):
        raise RipError(f"{scan.name}: is cropped: part of the target is outside it. Scan it whole.")
    if np.prod((used[:, 2:] - used[:, :2]).min(axis=0) * page.scales.min(axis=0)) < _LEAST_PIXELS:
        raise RipError(
            f"{scan.name}: has too few pixels in each patch. Scan it at 100 dpi or more."
        )
    codes = {p.id: codes_in(scan, page.placing, b) for p, b in zip(page.patches, used, strict=True)}
    # Inks that lie level with the paper in one channel, as yellow does, would pass for clipped.
    darkest = min(page.tints, key=lambda p: codes[p.id].mean(), default=None)
    inks = {name for name, percent in darkest.inks.items() if percent} if darkest else set()
    own = (p for p in page.tints if {name for name in p.inks if p.inks[name]} <= inks)
    steps = list({tuple(p.inks.values()): p.id for p in own}.values())  # Without the repeats.
    bare = [codes_in(scan, page.placing, box) for box in page.bare]
    refuse_clipping(scan, bare, codes, steps if layout.kind == "wedge" else ())
    return ScannedPage(scan, layout, page.placing, level_code(scan, bare))


def page_light(page: ScannedPage, response: Response) -> PageLight:
    """The flare is that of the scanner's profile, or else what the sheet itself shows."""
    area = np.concatenate([page.markers[0, :2] - _MARGIN_MM, page.markers[2, 2:] + _MARGIN_MM])
    fine = flattened(page.scan, response, page.placing, area)
    seen, used, tints = fine.at(4), middle(page.boxes, _USED_SIDE), len(page.tints)
    paper = np.array([clean_mean(seen, box) for box in page.bare]).mean(axis=1)
    lightest = max(float(clean_mean(seen, box).mean()) for box in used)
    on_white = bool(paper.max() > 0.6 * lightest)
    level = max(float(np.median(paper)) if on_white else lightest, 1e-3)
    unevenness = _unevenness(page, paper) if on_white else 0.0

    def lighting(flat: Flat) -> Floats:
        return np.asarray(lamp(flat, page.bare).light if on_white else 1.0)

    even = seen.with_light(seen.light / lighting(seen))
    in_shadow = [on_white and is_shadowed(even, box, level) for box in page.boxes]
    flare = response.scanner.flare if response.scanner else None
    if flare is None and not (page.is_photograph and any(in_shadow)):
        # Flare also dims the paper between dark patches. The first pass takes that for the lamp.
        for _ in range(2):
            lit = lighting(without_flare(seen, flare, level))
            flare = find_flare(seen.with_light(seen.light / lit), used[:tints], level)
            if flare is None:
                break
    clear = without_flare(seen, flare, level)
    if flare and response.scanner and response.scanner.surround:  # Its curves took out this much.
        clear = clear.with_light(clear.light + flare.veil * response.scanner.surround)
    even = clear.with_light(clear.light / lighting(clear))
    white = np.median([clean_mean(even, box) for box in page.bare], axis=0)
    in_shadow = [on_white and is_shadowed(even, box, float(white.mean())) for box in page.boxes]
    # In a room's light, a shadow that is too soft to notice still bends the lamp's surface.
    by_edges = page.is_photograph and (any(in_shadow) or unevenness > _ROOM_LIGHT)
    light = [
        white * share_of_paper(clear, box) if shadowed or by_edges else clean_mean(even, inner)
        for box, inner, shadowed in zip(page.boxes, used, in_shadow, strict=True)
    ]
    return PageLight(
        light=np.broadcast_to(np.array(light), (len(light), 3)),
        white=np.broadcast_to(white, 3) if on_white else None,
        unevenness=unevenness,
        shadowed=sum(in_shadow),
        flare=flare,
        surround=0.0 if flare else light_around_darkest(seen, used),
        doubts=_doubts(page, fine, np.mean(light[:tints], axis=1) if tints else None, level),
    )


def _unevenness(page: ScannedPage, paper: Floats) -> float:
    darkest, brightest = np.percentile(paper.clip(1e-4), [3, 97])  # Not a blot or a glint.
    most, remedy = _MOST_UNEVEN, "Close the lid on the sheet, and scan it again."
    if page.is_photograph:
        most = _MOST_UNEVEN_RAW if page.scan.is_raw else _MOST_UNEVEN_PHOTO
        remedy = "Photograph it again in even light."
    if brightest > most * darkest:
        raise RipError(
            f"{page.scan.name}: the paper is {brightest / darkest:.1f} times as bright in one "
            f"place as in another. {remedy}"
        )
    return float(brightest / darkest - 1)


def _doubts(page: ScannedPage, fine: Flat, light: Floats | None, white: float) -> tuple[str, ...]:
    """Signs that the dots on the paper are not those that were sent."""
    scan, screen = page.scan, page.layout.settings.screen.kind
    remedy = "Print it at 100%, with the driver's processing off."
    if not screen.dots or light is None:
        return ()
    if scan.dpi and min(scan.dpi) >= 100 and not page.is_photograph:
        size = float(page.scales.mean() * 25.4 / np.mean(scan.dpi))
        if _SCALED < abs(size - 1) < 0.45:
            return (
                f"{scan.name}: by the scan's resolution the sheet was printed at {size:.0%} of "
                f"its size, and scaling changes the tone of its dots. {remedy}",
            )
    depth = (np.cbrt(light) - np.cbrt(light).min()) / max(np.ptp(np.cbrt(light)), 1e-6)
    textured = np.flatnonzero((depth > 0.1) & (depth < 0.95))[:24]
    if not screen.ordered and (period := beat_mm(fine, page.boxes[textured], white)):
        return (
            f"{scan.name}: its patches beat every {period:.2f} mm, which this screen never does, "
            f"so the sheet was scaled or halftoned again. {remedy}",
        )
    return ()
