import contextlib
import subprocess
import sys
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import rip
from rip.profile.reading import parse_profile
from rip.profile.store import list_profiles, save_profile, to_toml, update_paper, user_path

DEVICE = """\
format = 1
kind = "device"
name = "my-printer"
technology = "inkjet"
resolution_dpi = [600, 600]

[[inks]]
name = "C"
dot_diameter_um = 60
transmittance = 0.5

[[inks]]
name = "K"
dot_diameter_um = 61
transmittance = 0.2
"""
PAPER = """\
format = 1
kind = "paper"
name = "Büttenpapier"
reflectance = 0.85  # From the mill's sheet.
scatter_mm = 0.24
"""


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (PAPER, "scatter_mm", "scater_mm", ["line 5", '"scater_mm"', 'mean "scatter_mm"']),
        (PAPER, "scatter_mm = 0.24", "", ['"scatter_mm" is missing', "at least 0"]),
        (PAPER, "0.85", "85", ["line 4", '"reflectance" is 85', "at most 1"]),
        (PAPER, "0.85", "nan", ["line 4", "is nan"]),
        (PAPER, "0.24", "inf", ["line 5", "is inf"]),
        (PAPER, "0.24", "1" + "0" * 400, ["line 5", "scatter_mm"]),
        (PAPER, "0.24", '"0,24"', ["line 5", "a number"]),
        (PAPER, "0.24", "0,24", ["not valid TOML", "line 5"]),
        (PAPER, "format = 1", "format = 3", ["Upgrade"]),
        (PAPER, "format = 1", "", ['"format" is missing']),
        (PAPER, '"paper"', "[]", ['"kind"']),
        (DEVICE, "= 61", "= -1", ["line 14", "[[inks]] number 2", "at least 0"]),
        (DEVICE, "= 61", "= [50, 40]", ["line 12", "smallest drop first"]),
        (DEVICE, "transmittance = 0.2", "", ["line 12", '"transmittance" is missing']),
        (DEVICE, '"inkjet"', '"ink-jet"', ["line 4", 'mean "inkjet"']),
        (DEVICE, "[600, 600]", "600", ["line 5", "a list of 2"]),
        (DEVICE, "[600, 600]", "[600, 0]", ["line 5", "[600, 0]"]),
        (DEVICE, '"C"', '"k"', ["two inks"]),
        (DEVICE, "technology", 'page = "Leter"\ntechnology', ['mean "Letter"']),
    ],
)
def test_a_fault_is_named_with_its_file_place_and_remedy(tmp_path, text, old, new, words):
    path = tmp_path / "mine.toml"
    path.write_text(text.replace(old, new))
    with pytest.raises(rip.RipError) as refusal:
        (rip.load_paper if text is PAPER else rip.load_device)(path)
    message = str(refusal.value)
    assert message.startswith(str(path))
    assert "\n" not in message
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_profile_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    path = tmp_path / "saved.toml"
    path.write_bytes(PAPER.replace("\n", line_end).encode(encoding))
    assert rip.load_paper(path) == parse_profile(PAPER, "clean")


@pytest.mark.parametrize(
    "comment",
    ["матовая".encode("cp1251"), "光面相纸".encode("gbk"), "Größe".encode() + b" \xe9"],
)
def test_words_in_an_unknown_code_page_are_refused_and_not_saved_garbled(tmp_path, comment):
    path, data = tmp_path / "saved.toml", b"\n# " + comment + b"\n" + PAPER.encode()
    path.write_bytes(data)
    with pytest.raises(rip.RipError, match=r"line 2: .* Save the file as UTF-8"):
        update_paper(path, lambda paper: replace(paper, reflectance=0.5))
    assert path.read_bytes() == data


VALUES = ["nan", "-1", "1e999", "true", '""', "[]", "[[1]]", "{}", "[{}]", "{a=1}", "1979-05-27"]
KEYS = sorted({*rip.load_paper("plain").__struct_fields__, "inks", "margins_mm", "ppd_options"})


