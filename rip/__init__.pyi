# Made by `./run api` from the functions in rip/api.
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rip import grain as grain
from rip import optics as optics
from rip.api.grain import Grain
from rip.api.measure import Measured
from rip.api.paper_optics import FittedPaper
from rip.api.patches import PredictedPatches
from rip.api.predict import Prediction
from rip.api.printing import Printed
from rip.api.profiles import Saved
from rip.api.rasterize import Rasterized
from rip.api.scanner import ProfiledScanner
from rip.api.sources import Sources
from rip.api.target import Target
from rip.api.verify import Verified
from rip.base import units
from rip.base.errors import RipError
from rip.base.files import PathLike
from rip.base.units import Length
from rip.calibration import verification
from rip.grain.eye import READING_DISTANCE_MM
from rip.job.arrangement import Duplex
from rip.measurement.layout import TargetKind
from rip.measurement.readers.hints import InkScale, Quantity, ZeroIs
from rip.optics.probability import GeometryName
from rip.output.destination import Output
from rip.profile.device import Device
from rip.profile.paper import Paper
from rip.profile.printers import Printer, Printers
from rip.profile.reading import Kind
from rip.rendering.progress import ShowProgress
from rip.rendering.result import Rendered
from rip.transport.discovery import Found

__version__: str
__all__ = [
    "RipError",
    "add_printer",
    "calibrate",
    "export_paper",
    "find_printers",
    "fit_paper",
    "halftone",
    "import_curves",
    "import_icc",
    "load_device",
    "load_paper",
    "measure",
    "measure_grain",
    "named_printers",
    "new_profile",
    "predict",
    "predict_patches",
    "print_job",
    "profile_scanner",
    "rasterize",
    "remove_paper",
    "remove_printer",
    "rename_paper",
    "render",
    "swatches",
    "target",
    "undo_calibration",
    "verify",
    "watch",
]

def render(
    source: Sources,
    output: Output,
    *,
    preview: PathLike | None = None,
    report: PathLike | None = None,
    executor: Executor | None = None,
    progress: ShowProgress = False,
    pages: str | int | Sequence[int] | None = None,
    password: str | None = None,
    page_box: str | None = "crop",
    allow_missing: bool = False,
    auto_levels: bool = False,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    printer: str | None = None,
    queue: str | None = None,
    unmeasured: bool | None = False,
    page: str | Sequence[Length] | None = None,
    margins: Length | Sequence[Length] | None = None,
    up: int | str | None = None,
    booklet: bool | None = False,
    gang: bool | None = False,
    gutter: Length | Sequence[Length] | None = None,
    marks: bool | None = False,
    captions: bool | None = False,
    area: str | Sequence[Any] | None = None,
    fit: str | None = None,
    width: Length | None = None,
    height: Length | None = None,
    scale: float | None = None,
    offset: str | Sequence[Length] | None = None,
    tile: bool | None = False,
    overlap: Length | None = "10mm",
    rotate: int | str | None = "auto",
    mirror: bool | None = False,
    negative: bool | None = False,
    copies: int = 1,
    duplex: Duplex | None = None,
    tone: str | None = "match",
    black_point: float | None = None,
    white_point: float | None = None,
    surround: str | None = None,
    black_generation: float | None = None,
    intent: str | None = "perceptual",
    black_point_compensation: bool | None = True,
    monochrome: bool | None = False,
    toning: str | None = None,
    underbase: str | None = None,
    film: bool | None = False,
    trap: units.Length | None = None,
    choke: units.Length | None = None,
    misregistration: units.Length | None = None,
    tracking: str | None = None,
    cut: str | None = None,
    gap: Length | None = None,
    format: str | None = None,
    title: str = "",
    plate_marks: bool = False,
    tray: str | None = None,
) -> Rendered:
    """Rasterize a source, or a list of them, for a printer.

    Bad input raises RipError. If only some of several sources are bad, the rest are written
    first: the error's `failures` has a line for each bad one, and its `rendered` is the result.

    Parameters
    ----------
    source
        A path, a file's bytes, a binary file, a Pillow image or an array, or any iterable of them.
    output
        A path, a binary file, or a folder, which gets a file for each source. With a `printer` or a
        `queue`, a file gets the very bytes that it would be sent.
    preview
        A PNG file that gets a small picture of the print.
    report
        A JSON or HTML file that gets the predicted tone and grain.
    executor
        Renders the pages in place of this process, and gives the same bytes.
    progress
        Show a progress bar, if the job is long and standard error is a terminal. A function
        is instead called with the share that is done, from 0 to 1, and can raise to cancel.

    Other Parameters
    ----------------
    pages
        Which pages of each input, as 1-3,7,10-.
    password
        Opens PDFs that ask for a password. Other users can see it here, so better set RIP_PASSWORD,
        or type it when asked.
    page_box : {'media', 'crop', 'bleed', 'trim', 'art'}
        Which box of a PDF's page is printed. trim leaves out bleed and printer's marks. Default:
        crop.
    allow_missing
        Print although some content, or its colour, would be lost.
    auto_levels
        Find the black and white points from the histogram of all the inputs.
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    printer
        A name from rip printers, a host, or an address: ipp://HOST/ipp/print, ipps://,
        socket://HOST:9100 or file:PORT. A print goes by default to the paper's printer, else to the
        default one.
    queue
        A CUPS queue, in place of a printer.
    unmeasured
        Print by the model, and set the paper's measurements aside.
    page
        A4, Letter, 4x6in, 100x150mm, 58mm-roll ..., or none for just the image. Default: the
        device's.
    margins
        One length, or left,top,right,bottom. Default: the device's.
    up
        Put several pages or pictures on each sheet, in reading order.
    booklet
        Order the pages for folding, two to a side, on both sides.
    gang
        Pack the pictures at their own sizes, on a roll or on sheets.
    gutter
        The space between them, or across,down. Default: 3mm, 5mm in a gang, and none in a booklet.
    marks
        Print crop and fold marks.
    captions
        Print each file's name under it.
    area
        The part of the source that is printed. auto: its content. page: all of it. Or its edges
        from the top left, as 10mm,10mm,50%,50%. For one to each input, join them with semicolons.
        Default: page, but a label printer finds a large page's labels.
    fit : {'contain', 'cover', 'actual', 'pixels'}
        contain: all of it, as large as fits. cover: fill the page. actual: by the file's dpi.
        pixels: one dot for each pixel. Default: contain, but a document that the sheet can hold
        keeps its own size.
    width
        The picture's width, as 120mm or 4in.
    height
        The picture's height.
    scale
        Print at this percentage of the file's own size.
    offset
        Move the picture right and down, as 2mm,-1.5mm. With --fit cover it chooses the crop.
    tile
        Spread a picture that is larger than the page over several.
    overlap
        How much of the picture neighbouring tiles share. Default: 10mm.
    rotate
        Degrees clockwise. auto turns the picture if it then fits better. Default: auto.
    mirror
        Flip left and right.
    negative
        Swap light and dark.
    copies
        How many copies. With --up or --gang, those of a picture share a sheet. Default: 1.
    duplex : {'none', 'long-edge', 'short-edge'}
        Print on both sides, bound on this edge. Default: none, and short-edge for a booklet.
    tone : {'match', 'linear', 'none'}
        match: the source's lightness spans from solid ink to paper. linear: equal steps of code
        print as equal steps of L*. none: no table. Default: match.
    black_point
        The code that prints as the solid. Default: 0.
    white_point
        The code that prints as bare paper. Default: 255.
    surround : {'light', 'dim', 'dark'}
        Adjust the contrast for what surrounds the print.
    black_generation
        How far black replaces colours. Default: the paper's.
    intent : {'perceptual', 'relative', 'saturation', 'absolute'}
        How colours meet the printer's gamut. Default: perceptual.
    black_point_compensation
        Map the source's black to the printer's. Default: on.
    monochrome
        Print in greys, with black ink alone where there is one.
    toning
        Print in black and white, toned neutral, warm, cool, split, to an a*,b* pair, or to two of
        these as HIGHLIGHTS/SHADOWS.
    underbase : {'solid', 'tonal'}
        solid: white under all the art, as film needs. tonal: only as much as each colour needs on
        the stock. Default: tonal for stencils, and otherwise solid.
    film
        Make a film positive: black dots, each of as many inks as the ink limit allows.
    trap
        How far a lighter ink spreads under a darker one.
    choke
        How far an underbase shrinks on each side.
    misregistration
        Show the plates this far out of register in the preview or proof: one length for all, or
        INK:RIGHT:DOWN for each, with commas between. The plates do not change.
    tracking : {'gap', 'mark', 'continuous'}
        What lies between labels: a gap, a black mark, or nothing. Default: the device's.
    cut : {'none', 'each', 'end'}
        Cut never, after each page, or at the job's end. Default: the device's.
    gap
        The height of a gap or mark, for TSPL. Default: 3mm.
    format
        One of pbm, pam, png, tiff, plates, pdf, urf, pwg, cups, pcl, escp2, zpl, tspl, escpos,
        brother-ql, driver. Default: by the extension, else the device's.
    title
        The job's name.
    plate_marks
        With --format plates: print the ink's name and registration marks in the margins.
    tray
        Where the paper comes from: main, photo, manual ...
    """

