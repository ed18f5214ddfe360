"""A 20-page PDF of text and photographs at 600 dpi, beside Ghostscript and mutool."""

import io
import os
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pikepdf
from matplotlib import get_data_path
from PIL import Image

from bench.harness import OUT, RIP, fastest, on_threads, photograph, run, table

PAGES = 20
PEER_PAGES = 4
"""Ghostscript's diffusion is slow, so it does the first pages only, and its time is scaled."""

_WORDS = "ink paper dot screen light tone the of and a spreads scatters printed measured grain"


def document() -> Path:
    """A4 pages in an embedded font. Every other one has a 300 ppi photograph of 150 by 100 mm."""
    path, random = OUT / "twenty-pages.pdf", np.random.default_rng(0)
    picture = Image.open(photograph())
    pdf = pikepdf.new()
    program = Path(get_data_path(), "fonts/ttf/DejaVuSerif.ttf").read_bytes()
    font = pikepdf.Object.parse(
        b"<</Type/Font/Subtype/TrueType/BaseFont/DejaVuSerif/Encoding/WinAnsiEncoding"
        b"/FontDescriptor<</Type/FontDescriptor/FontName/DejaVuSerif/Flags 34>>>>"
    )
    font.FontDescriptor.FontFile2 = pdf.make_stream(program)
    font = pdf.make_indirect(font)
    for number in range(PAGES):
        page = pdf.add_blank_page(page_size=(595.276, 841.89))
        page.add_resource(font, pikepdf.Name.Font, pikepdf.Name.F)
        lines = [" ".join(random.choice(_WORDS.split(), 12)) for _ in range(28 + 24 * (number % 2))]
        content = "0 0 0.5 rg 72 780 451 2 re f 0 g BT /F 10 Tf 13 TL 72 770 Td "
        content += " ".join(f"({line}) '" for line in lines) + " ET"
        if number % 2 == 0:
            left, top = 30 * number, 100 * number
            picture.crop((left, top, left + 1772, top + 1181)).save(jpeg := io.BytesIO(), "JPEG")
            about = pikepdf.Object.parse(
                b"<</Subtype/Image/Width 1772/Height 1181/ColorSpace/DeviceRGB"
                b"/BitsPerComponent 8/Filter/DCTDecode>>"
            )
            image = pdf.make_stream(jpeg.getvalue(), about)
            page.add_resource(image, pikepdf.Name.XObject, pikepdf.Name.I)
            content += " 425.2 0 0 283.5 85 72 cm /I Do"
        page.Contents = pdf.make_stream(content.encode())
    pdf.save(path)
    return path


def main() -> None:
    source, threads = document(), os.cpu_count() or 1
    ghostscript = ["gs", "-q", "-r600", f"-dLastPage={PEER_PAGES}", "-o", OUT / "peer-%d.out"]
    mutool = ["mutool", "draw", "-q", "-r", 600, "-A", 0, "-o", OUT / "peer.out", "-F"]
    peers = {
        "inkjet-mono": {
            "Ghostscript tiffscaled (diffusion)": [*ghostscript, "-sDEVICE=tiffscaled", source],
            "Ghostscript pngmonod (diffusion)": [*ghostscript, "-sDEVICE=pngmonod", source],
            "mutool pbm (ordered)": [*mutool, "pbm", source],
        },
        "inkjet-cmyk": {
            "Ghostscript tiffscaled4 (diffusion)": [*ghostscript, "-sDEVICE=tiffscaled4", source],
            "mutool pkm (ordered)": [*mutool, "pkm", source, f"1-{PEER_PAGES}"],
        },
    }
    rows = []
    for device, commands in peers.items():
        output = OUT / ("pages.pbm" if device == "inkjet-mono" else "pages.tif")
        ours = [*RIP, "render", source, "-d", device, "-o", output]
        run([*ours, "--pages", "1,2"])  # Fills the cache of tables.
        commands = {name: line for name, line in commands.items() if shutil.which(str(line[0]))}
        jobs = {name: partial(run, line) for name, line in commands.items()}
        jobs |= {"one": partial(on_threads, 1, ours), "all": partial(on_threads, threads, ours)}
        times = fastest(jobs, repeats=1)
        for name, line in commands.items():
            whole = times[name] * (1 if "pbm" in line else PAGES / PEER_PAGES)
            rows.append([device, name, whole / PAGES, whole / times["one"], whole / times["all"]])
    ratios = ["Our speed over it, 1 thread", f"{threads} threads"]
    table(["Device", "Peer", "Its seconds a page", *ratios], rows)


if __name__ == "__main__":
    main()
