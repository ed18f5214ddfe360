"""`rip web` as a process, and Chromium to look at it."""

import re
import subprocess
import sys
from contextlib import contextmanager

from testkit.support import missing, tool

SHOWN = ".pane:not([aria-busy], .refused):has(.proof[src])"
"""Selects a sheet on the page that is up to date."""


@contextmanager
def running_page(*options):
    """The address of `rip web`, run as a user would run it."""
    command = [sys.executable, "-m", "rip", "web", "--no-browser", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/\w+/", server.stderr.readline())[0]
        finally:
            server.terminate()
            said = server.stderr.read()
    assert "Traceback" not in said, said


@contextmanager
def chromium():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("Playwright")
    # Chromium can look up no name, so it reaches nothing but the page.
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=tool("chromium"), args=flags)
        yield browser
        browser.close()