def rasterize(
    source: Sources,
    *,
    pages: str | int | Sequence[int] | None = None,
    password: str | None = None,
    page_box: str | None = "crop",
    allow_missing: bool = False,
    auto_levels: bool = False,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    printer: str | None = None,
    queue: str | None = None,
    unmeasured: bool | None = False,
    page: str | Sequence[Length] | None = None,
    margins: Length | Sequence[Length] | None = None,
    up: int | str | None = None,
    booklet: bool | None = False,
    gang: bool | None = False,
    gutter: Length | Sequence[Length] | None = None,
    marks: bool | None = False,
    captions: bool | None = False,
    area: str | Sequence[Any] | None = None,
    fit: str | None = None,
    width: Length | None = None,
    height: Length | None = None,
    scale: float | None = None,
    offset: str | Sequence[Length] | None = None,
    tile: bool | None = False,
    overlap: Length | None = "10mm",
    rotate: int | str | None = "auto",
    mirror: bool | None = False,
    negative: bool | None = False,
    copies: int = 1,
    duplex: Duplex | None = None,
    tone: str | None = "match",
    black_point: float | None = None,
    white_point: float | None = None,
    surround: str | None = None,
    black_generation: float | None = None,
    intent: str | None = "perceptual",
    black_point_compensation: bool | None = True,
    monochrome: bool | None = False,
    toning: str | None = None,
    underbase: str | None = None,
    film: bool | None = False,
    trap: units.Length | None = None,
    choke: units.Length | None = None,
    misregistration: units.Length | None = None,
    tracking: str | None = None,
    cut: str | None = None,
    gap: Length | None = None,
    format: str | None = None,
    title: str = "",
    plate_marks: bool = False,
    tray: str | None = None,
) -> Iterator[Rasterized]:
    """Give the dots that `rip.render` would write, a page at a time.

    Each page is made when it is asked for, and comes once however many copies there are. Bad input
    raises RipError. If only some of several sources are bad, that comes after the pages of the
    rest, and the error's `failures` has a line for each bad one.

    Parameters
    ----------
    source
        Whatever `rip.render` takes.

    Other Parameters
    ----------------
    pages
        Which pages of each input, as 1-3,7,10-.
    password
        Opens PDFs that ask for a password. Other users can see it here, so better set RIP_PASSWORD,
        or type it when asked.
    page_box : {'media', 'crop', 'bleed', 'trim', 'art'}
        Which box of a PDF's page is printed. trim leaves out bleed and printer's marks. Default:
        crop.
    allow_missing
        Print although some content, or its colour, would be lost.
    auto_levels
        Find the black and white points from the histogram of all the inputs.
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    printer
        A name from rip printers, a host, or an address: ipp://HOST/ipp/print, ipps://,
        socket://HOST:9100 or file:PORT. A print goes by default to the paper's printer, else to the
        default one.
    queue
        A CUPS queue, in place of a printer.
    unmeasured
        Print by the model, and set the paper's measurements aside.
    page
        A4, Letter, 4x6in, 100x150mm, 58mm-roll ..., or none for just the image. Default: the
        device's.
    margins
        One length, or left,top,right,bottom. Default: the device's.
    up
        Put several pages or pictures on each sheet, in reading order.
    booklet
        Order the pages for folding, two to a side, on both sides.
    gang
        Pack the pictures at their own sizes, on a roll or on sheets.
    gutter
        The space between them, or across,down. Default: 3mm, 5mm in a gang, and none in a booklet.
    marks
        Print crop and fold marks.
    captions
        Print each file's name under it.
    area
        The part of the source that is printed. auto: its content. page: all of it. Or its edges
        from the top left, as 10mm,10mm,50%,50%. For one to each input, join them with semicolons.
        Default: page, but a label printer finds a large page's labels.
    fit : {'contain', 'cover', 'actual', 'pixels'}
        contain: all of it, as large as fits. cover: fill the page. actual: by the file's dpi.
        pixels: one dot for each pixel. Default: contain, but a document that the sheet can hold
        keeps its own size.
    width
        The picture's width, as 120mm or 4in.
    height
        The picture's height.
    scale
        Print at this percentage of the file's own size.
    offset
        Move the picture right and down, as 2mm,-1.5mm. With --fit cover it chooses the crop.
    tile
        Spread a picture that is larger than the page over several.
    overlap
        How much of the picture neighbouring tiles share. Default: 10mm.
    rotate
        Degrees clockwise. auto turns the picture if it then fits better. Default: auto.
    mirror
        Flip left and right.
    negative
        Swap light and dark.
    copies
        How many copies. With --up or --gang, those of a picture share a sheet. Default: 1.
    duplex : {'none', 'long-edge', 'short-edge'}
        Print on both sides, bound on this edge. Default: none, and short-edge for a booklet.
    tone : {'match', 'linear', 'none'}
        match: the source's lightness spans from solid ink to paper. linear: equal steps of code
        print as equal steps of L*. none: no table. Default: match.
    black_point
        The code that prints as the solid. Default: 0.
    white_point
        The code that prints as bare paper. Default: 255.
    surround : {'light', 'dim', 'dark'}
        Adjust the contrast for what surrounds the print.
    black_generation
        How far black replaces colours. Default: the paper's.
    intent : {'perceptual', 'relative', 'saturation', 'absolute'}
        How colours meet the printer's gamut. Default: perceptual.
    black_point_compensation
        Map the source's black to the printer's. Default: on.
    monochrome
        Print in greys, with black ink alone where there is one.
    toning
        Print in black and white, toned neutral, warm, cool, split, to an a*,b* pair, or to two of
        these as HIGHLIGHTS/SHADOWS.
    underbase : {'solid', 'tonal'}
        solid: white under all the art, as film needs. tonal: only as much as each colour needs on
        the stock. Default: tonal for stencils, and otherwise solid.
    film
        Make a film positive: black dots, each of as many inks as the ink limit allows.
    trap
        How far a lighter ink spreads under a darker one.
    choke
        How far an underbase shrinks on each side.
    misregistration
        Show the plates this far out of register in the preview or proof: one length for all, or
        INK:RIGHT:DOWN for each, with commas between. The plates do not change.
    tracking : {'gap', 'mark', 'continuous'}
        What lies between labels: a gap, a black mark, or nothing. Default: the device's.
    cut : {'none', 'each', 'end'}
        Cut never, after each page, or at the job's end. Default: the device's.
    gap
        The height of a gap or mark, for TSPL. Default: 3mm.
    format
        One of pbm, pam, png, tiff, plates, pdf, urf, pwg, cups, pcl, escp2, zpl, tspl, escpos,
        brother-ql, driver. Default: by the extension, else the device's.
    title
        The job's name.
    plate_marks
        With --format plates: print the ink's name and registration marks in the margins.
    tray
        Where the paper comes from: main, photo, manual ...
    """

