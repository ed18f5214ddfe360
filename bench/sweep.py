"""Everyday jobs through each front end, beside a peer where there is one.

    python -m bench.sweep [WORD]

With WORD, only the jobs whose names hold it are run. Each figure is the best of two turns, so
caches are filled. mutool, `pbmraw` and `pksmraw` dither with a fixed pattern, which is less work.
The printers are stand-ins on loopback, which take a job as fast as it comes.
"""

import os
import resource
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import rip
from bench.harness import RIP, Run, compile_package, fastest, table
from bench.inputs import write_all
from testkit.browser import SHOWN, chromium, running_page
from testkit.printers.fake_printer import FakePrinter, described
from testkit.printers.served import PATIENCE_SECONDS, Served

TURNS = 2
PILLOW = """
import sys
from PIL import Image
for path in sys.argv[1:]:
    Image.open(path).convert("L").resize((4961, 7016)).convert("1").save("peer.pbm")
"""
PRINT = """async () => {
    const began = performance.now();
    document.getElementById("print-button").click();
    do await new Promise(requestAnimationFrame);
    while (!document.querySelector("#print-outcome :is(.done, .error)"));
    return (performance.now() - began) / 1000;
}"""
Peer = tuple[str, list[str]]


class Job(NamedTuple):
    name: str
    sources: str
    options: dict[str, Any]
    peers: Sequence[Peer] = ()
    goal: str = ""
    """It is set against the first peer."""
    turns: int = TURNS
    command: str = "render"


def mutool(source: str, dpi: int = 600) -> Peer:
    return "mutool", f"mutool draw -q -A 0 -F pbm -r {dpi} -o peer {source}".split()


def ghostscript(source: str, device: str) -> Peer:
    return f"Ghostscript `{device}`", f"gs -q -sDEVICE={device} -r600 -o peer {source}".split()


def pillow(sources: str) -> Peer:
    return "A Pillow script", [sys.executable, "-c", PILLOW, *sources.split()]


def ours(name: str, source: str, options: dict[str, Any]) -> Peer:
    return f"Ours, {name}", command_line(Job(name, source, options))


def command_line(job: Job) -> list[str]:
    options = job.options | ({"output": "out"} if job.command == "render" else {})
    flags = (f"--{key}" + ("" if value is True else f"={value}") for key, value in options.items())
    return [*RIP, job.command, *job.sources.split(), *flags]


MONO = {"format": "pbm"}
LABEL = {"device": "label-zpl"}
LASER = {"device": "laser-cmyk", "format": "cups"}
RISO = {"device": "riso", "inks": "blue,fluorescent-pink,yellow", "format": "plates"}
SIX = " ".join(["photo.jpg"] * 6)
JOBS = [
    Job("One page of text", "page.pdf", MONO, [mutool("page.pdf")]),
    Job(
        "20 pages of text",
        "text.pdf",
        MONO,
        [mutool("text.pdf"), ghostscript("text.pdf", "pbmraw")],
        "1.2",
    ),
    Job("A booklet", "text.pdf", MONO | {"booklet": True}, [ours("plain", "text.pdf", MONO)]),
    Job("A report with photographs", "report.pdf", MONO, [ghostscript("report.pdf", "tiffscaled")]),
    Job("A report in colour", "report.pdf", LASER, [ghostscript("report.pdf", "pksmraw")]),
    Job("Plots in a PDF", "plots.pdf", MONO, [mutool("plots.pdf")]),
    Job("Plots in an SVG", "plots.svg", MONO, [mutool("plots.svg")]),
    Job("An SVG of 50 lines", "page.svg", MONO, [ours("a PDF page", "page.pdf", MONO)], "1.5 s"),
    Job("One label", "labels-1.pdf", LABEL, [mutool("labels-1.pdf", 203)]),
    Job("2,000 labels", "labels-2000.pdf", LABEL | MONO, [mutool("labels-2000.pdf", 203)], "3"),
    Job(
        "6,000 labels",
        "labels-6000.pdf",
        LABEL | MONO,
        [mutool("labels-6000.pdf", 203)],
        "3",
        turns=1,
    ),
    Job("A photograph in a PDF", "photo.pdf", LASER, [ours("its JPEG", "photo.jpg", LASER)], "1.2"),
    Job("A small JPEG", "small.jpg", MONO, [pillow("small.jpg")]),
    Job("An A4 PNG", "photo.png", MONO, [pillow("photo.png")]),
    Job("Six A4 JPEGs", SIX, MONO, [pillow(SIX)]),
    Job("Six JPEGs on a sheet", SIX, MONO | {"up": 6}, [ours("one", "photo.jpg", MONO)]),
    Job("A photograph in six inks", "photo.jpg", {"device": "inkjet-photo", "format": "cups"}),
    Job("A photograph on three plates", "photo.jpg", RISO),
    Job("A prediction", "photo.jpg", {}, [ours("rendered", "photo.jpg", MONO)], command="predict"),
]
PRINTED = {
    "An A4 photograph, IPP": ("photo.jpg", "urf-rgb"),
    "A report, IPP": ("report.pdf", "urf-rgb"),
    "Pages of text, PCL": ("text.pdf", "pcl-mono"),
    "One label, ZPL": ("label.png", "label-zpl"),
}


