"""The files that the sweep prints."""

import io
from pathlib import Path

import numpy as np
import pikepdf
from matplotlib import get_data_path
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from bench.harness import photograph
from bench.speed import as_pdf
from testkit.source_files import pdf, saved

_WORDS = "ink paper dot screen light tone the of and a spreads scatters printed measured grain"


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


def report_pdf(pages: int) -> bytes:
    """Text in an embedded font, under a blue rule. Every other page has a 300 ppi photograph."""
    picture, document = Image.open(photograph()), pikepdf.new()
    font = pikepdf.Object.parse(
        b"<</Type/Font/Subtype/TrueType/BaseFont/DejaVuSerif/Encoding/WinAnsiEncoding"
        b"/FontDescriptor<</Type/FontDescriptor/FontName/DejaVuSerif/Flags 34>>>>"
    )
    program = Path(get_data_path(), "fonts/ttf/DejaVuSerif.ttf").read_bytes()
    font.FontDescriptor.FontFile2 = document.make_stream(program)
    font = document.make_indirect(font)
    for number in range(pages):
        page = document.add_blank_page(page_size=(595.276, 841.89))
        page.add_resource(font, pikepdf.Name.Font, pikepdf.Name.F)
        text = " ".join(f"({line[:80]}) '" for line in lines(28 + 24 * (number % 2), number))
        content = f"0 0 0.5 rg 72 780 451 2 re f 0 g BT /F 10 Tf 13 TL 72 770 Td {text} ET"
        if number % 2 == 0:
            part = picture.crop((0, 100 * number, 1772, 100 * number + 1181))
            about = pikepdf.Object.parse(
                b"<</Subtype/Image/Width 1772/Height 1181/ColorSpace/DeviceRGB"
                b"/BitsPerComponent 8/Filter/DCTDecode>>"
            )
            image = document.make_stream(saved(np.asarray(part), "JPEG"), about)
            page.add_resource(image, pikepdf.Name.XObject, pikepdf.Name.I)
            content += " 425.2 0 0 283.5 85 72 cm /I Do"
        page.Contents = document.make_stream(content.encode())
    document.save(file := io.BytesIO())
    return file.getvalue()


def plots() -> Figure:
    random, figure = np.random.default_rng(1), Figure(figsize=(7.5, 10))
    curves, points, bars, contours = figure.subplots(2, 2).flat
    curves.plot(random.normal(size=(200, 3)).cumsum(axis=0))
    points.scatter(*random.normal(size=(2, 300)))
    bars.bar(range(6), random.random(6), hatch="/")
    contours.contourf(random.random((9, 9)))
    return figure


def write_all(folder: Path) -> None:
    files = {
        "photo.jpg": photograph().read_bytes(),
        "page.pdf": text_pdf(1),
        "text.pdf": text_pdf(20),
        "report.pdf": report_pdf(4),
        "page.svg": text_svg(),
        **{f"labels-{count}.pdf": labels_pdf(count) for count in (1, 2000, 6000)},
    }
    for name, data in files.items():
        (folder / name).write_bytes(data)
    as_pdf(photograph(), folder / "photo.pdf")
    for name in ("plots.pdf", "plots.svg"):
        plots().savefig(folder / name)
    picture = Image.open(photograph())
    picture.crop((0, 0, 1200, 900)).save(folder / "small.jpg", dpi=(300, 300))
    picture.save(folder / "photo.png", dpi=(300, 300), compress_level=1)
    label = Image.new("L", (812, 1218), 255)
    ImageDraw.Draw(label).text((40, 40), "Fragile, this side up\n" * 25, font_size=36)
    label.save(folder / "label.png", dpi=(203, 203))
