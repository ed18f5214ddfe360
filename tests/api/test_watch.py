"""A watched folder: whole files only, none lost, and none printed twice."""

import socket
import socketserver
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

import rip
from rip import RipError
from rip.api.watch import watch
from rip.source import arrivals
from testkit.printers.fake_printer import BUSY, CREATE, FakePrinter, reply
from testkit.source_files import saved

pytestmark = pytest.mark.slow

LABEL = {"device": "label-zpl", "page": "16x8mm", "fit": "pixels", "screen": "threshold"}


def label(number):
    """Its number is in its dots."""
    bits = np.unpackbits(np.array([number + 1], ">u2").view(np.uint8))
    return saved(np.tile(bits == 0, (8, 1)), "PNG")


def until(condition):
    end = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)


def names(folder):
    return sorted(path.name for path in folder.glob("[!.]*") if path.is_file())


@contextmanager
def watching(folder, output=None, **options):
    stop, lines = threading.Event(), []
    settings = {"status": lines.append, "stop": stop, **LABEL, **options}
    thread = threading.Thread(target=watch, args=(folder, output), kwargs=settings)
    thread.start()
    try:
        until(lambda: lines or not thread.is_alive())
        yield lines
    finally:
        stop.set()
        thread.join()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@contextmanager
def socket_printer(port=0):
    """Its address, and the jobs that it got."""
    jobs = []

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            if data := self.rfile.read():
                jobs.append(data)

    with socketserver.TCPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield f"socket://127.0.0.1:{server.server_address[1]}", jobs
        server.shutdown()


@pytest.fixture
def printer():
    with socket_printer() as running:
        yield running


def test_files_wait_in_order_while_the_printer_is_off(folder):
    for number in range(2):
        (folder / f"{number}.png").write_bytes(label(number))
    with socket.socket() as off:
        off.bind(("127.0.0.1", 0))
        port = off.getsockname()[1]
        address = f"socket://127.0.0.1:{port}"
        for _ in range(4):  # Nor do restarts use up a file's attempts.
            with watching(folder, printer=address) as lines:
                until(lambda: len(lines) > 1)
            assert lines[1].startswith("0.png: waits for the printer.")
        with watching(folder, printer=address) as lines:
            until(lambda: len(lines) > 1)
            off.close()
            with socket_printer(port) as (_, jobs):
                until(lambda: len(names(folder / "done")) == 2)
    assert len(jobs) == 2 and not names(folder / "failed")
    assert [line[:11] for line in lines if ": sent" in line] == ["0.png: sent", "1.png: sent"]


