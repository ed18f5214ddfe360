"""A private cupsd: its own folder, one socket in that folder, and queues that print to files."""

import grp
import os
import pwd
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from testkit.support import tool

_PATIENCE_SECONDS = 120


class Server:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.socket = self.folder / "socket"
        # With no message bus, CUPS looks neither for network printers nor for colord.
        self.bus = f"unix:path={self.folder}/no-bus"
        self.environment = {
            "CUPS_SERVER": str(self.socket),
            "DBUS_SYSTEM_BUS_ADDRESS": self.bus,
            "LC_ALL": "C",
        }

    @contextmanager
    def running(self):
        self._configure()
        files = ("-c", self.folder / "cupsd.conf", "-s", self.folder / "cups-files.conf")
        with subprocess.Popen([tool("cupsd"), "-f", *files], env=self.environment) as daemon:
            try:
                self.wait(lambda: self.socket.exists() or daemon.poll() is not None)
                assert daemon.poll() is None, self.log()
                yield self
            finally:
                daemon.terminate()

    def run(self, name, *arguments):
        command = [tool(name), *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def uri(self, queue):
        return f"file:{self.folder}/printed/{queue}"

    def queues(self):
        return self.run("lpstat", "-e").split()

    def printed(self, queue, job):
        """What the printer was sent, once the job is done."""
        self.wait(lambda: f"{job} " in self.run("lpstat", "-W", "completed", "-o", queue))
        return (self.folder / "printed" / queue).read_bytes()

    def lp(self, queue, document, *options):
        said = self.run("lp", "-d", queue, *options, document)
        return self.printed(queue, said.split()[3])

    def log(self):
        path = self.folder / "error_log"
        return path.read_text(errors="replace")[-6000:] if path.exists() else ""

    def wait(self, condition):
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline and "Job stopped" not in self.log(), self.log()
            time.sleep(0.05)

    def _configure(self):
        folder = self.folder
        for path in (
            folder,
            *(folder / n for n in ("spool", "spool/tmp", "cache", "state", "printed")),
        ):
            path.mkdir(exist_ok=True)
            path.chmod(0o755)
        # As root, cupsd runs filters as lp. As anyone else, it runs them as that user.
        user = pwd.getpwuid(os.getuid()) if os.getuid() else pwd.getpwnam("lp")
        (folder / "cups-files.conf").write_text(
            f"""ServerRoot {folder}
RequestRoot {folder}/spool
TempDir {folder}/spool/tmp
CacheDir {folder}/cache
StateDir {folder}/state
ServerKeychain {folder}/ssl
ErrorLog {folder}/error_log
AccessLog {folder}/access_log
PageLog {folder}/page_log
Printcap {folder}/printcap
User {user.pw_name}
Group {grp.getgrgid(user.pw_gid).gr_name}
FileDevice Yes
SetEnv DBUS_SYSTEM_BUS_ADDRESS {self.bus}
"""
        )
        (folder / "cupsd.conf").write_text(
            f"""Listen {self.socket}
ServerName localhost
Browsing Off
DefaultShared No
WebInterface No
LogLevel info
PageLogFormat %p %j %P %C
<Policy default>
  JobPrivateValues none
  <Limit All>
    Order deny,allow
  </Limit>
</Policy>
"""
        )
