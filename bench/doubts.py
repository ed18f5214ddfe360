"""What rip calibrate makes of each slip, scanner and phone, on the simulated printer.

Each row gives the refusal, or the worst L* error of a ramp that is printed through the saved table,
with what the table said it assumed. The exit status is 1 if a table above 2 L* assumed nothing.
Name some of `slips`, `scanners`, `lines` and `samples` to run only those.
"""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np
from scipy.optimize import least_squares

import rip
from bench.harness import ROOT, table
from rip.api.calibrate import calibration_report
from testkit.presses.simulated_printer import Printer, lightness
from testkit.scanners import capture
from testkit.scanners.capture import Flatbed
from testkit.trials import slips
from testkit.trials.calibration_loop import print_target, worst_error

SAMPLES = ROOT.parent / "shared/samples"
PRINTER = Printer(diameter_um=70)
JOB = {"screen": "diffusion"}
FLARE = {"veil": 0.03, "gain": 0.2}  # It lifts this printer's solid by about 5 L*.
Row = tuple[str, str, str]


class Trial:
    """One wedge on the simulated printer."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        page = ("--page", "120x150mm", "--margins", "1mm", "--screen", JOB["screen"])
        self.sheet = print_target("wedge", folder / "wedge.pbm", *page)
        self.patches = self.sheet.layout["patches"] + self.sheet.layout["patterns"]
        self.width = sum(patch["id"].startswith("A") for patch in self.patches)
        self.silent: list[str] = []

    @cached_property
    def print(self) -> np.ndarray:
        return PRINTER.reflectance(self.sheet.dots)

    def meter(self, reflectance: np.ndarray, scale: float = 1.0) -> np.ndarray:
        boxes = np.rint(np.array([patch["box"] for patch in self.patches]) * scale).astype(int)
        true = [
            lightness(reflectance[top:low, left:right].mean()) for left, top, right, low in boxes
        ]
        return true + np.random.default_rng(0).normal(0, PRINTER.meter_noise, len(true))

    def form(self, readings: object) -> Path:
        path = self.folder / "readings.csv"
        rows = zip(self.patches, readings, strict=False)
        path.write_text("id,L\n" + "".join(f"{patch['id']},{light:.2f}\n" for patch, light in rows))
        return path

    def row(self, case: str, path: Path, *, layout: bool = True, **options: object) -> Row:
        target = self.sheet.layout_path if layout else None
        try:
            report = calibration_report(path, target=target, **JOB, **options)
        except rip.RipError as error:
            cause = re.sub(r"^.*?: (no printer gives .*?\. )?", "", str(error))
            return case, "Refused", cause.split(". ")[0]
        error = worst_error(PRINTER, self.folder, paper=report.paper, **JOB)
        if error > 2 and not report.assumed:
            self.silent.append(case)
        return case, f"{error:.1f}", "; ".join(report.assumed) or "Nothing"


def slip_rows(trial: Trial) -> Iterator[Row]:
    sheet = trial.meter(trial.print)
    tints = sheet[:16]
    yield trial.row("No slip", trial.form(sheet))
    yield trial.row(
        "Whole sheet down its columns", trial.form(slips.down_columns(sheet, trial.width))
    )
    yield trial.row("The same, with --reorder", trial.folder / "readings.csv", reorder=True)
    for slip in (*slips.REORDERINGS, slips.strip_twice, slips.patch_twice, slips.patch_skipped):
        yield trial.row(slip.__name__.replace("_", " ").capitalize(), trial.form(slip(tints, 4)))
    cyan = 95 - (95 - tints) * 0.5
    yield trial.row("Another ink's strip", trial.form([*tints[:8], *cyan[8:12], *tints[12:]]))
    yield trial.row("One reading mistyped", trial.form(tints + 10 * (np.arange(16) == 6)))
    bare = trial.folder / "bare.csv"
    for case, rows in (("A row", [3]), ("A late row", [11]), ("A strip", [4, 5, 6, 7])):
        bare.write_text("L\n" + "".join(f"{light:.2f}\n" for light in np.delete(tints, rows)))
        yield trial.row(f"{case} missing, no ink column", bare, layout=False)
    drivers = {
        "Printed at 96%, thresholded": (0.96, "threshold"),
        "Printed at 96%, diffused again": (0.96, "diffusion"),
        "Printed at 96%, nearest dot": (0.96, "nearest"),
        "Halftoned again in clusters": (1.0, "clustered"),
    }
    for case, (scale, halftone) in drivers.items():
        printed = PRINTER.reflectance(capture.through_driver(trial.sheet.dots, scale, halftone))
        yield trial.row(f"{case}: meter", trial.form(trial.meter(printed, scale)))
        yield trial.row(
            f"{case}: scan", Flatbed(dpi=200).save(printed, 600, trial.folder / "s.jpg")
        )


def scanner_rows(trial: Trial) -> Iterator[Row]:
    curves = {"sRGB": capture.srgb, "Contrast curve": capture.contrasty}
    curves |= {"Gamma 1.8": capture.gamma(1.8), "Linear light": capture.gamma(1.0)}
    if (path := SAMPLES / "scanners/epson-v850-rgb-lab.txt").exists():
        curves["Epson V850's curve"] = capture.curve_of_greys(capture.scanner_table(path))
    folder, scan, densities = trial.folder, trial.folder / "s.bmp", 0.05 + 0.1 * np.arange(20)
    (folder / "greys.csv").write_text("Density\n" + "".join(f"{d:.2f}\n" for d in densities))
    card = capture.bought_target(capture.grid(20, 1), 10**-densities, (10, 22), ground=0.2)
    for name, curve in curves.items():
        flatbed = Flatbed(curve, **FLARE)
        flatbed.save(trial.print[::-1, ::-1].copy(), 600, scan)
        yield trial.row(f"{name}, no profile", scan)
        if name == "Gamma 1.8":
            yield trial.row(f"{name}, --scanner 1.8", scan, scanner=1.8)
        if name in ("sRGB", "Linear light"):
            continue
        own = replace(flatbed, degrees=-1).save(trial.print, 600, folder / "own.bmp", seed=1)
        readings = trial.form(trial.meter(trial.print))
        rip.profile_scanner(own, readings=readings, target=trial.sheet.layout_path, name="own")
        yield trial.row(f"{name}, profiled on the wedge", scan, scanner="own")
        bought = flatbed.save(card, 150, folder / "card.tif", dpi=(150, 150))
        rip.profile_scanner(bought, readings=folder / "greys.csv", name="bought")
        yield trial.row(f"{name}, profiled on a grey scale", scan, scanner="bought")
    for case, limits in (("Blacks clipped at code 60", (60, 255)), ("Whites at 200", (0, 200))):
        yield trial.row(case, Flatbed(limits=limits).save(trial.print, 600, scan))
    for case, scene in (
        ("hard shadow", {}),
        ("soft shadow, pincushion", {"penumbra_mm": 15, "angle": 1.2, "distortion": 0.1}),
        ("hard shadow, 2% glare", {"glare": 0.02}),
    ):
        light = capture.photograph(trial.print, 600, **scene)
        yield trial.row(f"Phone DNG, {case}", capture.save_dng(light, folder / "p.dng"))
    light = capture.photograph(trial.print, 600)
    yield trial.row("Phone JPEG, hard shadow", capture.save_phone_jpeg(light, folder / "p.jpg"))


def line_rows() -> Iterator[tuple[str, float, float, float]]:
    """Whether coarse lines of known shares can reveal a scanner's gamma with no reference."""
    patterns = [(period, share) for period in (8, 16, 32, 64) for share in (0.25, 0.5, 0.75)]
    rulings = [np.arange(576) % period < share * period for period, share in patterns]
    rulings += [np.zeros(576, bool), np.ones(576, bool)]
    prints = [PRINTER.reflectance(np.tile(ruling, (288, 1))) for ruling in rulings]
    true = capture.luminance(np.linspace(95, 18, 40))
    plain = Flatbed(capture.gamma(1.8), lamp=0.0, degrees=0.0)
    scanners = {
        "Gamma 1.8": (plain, 0),
        "More blur": (replace(plain, blur=1.4), 0),
        "300 dpi": (replace(plain, dpi=300), 0),
        "Sharpened": (replace(plain, sharpening=0.8), 0),
        "Smoothed after the curve": (plain, 0.8),
        "Contrast curve": (replace(plain, curve=capture.contrasty), 0),
    }

    def ramp_error(seen: np.ndarray) -> float:
        depth, wanted = (lightness(light[0]) - lightness(light) for light in (seen, true))
        return float(np.abs(depth * wanted[-1] / depth[-1] - wanted).max())

    for name, (flatbed, smoothing) in scanners.items():
        scans = [flatbed.codes(each, 600)[..., 1] for each in prints]
        scans = [cv2.GaussianBlur(scan, (0, 0), smoothing or 1e-3) for scan in scans]
        inset = 32 * flatbed.dpi // 600  # It leaves a whole number of periods.
        middles = [
            scan[40 + inset : -40 - inset, 40 + inset : -40 - inset].clip(0) for scan in scans
        ]

        def misses(x: np.ndarray, middles: list[np.ndarray] = middles) -> np.ndarray:
            *means, paper, solid = (np.mean(middle.astype(float) ** x[0]) for middle in middles)
            inked = np.array([share + x[1] / period for period, share in patterns])
            return (paper - np.array(means)) / (paper - solid) - inked

        gamma, codes = least_squares(misses, [2.2, 1.0]).x[0], flatbed.curve(true)
        as_srgb = ((codes + 0.055) / 1.055) ** 2.4
        yield name, float(gamma), ramp_error(codes**gamma), ramp_error(as_srgb)