def print_job(
    source: Sources,
    *,
    progress: ShowProgress = False,
    status: Callable[[str], object] | None = None,
    cancel: threading.Event | None = None,
    pages: str | int | Sequence[int] | None = None,
    password: str | None = None,
    page_box: str | None = "crop",
    allow_missing: bool = False,
    auto_levels: bool = False,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    printer: str | None = None,
    queue: str | None = None,
    unmeasured: bool | None = False,
    page: str | Sequence[Length] | None = None,
    margins: Length | Sequence[Length] | None = None,
    up: int | str | None = None,
    booklet: bool | None = False,
    gang: bool | None = False,
    gutter: Length | Sequence[Length] | None = None,
    marks: bool | None = False,
    captions: bool | None = False,
    area: str | Sequence[Any] | None = None,
    fit: str | None = None,
    width: Length | None = None,
    height: Length | None = None,
    scale: float | None = None,
    offset: str | Sequence[Length] | None = None,
    tile: bool | None = False,
    overlap: Length | None = "10mm",
    rotate: int | str | None = "auto",
    mirror: bool | None = False,
    negative: bool | None = False,
    copies: int = 1,
    duplex: Duplex | None = None,
    tone: str | None = "match",
    black_point: float | None = None,
    white_point: float | None = None,
    surround: str | None = None,
    black_generation: float | None = None,
    intent: str | None = "perceptual",
    black_point_compensation: bool | None = True,
    monochrome: bool | None = False,
    toning: str | None = None,
    underbase: str | None = None,
    film: bool | None = False,
    trap: units.Length | None = None,
    choke: units.Length | None = None,
    misregistration: units.Length | None = None,
    tracking: str | None = None,
    cut: str | None = None,
    gap: Length | None = None,
    format: str | None = None,
    title: str = "",
    plate_marks: bool = False,
    tray: str | None = None,
    wait: bool = True,
    timeout: float = 300,
) -> Printed:
    """Rasterize a source, or a list of them, and print it.

    A measured `paper` brings its printer and settings. Otherwise name a `printer` or a `queue`.
    An IPP printer and a driverless queue need no device profile: they are asked what they take.
    Nothing is sent until every page is rendered. Jobs may run on several threads at once.

    A job that is refused, aborted or cancelled raises RipError. If only some of several sources
    are bad, the rest are printed first: the error's `failures` has a line for each bad one, and
    its `rendered` is the result.

    Parameters
    ----------
    source
        Whatever `rip.render` takes.
    progress
        Show a progress bar, if the job is long and standard error is a terminal. A function is
        instead called with the share that is done: up to 0.5 for rendering, and 1 when all is sent.
    status
        Is called with a sentence whenever there is news of the printer, such as "The printer
        says: out of paper."
    cancel
        Set this event, from any thread, to stop the job and to cancel it at an IPP printer. An
        exception from `progress` or `status`, or a KeyboardInterrupt, does the same.

    Other Parameters
    ----------------
    pages
        Which pages of each input, as 1-3,7,10-.
    password
        Opens PDFs that ask for a password. Other users can see it here, so better set RIP_PASSWORD,
        or type it when asked.
    page_box : {'media', 'crop', 'bleed', 'trim', 'art'}
        Which box of a PDF's page is printed. trim leaves out bleed and printer's marks. Default:
        crop.
    allow_missing
        Print although some content, or its colour, would be lost.
    auto_levels
        Find the black and white points from the histogram of all the inputs.
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    printer
        A name from rip printers, a host, or an address: ipp://HOST/ipp/print, ipps://,
        socket://HOST:9100 or file:PORT. A print goes by default to the paper's printer, else to the
        default one.
    queue
        A CUPS queue, in place of a printer.
    unmeasured
        Print by the model, and set the paper's measurements aside.
    page
        A4, Letter, 4x6in, 100x150mm, 58mm-roll ..., or none for just the image. Default: the
        device's.
    margins
        One length, or left,top,right,bottom. Default: the device's.
    up
        Put several pages or pictures on each sheet, in reading order.
    booklet
        Order the pages for folding, two to a side, on both sides.
    gang
        Pack the pictures at their own sizes, on a roll or on sheets.
    gutter
        The space between them, or across,down. Default: 3mm, 5mm in a gang, and none in a booklet.
    marks
        Print crop and fold marks.
    captions
        Print each file's name under it.
    area
        The part of the source that is printed. auto: its content. page: all of it. Or its edges
        from the top left, as 10mm,10mm,50%,50%. For one to each input, join them with semicolons.
        Default: page, but a label printer finds a large page's labels.
    fit : {'contain', 'cover', 'actual', 'pixels'}
        contain: all of it, as large as fits. cover: fill the page. actual: by the file's dpi.
        pixels: one dot for each pixel. Default: contain, but a document that the sheet can hold
        keeps its own size.
    width
        The picture's width, as 120mm or 4in.
    height
        The picture's height.
    scale
        Print at this percentage of the file's own size.
    offset
        Move the picture right and down, as 2mm,-1.5mm. With --fit cover it chooses the crop.
    tile
        Spread a picture that is larger than the page over several.
    overlap
        How much of the picture neighbouring tiles share. Default: 10mm.
    rotate
        Degrees clockwise. auto turns the picture if it then fits better. Default: auto.
    mirror
        Flip left and right.
    negative
        Swap light and dark.
    copies
        How many copies. With --up or --gang, those of a picture share a sheet. Default: 1.
    duplex : {'none', 'long-edge', 'short-edge'}
        Print on both sides, bound on this edge. Default: none, and short-edge for a booklet.
    tone : {'match', 'linear', 'none'}
        match: the source's lightness spans from solid ink to paper. linear: equal steps of code
        print as equal steps of L*. none: no table. Default: match.
    black_point
        The code that prints as the solid. Default: 0.
    white_point
        The code that prints as bare paper. Default: 255.
    surround : {'light', 'dim', 'dark'}
        Adjust the contrast for what surrounds the print.
    black_generation
        How far black replaces colours. Default: the paper's.
    intent : {'perceptual', 'relative', 'saturation', 'absolute'}
        How colours meet the printer's gamut. Default: perceptual.
    black_point_compensation
        Map the source's black to the printer's. Default: on.
    monochrome
        Print in greys, with black ink alone where there is one.
    toning
        Print in black and white, toned neutral, warm, cool, split, to an a*,b* pair, or to two of
        these as HIGHLIGHTS/SHADOWS.
    underbase : {'solid', 'tonal'}
        solid: white under all the art, as film needs. tonal: only as much as each colour needs on
        the stock. Default: tonal for stencils, and otherwise solid.
    film
        Make a film positive: black dots, each of as many inks as the ink limit allows.
    trap
        How far a lighter ink spreads under a darker one.
    choke
        How far an underbase shrinks on each side.
    misregistration
        Show the plates this far out of register in the preview or proof: one length for all, or
        INK:RIGHT:DOWN for each, with commas between. The plates do not change.
    tracking : {'gap', 'mark', 'continuous'}
        What lies between labels: a gap, a black mark, or nothing. Default: the device's.
    cut : {'none', 'each', 'end'}
        Cut never, after each page, or at the job's end. Default: the device's.
    gap
        The height of a gap or mark, for TSPL. Default: 3mm.
    format
        One of pbm, pam, png, tiff, plates, pdf, urf, pwg, cups, pcl, escp2, zpl, tspl, escpos,
        brother-ql, driver. Default: by the extension, else the device's.
    title
        The job's name.
    plate_marks
        With --format plates: print the ink's name and registration marks in the margins.
    tray
        Where the paper comes from: main, photo, manual ...
    wait
        Wait until an IPP printer has finished the job. Default: on.
    timeout
        Give up on a printer that is busy, or makes no progress, for this long. Default: 300.
    """

