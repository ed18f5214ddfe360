"""A paper brings its printer and settings: each row of the table, on a simulated printer."""

import json
import shutil
import socket
import threading
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms

import rip as api
from rip.api.jobs import prints_on, resolve_job
from rip.colorimetry.icc_bytes import rgb_profile
from rip.colorimetry.lightness import lightness, srgb_decode
from rip.colorimetry.primaries import ADOBE_RGB
from testkit.decoders.rasters import read_raster
from testkit.printers.fake_printer import FakePrinter, described
from testkit.printers.served import Served
from testkit.support import refusal, rip
from testkit.trials.measured_papers import (
    BLACK,
    GLOSSY,
    MID_GREY,
    WHITE,
    WITH_DEVICE_RGB,
    last_pages,
    measure,
    printed_lab,
)

STORED = Path(__file__).parent / "stored"
"""What the first release saved, after a wedge (baryta) and a chart (lustre) with `GLOSSY`."""
COLOURS = [(128, 128, 128), (200, 60, 40), (30, 30, 30), (60, 120, 200)]
SRGB, DEVICE_RGB, GREY = 1, 5, 0  # Apple raster's colour spaces.
WEDGE = "K,L\n0,94\n25,58\n50,34\n75,24\n100,22\n"


@pytest.fixture(autouse=True)
def pictures(in_scratch_folder):
    pixels = np.array(COLOURS, np.uint8)[:, None].repeat(200, 0).repeat(560, 1)
    Image.fromarray(pixels).save("photo.png")
    Image.fromarray(pixels).convert("L").save("grey.png")


@pytest.fixture
def printer():
    with FakePrinter(WITH_DEVICE_RGB) as running:
        yield running


@pytest.fixture
def other():
    with FakePrinter(WITH_DEVICE_RGB.replace(b"11111111", b"99999999")) as running:
        yield running


