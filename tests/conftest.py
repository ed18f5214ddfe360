import os
import re
import sys

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")


def stay_on_loopback(event, arguments):
    """A bare word is a printer's host name, so a test could reach the network by accident."""
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    host = host.decode() if isinstance(host, bytes) else host
    if host and not re.fullmatch(r"localhost|127(\.\d+){3}|::1", host):
        pytest.fail(f"A test tried to reach {host}.")


sys.addaudithook(stay_on_loopback)


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    """Keeps the tests away from the user's own cache and profiles. Workers share their tables."""
    own = tmp_path_factory.getbasetemp()
    common = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RIP_CACHE", str(common / "cache"))
        patch.setenv("RIP_PROFILES", str(own / "profiles"))
        yield


@pytest.fixture(autouse=True)
def user_profiles(tmp_path_factory, monkeypatch):
    """An empty profile folder for each test."""
    folder = tmp_path_factory.mktemp("profiles")
    monkeypatch.setenv("RIP_PROFILES", str(folder))
    return folder


@pytest.fixture
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