def watch(
    folder: PathLike,
    output: PathLike | None = None,
    *,
    status: Callable[[str], object] = lambda line: None,
    stop: threading.Event | None = None,
    pages: str | int | Sequence[int] | None = None,
    password: str | None = None,
    page_box: str | None = "crop",
    allow_missing: bool = False,
    auto_levels: bool = False,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    printer: str | None = None,
    queue: str | None = None,
    unmeasured: bool | None = False,
    page: str | Sequence[Length] | None = None,
    margins: Length | Sequence[Length] | None = None,
    up: int | str | None = None,
    booklet: bool | None = False,
    gang: bool | None = False,
    gutter: Length | Sequence[Length] | None = None,
    marks: bool | None = False,
    captions: bool | None = False,
    area: str | Sequence[Any] | None = None,
    fit: str | None = None,
    width: Length | None = None,
    height: Length | None = None,
    scale: float | None = None,
    offset: str | Sequence[Length] | None = None,
    tile: bool | None = False,
    overlap: Length | None = "10mm",
    rotate: int | str | None = "auto",
    mirror: bool | None = False,
    negative: bool | None = False,
    copies: int = 1,
    duplex: Duplex | None = None,
    tone: str | None = "match",
    black_point: float | None = None,
    white_point: float | None = None,
    surround: str | None = None,
    black_generation: float | None = None,
    intent: str | None = "perceptual",
    black_point_compensation: bool | None = True,
    monochrome: bool | None = False,
    toning: str | None = None,
    underbase: str | None = None,
    film: bool | None = False,
    trap: units.Length | None = None,
    choke: units.Length | None = None,
    misregistration: units.Length | None = None,
    tracking: str | None = None,
    cut: str | None = None,
    gap: Length | None = None,
    format: str | None = None,
    title: str = "",
    plate_marks: bool = False,
    tray: str | None = None,
    wait: bool = True,
    timeout: float = 300,
) -> None:
    """Print or render each file that is put in a folder, until `stop` is set.

    A file is taken once it is whole. It then goes to `done/`, or to `failed/` with the reason
    beside it. While the printer is off, the files wait. Wrong options raise RipError before any
    file is taken.

    Parameters
    ----------
    folder
        The folder to watch. Files that are already in it are taken first.
    output
        A folder that gets the rendered files. Without one, they are printed.
    status
        Is called with a line about each file, and with any news of the printer.
    stop
        Set this event, from any thread, to end the watch after the file in hand.

    Other Parameters
    ----------------
    pages
        Which pages of each input, as 1-3,7,10-.
    password
        Opens PDFs that ask for a password. Other users can see it here, so better set RIP_PASSWORD,
        or type it when asked.
    page_box : {'media', 'crop', 'bleed', 'trim', 'art'}
        Which box of a PDF's page is printed. trim leaves out bleed and printer's marks. Default:
        crop.
    allow_missing
        Print although some content, or its colour, would be lost.
    auto_levels
        Find the black and white points from the histogram of all the inputs.
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    printer
        A name from rip printers, a host, or an address: ipp://HOST/ipp/print, ipps://,
        socket://HOST:9100 or file:PORT. A print goes by default to the paper's printer, else to the
        default one.
    queue
        A CUPS queue, in place of a printer.
    unmeasured
        Print by the model, and set the paper's measurements aside.
    page
        A4, Letter, 4x6in, 100x150mm, 58mm-roll ..., or none for just the image. Default: the
        device's.
    margins
        One length, or left,top,right,bottom. Default: the device's.
    up
        Put several pages or pictures on each sheet, in reading order.
    booklet
        Order the pages for folding, two to a side, on both sides.
    gang
        Pack the pictures at their own sizes, on a roll or on sheets.
    gutter
        The space between them, or across,down. Default: 3mm, 5mm in a gang, and none in a booklet.
    marks
        Print crop and fold marks.
    captions
        Print each file's name under it.
    area
        The part of the source that is printed. auto: its content. page: all of it. Or its edges
        from the top left, as 10mm,10mm,50%,50%. For one to each input, join them with semicolons.
        Default: page, but a label printer finds a large page's labels.
    fit : {'contain', 'cover', 'actual', 'pixels'}
        contain: all of it, as large as fits. cover: fill the page. actual: by the file's dpi.
        pixels: one dot for each pixel. Default: contain, but a document that the sheet can hold
        keeps its own size.
    width
        The picture's width, as 120mm or 4in.
    height
        The picture's height.
    scale
        Print at this percentage of the file's own size.
    offset
        Move the picture right and down, as 2mm,-1.5mm. With --fit cover it chooses the crop.
    tile
        Spread a picture that is larger than the page over several.
    overlap
        How much of the picture neighbouring tiles share. Default: 10mm.
    rotate
        Degrees clockwise. auto turns the picture if it then fits better. Default: auto.
    mirror
        Flip left and right.
    negative
        Swap light and dark.
    copies
        How many copies. With --up or --gang, those of a picture share a sheet. Default: 1.
    duplex : {'none', 'long-edge', 'short-edge'}
        Print on both sides, bound on this edge. Default: none, and short-edge for a booklet.
    tone : {'match', 'linear', 'none'}
        match: the source's lightness spans from solid ink to paper. linear: equal steps of code
        print as equal steps of L*. none: no table. Default: match.
    black_point
        The code that prints as the solid. Default: 0.
    white_point
        The code that prints as bare paper. Default: 255.
    surround : {'light', 'dim', 'dark'}
        Adjust the contrast for what surrounds the print.
    black_generation
        How far black replaces colours. Default: the paper's.
    intent : {'perceptual', 'relative', 'saturation', 'absolute'}
        How colours meet the printer's gamut. Default: perceptual.
    black_point_compensation
        Map the source's black to the printer's. Default: on.
    monochrome
        Print in greys, with black ink alone where there is one.
    toning
        Print in black and white, toned neutral, warm, cool, split, to an a*,b* pair, or to two of
        these as HIGHLIGHTS/SHADOWS.
    underbase : {'solid', 'tonal'}
        solid: white under all the art, as film needs. tonal: only as much as each colour needs on
        the stock. Default: tonal for stencils, and otherwise solid.
    film
        Make a film positive: black dots, each of as many inks as the ink limit allows.
    trap
        How far a lighter ink spreads under a darker one.
    choke
        How far an underbase shrinks on each side.
    misregistration
        Show the plates this far out of register in the preview or proof: one length for all, or
        INK:RIGHT:DOWN for each, with commas between. The plates do not change.
    tracking : {'gap', 'mark', 'continuous'}
        What lies between labels: a gap, a black mark, or nothing. Default: the device's.
    cut : {'none', 'each', 'end'}
        Cut never, after each page, or at the job's end. Default: the device's.
    gap
        The height of a gap or mark, for TSPL. Default: 3mm.
    format
        One of pbm, pam, png, tiff, plates, pdf, urf, pwg, cups, pcl, escp2, zpl, tspl, escpos,
        brother-ql, driver. Default: by the extension, else the device's.
    title
        The job's name.
    plate_marks
        With --format plates: print the ink's name and registration marks in the margins.
    tray
        Where the paper comes from: main, photo, manual ...
    wait
        Wait until an IPP printer has finished the job. Default: on.
    timeout
        Give up on a printer that is busy, or makes no progress, for this long. Default: 300.
    """

