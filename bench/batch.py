"""How much a batch gains from the cores, beside a Pillow loop and Ghostscript."""

import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from bench.harness import fastest, photograph, run, table
from bench.memory import document, render
from rip.kernels.backend import processor_count

PAGES = 12

PILLOW = """
import sys
from PIL import Image
for path in sys.argv[1:]:
    Image.open(path).convert("L").resize((4961, 7016)).convert("1").save(sys.stdout.buffer, "PPM")
"""


def compare(title: str, inputs: list[Path], peers: dict[str, list[object]]) -> None:
    ours = {
        f"rip render --threads {threads}": partial(render, *inputs, "--threads", threads)
        for threads in sorted({1, processor_count()})
    }
    times = fastest(ours | {name: partial(run, peer) for name, peer in peers.items()}, repeats=2)
    one_thread = times["rip render --threads 1"]
    table(
        [title, "Seconds a page", "Speed / ours on one thread"],
        [(name, seconds / PAGES, one_thread / seconds) for name, seconds in times.items()],
    )


def main() -> None:
    photos = [photograph()] * PAGES
    compare(f"{PAGES} A4 JPEGs", photos, {"Pillow": [sys.executable, "-c", PILLOW, *photos]})
    with tempfile.TemporaryDirectory() as folder:
        book = document(Path(folder), PAGES)
        diffusing = [
            "gs",
            "-q",
            "-sDEVICE=tiffscaled",
            "-r600",
            "-o",
            Path(folder, "out.tif"),
            book,
        ]
        peers = {"Ghostscript tiffscaled": diffusing} if shutil.which("gs") else {}
        compare(f"{PAGES}-page A4 PDF", [book], peers)


if __name__ == "__main__":
    main()
