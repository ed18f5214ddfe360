"""Printers that are busy, stuck, broken or no printers at all."""

import signal
import socket
import ssl
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rip import RipError, print_job
from rip.transport.ipp.description import driverless_printer
from rip.transport.ipp.message import PRINTER, decode
from rip.transport.ipp.paper_sizes import PaperSizes
from rip.transport.network import parse_address
from testkit.decoders.rasters import run
from testkit.printers.fake_printer import (
    BUSY,
    CANCEL,
    CREATE,
    DESCRIBE,
    JOB_STATE,
    PRINT,
    SEND,
    VALIDATE,
    FakePrinter,
    described,
    field,
    form,
    reply,
)
from testkit.support import refusal, rip

pytestmark = pytest.mark.slow

SMALL = {"urf_supported": ["W8", "RS50"], "pwg_raster_document_type_supported": None}
ONLY_PRINT_JOB = described(**SMALL, operations_supported=[PRINT])
# At 300 dpi on A4, more bytes than the sockets' buffers hold.
NOISE = np.random.default_rng(0).integers(0, 256, (900, 640, 3), np.uint8)


@pytest.fixture
def command(printer, photo):
    printer.description = described(**SMALL)
    return "print", photo, "--printer", printer.uri


def in_turn(printer, *answers):
    """These answers, and then the usual ones."""
    left = list(answers)
    return lambda request: left.pop(0) if left else printer.usual(request)


def failure(*arguments):
    return rip(*arguments, status=1).stderr


@pytest.mark.parametrize("operation", [DESCRIBE, CREATE, SEND, PRINT])
def test_a_busy_printer_is_asked_again_and_prints_once(printer, command, operation):
    if operation == PRINT:
        printer.description = ONLY_PRINT_JOB
    printer.script[operation] = in_turn(printer, reply(BUSY), reply(BUSY))
    assert rip(*command).stderr.count("busy") == 1
    assert len(printer.jobs) == 1 and printer.count(operation) == 3


@pytest.mark.parametrize("hangs_up", [True, False])
def test_a_printer_may_say_busy_without_reading_the_pages(printer, hangs_up):
    refused, over = [], threading.Event()

    def refuse_once(handler):
        if refused:
            return False
        refused.append(True)
        handler.wfile.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        handler.answer(reply(BUSY))
        return hangs_up or over.wait(60)

    printer.before_document = refuse_once
    assert print_job(NOISE, printer=printer.uri, page="A4").finished and len(printer.jobs) == 1
    over.set()


def test_a_printer_that_accepts_no_jobs_is_waited_for_only_while_it_prints(printer, command):
    printer.script[CREATE] = in_turn(printer, reply(0x0506), reply(0x0506))
    assert "not accepting jobs" in refusal(*command)
    printer.description = described(**SMALL, printer_state=4, printer_is_accepting_jobs=False)
    assert "busy" in rip(*command).stderr and len(printer.jobs) == 1


def test_a_printer_that_stays_busy_is_given_up_on(printer, command):
    printer.script[CREATE] = lambda _: reply(BUSY)
    assert "still busy after 1 s, and nothing was printed" in failure(*command, "--timeout", 1)


def test_a_job_whose_answer_is_lost_is_never_sent_again(printer, command):
    printer.script[SEND] = printer.script[PRINT] = lambda request: None
    assert "Printed job 7" in rip(*command).stderr  # Its number is known, so it can be asked for.
    printer.description = ONLY_PRINT_JOB
    assert "not sent again" in failure(*command)
    assert (printer.count(SEND), printer.count(PRINT), printer.count(CANCEL)) == (1, 1, 0)


def test_a_job_that_is_broken_off_is_cancelled_and_not_sent_again(printer):
    printer.before_document = lambda handler: True
    with pytest.raises(RipError, match="broke the connection"):
        print_job(NOISE, printer=printer.uri, page="A4")
    assert (printer.count(CREATE), printer.count(CANCEL)) == (1, 1)


def test_the_job_is_followed_to_its_end_and_trouble_is_told_in_words(printer, command):
    stuck = described(printer_state=5, printer_state_reasons=["media-empty-error", "x-report"])
    printer.script[DESCRIBE] = in_turn(printer, printer.description, stuck, stuck)
    printer.script[JOB_STATE] = in_turn(printer, *[reply(job={"job-state": 6})] * 2, None)
    assert rip(*command).stderr.count("The printer says: out of paper.") == 1
    assert printer.count(JOB_STATE) == 4
    assert "Sent job 7" in rip(*command, "--no-wait").stderr and printer.count(JOB_STATE) == 4


@pytest.mark.parametrize(
    ("state", "reason", "words"),
    [
        (8, "document-format-error", "was aborted (the printer could not read the pages)"),
        (7, "job-canceled-at-device", "was cancelled at the printer"),
        (9, "job-completed-with-errors", "ended with errors"),
        (5, "job-printing", "was not seen to end"),
    ],
)
def test_a_job_that_does_not_end_well_exits_1(printer, command, state, reason, words):
    printer.script[JOB_STATE] = lambda _: reply(
        job={"job-state": state, "job-state-reasons": reason}
    )
    assert words in failure(*command, "--timeout", 1 if state == 5 else 60) and not printer.count(
        CANCEL
    )


