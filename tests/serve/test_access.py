"""Clients other than a job's sender and the server's owner."""

import getpass
import os
import socket
import struct
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest
from PIL import Image

from rip.serve.access import Access, is_own_name
from testkit.printers.fake_printer import CANCEL, DESCRIBE, FakePrinter, field
from testkit.printers.served import Served

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there are clients checked")

GET_JOBS, PAUSE, FORBIDDEN = 0x0A, 0x10, "client-error-forbidden"
OWNER = getpass.getuser()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    Image.new("L", (9, 9)).save(folder / "a.png")
    with FakePrinter() as printer, Served(folder, "--printer", printer.uri) as running:
        yield running


@pytest.fixture
def job(served):
    number = served.submit(served.folder / "a.png", "keyword job-hold-until indefinite", name="Pay")
    yield number
    served.cancel(number)


def post(served, operation, *attributes, host=None, source="127.0.0.1"):
    """The reply's bytes, to a client that gives no name."""
    opening = [
        struct.pack(">HHIB", 0x200, operation, 1, 1),
        field(0x47, "attributes-charset", b"utf-8"),
        field(0x48, "attributes-natural-language", b"en"),
        field(0x45, "printer-uri", served.uri.encode()),
    ]
    headers = {"Content-Type": "application/ipp"} | ({"Host": host} if host else {})
    with closing(HTTPConnection("127.0.0.1", served.port, source_address=(source, 0))) as client:
        client.request("POST", "/ipp/print", b"".join([*opening, *attributes, b"\3"]), headers)
        return client.getresponse().read()


@pytest.mark.parametrize("wanted", ["all", "job-name"])
def test_a_title_is_shown_only_to_the_sender_and_the_owner(served, job, wanted):
    which = f"ATTR keyword requested-attributes {wanted}"
    about = ("Get-Job-Attributes", f"ATTR integer job-id {job}", which)
    shown = [served.ask(*about, user=user)["job-name"] for user in ("tester", OWNER, "other")]
    assert shown == ["Pay", "Pay", "Private"]
    listed = served.ask("Get-Jobs", which, user="other")
    assert listed["job-name"] == "Private" and not {"Pay", "tester"} & {*map(str, listed.values())}


def test_a_list_shows_each_sender_its_own_titles(served, job):
    own = served.ask("Create-Job", "ATTR name job-name Mine", user="other")["job-id"]
    asked = [
        field(0x42, "requesting-user-name", b"other"),
        field(0x44, "requested-attributes", b"all"),
    ]
    listed = post(served, GET_JOBS, *asked)
    assert b"Mine" in listed and b"Pay" not in listed
    assert (
        served.ask("Cancel-Job", f"ATTR integer job-id {own}", user="other")["status"] != FORBIDDEN
    )


def test_another_user_controls_neither_a_job_nor_the_printer(served, job):
    for operation in ("Cancel-Job", "Release-Job", "Send-Document"):
        reply = served.ask(operation, f"ATTR integer job-id {job}", user="other")
        assert reply["status"] == FORBIDDEN and "sender" in reply["status-message"]
    for operation in ("Cancel-My-Jobs", "Cancel-Jobs", "Pause-Printer", "Set-Printer-Attributes"):
        assert served.ask(operation, user="other")["status"] == FORBIDDEN
    assert served.job(job)[0] == "held"
    for operation in ("Pause-Printer", "Resume-Printer"):
        assert served.ask(operation, user=OWNER)["status"] == "successful-ok"
    served.ask("Cancel-Job", f"ATTR integer job-id {job}", user=OWNER)
    assert served.job(job)[0] == "canceled"


@pytest.mark.parametrize("user", ["tester", OWNER])
def test_the_same_name_from_another_address_is_another_user(served, job, user):
    name, number = field(0x42, "requesting-user-name", user.encode()), job.to_bytes(4)
    for request in ([CANCEL, name, field(0x21, "job-id", number)], [PAUSE, name]):
        assert post(served, *request, source="127.0.0.2")[2:4] == b"\4\1"
    everything = field(0x44, "requested-attributes", b"all")
    assert b"Pay" in post(served, GET_JOBS, name, everything)
    assert b"Pay" not in post(served, GET_JOBS, name, everything, source="127.0.0.2")


def test_another_account_is_not_the_owner_whatever_name_it_gives(monkeypatch):
    if os.getuid() == 0:
        monkeypatch.setattr("rip.serve.access._ROOT", 1)
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()),
        listener.accept()[0] as connection,
    ):
        request = (connection.fileno(), "localhost", OWNER, PAUSE, 0)
        assert Access(share=False).may_ask(*request)
        monkeypatch.setattr("os.getuid", lambda: os.geteuid() + 1)
        assert not Access(share=False).may_ask(*request)


def test_a_foreign_host_name_is_refused_and_no_page_lists_the_jobs(served, job):
    assert b"media" in post(served, DESCRIBE, host=f"localhost:{served.port}")
    for host in ("site.example", "1.example", "desk.local"):
        assert b"media" not in post(served, DESCRIBE, host=f"{host}:{served.port}")
    for path in ("/", "/jobs", "/ipp/print"):
        with closing(HTTPConnection("127.0.0.1", served.port)) as client:
            client.request("GET", path)
            assert client.getresponse().status == 404


@pytest.mark.parametrize(
    ("host", "alone", "shared"),
    [
        ("[::1]:8631", True, True),
        ("192.0.2.7:8631", False, True),
        ("[v1.fe80::1+eth0]:8631", False, True),
        ("desk.local.:8631", False, True),
        ("localhost.example", False, False),
        ("127.0.0.1.example:8631", False, False),
    ],
)
def test_only_addresses_and_local_names_are_the_servers_own(host, alone, shared):
    assert (is_own_name(host, share=False), is_own_name(host, share=True)) == (alone, shared)
