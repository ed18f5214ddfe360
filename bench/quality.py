"""Every screen as simulated presses print it, beside Pillow and Gutenprint's EvenTone.

Ours print after one calibration sheet on each press. Also makes docs/images/screens-printed.png,
from the photograph that BENCH_PHOTO names or else from our sample picture.
Exits 1 if `smooth` or `search` misses a goal.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from bench.harness import IMAGES, run, table
from rip.colorimetry.lightness import srgb_decode, srgb_encode
from rip.raster import page_header as raster
from rip.source.sample import sample_picture
from testkit.decoders.pcl import decode_pcl
from testkit.measures.printed_tints import (
    Screen,
    Tints,
    floyd_steinberg,
    printed_tints,
    score,
    screened_tints,
)
from testkit.presses.other_presses import DomePrinter
from testkit.presses.simulated_printer import Printer, lightness
from testkit.trials.one_sheet import calibrated_paper, rendered

PRESSES = {
    "Firm dots, 62 um": Printer(62),
    "Firm dots, 82 um": Printer(82),
    "Oval domes, 70 um, 3 um off": DomePrinter(70, aspect=1.2, misplacement_um=3, fullest=1.1),
}
OURS = ("smooth", "search", "diffusion", "random", "green", "clustered", "line")
PILLOW, EVEN_TONE = "Pillow's Floyd-Steinberg", "Gutenprint's EvenTone"
GOALS = {"smooth": (0.75, 0.85, 0), "search": (0.6, 0.85, -6)}
PICTURED = (PILLOW, EVEN_TONE, "clustered", "diffusion", "smooth", "search")
CUPS = Path("/usr/lib/cups")
CODES = np.rint(np.linspace(3, 252, 40))
PAGE_DOTS, PAGE_POINTS, MARGIN = (4958, 7016), (595, 842), 320


def even_tone(greys: np.ndarray, folder: Path) -> np.ndarray:
    """Through Gutenprint's LaserJet 4 driver, whose plain PCL gives the dots back.

    A tall picture is cut into columns that fit a page. A black mark shows where they landed.
    """
    ppd, contone, coded = folder / "laserjet.ppd", folder / "contone.ras", folder / "page.pcl"
    ask = [CUPS / "driver/gutenprint.5.3", "cat", "gutenprint.5.3://pcl-4/expert"]
    ppd.write_bytes(subprocess.check_output(ask))
    rows, width = greys.shape
    height = rows if rows < 6000 else rows // len(CODES) * (6000 * len(CODES) // rows)
    places = [
        (slice(top, top + height), MARGIN + 16 + top // height * width)
        for top in range(0, rows, height)
    ]
    page = np.full(PAGE_DOTS[::-1], 255, np.uint8)
    page[MARGIN : MARGIN + 8, MARGIN : MARGIN + 8] = 0
    for part, left in places:
        page[MARGIN + 16 :][: len(greys[part]), left : left + width] = greys[part]
    header = raster.new_header(
        **raster.sheet_fields(PAGE_POINTS, (600, 600)),
        **raster.pixel_fields(PAGE_DOTS, raster.ColourSpace.W, 1, 8),
        cupsRowFeed=4,  # The PPD's number for StpQuality=High, which is 600 dpi.
        NumCopies=1,
    )
    contone.write_bytes(raster.VERSION_3 + header.tobytes() + page.tobytes())
    options = "PageSize=A4 StpQuality=High StpImageType=None StpDitherAlgorithm=EvenTone"
    command = [CUPS / "filter/rastertogutenprint.5.3", 1, "user", "title", 1, options, contone]
    run(command, stdout=coded, env={"PPD": str(ppd)})
    dots = np.pad(decode_pcl(coded.read_bytes())[0].dots[0], (0, 2 * MARGIN))
    y, x = np.argwhere(dots)[0]
    dots = dots[y + 16 :]
    return np.concatenate(
        [dots[: len(greys[part]), x - MARGIN + left :][:, :width] for part, left in places]
    )


def contenders(press: Printer, folder: Path) -> dict[str, Screen]:
    paper = calibrated_paper(press, folder)
    ours = {name: partial(rendered, paper=paper, screen=name) for name in OURS}
    return {**ours, EVEN_TONE: partial(even_tone, folder=folder), PILLOW: floyd_steinberg}


def picture(press: Printer, screens: dict[str, Screen], tints: dict[str, Tints]) -> None:
    """A crop of a photograph, with each screen's own tone corrected, at two pixels to a dot."""
    given = os.environ.get("BENCH_PHOTO")
    photo = (Image.open(given) if given else sample_picture()).convert("L")
    side = min(photo.size)
    box = (0.27 * side, 0.07 * side, 0.62 * side, 0.3825 * side)  # The face in NASA's astronaut.
    wanted = lightness(srgb_decode(np.array(photo.resize((224, 200), Image.LANCZOS, box)) / 255))
    darkest, lightest = tints["smooth"].lightness[[0, -1]]
    wanted = darkest + (lightest - darkest) * wanted / 100
    width, height, caption, gap = 2 * 192, 2 * 168, 26, 6
    sheet = Image.new("L", (3 * (width + gap) - gap, 2 * (height + caption)), 255)
    for index, name in enumerate(PICTURED):
        greys = np.rint(np.interp(wanted, tints[name].lightness, CODES)).astype(np.uint8)
        printed = press.reflectance(screens[name](greys))[24:-8, 16:-16] / press.paper
        crop = Image.fromarray(np.rint(255 * srgb_encode(printed.clip(0, 1))).astype(np.uint8))
        left, top = index % 3 * (width + gap), index // 3 * (height + caption)
        sheet.paste(crop.resize((width, height), Image.Resampling.BICUBIC), (left, top + caption))
        label = name if name in (PILLOW, EVEN_TONE) else f"--screen {name}"
        ImageDraw.Draw(sheet).text((left + 2, top + 5), label, 0, ImageFont.load_default(16))
    sheet.quantize(32).save(IMAGES / "screens-printed.png", optimize=True)


def main() -> None:
    missed, dots = False, {}
    with tempfile.TemporaryDirectory() as scratch:
        for index, (title, press) in enumerate(PRESSES.items()):
            screens = contenders(press, Path(scratch))
            for name, screen in screens.items():
                if name in OURS or name not in dots:
                    dots[name] = screened_tints(screen, CODES)
            tints = {name: printed_tints(dots[name], CODES, press) for name in screens}
            scores = {name: score(own, tints[PILLOW]) for name, own in tints.items()}
            table(
                [title, "Grain", "Worst tint", "Direction, dB"],
                [(f"`{name}`" if name in OURS else name, *row) for name, row in scores.items()],
            )
            if isinstance(press, DomePrinter):
                missed |= scores["smooth"].grain >= scores[EVEN_TONE].grain
            else:
                missed |= any(np.greater(scores[name], goal).any() for name, goal in GOALS.items())
            if index == 1:
                picture(press, screens, tints)
    sys.exit("A goal is missed." if missed else 0)


if __name__ == "__main__":
    main()
