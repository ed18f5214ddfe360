"""A page's objects, fitted to the dots and grouped by how PDFium has to draw them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pypdfium2.raw as pdfium

from rip.raster.sheet import Box
from rip.source.documents.matrix import Matrix
from rip.source.documents.pdfium.images import Look, fit_image, pixel_size
from rip.source.documents.pdfium.objects import Item, colour, render, show
from rip.source.documents.pdfium.paths import Fit, fit_path, fit_text, is_only_filled
from rip.source.documents.pdfium.request import Request
from rip.source.documents.pdfium.thin_glyphs import is_drawn_as_bitmaps
from rip.source.view import Samples

_PATHS, _IMAGES = pdfium.FPDF_RENDER_NO_SMOOTHPATH, pdfium.FPDF_RENDER_NO_SMOOTHIMAGE
_TEXT = pdfium.FPDF_RENDER_NO_SMOOTHTEXT
_SIMPLE_SEGMENTS = 16
# Reading a segment through PDFium's interface takes some microseconds, so a page has a budget.
_MOST_SIMPLE_SEGMENTS, _MOST_INTRICATE_SEGMENTS = 200_000, 40_000
_INK_BELOW = 128


@dataclass
class _Layer:
    """Objects that follow each other and can be drawn with the same flags."""

    objects: list[Item] = field(default_factory=list)
    sharp: dict[int, bool] = field(default_factory=dict)
    """Whether its objects need each of PDFium's NO_SMOOTH flags. A flag that makes no difference
    to them is absent. The flag for text counts only when shapes are smoothed."""
    thresholded: bool = False

    def takes(self, needs: dict[int, bool]) -> bool:
        agrees = all(self.sharp.get(flag, sharp) == sharp for flag, sharp in needs.items())
        return agrees and not self.thresholded

    def flags(self, smooth: bool) -> int:
        """A `smooth` drawing has its shapes smoothed, and the text that is known to be thin."""
        paths = self.sharp.get(_PATHS, True) and not smooth
        text = self.sharp.get(_TEXT, True) or not smooth
        images = self.sharp.get(_IMAGES, False)
        return int(pdfium.FPDF_PRINTING | _PATHS * paths | _TEXT * text | _IMAGES * images)


class FittedPage(NamedTuple):
    page: Any
    to_dots: Matrix
    transparent: bool
    layers: list[_Layer]
    photographs: list[Box]
    """The parts that hold continuous tone."""
    sharp_sizes: frozenset[tuple[int, int]]
    paths: dict[Fit, list[Item]]

    def draw(self, box: Box, pixels: Samples, *, smooth: bool = False) -> Samples:
        """Fills `pixels` with that box."""
        pixels.fill(0 if self.transparent else 255)
        kind = pdfium.FPDFBitmap_BGRA if self.transparent else pdfium.FPDFBitmap_BGRx
        order = pdfium.FPDF_REVERSE_BYTE_ORDER
        if pixels.shape[2] == 1:
            kind, order = pdfium.FPDFBitmap_Gray, 0
        to_pixels = self.to_dots.then(Matrix(e=-box[0], f=-box[1]))
        layers = _joined(self.layers, smooth)
        for layer in layers:
            flags = layer.flags(smooth) | order
            flags |= pdfium.FPDF_ANNOT * (layer is layers[-1])
            art = part(pixels, box, layer.objects[0].box()) if layer.thresholded else pixels[:0]
            before = art.copy()
            if len(self.layers) > 1:
                show(layer.objects, True)
            render(self.page, pixels, kind, to_pixels, flags)
            if len(self.layers) > 1:
                show(layer.objects, False)
            drawn = (art != before).any(axis=2)
            art[drawn, :3] = (art[drawn, :1] >= _INK_BELOW) * np.uint8(255)
        return pixels


def _joined(layers: list[_Layer], smooth: bool) -> list[_Layer]:
    """Neighbours that have the same flags become one. A translucent group that is drawn in two
    calls shows its lower objects through its upper ones."""
    joined: list[_Layer] = []
    for layer in layers:
        last = joined[-1] if joined else None
        alike = last and last.flags(smooth) == layer.flags(smooth)
        if last and alike and not (last.thresholded or layer.thresholded):
            last.objects += layer.objects
        else:
            joined.append(_Layer([*layer.objects], layer.sharp, layer.thresholded))
    return joined


def fitted_page(
    page: Any,
    objects: list[Item],
    to_dots: Matrix,
    request: Request,
    thin_text: Sequence[Item] = (),
) -> FittedPage:
    """PDFium's smoothing is on or off for a whole call. Photographs need it and barcodes must not
    have it, and a gradient mesh has pinholes unless its paths are smoothed."""
    hints, layers, photographs = request.hints, [_Layer()], []
    paths: dict[Fit, list[Item]] = {fit: [] for fit in Fit}
    budgets = {True: _MOST_SIMPLE_SEGMENTS, False: _MOST_INTRICATE_SEGMENTS}
    thin, sharp_sizes = set(map(id, thin_text)), set()
    for item in objects:
        flag, sharp, thresholded = _PATHS, True, False
        if item.kind == pdfium.FPDF_PAGEOBJ_IMAGE:
            look = fit_image(item, page, coarse=request.coarse)
            flag, sharp, thresholded = _IMAGES, look is not Look.SMOOTH, look is Look.THRESHOLDED
            if sharp:
                sharp_sizes.add(pixel_size(item.handle))
        elif item.kind == pdfium.FPDF_PAGEOBJ_SHADING:
            sharp = False
        elif item.kind == pdfium.FPDF_PAGEOBJ_PATH:
            sharp = not (hints.mesh_patterns and may_be_patterned(item))
            segments = pdfium.FPDFPath_CountSegments(item.handle)
            if segments <= budgets[simple := segments <= _SIMPLE_SEGMENTS]:
                budgets[simple] -= segments
                paths[fit_path(item)].append(item)
            elif is_only_filled(item):
                paths[Fit.FREE].append(item)
        elif request.coarse and hints.drawn_fonts:
            fit_text(item)
        if not sharp:
            photographs.append(item.box())
        needs = {flag: sharp}
        if id(item) in thin:
            needs[_TEXT] = False
        elif thin and item.kind == pdfium.FPDF_PAGEOBJ_TEXT and is_drawn_as_bitmaps(item):
            needs[_TEXT] = True
        if thresholded or not layers[-1].takes(needs):
            layers.append(_Layer(thresholded=thresholded))
        layers[-1].objects.append(item)
        layers[-1].sharp |= needs
    if len(layers) > 1 or thin:
        show(objects, False)
        layers.append(_Layer())  # For the annotations alone.
    sizes = frozenset(sharp_sizes)
    return FittedPage(page, to_dots, request.transparent, layers, photographs, sizes, paths)


def may_be_patterned(item: Item) -> bool:
    """PDFium gives no colour for a gradient, and a set grey for a coloured tiling."""
    fill = colour(pdfium.FPDFPageObj_GetFillColor, item.handle)
    return not any(fill) or fill[:3] in ((191, 191, 191), (255, 255, 255))


def part(pixels: Samples, box: Box, wanted: Box) -> Samples:
    """What is `wanted` of the pixels that fill `box`."""
    left, top, right, bottom = (max(0, side - box[n % 2]) for n, side in enumerate(wanted))
    return pixels[top:bottom, left:right]
