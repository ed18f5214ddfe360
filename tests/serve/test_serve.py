import json
import re
import shutil
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import rip as api
from rip.source.sample import sample_picture
from testkit.decoders.rasters import read_raster
from testkit.printers.cups_server import Server as Cupsd
from testkit.printers.fake_printer import (
    DESCRIBE,
    PRINT,
    SEND,
    FakePrinter,
    described,
    field,
    parsed,
)
from testkit.printers.served import PATIENCE_SECONDS, Served, free_port, wait_until
from testkit.support import ROOT, refusal, rip, tool
from tests.serve.announced import MACHINE

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def photo(tmp_path_factory):
    path = tmp_path_factory.mktemp("served") / "photo.jpg"
    sample_picture(120, 90).save(path)
    return path


@pytest.fixture(scope="module")
def shared_pair(tmp_path_factory):
    with FakePrinter() as printer:
        folder = tmp_path_factory.mktemp("served")
        with Served(folder, "--printer", printer.uri) as served:
            yield served, printer


@pytest.fixture
def pair(shared_pair):
    shared_pair[1].jobs.clear()
    return shared_pair


@pytest.fixture
def own_pair(tmp_path):
    with FakePrinter() as printer, Served(tmp_path, "--printer", printer.uri) as served:
        yield served, printer


def stall(printer, operation):
    """The printer keeps this operation waiting until the second event is set."""
    reached, go_on = threading.Event(), threading.Event()

    def answer(request):
        reached.set()
        go_on.wait(120)
        return printer.usual(request)

    printer.script[operation] = answer
    return reached, go_on


def titles(printer):
    return [job.attributes["job-name"][0] for job in printer.jobs]


def raw_request(served, document, kind, job=None):
    """The bytes of a Send-Document for a job that has been created, or else of a Print-Job."""
    attributes = [
        field(0x47, "attributes-charset", b"utf-8"),
        field(0x48, "attributes-natural-language", b"en"),
        field(0x45, "printer-uri", served.uri.encode()),
        field(0x49, "document-format", kind.encode()),
    ]
    if job:
        attributes += [field(0x21, "job-id", job.to_bytes(4)), field(0x22, "last-document", b"\1")]
    header = struct.pack(">HHIB", 0x200, SEND if job else PRINT, 1, 1)
    return b"".join([header, *attributes, b"\3", document.read_bytes()])


def test_it_offers_the_printers_sizes_and_our_papers(pair):
    offered = pair[0].ask("Get-Printer-Attributes")
    assert offered["media-type-supported"][0] == "plain"
    assert "coated" in offered["media-type-supported"]
    assert offered["media-default"] == "iso_a6_105x148mm"
    assert "iso_a4_210x297mm" in offered["media-supported"]
    assert {"application/pdf", "image/jpeg", "image/png", "image/pwg-raster", "image/urf"} <= set(
        offered["document-format-supported"]
    )
    assert offered["color-supported"] and len(offered["sides-supported"]) == 3


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="reads Linux's table of sockets")
def test_it_listens_on_loopback_only(pair):
    rows = [
        line.split()
        for table in Path("/proc/net").glob("tcp*")
        for line in table.read_text().splitlines()
    ]
    listening = {row[1] for row in rows if row[3] == "0A"}
    hosts = {place[:-5] for place in listening if place.endswith(f":{pair[0].port:04X}")}
    assert hosts - {"00000000000000000000000001000000"} == {"0100007F"}


SHARED = """
import sys
from testkit.printers.served import Served

with Served(sys.argv[1], "--printer", f"file:{sys.argv[1]}/out", "-d", "pwg-mono", "--share") as it:
    reply = it.ask("Get-Printer-Attributes", uri=f"ipps://127.0.0.2:{it.port}/ipp/print")
    print(reply["status"], *reply["uri-security-supported"])
"""


def alone(*kinds):
    """The start of a command that runs in namespaces of its own, with no way to any network."""
    command = [tool("unshare"), "--map-root-user", "--net", *kinds]
    if subprocess.run([*command, "true"], capture_output=True).returncode:
        pytest.skip("no network namespace can be made here")
    return command


def test_shared_it_listens_on_other_addresses_and_speaks_tls(pair, tmp_path):
    """In a network namespace that has nothing but loopback."""
    script = f'{tool("ip")} link set lo up && exec "$@"'
    command = [*alone(), "sh", "-c", script, "sh", sys.executable, "-c", SHARED, tmp_path]
    assert subprocess.check_output(command, text=True, cwd=ROOT) == "successful-ok none tls\n"


