"""Prints, as JSON, what Avahi finds of servers with `--share` and without it.

It runs in new namespaces that `MACHINE` has set up, with a message bus and an Avahi of its own.
"""

import json
import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rip.source.sample import sample_picture
from testkit.printers.served import Served, wait_until

LONG_NAME = "The inkjet by the window on the second floor, by the café (halftone-rip)"

# Avahi gives its folder to the user "avahi", and root is the only user that exists here.
MACHINE = """
hostname rip-host
mount -t tmpfs none /run
printf '%s:x:0:0::/:\\n' root avahi >/run/passwd && mount --bind /run/passwd /etc/passwd
printf '%s:x:0:\\n' root avahi >/run/group && mount --bind /run/group /etc/group
ip link set lo up
ip link add near type veth peer name far
ip address add 192.0.2.1/24 dev near
ip link set near up
ip link set far up
exec "$@"
"""
_BUS = """<busconfig><listen>{address}</listen><policy context="default">
<allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
</policy></busconfig>"""
_AVAHI = "[server]\nallow-interfaces=near\nuse-ipv6=no\n[publish]\npublish-workstation=no\n"


@contextmanager
def daemon(command: list[str], ready: str, log: Path) -> Iterator[None]:
    with log.open("w") as said, subprocess.Popen(command, stdout=said, stderr=said) as process:
        try:
            wait_until(lambda: ready in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            yield
        finally:
            process.terminate()


def browsed(kind: str = "--all") -> list[dict[str, str]]:
    """The services that can be resolved to an address."""
    command = ["avahi-browse", kind, "--resolve", "--terminate", "--parsable", "--no-db-lookup"]
    rows = [line.split(";") for line in subprocess.check_output(command, text=True).splitlines()]
    names = ("name", "type", "domain", "host", "address", "port", "text")
    return [dict(zip(names, row[3:], strict=True)) for row in rows if row[0] == "="]


def main(folder: Path) -> None:
    assert socket.gethostname() == "rip-host", "This would announce printers on a real network."
    os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = address = "unix:path=/run/bus"
    (folder / "bus.conf").write_text(_BUS.format(address=address))
    (folder / "avahi.conf").write_text(_AVAHI)
    bus = ["dbus-daemon", f"--config-file={folder}/bus.conf", "--print-address"]
    avahi = ["avahi-daemon", f"--file={folder}/avahi.conf", "--no-drop-root", "--no-chroot"]

    def server(name: str, *options: str) -> Served:
        (folder / name).mkdir()
        printer = ["--printer", f"file:{folder}/{name}/out", "-d", "pwg-mono"]
        return Served(folder / name, *printer, *options, bus=address)

    # One server starts before Avahi, as a service may when the computer starts.
    with (
        daemon(bus, address, folder / "bus.log"),
        server("early", "--share", "--name", "Early") as early,
        daemon(avahi, "startup complete", folder / "avahi.log"),
        server("private", "--name", "Private"),
        server("shared", "--share", "--name", LONG_NAME) as shared,
    ):
        early.ask("Get-Printer-Attributes")  # Unasked, PAPPL looks for Avahi twice a minute.
        wait_until(lambda: len(browsed("_universal._sub._ipp._tcp")) == 2)  # What iPhones seek.
        services = browsed()
        own = next(
            s for s in services if (s["type"], s["port"]) == ("_ipps._tcp", str(shared.port))
        )
        sample_picture(120, 90).save(folder / "photo.jpg")
        shared.uri = f"ipps://{own['address']}:{own['port']}/ipp/print"
        state, _ = shared.ending(shared.submit(folder / "photo.jpg"))
    print(json.dumps({"services": services, "ports": [early.port, shared.port], "job": state}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
