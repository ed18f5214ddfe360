import json

from rip import load_device, load_paper
from rip.cli.main import COMMANDS
from testkit.support import refusal, rip


def test_every_shipped_profile_is_valid_and_says_that_it_is_modelled():
    listed = json.loads(rip("profiles", "list", "--json").stdout)
    assert {"inkjet-mono", "plain", "coated", "synthetic", "transparency"} <= {
        row["name"] for row in listed
    }
    assert all(row["about"].startswith("Modelled") for row in listed)
    assert len(rip("profiles", "check").stdout.splitlines()) == len(listed)


def test_show_prints_a_profile_that_can_be_saved_and_used(tmp_path):
    (tmp_path / "copy.toml").write_text(rip("profiles", "show", "coated").stdout)
    assert load_paper(tmp_path / "copy.toml") == load_paper("coated")
    assert json.loads(rip("profiles", "show", "inkjet-mono", "--json").stdout)["page"] == "A4"


def test_a_new_profile_is_found_by_name_and_never_overwritten():
    rip("profiles", "new", "matte", "--from", "coated")
    rip("profiles", "new", "device", "desk", "--dpi", "720x360")
    assert load_paper("matte").dot_spread == load_paper("coated").dot_spread
    assert load_device("desk").resolution_dpi == (720, 360)
    assert "exists already" in refusal("profiles", "new", "matte")


def test_a_broken_profile_is_listed_and_fails_the_check(user_profiles):
    text = rip("profiles", "show", "inkjet-mono").stdout
    (user_profiles / "odd.toml").write_text('language = "pcl6"\n' + text)
    (user_profiles / "torn.toml").write_text(text[:150])
    assert "Broken" in rip("profiles", "list").stdout
    assert "pcl6" in refusal("profiles", "check", "odd")
    assert "torn.toml" in refusal("profiles", "check", "plain", "torn")


def test_curves_return_from_an_exported_file(tmp_path):
    rip("profiles", "export", "-o", tmp_path / "coated.cal", "-p", "coated")
    rip("profiles", "import", tmp_path / "coated.cal", "--name", "back")
    rip("profiles", "import", tmp_path / "coated.cal", "--name", "back")
    assert [record.ink for record in load_paper("back").calibrations] == ["K", "K"]
    assert ".icc" in refusal("profiles", "export", "-o", tmp_path / "coated.ic")


def test_info_names_the_back_end_and_the_folders(monkeypatch, user_profiles):
    monkeypatch.setenv("RIP_BACKEND", "numba")
    assert "numba" in rip("info").stdout
    assert json.loads(rip("info", "--json").stdout)["user_profiles"] == str(user_profiles)


def test_every_command_has_help_and_wrong_usage_exits_2():
    for name in COMMANDS:
        assert "Usage:" in rip(name, "--help").stdout
    assert 'Did you mean "render"' in rip("rendr", status=2).stderr


def test_an_export_never_replaces_the_icc_profile_that_the_paper_names(tmp_path):
    icc, paper = tmp_path / "maker.icc", tmp_path / "paper.toml"
    rip("profiles", "export", "-o", icc, "-p", "coated")
    earlier = icc.read_bytes()
    paper.write_text('icc_profile = "maker.icc"\n' + rip("profiles", "show", "plain").stdout)
    assert "is also an input" in refusal(
        "profiles", "export", "-o", icc, "-p", paper, "--unmeasured"
    )
    assert icc.read_bytes() == earlier


def test_grey_inks_are_exported_as_curves_and_not_as_a_profile(tmp_path):
    assert ".quad" in refusal("profiles", "export", "-d", "multi-grey", "-o", tmp_path / "x.icc")


def test_exported_grey_curves_follow_the_black_and_white_points(tmp_path):
    path, job = tmp_path / "a.quad", ("-d", "multi-grey", "--screen", "diffusion")
    rip("profiles", "export", *job, "--black-point", "40", "--white-point", "215", "-o", path)
    values = [int(line) for line in path.read_text().splitlines() if not line.startswith("#")]
    curves = [values[start : start + 256] for start in range(0, len(values), 256)]
    assert not any(any(curve[:40]) for curve in curves)
    assert len(set(curves[0][-40:])) == 1