@pytest.mark.parametrize("operation", [CREATE, SEND])
def test_not_possible_means_busy_when_a_job_is_offered(printer, command, operation):
    printer.script[operation] = in_turn(printer, reply(0x0404))
    assert "busy" in rip(*command).stderr and len(printer.jobs) == 1


def test_a_job_that_was_cancelled_at_the_printer_is_not_offered_again(printer, command):
    printer.script[SEND] = lambda _: reply(0x0404)
    printer.script[JOB_STATE] = lambda _: reply(job={"job-state": 7})
    assert "was cancelled at the printer" in failure(*command) and printer.count(SEND) == 1


@pytest.mark.parametrize(
    ("answers", "asked", "status"),
    [([0x0400], 1, 0), ([0x0500], 2, 0), ([None], 2, 0), ([0x0500] * 2, 2, 1), ([0x040B], 1, 1)],
)
def test_a_faulty_validation_is_passed_over_or_tried_again(
    printer, command, answers, asked, status, monkeypatch
):
    monkeypatch.setattr("rip.transport.ipp.submission._LONGEST_PAUSE_SECONDS", 0.01)
    printer.script[VALIDATE] = in_turn(printer, *(each and reply(each) for each in answers))
    rip(*command, status=status)
    assert (printer.count(VALIDATE), len(printer.jobs)) == (asked, 1 - status)


DATABASE = reply(printer={"media-col-database": form((10500, 14800), (900, 900, 900, 900))})


@pytest.mark.parametrize("answer", [reply(0x0500), reply(0x0400), None, reply(), DATABASE])
def test_a_printer_that_fails_two_questions_at_once_is_asked_each_alone(printer, command, answer):
    def describe(request):
        wanted = request.attributes["requested-attributes"]
        if wanted == ["all", "media-col-database"]:
            return answer
        return DATABASE if wanted == ["media-col-database"] else printer.description

    printer.script[DESCRIBE] = describe
    rip(*command, "--tray", "main")
    assert printer.jobs[-1].attributes["media-col"][0]["media-top-margin"] == [900]


@pytest.mark.parametrize("host", ["fe80::1%eth0", "fe80::1%25eth0", "v1.fe80::1+eth0"])
def test_a_link_local_address_has_its_zone_written_as_each_place_wants(host):
    address = parse_address(f"ipp://[{host}]/ipp/print", 631)
    assert (address.host, address.authority) == ("fe80::1%eth0", "[fe80::1%25eth0]:631")
    assert address.host_header == "[fe80::1]:631"


@pytest.mark.parametrize("status", [0x0406, 0x0404])
def test_a_job_that_the_printer_forgets_is_not_called_printed(printer, command, status):
    printer.script[JOB_STATE] = lambda _: reply(status)
    said = rip(*command).stderr
    assert "does not say how it ended" in said and "Sent job 7" in said


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_cancels_the_job_at_the_printer(printer, command, ending):
    printing = threading.Event()
    printer.script[JOB_STATE] = lambda _: printing.set() or reply(job={"job-state": 5})
    # A shell starts its background jobs with Ctrl-C ignored.
    start = (
        "import signal, rip.cli.main as m; signal.signal(2, signal.default_int_handler); m.run()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", start, *command], stderr=subprocess.PIPE
    ) as process:
        assert printing.wait(60)
        process.send_signal(ending)
        assert b"was cancelled" in process.communicate(timeout=60)[1]
    assert process.returncode == 128 + ending
    assert [r.attributes["job-id"] for r in printer.requests if r.operation == CANCEL] == [[7]]


def test_a_printer_that_stops_reading_says_why_and_can_be_cancelled(printer):
    cancel, said = threading.Event(), []

    def run_out_of_paper(handler):
        printer.description = described(printer_state_reasons="media-needed")
        return cancel.wait(60) and not time.sleep(1)

    def hear(words):
        said.append(words)
        cancel.set() if "out of paper" in words else None

    printer.before_document = run_out_of_paper
    printer.script[JOB_STATE] = lambda _: reply(job={"job-state": 6})
    with pytest.raises(RipError, match="was cancelled"):
        print_job(NOISE, printer=printer.uri, page="A4", status=hear, cancel=cancel)
    assert said[-1] == "Job 7 was cancelled at the printer." and not printer.jobs


def raw(*parts, again=b"", pause=0.0):
    def answer(request):
        with suppress(OSError):
            request.handler.wfile.write(b"".join(parts))
            while again:
                request.handler.wfile.write(again)
                time.sleep(pause)

    return answer


OK = b"HTTP/1.1 200 OK\r\n"
NESTED = field(0x34, "a", b"") + (field(0x4A, "", b"a") + field(0x34, "", b"")) * 5000


