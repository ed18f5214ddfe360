"""Peak memory of whole `rip render` processes against their bounds, and how a job scales.

Exits 1 if a bound is passed. Pillow's own way to the same page is shown beside ours.
"""

import io
import sys
import tempfile
from pathlib import Path

import pypdfium2
from PIL import Image

from bench.harness import A4_AT_300_PPI, RIP, Run, photograph, run, table
from testkit.source_files import pdf

ALLOWANCE_MB = 150
JOB_BOUND_MB = 250
LARGE = (12_000, 9_000)

PILLOW = """
import sys
from PIL import Image
Image.MAX_IMAGE_PIXELS = None
size = int(sys.argv[2]), int(sys.argv[3])
Image.open(sys.argv[1]).convert("L").resize(size).convert("1").save(sys.stdout.buffer, "PPM")
"""


def render(*arguments: object, format: str = "pbm") -> Run:
    return run([*RIP, "render", *arguments, "-o", "-", "--format", format])


def document(folder: Path, pages: int) -> Path:
    """An A4 PDF with a page of text and a photograph of its own on each page."""
    lines = "".join(
        f"(Line {n}: what paper does to dots, and how to allow for it.)' " for n in range(30)
    )
    book = pypdfium2.PdfDocument(
        pdf(*[f"BT /F 11 Tf 13 TL 60 800 Td {lines}ET"] * pages, size=(595, 842))
    )
    picture = photograph((1600, 1200)).read_bytes()
    for page in book:
        image = pypdfium2.PdfImage.new(book)
        image.load_jpeg(io.BytesIO(picture))
        image.set_matrix(pypdfium2.PdfMatrix().scale(440, 330).translate(60, 60))
        page.insert_obj(image)
        page.gen_content()
    path = folder / f"{pages}-pages.pdf"
    book.save(path)
    return path


def bounds(folder: Path) -> bool:
    photo, large = photograph(), photograph(LARGE)
    with Image.open(large) as image:
        image.save(large_tiff := folder / "large.tif", compression="packbits")
    small_bound, large_bound = (w * h * 3 / 1e6 + ALLOWANCE_MB for w, h in (A4_AT_300_PPI, LARGE))
    colour = ("-d", "inkjet-cmyk", "--dpi", 1200)
    book = document(folder, 100)
    for source, *options in ([photo], [photo, *colour], [photo, "--dpi", 720], [book, *colour[:2]]):
        render(source, "--page", "1x1in", "--pages", 1, *options, format="pam")  # Fills the cache.
    jobs = [
        ("A4 photograph, 600 dpi", render(photo), small_bound),
        (
            "The same on a 44 x 62 inch banner, 720 dpi",
            render(photo, "--page", "44x62in", "--dpi", 720),
            small_bound,
        ),
        ("108-megapixel JPEG, turned and reduced to A4", render(large), large_bound),
        ("The same as a TIFF", render(large_tiff), large_bound),
        ("A4 in CMYK, 1200 dpi", render(photo, *colour, format="pam"), JOB_BOUND_MB),
        ("100-page PDF, 600 dpi", render(book), JOB_BOUND_MB),
        ("The same in CMYK", render(book, *colour[:2], format="pwg"), JOB_BOUND_MB),
    ]
    table(
        ["Job", "Peak, MB", "Bound, MB", "Peak / bound"],
        [(name, done.peak_mb, float(bound), done.peak_mb / bound) for name, done, bound in jobs],
    )
    return all(done.peak_mb <= bound for _, done, bound in jobs)


def scaling() -> bool:
    """A4, and a page of the same shape with ten times its area."""
    photo = photograph()
    pages = [("210x297mm", (4961, 7016)), ("664x939mm", (15685, 22181))]
    programs = {
        "rip render": lambda page, _: render(photo, "--page", page, "--margins", 0),
        "Pillow": lambda _, dots: run([sys.executable, "-c", PILLOW, photo, *dots]),
    }
    rows = []
    for name, program in programs.items():
        one, ten = (min(program(*page) for _ in range(2)) for page in pages)
        ratios = ten.seconds / one.seconds, ten.peak_mb / one.peak_mb
        rows.append((name, one.peak_mb, ten.peak_mb, *ratios))
    table(["Program", "A4, MB", "10 x A4, MB", "Time ratio (11)", "Memory ratio (1.2)"], rows)
    return rows[0][3] <= 11 and rows[0][4] <= 1.2


def main() -> None:
    Image.MAX_IMAGE_PIXELS = None
    with tempfile.TemporaryDirectory() as folder:
        within = [bounds(Path(folder)), scaling()]
    sys.exit(0 if all(within) else "A bound is passed.")


if __name__ == "__main__":
    main()
