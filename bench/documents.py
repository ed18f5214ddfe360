"""Everyday documents beside MuPDF and Ghostscript: as whole processes, and in a running one.

Every figure is the best of two turns, with caches filled.
"""

import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import rip
from bench.harness import RIP, compile_package, fastest, photograph, run, table
from bench.speed import as_pdf
from testkit.source_files import pdf

_WORDS = "ink paper dot screen light tone the of and a spreads scatters printed measured grain"
_MUTOOL = ["mutool", "draw", "-q", "-A", 0, "-F", "pbm"]


class Job(NamedTuple):
    name: str
    source: Path
    device: str
    format: str
    peers: dict[str, list[object]]
    """The goal is set against the first."""
    goal: str


def lines(count: int, seed: int = 0) -> list[str]:
    random = np.random.default_rng(seed)
    return [" ".join(random.choice(_WORDS.split(), 15)) for _ in range(count)]


def text_pdf(pages: int) -> bytes:
    shown = (" ".join(f"({line}) '" for line in lines(50, page)) for page in range(pages))
    return pdf(*(f"BT /F 11 Tf 14 TL 60 790 Td {text} ET" for text in shown), size=(595, 842))


def labels_pdf(count: int) -> bytes:
    """Shipping labels of 4 by 6 inches, each with a frame, an address and 30 bars."""
    random = np.random.default_rng(0)

    def label(number: int) -> str:
        widths = random.integers(1, 5, 60)
        bars = zip(40 + widths.cumsum()[::2] * 1.42, widths[1::2] * 1.42, strict=True)
        address = " ".join(f"({line[:30]}) '" for line in lines(3, number))
        return (
            f"9 9 270 414 re S BT /F 14 Tf 18 TL 20 390 Td (Parcel {number}) Tj {address} ET "
            + " ".join(f"{left:.2f} 60 {width:.2f} 90 re f" for left, width in bars)
        )

    return pdf(*map(label, range(count)), size=(288, 432))


def text_svg() -> bytes:
    texts = (f'<text x="10" y="{12 + 5 * n}">{line}</text>' for n, line in enumerate(lines(50)))
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="190mm" height="270mm" '
        f'viewBox="0 0 190 270" font-size="3.5" font-family="sans-serif">{"".join(texts)}</svg>'
    ).encode()


def jobs(folder: Path) -> list[Job]:
    files = {"text.pdf": text_pdf(20), "page.pdf": text_pdf(1), "page.svg": text_svg()}
    files |= {f"{count}.pdf": labels_pdf(count) for count in (2000, 6000)}
    for name, data in files.items():
        (folder / name).write_bytes(data)
    text, out, photo = folder / "text.pdf", ["-o", folder / "peer"], photograph()
    photo_pdf = as_pdf(photo, folder / "photo.pdf")
    text_peers: dict[str, list[object]] = {
        "mutool": [*_MUTOOL, "-r", 600, *out, text],
        "Ghostscript `pbmraw`": ["gs", "-q", "-sDEVICE=pbmraw", "-r600", *out, text],
    }
    one_page = {"A PDF page of ours": [*RIP, "render", folder / "page.pdf", "--format=pbm", *out]}
    photo_peers: dict[str, list[object]] = {
        "Ours from the JPEG": [*RIP, "render", photo, "-d", "laser-cmyk", "--format=cups", *out],
        "Ghostscript `pksmraw`": ["gs", "-q", "-sDEVICE=pksmraw", "-r600", *out, photo_pdf],
    }
    labels = [
        Job(
            f"{count:,} labels",
            path := folder / f"{count}.pdf",
            "label-zpl",
            "pbm",
            {"mutool": [*_MUTOOL, "-r", 203, *out, path]},
            "3 times",
        )
        for count in (2000, 6000)
    ]
    return [
        Job("20 pages of text, 600 dpi", text, "inkjet-mono", "pbm", text_peers, "1.2 times"),
        *labels,
        Job("An SVG of 50 lines", folder / "page.svg", "inkjet-mono", "pbm", one_page, "1.5 s"),
        Job("A photograph in a PDF", photo_pdf, "laser-cmyk", "cups", photo_peers, "1.2 times"),
    ]


def main() -> None:
    compile_package()
    rows = []
    with tempfile.TemporaryDirectory() as name:
        output = Path(name, "ours")
        for job in jobs(Path(name)):
            options = ["-d", job.device, "--format", job.format, "-o", output]
            peers = {k: partial(run, v) for k, v in job.peers.items() if shutil.which(str(v[0]))}
            ours = {
                "whole": partial(run, [*RIP, "render", job.source, *options]),
                "running": partial(
                    rip.render, job.source, output, device=job.device, format=job.format
                ),
            }
            best = fastest(ours | peers, repeats=2)
            for place, peer in enumerate(peers):
                times = [best["whole"], best["running"], peer, best[peer]]
                rows.append([job.name, *times, best["whole"] / best[peer], job.goal * (not place)])
    header = [
        "Job",
        "Ours, s",
        "In a process, s",
        "Peer",
        "Peer, s",
        "Ours over it",
        "Goal",
    ]
    table(header, rows)


if __name__ == "__main__":
    main()
