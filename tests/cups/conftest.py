import re
import tempfile
from functools import cache
from pathlib import Path

import pytest

from testkit.decoders.rasters import run
from testkit.printers.cups_server import Server
from testkit.support import missing

DEVICE = """
format = 1
kind = "device"
name = "coarse"
technology = "inkjet"
resolution_dpi = [150, 150]
language = "{language}"
"""
INK = """
[[inks]]
name = "{}"
dot_diameter_um = 250
lab = {}
"""
SOLIDS = {"C": [59, -40, -50], "M": [51, 78, -2], "Y": [94, -4, 99], "K": [18, 0, 1]}


@pytest.fixture(scope="session")
def server():
    # Not under pytest's own folder: lp cannot enter that, and a socket's path must be short.
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, Server(folder).running() as running:
        yield running


@pytest.fixture(autouse=True)
def only_the_private_server(server, monkeypatch):
    for name, value in server.environment.items():
        monkeypatch.setenv(name, value)


@pytest.fixture(scope="session")
def device(tmp_path_factory):
    """Makes the profile of a printer with few dots, which keeps whole pages quick."""

    @cache
    def make(language="pwg", inks="K"):
        path = tmp_path_factory.mktemp("device") / "coarse.toml"
        text = DEVICE.format(language=language) + "".join(INK.format(k, SOLIDS[k]) for k in inks)
        path.write_text(text)
        return path

    return make


@pytest.fixture(scope="session")
def driver(tmp_path_factory):
    """The PPD of one of CUPS's sample drivers by its file's name, of Gutenprint by its URI, or
    of another package as PACKAGE:PART-OF-ITS-NAME."""
    folder = tmp_path_factory.mktemp("drivers")

    @cache
    def ppd(name):
        path = folder / f"{name.replace('/', '-')}.ppd"
        if ":" in name:
            path = _packaged(folder, *name.split(":"))
        elif "/" in name:
            programs = sorted(Path("/usr/lib/cups/driver").glob("gutenprint.*"))
            program = programs[-1] if programs else missing("Gutenprint")
            path.write_bytes(run(str(program), "cat", f"{program.name}://{name}"))
        elif not path.exists():
            for source in (Path("/usr/share/cups/drv", n) for n in ("sample", "cupsfilters")):
                source = source.with_suffix(".drv")
                run("ppdc", "-d", folder, source if source.exists() else missing(source.name))
        return path

    return ppd


def _packaged(folder, package, name):
    source, program = Path(f"/usr/share/cups/drv/{package}.drv"), f"/usr/lib/cups/driver/{package}"
    path = folder / package / f"{name}.ppd"
    if source.exists():
        if not path.parent.exists():
            run("ppdc", "-d", path.parent, source)
        return path
    listed = run(program, "list").decode() if Path(program).exists() else missing(package)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(run(program, "cat", re.search(f'^"([^"]*{name}[^"]*)"', listed, re.M)[1]))
    return path
