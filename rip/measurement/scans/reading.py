"""Scans of a target's pages as readings, with all that they rest on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rip.base.arrays import Floats
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.colorimetry.lightness import xyz_to_lab
from rip.measurement.layout import Pattern, TargetLayout
from rip.measurement.readers.colours import bounded_lab
from rip.measurement.readings import Measurements, Outline, UnknownCurveError
from rip.measurement.scans.camera_curve import camera_response
from rip.measurement.scans.defocus import blurred_light, is_out_of_focus
from rip.measurement.scans.flat import corners
from rip.measurement.scans.patches import PageLight, ScannedPage, find_page, page_light
from rip.measurement.scans.response import USUAL_PAPER, Response, response_of
from rip.measurement.scans.sheets import scanned_sheets

_BEYOND_REFERENCE, _WIDEST_GAP = 4.0, 25.0  # In L*.
_COLOURED = 15.0  # Chroma.


def scanned_pages(names: Sequence[str], layout: TargetLayout) -> Iterator[ScannedPage]:
    """The pages that have patches, one at a time. None may be missing."""
    missing = {patch.page for patch in layout.patches}
    for scan in (scan for name in names for scan in scanned_sheets(name)):
        page = find_page(scan, layout)
        missing.discard(page.placing.number)
        if page.patches:
            yield replace(page, is_blurred=is_out_of_focus(page))
    if missing:
        raise RipError(
            f"{names[0]}: page {min(missing)} of the target's {len(layout.pages)} is missing. "
            "Give a scan of every page that has patches."
        )


def patch_light(page: ScannedPage, response: Response) -> PageLight:
    return (blurred_light if page.is_blurred else page_light)(page, response)


def _unknown_curve(page: ScannedPage) -> UnknownCurveError:
    """The cause, and each way to make the curve known, from the easiest."""
    cause = f"the {'camera' if page.is_photograph else 'scanner'}'s tone curve is unknown"
    phone = "Photograph the sheet in raw (DNG), or read it with a meter."
    if page.mosaics:
        cause = "is too sharp to show the camera's tone curve" if page.is_photograph else cause
        phone = (
            "Photograph the sheet so far out of focus that its unlabelled rows are flat greys, "
            "or in raw (DNG)."
        )
    return UnknownCurveError(
        f"{page.scan.name}: {cause}, and a guess can be 7 L* out. {phone} Or profile the scanner "
        "with rip scanner, and add --scanner NAME. If you are sure of the curve, add --scanner "
        "srgb, or its gamma (--scanner 1.0 for linear light)."
    )


def _unknown_colours(page: ScannedPage, response: Response, lab: Floats) -> Iterator[RipError]:
    scanner = response.scanner
    if page.layout.kind == "chart" and scanner and not scanner.colour and _is_coloured(lab):
        yield RipError(
            f"{page.scan.name}: {scanner.name} was profiled on greys alone, so it cannot read a "
            "chart's colours. Profile it on a colour target with rip scanner, or use a meter."
        )


def _is_coloured(lab: Floats) -> bool:
    return bool(np.hypot(*(lab - lab[lab[:, 0].argmax()]).T[1:]).max() > _COLOURED)


def read_scans(
    names: Sequence[str], layout: TargetLayout, scanner: PathLike | float | None
) -> Measurements:
    """A row for each tint, under its id. The ink amounts are for the layout to give."""
    tints: list[tuple[str, Floats]] = []
    patterns: dict[str, Floats] = {}
    notes, assumed, doubts, outlines = list[str](), list[str](), list[RipError](), list[Outline]()
    has_colour = True
    for page in scanned_pages(names, layout):
        response = response_of(page.scan, scanner)
        if page.is_blurred and response.is_guess:
            # A phone's colours follow no one curve, so only the green channel is read.
            green = page.scan.pixels[..., page.scan.pixels.shape[2] // 2, None]
            page, has_colour = replace(page, scan=replace(page.scan, pixels=green)), False
            response = camera_response(page)
            notes.append("The camera's curve was measured from the sheet's mosaics.")
        seen = patch_light(page, response)
        lab = _lab(page, seen, response)
        for patch, colour in zip(page.patches, lab, strict=True):
            if isinstance(patch, Pattern):
                patterns[patch.name] = colour
            else:
                tints.append((patch.id, colour))
        notes += _notes(page, seen, response)
        assumed += _assumptions(page, seen, response, lab)
        doubts += [*[_unknown_curve(page)] * response.is_guess, *map(RipError, seen.doubts)]
        doubts += _unknown_colours(page, response, lab)
        outlines += _outlines(page)
    return Measurements(
        name=", ".join(names),
        ink_names=(),
        inks=np.zeros((len(tints), 0)),
        lab=np.array([colour for _, colour in tints]),
        has_colour=has_colour,
        ids=tuple(name for name, _ in tints),
        patterns=patterns,
        method="scan",
        notes=tuple(dict.fromkeys(notes)),
        assumed=tuple(dict.fromkeys(assumed)),
        doubts=tuple(doubts),
        outlines=tuple(outlines),
    )


def _lab(page: ScannedPage, seen: PageLight, response: Response) -> Floats:
    light = seen.light
    # A photograph's exposure and the colour of its lamp are unknown, so the paper sets the scale.
    if page.is_photograph and not response.scanner:
        white = light[light.mean(axis=1).argmax()] if seen.white is None else seen.white
        light = light * USUAL_PAPER / white.clip(1e-4)
    return bounded_lab(xyz_to_lab(response.xyz(light)))


def _notes(page: ScannedPage, seen: PageLight, response: Response) -> Iterator[str]:
    if seen.white is not None:
        shadow = f" {seen.shadowed} patches lay in a shadow's edge." if seen.shadowed else ""
        yield (
            f"The lighting varied by {seen.unevenness:.1%}, which was corrected from the bare "
            f"paper.{shadow}"
        )
    if page.level_code is not None:
        yield (
            f"The bare paper is code {page.level_code:.0f} of 255 all over, as it is when a scan "
            "is clipped there. To be sure, scan it again as a TIFF or PNG, with automatic exposure "
            "and corrections off."
        )
    if seen.flare:
        yield f"Flare from about {seen.flare.reach_mm:g} mm around each patch was taken out."


def _assumptions(
    page: ScannedPage, seen: PageLight, response: Response, lab: Floats
) -> Iterator[str]:
    scanner = response.scanner
    yield from response.assumed
    if page.is_photograph and scanner:
        yield "the camera's exposure and curve were as when it was profiled"
    elif page.is_photograph:
        yield "the paper is L* 94, and the photograph has no glare"
    if page.level_code is not None:
        yield f"the scan is not clipped at code {page.level_code:.0f}"
    if seen.white is None:
        yield "the sheet was evenly lit"
    is_coloured = _is_coloured(lab)
    if is_coloured and ((scanner and not scanner.colour) or response.assumed or page.scan.is_raw):
        yield f"the {'camera' if page.is_photograph else 'scanner'} sees colours as the eye does"
    elif is_coloured:  # Its filters are not the eye's, so a profile holds best for its own dyes.
        yield "the scanner sees these inks as it saw the colours that it was profiled on"
    if scanner and lab[:, 0].min() < scanner.lightness_range[0] - _BEYOND_REFERENCE:
        yield f"the scanner's curve goes on below L* {scanner.lightness_range[0]:.0f} as above it"
    if scanner and scanner.widest_gap > _WIDEST_GAP:
        yield f"the scanner's curve is smooth over a gap of {scanner.widest_gap:.0f} L*"


def _outlines(page: ScannedPage) -> Iterator[Outline]:
    size = page.scan.pixels.shape[1::-1]
    for patch, quad in zip(page.patches, corners(page.boxes), strict=True):
        shares = (page.placing(quad) / size).round(5).tolist()
        yield Outline(patch.id, page.scan.name, tuple((x, y) for x, y in shares))
