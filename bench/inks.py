"""Ink sets: the largest step in any ink along a grey ramp, and the time of a first page."""

import tempfile
from pathlib import Path

import numpy as np

from bench.harness import RIP, Run, fastest, on_threads, photograph, table
from rip.api.jobs import resolve_job
from rip.colorimetry.lightness import xyz_to_lab
from rip.raster.sheet import Picture
from rip.screen.printed_tints import overprinted_tints
from rip.separation.separators import open_separator

SETS = (
    "burgundy",
    "blue,fluorescent-pink",
    "black,red",
    "teal,orange",
    "blue,yellow",
    "blue,fluorescent-pink,yellow",
    "A=#ff0000,B=#00ff00,C=#0000ff",
    "black,blue,fluorescent-pink,yellow",
    "red,green,blue,yellow,purple",
    "black,grey,aqua,fluorescent-pink,yellow,orange",
)


def ramp_row(inks: str) -> list[object]:
    job = resolve_job(device="riso", inks=inks)
    codes = np.arange(256, dtype=np.uint8).reshape(1, -1, 1)
    separate = open_separator(job, Picture(256, 1, "grey", lambda top, bottom: codes))
    coverage = separate(codes)[:, 0].T / 65535
    light, a, b = xyz_to_lab(overprinted_tints(job, coverage[::17], side=128).xyz(job)).T
    step = 100 * np.abs(np.diff(coverage, axis=0)).max()
    return [inks, float(step), float(np.diff(light).min()), light[0], np.hypot(a[0], b[0])]


def first_page(threads: int, *options: str) -> Run:
    """An A4 photograph with nothing in the cache."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*RIP, "render", photograph(), "-o", Path(folder, "zine.pdf"), *options]
        cache = {"RIP_CACHE": f"{folder}/cache"}
        return on_threads(threads, [*command, "--format", "plates"], env=cache)


def main() -> None:
    header = ["Inks", "Largest step, %", "Least rise in 17 codes, L*", "Black L*", "Black chroma"]
    table(header, [ramp_row(inks) for inks in SETS])
    three = ("-d", "riso", "--inks", "blue,fluorescent-pink,yellow")
    seconds = fastest(
        {
            "Three inks, with the preview, one thread": lambda: first_page(1, *three),
            "Three inks, with the preview, two threads": lambda: first_page(2, *three),
            "inkjet-cmyk": lambda: first_page(2, "-d", "inkjet-cmyk", "--screen", "diffusion"),
        },
        repeats=2,
    )
    rows = [[name, time, time / seconds["inkjet-cmyk"]] for name, time in seconds.items()]
    table(["First A4 page, as PDF plates", "Seconds", "Against inkjet-cmyk on two"], rows)


if __name__ == "__main__":
    main()
