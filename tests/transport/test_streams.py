"""Printers that are sent only bytes: a socket, and a port."""

import os
import re
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from rip import RipError, print_job
from testkit.support import refusal, rip

JOB = ("-d", "pcl-mono", "--dpi", 300, "--page", "A6", "--title", "ramp")


@pytest.fixture(scope="module")
def rendered(photo):
    return rip("render", photo, *JOB, "-o", "-").stdout_bytes


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        yield server, f"socket://127.0.0.1:{server.getsockname()[1]}"


def test_a_socket_gets_the_whole_job_though_it_talks_back(photo, rendered, listener):
    server, uri = listener

    def receive():
        with server.accept()[0] as connection, connection.makefile("rb") as file:
            connection.sendall(b"@PJL USTATUS\r\n" * 100)
            return file.read()

    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(receive)
        assert "Sent the job, in pcl" in rip("print", photo, *JOB, "--printer", uri).stderr
        assert received.result() == rendered


@pytest.fixture
def small_listener():
    """Its buffer holds little, as a printer's does, while ours takes the whole job at once."""
    with socket.socket() as server:
        server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        server.bind(("127.0.0.1", 0))
        server.listen()
        server.settimeout(60)
        yield server, f"socket://127.0.0.1:{server.getsockname()[1]}"


def test_a_socket_that_pauses_and_then_speaks_gets_every_byte(
    photo, rendered, small_listener, monkeypatch
):
    server, uri = small_listener
    monkeypatch.setattr("rip.transport.raw_socket._HANG_UP_SECONDS", 0.2)

    def receive():
        with server.accept()[0] as connection, connection.makefile("rb") as file:
            start = file.read(1000)
            time.sleep(1)
            connection.sendall(b"PAPER OUT\r\n")
            return start + file.read()

    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(receive)
        rip("print", photo, *JOB, "--printer", uri)
        assert received.result() == rendered and len(rendered) > 100_000


def test_a_socket_that_stops_for_good_fails_and_says_how_much_went(photo, rendered, small_listener):
    said = refusal("print", photo, *JOB, "--printer", small_listener[1], "--timeout", 0.5)
    went = re.search(rf"after ([\d,]+) of the job's {len(rendered):,} bytes", said)[1]
    assert 0 < int(went.replace(",", "")) < 20_000


def test_a_socket_that_hangs_up_early_fails(photo, listener):
    server, uri = listener

    def hang_up():
        with server.accept()[0] as connection:
            connection.recv(100)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(hang_up)
        assert "broke the connection" in refusal("print", photo, *JOB, "--printer", uri)


def test_a_socket_that_takes_nothing_is_given_up_on(listener):
    noise = np.random.default_rng(0).integers(0, 256, (300, 200, 3), np.uint8)
    with pytest.raises(RipError, match=r"took no data for 0\.3 s"):
        print_job(noise, printer=listener[1], device="urf-rgb", page="A5", copies=9, timeout=0.3)


def test_a_printer_that_cannot_be_asked_needs_a_device_and_takes_no_settings(photo, listener):
    command = ("print", photo, "--printer", listener[1])
    assert "Choose a device with -d" in refusal(*command)
    assert "--tray cannot be used" in refusal(*command, *JOB, "--tray", "main")


def test_a_port_gets_the_whole_job(photo, rendered, tmp_path):
    os.mkfifo(port := tmp_path / "usb lp0")
    assert (
        "took no data"
        in rip("print", photo, *JOB, "--printer", port.as_uri(), "--timeout", 0.2, status=1).stderr
    )
    with ThreadPoolExecutor(1) as pool:
        received = pool.submit(port.read_bytes)
        rip("print", photo, *JOB, "--printer", port.as_uri())
        assert received.result() == rendered


def test_a_serial_port_does_not_change_line_feeds(photo, rendered):
    printer, port = os.openpty()
    with ThreadPoolExecutor(1) as pool, os.fdopen(printer, "rb") as line:
        received = pool.submit(line.read, len(rendered))
        try:
            rip("print", photo, *JOB, "--printer", f"file:{os.ttyname(port)}")
            assert received.result(60) == rendered and b"\n" in rendered
        finally:
            os.close(port)


def test_a_file_is_written_but_never_an_input_or_a_missing_port(photo, rendered, tmp_path):
    rip("print", photo, *JOB, "--printer", f"file:{tmp_path}/job.prn")
    assert (tmp_path / "job.prn").read_bytes() == rendered
    assert "also an input" in refusal("print", photo, *JOB, "--printer", f"file:{photo}")
    assert "no such port" in refusal("print", photo, *JOB, "--printer", f"file:{tmp_path}/usb/lp0")
