"""A gang's waste and memory, and how soon a watched folder's label is done.

Exits 1 if a gang takes over 1.3 times its pictures' area, or its memory grows with its length.
"""

import statistics
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from PIL import Image

import rip
from bench.harness import RIP, run, table
from rip.api.watch import watch
from rip.job import MM_PER_INCH
from rip.source.origin import Origin
from rip.source.pictures.netpbm import read_headers
from testkit.source_files import pdf

ROLL_MM, GUTTER_MM, DPI = 600, 5, 300
MOST_PAPER, MOST_GROWTH = 1.3, 1.25


def logos(folder: Path, count: int) -> tuple[list[Path], float]:
    """Files of 30 to 130 mm a side, each its own, and their area with their gutters."""
    sizes_mm = np.random.default_rng(1).uniform(30, 130, (count, 2))
    paths = [folder / f"logo-{number}.png" for number in range(count)]
    for path, size in zip(paths, sizes_mm, strict=True):
        pixels = np.rint(size * 100 / MM_PER_INCH).astype(int).tolist()
        Image.linear_gradient("L").resize(pixels).save(path, dpi=(100, 100))
    return paths, float((sizes_mm + GUTTER_MM).prod(axis=1).sum())


def gang(folder: Path, count: int) -> tuple[float, float, float]:
    """Its length in metres, its paper over its pictures' area, and the peak memory in MB."""
    paths, area = logos(folder, count)
    output = folder / "gang.pbm"
    sheet = ["--page", f"{ROLL_MM}mm-roll", "--margins", "0", "--dpi", DPI]
    done = run([*RIP, "render", *paths, "--gang", *sheet, "-o", output])
    length_mm = read_headers(Origin(output.name, output))[0].height * MM_PER_INCH / DPI
    return length_mm / 1000, ROLL_MM * length_mm / area, done.peak_mb


def label_milliseconds(folder: Path) -> tuple[float, float]:
    """The median time from a file's arrival until it is done, and that of `rip.render` alone."""
    label = pdf("10 10 268 412 re S BT /F 24 Tf 30 380 Td (Parcel) Tj ET", size=(288, 432))
    (inbox := folder / "inbox").mkdir()
    stop, told = threading.Event(), threading.Semaphore(0)
    options = {"device": "label-zpl", "status": lambda line: told.release(), "stop": stop}
    thread = threading.Thread(target=watch, args=(inbox, folder / "out"), kwargs=options)
    thread.start()
    told.acquire()
    watched, direct = [], []
    for number in range(50):
        start = time.perf_counter()
        (inbox / f"{number}.pdf").write_bytes(label)
        told.acquire()
        watched.append((middle := time.perf_counter()) - start)
        rip.render(inbox / "done" / f"{number}.pdf", folder / "direct.zpl", device="label-zpl")
        direct.append(time.perf_counter() - middle)
    stop.set()
    thread.join()
    return 1000 * statistics.median(watched), 1000 * statistics.median(direct)


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        gangs = {count: gang(Path(name), count) for count in (30, 800)}
        watched, direct = label_milliseconds(Path(name))
    table(
        ["Pictures", "Length, m", "Paper over their area", "Peak, MB"],
        [[n, f"{m:.2f}", f"{paper:.2f}", f"{mb:.0f}"] for n, (m, paper, mb) in gangs.items()],
    )
    table(
        ["A label through rip watch, ms", "rip.render, ms"], [[f"{watched:.1f}", f"{direct:.1f}"]]
    )
    (_, few_paper, few_mb), (_, many_paper, many_mb) = gangs.values()
    return int(max(few_paper, many_paper) > MOST_PAPER or many_mb > MOST_GROWTH * few_mb)


if __name__ == "__main__":
    sys.exit(main())
