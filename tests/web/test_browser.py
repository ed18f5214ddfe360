"""The page's three tabs in real Chromium."""

import re
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rip as api
from testkit.browser import SHOWN, chromium, running_page
from testkit.decoders.rasters import read_raster
from testkit.printers.fake_printer import CANCEL, JOB_STATE, FakePrinter, reply
from testkit.scanners.phones import Phone
from testkit.support import rip
from tests.web.conftest import dark_print

pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)>"
POSTCARD = "na_index-4x6_4x6in"


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def tab(browser):
    faults = []
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        tab = context.new_page()
        tab.set_default_timeout(120_000)
        tab.on("pageerror", lambda error: faults.append(error))
        tab.on("dialog", lambda dialog: faults.append(dialog.message))
        yield tab
    assert not faults


@pytest.fixture
def page(tab):
    with running_page() as address:
        visit(tab, address)
        yield tab


@pytest.fixture
def printer():
    with FakePrinter() as fake:
        api.add_printer("Studio", fake.uri)
        yield fake


def visit(tab, address):
    tab.goto(address)
    tab.wait_for_selector("#print-tab")


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download-button")
    return Path(download.value.path()).read_bytes()


def printed(page):
    page.click("#print-button")
    page.wait_for_selector("#print-outcome .done")


def check_screen(page):
    """It names no flag, address or device, and it fits a phone's width."""
    assert not re.search(r"--[a-z]|://|acme-jet|inkjet-", page.inner_text("body"))
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.set_viewport_size({"width": 1440, "height": 900})


def test_files_are_shown_paged_compared_magnified_and_downloaded(page, photo, tmp_path):
    page.select_option("#destination", label="Black laser")
    page.select_option("[name=size]", label="A6")
    upload = {"name": f"{MARKUP}.jpg", "mimeType": "image/jpeg", "buffer": photo.read_bytes()}
    page.set_input_files("#picture-file", [upload, upload])
    page.click("#next")
    page.get_by_text("2 of 2").wait_for()
    assert page.get_attribute("#strip li", "title") == upload["name"]
    page.get_by_label(f"Remove {upload['name']}").first.click()

    page.click("#compare-tool")
    page.click("#loupe-tool")
    page.wait_for_selector(".pane:nth-child(2) .loupe img[src]")
    assert not page.is_visible(".side")
    before = page.get_attribute(".loupe img[src]", "src")
    page.focus(".finder")
    for _ in range(8):
        page.keyboard.press("ArrowUp")
    page.wait_for_function("old => document.querySelector('.loupe img').src !== old", arg=before)
    check_screen(page)

    page.get_by_text("Use this").last.click()
    rip(
        "render",
        photo,
        "-o",
        tmp_path / "a.tif",
        "-d",
        "laser-mono",
        "-p",
        "coated",
        "--page",
        "A6",
    )
    assert downloaded(page) == (tmp_path / "a.tif").read_bytes()

    page.click("text=More options")
    page.fill("[name=margins]", "wide")
    page.keyboard.press("Enter")
    assert page.inner_text(".fault .error p").startswith('Margins: "wide"')
    check_screen(page)


def test_a_picture_is_zoomed_and_dragged_in_its_frame(printer, page, tmp_path):
    """The sheet is upright, so this wide picture is turned for the printer."""
    pixels = np.full((400, 900), 255, np.uint8)
    pixels[:250, :400] = 0
    Image.fromarray(pixels).save(tmp_path / "corner.png")
    page.set_input_files("#picture-file", tmp_path / "corner.png")
    page.check("[name=borderless]")
    page.wait_for_selector(f"{SHOWN} .frame")
    page.locator("#zoom").fill("0.4")
    page.wait_for_selector(".frame:not(.moving)")
    box = page.locator(".frame").bounding_box()
    for _ in range(2):
        page.mouse.move(box["x"] + 10, box["y"] + 10)
        page.mouse.down()
        page.mouse.move(box["x"] + box["width"], box["y"] + box["height"], steps=2)
        page.mouse.up()
        page.wait_for_selector(".frame:not(.moving)")
    printed(page)
    assert read_raster(printer.jobs[0].document)[0].dots.max() == 0

    page.reload()  # The file and its crop are still there.
    page.focus(".frame")
    for _ in range(12):
        page.keyboard.press("ArrowLeft")
    printed(page)
    shown = 400 * 148 / 105 / 6**0.4  # Columns. Each key has moved them by a twentieth.
    white = read_raster(printer.jobs[1].document)[0].dots.mean() / 255
    assert white == pytest.approx(1.6 - 400 / shown, abs=0.01)


