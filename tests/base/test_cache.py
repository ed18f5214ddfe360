import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from time import sleep

import numpy as np
import pytest

from rip.base import cache


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """Asks for a table as a new process would, and tells how often it has been built."""
    monkeypatch.setenv("RIP_CACHE", str(tmp_path / "cache"))
    made = []

    def ask(key=1):
        monkeypatch.setattr(cache, "_in_memory", {})
        table = cache.cached("test", key, lambda: made.append(key) or np.arange(50) * key)
        assert np.array_equal(table, np.arange(50) * key)
        return len(made)

    return ask


def test_a_table_is_built_once_for_each_key(builds):
    assert [builds(1), builds(1), builds(2), builds(1)] == [1, 1, 2, 2]


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:-1] + b"?"])
def test_a_damaged_cache_only_costs_time(builds, tmp_path, damage):
    builds()
    (path,) = (tmp_path / "cache").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [builds(), builds()] == [2, 2]


def test_an_unwritable_cache_only_costs_time(builds, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert [builds(), builds()] == [1, 2]


def test_the_tables_used_longest_ago_make_room_and_other_files_stay(builds, tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    builds(1), builds(2), builds(3)
    (folder / "mine.txt").write_bytes(bytes(9000))
    for path in folder.iterdir():
        os.utime(path, (1, 1))
    monkeypatch.setattr(cache, "MOST_BYTES", 2 * next(folder.glob("test-*")).stat().st_size)
    assert [builds(1), builds(4)] == [3, 4]
    assert len(list(folder.glob("test-*"))) == 2 and (folder / "mine.txt").exists()
    assert [builds(1), builds(4), builds(2)] == [4, 4, 5]


def test_threads_that_want_one_table_build_it_once():
    made = []

    def build():
        made.append(sleep(0.05))
        return np.zeros(3)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: cache.cached("threads", 1, build), range(4)))
    assert len(made) == 1


FORK_WHILE_BUILDING = """
import os, signal, threading
import numpy as np
from rip.base.cache import cached

building, forked = threading.Event(), threading.Event()

def slowly():
    building.set()
    forked.wait()
    return np.zeros(1)

threading.Thread(target=cached, args=("forked", 1, slowly)).start()
building.wait()
if (child := os.fork()) == 0:
    signal.alarm(20)
    os._exit(int(cached("forked", 1, lambda: np.full(1, 7))[0]))
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
forked.set()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_while_a_table_is_built_builds_its_own():
    assert subprocess.check_output([sys.executable, "-c", FORK_WHILE_BUILDING], text=True) == "7\n"
