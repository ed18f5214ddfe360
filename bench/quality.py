"""Every screen as simulated presses print it, beside Pillow and Gutenprint's EvenTone.

Ours print after one calibration sheet on each press. Also makes docs/images/screens-printed.png,
from the photograph that BENCH_PHOTO names or else from our sample picture.
Exits 1 if `smooth` or `search` misses a goal. Arguments are the numbers of some presses, from 1.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from PIL import Image, ImageDraw, ImageFont

import rip
from bench.harness import IMAGES, photograph, run, table
from rip.colorimetry.lightness import srgb_decode, srgb_encode
from rip.raster import page_header as raster
from rip.source.sample import sample_picture
from testkit.decoders.pcl import decode_pcl
from testkit.measures.printed_pictures import linearized, picture_errors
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
    "Domes, 62 um, that vary by 10%": DomePrinter(62, variation=0.1, fullest=1.1),
    "Domes, 62 um, that vary by 20%": DomePrinter(62, variation=0.2, fullest=1.1),
}
OURS = ("smooth", "search", "diffusion", "green", "clustered")
PILLOW, EVEN_TONE = "Pillow's Floyd-Steinberg", "Gutenprint's EvenTone"
TOLD = "`smooth`, with `dot_variation`"
GOALS = {  # A photograph's edges add errors that no screen avoids, and this one has many.
    "Firm dots, 62 um": (0.42, 0.55, 0.45, 0.015),
    "Firm dots, 82 um": (0.58, 0.7, 0.55, 0.015),
}
RAMP_SIDE, HIGHLIGHTS = 1536, 80
PICTURED = (PILLOW, EVEN_TONE, "clustered", "diffusion", "smooth", "search")
CUPS = Path("/usr/lib/cups")
CODES = np.rint(np.linspace(3, 252, 40))
TINTS_DOWN = 5376  # Rows of a column, which hold a whole number of tints of either measure.
PAGE_DOTS, PAGE_POINTS, MARGIN = (4958, 7016), (595, 842), 320


def even_tone(greys: np.ndarray, folder: Path) -> np.ndarray:
    """Through Gutenprint's LaserJet 4 driver, whose plain PCL gives the dots back.

    A tall picture is cut into columns that fit a page. A black mark shows where they landed.
    """
    ppd, contone, coded = folder / "laserjet.ppd", folder / "contone.ras", folder / "page.pcl"
    ask = [CUPS / "driver/gutenprint.5.3", "cat", "gutenprint.5.3://pcl-4/expert"]
    ppd.write_bytes(subprocess.check_output(ask))
    rows, width = greys.shape
    height = min(rows, TINTS_DOWN)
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
    if variation := getattr(press, "variation", 0):
        device = rip.load_device("inkjet-mono")
        device = replace(device, inks=(replace(device.inks[0], dot_variation=variation),))
        told = calibrated_paper(press, folder / "told", device=device)
        ours[TOLD] = partial(rendered, paper=told, device=device)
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


def on_one_press(title: str, folder: Path) -> bool:
    """Prints the press's table, and says whether the goals are met."""
    press, rows = PRESSES[title], {}
    screens = contenders(press, folder)
    tints = {
        name: printed_tints(screened_tints(own, CODES), CODES, press)
        for name, own in screens.items()
    }
    with Image.open(photograph()) as image:
        photo = (
            np.asarray(image.convert("L").resize((1536, 1024), Image.BICUBIC, (0, 0, 768, 512)))
            / 255
        )
    for name, screen in screens.items():
        is_peer = name in (PILLOW, EVEN_TONE)
        exact = linearized(screen, press) if is_peer else partial(in_16_bits, screen)
        rows[name] = picture_errors(exact, press, photo, RAMP_SIDE)
    rows = {name: errors.over(rows[PILLOW]) for name, errors in rows.items()}
    steps = np.linspace(HIGHLIGHTS, tints[PILLOW].lightness[-1], 50)
    light = {name: np.interp(steps, own.lightness, own.grain).mean() for name, own in tints.items()}
    table(
        [
            title,
            "Ramp",
            "Photo",
            "Streak",
            "Banding",
            "Tints",
            "Worst tint",
            "Direction",
            "Highlights",
        ],
        [
            (
                f"`{name}`" if name in OURS else name,
                *errors,
                *score(tints[name], tints[PILLOW]),
                light[name] / light[PILLOW],
            )
            for name, errors in rows.items()
        ],
    )
    if title == "Firm dots, 82 um":
        picture(press, screens, tints)
    goals = GOALS.get(title, rows[EVEN_TONE]._replace(banding=np.inf))
    return all(np.less_equal(rows[name], goals).all() for name in ("smooth", "search"))


def in_16_bits(screen: Screen, picture: np.ndarray) -> np.ndarray:
    return screen(np.rint(65535 * picture).astype(np.uint16))


def main() -> None:
    titles, met = list(PRESSES), True
    for number in sys.argv[1:] or range(1, len(titles) + 1):
        with tempfile.TemporaryDirectory() as folder:
            met &= on_one_press(titles[int(number) - 1], Path(folder))
    sys.exit(0 if met else "A goal is missed.")


if __name__ == "__main__":
    main()
