import io
from contextlib import closing

import numpy as np
import pytest

from rip.source.sample import sample_picture
from rip.web.app import make_app
from rip.web.workspace import Workspace
from testkit.decoders.rasters import read_raster
from testkit.printers.fake_printer import FakePrinter

HERE = "http://127.0.0.1:8123"
TOKEN = "secret"
GLOSSY = {"printer": "Studio", "media_type": "photographic-glossy", "quality": "high"}


class Refused(Exception):
    """Its only argument is the server's answer."""


class Server:
    """The page's server, asked as the page's scripts ask it."""

    def __init__(self, client):
        self.client = client

    def get(self, path):
        return self._answer(self.client.get(f"/{TOKEN}/api/{path}"))

    def post(self, path, **body):
        return self._answer(self.client.post(f"/{TOKEN}/api/{path}", json=body))

    def upload(self, data, name="photo.jpg"):
        form = {"file": (io.BytesIO(data), name)}
        return self._answer(self.client.post(f"/{TOKEN}/api/files", data=form))["id"]

    def drop(self, *paths):
        return [self.upload(path.read_bytes(), path.name) for path in paths]

    def task(self, path, **body):
        name = self.post(path, **body)["id"]
        while "doing" in (state := self.get(f"tasks/{name}")):
            pass
        return state["result"]

    def download(self, **body):
        file = self.task("download", **body)["file"]
        with self.client.get(f"/{TOKEN}/api/files/{file['id']}") as answer:
            return answer.data

    def refusal(self, ask, *arguments, **body):
        with pytest.raises(Refused) as refused:
            ask(*arguments, **body)
        return refused.value.args[0]

    def _answer(self, response):
        if "error" in response.json:
            raise Refused(response.json | {"status": response.status_code})
        return response.json


@pytest.fixture
def client():
    with closing(Workspace()) as workspace:
        made = make_app(workspace, TOKEN)
        made.config["SERVER_NAME"] = HERE.removeprefix("http://")
        yield made.test_client()


@pytest.fixture
def server(client):
    return Server(client)


@pytest.fixture
def printer(server):
    with FakePrinter() as fake:
        server.post("printers", name="Studio", address=fake.uri)
        yield fake


@pytest.fixture
def photo(tmp_path):
    sample_picture(300, 225).save(tmp_path / "photo.jpg")
    return tmp_path / "photo.jpg"


def dark_print(job):
    """The reflectance of a grey job's first page, on a simulated printer that prints too dark."""
    codes = read_raster(job.document)[0].dots[0]
    return (0.012 + 0.87 * (np.arange(256, dtype=np.float32) / 255) ** 3)[codes]