def sample_rows() -> Iterator[Row]:
    charts = {"fogra51-lab.txt": "inkjet-cmyk", "i1pro2-432-lab.txt": "inkjet-cmyk"}
    files = [(path, "inkjet-mono") for path in sorted(SAMPLES.glob("wedges/*.[ct][gx][at]*"))]
    files += [(SAMPLES / "charts" / name, device) for name, device in charts.items()]
    files += [(path, "inkjet-mono") for path in sorted(SAMPLES.glob("charts/*"))]
    for path, device in files:
        try:
            report = calibration_report(path, device=device, **JOB)
            yield f"{path.name} on {device}", "Saved", "; ".join(report.assumed) or "Nothing"
        except rip.RipError as error:
            yield f"{path.name} on {device}", "Refused", str(error).partition(": ")[2]


def main() -> None:
    wanted = sys.argv[1:] or ["slips", "scanners", "lines", "samples"]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RIP_PROFILES"] = folder
        trial = Trial(Path(folder))
        if "slips" in wanted:
            table(["Slip", "Worst L*", "Cause, or what was assumed"], list(slip_rows(trial)))
        if "scanners" in wanted:
            table(["Scanner", "Worst L*", "Cause, or what was assumed"], list(scanner_rows(trial)))
        if "lines" in wanted:
            table(["Scanner", "Gamma found", "Worst L*", "As sRGB"], list(line_rows()))
        if "samples" in wanted and SAMPLES.exists():
            table(["Real file", "Result", "Cause, or what was assumed"], list(sample_rows()))
    if trial.silent:
        sys.exit(f"Above 2 L* with no stated doubt: {', '.join(trial.silent)}")


if __name__ == "__main__":
    main()
