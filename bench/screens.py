"""How true the ordered screens are, the speed of all screens, and a picture of each."""

import argparse
import os
import tempfile
from functools import partial
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import rip
from bench.harness import IMAGES, RIP, fastest, on_threads, photograph, run, table
from rip._polish import Kernels
from rip.kernels.backend import processor_count, vector_bits
from testkit.measures.tints import apart, share_in_clusters_under, strongest_wave
from testkit.support import ORDERED

A4_AT_600_DPI = (4961, 7016)
BOTH = ("smooth", "search")
RULINGS = {300: (30, 45, 53, 60, 85), 600: (45, 65, 85, 106, 133, 150, 200), 1200: (85, 133, 175)}
ANGLES = (0, 7.5, 15, 22.5, 30, 45, 52, 75)
PICTURED = (
    "clustered --lpi 106 --cluster 4",
    "clustered --lpi 50",
    "clustered --lpi 50 --dot-shape elliptical",
    "clustered --lpi 50 --dot-shape square",
    "line --lpi 60 --angle 22.5",
    "green",
    "green --cluster 12",
    "diffusion",
    "smooth",
    "search",
)


def accuracy() -> None:
    """The worst faults of 20% tints. Thin lines have strong harmonics, so rulings are at 40%."""
    tint, rows = np.full((1024, 1024), 51, np.uint8), []
    for screen in ("clustered", "line"):
        faults = []
        for dpi, rulings in RULINGS.items():
            for lpi, angle in product(rulings, ANGLES):
                screened = partial(rip.halftone, screen=screen, dpi=dpi, lpi=lpi, angle=angle)
                dots, darker = screened(tint), screened(2 * tint[:512, :512])
                found_lpi, found_angle = strongest_wave(darker, (dpi, dpi))
                turn = apart(found_angle, angle, 90)
                faults.append([100 * abs(found_lpi / lpi - 1), turn, *_tone_faults(dots)])
        rows.append([screen, len(faults), *np.max(faults, axis=0).tolist()])
    greens = [rip.halftone(tint, screen="green", cluster=size) for size in (2, 3, 4, 8, 16)]
    worst = np.max([_tone_faults(dots) for dots in greens], axis=0).tolist()
    rows.append(["green", len(greens), "", "", *worst])
    table(["Worst of", "Tints", "Ruling %", "Angle", "Coverage %", "Lone dots, % of ink"], rows)


def _tone_faults(dots: np.ndarray) -> list[float]:
    return [100 * abs(dots.mean() - 0.2), 100 * share_in_clusters_under(dots, 2)]


def speed() -> None:
    screens, photo, rows = ("diffusion", *ORDERED), photograph(), []

    def compare(name: str, contenders: dict) -> None:
        times = fastest(contenders)
        rows.append([name, times["diffusion"], *(times[s] / times["diffusion"] for s in ORDERED)])

    with Image.open(photo) as image:
        page = 255 - np.asarray(image.convert("L").resize(A4_AT_600_DPI))
    for plane, threads in product((page, page * np.uint16(257)), sorted({1, processor_count()})):
        compare(
            f"rip.halftone, {plane.dtype}, threads={threads}",
            {s: partial(rip.halftone, plane, screen=s, threads=threads) for s in screens},
        )
    with tempfile.TemporaryDirectory() as folder:
        for device in ("laser-mono", "laser-cmyk"):
            command = [*RIP, "render", photo, "-d", device, "-o", Path(folder, "page.pam")]
            compare(
                f"rip render -d {device}",
                {s: partial(run, [*command, "--screen", s]) for s in screens},
            )
    table(["A4 at 600 dpi", "diffusion, seconds", *(f"{s} / diffusion" for s in ORDERED)], rows)


def beside_pillow() -> None:
    """`smooth` and `search` on an A4 page at 600 dpi, with each instruction set."""
    photo = photograph()
    with Image.open(photo) as image:
        grey = image.convert("L").resize(A4_AT_600_DPI)
    page, rows = 255 - np.asarray(grey), []
    for backend, (screen, most) in product(("native", "avx2"), (("smooth", 2), ("search", 10))):
        with mock.patch.dict(os.environ, RIP_BACKEND=backend):
            ours = {n: partial(rip.halftone, page, screen=screen, threads=n) for n in (1, 2)}
            times = fastest({"Pillow": partial(grey.convert, "1"), **ours}, repeats=5)
            name = f"`{screen}`, {Kernels(vector_bits()).name}"
        rows.append([name, times[1] / times["Pillow"], times[2] / times["Pillow"], most])
    table(
        ['Times the time of Pillow\'s `convert("1")`', "One thread", "Two threads", "At most"], rows
    )
    with tempfile.TemporaryDirectory() as folder:
        command = [*RIP, "render", photo, "--margins", 0, "-o", Path(folder, "page.pam")]
        peaks = [
            [
                device,
                *(on_threads(2, [*command, "-d", device, "--screen", s]).peak_mb for s in BOTH),
            ]
            for device in ("inkjet-mono", "inkjet-cmyk")
        ]
    table(["Peak on two threads, MB", *BOTH], peaks)


def picture() -> None:
    """A ramp in each screen, two pixels to a dot."""
    ramp, caption = np.tile(np.linspace(0, 1, 440) ** 1.5, (36, 1)), 24
    step = 2 * len(ramp) + caption
    sheet = Image.new("L", (2 * ramp.shape[1], step * len(PICTURED)), 255)
    for row, words in enumerate(PICTURED):
        screen, *flags = words.split()
        settings = {
            flag[2:].replace("-", "_"): value if value.isalpha() else float(value)
            for flag, value in zip(flags[::2], flags[1::2], strict=True)
        }
        dots = rip.halftone(ramp, screen=screen, **settings).repeat(2, 0).repeat(2, 1)
        sheet.paste(Image.fromarray(dots == 0), (0, row * step + caption))
        font = ImageFont.load_default(15)
        ImageDraw.Draw(sheet).text(
            (2, row * step + 5), words.replace("--", "").replace("dot-shape ", ""), 0, font
        )
    IMAGES.mkdir(exist_ok=True)
    sheet.save(IMAGES / "screens.png", optimize=True)


def main() -> None:
    parts = {part.__name__: part for part in (accuracy, speed, beside_pillow, picture)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for part in [parts[only]] if only else parts.values():
        part()


if __name__ == "__main__":
    main()
