"""An A4 photograph beside Pillow, Ghostscript and Gutenprint, in one run.

Every figure is the best of several turns, with caches filled. Exits 1 if a goal is missed.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pypdfium2
from PIL import Image

import rip
from bench.harness import RIP, Run, compile_package, cores, fastest, photograph, run, table
from bench.memory import scaling
from rip.base import raster_header as raster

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


def halftoning(photo: Path) -> list[Row]:
    grey = Image.open(photo).convert("L").resize(A4_AT_600_DPI)
    coverage = 255 - np.asarray(grey)
    goals = {("smooth", 1): 5, ("smooth", 2): 8, ("diffusion", 1): 6, ("diffusion", 2): 9}
    contenders = {
        f"`rip.halftone`, `{screen}`, {THREADS[threads]}": partial(
            rip.halftone, coverage, screen=screen, threads=threads
        )
        for screen, threads in goals
    }
    peer = 'Pillow `convert("1")`'
    best = fastest({**contenders, peer: lambda: grey.convert("1")}, repeats=40)
    named = zip(contenders, goals.values(), strict=True)
    return [Row(name, peer, best[name], best[peer], goal) for name, goal in named]


def render(photo: Path, output: Path, *options: object) -> Run:
    return run([*RIP, "render", photo, "-o", output, "--page", "A4", "--margins", 0, *options])


def beside_pillow(photo: Path, folder: Path) -> list[Row]:
    script = [sys.executable, "-c", PILLOW, photo, folder / "pillow.pbm"]
    goals = {("smooth", 1): 0, ("smooth", 2): 2, ("diffusion", 1): 0, ("diffusion", 2): 2.2}

    def job(screen: str, threads: int) -> Run:
        with cores(threads):  # Otherwise the JPEG is decoded on a further one.
            return render(photo, folder / "page.pbm", "--screen", screen, "--threads", threads)

    contenders = {
        f"JPEG to PBM, `{screen}`, {THREADS[threads]}": partial(job, screen, threads)
        for screen, threads in goals
    }
    peer = "A Pillow script, with no tone table"
    best = fastest({**contenders, peer: lambda: run(script)}, repeats=20)
    named = zip(contenders, goals.values(), strict=True)
    return [Row(name, peer, best[name], best[peer], goal) for name, goal in named]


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


def beside_ghostscript(photo: Path, folder: Path) -> list[Row]:
    pdf = as_pdf(photo, folder / "photo.pdf")

    def row(job: str, output: str, device: str, driver: str, goal: float) -> Row:
        command = ["gs", "-q", f"-sDEVICE={driver}", "-r600", "-o", folder / "gs.tif", pdf]
        best = fastest(
            {
                "ours": lambda: render(photo, folder / output, "-d", device),
                "peer": lambda: run(command),
            }
        )
        return Row(job, f"Ghostscript `{driver}`", *best.values(), goal)

    return [
        row("JPEG to Group 4 TIFF", "page.tif", "inkjet-mono", "tiffscaled", 0),
        row("JPEG to CMYK CUPS raster", "page.ras", "inkjet-cmyk", "tiffscaled4", 3),
    ]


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


def beside_gutenprint(photo: Path, folder: Path) -> list[Row]:
    ppd = folder / "c88.ppd"
    ask = [CUPS / "driver/gutenprint.5.3", "cat", "gutenprint.5.3://escp2-c88/expert"]
    ppd.write_bytes(subprocess.check_output(ask))

    def row(job: str, device: str, mode: str, model: str) -> Row:
        page = as_raster(Image.open(photo).convert(mode), folder / "contone.ras")
        options = f"{EVEN_TONE} ColorModel={model}"
        command = [CUPS / "filter/rastertogutenprint.5.3", 1, "user", "title", 1, options, page]
        best = fastest(
            {
                "ours": lambda: render(photo, folder / "page.prn", "-d", device, "--dpi", 720),
                "peer": lambda: run(command, stdout=folder / "peer.prn", env={"PPD": str(ppd)}),
            },
            repeats=3,
        )
        return Row(job, f"Gutenprint EvenTone, from {model} raster", *best.values(), 8)

    return [
        row("JPEG to ESC/P2, 720 dpi, black", "escp2-mono", "L", "Gray"),
        row("JPEG to ESC/P2, 720 dpi, CMYK", "escp2-cmyk", "RGB", "RGB"),
    ]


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