def find_printers(seconds: float = 3.0) -> list[Found]:
    """The printers that announce themselves on the local network, and then the CUPS queues.

    Each has a `name` and a `model`, and a `printer` or a `queue` to give to `rip.print_job`.

    Parameters
    ----------
    seconds
        How long to listen for printers. With 0, the network is not asked.
    """

def named_printers() -> Printers:
    """The printers that were added, and which of them is the default."""

def add_printer(name: str, address: str, *, device: PathLike | None = None) -> Printer:
    """Name a printer, so that jobs can give that name as `printer`. The printer is not asked.

    Adding a name again gives it a new address, and its measured papers follow it there.

    Parameters
    ----------
    name
        Letters, digits and hyphens.
    address
        A host, an address such as socket://HOST:9100, or queue:NAME for a CUPS queue.
    device
        The device profile for its jobs, by name or path. A driverless printer needs none.
    """

def remove_printer(name: str) -> None:
    """Forget a printer's name. The papers that were measured on it keep its address.

    Parameters
    ----------
    name
        As it was added.
    """

def predict(
    source: Sources | None = None,
    *,
    dots: bool = False,
    model: str = "convolution",
    geometry: str | None = None,
    proof: PathLike | None = None,
    crop: str | Sequence[Length] | None = None,
    report: PathLike | None = None,
    pages: str | int | Sequence[int] | None = None,
    password: str | None = None,
    page_box: str | None = "crop",
    allow_missing: bool = False,
    auto_levels: bool = False,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    printer: str | None = None,
    queue: str | None = None,
    unmeasured: bool | None = False,
    page: str | Sequence[Length] | None = None,
    margins: Length | Sequence[Length] | None = None,
    up: int | str | None = None,
    booklet: bool | None = False,
    gang: bool | None = False,
    gutter: Length | Sequence[Length] | None = None,
    marks: bool | None = False,
    captions: bool | None = False,
    area: str | Sequence[Any] | None = None,
    fit: str | None = None,
    width: Length | None = None,
    height: Length | None = None,
    scale: float | None = None,
    offset: str | Sequence[Length] | None = None,
    tile: bool | None = False,
    overlap: Length | None = "10mm",
    rotate: int | str | None = "auto",
    mirror: bool | None = False,
    negative: bool | None = False,
    copies: int = 1,
    duplex: Duplex | None = None,
    tone: str | None = "match",
    black_point: float | None = None,
    white_point: float | None = None,
    surround: str | None = None,
    black_generation: float | None = None,
    intent: str | None = "perceptual",
    black_point_compensation: bool | None = True,
    monochrome: bool | None = False,
    toning: str | None = None,
    underbase: str | None = None,
    film: bool | None = False,
    trap: units.Length | None = None,
    choke: units.Length | None = None,
    misregistration: units.Length | None = None,
    tracking: str | None = None,
) -> Prediction:
    """Predict the tone, colour and grain of a print.

    Bad input raises RipError. If only some of several sources are bad, the proof and the report of
    the rest are written first, and the error's `failures` has a line for each bad one.

    Parameters
    ----------
    source
        Whatever `rip.render` takes. With none, the device, paper and screen are described.
    dots
        The source is a finished bitmap, such as the result of `rip.halftone`.
    model : {'convolution', 'probability', 'yule-nielsen', 'murray-davies'}
        How light and ink are modelled.
    geometry
        The screen's geometry for the probability model, in place of the screen's own.
    proof
        A PNG, JPEG or TIFF file that gets a picture of the print.
    crop
        Magnifies the proof to show the dots: "auto", "centre", a side, (x, y) or (x, y, side), in
        millimetres from the top left of the proof.
    report
        An HTML or JSON file that gets all the figures.

    Other Parameters
    ----------------
    pages
        Which pages of each input, as 1-3,7,10-.
    password
        Opens PDFs that ask for a password. Other users can see it here, so better set RIP_PASSWORD,
        or type it when asked.
    page_box : {'media', 'crop', 'bleed', 'trim', 'art'}
        Which box of a PDF's page is printed. trim leaves out bleed and printer's marks. Default:
        crop.
    allow_missing
        Print although some content, or its colour, would be lost.
    auto_levels
        Find the black and white points from the histogram of all the inputs.
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    printer
        A name from rip printers, a host, or an address: ipp://HOST/ipp/print, ipps://,
        socket://HOST:9100 or file:PORT. A print goes by default to the paper's printer, else to the
        default one.
    queue
        A CUPS queue, in place of a printer.
    unmeasured
        Print by the model, and set the paper's measurements aside.
    page
        A4, Letter, 4x6in, 100x150mm, 58mm-roll ..., or none for just the image. Default: the
        device's.
    margins
        One length, or left,top,right,bottom. Default: the device's.
    up
        Put several pages or pictures on each sheet, in reading order.
    booklet
        Order the pages for folding, two to a side, on both sides.
    gang
        Pack the pictures at their own sizes, on a roll or on sheets.
    gutter
        The space between them, or across,down. Default: 3mm, 5mm in a gang, and none in a booklet.
    marks
        Print crop and fold marks.
    captions
        Print each file's name under it.
    area
        The part of the source that is printed. auto: its content. page: all of it. Or its edges
        from the top left, as 10mm,10mm,50%,50%. For one to each input, join them with semicolons.
        Default: page, but a label printer finds a large page's labels.
    fit : {'contain', 'cover', 'actual', 'pixels'}
        contain: all of it, as large as fits. cover: fill the page. actual: by the file's dpi.
        pixels: one dot for each pixel. Default: contain, but a document that the sheet can hold
        keeps its own size.
    width
        The picture's width, as 120mm or 4in.
    height
        The picture's height.
    scale
        Print at this percentage of the file's own size.
    offset
        Move the picture right and down, as 2mm,-1.5mm. With --fit cover it chooses the crop.
    tile
        Spread a picture that is larger than the page over several.
    overlap
        How much of the picture neighbouring tiles share. Default: 10mm.
    rotate
        Degrees clockwise. auto turns the picture if it then fits better. Default: auto.
    mirror
        Flip left and right.
    negative
        Swap light and dark.
    copies
        How many copies. With --up or --gang, those of a picture share a sheet. Default: 1.
    duplex : {'none', 'long-edge', 'short-edge'}
        Print on both sides, bound on this edge. Default: none, and short-edge for a booklet.
    tone : {'match', 'linear', 'none'}
        match: the source's lightness spans from solid ink to paper. linear: equal steps of code
        print as equal steps of L*. none: no table. Default: match.
    black_point
        The code that prints as the solid. Default: 0.
    white_point
        The code that prints as bare paper. Default: 255.
    surround : {'light', 'dim', 'dark'}
        Adjust the contrast for what surrounds the print.
    black_generation
        How far black replaces colours. Default: the paper's.
    intent : {'perceptual', 'relative', 'saturation', 'absolute'}
        How colours meet the printer's gamut. Default: perceptual.
    black_point_compensation
        Map the source's black to the printer's. Default: on.
    monochrome
        Print in greys, with black ink alone where there is one.
    toning
        Print in black and white, toned neutral, warm, cool, split, to an a*,b* pair, or to two of
        these as HIGHLIGHTS/SHADOWS.
    underbase : {'solid', 'tonal'}
        solid: white under all the art, as film needs. tonal: only as much as each colour needs on
        the stock. Default: tonal for stencils, and otherwise solid.
    film
        Make a film positive: black dots, each of as many inks as the ink limit allows.
    trap
        How far a lighter ink spreads under a darker one.
    choke
        How far an underbase shrinks on each side.
    misregistration
        Show the plates this far out of register in the preview or proof: one length for all, or
        INK:RIGHT:DOWN for each, with commas between. The plates do not change.
    tracking : {'gap', 'mark', 'continuous'}
        What lies between labels: a gap, a black mark, or nothing. Default: the device's.
    """

