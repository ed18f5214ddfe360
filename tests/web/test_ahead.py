import threading
from contextlib import closing

import pytest

from rip.api.predict import quick_look
from rip.web.ahead import Ahead
from rip.web.builder import View
from rip.web.printing import sheet_address
from testkit.printers.served import wait_until
from tests.web.conftest import finished, upload

WANTED = {"paper": "coated", "screen": "green"}
PAPER = 'format = 1\nkind = "paper"\nname = "own"\nscatter_mm = 0.2\nreflectance = {}\n'


@pytest.mark.slow
def test_a_view_that_was_prepared_builds_no_table(photo, tmp_path, monkeypatch):
    monkeypatch.setenv("RIP_CACHE", str(cache := tmp_path / "tables"))
    monkeypatch.setattr("rip.base.cache._in_memory", {})
    quick_look(photo, **WANTED)
    needed = {path.name for path in cache.iterdir()}
    assert needed

    monkeypatch.setenv("RIP_CACHE", str(cache := tmp_path / "ahead"))
    monkeypatch.setattr("testkit.printers.served.PATIENCE_SECONDS", 300)  # It needs an idle core.
    with closing(Ahead()) as ahead:
        ahead.prepare([View(photo, 0, {"paper": "no such paper"}), View(photo, 0, WANTED)])
        wait_until(lambda: ahead.is_ready(View(photo, 0, WANTED)))
    assert needed <= {path.name for path in cache.iterdir()}


@pytest.mark.slow
def test_a_build_that_is_cancelled_stops_and_the_next_one_runs(photo, tmp_path, monkeypatch):
    monkeypatch.setenv("RIP_CACHE", str(cache := tmp_path / "tables"))
    long = View(photo, 0, {"device": "inkjet-cmyk", "screen": "search"})
    cancelled = threading.Event()
    with closing(Ahead()) as ahead:
        building = threading.Thread(target=ahead.build, args=(long, cancelled))
        building.start()
        wait_until(cache.exists)
        cancelled.set()
        building.join()
        ahead.build(View(photo, 0, {}), threading.Event())
        assert ahead.is_ready(View(photo, 0, {}))
        assert not ahead.is_ready(long)
    assert not list(cache.glob("separation-*"))


@pytest.mark.slow
def test_a_draft_comes_first_only_while_the_papers_tables_are_missing(client, photo, user_profiles):
    (user_profiles / "papers").mkdir(exist_ok=True)
    (paper := user_profiles / "papers" / "own.toml").write_text(PAPER.format(0.8))
    key = upload(client, photo.read_bytes()).json["id"]

    def shown(path, **choices):
        asked = {"upload": key, "choices": {"paper": "own", **choices}}
        return finished(client, client.post(f"/api/{path}", json=asked))["result"]

    assert shown("preview")["draft"]
    exact = shown("exact-preview")
    assert not exact["draft"]
    assert exact["picture"] == sheet_address(quick_look(photo, paper="own").image)
    assert not shown("preview", page="A6")["draft"]
    paper.write_text(PAPER.format(0.7))
    assert shown("preview")["draft"]