@settings(max_examples=400)
@given(
    text=st.sampled_from([PAPER, DEVICE]),
    line=st.integers(0, 14),
    key=st.none() | st.sampled_from(KEYS) | st.text(max_size=5),
    value=st.sampled_from(VALUES) | st.text(max_size=5),
)
def test_any_damage_gives_a_profile_or_a_refusal(text, line, key, value):
    lines = text.splitlines()
    line %= len(lines)
    lines[line : line + (key is None)] = [f"{key or lines[line].partition('=')[0]} = {value}"]
    with contextlib.suppress(rip.RipError):
        profile = parse_profile("\n".join(lines), "damaged")
        assert parse_profile(to_toml(profile), "saved") == profile


@given(name=st.text(min_size=1, max_size=30), ink=st.text(max_size=10))
def test_any_text_survives_saving(name, ink):
    paper = replace(rip.load_paper("plain"), name=name, ink_limits_percent={ink: 80.0})
    table = tomllib.loads(to_toml(paper))
    assert (table["name"], table["ink_limits_percent"]) == (name, {ink: 80.0})


def test_the_users_profiles_come_before_shipped_ones(user_profiles):
    (user_profiles / "plain.toml").write_text(PAPER)
    (user_profiles / "devices").mkdir()
    (user_profiles / "devices" / "mine.toml").write_text(DEVICE)
    assert rip.load_paper("plain").name == "Büttenpapier"
    assert rip.load_device("Mine").name == "my-printer"
    assert "plain" not in [entry.name for entry in list_profiles("device")]


def test_unknown_names_and_wrong_kinds_are_refused(tmp_path):
    with pytest.raises(rip.RipError, match='Did you mean "coated"'):
        rip.load_paper("coted")
    (tmp_path / "d.toml").write_text(DEVICE)
    with pytest.raises(rip.RipError, match="is a device profile"):
        rip.load_paper(tmp_path / "d.toml")


@pytest.mark.parametrize("name", ["../up", "a/b", "", ".hidden", "x\n", "x" * 300])
def test_a_name_never_leads_out_of_the_profile_folder(name):
    with pytest.raises(rip.RipError, match="cannot name a profile"):
        user_path("paper", name)


def test_an_oversized_profile_is_refused(tmp_path):
    with (tmp_path / "huge.toml").open("wb") as file:
        file.truncate(5 << 30)
    with pytest.raises(rip.RipError, match="limit of 8 MB"):
        rip.load_paper(tmp_path / "huge.toml")


def test_an_update_keeps_comments_and_relative_paths(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(PAPER + 'icc_profile = "mine.icc"\n')
    update_paper(path, lambda paper: replace(paper, scatter_mm=0.3, glare=0.01))
    assert "# From the mill's sheet." in path.read_text()
    assert 'icc_profile = "mine.icc"' in path.read_text()
    paper = rip.load_paper(path)
    assert (paper.scatter_mm, paper.glare) == (0.3, 0.01)
    assert paper.icc_profile == str(tmp_path / "mine.icc")


def test_a_profile_that_would_not_open_again_is_not_saved(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(PAPER)
    with pytest.raises(rip.RipError, match="not saved"):
        save_profile(replace(rip.load_paper(path), reflectance=float("nan")), path)
    assert path.read_text() == PAPER


def test_jobs_that_save_one_profile_at_once_lose_nothing(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(PAPER)
    script = """if True:
        import sys
        from msgspec.structs import replace
        from rip.profile.store import update_paper
        for _ in range(25):
            update_paper(sys.argv[1], lambda p: replace(p, description=p.description + sys.argv[2]))
    """
    jobs = [subprocess.Popen([sys.executable, "-c", script, path, mark]) for mark in "abc"]
    assert [job.wait() for job in jobs] == [0, 0, 0]
    assert sorted(rip.load_paper(path).description) == sorted("abc" * 25)
    assert list(tmp_path.iterdir()) == [path]