def predict_patches(
    file: PathLike,
    *,
    model: str = "convolution",
    geometry: str | None = None,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    unmeasured: bool | None = False,
    ink_scale: InkScale | None = None,
    zero_is: ZeroIs | None = None,
    values: Quantity | None = None,
) -> PredictedPatches:
    """Predict the colours of ink amounts that are printed with no table.

    Bad input raises RipError.

    Parameters
    ----------
    file
        A measurement file. It needs only the columns of the inks.
    model : {'convolution', 'probability', 'yule-nielsen', 'murray-davies'}
        How light and ink are modelled.
    geometry
        The screen's geometry for the probability model, in place of the screen's own.

    Other Parameters
    ----------------
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    unmeasured
        Print by the model, and set the paper's measurements aside.
    ink_scale : {'percent', '255', 'fraction'}
        What the file's ink columns run to, if that is in doubt.
    zero_is : {'paper', 'solid'}
        What 0 in them printed, if that is in doubt.
    values : {'lightness', 'reflectance', 'density', 'munsell'}
        What the readings are, if their column's name does not say.
    """

def target(
    kind: TargetKind,
    output: PathLike | None = None,
    *,
    steps: int | None = None,
    like: PathLike | None = None,
    send: bool = True,
    status: Callable[[str], object] | None = None,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    printer: str | None = None,
    queue: str | None = None,
    page: str | Sequence[Length] | None = None,
    margins: Length | Sequence[Length] | None = None,
    tracking: str | None = None,
    cut: str | None = None,
    gap: Length | None = None,
    copies: int = 1,
    duplex: Duplex | None = None,
    format: str | None = None,
    title: str = "",
    plate_marks: bool = False,
    tray: str | None = None,
    wait: bool = True,
    timeout: float = 300,
) -> Target:
    """Make a sheet to print and measure, with its layout and a form for the readings.

    No file is destroyed but `output`. Bad input raises RipError.

    Parameters
    ----------
    kind : {'wedge', 'chart', 'check'}
        A wedge has equal steps of each ink and a few patterns of dots, and a chart has overprints.
        Both are for `rip.calibrate`. A check is printed through the table, for `rip.verify`.
    output
        The file for the pages. The other files go beside it. With none, the sheet goes to the
        paper's printer or the default one, and the files are named after `kind`.
    steps
        How many steps each ink has, or how many patches a chart has.
    like
        For a chart: a similar paper, or this one before it drifted. The chart then has only the
        24 large patches that best tell the two apart. It is also the default `paper`.
    send
        False makes `output` for the `printer`, and does not print it.
    status
        Is called with a sentence whenever there is news of the printer.

    Other Parameters
    ----------------
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    printer
        A name from rip printers, a host, or an address: ipp://HOST/ipp/print, ipps://,
        socket://HOST:9100 or file:PORT. A print goes by default to the paper's printer, else to the
        default one.
    queue
        A CUPS queue, in place of a printer.
    page
        A4, Letter, 4x6in, 100x150mm, 58mm-roll ..., or none for just the image. Default: the
        device's.
    margins
        One length, or left,top,right,bottom. Default: the device's.
    tracking : {'gap', 'mark', 'continuous'}
        What lies between labels: a gap, a black mark, or nothing. Default: the device's.
    cut : {'none', 'each', 'end'}
        Cut never, after each page, or at the job's end. Default: the device's.
    gap
        The height of a gap or mark, for TSPL. Default: 3mm.
    copies
        How many copies. With --up or --gang, those of a picture share a sheet. Default: 1.
    duplex : {'none', 'long-edge', 'short-edge'}
        Print on both sides, bound on this edge. Default: none, and short-edge for a booklet.
    format
        One of pbm, pam, png, tiff, plates, pdf, urf, pwg, cups, pcl, escp2, zpl, tspl, escpos,
        brother-ql, driver. Default: by the extension, else the device's.
    title
        The job's name.
    plate_marks
        With --format plates: print the ink's name and registration marks in the margins.
    tray
        Where the paper comes from: main, photo, manual ...
    wait
        Wait until an IPP printer has finished the job. Default: on.
    timeout
        Give up on a printer that is busy, or makes no progress, for this long. Default: 300.
    """

def swatches(
    output: PathLike,
    *,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    page: str | Sequence[Length] | None = None,
    margins: Length | Sequence[Length] | None = None,
    copies: int = 1,
    duplex: Duplex | None = None,
    format: str | None = None,
    title: str = "",
    plate_marks: bool = False,
) -> tuple[Path, ...]:
    """Make a chart of every pair of the inks, in steps that are labelled with their amounts.

    Returns the files that were written. Bad input raises RipError.

    Parameters
    ----------
    output
        The file for the pages. With plates, each ink's name is added to it.

    Other Parameters
    ----------------
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    page
        A4, Letter, 4x6in, 100x150mm, 58mm-roll ..., or none for just the image. Default: the
        device's.
    margins
        One length, or left,top,right,bottom. Default: the device's.
    copies
        How many copies. With --up or --gang, those of a picture share a sheet. Default: 1.
    duplex : {'none', 'long-edge', 'short-edge'}
        Print on both sides, bound on this edge. Default: none, and short-edge for a booklet.
    format
        One of pbm, pam, png, tiff, plates, pdf, urf, pwg, cups, pcl, escp2, zpl, tspl, escpos,
        brother-ql, driver. Default: by the extension, else the device's.
    title
        The job's name.
    plate_marks
        With --format plates: print the ink's name and registration marks in the margins.
    """

def measure(
    measurement: PathLike | Sequence[PathLike],
    *,
    target: PathLike | None = None,
    negative: bool = False,
    ink_scale: InkScale | None = None,
    zero_is: ZeroIs | None = None,
    values: Quantity | None = None,
    scanner: PathLike | float | None = None,
) -> Measured:
    """Read a measurement file, or a scan or photograph of a target. Bad input raises RipError.

    Parameters
    ----------
    measurement
        A file, or a list of a target's pages or repeats.
    target
        The layout that `rip.target` wrote. By default, the one beside the file, with its name.
    negative
        More ink gave a lighter print, as it does through a negative or with a white ink.

    Other Parameters
    ----------------
    ink_scale : {'percent', '255', 'fraction'}
        What the file's ink columns run to, if that is in doubt.
    zero_is : {'paper', 'solid'}
        What 0 in them printed, if that is in doubt.
    values : {'lightness', 'reflectance', 'density', 'munsell'}
        What the readings are, if their column's name does not say.
    scanner
        What made the scan: a name from rip scanner, an ICC file, a gamma such as 1.8, or srgb.
        Needless for a raw file, or a photograph that is out of focus.
    """

