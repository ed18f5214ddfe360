"""What `rip predict` costs beside `rip render`. Exits 1 if a bound is passed.

`accuracy` measures its error in L* instead, and `picture` draws the proof in the guide.
"""

import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import rip
from bench.harness import IMAGES, RIP, Run, photograph, run, table
from testkit.presses import brute_force
from testkit.trials.ramps import DEVICES, PAPERS, ramp_errors

MOST_TIME, MOST_MB, MOST_GROWTH = 10, 400, 12
A4, TEN_A4 = (("--page", size, "--margins", 0) for size in ("210x297mm", "664x939mm"))
CODES = [8, 20, 40, 64, 96, 128, 160, 192, 224, 245]
# Dot diameter in um, kp in mm, dpi.
PRINTS = [
    (0, 0.24, (600, 600)),
    (0, 0.1, (300, 300)),
    (60, 0.24, (600, 600)),
    (80, 0.45, (600, 600)),
    (48, 0.16, (1440, 720)),
    (130, 0.1, (300, 300)),
]


def best(*arguments: object) -> Run:
    """The quickest of a few runs, so the tables are cached."""
    return min(run([*RIP, *arguments]) for _ in range(3))


def cost() -> bool:
    photo, rows = photograph(), []
    with tempfile.TemporaryDirectory() as folder:
        proof = ("--json", "--proof", Path(folder, "proof.png"))
        for device, kind in (("inkjet-mono", "pbm"), ("inkjet-cmyk", "pam")):
            one, ten = (Path(folder, f"{name}.{kind}") for name in ("one", "ten"))
            rendering = best("render", photo, "-d", device, *A4, "-o", one)
            sources = {device: [(photo, *A4), (photo, *TEN_A4)]}
            if kind == "pbm":  # A PAM of ten A4 pages would take 1.4 GB of disk.
                run([*RIP, "render", photo, "-d", device, *TEN_A4, "-o", ten])
                sources[f"{device}, --dots"] = [(one, "--dots"), (ten, "--dots")]
            for name, pages in sources.items():
                small, large = (best("predict", *page, "-d", device, *proof) for page in pages)
                ratios = small.seconds / rendering.seconds, large.seconds / small.seconds
                rows.append((name, ratios[0], small.peak_mb, ratios[1], large.peak_mb))
    header = [
        "A4 at 600 dpi, with a proof",
        f"Time / render's ({MOST_TIME})",
        f"Peak, MB ({MOST_MB})",
        f"Time of 10 x A4 / A4's ({MOST_GROWTH})",
        "Peak of 10 x A4, MB",
    ]
    table(header, rows)
    return all(r[1] <= MOST_TIME and r[2] <= MOST_MB and r[3] <= MOST_GROWTH for r in rows)


def brute_force_errors(
    diameter_um: float, scatter_mm: float, dpi: tuple[int, int], kind: str
) -> list[float]:
    """Of three tints, each on a bitmap that is convolved whole and on one that is sampled."""
    job = brute_force.minimal_job(diameter_um, scatter_mm, dpi)
    predict = partial(rip.predict, dots=True, device=job.device, paper=job.paper)
    errors = []
    for coverage in (0.15, 0.5, 0.8):
        dots = brute_force.bitmap(kind, coverage, side=16)
        slow = brute_force.reflectance(dots, [diameter_um], scatter_mm, dpi, fine=61)
        pages = (dots, np.tile(dots, (100, 100)))
        errors += [abs(predict(page).lab[0] - brute_force.l_star(slow)) for page in pages]
    return errors


def accuracy() -> bool:
    kinds = ("diffused", "clustered", "line")
    slow = {
        (f"Round, {um} µm" if um else "Square", f"{dpi[0]}x{dpi[1]}", kp): [
            max(brute_force_errors(um, kp, dpi, kind)) for kind in kinds
        ]
        for um, kp, dpi in PRINTS
    }
    table(
        ["Dots", "dpi", "kp, mm", *kinds], [(*k, *(f"{e:.2f}" for e in v)) for k, v in slow.items()]
    )
    ramps = {name: [] for name in DEVICES}
    for device, paper in product(DEVICES, PAPERS):
        ramps[device].append(np.abs(ramp_errors(CODES, device=device, paper=paper)).max())
    table(["Device", *PAPERS], [(k, *(f"{e:.2f}" for e in v)) for k, v in ramps.items()])
    return np.max(list(slow.values())) <= 0.5 and np.max(list(ramps.values())) <= 1


def picture() -> bool:
    from PIL import Image

    path = IMAGES / "dots-on-three-papers.png"
    IMAGES.mkdir(exist_ok=True)
    papers = ("-p", "plain", "-p", "coated", "-p", "transparency")
    run([*RIP, "predict", *papers, "--crop", 1, "--proof", path])
    with Image.open(path) as proof:
        proof.convert("L").reduce(2).save(path, optimize=True, icc_profile=None)
    return True


def main() -> None:
    parts = {"cost": cost, "accuracy": accuracy, "picture": picture}
    [name] = sys.argv[1:] or ["cost"]
    sys.exit(0 if parts[name]() else "A bound is passed.")


if __name__ == "__main__":
    main()
