import pytest

from rip.web import app
from tests.web.conftest import HERE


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
def test_a_request_cannot_name_a_file(server, photo, choices):
    refusal = server.refusal(server.post, "download", files=server.drop(photo), choices=choices)
    assert refusal["status"] in (400, 422)


def test_nor_can_the_other_requests(server, photo, user_profiles):
    paper = "profiles/papers/coated.toml"
    for path, body in [
        ("download", {"files": [str(photo)]}),
        ("printers", {"name": "a", "address": f"file:{photo}", "device": "label-zpl"}),
        ("printers", {"name": "a", "address": "/dev/null", "device": "label-zpl"}),
        ("printers", {"name": "a", "address": "127.0.0.1", "device": "profiles/a.toml"}),
        *((f"papers/{act}", {"name": paper}) for act in ("default", "undo", "plot", "remove")),
        ("papers/restore", {"name": "../a"}),
        ("papers/import", {"name": "a", "file": str(photo)}),
        ("papers/import", {"name": "../a", "file": server.drop(photo)[0]}),
        ("sheets", {"plan": {"name": "a"}, "like": paper}),
        ("scanners", {"name": "a", "scan": str(photo), "reference": str(photo)}),
        ("calibrate", {"sheet": "../wedge", "plan": {}}),
    ]:
        assert server.refusal(server.post, path, **body)["status"] == 422, path
    assert not list(user_profiles.iterdir())


def test_an_upload_is_limited(server, monkeypatch):
    monkeypatch.setattr(app, "MAX_UPLOAD_BYTES", 2 << 20)
    assert server.upload(bytes(3 << 19))
    refusal = server.refusal(server.upload, bytes(3 << 20))
    assert refusal["status"] == 413 and "2 MB" in refusal["error"]