@pytest.mark.parametrize(
    ("answer", "seconds", "cause"),
    [
        (raw(), 20, "without a reply"),
        (raw(b"220 ftp ready\r\n"), 20, "not valid HTTP"),
        (raw(OK, b"\r\n<html>a printer's own page</html>"), 20, "not valid IPP"),
        (raw(OK, b"\r\n", described()[:-30]), 20, "cut short"),
        (raw(OK, b"\r\n", reply()[:-1], NESTED), 20, "not valid IPP"),
        (raw(OK, b"\r\n", reply()), 20, "does not describe itself"),
        (raw(OK, b"Content-Length: 99999999999999\r\n\r\n", again=bytes(1 << 18)), 20, "8 MB"),
        (raw(OK, b"Transfer-Encoding: chunked\r\n\r\n-5\r\n", again=bytes(1 << 18)), 20, "."),
        (raw(OK, b"\r\n", again=b"\2", pause=0.02), 0.3, "no whole reply within 0.3 s"),
        (raw(again=b"HTTP/1.1 100 Continue\r\n\r\n", pause=0.02), 0.3, "no whole reply"),
        (lambda request: time.sleep(2), 0.3, "no whole reply"),
        (raw(b"HTTP/1.1 401 No\r\n\r\n"), 20, "password"),
    ],
)
def test_a_bad_reply_gets_one_clear_line(printer, command, answer, seconds, cause):
    printer.script[DESCRIBE] = answer
    said = refusal(*command, "--timeout", seconds)
    assert cause in said and said.startswith(printer.uri)


@given(st.lists(st.tuples(st.integers(0, len(described()) - 1), st.integers(0, 255)), max_size=4))
def test_a_damaged_description_is_read_or_refused(changes):
    data = bytearray(described())
    for place, value in changes:
        data[place] = value
    try:
        attributes = decode(bytes(data)).group(PRINTER)
    except ValueError:
        return
    assert min(driverless_printer(attributes, PaperSizes(attributes)).page_mm) >= 1


def test_no_address_but_the_users_is_used(printer, command, monkeypatch):
    with FakePrinter() as other:
        elsewhere = other.uri.replace("ipp:", "http:")
        monkeypatch.setenv("http_proxy", elsewhere)
        printer.description = described(**SMALL, printer_uri_supported=other.uri)
        printer.script[CREATE] = lambda _: reply(job={"job-id": 7, "job-uri": other.uri + "/7"})
        rip(*command)
        printer.script[DESCRIBE] = raw(f"HTTP/1.1 307 Go\r\nLocation: {elsewhere}\r\n\r\n".encode())
        assert "HTTP status 307" in refusal(*command)
    assert len(printer.jobs) == 1 and not other.requests


def test_a_wrong_address_says_what_to_write(photo):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{unheard.getsockname()[1]}"
        for uri, cause in {
            f"ipp://{place}": "cannot be reached",
            f"lpd://{place}": "must begin with one of ipp:",
            "ipp://": "ipp://HOST:631/ipp/print",
            "ipp://127.0.0.1:port/": "ipp://HOST:631/ipp/print",
            f"ipp://{place}/a\r\nb": "no printer's address",
            f"ipp://ann:secret@{place}/": "password cannot be sent",
        }.items():
            said = refusal("print", photo, "--printer", uri)
            assert cause in said and "secret" not in said
    assert "No printer is named" in refusal("print", photo)


def self_signed(folder, name):
    key, certificate = folder / f"{name}.key", folder / f"{name}.crt"
    kind = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=jet")
    run("openssl", "req", "-x509", *kind, "-keyout", key, "-out", certificate)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    return context


def test_a_certificate_is_trusted_at_first_and_refused_when_it_changes(photo, tmp_path):
    with FakePrinter(described(**SMALL), self_signed(tmp_path, "first")) as printer:
        command = ("print", photo, "--printer", printer.uri)
        assert "Trusting" in rip(*command).stderr and "Trusting" not in rip(*command).stderr
        printer.tls, asked = self_signed(tmp_path, "second"), len(printer.requests)
        said = refusal(*command)
        assert "certificate has changed" in said and len(printer.requests) == asked
        Path(said.split("delete ")[1]).unlink()
        rip(*command)
    assert len(printer.jobs) == 3


def test_a_printer_that_demands_encryption_gets_it(printer, command, tmp_path):
    printer.upgrade = self_signed(tmp_path, "epson")
    assert "Trusting" in rip(*command).stderr and len(printer.jobs) == 1
    printer.upgrade = self_signed(tmp_path, "another")
    assert "certificate has changed" in refusal(*command)


def test_ipps_never_falls_back_to_plain_text(printer, photo):
    uri = printer.uri.replace("ipp:", "ipps:")
    assert "no encrypted connection" in refusal("print", photo, "--printer", uri, "--timeout", 1)
    assert not printer.requests
