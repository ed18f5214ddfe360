"""What rip calibrate makes of each slip, scanner and phone, on the simulated printer.

Each row gives the refusal, or the worst L* error of a ramp that is printed through the saved table.
The exit status is 1 if a table above 2.5 L* is saved, or a real file is refused. Name some of
`slips`, `scanners`, `phones` and `samples` to run only those.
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

import rip
from bench.harness import ROOT, table
from testkit.presses.simulated_printer import Printer, lightness
from testkit.scanners import capture
from testkit.scanners.capture import Flatbed
from testkit.scanners.phones import CURVES, OTHER_CURVES, Phone
from testkit.trials import slips
from testkit.trials.calibration_loop import print_target, worst_error

SAMPLES = ROOT.parent / "shared/samples"
PRINTER = Printer(diameter_um=70)
DARK_PRINTER = Printer(diameter_um=85, softness=0.15, density=0.5, fullest=5)
JOB = {"screen": "diffusion"}
FLARE = {"veil": 0.03, "gain": 0.2}  # It lifts this printer's solid by about 5 L*.
MOST_ERROR = 2.5
SEEN_DPI = 200
Row = tuple[str, str]


class Trial:
    """The default wedge on a simulated printer."""

    def __init__(self, folder: Path, printer: Printer) -> None:
        self.folder, self.printer = folder, printer
        self.sheet = print_target("wedge", folder / "wedge.pbm", "--screen", JOB["screen"])
        self.patches = self.sheet.layout["patches"] + self.sheet.layout["patterns"]
        self.width = sum(patch["id"].startswith("A") for patch in self.patches)
        self.wrong: list[str] = []

    @cached_property
    def print(self) -> np.ndarray:
        """Its reflectance, at SEEN_DPI."""
        return self.printed(self.sheet.dots)

    def printed(self, dots: np.ndarray) -> np.ndarray:
        scale = {"fx": SEEN_DPI / 600, "fy": SEEN_DPI / 600, "interpolation": cv2.INTER_AREA}
        return cv2.resize(self.printer.reflectance(dots), None, **scale)

    def meter(self, reflectance: np.ndarray, scale: float = 1.0) -> np.ndarray:
        boxes = np.array([patch["box"] for patch in self.patches]) * scale * SEEN_DPI / 600
        true = [
            lightness(reflectance[top:low, left:right].mean())
            for left, top, right, low in np.rint(boxes).astype(int)
        ]
        return true + np.random.default_rng(0).normal(0, self.printer.meter_noise, len(true))

    def form(self, readings: object) -> Path:
        path = self.folder / "readings.csv"
        rows = zip(self.patches, readings, strict=False)
        path.write_text("id,L\n" + "".join(f"{patch['id']},{light:.2f}\n" for patch, light in rows))
        return path

    def row(self, case: str, path: Path, *, layout: bool = True, **options: object) -> Row:
        target = self.sheet.layout_path if layout else None
        try:
            paper = rip.calibrate(path, target=target, **JOB, **options)
        except rip.RipError as error:
            cause = re.sub(r"^.*?: (no printer gives [^:]*?\. )?", "", str(error))
            return case, f"Refused: {cause.split('. ')[0]}"
        error = worst_error(self.printer, self.folder, paper=paper, **JOB)
        self.wrong += [case] * (error > MOST_ERROR)
        return case, f"{error:.1f}"


def slip_rows(trial: Trial) -> Iterator[Row]:
    sheet = trial.meter(trial.print)
    tints = sheet[: len(trial.sheet.layout["patches"])]
    yield trial.row("No slip", trial.form(sheet))
    yield trial.row("Down its columns", trial.form(slips.down_columns(sheet, trial.width)))
    yield trial.row("The same, with --reorder", trial.folder / "readings.csv", reorder=True)
    for slip in (*slips.REORDERINGS, slips.strip_twice, slips.patch_twice, slips.patch_skipped):
        case = slip.__name__.replace("_", " ").capitalize()
        yield trial.row(case, trial.form(slip(tints, trial.width)))
    yield trial.row("One reading mistyped", trial.form(tints + 10 * (np.arange(len(tints)) == 6)))
    bare, steps = trial.folder / "bare.csv", np.sort(tints[:16])[::-1]
    for case, rows in (("A row", [3]), ("A late row", [11]), ("A strip", [4, 5, 6, 7])):
        bare.write_text("L\n" + "".join(f"{light:.2f}\n" for light in np.delete(steps, rows)))
        yield trial.row(f"{case} missing, no ink column", bare, layout=False)
    drivers = {
        "Printed at 96%, thresholded": (0.96, "threshold"),
        "Printed at 96%, diffused again": (0.96, "diffusion"),
        "Printed at 96%, nearest dot": (0.96, "nearest"),
        "Halftoned again in clusters": (1.0, "clustered"),
    }
    for case, (scale, halftone) in drivers.items():
        printed = trial.printed(capture.through_driver(trial.sheet.dots, scale, halftone))
        readings = trial.meter(printed, scale)
        yield trial.row(f"{case}: meter", trial.form(readings))
        yield trial.row(f"{case}: meter, no patterns", trial.form(readings[: len(tints)]))
        yield trial.row(f"{case}: phone", Phone().save(printed, SEEN_DPI, trial.folder / "p.jpg"))


def scanner_rows(trial: Trial) -> Iterator[Row]:
    curves = {"Contrast curve": capture.contrasty, "Gamma 1.8": capture.gamma(1.8)}
    if (path := SAMPLES / "scanners/epson-v850-rgb-lab.txt").exists():
        curves["Epson V850's curve"] = capture.curve_of_greys(capture.scanner_table(path))
    folder, scan, densities = trial.folder, trial.folder / "s.bmp", 0.05 + 0.1 * np.arange(20)
    (folder / "greys.csv").write_text("Density\n" + "".join(f"{d:.2f}\n" for d in densities))
    card = capture.bought_target(capture.grid(20, 1), 10**-densities, (10, 22), ground=0.2)
    Flatbed(**FLARE).save(trial.print, SEEN_DPI, scan)
    yield trial.row("sRGB, --scanner srgb", scan, scanner="srgb")
    for name, curve in curves.items():
        flatbed = Flatbed(curve, **FLARE)
        flatbed.save(trial.print[::-1, ::-1].copy(), SEEN_DPI, scan)
        yield trial.row(f"{name}, no profile", scan)
        own = replace(flatbed, degrees=-1).save(trial.print, SEEN_DPI, folder / "own.bmp", seed=1)
        readings = trial.form(trial.meter(trial.print))
        rip.profile_scanner(own, readings=readings, target=trial.sheet.layout_path, name="own")
        yield trial.row(f"{name}, profiled on the wedge", scan, scanner="own")
        bought = flatbed.save(card, 150, folder / "card.tif", dpi=(150, 150))
        rip.profile_scanner(bought, readings=folder / "greys.csv", name="bought")
        yield trial.row(f"{name}, profiled on a grey scale", scan, scanner="bought")
    for case, limits in (("Blacks clipped at code 60", (60, 255)), ("Whites at 215", (0, 215))):
        clipped = Flatbed(limits=limits).save(trial.print, SEEN_DPI, folder / "s.jpg")
        yield trial.row(case, clipped, scanner="srgb")
    Flatbed().save(0.9 - trial.print, SEEN_DPI, scan)
    yield trial.row("Marks lighter than their ground", scan, scanner="srgb", reorder=True)
    for case, scene in (("hard shadow", {}), ("hard shadow, 2% glare", {"glare": 0.02})):
        light = capture.photograph(trial.print, SEEN_DPI, **scene)
        yield trial.row(f"Sharp DNG, {case}", capture.save_dng(light, folder / "p.dng"))


def phone_rows(trial: Trial, phones: dict[str, Phone]) -> Iterator[Row]:
    for case, phone in phones.items():
        yield trial.row(case, phone.save(trial.print, SEEN_DPI, trial.folder / "p.jpg"))


BY_CURVE = {name: Phone(curve) for name, curve in (CURVES | OTHER_CURVES).items()}
BY_SCENE = {
    **{f"Blur of {mm} mm": Phone(blur_mm=mm) for mm in (1, 2.5, 4, 6, 7, 9)},
    "Sharpened by 200%": Phone(sharpening=2, sharpening_mm=0.6, blur_mm=4),
    "Sharpened over 3 mm": Phone(sharpening=0.6, sharpening_mm=3),
    "Light falls by half": Phone(lamp=0.5),
    "Soft shadow of 30%": Phone(shadow=0.3, penumbra_mm=25),
    "Hard shadow of 15%": Phone(shadow=0.15),
    "Hard shadow of 40%": Phone(shadow=0.4),
    "Glare of 3%": Phone(glare=0.03),
    "Askew, through a distorting lens": Phone(tilt=0.2, distortion=0.08, degrees=100),
    "Local gain, power 0.3 over 25 mm": Phone(local=0.3),
    "Local gain, power 0.6 over 12 mm": Phone(local=0.6, local_mm=12),
    **{f"Equalised by tile, {share:.0%}": Phone(tiles=share) for share in (0.15, 0.25, 0.4)},
    "Blurred by software": Phone(blur_mm=0.3, softened_mm=5),
}


def sample_rows() -> Iterator[Row]:
    files = [(path, "inkjet-mono") for path in sorted(SAMPLES.glob("wedges/*.[ct][gx][at]*"))]
    for path in sorted(SAMPLES.glob("charts/*")):
        files += [(path, "inkjet-mono"), (path, "urf-rgb" if "rgb" in path.name else "inkjet-cmyk")]
    for path, device in files:
        try:
            rip.calibrate(path, device=device)
            yield f"{path.name} on {device}", "Saved"
        except rip.RipError as error:
            yield f"{path.name} on {device}", f"Refused: {str(error).partition(': ')[2]}"


def main() -> None:
    wanted = sys.argv[1:] or ["slips", "scanners", "phones", "samples"]
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RIP_PROFILES"] = folder
        trial, dark = Trial(Path(folder), PRINTER), Trial(Path(folder), DARK_PRINTER)
        if "slips" in wanted:
            table(["Slip", "Worst L*"], list(slip_rows(trial)))
        if "scanners" in wanted:
            table(["Scanner", "Worst L*"], list(scanner_rows(trial)))
        if "phones" in wanted:
            pairs = zip(phone_rows(trial, BY_CURVE), phone_rows(dark, BY_CURVE), strict=True)
            rows = [(*usual, darker[1]) for usual, darker in pairs]
            table(["Phone's curve", "Solid of L* 18", "Solid of L* 11"], rows)
            table(["Photograph", "Worst L*"], list(phone_rows(trial, BY_SCENE)))
        real = list(sample_rows()) if "samples" in wanted and SAMPLES.exists() else []
        if real:
            table(["Real file", "Result"], real)
    wrong = trial.wrong + dark.wrong + [case for case, result in real if result != "Saved"]
    if wrong:
        sys.exit(f"Above {MOST_ERROR} L*, or wrongly refused: {', '.join(wrong)}")


if __name__ == "__main__":
    main()
