import platformdirs
import pytest

from rip.base.folders import program_folder


@pytest.mark.parametrize("home", [None, "", "/home/a b", "/home/a/"])
@pytest.mark.parametrize("chosen", [None, "", "relative", "/elsewhere"])
@pytest.mark.parametrize("kind", ["config", "cache"])
def test_the_folders_are_those_of_platformdirs(kind, chosen, home, monkeypatch):
    for name, value in {"HOME": home, f"XDG_{kind.upper()}_HOME": chosen}.items():
        if value is None:
            monkeypatch.delenv(name, raising=False)
        else:
            monkeypatch.setenv(name, value)
    assert program_folder(kind) == getattr(platformdirs, f"user_{kind}_path")("halftone-rip")