@pytest.mark.skipif(
    not (shutil.which("avahi-daemon") and shutil.which("avahi-browse")),
    reason="needs avahi-daemon and avahi-utils, whose installation would announce this computer",
)
def test_only_a_shared_printer_is_announced_and_it_prints_at_the_announced_address(pair, tmp_path):
    inside = [*alone("--mount", "--uts"), "sh", "-ec", MACHINE, "sh"]
    command = [*inside, sys.executable, "-m", "tests.serve.announced", tmp_path]
    found = json.loads(subprocess.check_output(command, cwd=ROOT))
    printers = [each for each in found["services"] if each["type"] in ("_ipp._tcp", "_ipps._tcp")]
    assert sorted(int(each["port"]) for each in printers) == sorted(2 * found["ports"])
    assert all('"rp=ipp/print"' in each["text"] and '"URF=' in each["text"] for each in printers)
    assert {each["name"][:3] for each in found["services"]} == {"Ear", "The"}
    assert found["job"] == "completed"


@pytest.mark.parametrize(
    ("attributes", "options"),
    [
        ([], []),
        (["enum print-quality 5"], ["--screen", "search"]),
        (
            [
                "collection media-col { MEMBER keyword media-type coated MEMBER collection "
                "media-size { MEMBER integer x-dimension 10160 MEMBER integer y-dimension 15240 }}",
                "keyword print-scaling fill",
                "keyword print-color-mode monochrome",
                "keyword sides two-sided-long-edge",
                "enum orientation-requested 4",
                "keyword print-rendering-intent relative-bpc",
            ],
            [
                *("-p", "coated", "--page", "4x6in", "--fit", "cover", "--monochrome"),
                *("--duplex", "long-edge", "--rotate", "270", "--intent", "relative"),
            ],
        ),
    ],
)
def test_a_job_gives_the_bytes_of_rip_print(pair, photo, attributes, options):
    served, printer = pair
    assert served.ending(served.submit(photo, *attributes))[0] == "completed"
    rip("print", photo, "--printer", printer.uri, "--title", "job", *options)
    through, direct = printer.jobs
    assert through.document == direct.document


@pytest.mark.parametrize("extension", ["pdf", "png", "pwg", "urf"])
def test_each_format_prints_the_same_square(pair, tmp_path, extension):
    served, printer = pair
    page = np.full((874, 620), 255, np.uint8)  # A6 at 150 dpi.
    page[150:450, 150:450] = 0
    document = tmp_path / f"square.{extension}"
    if extension in ("pdf", "png"):
        Image.fromarray(page).save(document, dpi=(150, 150), quality=100)
    else:
        api.render(page, document, device="urf-grey", dpi=150, page="A6", margins=0, fit="pixels")
    scaling = ["keyword print-scaling none"] * (extension == "png")
    assert served.ending(served.submit(document, *scaling))[0] == "completed"
    (sheet,) = read_raster(printer.jobs[0].document)
    dark = np.argwhere(sheet.dots[0] < 128) / sheet.width * 620
    np.testing.assert_allclose([*dark.min(axis=0), *dark.max(axis=0)], [150, 150, 450, 450], atol=2)


def test_a_range_to_the_end_and_a_standard_media_type_both_print(pair, tmp_path):
    served, printer = pair
    pages = [Image.new("L", (100, 140), shade) for shade in (0, 90, 180)]
    pages[0].save(tmp_path / "a.pdf", save_all=True, append_images=pages[1:])
    for kind in ("photographic-glossy", "labels"):
        media = f"collection media-col {{ MEMBER keyword media-type {kind} }}"
        job = served.submit(tmp_path / "a.pdf", "rangeOfInteger page-ranges 2-2147483647", media)
        assert served.ending(job)[0] == "completed"
    glossy, labels = printer.jobs
    assert [page.dots[0, 870, 620] for page in read_raster(glossy.document)] == [90, 180]
    assert glossy.attributes["media-col"][0]["media-type"] == ["photographic-glossy"]
    assert "media-col" not in labels.attributes  # The printer does not list it.


