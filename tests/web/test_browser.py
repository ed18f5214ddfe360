"""The page's three jobs in real Chromium."""

import json
import threading
from pathlib import Path

import pytest

import rip as api
from testkit.decoders.rasters import run
from testkit.presses.simulated_printer import scan
from testkit.printers.fake_printer import CANCEL, JOB_STATE, FakePrinter, reply
from testkit.printers.served import wait_until
from testkit.support import rip
from testkit.trials.calibration_loop import SMALL_DOTS, read_dots, worst_error

pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)>"


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    return Path(download.value.path())


def open_option(page, heading, name):
    for words in ("More options", heading):
        summary = page.get_by_text(words, exact=True).and_(page.locator("summary"))
        if summary.locator("..").get_attribute("open") is None:
            summary.click()
    return page.locator(f"#more-options [name={name}]")


def add_printer(page, address):
    page.click("#print-job .add-printer")
    page.fill("#printer-address", address)
    page.keyboard.press("Enter")
    page.wait_for_selector("#printer-dialog", state="hidden")


def test_a_picture_is_shown_compared_magnified_and_downloaded(page, photo, tmp_path):
    upload = {"name": f"{MARKUP}.jpg", "mimeType": "image/jpeg", "buffer": photo.read_bytes()}
    page.set_input_files("#picture-file", upload)
    page.wait_for_selector(".loupe img")
    assert page.inner_text("#picture-name") == upload["name"]

    page.click("#compare summary")
    page.select_option("#other-paper", "coated")
    page.wait_for_selector(".view:nth-child(2) .loupe img")
    titles = page.locator(".view h2").all_inner_texts()
    assert [title.split(",")[0] for title in titles] == ["plain", "coated"]

    loupe = page.locator(".loupe img").first
    before = loupe.get_attribute("src")
    page.locator(".sheet").first.focus()
    for _ in range(8):
        page.keyboard.press("ArrowUp")
    wait_until(lambda: loupe.get_attribute("src") != before)

    page.select_option("#print-paper", "coated")
    open_option(page, "Page and placement", "page").fill("A6")
    rip("render", photo, "-o", tmp_path / "page.tif", "-p", "coated", "--page", "A6")
    assert downloaded(page, "#download-button").read_bytes() == (tmp_path / "page.tif").read_bytes()

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_printing_gives_the_bytes_of_rip_print_and_can_be_cancelled(page, photo):
    with FakePrinter() as printer:
        page.set_input_files("#picture-file", photo)
        add_printer(page, printer.uri)
        page.click("#print-button")
        page.wait_for_selector("#print-outcome .done")
        rip("print", photo, "--printer", printer.uri)
        from_page, from_command = printer.jobs
        assert from_page.document == from_command.document
        assert downloaded(page, "#download-button").read_bytes() == from_page.document

        cancelled = threading.Event()
        printer.script[CANCEL] = lambda request: cancelled.set() or reply()
        printer.script[JOB_STATE] = lambda request: reply(job={"job-id": 7, "job-state": 5})
        page.click("#print-button")
        while len(printer.jobs) < 3:
            page.wait_for_timeout(50)
        page.click("#cancel")
        assert "cancel" in page.inner_text("#print-outcome .error")
        assert cancelled.is_set()


def test_a_paper_is_calibrated_made_the_default_and_undone(page, user_profiles, tmp_path):
    page.click("nav >> text=Calibrate")
    run("pdfimages", "-png", downloaded(page, "#sheet-download"), tmp_path / "sheet")
    dots = read_dots(tmp_path / "sheet-000.png")
    page.wait_for_selector("#measure-step")
    (layout,) = (json.loads(path.read_text()) for path in user_profiles.glob("sheets/*.json"))

    page.click("#typing summary")
    readings = SMALL_DOTS.measure(dots, [patch["box"] for patch in layout["patches"]])
    for patch, light in zip(layout["patches"], readings, strict=True):
        page.fill(f"#readings [name='{patch['id']}']", f"{light:.1f}".replace(".", ","))
    page.keyboard.press("Enter")
    page.wait_for_selector("#check-step")
    assert page.locator("#fit-pictures img").count() == 1

    page.reload()  # The sheet is still known.
    page.wait_for_selector("#measure-step")
    scan(SMALL_DOTS.reflectance(dots), 600, degrees=2).save(tmp_path / "scan.jpg")
    page.set_input_files("#scan-file", tmp_path / "scan.jpg")
    assert "patches were found" in page.inner_text("#fit-pictures figcaption")
    assert "sRGB" in page.inner_text("#fit-findings")
    page.fill("#paper-name", "my-matte")
    page.keyboard.press("Enter")
    page.wait_for_selector("#save-outcome .done")
    assert worst_error(SMALL_DOTS, tmp_path, paper="my-matte") < 2

    path = user_profiles / "papers" / "my-matte.toml"
    (user_profiles / "papers" / "odd.toml").write_text(
        f'format = 1\nkind = "paper"\nname = "odd"\ndescription = "{MARKUP}"\n'
        "reflectance = 0.8\nscatter_mm = 0.2\n"
    )
    page.click("nav >> text=Papers")
    assert "Tone measured for inkjet-mono" in page.inner_text("#paper-list li")
    assert MARKUP in page.inner_text("#paper-list")
    page.get_by_label("Make it the default: my-matte").click()
    page.wait_for_selector("#papers-outcome .done")
    assert "on my-matte" in api.render(tmp_path / "scan.jpg", tmp_path / "a.pbm").summary
    page.get_by_label("Undo the last calibration: my-matte").click()
    page.get_by_label("Bring back what was undone: my-matte").wait_for()
    assert not api.load_paper(path).calibrations
