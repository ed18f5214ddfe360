"""`rip printers`, in a network namespace that has only loopback."""

import json
import subprocess
import sys

import pytest

from testkit.support import rip, tool

ANNOUNCE_AND_LIST = """
import subprocess, sys
from zeroconf import ServiceInfo, Zeroconf

SERVICES = (("Desk", "ipp", 631), ("Desk", "ipps", 443), ("Till", "pdl-datastream", 9100))
subprocess.run([sys.argv[1], "link", "set", "lo", "up"], check=True)
with Zeroconf() as network:
    for name, kind, port in SERVICES:
        service = f"_{kind}._tcp.local."
        facts = {"rp": "ipp/port 1", "ty": "Acme Jet"}
        info = ServiceInfo(service, f"{name}.{service}", port, properties=facts)
        info.addresses = [bytes([127, 0, 0, 1])]
        network.register_service(info, cooperating_responders=True)
    subprocess.run([sys.executable, "-m", "rip", "printers", "--json"], check=True)
"""


def test_queues_are_listed_with_the_option_that_prints_on_them(cupsd):
    assert "No printer was found" in rip("printers", "--seconds", 0).stderr
    cupsd.run("lpadmin", "-p", "office", "-E", "-v", cupsd.uri("office"))
    assert rip("printers", "--seconds", 0).stdout == "--queue office  Local Raw Printer\n"


@pytest.mark.slow
def test_each_printer_that_announces_itself_is_listed_once(monkeypatch, tmp_path):
    alone = [tool("unshare"), "--map-root-user", "--net"]
    if subprocess.run([*alone, "true"], check=False).returncode:
        pytest.skip("this user cannot make a network namespace")
    monkeypatch.setenv("CUPS_SERVER", str(tmp_path / "no-server"))
    command = [*alone, sys.executable, "-c", ANNOUNCE_AND_LIST, tool("ip")]
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    assert [(each["name"], each["printer"]) for each in found] == [
        ("Desk", "ipps://127.0.0.1:443/ipp/port%201"),
        ("Till", "socket://127.0.0.1:9100"),
    ]
    offline = [*alone, sys.executable, "-m", "rip", "printers", "--seconds", "0.1", "--json"]
    assert json.loads(subprocess.run(offline, stdout=subprocess.PIPE, check=True).stdout) == []