def calibrate(
    measurement: PathLike | Sequence[PathLike],
    *,
    target: PathLike | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    like: PathLike | Paper | None = None,
    negative: bool = False,
    reorder: bool = False,
    force: bool = False,
    ink_scale: InkScale | None = None,
    zero_is: ZeroIs | None = None,
    values: Quantity | None = None,
    scanner: PathLike | float | None = None,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
) -> Paper:
    """Fit a measured or scanned target, and return the paper with its new calibration.

    The paper can be given as `paper` to `render` and `predict`. Each of its `calibrations` lists
    what it `assumed`. Readings that no printer gives, and any other bad input, raise RipError.

    Parameters
    ----------
    measurement
        A file of readings, a scan or a photograph, or a list of a target's pages or repeats.
    target
        The layout that `rip.target` wrote. By default, the one beside the file, with its name.
    name
        Save the paper under this name among your profiles, beside any calibrations that it has.
    output
        Save it in this file. With neither `name` nor `output`, nothing is saved.
    plot
        A PNG, SVG or PDF file that gets a picture of before and after.
    like
        For a small chart: a similar paper, whose colours fill in between the patches. By default,
        the one that the chart was made with.
    negative
        The readings are of a print that was made from the target as a negative.
    reorder
        Take readings that are out of order in the order that explains them, if that is clear.
    force
        Accept readings that are in doubt. The doubt is stored with what was assumed.

    Other Parameters
    ----------------
    ink_scale : {'percent', '255', 'fraction'}
        What the file's ink columns run to, if that is in doubt.
    zero_is : {'paper', 'solid'}
        What 0 in them printed, if that is in doubt.
    values : {'lightness', 'reflectance', 'density', 'munsell'}
        What the readings are, if their column's name does not say.
    scanner
        What made the scan: a name from rip scanner, an ICC file, a gamma such as 1.8, or srgb.
        Needless for a raw file, or a photograph that is out of focus.
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    """

def undo_calibration(paper: PathLike, *, redo: bool = False) -> str:
    """Take back a paper's last calibration, and return a sentence that says which it was.

    Nothing is lost: it stays in the paper's file, where no job uses it.

    Parameters
    ----------
    paper
        The name or path of a paper profile.
    redo
        Bring back the calibration that was last undone.
    """

def verify(
    measurement: PathLike | Sequence[PathLike],
    *,
    target: PathLike | None = None,
    tolerance: float = verification.DEFAULT_TOLERANCE,
    negative: bool = False,
    ink_scale: InkScale | None = None,
    zero_is: ZeroIs | None = None,
    values: Quantity | None = None,
    scanner: PathLike | float | None = None,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
) -> Verified:
    """Check a measured target against equal steps of lightness, or a chart against its model.

    A target that fails is a result, with `passed` false. Bad input raises RipError, and so does
    a scan whose curve is unknown.

    Parameters
    ----------
    measurement
        The readings or scan of a check target, or any ramp whose ink column gives the tones that
        were asked for. A list holds a target's pages or repeats.
    target
        The layout that `rip.target` wrote. By default, the one beside the file, with its name.
    tolerance
        The worst error that passes, in L*.
    negative
        The readings are of a print that was made from the target as a negative.

    Other Parameters
    ----------------
    ink_scale : {'percent', '255', 'fraction'}
        What the file's ink columns run to, if that is in doubt.
    zero_is : {'paper', 'solid'}
        What 0 in them printed, if that is in doubt.
    values : {'lightness', 'reflectance', 'density', 'munsell'}
        What the readings are, if their column's name does not say.
    scanner
        What made the scan: a name from rip scanner, an ICC file, a gamma such as 1.8, or srgb.
        Needless for a raw file, or a photograph that is out of focus.
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    """

def fit_paper(
    *,
    stack: float | None = None,
    thickness_mm: float | None = None,
    over_black: float | None = None,
    transmittance: float | None = None,
    inked_stack: float | None = None,
    edge: PathLike | None = None,
    micrographs: Sequence[PathLike] = (),
    scan_dpi: float | None = None,
    pixel_um: float | None = None,
    linear: bool = False,
    dot_um: float | None = None,
    wedge_lpi: float | None = None,
    geometry: GeometryName | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
) -> FittedPaper:
    """Work out how far light spreads in a paper, from a `stack`, an `edge` or `micrographs`.

    Without `name` or `output` nothing is saved. Bad input raises RipError.

    Parameters
    ----------
    stack
        The reflectance of a thick stack of blank sheets, from 0 to 1.
    thickness_mm
        One sheet's thickness. It goes with `stack`, as do the next three.
    over_black, transmittance
        One sheet's reflectance over black, and its total transmittance. One of them is enough.
    inked_stack
        The stack's reflectance with soaked-in ink alone.
    edge
        A scan or photograph of one straight edge: black tape, ink or a shadow.
    micrographs
        Pictures of a wedge's steps, all at one exposure.
    scan_dpi, pixel_um
        The pictures' scale, in place of the resolution in their files.
    linear
        The pictures have no colour profile, and hold linear light.
    dot_um, wedge_lpi
        For micrographs of unknown scale: the side of an FM wedge's dots, or an AM wedge's ruling.
    geometry
        That wedge's geometry in the probability model. Default: "stochastic" or "am-dot".
    name
        Makes or updates the user's profile of this name.
    output
        Makes or updates this profile file.
    plot
        A PNG, SVG or PDF file that gets the pictures' readings and the fit.

    Other Parameters
    ----------------
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    """

def profile_scanner(
    scan: PathLike | Sequence[PathLike],
    *,
    readings: PathLike,
    name: str,
    target: PathLike | None = None,
    values: Quantity | None = None,
) -> ProfiledScanner:
    """Measure a scanner's curve, colours and flare, and save them. Bad input raises RipError.

    The profile holds for scans that are made with the same settings.

    Parameters
    ----------
    scan
        A scan of a sheet from `rip.target` (or a list of its pages), or of a bought grey scale,
        ColorChecker or IT8.
    readings
        An instrument's readings of that sheet, or the bought target's reference file.
    name
        The name to save it under. It replaces an earlier scanner of that name.
    target
        The layout of a sheet from `rip.target`. By default, the one beside the scan or the
        readings, with its name. With none, the scan is of a bought target.
    values
        What the readings are, if their column's name does not say.
    """

def measure_grain(
    scan: PathLike,
    *,
    dpi: int | str | Sequence[int] | None = None,
    crop: Sequence[int] | None = None,
    linear: bool = False,
    distance: Length = READING_DISTANCE_MM,
    plot: PathLike | None = None,
) -> Grain:
    """Measure the graininess of a scan of one flat tint. Bad input raises RipError.

    Parameters
    ----------
    scan
        An image of 600 dpi or more, scanned with sharpening and descreening off.
    dpi
        The scan's resolution, in place of the file's own.
    crop
        The tint's left, top, right and bottom, in pixels.
    linear
        The values are reflectance, not sRGB codes.
    distance
        From the eye to the print, in millimetres or as text such as "14in".
    plot
        A file that gets a plot of the noise by frequency.
    """

def halftone(
    coverage: ArrayLike,
    *,
    screen: str = "diffusion",
    seed: int = 0,
    threads: int | None = None,
    dpi: int | tuple[int, int] = 600,
    dot_diameter_um: float | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
) -> NDArray[np.uint8]:
    """The dots, 0 or 1, for a 2-D array in which 0 is bare paper.

    Parameters
    ----------
    coverage
        The share of dots to fire. The solid is 255 in uint8, 65535 in uint16, and 1 in floats.
    screen
        How dots are placed: any screen of `rip.render` but "auto" and "none".
    seed
        Another seed gives other dots.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    dpi
        Dots per inch, as one number or as (across, down).
    dot_diameter_um
        The size of a dot on the paper, for "smooth" and "search". 0 is a square that fills its
        cell, as on a display. Default: 80.6 at 600 dpi, which is an ink jet on plain paper, and
        in proportion to the cell at other resolutions.

    Examples
    --------
    >>> halftone(np.full((200, 200), 0.25)).mean().round(2).item()
    0.25

    Other Parameters
    ----------------
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    """