def test_an_added_printer_and_the_choices_outlast_a_restart(tab, photo):
    with FakePrinter() as printer:
        with running_page() as address:
            visit(tab, address)
            tab.click("#print-form .add-printer")
            tab.fill("#printer-form [name=name]", "Office")
            tab.fill("#printer-form [name=address]", printer.uri)
            tab.keyboard.press("Enter")
            tab.wait_for_selector("#printer-dialog", state="hidden")
            with tab.expect_response(lambda answer: POSTCARD in (answer.request.post_data or "")):
                tab.select_option("[name=size]", POSTCARD)
        with running_page() as address:
            visit(tab, address)
            assert tab.input_value("[name=size]") == POSTCARD
            cancelled = threading.Event()
            printer.script[CANCEL] = lambda request: cancelled.set() or reply()
            printer.script[JOB_STATE] = lambda request: reply(job={"job-id": 7, "job-state": 5})
            tab.set_input_files("#picture-file", photo)
            tab.click("#print-button")
            while not printer.jobs:
                tab.wait_for_timeout(50)
            tab.click("#cancel")
            assert "cancel" in tab.inner_text("#print-outcome .error")
            assert cancelled.is_set()


def test_a_paper_is_calibrated_by_phone_and_printed_on_borderless(printer, page, photo, tmp_path):
    page.set_input_files("#picture-file", photo)
    page.wait_for_selector(SHOWN)
    page.click("nav >> text=Calibrate")
    page.select_option("#paper-form [name=media_type]", label="Glossy photo paper")
    page.fill("#paper-form [name=name]", "Baryta")
    page.keyboard.press("Enter")
    check_screen(page)
    page.click("#tool-form .primary")
    page.click("#sheet-print")
    page.wait_for_selector("#read-step")
    Phone().save(dark_print(printer.jobs.pop()), 300, tmp_path / "sheet.jpg")

    page.reload()  # The sheet is still known.
    page.click("text=Read it")
    page.set_input_files("#reading-file", photo)
    assert page.inner_text("#calibrate-outcome .error").startswith("photo.jpg")
    check_screen(page)
    page.set_input_files("#reading-file", tmp_path / "sheet.jpg")
    page.wait_for_selector("#after[src]")
    assert page.get_attribute("#before", "src") != page.get_attribute("#after", "src")
    assert page.locator("#paper option[value=Baryta]").count() == 1
    page.click("#print-result")

    page.select_option("[name=size]", POSTCARD)
    page.check("[name=borderless]")
    printed(page)
    rip("print", photo, "-p", "Baryta", "--page", "4x6", "--margins", 0, "--fit", "cover")
    from_page, from_command = printer.jobs
    assert from_page.document == from_command.document == downloaded(page)
    assert "Glossy photo paper" in page.inner_text("#paper-state")
    check_screen(page)


def test_a_profile_is_imported_renamed_removed_and_brought_back(printer, page, tmp_path):
    api.export_paper(tmp_path / "maker.icc", device="urf-rgb")
    page.click("nav >> text=Papers")
    page.set_input_files("#icc-file", tmp_path / "maker.icc")
    page.select_option("#import-form [name=media_type]", label="Glossy photo paper")
    page.click("#import-form .primary")
    page.wait_for_selector("#own-papers .hues")
    assert "Maker's profile on Studio" in page.inner_text("#own-papers .ways")
    check_screen(page)

    page.get_by_label("Rename: maker").click()
    page.keyboard.type("Rag")
    page.keyboard.press("Enter")
    page.get_by_label("Remove: Rag").click()
    page.wait_for_selector("#no-papers")
    page.click("#papers-outcome button")
    page.get_by_label("Print on it: Rag").click()
    page.wait_for_selector("#paper-state .good")
    assert api.load_paper("Rag").icc_profile