class Process:
    """A command to time, which also keeps its least processor time, with that of its children."""

    def __init__(self, command: list[str]) -> None:
        self.command, self.processor_seconds = command, float("inf")

    def __call__(self) -> Run:
        for name in ("out", "peer"):  # Dropping the earlier output is timed for neither.
            Path(name).unlink(missing_ok=True)
        before, start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
        done = subprocess.run(self.command, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        assert not done.returncode, (self.command, done.stderr)
        spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        self.processor_seconds = min(self.processor_seconds, spent)
        return Run(seconds, 0)


def in_python(job: Job) -> None:
    sources = job.sources.split()
    if job.command == "render":
        rip.render(sources, "out", **job.options)
    else:
        rip.predict(*sources, **job.options)


def beside_peers(job: Job) -> Iterator[list[object]]:
    command = Process(command_line(job))
    peers = {name: Process(line) for name, line in job.peers if shutil.which(line[0])}
    best = fastest({"command": command, "python": partial(in_python, job), **peers}, job.turns)
    row = [job.name, best["command"], command.processor_seconds, best["python"]]
    if not peers:
        yield [*row, "", "", "", "", ""]
    for place, (name, peer) in enumerate(peers.items()):
        ratios = best["command"] / best[name], command.processor_seconds / peer.processor_seconds
        yield [*row, name, best[name], *ratios, "" if place else job.goal]


def swallow(listener: socket.socket) -> None:
    while True:
        with listener.accept()[0] as connection:
            while connection.recv(1 << 20):
                pass


def served_job(served: Served, source: str) -> Run:
    """From its client's start until the server reports its end."""
    time.sleep(1)  # An idle server is the usual one.
    ended, start = served.log.read_text().count("is done"), time.perf_counter()
    served.submit(Path(source).absolute())
    while (said := served.log.read_text()).count("is done") == ended:
        assert "not finished" not in said and time.perf_counter() < start + PATIENCE_SECONDS, said
        time.sleep(0.005)
    return Run(time.perf_counter() - start, 0)


def from_the_page(browser: Any, address: str, source: str) -> Run:
    """From a click on Print, with the sheet shown, until the page says that it is done."""
    with browser.new_page() as page:
        page.goto(address)
        page.set_input_files("#picture-file", source)
        page.wait_for_selector(SHOWN)
        seconds = page.evaluate(PRINT)
        assert page.query_selector("#print-outcome .done"), page.inner_text("#print-outcome")
    return Run(seconds, 0)


def through_front_ends(name: str, browser: Any, uri: str) -> list[object]:
    source, device = PRINTED[name]
    options = {"device": device} | ({"margins": 3} if device.startswith("urf") else {})
    rip.add_printer("Bench", uri, **({} if uri.startswith("ipp") else {"device": device}))
    with (
        tempfile.TemporaryDirectory() as spool,
        Served(spool, "--printer", "Bench") as served,
        running_page() as address,
    ):
        contenders = {
            "render": Process(command_line(Job(name, source, options))),
            "print": Process([*RIP, "print", source, "--printer", "Bench"]),
            "serve": partial(served_job, served, source),
            "web": partial(from_the_page, browser, address, source),
        }
        best = fastest(contenders, TURNS)
    rip.remove_printer("Bench")
    return [name, best["render"], *(best[way] / best["render"] for way in list(best)[1:])]


def printed_rows(names: list[str]) -> Iterator[list[object]]:
    listener = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=swallow, args=(listener,), daemon=True).start()
    raw = f"socket://127.0.0.1:{listener.getsockname()[1]}"
    description = described(media_default="iso_a4_210x297mm")
    with FakePrinter(description, keep=False) as printer, chromium() as browser:
        for name in names:
            yield through_front_ends(name, browser, printer.uri if "IPP" in name else raw)


def main() -> None:
    word = "".join(sys.argv[1:])
    compile_package()
    with tempfile.TemporaryDirectory() as folder:
        write_all(Path(folder))
        os.environ["RIP_PROFILES"] = f"{folder}/profiles"
        with chdir(folder):
            times = ["Command, s", "Its processor time", "In Python, s", "Peer", "Peer, s"]
            if rows := [row for job in JOBS if word in job.name for row in beside_peers(job)]:
                table(["Job", *times, "Ours over it", "In processor time", "Goal"], rows)
            if names := [name for name in PRINTED if word in name]:
                ways = ["`rip print`, times that", "`rip serve`", "The web page's Print"]
                table(["Job", "`rip render`, s", *ways], list(printed_rows(names)))


if __name__ == "__main__":
    main()
