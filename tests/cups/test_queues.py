"""End to end, on a private cupsd."""

import os
import shutil
import stat
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from rip.cups import launcher
from rip.drivers.ppd import read_ppd
from rip.profile.store import find_profile, user_folder
from testkit.decoders.pcl import decode_pcl
from testkit.decoders.rasters import read_raster
from testkit.printers.cups_server import Server
from testkit.support import refusal, rip, tool
from tests.cups.rasters import document, inked_box

pytestmark = pytest.mark.slow


def install(server, name, *options, run=rip):
    places = ("--uri", server.uri(name), "--folder", server.folder / "queues")
    return run("cups", "install", name, *places, *options)


def uninstall(server, name, run=rip):
    return run("cups", "uninstall", name, "--folder", server.folder / "queues")


@pytest.fixture(scope="module")
def ours(server, device, tmp_path_factory):
    """A queue whose profiles came from a folder that is closed to others, and is now gone."""
    folder = tmp_path_factory.mktemp("private")
    shutil.copy(find_profile("paper", "transparency"), folder / "film.toml")
    shutil.copy(device(), folder / "device.toml")
    earlier = os.umask(0o077)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in server.environment.items():
            patch.setenv(name, value)
        try:
            papers = ("-p", "plain", "-p", folder / "film.toml")
            done = install(server, "ours", "-d", folder / "device.toml", *papers)
        finally:
            os.umask(earlier)
        assert "Warning" not in done.stderr
        shutil.rmtree(folder)
        yield "ours"
        uninstall(server, "ours")


@pytest.fixture
def theirs(server, driver):
    """A queue of another driver, which would halftone again if it were given the chance."""
    options = ("-v", server.uri("theirs"), "-P", driver("laserjet"), "-D", "Ann's (and Bo's) one")
    server.run("lpadmin", "-p", "theirs", "-E", *options)
    yield "theirs"
    server.run("lpadmin", "-x", "theirs")


@pytest.fixture
def photo(tmp_path):
    Image.linear_gradient("L").save(tmp_path / "photo.png")
    return tmp_path / "photo.png"


def test_two_media_types_give_two_different_pages(server, ours, tmp_path):
    source, greys = document(tmp_path / "in.pdf"), {}
    for paper in ("plain", "film"):
        options = ("-o", f"MediaType={paper}", "-o", "print-scaling=none", "-P", 1)
        (page,) = read_raster(server.lp(ours, source, *options))
        np.testing.assert_allclose(inked_box(page.dots), [1, 1, 3, 7], atol=0.015)
        greys[paper] = page.dots[0, 760:1040, 160:440].mean()
    assert 0.1 < greys["plain"] < greys["film"] - 0.01  # Plain paper spreads ink and light more.


def test_copies_are_made_once(server, ours, tmp_path):
    pages = read_raster(server.lp(ours, document(tmp_path / "in.pdf"), "-n", 2))
    assert sum(page.copies for page in pages) == 4


@pytest.mark.parametrize("known", [False, True])
def test_rip_print_passes_our_own_filter_by(server, ours, device, photo, user_profiles, known):
    if known:  # The queue's device is then the default.
        shutil.copy(device(), user_profiles)
    job = (photo, "--page", "A6", "--tone", "none")
    done = rip("print", *job, "--queue", ours)
    rendered = rip("render", *job, *("-d", "coarse") * known, "--format", "pwg", "-o", "-")
    assert server.printed(ours, done.stdout.strip()) == rendered.stdout_bytes


def test_rip_print_passes_another_driver_by(server, theirs, device, photo, tmp_path):
    job = (photo, "-d", device("pcl"), "--title", "A ramp")
    done = rip("print", *job, "--queue", theirs)
    rip("render", *job, "-o", tmp_path / "page.pcl")
    assert server.printed(theirs, done.stdout.strip()) == (tmp_path / "page.pcl").read_bytes()


def test_a_printers_queue_is_given_the_same_bytes_as_a_raw_job(server, device, photo, tmp_path):
    # The queue is paused, so the job stays in the spool and its device is never opened.
    uri = f"parallel:{server.folder}/printed/held"
    server.run("lpadmin", "-p", "held", "-v", uri)
    server.run("cupsaccept", "held")
    job = (photo, "-d", device("pwg"))
    done = rip("print", *job, "--queue", "held", "--title", '-o "x"\n')
    rip("render", *job, "-o", tmp_path / "page.pwg")
    number = int(done.stdout.removeprefix("held-"))
    spooled = (server.folder / f"spool/d{number:05}-001").read_bytes()
    server.run("lpadmin", "-x", "held")
    assert spooled == (tmp_path / "page.pwg").read_bytes() and "paused" in done.stderr
    assert f"[Job {number}] File of type application/vnd.cups-raw" in server.log()