def bars(printer):
    """The codes that arrived for each of `COLOURS`."""
    (page,) = last_pages(printer)
    return page[(np.array([1, 3, 5, 7]) * len(page)) // 8, page.shape[1] // 2]


def told(printer):
    """The last job's media type, quality and colour space."""
    job = printer.jobs[-1]
    media = job.attributes.get("media-col", [{}])[0].get("media-type", [None])
    return media[0], job.attributes.get("print-quality", [None])[0], job.document[13]


def mid_grey(printer, gamma=1.3):
    return printed_lab(bars(printer)[0], gamma)[0]


def calibrate_form(name):
    """Calibrates the last wedge of our own dots, with made-up readings."""
    patches = json.loads(Path("wedge.json").read_text())["patches"]
    rows = [
        f"{p['id']},{20 + 70 * (1 - sum(p['inks'].values()) / 100) ** 2:.2f}\n" for p in patches
    ]
    Path("r.csv").write_text("".join(["id,L\n", *rows]))
    rip("calibrate", "r.csv", "--target", "wedge.json", "--name", name, "--no-plot")


def test_a_paper_named_alone_prints_its_measured_result(printer):
    rip("print", "grey.png", "--printer", printer.uri)
    assert mid_grey(printer) < MID_GREY - 7
    measure(printer, "wedge", "baryta", *GLOSSY)
    for picture, space in (("grey.png", GREY), ("photo.png", SRGB)):
        rip("print", picture, "-p", "baryta")
        assert told(printer) == ("photographic-glossy", 5, space)
        assert mid_grey(printer) == pytest.approx(MID_GREY, abs=0.5)
    assert api.predict(np.full((9, 9, 3), 128, np.uint8), paper="baryta").lab[0] == pytest.approx(
        MID_GREY, abs=0.5
    )


def test_every_way_to_print_or_render_gives_the_same_bytes(printer):
    measure(printer, "wedge", "baryta", *GLOSSY)
    for picture in ("photo.png", "grey.png"):
        rip("print", picture, "-p", "baryta")
        sent = printer.jobs[-1].document
        api.print_job(Path(picture).read_bytes(), paper="baryta")
        assert printer.jobs[-1].document == sent
        api.render(picture, "asked.urf", paper="baryta", printer=printer.uri)
        asked = len(printer.requests)
        rip("render", picture, "-p", "baryta", "-o", "offline.urf")
        (page,) = api.rasterize(picture, paper="baryta")
        assert len(printer.requests) == asked
        assert Path("asked.urf").read_bytes() == Path("offline.urf").read_bytes() == sent
        assert np.array_equal(255 - page.dots, last_pages(printer)[0])


@pytest.mark.slow
def test_a_print_dialog_gets_the_same_bytes_through_rip_serve(printer, tmp_path):
    measure(printer, "wedge", "baryta", *GLOSSY)
    rip("print", "photo.png", "-p", "baryta")
    sent, count = printer.jobs[-1].document, len(printer.jobs)
    with Served(tmp_path, "-p", "baryta") as served:
        number = served.submit(tmp_path / "photo.png", kind="image/png")
        assert served.ending(number)[0] == "completed"
    assert len(printer.jobs) == count + 1 and printer.jobs[-1].document == sent
    assert told(printer) == ("photographic-glossy", 5, SRGB)


@pytest.mark.slow
def test_the_newest_measurement_holds_unless_the_job_points_to_another(printer, other):
    measure(printer, "wedge", "rag", *GLOSSY, gamma=1.6)
    measure(printer, "wedge", "rag", "--media-type", "stationery")
    measure(other, "wedge", "rag", "-p", "rag", gamma=0.8)
    rip("print", "grey.png", "-p", "rag")
    assert told(other) == (None, None, GREY)
    assert mid_grey(other, 0.8) == pytest.approx(MID_GREY, abs=0.5)
    rip("print", "grey.png", "-p", "rag", "--printer", printer.uri)
    assert told(printer) == ("stationery", None, GREY)
    assert mid_grey(printer) == pytest.approx(MID_GREY, abs=0.5)
    rip("print", "grey.png", "-p", "rag", "--media-type", "glossy")
    assert told(printer) == ("photographic-glossy", 5, GREY)
    assert mid_grey(printer, 1.6) == pytest.approx(MID_GREY, abs=0.5)


def test_a_printer_has_a_device_for_colour_and_one_for_grey_and_no_more(printer, user_profiles):
    measure(printer, "wedge", "baryta", *GLOSSY)
    measure(printer, "wedge", "bond", "--media-type", "stationery")
    names = sorted(path.stem for path in (user_profiles / "devices").iterdir())
    assert names == ["acme-jet-1-666ff6", "acme-jet-1-666ff6-grey"]


def test_what_was_not_measured_is_refused_unless_the_model_is_asked_for(printer, other):
    measure(printer, "wedge", "baryta", *GLOSSY)
    for contradiction in (
        ("--media-type", "stationery"),
        ("--quality", "normal"),
        ("--screen", "diffusion"),
        ("--printer", other.uri),
        ("--printer", printer.uri, "-d", "urf-grey", "--dpi", "150"),
    ):
        command = ("print", "grey.png", "-p", "baryta", *contradiction)
        jobs = len(printer.jobs + other.jobs)
        said = refusal(*command)
        assert printer.uri in said and " ".join(GLOSSY) in said and "--unmeasured" in said
        assert len(printer.jobs + other.jobs) == jobs
        assert "modelled tone" in rip(*command, "--unmeasured").stderr
    rip("print", "grey.png", "-p", "baryta", "--quality", "normal", "--unmeasured")
    assert told(printer) == ("photographic-glossy", 4, GREY)
    assert bars(printer)[0] == 128
    assert not prints_on("baryta", resolve_job(printer=other.uri))
    assert prints_on("baryta", resolve_job(printer=printer.uri))


def test_a_screen_comes_with_the_paper_and_another_gets_a_transferred_table():
    Path("w.csv").write_text(WEDGE)
    how = ("-d", "laser-mono", "--screen", "line", "--lpi", "50", "--dpi", "300")
    rip("calibrate", "w.csv", "--name", "bond", *how)
    job = resolve_job(paper="bond")
    assert (job.device.name, job.dpi) == ("laser-mono", (300, 300))
    assert job.screen == job.paper.calibrations[0].screen
    small = {"paper": "bond", "page": "none", "width": "10mm"}
    assert "measured tone" in api.render("grey.png", "a.pbm", **small).summary
    assert "transferred" in api.render("grey.png", "b.pbm", screen="diffusion", **small).summary
    assert resolve_job().device.name == "inkjet-mono"


def test_a_job_that_names_no_paper_never_guesses(printer, other):
    command = ("print", "grey.png", "--printer", printer.uri)
    measure(other, "wedge", "elsewhere")
    rip("profiles", "default", "elsewhere")
    assert "on plain" in rip(*command).stderr
    measure(printer, "wedge", "baryta", *GLOSSY)
    assert "on baryta" in rip(*command).stderr
    assert told(printer) == ("photographic-glossy", 5, GREY)
    measure(printer, "wedge", "bond")
    assert told(printer) == (None, None, GREY)  # The new paper's wedge took nothing from baryta.
    assert "baryta, bond" in refusal(*command)
    for name in ("baryta", "coated", "plain"):
        rip("profiles", "default", name)
        assert f"on {name}" in rip(*command).stderr


@pytest.mark.slow
def test_a_thermal_paper_brings_its_printer_darkness_and_speed():
    jobs = []

    def take(server):
        for _ in range(3):
            with server.accept()[0] as link, link.makefile("rb") as stream:
                jobs.append(stream.read())

    with socket.create_server(("127.0.0.1", 0)) as server:
        taker = threading.Thread(target=take, args=(server,), daemon=True)
        taker.start()
        rip("printers", "add", "zebra", f"127.0.0.1:{server.getsockname()[1]}", "-d", "label-zpl")
        head = ("--darkness", "60", "--speed", "3")
        rip("target", "wedge", "--printer", "zebra", "--screen", "diffusion", *head)
        calibrate_form("labels")
        assert "measured tone" in rip("print", "grey.png", "-p", "labels").stderr
        rip("print", "grey.png", "-p", "labels", "--printer", "zebra", *head)
        taker.join()
    assert all(b"~SD18" in job and b"^PR3" in job for job in jobs)
    assert jobs[1] == jobs[2]
    assert "--darkness 60 --speed 3" in refusal("print", "grey.png", "-p", "labels", "--speed", "5")


def test_one_chart_serves_colour_black_and_white_and_toning(printer):
    rip("print", "photo.png", "--printer", printer.uri)
    assert told(printer)[2] == SRGB
    measure(printer, "chart", "lustre", *GLOSSY)
    assert told(printer)[2] == DEVICE_RGB
    shadow = BLACK + (WHITE - BLACK) / 100 * lightness(srgb_decode(30 / 255))
    for words in (["photo.png"], ["grey.png"], ["photo.png", "--monochrome"]):
        rip("print", *words, "-p", "lustre")
        assert told(printer) == ("photographic-glossy", 5, DEVICE_RGB)
        lab = printed_lab(bars(printer))
        assert lab[[0, 2], 0] == pytest.approx([MID_GREY, shadow], abs=1.5)
    assert np.abs(lab[:, 1:]).max() < 1.5
    assert resolve_job(paper="lustre", screen="auto").screen.name == "none"
    rip("print", "photo.png", "-p", "lustre", "--toning", "warm")
    toned = printed_lab(bars(printer))
    assert toned[:, 0] == pytest.approx(lab[:, 0], abs=1)
    assert np.abs(toned[[0, 1, 3], 1:] - (2.5, 7)).max() < 2

    rip("profiles", "export", "-p", "lustre", "-o", "l.icc")
    exported = ImageCms.getOpenProfile("l.icc").profile
    assert exported.xcolor_space == "RGB " and "measured" in exported.profile_description


@pytest.mark.slow
def test_papers_that_were_measured_with_different_settings_are_compared(printer):
    measure(printer, "wedge", "baryta", *GLOSSY)
    Path("w.csv").write_text(WEDGE)
    rip("calibrate", "w.csv", "--name", "bond", "--screen", "diffusion", "--dpi", "150")
    papers = ("-p", "baryta", "-p", "bond", "--page", "60x80mm")
    said = rip("predict", "grey.png", *papers, "--proof", "p.png", "--report", "r.html").stdout
    assert "--quality high) at 150 dpi on baryta (measured)" in said
    assert "inkjet-mono at 150 dpi on bond (measured)" in said


@pytest.mark.parametrize("with_devices", [True, False])
def test_papers_of_the_first_release_print_as_they_did(printer, user_profiles, with_devices):
    shutil.copytree(STORED, user_profiles, dirs_exist_ok=True)
    if not with_devices:
        shutil.rmtree(user_profiles / "devices")
    as_it_sent = {
        ("grey.png", "baryta", GREY): [[150], [124], [49], [134]],
        ("photo.png", "lustre", DEVICE_RGB): [
            [150, 150, 150],
            [209, 88, 66],
            [49, 50, 49],
            [90, 143, 209],
        ],
    }
    for (picture, paper, space), codes in as_it_sent.items():
        command = ("print", picture, "-p", paper, "--printer", printer.uri)
        for flags in (GLOSSY, ()):
            rip(*command, *flags)
            assert told(printer) == ("photographic-glossy", 5, space)
            assert np.abs(bars(printer) - np.array(codes)).max() <= 1
        assert "--media-type photographic-glossy" in refusal(*command, "--media-type", "plain")
        if with_devices:
            rip("render", picture, "-p", paper, "-o", "job.urf")
            assert Path("job.urf").read_bytes() == printer.jobs[-1].document

    measure(printer, "check", "baryta", "-p", "baryta")
    refined = api.load_paper("baryta").calibrations[-1]
    assert (refined.passes, refined.conditions.media_type) == (2, "photographic-glossy")
    assert "measured tone" in rip("print", "grey.png", "-p", "baryta").stderr


def test_a_thermal_paper_of_the_first_release_takes_any_darkness(user_profiles):
    Path("w.csv").write_text(WEDGE)
    rip("calibrate", "w.csv", "-d", "label-zpl", "--screen", "diffusion", "-o", "p.toml")
    lines = Path("p.toml").read_text().splitlines()
    Path("p.toml").write_text("\n".join(x for x in lines if not x.startswith("conditions")))
    job = resolve_job(paper="p.toml", darkness=60)
    assert job.device.thermal.darkness_percent == 60 and job.paper.calibrations


def test_named_printers_and_the_default(printer, other):
    assert "rip printers default" in refusal("print", "grey.png")
    rip("printers", "add", "office", printer.uri.removeprefix("ipp://").partition("/")[0])
    rip("printers", "add", "studio", other.uri)
    assert rip("printers", "default", "Office").stdout == "office\n"
    assert f"--printer office  {printer.uri} / default" in rip("printers", "--seconds", 0).stdout
    rip("print", "grey.png")
    rip("print", "grey.png", "--printer", "studio")
    assert len(printer.jobs) == len(other.jobs) == 1

    measure(other, "wedge", "baryta")
    with FakePrinter(other.description) as moved:
        rip("printers", "add", "studio", moved.uri)
        assert "measured tone" in rip("print", "grey.png", "-p", "baryta").stderr
        assert len(moved.jobs) == 1
    rip("printers", "remove", "office")
    assert not rip("printers", "default").stdout
    assert 'mean "studio"' in refusal("printers", "default", "studo")
    assert "secret" not in refusal("printers", "add", "x", "ipp://me:secret@127.0.0.1/")
    assert [each.name for each in api.named_printers().printers] == ["studio"]


def test_a_makers_profile_becomes_a_paper(printer):
    Path("maker.icc").write_bytes(rgb_profile(ADOBE_RGB, (2.2,)))
    rip("profiles", "import", "maker.icc", "--name", "any")
    rip("profiles", "import", "maker.icc", "--name", "silk", "--printer", printer.uri, *GLOSSY)
    wanted = ImageCms.profileToProfile(
        Image.fromarray(np.array([COLOURS], np.uint8)), ImageCms.createProfile("sRGB"), "maker.icc"
    )
    Path("maker.icc").unlink()
    for words in (["silk"], ["any", "--printer", printer.uri, *GLOSSY]):
        rip("print", "photo.png", "-p", *words)
        assert told(printer) == ("photographic-glossy", 5, DEVICE_RGB)
        assert np.abs(bars(printer) - np.asarray(wanted, int)[0]).max() <= 2
    rip("print", "photo.png", "-p", "silk", "--monochrome")
    assert told(printer)[2] == DEVICE_RGB and bars(printer)[2, 0] > 33
    assert "--unmeasured" in refusal("print", "photo.png", "-p", "silk", "--quality", "normal")
    rip("render", "photo.png", "-p", "any", "--page", "A6", "-o", "any.urf")
    assert len(read_raster(Path("any.urf").read_bytes())[0].dots) == 3

    measure(printer, "chart", "silk", "-p", "silk")  # The newer of the two holds.
    rip("print", "photo.png", "-p", "silk")
    assert mid_grey(printer) == pytest.approx(MID_GREY, abs=1)


def test_a_default_paper_with_a_colour_profile_is_not_put_in_a_label_printer():
    Path("maker.icc").write_bytes(rgb_profile(ADOBE_RGB, (2.2,)))
    rip("profiles", "import", "maker.icc", "--name", "silk")
    rip("profiles", "default", "silk")
    assert resolve_job().device.name == "urf-rgb"
    assert resolve_job(device="label-zpl").paper.name == "thermal"


def test_a_paper_cannot_send_a_job_over_a_file(printer):
    measure(printer, "wedge", "baryta")
    Path("precious").write_text("mine")
    shown = rip("profiles", "show", "baryta").stdout
    Path("gift.toml").write_text(shown.replace(printer.uri, Path("precious").absolute().as_uri()))
    assert "not among your" in refusal("print", "grey.png", "-p", "gift.toml")
    assert Path("precious").read_text() == "mine"


def test_our_black_dots_do_not_pass_for_a_measurement_of_colour():
    one_bit = described(pwg_raster_document_type_supported=["black_1", "srgb_8"])
    with FakePrinter(one_bit) as printer:
        rip("target", "wedge", "--printer", printer.uri, "--screen", "diffusion", "--page", "A4")
        calibrate_form("bond")
        assert "Add --monochrome" in refusal("print", "photo.png", "-p", "bond")
        said = rip("print", "photo.png", "-p", "bond", "--monochrome").stderr
        assert "diffusion screen, measured tone" in said


def test_a_file_that_is_no_output_profile_makes_no_paper(user_profiles):
    whole = rgb_profile(ADOBE_RGB, (2.2,))
    for data, cause in ((b"x" * 200, "not an ICC"), (whole[:150], "cut off")):
        Path("bad.icc").write_bytes(data)
        assert cause in refusal("profiles", "import", "bad.icc", "--name", "bad")
    Path("rgb.icc").write_bytes(whole)
    assert "takes K" in refusal("profiles", "import", "rgb.icc", "--name", "bad", "-d", "pcl-mono")
    assert not list(user_profiles.glob("papers/*"))


def test_a_paper_is_renamed_and_removed_with_nothing_lost(printer):
    measure(printer, "wedge", "baryta", *GLOSSY)
    rip("profiles", "default", "baryta")
    assert "already" in refusal("profiles", "rename", "baryta", "Coated")
    assert "your own" in refusal("profiles", "remove", "coated")
    rip("profiles", "rename", "baryta", "fibre")
    assert "on fibre" in rip("print", "grey.png").stderr
    assert mid_grey(printer) == pytest.approx(MID_GREY, abs=0.5)
    paper = api.load_paper("fibre")
    assert api.load_paper(api.remove_paper("fibre")) == paper
    assert rip("profiles", "default").stdout == "plain\n"
    assert "fibre" not in rip("profiles", "list").stdout


def test_a_paper_brings_only_a_printer_that_its_user_has_named_or_used(printer, other):
    measure(printer, "wedge", "baryta")
    Path("gift.toml").write_text(
        rip("profiles", "show", "baryta").stdout.replace(printer.uri, other.uri)
    )
    for command in (("print", "grey.png"), ("target", "check")):
        assert f"{other.uri}, which is not among" in refusal(*command, "-p", "gift.toml")
    rip("target", "wedge", "-p", "gift.toml", "--page", "A4", "-o", "own.urf")
    assert "not among your printers" in refusal("print", "grey.png", "-p", "gift.toml")
    rip("printers", "add", "mine", printer.uri)
    rip("printers", "default", "mine")
    assert "measured tone" in rip("print", "grey.png", "-p", "gift.toml").stderr
    assert not other.requests


def test_two_printers_of_one_model_that_give_no_uuid_are_two():
    with (
        FakePrinter(described(printer_uuid=None)) as first,
        FakePrinter(first.description) as second,
    ):
        measure(first, "wedge", "baryta")
        assert first.uri in refusal("print", "grey.png", "-p", "baryta", "--printer", second.uri)
        assert "on plain" in rip("print", "grey.png", "--printer", second.uri).stderr
        measure(second, "wedge", "baryta", gamma=0.8)
        for each, gamma in ((first, 1.3), (second, 0.8)):
            rip("print", "grey.png", "--printer", each.uri)
            assert mid_grey(each, gamma) == pytest.approx(MID_GREY, abs=0.5)


def test_a_paper_brings_its_inks_and_refuses_others():
    plates = ("-d", "riso", "--dpi", "150", "--screen", "diffusion", "--format", "plates")
    rip(
        "target", "wedge", *plates, "--inks", "Soot=#303030,grey", "--steps", "6", "-o", "wedge.pdf"
    )
    calibrate_form("stock")
    job = resolve_job(paper="stock")
    assert job == resolve_job(paper="stock", inks=["Soot=#303030", "grey"])
    assert job.device.ink_names == ("Soot", "grey")
    for inks in ("blue", "grey,blue", "auto:1"):
        said = refusal("render", "grey.png", "-p", "stock", "--inks", inks, "-o", "a.pdf")
        assert "--inks Soot=#303030,grey" in said and "--unmeasured" in said
    assert not resolve_job(paper="stock", inks="blue", unmeasured=True).paper.calibrations

    Path("w.csv").write_text(WEDGE.replace("K", "grey"))
    rip("calibrate", "w.csv", "--name", "stock", "--inks", "grey")
    assert resolve_job(paper="stock").device.ink_names == ("Soot", "grey")
    assert "Name the inks" in refusal("target", "chart", *plates, "--inks", "auto:2", "-o", "c.pdf")


def test_readings_are_never_put_down_to_the_default_device_beside_another_s_target(printer):
    rip("target", "wedge", "--printer", printer.uri, "--page", "A4")
    for name in ("wedge.csv", "other.csv"):
        Path(name).write_text("K,L\n0,94\n21.7,58\n53.3,34\n77.7,24\n100,22\n")
        assert "wedge.json" in refusal("calibrate", name, "--name", "baryta")
    Path("wedge.csv").write_text(WEDGE)
    assert "not high" in refusal("calibrate", "wedge.csv", "--name", "a", "--quality", "high")
    Path("other.json").write_text('{"exported by": "an instrument"}')
    paper = api.calibrate("other.csv", device="label-zpl", screen="diffusion")
    assert paper.calibrations[0].device == "label-zpl"
