import io
import time
from contextlib import closing

import pytest

from rip.source.sample import sample_picture
from rip.web.app import make_app
from rip.web.desk import Desk
from testkit.browser import chromium, running_page

HERE = "http://127.0.0.1:8123"
TOKEN = "secret"


@pytest.fixture
def client():
    with closing(Desk([])) as desk:
        made = make_app(desk, TOKEN)
        made.config["SERVER_NAME"] = HERE.removeprefix("http://")
        yield made.test_client()


def upload(client, data, name="photo.jpg"):
    return client.post("/secret/api/uploads", data={"file": (io.BytesIO(data), name)})


def finished(client, started):
    while "doing" in (state := client.get(f"/secret/api/tasks/{started.json['id']}").json):
        time.sleep(0.02)
    return state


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
