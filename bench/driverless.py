"""An A4 colour photograph to Apple raster, beside CUPS's own filters for a driverless printer.

    python -m bench.driverless [REPEATS]

`rip print` sends it to a simulated printer on loopback. Exits with status 1 if `rip render` is
the slower, or if rip needs 150 MB. Needs cupsfilter and cups-filters.
"""

import shutil
import struct
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path

from PIL import Image

from bench.harness import RIP, Run, compile_package, fastest, on_threads, photograph, run, table
from testkit.printers.fake_printer import FakePrinter, described

MOST_MB = 150
PPD = """*PPD-Adobe: "4.3"
*ModelName: "Driverless"
*NickName: "Driverless"
*ColorDevice: True
*cupsFilter2: "image/urf image/urf 0 -"
*OpenUI *PageSize: PickOne
*DefaultPageSize: A4
*PageSize A4: "<</PageSize[595.28 841.89]>>setpagedevice"
*CloseUI: *PageSize
*ImageableArea A4: "14.17 14.17 581.11 827.72"
*PaperDimension A4: "595.28 841.89"
*OpenUI *ColorModel: PickOne
*DefaultColorModel: RGB
*ColorModel RGB: "<</cupsColorSpace 19/cupsBitsPerColor 8/cupsColorOrder 0>>setpagedevice"
*CloseUI: *ColorModel
*OpenUI *Resolution: PickOne
*DefaultResolution: {dpi}dpi
*Resolution {dpi}dpi: "<</HWResolution[{dpi} {dpi}]>>setpagedevice"
*CloseUI: *Resolution
"""


def check_page(path: Path, dpi: int) -> None:
    """Both must have made the same kind of page."""
    with path.open("rb") as file:
        start, bits, width, resolution = struct.unpack(">8s4xB11xI4xI", file.read(36))
    assert (start, bits, resolution) == (b"UNIRAST\0", 24, dpi), path
    assert abs(width - 210 / 25.4 * dpi) < 3, path


def measure(photo: Path, folder: Path, dpi: int, repeats: int) -> list[tuple]:
    ppd = folder / "driverless.ppd"
    theirs, ours = folder / "theirs.urf", folder / "ours.urf"
    ppd.write_text(PPD.format(dpi=dpi))
    cupsfilter = shutil.which("cupsfilter") or "/usr/sbin/cupsfilter"
    filters = [cupsfilter, "-p", ppd, "-m", "image/urf", "-o", "print-scaling=fit", photo]
    render = [*RIP, "render", photo, "-d", "urf-rgb", "--dpi", dpi, "-o", ours]

    def rendered(threads: int) -> Run:
        ours.unlink(missing_ok=True)  # Dropping the earlier page is not timed for either.
        return on_threads(threads, render)

    speck = folder / "speck.jpg"
    Image.new("RGB", (8, 8), "teal").save(speck)
    start_up = [
        *RIP,
        "render",
        speck,
        "-d",
        "urf-rgb",
        "--page",
        "1x1in",
        "-o",
        folder / "speck.urf",
    ]
    jobs = {
        "cupsfilter": partial(run, filters, stdout=theirs),
        "rip's start-up, with a page of one inch": partial(run, start_up),
        "rip render": partial(rendered, 2),
        "rip render --threads 1": partial(rendered, 1),
    }
    peaks = {name: job().peak_mb for name, job in jobs.items()}
    for path in (theirs, ours):
        check_page(path, dpi)
    seconds = fastest(jobs, repeats)
    with FakePrinter(described(urf_supported=["SRGB24", f"RS{dpi}"])) as printer:
        printing = [*RIP, "print", photo, "--printer", printer.uri, "--page", "A4"]
        sent = min(run(printing) for _ in range(3))  # The first also builds the tables.
    seconds["rip print"], peaks["rip print"] = sent
    kind = photo.suffix[1:].upper()
    return [
        (kind, dpi, name, seconds[name], seconds["cupsfilter"] / seconds[name], peaks[name])
        for name in seconds
    ]


def main() -> int:
    repeats = int(sys.argv[1]) if sys.argv[1:] else 10
    compile_package()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        document = Path(folder, "page.pdf")
        Image.open(photograph()).save(document, resolution=300, quality=92)
        for source, dpi in product((photograph(), document), (300, 600)):
            rows += measure(source, Path(folder), dpi, repeats)
    table(("Input", "dpi", "Program", "Seconds", "Times as fast as cupsfilter", "Peak MB"), rows)
    slow = any(ratio < 1 for *_, name, _, ratio, _ in rows if name == "rip render")
    large = any(peak >= MOST_MB for *_, name, _, _, peak in rows if name != "cupsfilter")
    return int(slow or large)


if __name__ == "__main__":
    sys.exit(main())
