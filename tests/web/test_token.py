"""Only the account that started the page can use it."""

import os
import re
import stat
import subprocess
import sys
from urllib.request import urlopen

import pytest

from testkit.printers.served import wait_until
from tests.web.conftest import TOKEN


@pytest.mark.parametrize("wrong", ["", "/", f"/{TOKEN[:-1]}", f"/{TOKEN}x", "/é"])
def test_every_route_is_refused_without_the_token(client, wrong):
    rules = list(client.application.url_map.iter_rules())
    assert len(rules) > 10
    for rule in rules:
        path = wrong + re.sub("<.*?>", "x", rule.rule.removeprefix(f"/{TOKEN}"))
        for method in rule.methods:
            answer = client.open(path.replace("//", "/"), method=method)
            assert answer.status_code == 403, (method, path)
            assert TOKEN not in answer.text + str(answer.headers)


def test_the_token_is_in_no_cookie_and_goes_to_no_other_origin(client):
    with client.get(f"/{TOKEN}/", headers={"Sec-Fetch-Site": "cross-site"}) as answer:
        assert answer.status_code == 200
        assert "Set-Cookie" not in answer.headers
        assert answer.headers["Referrer-Policy"] == "same-origin"


@pytest.mark.slow
def test_the_browser_is_given_a_private_file_and_not_the_token(tmp_path):
    home, browser, heard = tmp_path / "home", tmp_path / "browser", tmp_path / "heard"
    home.mkdir()
    browser.write_text(f'#!/bin/sh\necho "$@" > {heard}.new && mv {heard}.new {heard}\n')
    browser.chmod(0o755)
    environment = {**os.environ, "HOME": str(home), "BROWSER": str(browser)}
    command = [sys.executable, "-m", "rip", "web"]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+/\w{32}/", server.stderr.readline())[0]
            wait_until(heard.exists)
            (file,) = home.glob("*.html")
            assert heard.read_text().strip() == file.as_uri() and not file.name.startswith(".")
            assert stat.S_IMODE(file.stat().st_mode) == 0o600
            assert address in file.read_text()
            with urlopen(address) as page:
                assert b"halftone-rip" in page.read()
        finally:
            server.terminate()
    assert not file.exists()
