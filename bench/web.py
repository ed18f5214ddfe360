"""How soon the web page shows a change to an A4 photograph, in Chromium, and its screenshot.

A time runs from a choice until its sheet is on the page. Each change is made twice: first from an
empty cache, so that its tables are built, and then again. Exits 1 if any takes half a second the
second time. The printer is a stand-in on loopback, so a real one's time to answer is left out.
"""

import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import rip
from bench.harness import IMAGES, photograph, table
from rip.source.sample import sample_picture
from testkit.browser import SHOWN, chromium, running_page
from testkit.printers.fake_printer import FakePrinter

PRINTERS = ("Studio", "Black laser", "Colour ink-jet", "Six-ink photo ink-jet")
POSTCARD = "na_index-4x6_4x6in"
CHANGES = [
    ("paper", "coated"),
    ("size", POSTCARD),
    ("size", "iso_a4_210x297mm"),
    ("fit", "cover"),
    ("layout", "4"),
    ("layout", ""),
    ("fit", ""),
    ("paper", "plain"),
]
GOAL_SECONDS = 0.5
CHANGE = """async ([name, value, shown]) => {
    const control = document.getElementById("print-form").elements[name];
    const before = document.querySelector(".frame");
    const began = performance.now();
    control.value = value;
    const target = control.tagName ? control : [...control].find((radio) => radio.checked);
    target.dispatchEvent(new Event("change", { bubbles: true }));
    do await new Promise(requestAnimationFrame);
    while (before.isConnected || !document.querySelector(shown));
    return (performance.now() - began) / 1000;
}"""


def seconds(page: Any) -> list[float]:
    return [page.evaluate(CHANGE, [name, value, SHOWN]) for name, value in CHANGES]


def screenshot(page: Any, folder: Path) -> None:
    """A borderless postcard, on a paper whose profile is a modelled one."""
    rip.export_paper(folder / "maker.icc", device="urf-rgb", paper="coated")
    settings = {"media_type": "glossy", "quality": "high"}
    rip.import_icc(folder / "maker.icc", name="Baryta 310", printer="Studio", **settings)
    sample_picture(2400, 1800).crop((0, 0, 2400, 1540)).save(folder / "sample.png")
    page.click("#strip .remove")
    page.reload()
    page.select_option("#paper", "Baryta 310")
    page.wait_for_selector("#paper-state .good")
    page.select_option("[name=size]", POSTCARD)
    page.check("[name=borderless]")
    page.set_input_files("#picture-file", folder / "sample.png")
    page.wait_for_selector(f"{SHOWN} .frame")
    page.mouse.move(0, 0)
    time.sleep(1)
    page.screenshot(path=IMAGES / "web-page.png")


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder, FakePrinter() as printer:
        os.environ |= {"RIP_CACHE": f"{folder}/cache", "RIP_PROFILES": f"{folder}/profiles"}
        rip.add_printer("Studio", printer.uri)
        with running_page() as address, chromium() as browser:
            page = browser.new_page(viewport={"width": 1280, "height": 800})
            page.set_default_timeout(120_000)
            page.goto(address)
            page.set_input_files("#picture-file", photograph())
            for name in PRINTERS:
                page.wait_for_selector(f"{SHOWN} .frame")
                value = page.get_by_role("option", name=name, exact=True).first.get_attribute(
                    "value"
                )
                first = [page.evaluate(CHANGE, ["destination", value, SHOWN]), *seconds(page)]
                again = seconds(page)
                rows.append((name, max(first), median(again), max(again)))
            screenshot(page, Path(folder))
    table(["Printer", "Slowest while tables are built, s", "Then: median", "Slowest"], rows)
    sys.exit(0 if all(row[-1] < GOAL_SECONDS for row in rows) else "A goal is missed.")


if __name__ == "__main__":
    main()
