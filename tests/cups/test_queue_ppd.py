import shutil
from pathlib import Path

import pytest

from rip.cups.install import describe_queue
from rip.cups.queue_ppd import offered_profile, ppd_text
from rip.drivers.ppd import read_ppd
from rip.profile.store import find_profile
from testkit.decoders.rasters import run
from testkit.support import refusal, rip, tool


def checked_ppd(folder, device, papers=()):
    queue, _ = describe_queue(str(device), papers, program=tool("cat"))
    (folder / "queue.ppd").write_text(ppd_text(queue))
    assert b"PASS" in run("cupstestppd", folder / "queue.ppd")
    return read_ppd(folder / "queue.ppd")


@pytest.mark.parametrize(
    ("device", "duplex", "models"),
    [
        ("pwg-mono", True, ["Gray"]),
        ("pcl-cmyk", True, ["RGB", "Gray", "CMYK"]),
        ("escp2-mono", False, ["Gray"]),
        ("inkjet-photo", False, ["RGB", "Gray", "CMYK"]),
    ],
)
def test_cupstestppd_passes_a_ppd_that_offers_what_the_device_has(tmp_path, device, duplex, models):
    ppd = checked_ppd(tmp_path, device)
    assert list(ppd.choices("MediaType")) == ["plain", "coated", "synthetic", "transparency"]
    assert (list(ppd.choices("ColorModel")), "Duplex" in ppd.defaults()) == (models, duplex)
    assert {"diffusion", "clustered"} < set(ppd.choices("Screen"))
    assert list(ppd.choices("Tone")) == ["match", "linear", "none"]


def test_a_drivers_queue_offers_the_drivers_page_sizes(tmp_path, driver):
    rip("profiles", "new", "label", "--from-ppd", driver("dymo"))
    offered = {size.name: size.points for size in checked_ppd(tmp_path, "label").page_sizes()}
    assert offered == {size.name: size.points for size in read_ppd(driver("dymo")).page_sizes()}


def test_a_papers_name_stays_text(tmp_path):
    names = ['a"b\n*cupsFilter: x', "Custom", "glacé (250g)", "Glac  250G", "紙" * 70]
    paths = [tmp_path / f"{name}.toml" for name in names]
    for path in paths:
        shutil.copy(find_profile("paper", "plain"), path)
    ppd = checked_ppd(tmp_path, "pwg-mono", list(map(str, paths)))
    assert [offered_profile(ppd, "paper", name) for name in ppd.choices("MediaType")] == paths
    assert not ppd.values("cupsFilter")


def test_the_command_offers_the_users_papers_and_leaves_out_broken_ones(tmp_path, user_profiles):
    shutil.copy(find_profile("paper", "coated"), user_profiles / "mine.toml")
    (user_profiles / "broken.toml").write_text('kind = "paper"')
    done = rip("cups", "ppd", "-d", "pwg-mono", "--tone", "linear", "-o", tmp_path / "a.ppd")
    ppd = read_ppd(tmp_path / "a.ppd")
    assert "mine" in ppd.choices("MediaType") and ppd.value("DefaultTone") == "linear"
    assert "broken" not in ppd.choices("MediaType") and "Left out" in done.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--format", "png"), "one stream"),
        (("--format", "escp2"), "600x600 dpi"),
        (("--filter", '/a"b'), "cannot hold this path"),
        (("-p", "plian"), 'Did you mean "plain"'),
    ],
)
def test_a_queue_that_could_not_print_gets_no_ppd(tmp_path, options, cause):
    assert cause in refusal("cups", "ppd", *options, "-o", tmp_path / "a.ppd")
    assert not list(tmp_path.iterdir())


def test_an_installed_queues_format_1_ppd_still_names_its_profiles():
    ppd = read_ppd(Path(__file__).with_name("queue-1.ppd"))
    assert offered_profile(ppd, "device", "") == find_profile("device", "pwg-mono")
    assert offered_profile(ppd, "paper", "my-paper") == Path("/opt/papers/my paper.toml")
    assert ppd.value("ripFormat") == "pwg"
