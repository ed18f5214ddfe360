import io
from zipfile import ZipFile

import pytest

from rip.api.printing import PrintOptions
from rip.job.option import options_of
from rip.web import app
from tests.web.conftest import HERE, finished, upload


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example:8123"},
        {"Host": "127.0.0.1.example:8123"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_site_is_refused(client, headers):
    assert client.get("/secret/api/papers", headers={"Origin": HERE}).status_code == 200
    assert client.get("/secret/api/papers", headers=headers).status_code == 403
    assert (
        client.post(
            "/secret/api/papers/default", headers=headers, json={"name": "coated"}
        ).status_code
        == 403
    )


@pytest.mark.parametrize(
    "choices",
    [
        {"paper": "profiles/papers/coated.toml"},
        {"device": "profiles/devices/pwg-mono.toml"},
        {"printer": "file:out.prn"},
        {"queue": "office"},
        {"preview": "out.png"},
        {"report": "out.html"},
    ],
)
def test_a_request_cannot_name_a_file(client, photo, choices):
    key = upload(client, photo.read_bytes()).json["id"]
    answer = client.post("/secret/api/render", json={"upload": key, "choices": choices})
    assert answer.status_code in (400, 422) and answer.json["error"]


def test_nor_can_the_other_requests(client, photo, user_profiles):
    for path, body in [
        ("render", {"upload": str(photo)}),
        ("printers", {"address": f"file:{photo}"}),
        ("papers/default", {"name": "profiles/papers/coated.toml"}),
        ("papers/undo", {"name": "profiles/papers/coated.toml"}),
        ("calibrate", {"sheet": "../wedge"}),
    ]:
        assert client.post(f"/secret/api/{path}", json=body).status_code == 422
    assert not list(user_profiles.iterdir())


def test_an_upload_is_limited(client, monkeypatch):
    monkeypatch.setattr(app, "MAX_UPLOAD_BYTES", 2 << 20)
    assert upload(client, bytes(3 << 19)).status_code == 200
    answer = upload(client, bytes(3 << 20))
    assert answer.status_code == 413 and "2 MB" in answer.json["error"]


def test_a_bad_file_is_refused_under_its_own_name(client):
    key = upload(client, b"no picture", "../my holiday.jpg").json["id"]
    state = finished(client, client.post("/secret/api/preview", json={"upload": key}))
    assert state["error"].startswith("_my holiday.jpg: ")


def test_several_files_download_as_one(client, photo):
    key = upload(client, photo.read_bytes()).json["id"]
    choices = {"device": "inkjet-cmyk", "format": "plates", "page": "1x1in", "tone": "none"}
    state = finished(
        client, client.post("/secret/api/render", json={"upload": key, "choices": choices})
    )
    with ZipFile(
        io.BytesIO(client.get("/secret/" + state["result"]["file"]["url"]).data)
    ) as archive:
        assert len(archive.namelist()) == 4


def test_the_page_has_the_options_of_the_command_line(client):
    fields = {field["name"] for field in client.get("/secret/api/setup").json["options"]}
    assert options_of(PrintOptions).keys() - fields == {
        *("printer", "queue", "device", "paper", "screen"),
        *("threads", "wait", "timeout"),
    }
