"""An A4 photograph beside Pillow, Ghostscript and Gutenprint, in one run.

Every figure is the best of several turns, with caches filled. Exits 1 if a goal is missed.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pypdfium2
from PIL import Image

import rip
from bench.harness import RIP, Run, compile_package, fastest, on_threads, photograph, run, table
from bench.memory import scaling
from rip.raster import page_header as raster

A4_POINTS = (595, 842)
A4_AT_600_DPI, A4_AT_720_DPI = (4961, 7016), (5950, 8420)
THREADS = {1: "one thread", 2: "two threads"}
CUPS = Path("/usr/lib/cups")
EVEN_TONE = "PageSize=A4 StpQuality=High StpImageType=None StpDitherAlgorithm=EvenTone"

PILLOW = """
import sys
from PIL import Image
Image.open(sys.argv[1]).convert("L").resize((4961, 7016)).convert("1").save(sys.argv[2])
"""


class Row(NamedTuple):
    ours: str
    peer: str
    our_seconds: float
    peer_seconds: float
    goal: float = 0


class Peer(NamedTuple):
    name: str
    job: Callable[[], Run]


def halftoning(photo: Path) -> list[Row]:
    grey = Image.open(photo).convert("L").resize(A4_AT_600_DPI)
    coverage = 255 - np.asarray(grey)
    goals = {("smooth", 1): 0, ("smooth", 2): 0.5, ("diffusion", 1): 6, ("diffusion", 2): 9}
    contenders = {
        f"`rip.halftone`, `{screen}`, {THREADS[threads]}": partial(
            rip.halftone, coverage, screen=screen, threads=threads
        )
        for screen, threads in goals
    }
    peer = 'Pillow `convert("1")`'
    best = fastest({**contenders, peer: lambda: grey.convert("1")}, repeats=15)
    named = zip(contenders, goals.values(), strict=True)
    return [Row(name, peer, best[name], best[peer], goal) for name, goal in named]


def beside(
    job: str, photo: Path, options: list[object], peer: Peer, goal: float, repeats: int
) -> list[Row]:
    """Whole processes, ours on one thread and on two. The goal is for two."""
    command = [*RIP, "render", photo, "--page", "A4", "--margins", 0, *options]
    ours = {label: partial(on_threads, threads, command) for threads, label in THREADS.items()}
    best = fastest({**ours, peer.name: peer.job}, repeats)
    return [
        Row(f"{job}, {label}", peer.name, best[label], best[peer.name], goal * (threads == 2))
        for threads, label in THREADS.items()
    ]


def beside_pillow(photo: Path, folder: Path) -> Iterator[Row]:
    script = [sys.executable, "-c", PILLOW, photo, folder / "pillow.pbm"]
    peer = Peer("A Pillow script, with no tone table", partial(run, script))
    for screen, goal in (("smooth", 1), ("diffusion", 2)):
        options = ["-o", folder / "page.pbm", "--screen", screen]
        yield from beside(f"JPEG to PBM, `{screen}`", photo, options, peer, goal, repeats=20)


def as_pdf(photo: Path, path: Path) -> Path:
    """The same JPEG data, filling an A4 page."""
    document = pypdfium2.PdfDocument.new()
    page, image = document.new_page(*A4_POINTS), pypdfium2.PdfImage.new(document)
    image.load_jpeg(photo)
    image.set_matrix(pypdfium2.PdfMatrix().scale(*A4_POINTS))
    page.insert_obj(image)
    page.gen_content()
    document.save(path)
    return path


def beside_ghostscript(photo: Path, folder: Path) -> Iterator[Row]:
    pdf = as_pdf(photo, folder / "photo.pdf")
    for job, output, device, driver, goal in (
        ("JPEG to Group 4 TIFF", "page.tif", "inkjet-mono", "tiffscaled", 0),
        ("JPEG to CMYK CUPS raster", "page.ras", "inkjet-cmyk", "tiffscaled4", 1),
    ):
        command = ["gs", "-q", f"-sDEVICE={driver}", "-r600", "-o", folder / "gs.tif", pdf]
        peer = Peer(f"Ghostscript `{driver}`", partial(run, command))
        yield from beside(job, photo, ["-o", folder / output, "-d", device], peer, goal, repeats=5)


def as_raster(picture: Image.Image, path: Path) -> Path:
    """The picture as CUPS hands it to a driver: already decoded, and enlarged to 720 dpi."""
    space = {"L": raster.ColourSpace.W, "RGB": raster.ColourSpace.RGB}[picture.mode]
    header = raster.new_header(
        **raster.sheet_fields(A4_POINTS, (720, 720)),
        **raster.pixel_fields(A4_AT_720_DPI, space, len(picture.mode), 8),
        cupsRowFeed=5,  # The PPD's number for StpQuality=High.
        NumCopies=1,
    )
    path.write_bytes(raster.VERSION_3 + header.tobytes() + picture.resize(A4_AT_720_DPI).tobytes())
    return path


def beside_gutenprint(photo: Path, folder: Path) -> Iterator[Row]:
    ppd = folder / "c88.ppd"
    ask = [CUPS / "driver/gutenprint.5.3", "cat", "gutenprint.5.3://escp2-c88/expert"]
    ppd.write_bytes(subprocess.check_output(ask))
    for job, device, mode, model in (
        ("JPEG to ESC/P2, 720 dpi, black", "escp2-mono", "L", "Gray"),
        ("JPEG to ESC/P2, 720 dpi, CMYK", "escp2-cmyk", "RGB", "RGB"),
    ):
        page = as_raster(Image.open(photo).convert(mode), folder / "contone.ras")
        choices = f"{EVEN_TONE} ColorModel={model}"
        command = [CUPS / "filter/rastertogutenprint.5.3", 1, "user", "title", 1, choices, page]
        driven = partial(run, command, stdout=folder / "peer.prn", env={"PPD": str(ppd)})
        peer = Peer(f"Gutenprint EvenTone, from {model} raster", driven)
        options = ["-o", folder / "page.prn", "-d", device, "--dpi", 720]
        yield from beside(job, photo, options, peer, goal=2, repeats=3)


def main() -> None:
    compile_package()
    photo = photograph()
    rows = halftoning(photo)
    with tempfile.TemporaryDirectory() as folder:
        for whole_processes in (beside_pillow, beside_ghostscript, beside_gutenprint):
            rows += whole_processes(photo, Path(folder))
    table(
        ["Ours", "Peer", "Ours, ms", "Peer, ms", "Times as fast", "Goal"],
        [(a, b, 1e3 * t, 1e3 * u, u / t, goal or "") for a, b, t, u, goal in rows],
    )
    fast = all(row.peer_seconds >= row.goal * row.our_seconds for row in rows)
    sys.exit(0 if scaling() and fast else "A goal is missed.")


if __name__ == "__main__":
    main()