def test_a_target_goes_to_a_queue(server, theirs, device, tmp_path):
    options = ("-d", device("pcl"), "--queue", theirs, "-o", tmp_path / "wedge.pcl")
    job = rip("target", "wedge", *options).stderr.split("as job ")[1].split(".")[0]
    sent = server.printed(theirs, job)
    assert sent == (tmp_path / "wedge.pcl").read_bytes() and decode_pcl(sent)[0].dots.any()


def test_a_job_that_cannot_be_sent_says_why(server, theirs, photo):
    assert "does not exist" in refusal("print", photo, "--queue", "nowhere", "-d", "pcl-mono")
    assert "cannot name a queue" in refusal("print", photo, "--queue", "a b")
    assert "Choose its language" in refusal("print", photo, "--queue", theirs)
    server.run("cupsreject", theirs)
    assert "not accepting" in refusal("print", photo, "--queue", theirs, "-d", "pcl-mono")


def test_the_servers_refusal_is_passed_on(server, theirs, device, photo):
    server.run("lpadmin", "-p", theirs, "-u", "allow:someone-else")
    said = refusal("print", photo, "--queue", theirs, "-d", device("pcl"))
    assert "Not allowed" in said or "closed to you" in said  # Only administrators see the queue.


def test_a_server_that_has_stopped_is_reported(server, photo, monkeypatch):
    with Server(server.folder / "second").running() as second:
        monkeypatch.setenv("CUPS_SERVER", str(second.socket))
    assert "not running" in refusal("print", photo, "--queue", "any", "-d", "pcl-mono")


def test_installing_again_updates_a_queue_and_uninstalling_leaves_nothing(server, device):
    home, options = server.folder / "queues/again", ("-d", device(), "--filter", tool("cat"))
    install(server, "again", *options, "-p", "plain")
    assert "cannot run" in install(server, "again", *options, "-p", "coated").stderr
    assert list(read_ppd(server.folder / "ppd/again.ppd").choices("MediaType")) == ["coated"]
    assert all(path.stat().st_mode & stat.S_IROTH for path in home.iterdir())
    uninstall(server, "again")
    assert "again" not in server.queues() and not home.exists()
    assert "does not exist" in uninstall(server, "again", refusal)


def test_under_sudo_the_users_own_papers_are_installed(server, device, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "ann"))
    monkeypatch.setenv("RIP_PROFILES", "")
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    user_folder().mkdir(parents=True)
    shutil.copy(find_profile("paper", "coated"), user_folder() / "mine.toml")
    ann = SimpleNamespace(pw_dir=str(tmp_path / "ann"))
    monkeypatch.setattr("pwd.getpwnam", {"ann": ann}.__getitem__)
    monkeypatch.setenv("HOME", str(tmp_path / "root"))
    monkeypatch.setenv("SUDO_USER", "ann")
    assert "mine" in install(server, "sudo", "-d", device(), "--filter", tool("cat")).stderr
    uninstall(server, "sudo")


def test_a_failed_installation_changes_nothing(server, device):
    folder, options = server.folder / "queues", ("-d", device(), "--filter", tool("cat"))
    bad = ("--uri", "nosuchscheme:x", "--folder", folder, "-p", "coated", *options)
    assert "lpadmin failed" in refusal("cups", "install", "failed", *bad)
    assert "failed" not in server.queues() and not (folder / "failed").exists()
    install(server, "failed", *options)
    before = {path: path.read_bytes() for path in (folder / "failed").iterdir()}
    refusal("cups", "install", "failed", *bad)
    assert before == {path: path.read_bytes() for path in (folder / "failed").iterdir()}
    uninstall(server, "failed")


def test_another_drivers_queue_and_other_folders_are_left_alone(server, theirs):
    assert "not ours" in install(server, theirs, run=refusal)
    assert "not ours" in uninstall(server, theirs, refusal)
    (server.folder / "queues/other").mkdir(parents=True)
    assert "not the folder of one of our queues" in uninstall(server, "other", refusal)
    assert "cannot name a queue" in uninstall(server, "..", refusal)
    assert theirs in server.queues() and (server.folder / "queues/other").exists()


def test_the_copy_of_the_installation_starts_the_filter(server, ours):
    home = server.folder / "queues" / ours
    if not (home / "python").exists():  # The filter's user could read the original.
        (home / "rastertorip").write_bytes(launcher.script_with_copy(home / "python"))
    assert launcher.starts(home / "rastertorip") and (home / "python/packages/numpy").is_dir()
