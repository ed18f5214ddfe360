"""The chart fit beside ArgyllCMS: fitted to some of a chart's patches, and scored on the rest.

    colour_fit                CMYK charts, each fitted to 200 patches
    colour_fit rgb [CHART]    an RGB printer's chart, fitted to five draws of 300 patches

Exits 1 if a bound is passed. ArgyllCMS is slow on CMYK, so those predictions are kept in bench/out.
"""

import hashlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from bench.harness import OUT, RIP, ROOT, run, table
from rip import load_paper
from rip.colorimetry.difference import delta_e
from testkit.trials.published_charts import PUBLISHED, read_chart, split, write_chart

SAMPLES = ROOT.parent / "shared/samples/charts"
DEVELOPED_ON = {
    "FOGRA39L, coated": PUBLISHED / "FOGRA39L.ti3",
    "FOGRA51, coated": SAMPLES / "fogra51-lab.txt",
    "i1Pro 2, 432 patches": SAMPLES / "i1pro2-432-lab.txt",
}
OTHERS = {
    "TR002, newsprint": PUBLISHED / "TR002.ti3",
    "FOGRA29L, uncoated": PUBLISHED / "FOGRA29L.ti3",
    "FOGRA40L, supercalendered": PUBLISHED / "FOGRA40L.ti3",
    "TR005, SWOP grade 5": PUBLISHED / "TR005.ti3",
}
RGB_CHART = SAMPLES / "canon-pro1000-rgb-522.txt"
MOST_RATIO, MOST_SECONDS = 0.6, 15

# colprof's -bn leaves out the inverse table, which is slow to make and is not scored.
ARGYLL = {
    "mppprof": (["mppprof", "fit"], ["mpplu", "-pl", "fit.mpp"]),
    "colprof -qm": (["colprof", "-qm", "-bn", "fit"], ["xicclu", "-ff", "-ia", "-pl", "fit.icc"]),
}


def argyll_lab(name: str, folder: Path, percent: np.ndarray, keep: bool = True) -> np.ndarray:
    asked = "".join(" ".join(f"{value / 100:.6f}" for value in row) + "\n" for row in percent)
    digest = hashlib.sha256(f"{ARGYLL[name]}{(folder / 'fit.ti3').read_text()}{asked}".encode())
    kept = (OUT if keep else folder) / f"argyll-{digest.hexdigest()[:16]}.txt"
    if not kept.exists():
        make, look_up = ARGYLL[name]
        subprocess.run(make, cwd=folder, check=True, capture_output=True)
        answers = subprocess.check_output(look_up, cwd=folder, input=asked, text=True)
        OUT.mkdir(exist_ok=True)
        kept.write_text(answers)
    lines = [line for line in kept.read_text().splitlines() if "->" in line]
    return np.array([line.split("->")[-1].split()[:3] for line in lines], float)


def our_lab(
    device: str, fitted: np.ndarray, rest: np.ndarray, folder: Path
) -> tuple[np.ndarray, float, float]:
    """The Lab that the commands predict, the mean error that they report, and the fit's seconds."""
    chart, others = write_chart(folder / "fit.ti3", fitted), write_chart(folder / "rest.ti3", rest)
    with tempfile.TemporaryDirectory() as fresh:
        paper, answer = Path(fresh, "paper.toml"), Path(fresh, "answer.json")
        calibrate = [*RIP, "calibrate", chart, "-d", device, "-o", paper]
        seconds = run(calibrate, env={"RIP_CACHE": fresh}).seconds
        predict = [*RIP, "predict", "--patches", others, "-d", device, "-p", paper, "--json"]
        run(predict, stdout=answer)
        lab = np.array([patch["lab"] for patch in json.loads(answer.read_text())["patches"]])
        return lab, load_paper(paper).charts[-1].mean_error, seconds


def compare(path: Path, folder: Path) -> list[float]:
    """Mean errors (ours, as we reported it, and each of Argyll's), the ratio, and our seconds."""
    fitted, rest = split(read_chart(path))
    lab, reported, seconds = our_lab("inkjet-cmyk", fitted, rest, folder)
    ours = delta_e(lab, rest[:, 4:]).mean()
    theirs = [delta_e(argyll_lab(name, folder, rest[:, :4]), rest[:, 4:]).mean() for name in ARGYLL]
    return [ours, reported, *theirs, ours / min(theirs), seconds]


def compare_rgb(path: Path) -> int:
    if not path.exists():
        sys.exit("Name the measurements of an RGB chart of well over 300 patches.")
    chart, rows = read_chart(path, "CMY"), []
    for seed in range(5):
        fitted, rest = split(chart, 300, seed)
        with tempfile.TemporaryDirectory() as folder:
            ours = our_lab("urf-rgb", fitted, rest, Path(folder))[0]
            theirs = argyll_lab("colprof -qm", Path(folder), 100 - rest[:, :3], keep=False)
        errors = delta_e(np.stack([ours, theirs]), rest[:, 3:])
        rows.append([seed, *errors.mean(axis=1), *np.percentile(errors, 95, axis=1)])
    rows.append(["mean", *np.mean(rows, axis=0)[1:]])
    table(["draw", "rip, mean dE2000", "colprof -qm", "rip, 95%", "colprof -qm, 95%"], rows)
    return int(any(ours > theirs for _, ours, theirs, *_ in rows))


def compare_cmyk() -> int:
    passed = True
    for charts in (DEVELOPED_ON, OTHERS):
        with tempfile.TemporaryDirectory() as folder:
            rows = [
                [n, *compare(path, Path(folder))] for n, path in charts.items() if path.exists()
            ]
        if not rows:
            sys.exit("There are no charts. Install icc-profiles-free.")
        table(["mean dE2000", "rip", "rip reported", *ARGYLL, "ratio", "rip, s"], rows)
        ratio = np.exp(np.mean([np.log(row[-2]) for row in rows]))
        print(f"\nGeometric mean of the ratios to the better of Argyll's: {ratio:.2f}")
        passed &= ratio <= MOST_RATIO and max(row[-1] for row in rows) < MOST_SECONDS
    return int(not passed)


if __name__ == "__main__":
    if sys.argv[1:2] == ["rgb"]:
        sys.exit(compare_rgb(Path(sys.argv[2]) if sys.argv[2:] else RGB_CHART))
    sys.exit(compare_cmyk())
