"""How soon the web page shows a change to an A4 photograph, in Chromium, and its screenshot.

Two times run from each choice: until the first picture of it is on the page, which may be a draft,
and until the exact view is. Three users each start from an empty cache. One makes the next change
as soon as there is a picture, one as soon as it is exact, and one after a pause. Exits 1 if any of
them waits a second for a first picture.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from bench.harness import IMAGES, photograph, table
from rip.job.resolve import DEFAULT_DEVICE
from rip.source.sample import sample_picture
from testkit.browser import chromium, running_page

DEVICES = ("inkjet-mono", "inkjet-cmyk", "urf-rgb")
CHANGES = [
    ("paper", "coated"),
    ("screen", "clustered"),
    ("screen", "search"),
    ("screen", "smooth"),
    ("paper", "plain"),
]
GOAL_SECONDS = 1.0
PAUSE_SECONDS = 15
USERS = {"At the first picture": None, "At the exact view": 0, "After a pause": PAUSE_SECONDS}
"""When each makes the next change: so many seconds after the exact view, or without waiting."""
GONE = """async (selector) => {
    do await new Promise(requestAnimationFrame); while (document.querySelector(selector));
    return document.querySelectorAll(".sheet img").length;
}"""


def seconds_for(page: Any, field: str, value: str, pause: float | None) -> list[float]:
    """To the first picture and, for a user who waits for it, to the exact view."""
    time.sleep(pause or 0)
    began, seconds = time.perf_counter(), []
    page.select_option(f"#print-{field}", value)
    for unfinished in ["#views.stale"] if pause is None else ["#views.stale", ".view.draft"]:
        assert page.evaluate(GONE, unfinished) == 1, page.inner_text("#views")
        seconds.append(time.perf_counter() - began)
    return seconds


def screenshot(page: Any, folder: Path) -> None:
    sample_picture().save(folder / "sample.png")
    page.reload()
    page.wait_for_selector("#more-options details")
    page.set_input_files("#picture-file", folder / "sample.png")
    page.click("#compare summary")
    page.select_option("#other-screen", "clustered")
    page.wait_for_selector(".view:nth-child(2) .loupe img")
    page.wait_for_selector("#progress", state="hidden")
    page.screenshot(path=IMAGES / "web-page.png")


def changes(pause: float | None) -> Iterator[list[list[float]]]:
    """The seconds of each change, for each device. Choosing the next device is a change too."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"RIP_CACHE": f"{folder}/cache", "RIP_PROFILES": f"{folder}/profiles"}
        with running_page() as address, chromium() as browser:
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.goto(address)
            page.wait_for_selector("#more-options details")
            page.set_input_files("#picture-file", photograph())
            page.wait_for_selector(".sheet img" if pause is None else ".loupe img")
            for device in DEVICES:
                own = CHANGES if device == DEFAULT_DEVICE else [("device", device), *CHANGES]
                yield [seconds_for(page, *change, pause) for change in own]
            if pause:
                screenshot(page, Path(folder))


def main() -> None:
    rows = []
    for user, pause in USERS.items():
        for device, times in zip(DEVICES, changes(pause), strict=True):
            first, *exact = ((median(each), max(each)) for each in zip(*times, strict=True))
            rows.append((user, device, *first, *(exact[0] if exact else ("", ""))))
    times_heading = ["First picture, median s", "Slowest", "Exact view, median s", "Slowest"]
    table(["Next change", "Device", *times_heading], rows)
    sys.exit(0 if all(row[3] < GOAL_SECONDS for row in rows) else "A goal is missed.")


if __name__ == "__main__":
    main()
