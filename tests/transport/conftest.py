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
