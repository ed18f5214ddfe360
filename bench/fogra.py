"""Transfer between screens on printing that was not simulated: Fogra's offset data sets.

    ./run bench fogra FOLDER [DOT_UM ...]

FOLDER holds FOGRA39L.txt, FOGRA43L.txt, FOGRA44L.txt and FOGRA47L.txt, from fogra.org. Each pair is
one paper with a periodic and a non-periodic screen. The four inks' ramps of one set are calibrated,
and those of the other are predicted. The sets do not state their screens, so these are assumed:
150 lpi, and non-periodic dots of 20 um on coated paper and 30 um on uncoated, or else each DOT_UM.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import rip
from bench.harness import ROOT, table
from rip.api.predict import compare_patches
from rip.colorimetry.difference import delta_e
from rip.measurement.readers.hints import Hints
from rip.measurement.readings import average_repeats, read_measurements
from rip.prediction.models import Model

PAIRS = {"coated": ("39L", "43L", 20.0), "plain": ("47L", "44L", 30.0)}
PLATE_DPI = 2400
PIXEL_UM = 25400 / PLATE_DPI
PERIODIC = {"screen": "clustered", "lpi": 150}

# Only where the fit starts from: a plate's pixel, and the solids of Fogra's coated paper.
INKS = {"C": [58, -38, -50], "M": [51, 77, -1], "Y": [94, -5, 98], "K": [17, 0, 0]}
DEVICE = f"""
format = 1
kind = "device"
name = "offset"
technology = "inkjet"
resolution_dpi = [{PLATE_DPI}, {PLATE_DPI}]
""" + "".join(
    f'[[inks]]\nname = "{name}"\ndot_diameter_um = {1.42 * PIXEL_UM:.1f}\nlab = {lab}\n'
    for name, lab in INKS.items()
)


def ramps(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The percent and Lab of the patches that have one ink at most."""
    found = read_measurements(path)
    percent, lab, _ = average_repeats(found.amounts(), found.readings())
    alone = np.count_nonzero(percent, axis=1) <= 1
    return percent[alone], lab[alone]


def transfer(folder: Path, paper: str, known: tuple[Path, dict], wanted: tuple[Path, dict]) -> dict:
    """The errors on the wanted set's tints: with the transfer, and by the known set's curves."""
    (folder / "offset.toml").write_text(DEVICE)
    device, readings = folder / "offset.toml", folder / "ramps.csv"
    rows = np.hstack(ramps(known[0]))
    np.savetxt(readings, rows, fmt="%g", delimiter=",", header="C,M,Y,K,L,a,b", comments="")
    fitted = rip.calibrate(readings, device=device, paper=paper, **known[1])
    percent, lab = ramps(wanted[0])
    tints = (percent.max(axis=1) > 0) & (percent.max(axis=1) < 100)
    np.savetxt(readings, percent[tints], fmt="%g", delimiter=",", header="C,M,Y,K", comments="")
    errors = {}
    for name, screen in (("transfer", wanted[1]), ("none", known[1])):
        options = {"device": device, **screen}
        [found] = compare_patches(readings, [fitted], options, model=Model(), hints=Hints()).labs
        black = percent[tints, 3] > 0
        errors[name] = (delta_e(found, lab[tints]), np.abs(found - lab[tints])[black, 0])
    return errors


def main() -> None:
    source = Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared/samples/charts"
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for paper, (periodic, random, usual_um) in PAIRS.items():
            for dot_um in [float(word) for word in sys.argv[2:]] or [usual_um]:
                fine = {"screen": "green", "cluster": round((dot_um / PIXEL_UM) ** 2)}
                sets = {periodic: PERIODIC, random: fine}
                for known, wanted in ((periodic, random), (random, periodic)):
                    both = [(source / f"FOGRA{n}.txt", sets[n]) for n in (known, wanted)]
                    errors = transfer(Path(scratch), paper, *both)
                    figures = [
                        f"{part.mean():.1f}, {part.max():.1f}"
                        for measure in (0, 1)
                        for part in (errors["transfer"][measure], errors["none"][measure])
                    ]
                    rows.append([f"{known} to {wanted}", f"{dot_um:g} um", *figures])
    header = ["Mean, worst", "Dot", "dE2000", "With no transfer", "L* of K", "With no transfer"]
    table(header, rows)


if __name__ == "__main__":
    main()
