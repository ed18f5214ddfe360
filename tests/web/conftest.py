import io
import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import pytest

from rip.source.sample import sample_picture
from rip.web.app import make_app
from rip.web.desk import Desk
from tests.support import missing, tool

HERE = "http://127.0.0.1:8123"


@pytest.fixture
def client():
    with closing(Desk([])) as desk:
        made = make_app(desk)
        made.config["SERVER_NAME"] = HERE.removeprefix("http://")
        yield made.test_client()


def upload(client, data, name="photo.jpg"):
    return client.post("/api/uploads", data={"file": (io.BytesIO(data), name)})


def finished(client, started):
    while "doing" in (state := client.get(f"/api/tasks/{started.json['id']}").json):
        time.sleep(0.02)
    return state


@contextmanager
def running_page(*options):
    """The address of `rip web`, run as a user would run it."""
    command = [sys.executable, "-m", "rip", "web", "--no-browser", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stderr.readline())[0]
        finally:
            server.terminate()
            said = server.stderr.read()
    assert "Traceback" not in said, said


@contextmanager
def chromium():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("Playwright")
    # Chromium can look up no name, so it reaches nothing but the page.
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=tool("chromium"), args=flags)
        yield browser
        browser.close()


@pytest.fixture
def page():
    faults = []
    with running_page() as address, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 860})
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.goto(address)
        page.wait_for_selector("#more-options details")
        yield page
    assert not faults


@pytest.fixture
def photo(tmp_path):
    sample_picture(300, 225).save(tmp_path / "photo.jpg")
    return tmp_path / "photo.jpg"
