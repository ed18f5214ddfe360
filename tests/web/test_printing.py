"""The preview, the download and the print are of one job, which is that of `rip print`."""

import io
import json
from base64 import b64decode
from zipfile import ZipFile

import numpy as np
import pytest
from PIL import Image

from testkit.decoders.rasters import read_raster
from testkit.presses.simulated_printer import lightness
from testkit.support import rip
from tests.web.conftest import GLOSSY, dark_print


def picture(address):
    return Image.open(io.BytesIO(b64decode(address.partition(",")[2])))


@pytest.fixture
def baryta(server, printer, user_profiles):
    """A paper that is calibrated through the page, from typed readings."""
    plan = {"name": "baryta", "tool": "meter"}
    sheet = server.task("sheets", plan=plan, choices=GLOSSY, print=True)["sheet"]
    layout = json.loads((user_profiles / "sheets" / f"{sheet['id']}.json").read_text())
    printed, readings = dark_print(printer.jobs.pop()), {}
    for patch in layout["patches"]:
        left, top, right, bottom = patch["box"]
        light = lightness(printed[top:bottom, left:right].mean())
        readings[patch["id"]] = [f"{light:.1f}".replace(".", ",")]
    assert [each["id"] for each in server.get("sheets")["sheets"]] == [sheet["id"]]
    server.task("calibrate", sheet=sheet["id"], plan=plan, readings=readings)
    assert not server.get("sheets")["sheets"]
    return "baryta"


def test_a_paper_named_alone_gives_the_bytes_of_rip_print(server, printer, baryta, photo):
    asked = {"files": server.drop(photo), "choices": {"paper": baryta}}
    assert server.task("print", **asked)["finished"]
    rip("print", photo, "-p", baryta)
    from_page, from_command = printer.jobs
    assert from_page.document == from_command.document == server.download(**asked)
    assert from_page.attributes["media-col"][0]["media-type"] == ["photographic-glossy"]
    assert from_page.attributes["print-quality"] == [5]
    asked["choices"] |= {"unmeasured": "yes"}
    assert server.download(**asked) != from_page.document


def test_the_preview_and_its_before_and_after_are_what_prints(server, printer, baryta, tmp_path):
    Image.new("L", (600, 800), 118).save(tmp_path / "grey.png")
    files = server.drop(tmp_path / "grey.png")
    shown = server.task("before-and-after", file=files[0], choices={"paper": baryta})
    shown["preview"] = server.task("preview", files=files, choices={"paper": baryta})["picture"]
    for more in ({}, {"unmeasured": "yes"}):
        server.task("print", files=files, choices={"paper": baryta, **more})
    after, before = (lightness(np.median(dark_print(job))) for job in printer.jobs)
    assert after - before > 5
    for name, true in {"before": before, "after": after, "preview": after}.items():
        code = np.median(picture(shown[name]).convert("L").resize((9, 9)).crop((3, 3, 6, 6)))
        assert lightness(((code / 255 + 0.055) / 1.055) ** 2.4) == pytest.approx(true, abs=1)


def test_a_contradiction_is_refused_in_the_pages_words_with_a_way_on(server, baryta, photo):
    asked = {"files": server.drop(photo), "choices": {"paper": baryta, "media_type": "stationery"}}
    refusal = server.refusal(server.task, "preview", **asked)
    assert "“Paper type: Plain paper”" in refusal["error"] and "on Studio with" in refusal["error"]
    assert not any(word in refusal["error"] for word in ("--", "acme", "ipp:"))
    assert refusal["field"] == "media_type"
    asked["choices"] |= refusal["way_on"]["adds"]
    assert server.task("preview", **asked)["sheets"] == 1


def test_a_papers_card_says_what_it_was_measured_on(server, baryta):
    (way,) = server.get("papers")["papers"][0]["measured"]
    assert (way["what"], way["place"]) == ("Tones", "Studio")
    assert way["settings"] == "Glossy photo paper, high quality"
    ink, light = np.transpose(server.post("papers/plot", name=baryta)["curve"])
    assert light == pytest.approx(lightness(0.012 + 0.87 * (1 - ink / 100) ** 3), abs=1)


def test_a_removed_paper_comes_back_whole(server, baryta, user_profiles):
    before = (user_profiles / "papers" / "baryta.toml").read_bytes()
    server.post("papers/remove", name=baryta)
    assert baryta not in [paper["name"] for paper in server.get("papers")["papers"]]
    server.post("papers/restore", name=baryta)
    assert (user_profiles / "papers" / "baryta.toml").read_bytes() == before


def test_a_bad_file_among_several_is_left_out_and_the_rest_print(server, printer, photo):
    files = [*server.drop(photo), server.upload(b"no picture", "../my holiday.jpg")]
    (left_out,) = server.task("print", files=files, choices={"printer": "Studio"})["notes"]
    assert left_out.startswith("_my holiday.jpg")
    assert len(read_raster(printer.jobs[0].document)) == 1


def test_several_plates_download_as_one_file(server, photo):
    choices = {"device": "inkjet-cmyk", "format": "plates", "page": "1x1in", "tone": "none"}
    with ZipFile(io.BytesIO(server.download(files=server.drop(photo), choices=choices))) as archive:
        assert len(archive.namelist()) == 4


def test_a_phone_is_refused_before_a_sheet_that_it_cannot_read_is_printed(server, printer):
    asked = {"plan": {"name": "a", "tool": "phone"}, "choices": GLOSSY, "print": True}
    assert "A4 or Letter" in server.refusal(server.task, "sheets", **asked)["error"]
    assert not printer.jobs and not server.get("sheets")["sheets"]