def test_an_end_while_connecting_leaves_the_file_to_be_printed(folder, printer, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    address, jobs = printer
    (folder / "a.png").write_bytes(label(1))
    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(socket, "create_connection", interrupted)
        watch(folder, printer=address, **LABEL)
    with watching(folder, printer=address):
        until(lambda: not names(folder / "working"))
    assert len(jobs) == 1 and names(folder / "done") == ["a.png"]


def test_a_file_waits_for_a_busy_ipp_printer(folder):
    (folder / "a.png").write_bytes(label(1))
    with FakePrinter() as ipp:
        ipp.script[CREATE] = lambda request: reply(BUSY)
        with watching(folder, printer=ipp.uri, timeout=1, device=None, page=None) as lines:
            until(lambda: any("waits for the printer" in line for line in lines))
            ipp.script.clear()
            until(lambda: names(folder / "done"))
    assert len(ipp.jobs) == 1


def test_files_of_one_name_are_all_kept_with_all_their_results(folder, tmp_path):
    with watching(folder, out := tmp_path / "out"):
        for number in range(3):
            (folder / "a.png").write_bytes(label(number))
            until(lambda count=number + 1: len(names(folder / "done")) == count)
    for number, stem in enumerate(["a", "a.2", "a.3"]):
        kept = folder / "done" / f"{stem}.png"
        rip.render(kept, tmp_path / "direct.zpl", **LABEL)
        assert kept.read_bytes() == label(number)
        assert (out / f"{stem}.zpl").read_bytes() == (tmp_path / "direct.zpl").read_bytes()


def test_a_bad_file_goes_to_failed_with_its_reason(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(arrivals, "QUIET_SECONDS", 0)
    (folder / "bad.png").write_bytes(b"no picture")
    (folder / "good.png").write_bytes(label(1))
    with watching(folder, tmp_path / "out"):
        until(lambda: not names(folder) and not names(folder / "working"))
    assert names(folder / "failed") == ["bad.png", "bad.png.txt"]
    assert (folder / "failed/bad.png.txt").read_text().startswith("bad.png: ")
    assert names(tmp_path / "out") == ["good.zpl"]


def test_only_whole_files_are_taken(folder, monkeypatch):
    monkeypatch.setattr(arrivals, "PATIENCE_SECONDS", 1e6)
    data, coming = label(1), arrivals.Arrivals(folder)
    for name, content in {
        "a.png": data[:-20],
        "b.png.part": data,
        ".c.png": data,
        "d": b"",
    }.items():
        (folder / name).write_bytes(content)
    assert not list(coming.whole_files())
    (folder / "a.png").write_bytes(data)
    assert list(coming.whole_files()) == [folder / "a.png"]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux tells who has a file open.")
def test_a_file_that_is_still_open_is_not_taken(folder):
    coming = arrivals.Arrivals(folder)
    with (folder / "a.png").open("wb", buffering=0) as file:
        file.write(label(1))
        assert not list(coming.whole_files())
    assert list(coming.whole_files()) == [folder / "a.png"]


@pytest.mark.skipif(sys.platform == "win32", reason="Links need privileges there.")
def test_a_link_is_not_followed(folder, tmp_path):
    (tmp_path / "private.png").write_bytes(label(1))
    (folder / "a.png").symlink_to(tmp_path / "private.png")
    with watching(folder, tmp_path / "out"):
        until(lambda: "a.png" in names(folder / "failed"))
    assert not names(tmp_path / "out")


def test_wrong_options_and_a_second_watcher_are_refused_at_once(folder, tmp_path):
    with pytest.raises(RipError, match="Name another folder"):
        watch(folder, folder)
    with pytest.raises(RipError, match="--page"):
        watch(folder, tmp_path / "out", page="huge")
    with watching(folder, tmp_path / "out"), pytest.raises(RipError, match="already being watched"):
        watch(folder, tmp_path / "out")


@pytest.mark.parametrize("printing", [False, True])
@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("step", range(4))
def test_an_end_at_any_move_loses_nothing_and_repeats_nothing(
    folder, tmp_path, printer, monkeypatch, printing, after, step
):
    address, jobs = printer
    output, options = (None, {"printer": address}) if printing else (tmp_path / "out", {})
    (folder / "a.png").write_bytes(label(1))
    rename, moves, stop = Path.rename, [], threading.Event()

    def dying(path, target):
        moves.append(path)
        if len(moves) <= step or after:
            rename(path, target)
        if len(moves) > step:
            raise KeyboardInterrupt
        if target.parent.name == "done":
            stop.set()
        return target

    with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(Path, "rename", dying)
        watch(folder, output, stop=stop, **LABEL, **options)
    with watching(folder, output, **options):
        until(lambda: not names(folder) and not names(folder / "working"))
    assert len(jobs if printing else names(output)) == 1
    if printing and (step, after) == (1, False):
        assert "may have printed" in (folder / "failed/a.png.txt").read_text()
    else:
        assert names(folder / "done") == ["a.png"]


@pytest.mark.parametrize("printing", [False, True])
def test_500_files_with_a_kill_in_the_middle(folder, tmp_path, printer, printing):
    address, jobs = printer
    where = ["--printer", address] if printing else ["-o", tmp_path / "out"]
    flags = [word for name, value in LABEL.items() for word in (f"--{name}", value)]
    for number in range(500):
        (folder / f"{number}.png").write_bytes(label(number))
    for enough in (250, 500):
        command = [sys.executable, "-m", "rip", "watch", folder, *where, *flags]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            try:
                until(lambda least=enough: len(list(folder.glob("[df]*/*.png"))) >= least)
            finally:
                process.kill()
    doubtful = len(list(folder.glob("failed/*.png")))
    results = jobs if printing else [path.read_bytes() for path in tmp_path.glob("out/*.zpl")]
    assert len(names(folder / "done")) + doubtful == 500 and doubtful <= printing
    assert 500 - doubtful <= len(set(results)) == len(results) <= 500
