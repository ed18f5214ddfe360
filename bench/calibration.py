"""How straight a calibration prints on the simulated printer, and how well real wedges are fitted.

`--pictures` draws the pictures of docs/guides/calibration.md instead.
"""

import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

import rip
from bench.harness import IMAGES, RIP, ROOT, fastest, run, table
from rip.colorimetry.lightness import lab_to_xyz, srgb_encode
from rip.measurement.readers.cgats import cgats_text
from testkit.presses.simulated_printer import Printer
from testkit.scanners.phones import Phone
from testkit.trials.calibration_loop import (
    LARGE_DOTS,
    POSTCARD,
    SMALL_DOTS,
    print_target,
    worst_error,
)
from testkit.trials.real_wedges import WEDGES, left_out_errors, split_levels

PRINTERS = {
    "Small dots, 58 um": SMALL_DOTS,
    "Very large dots, 130 um": LARGE_DOTS,
    "Larger still, 150 um": Printer(diameter_um=150),
    "Blots, 200 um": Printer(diameter_um=200),
    "Blurred, additive dots, 130 um": Printer(130, softness=0.15, density=0.5, fullest=5),
}
DIFFUSION = ("--screen", "diffusion")
PATCHES = 100_000


def loop(printer: Printer, folder: Path) -> list[float]:
    """The worst error of a printed ramp, after each way of getting a table."""
    error = partial(worst_error, printer, folder, screen="diffusion")
    wedge = print_target("wedge", folder / "wedge.pbm", *POSTCARD, *DIFFUSION)
    paper = folder / "mine.toml"
    rip.calibrate(wedge.measured(printer, patterns=True), output=paper)
    check = print_target("check", folder / "check.pbm", "-p", paper, "--page", "A5", *DIFFUSION)
    return [
        error(tone="none"),
        error(paper=paper),
        error(paper=rip.calibrate(check.measured(printer, seed=1))),
        error(paper=rip.calibrate(wedge.scanned(printer), scanner="srgb")),
    ]


def simulated(scratch: Path) -> None:
    table(
        ["Worst L* error", "No table", "Wedge", "Then a check", "Scan"],
        [
            [name, *(f"{error:.2f}" for error in loop(p, Path(tempfile.mkdtemp(dir=scratch))))]
            for name, p in PRINTERS.items()
        ],
    )


def real_wedges() -> None:
    rows = []
    for path in (ROOT.parent / "shared/samples/wedges" / name for name in WEDGES):
        if path.exists():
            coverage, lab, fitted = split_levels(path)
            ours = left_out_errors(coverage, lab, fitted)
            lines = np.abs(np.interp(coverage, coverage[fitted], lab[fitted, 0]) - lab[:, 0])
            errors = (ours.mean(), ours.max(), lines[~fitted].mean())
            rows.append([path.stem, len(ours), *(f"{error:.2f}" for error in errors)])
    table(["Wedge", "Levels left out", "Mean L*", "Worst", "Straight lines, mean"], rows)


def reading(folder: Path) -> None:
    """A spectral file of many patches, beside Argyll's reader of the same format."""
    inks = np.random.default_rng(0).integers(0, 101, (PATCHES, 4))
    light = 95 - inks.mean(axis=1) * 0.8
    xyz = 100 * lab_to_xyz(np.outer(light, [1, 0, 0]))
    bands = range(380, 731, 10)
    header = ["SAMPLE_ID", *(f"CMYK_{ink}" for ink in "CMYK"), *(f"SPEC_{nm}" for nm in bands)]
    rows = (
        [str(number), *(f"{ink:.1f}" for ink in amounts), *[f"{y:.3f}"] * len(bands)]
        for number, (amounts, y) in enumerate(zip(inks, xyz[:, 1], strict=True), 1)
    )
    keywords = {
        "DEVICE_CLASS": "OUTPUT",
        "COLOR_REP": "CMYK_XYZ",
        "TARGET_INSTRUMENT": "GretagMacbeth i1 Pro",
        "SPECTRAL_BANDS": str(len(bands)),
        "SPECTRAL_START_NM": str(bands[0]),
        "SPECTRAL_END_NM": str(bands[-1]),
    }
    path = folder / "many.ti3"
    path.write_text(cgats_text("CTI3", keywords, header, rows))
    commands = {"rip measure": [*RIP, "measure", path]}
    if shutil.which("spec2cie"):
        commands["Argyll spec2cie"] = ["spec2cie", "-n", path, folder / "out.ti3"]
    times = fastest({name: partial(run, command) for name, command in commands.items()}, repeats=1)
    table(
        [f"{PATCHES:,} spectra to Lab", "Seconds", "Time / ours"],
        [(name, seconds, seconds / times["rip measure"]) for name, seconds in times.items()],
    )


def pictures(folder: Path) -> None:
    printer = Printer(diameter_um=85)
    wedge = print_target("wedge", folder / "wedge.pbm")
    printed = printer.reflectance(wedge.dots)
    scan = Phone().save(printed, printer.dpi, folder / "wedge.jpg")
    plot = IMAGES / "calibration-plot.png"
    rip.calibrate(scan, output=folder / "my-paper.toml", plot=plot)
    Image.open(plot).convert("RGB").quantize(32).save(plot, optimize=True)
    codes = (255 * srgb_encode(printed)).round().astype(np.uint8)
    both = Image.new("L", (900, 600), 255)
    for left, sheet in ((0, Image.fromarray(codes)), (445, Image.open(scan).convert("L"))):
        sheet.thumbnail(both.size, Image.Resampling.LANCZOS)
        both.paste(sheet, (left, 0))
    both.save(IMAGES / "calibration-sheets.png", optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RIP_PROFILES"] = folder
        if sys.argv[1:] == ["--pictures"]:
            pictures(Path(folder))
            return
        simulated(Path(folder))
        real_wedges()
        reading(Path(folder))


if __name__ == "__main__":
    main()