def new_profile(
    name: str,
    *,
    kind: Kind | None = None,
    base: PathLike | None = None,
    ppd: PathLike | None = None,
    ppd_options: Mapping[str, str] | None = None,
    printer: str | None = None,
    monochrome: bool = False,
    media_type: str | None = None,
    quality: str | None = None,
    dpi: int | str | Sequence[int] | None = None,
    output: PathLike | None = None,
) -> Saved:
    """Make a device or a paper profile. No file is replaced, and bad input raises RipError.

    It starts from `base`, `ppd` or `printer`, or else as a copy of the default device or paper.

    Parameters
    ----------
    name
        The name to save it under, among your own profiles.
    kind : {'device', 'paper'}
        What to make. By default, a paper unless it starts from a device.
    base
        A profile to copy, by its name or path.
    ppd
        A driver's PPD file, for a device that prints by that driver.
    ppd_options
        Choices of the PPD's own, such as {"ColorModel": "Gray"}.
    printer
        The URI of an IPP printer, which is asked what it takes.
    monochrome
        Describe that printer's black alone.
    media_type
        That printer's name for the paper.
    quality
        That printer's print quality: draft, normal or high.
    dpi
        The device's resolution.
    output
        A .toml file to save it in, in place of your own profiles.
    """

def import_curves(
    file: PathLike,
    *,
    name: str | None = None,
    output: PathLike | None = None,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
) -> Saved:
    """Add another program's curves to a paper, and keep earlier ones. Bad input raises RipError.

    Parameters
    ----------
    file
        A .cal file from ArgyllCMS, or a .quad file from QuadToneRIP.
    name
        The paper to save them in, among your own profiles. A new one starts as a copy of `paper`.
    output
        A .toml file to save them in, in place of `name`.

    Other Parameters
    ----------------
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    """

def import_icc(
    file: PathLike,
    *,
    name: str | None = None,
    output: PathLike | None = None,
    device: PathLike | Device | None = None,
    printer: str | None = None,
    queue: str | None = None,
    media_type: str | None = None,
    quality: str | None = None,
) -> Saved:
    """Make a paper from its maker's ICC profile, which is copied. Bad input raises RipError.

    The paper remembers the printer and the settings that are given here.

    Parameters
    ----------
    file
        An RGB or CMYK output profile.
    name
        The paper to save it in, among your own profiles. One that exists keeps its measurements.
    output
        A .toml file to save it in, in place of `name`.

    Other Parameters
    ----------------
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    printer
        A name from rip printers, a host, or an address: ipp://HOST/ipp/print, ipps://,
        socket://HOST:9100 or file:PORT. A print goes by default to the paper's printer, else to the
        default one.
    queue
        A CUPS queue, in place of a printer.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    """

def rename_paper(name: str, new_name: str) -> Path:
    """Give one of your own papers another name, and return its new path.

    Parameters
    ----------
    name
        The paper's name now.
    new_name
        A name that no other paper has.
    """

def remove_paper(name: str) -> Path:
    """Take one of your own papers off the list, and return where its file is kept.

    Nothing is deleted: to bring the paper back, move that file to where it was.

    Parameters
    ----------
    name
        The paper's name.
    """

def export_paper(
    output: PathLike,
    *,
    device: PathLike | Device | None = None,
    paper: PathLike | Paper | None = None,
    media_type: str | None = None,
    quality: str | None = None,
    inks: str | Sequence[str] | None = None,
    ink_limit: float | None = None,
    dpi: int | str | Sequence[int] | None = None,
    screen: str | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    lpi: float | None = None,
    angle: float | None = None,
    angles: float | str | Sequence[float] | None = None,
    min_dot: float | None = None,
    max_dot: float | None = None,
    dot_shape: str | None = None,
    noise: float | None = 0.5,
    cluster: float | None = None,
    darkness: float | None = None,
    speed: int | None = None,
    black_generation: float | None = None,
    intent: str | None = "perceptual",
    black_point_compensation: bool | None = True,
    monochrome: bool | None = False,
    toning: str | None = None,
    tone: str | None = "match",
    black_point: float | None = None,
    white_point: float | None = None,
    surround: str | None = None,
    unmeasured: bool | None = False,
) -> Saved:
    """Write a paper's ink curves or its colours for another program. Bad input raises RipError.

    Parameters
    ----------
    output
        A .cal file for ArgyllCMS, a .quad file for QuadToneRIP, or an .icc profile.

    Other Parameters
    ----------------
    device
        A device profile's name or path. Default: the paper's or the printer's, else inkjet-mono.
    paper
        A paper profile's name or path. A measured one brings its printer, device and settings.
        Default: the one that you chose, else the printer's only measured one, else the device's,
        else plain.
    media_type
        The kind of paper, as the printer names it: glossy, matte, stationery ... Default: as the
        paper was measured, else the printer's.
    quality : {'draft', 'normal', 'high'}
        The printer's own quality setting. Default: as the paper was measured, else its own.
    inks
        The inks in print order, with commas between: the device's own, Name=#rrggbb, or black,
        grey, white, highlight-white, blue, medium-blue, federal-blue, aqua, teal, green, hunter-
        green, yellow, sunflower, flat-gold, orange, fluorescent-orange, red, bright-red,
        fluorescent-pink, burgundy, purple, brown. Add :opaque, :underbase or an opacity such as
        :0.7 to one. auto:N picks N for the picture, from any that are listed after it.
    ink_limit
        The most coverage, all inks summed. Default: the paper's.
    dpi
        Dots per inch. Default: the device's.
    screen : {'smooth', 'search', 'diffusion', 'random', 'green', 'clustered', 'line', 'threshold',
        'none', 'auto'}
        How dots are placed. Default: the device's.
    seed
        Another seed gives other dots. Default: 0.
    threads
        How many threads work. The dots are the same. Default: one for each core.
    lpi
        Lines per inch, for clustered and line.
    angle
        The black ink's angle, for clustered and line.
    angles
        Each ink's angle, for clustered and line. One value serves all.
    min_dot
        The lightest tint that the process holds.
    max_dot
        The darkest tint that the process holds.
    dot_shape : {'round', 'elliptical', 'square'}
        For clustered. Default: the device's.
    noise
        For random; 0 is Floyd-Steinberg. Default: 0.5.
    cluster
        Dots in a cluster of green; the fewest in clustered and line.
    darkness
        The head's heat, from 0 to 100. Default: as the paper was measured, else the printer's own.
    speed
        Inches a second on a label printer, or a receipt printer's own step. Default: as the paper
        was measured, else the printer's own.
    black_generation
        How far black replaces colours. Default: the paper's.
    intent : {'perceptual', 'relative', 'saturation', 'absolute'}
        How colours meet the printer's gamut. Default: perceptual.
    black_point_compensation
        Map the source's black to the printer's. Default: on.
    monochrome
        Print in greys, with black ink alone where there is one.
    toning
        Print in black and white, toned neutral, warm, cool, split, to an a*,b* pair, or to two of
        these as HIGHLIGHTS/SHADOWS.
    tone : {'match', 'linear', 'none'}
        match: the source's lightness spans from solid ink to paper. linear: equal steps of code
        print as equal steps of L*. none: no table. Default: match.
    black_point
        The code that prints as the solid. Default: 0.
    white_point
        The code that prints as bare paper. Default: 255.
    surround : {'light', 'dim', 'dark'}
        Adjust the contrast for what surrounds the print.
    unmeasured
        Print by the model, and set the paper's measurements aside.
    """

def load_device(name_or_path: PathLike | Device) -> Device:
    """A device profile: the user's or a shipped one by its name, or any by its path."""

def load_paper(name_or_path: PathLike | Paper) -> Paper:
    """A paper profile: the user's or a shipped one by its name, or any by its path."""
