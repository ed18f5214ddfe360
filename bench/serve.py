"""`rip serve` under ipptool's conformance suites, and under 100 jobs from four clients.

The printer behind it is a stand-in on loopback. Exits 1 if a job is lost or printed twice.
"""

import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import rip
from bench.harness import table
from rip.source.sample import sample_picture
from testkit.printers.fake_printer import FakePrinter, described
from testkit.printers.served import Served, wait_until

SUITES = Path("/usr/share/cups/ipptool")
RESULT = re.compile(r"(?m)^    (\S.*?) *\[(PASS|FAIL|SKIP)\]\n((?:^     .*\n)*)")
JOBS, CLIENTS = 100, 4


def documents(folder: Path) -> None:
    """The files that the suites print, under the names that they expect."""
    picture = sample_picture(300, 225)
    picture.save(folder / "color.jpg")
    picture.convert("L").save(folder / "gray.jpg")
    for name, size in (("a4", (595, 842)), ("letter", (612, 792))):
        picture.resize(size).save(folder / f"document-{name}.pdf", resolution=72)
        (folder / f"document-{name}.ps").write_text("%!PS\nshowpage\n")
    # ipptool wants every raster sample to exist, though it sends only those that we list.
    for name in set(re.findall(r"FILE (\S+)", (SUITES / "ipp-everywhere.test").read_text())):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        if kind := re.search(r"-(4x6|a4|letter)-(sgray|srgb)-8-300dpi", name):
            page = kind[1].replace("4x6", "4x6in")
            device = "urf-grey" if kind[2] == "sgray" else "urf-rgb"
            rip.render(picture, path, device=device, dpi=300, page=page)


def suites(served: Served, folder: Path) -> None:
    """Each suite includes the one before it, so a test that is not passed is listed once."""
    rows, not_passed = [], {}
    for suite in ("ipp-1.1", "ipp-2.0", "ipp-everywhere"):
        command = ["ipptool", "-t", "-I", "-T", "300", "-f", "color.jpg", served.uri]
        done = subprocess.run(
            [*command, SUITES / f"{suite}.test"], cwd=folder, capture_output=True, text=True
        )
        tests = RESULT.findall(done.stdout)
        ends = Counter(end for _, end, _ in tests)
        rows.append((suite, ends["PASS"], ends["FAIL"], ends["SKIP"], done.stderr.strip()))
        for name, end, details in tests:
            if end != "PASS":
                not_passed[name] = "; ".join(re.findall(r"EXPECTED: (.*)", details)) or end
    table(["Suite", "Passed", "Failed", "Skipped", "Stopped by"], rows)
    table(["Test", "Why"], list(not_passed.items()))


def resident_mb(served: Served) -> float:
    return int(Path(f"/proc/{served.process.pid}/statm").read_text().split()[1]) * 4096 / 1e6


def load(served: Served, printer: FakePrinter, photo: Path) -> bool:
    names = [f"load-{number}" for number in range(JOBS)]
    began, memory = time.monotonic(), []
    with ThreadPoolExecutor(CLIENTS) as clients:
        jobs = list(clients.map(lambda name: served.submit(photo, name=name), names))
    for count in (10, JOBS // 2, JOBS):
        wait_until(lambda count=count: served.log.read_text().count("\nJob ") >= count)
        memory.append(resident_mb(served))
    completed = sum(served.ending(job)[0] == "completed" for job in jobs)
    printed = Counter(job.attributes["job-name"][0] for job in printer.jobs)
    lost, twice = len(set(names) - set(printed)), sum(n > 1 for n in printed.values())
    table(
        ["Jobs", "Completed", "Lost", "Twice", "Seconds", "MB after 10", "After 50", "After 100"],
        [(JOBS, completed, lost, twice, time.monotonic() - began, *memory)],
    )
    return completed == JOBS and not lost and not twice


def main() -> None:
    sizes = ["iso_a6_105x148mm", "iso_a4_210x297mm", "na_letter_8.5x11in", "na_index-4x6_4x6in"]
    description = described(media_supported=sizes)
    with tempfile.TemporaryDirectory() as name, FakePrinter(description) as printer:
        folder = Path(name)
        documents(folder)
        with Served(folder, "--printer", printer.uri) as served:
            sound = "suites" in sys.argv[1:] or load(served, printer, folder / "color.jpg")
        with Served(folder, "--printer", printer.uri) as served:
            suites(served, folder)
            ends = re.findall(r"(?m)^Job \d+ (is done|was not finished.*)", served.log.read_text())
        table(["The suites' jobs", "Count"], list(Counter(ends).items()))
    sys.exit(0 if sound else "A job was lost or printed twice.")


if __name__ == "__main__":
    main()
