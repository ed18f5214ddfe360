"""`rip print` and a job through `rip serve`, beside `rip render` of the same bytes to a file.

    python -m bench.printing [REPEATS]

The printers are stand-ins on loopback, which take a job as fast as it comes. A served job is timed
from its client's start until the server reports its end.
"""

import socket
import sys
import tempfile
import threading
import time
from functools import partial
from pathlib import Path

from PIL import Image, ImageDraw

from bench.harness import RIP, Run, compile_package, fastest, photograph, run, table
from testkit.printers.fake_printer import FakePrinter, described
from testkit.printers.served import Served


def swallow(listener: socket.socket) -> None:
    while True:
        with listener.accept()[0] as connection:
            while connection.recv(1 << 20):
                pass


def through(served: Served, document: Path) -> Run:
    time.sleep(1)  # An idle server is the usual one.
    ended, start = served.log.read_text().count("is done"), time.perf_counter()
    served.submit(document)
    while (said := served.log.read_text()).count("is done") == ended:
        assert "not finished" not in said, said
        time.sleep(0.005)
    return Run(time.perf_counter() - start, 0)


def measure(source: Path, job: list[object], printer: list[object], repeats: int) -> list[float]:
    """`job` makes `rip render` write what `printer` is sent."""
    with tempfile.TemporaryDirectory() as folder, Served(folder, *printer) as served:
        output = Path(folder, "job.prn")

        def rendered() -> Run:
            output.unlink(missing_ok=True)
            return run([*RIP, "render", source, *job, "-o", output])

        jobs = {
            "render": rendered,
            "print": partial(run, [*RIP, "print", source, *printer]),
            "serve": partial(through, served, source),
        }
        best = fastest(jobs, repeats)
    return [best["render"], best["print"] / best["render"], best["serve"] / best["render"]]


def main() -> None:
    repeats = int(sys.argv[1]) if sys.argv[1:] else 7
    compile_package()
    listener = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=swallow, args=(listener,), daemon=True).start()
    raw = ["--printer", f"socket://127.0.0.1:{listener.getsockname()[1]}"]
    description = described(media_default="iso_a4_210x297mm")
    with tempfile.TemporaryDirectory() as folder, FakePrinter(description, keep=False) as printer:
        label, text = Path(folder, "label.png"), Path(folder, "text.pdf")
        page = Image.new("1", (812, 1218), 1)
        ImageDraw.Draw(page).text((40, 40), "Fragile, this side up\n" * 25, font_size=36)
        page.save(label, dpi=(203, 203))
        page.save(text, save_all=True, append_images=[page] * 9, resolution=110)
        ipp, margins = ["--printer", printer.uri], ["--margins", 3]
        cases = {
            "A4 photograph, IPP": (photograph(), ["-d", "urf-rgb", *margins], ipp),
            "10 black pages, IPP": (text, ["-d", "urf-grey", *margins], ipp),
            "A4 photograph, PCL": (photograph(), ["-d", "pcl-mono"], ["-d", "pcl-mono", *raw]),
            "One label, ZPL": (label, ["-d", "label-zpl"], ["-d", "label-zpl", *raw]),
        }
        rows = [(name, *measure(*case, repeats)) for name, case in cases.items()]
    table(("Job", "rip render, seconds", "rip print, times that", "rip serve, times that"), rows)


if __name__ == "__main__":
    main()
