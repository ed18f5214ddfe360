"""Other people's IPP programs: CUPS's sample printer, and cupsd with a driverless queue."""

import os
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

from rip import load_device
from rip.transport.control import Control
from rip.transport.ipp.client import _switches_to_tls
from rip.transport.network import Link, parse_address
from testkit.decoders.rasters import read_raster, run
from testkit.printers.fake_printer import FakePrinter, described, form
from testkit.support import refusal, rip, shared, tool

pytestmark = pytest.mark.slow


@contextmanager
def running(*command, **options):
    with subprocess.Popen([*map(str, command)], **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def ippeveprinter(tmp_path):
    """It will not start without a message bus, so it gets one of its own."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with ExitStack() as stack:
        bus = "unix:path=" + stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")) + "/bus"
        stack.enter_context(running(tool("dbus-daemon"), "--session", f"--address={bus}"))
        wait_for(lambda: os.path.exists(bus.removeprefix("unix:path=")))  # noqa: PTH110
        place = ("-r", "off", "-n", "localhost", "-p", port, "-k", "-d", tmp_path, "-K", tmp_path)
        kind = ("-2", "-s", "20,20", "-f", "image/urf,image/pwg-raster", "-c", tool("true"))
        environment = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": bus}
        stack.enter_context(running(tool("ippeveprinter"), *place, *kind, "test", env=environment))
        wait_for(lambda: is_listening(port))
        yield f"localhost:{port}/ipp/print"


def test_ippeveprinter_takes_jobs_in_both_languages(ippeveprinter, photo, two_pages, tmp_path):
    options = ("--page", "4x6in", "--margins", 0, "--media-type", "photographic-glossy")
    said = rip("print", photo, "--printer", f"ipp://{ippeveprinter}", *options).stderr
    assert "Printed job 1" in said
    (page,) = read_raster(next(tmp_path.glob("1-*.*[fg]")).read_bytes())
    assert page.dots[:, 0, 0].tolist() == [255, 0, 0]

    options = ("--monochrome", "--duplex", "long-edge", "--page", "A4", "--width", "30mm")
    said = rip("print", two_pages, "--printer", f"ipps://{ippeveprinter}", *options).stderr
    assert "Printed job 2, in pwg" in said and "Trusting" in said
    pages = read_raster(next(tmp_path.glob("2-*.pwg")).read_bytes())
    assert [(page.bits, page.duplex) for page in pages] == [(1, 1)] * 2


def test_ippeveprinter_switches_to_tls_when_it_is_asked(ippeveprinter):
    address, control = parse_address(f"ipp://{ippeveprinter}", 631), Control()
    with Link(address, control) as link:
        assert _switches_to_tls(link, address)
        link.encrypt(address)


def test_a_driverless_queue_needs_no_device_and_passes_the_options_on(cupsd, photo, two_pages):
    sizes = [
        ((21000, 29700), 300),
        ((10500, 14800), 300),
        ((10160, 15240), 300),
        ((10160, 15240), 0),
    ]
    database = [form(size, [margin] * 4) for size, margin in sizes]
    face_up = {"output_bin_default": "face-up", "output_bin_supported": "face-up"}
    description = described(media_col_database=database, color_supported=True, **face_up)
    with FakePrinter(description) as printer:
        cupsd.run("lpadmin", "-p", "envy", "-E", "-v", printer.uri, "-m", "everywhere")
        cupsd.wait((cupsd.folder / "ppd/envy.ppd").exists)
        options = ("--page", "A4", "--width", "30mm", "--duplex", "long-edge")
        rip("print", two_pages, "--queue", "envy", *options)
        cupsd.wait(lambda: printer.jobs)
        assert "does not take A3" in refusal("print", photo, "--queue", "envy", "--page", "A3")
        options = ("--page", "4x6in", "--margins", 0, "--media-type", "photographic-glossy")
        rip("print", photo, "--queue", "envy", *options)
        cupsd.wait(lambda: len(printer.jobs) == 2)
    both_sides, borderless = printer.jobs
    second, first = (page.dots for page in read_raster(both_sides.document))
    assert first.sum() > second.sum() and first.min() == 0
    assert np.array_equal(first[0] == 255, second[0, ::-1, ::-1] == 255)
    assert both_sides.attributes["sides"] == ["two-sided-long-edge"]
    (paper,) = both_sides.attributes["media-col"]
    assert paper["media-size"] == [{"x-dimension": [21000], "y-dimension": [29700]}]
    (paper,) = borderless.attributes["media-col"]
    assert (paper["media-top-margin"], paper["media-type"]) == ([0], ["photographic-glossy"])


@pytest.mark.parametrize("name", ["hp-envy-7640-series", "cnmf6100-series", "epson-xp-430-series"])
def test_a_driverless_ppd_gives_a_profile_that_the_printer_takes(name, photo, tmp_path):
    recorded = shared(f"samples/printers/{name}.ipp").read_bytes()
    with FakePrinter(recorded) as printer:
        (tmp_path / "it.ppd").write_bytes(run("driverless", printer.uri))
        rip("profiles", "new", "by-ppd", "--from-ppd", tmp_path / "it.ppd")
        rip("profiles", "new", "asked", "--from-printer", printer.uri)
    by_ppd, asked = load_device("by-ppd"), load_device("asked")
    for key in ("language", "ink_names", "page", "sheet_back", "screen", "resolution_dpi"):
        assert getattr(by_ppd, key) == getattr(asked, key)
    assert set(by_ppd.raster_types) <= set(asked.raster_types)
