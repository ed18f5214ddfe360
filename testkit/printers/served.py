"""`rip serve` as a process on loopback, with CUPS's ipptool as its client."""

import os
import plistlib
import signal
import socket
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

from testkit.support import missing, tool

PATIENCE_SECONDS = 120
ENDED = ("completed", "aborted", "canceled")
_STATES = dict(enumerate(("pending", "held", "processing", "stopped", *ENDED[::-1]), 3))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Served:
    def __init__(self, folder, *options, bus=None):
        if sys.platform != "linux" or not find_spec("rip._pappl"):
            missing("PAPPL on Linux")
        self.folder, self.options, self.port = Path(folder), options, free_port()
        # With no message bus, PAPPL cannot reach the machine's Avahi.
        self.bus = bus or f"unix:path={self.folder}/no-bus"
        self.uri = f"ipp://127.0.0.1:{self.port}/ipp/print"
        self.spool, self.log = self.folder / "spool", self.folder / "serve.log"

    def start(self):
        command = ["serve", "--port", self.port, "--spool", self.spool, *self.options]
        environment = {**os.environ, "DBUS_SYSTEM_BUS_ADDRESS": self.bus}
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "rip", *map(str, command)], stderr=log, env=environment
            )
        wait_until(lambda: " is at " in self.log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()
        return self

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(PATIENCE_SECONDS)

    __enter__ = start

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()
        assert "Traceback" not in self.log.read_text(), self.log.read_text()

    def ask(self, operation, *lines, uri=None, user="tester"):
        """The reply's attributes, with its status under "status"."""
        request = [
            f"OPERATION {operation}",
            "GROUP operation-attributes-tag",
            "ATTR charset attributes-charset utf-8",
            "ATTR language attributes-natural-language en",
            "ATTR uri printer-uri $uri",
            f"ATTR name requesting-user-name {user}",
            *lines,
        ]
        with tempfile.NamedTemporaryFile("w", suffix=".test") as test:
            test.write("{\n" + "\n".join(request) + "\n}\n")
            test.flush()
            command = [tool("ipptool"), "-X", uri or self.uri, test.name]
            said = subprocess.run(command, capture_output=True, check=False).stdout
        (result,) = plistlib.loads(said[: said.index(b"</plist>") + 8])["Tests"]
        groups = result["ResponseAttributes"]
        return {"status": result["StatusCode"]} | {k: v for each in groups for k, v in each.items()}

    def send(self, document, *attributes, name="job", kind="application/octet-stream"):
        return self.ask(
            "Print-Job",
            f'ATTR name job-name "{name}"',
            f"ATTR mimeMediaType document-format {kind}",
            *(["GROUP job-attributes-tag"] if attributes else []),
            *(f"ATTR {attribute}" for attribute in attributes),
            f'FILE "{document}"',
        )

    def submit(self, document, *attributes, **how):
        reply = self.send(document, *attributes, **how)
        assert reply["status"].startswith("successful"), reply
        return reply["job-id"]

    def job(self, number):
        """Its state and its message."""
        reply = self.ask("Get-Job-Attributes", f"ATTR integer job-id {number}")
        return _STATES[reply["job-state"]], reply.get("job-state-message", "")

    def ending(self, number):
        return wait_until(lambda: (job := self.job(number))[0] in ENDED and job)

    def cancel(self, number):
        return self.ask("Cancel-Job", f"ATTR integer job-id {number}")["status"]