def measure(paper, printer, *settings):
    """Calibrates a paper on a simulated printer that is too dark in the middle."""
    rip("target", "wedge", "--printer", printer.uri, "--page", "A4", *settings)
    (sheet,) = read_raster(printer.jobs.pop().document)
    lines = ["id,L"]
    for patch in json.loads(Path("wedge.json").read_text())["patches"]:
        left, top, right, bottom = patch["box"]
        code = sheet.dots[0, (top + bottom) // 2, (left + right) // 2] / 255
        lines.append(f"{patch['id']},{15 + 80 * code**2:.2f}")
    Path("readings.csv").write_text("\n".join(lines))
    rip("calibrate", "readings.csv", "--target", "wedge.json", "--name", paper)
    Path("wedge.json").unlink()


def test_a_measured_paper_named_alone_gives_the_bytes_of_rip_print(
    tmp_path, photo, in_scratch_folder
):
    """The first paper's settings must not stick to a job on the second."""
    ready = ["iso_a6_105x148mm", "na_index-4x6_4x6in"]
    here, elsewhere = described(media_ready=ready), described(printer_uuid=None)
    with FakePrinter(here) as printer, FakePrinter(elsewhere) as other:
        measure("baryta", printer, "--media-type", "glossy", "--quality", "high")
        measure("rag", printer)
        measure("elsewhere", other)
        with Served(tmp_path, "-p", "baryta") as served:
            offered = served.ask("Get-Printer-Attributes")
            assert offered["media-type-supported"][:2] == ["baryta", "rag"]
            assert "elsewhere" not in offered["media-type-supported"]
            assert sorted(set(offered["media-ready"])) == ready
            rag = "collection media-col { MEMBER keyword media-type rag }"
            for paper, attributes in (("baryta", []), ("rag", [rag, "enum print-quality 5"])):
                assert served.ending(served.submit(photo, *attributes))[0] == "completed"
                rip("print", photo, "-p", paper, "--title", "job")
        rip("print", photo, "-p", "plain", "--printer", printer.uri)
    served_baryta, baryta, served_rag, rag, plain = printer.jobs
    assert (served_baryta, served_rag) == (baryta, rag) and rag.document != plain.document
    assert baryta.attributes["media-col"][0]["media-type"] == ["photographic-glossy"]
    assert baryta.attributes["print-quality"] == [5] and "media-col" not in rag.attributes


def test_a_bad_job_fails_alone_with_its_reason(pair, photo, tmp_path):
    served, printer = pair
    (tmp_path / "cut.jpg").write_bytes(photo.read_bytes()[:900])
    api.render(photo, tmp_path / "dots.pwg", device="pwg-mono", dpi=300, page="A6")
    for document, attributes, reason in [
        (tmp_path / "cut.jpg", [], "The document: "),
        (tmp_path / "dots.pwg", [], "halftoned already"),
        (photo, ["collection media-col { MEMBER keyword media-type ../x.toml }"], "none of the"),
    ]:
        state, message = served.ending(served.submit(document, *attributes))
        assert state == "aborted" and reason in message
    assert served.ending(served.submit(photo, name="good"))[0] == "completed"
    assert titles(printer) == ["good"]


def test_a_raster_whose_client_goes_away_is_not_printed(pair, photo, tmp_path):
    served, printer = pair
    api.render(photo, tmp_path / "page.urf", device="urf-grey", dpi=150, page="A6")
    job = served.ask("Create-Job")["job-id"]
    request = raw_request(served, tmp_path / "page.urf", "image/urf", job)
    with closing(HTTPConnection("127.0.0.1", served.port)) as client:
        headers = {"Content-Type": "application/ipp", "Content-Length": str(len(request))}
        client.request("POST", "/ipp/print", request[: len(request) // 2], headers)
        wait_until(lambda: served.job(job)[0] == "processing")
    state, message = served.ending(job)
    assert state == "aborted" and "ends in the middle of a page" in message
    assert not printer.jobs


def test_jobs_print_in_their_order_and_can_be_cancelled(own_pair, photo):
    served, printer = own_pair
    reached, go_on = stall(printer, DESCRIBE)
    jobs = {name: served.submit(photo, name=name) for name in "abcde"}
    assert reached.wait(60)
    for name in "ca":
        assert served.cancel(jobs[name]) == "successful-ok"
        assert served.ending(jobs[name])[0] == "canceled"
    go_on.set()
    assert served.ending(jobs["e"])[0] == "completed"
    assert titles(printer) == ["b", "d", "e"]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_accepted_jobs_survive_a_restart(own_pair, photo, how):
    served, printer = own_pair
    reached, go_on = stall(printer, DESCRIBE)
    jobs = [served.submit(photo, "integer copies 1", name=name) for name in "abc"]
    held = served.submit(photo, "keyword job-hold-until indefinite", name="held")
    assert reached.wait(60)
    assert served.stop(how) == (0 if how == signal.SIGTERM else -how)
    go_on.set()
    served.start()
    assert [served.ending(job)[0] for job in jobs] == ["completed"] * 3
    assert served.job(held)[0] == "held"
    assert served.ending(later := served.submit(photo, name="d"))[0] == "completed"
    assert titles(printer) == ["a", "b", "c", "d"] and later == held + 1


@pytest.mark.skipif(sys.platform != "linux", reason="only there does the reply wait for the spool")
def test_a_kill_right_at_the_reply_loses_no_job(tmp_path, photo):
    """The printer is off, so the first job of each start waits for it, and the others queue."""
    port, accepted = free_port(), []
    options = ["--printer", f"socket://127.0.0.1:{port}", "-d", "pwg-mono", "--page", "A6"]
    with Served(tmp_path, *options) as served:
        for in_two_steps in (False, True) * 3:
            created = served.ask("Create-Job")["job-id"] if in_two_steps else None
            request = raw_request(served, photo, "image/jpeg", created)
            with closing(HTTPConnection("127.0.0.1", served.port)) as client:
                client.request("POST", "/ipp/print", request, {"Content-Type": "application/ipp"})
                answer = client.getresponse().read()
                served.stop(signal.SIGKILL)
            accepted += parsed(answer)[0]["job-id"]
            served.start()
        assert accepted == [1, 2, 3, 4, 5, 6]
        with socket.create_server(("127.0.0.1", port)) as printer:
            printer.settimeout(PATIENCE_SECONDS)
            for job in accepted:
                assert served.job(job)[0] != "aborted"
                with printer.accept()[0] as link:
                    assert len(read_raster(link.makefile("rb").read())) == 1
        assert {served.ending(job)[0] for job in accepted} == {"completed"}


def test_a_job_that_was_being_sent_in_a_crash_is_not_sent_again(own_pair, photo):
    served, printer = own_pair
    reached, go_on = stall(printer, SEND)
    job = served.submit(photo)
    assert reached.wait(60)
    served.stop(signal.SIGKILL)
    go_on.set()
    state, message = served.start().ending(job)
    assert state == "aborted" and "may have been printed" in message
    assert printer.count(SEND) == 1


def test_a_job_waits_for_a_printer_that_is_off(tmp_path, photo):
    port = free_port()
    options = ["--printer", f"socket://127.0.0.1:{port}", "-d", "pwg-mono", "--page", "A6"]
    with Served(tmp_path, *options) as served:
        job = served.submit(photo)
        wait_until(lambda: "Waiting for the printer" in served.job(job)[1])
        with socket.create_server(("127.0.0.1", port)) as printer, printer.accept()[0] as link:
            assert len(read_raster(link.makefile("rb").read())) == 1
        assert served.ending(job)[0] == "completed"


def test_four_clients_lose_no_job_and_print_none_twice(pair, photo):
    served, printer = pair
    names = [f"job-{number}" for number in range(16)]
    with ThreadPoolExecutor(4) as clients:
        jobs = list(clients.map(lambda name: served.submit(photo, name=name), names))
    assert {served.ending(job)[0] for job in jobs} == {"completed"}
    assert sorted(titles(printer)) == sorted(names)


def test_cups_adds_it_as_a_driverless_queue_and_names_each_paper(tmp_path, photo):
    rip("profiles", "new", "Glossy A4 2", "--from", "synthetic")
    with (
        FakePrinter() as printer,
        Served(tmp_path, "--printer", printer.uri) as served,
        tempfile.TemporaryDirectory(dir="/tmp") as folder,
        Cupsd(folder).running() as cups,
    ):
        cups.run("lpadmin", "-p", "rip", "-E", "-v", served.uri, "-m", "everywhere")
        wait_until(lambda: "is now available" in cups.log())
        choices = re.findall(r"(?m)^\*MediaType ([\w-]+)", Path(folder, "ppd/rip.ppd").read_text())
        for choice in (each for each in choices if "Glossy" in each or each == "Coated"):
            cups.run("lp", "-d", "rip", "-o", f"MediaType={choice}", "-t", "from cups", photo)
        wait_until(lambda: served.log.read_text().count("\nJob ") == 2)
        papers = re.findall(r"is done: .*? dpi, \S+ on (.*?),", served.log.read_text())
    assert papers == ["Glossy A4 2", "coated"] and titles(printer) == ["from cups"] * 2


def test_it_does_not_serve_where_jobs_cannot_be_kept_private(monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Darwin")
    assert "needs Linux" in refusal("serve", "--queue", "any")


def test_without_pappl_it_names_the_package(monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Linux")
    monkeypatch.setattr("rip.serve.server.find_spec", lambda name: None)
    assert "libpappl-dev" in refusal("serve", "--queue", "any")


def test_two_servers_cannot_share_a_spool(pair):
    served, printer = pair
    assert "another rip serve" in refusal(
        "serve", "--printer", printer.uri, "--spool", served.spool
    )
