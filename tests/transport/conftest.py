import tempfile

import numpy as np
import pytest
from PIL import Image

from testkit.printers.cups_server import Server
from testkit.printers.fake_printer import FakePrinter


@pytest.fixture
def printer():
    with FakePrinter() as running:
        yield running


@pytest.fixture
def cupsd(monkeypatch):
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, Server(folder).running() as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture(scope="session")
def photo(tmp_path_factory):
    """Upright, with a red corner at the top left, and unlike each of its mirror images."""
    pixels = np.full((60, 40, 3), 128, np.uint8)
    pixels[:20, :15] = (255, 0, 0)
    path = tmp_path_factory.mktemp("photo") / "photo.png"
    Image.fromarray(pixels).save(path)
    return path


@pytest.fixture(scope="session")
def two_pages(photo):
    """The photograph, and then a page that is black where it is grey."""
    with Image.open(photo) as first:
        second = first.point(lambda code: 0 if code == 128 else code)
        first.save(path := photo.with_suffix(".tif"), save_all=True, append_images=[second])
    return path
