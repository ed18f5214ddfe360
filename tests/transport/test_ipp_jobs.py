"""What an IPP printer is sent, and what is refused before it is sent anything."""

import io

import numpy as np
import pytest
from PIL import Image

import rip as library
from testkit.decoders.pcl import decode_pcl
from testkit.decoders.rasters import read_raster
from testkit.printers.fake_printer import (
    CREATE,
    DESCRIBE,
    PRINT,
    SEND,
    VALIDATE,
    described,
    form,
    reply,
)
from testkit.support import refusal, rip

SIDES = ("left", "top", "right", "bottom")
ONE_BIT = {"pwg_raster_document_type_supported": ["black_1", "sgray_8"]}


def printed(printer, *arguments):
    """The command's words, the job's attributes and its pages."""
    done = rip("print", *arguments, "--printer", printer.uri)
    job = printer.jobs[-1]
    assert done.stdout == "7\n"
    return done.stderr, job.attributes, read_raster(job.document)


def test_a_photograph_arrives_in_its_own_colours_within_the_margins(printer, photo):
    said, asked, (page,) = printed(printer, photo, "--fit", "cover")
    assert "the printer halftones" in said and "Printed job 7" in said
    assert (page.space, page.dpi, page.width, page.height) == (19, (300, 300), 1240, 1748)
    assert page.dots[:, 100, 100].tolist() == [255, 0, 0]
    assert page.dots[:, 1500, 900].tolist() == [128, 128, 128]
    inked = (page.dots < 255).any(axis=0)
    assert np.flatnonzero(inked.any(0))[[0, -1]].tolist() == [35, 1204]  # 3 mm is 35 dots.
    assert asked["media"] == ["iso_a6_105x148mm"] and asked["job-name"] == ["photo.png"]
    assert (asked["sides"], asked["print-color-mode"]) == (["one-sided"], ["color"])


@pytest.mark.parametrize("grey", [(), ("--monochrome",)])
def test_a_named_screen_sends_dots_at_the_finest_resolution(printer, photo, grey):
    printer.description = described(urf_supported=["W8", "SRGB24", "RS300-360"])
    said, _, (page,) = printed(printer, photo, "--screen", "diffusion", *grey)
    assert "our dots" in said and (page.dpi, page.colours) == ((360, 360), 1 if grey else 3)
    assert np.unique(page.dots).tolist() == [0, 255]
    assert printed(printer, photo, *grey)[2][0].dpi == (300, 300)


def test_a_colour_printer_that_takes_one_bit_gets_our_dots_for_a_grey_picture(printer):
    printer.description = described(urf_supported=["SRGB24", "RS75"], **ONE_BIT)
    for shape in ((9, 9), (9, 9, 3)):
        library.print_job(np.full(shape, 128, np.uint8), printer=printer.uri)
    assert [read_raster(job.document)[0].pixel_bits for job in printer.jobs] == [1, 24]


def test_a_printer_that_takes_one_bit_gets_our_dots(printer, photo):
    printer.description = described(urf_supported=["W8", "RS150"], **ONE_BIT)
    said, asked, (page,) = printed(printer, photo)
    assert "our dots" in said and asked["document-format"] == ["image/pwg-raster"]
    assert (page.space, page.bits, page.size_name) == (3, 1, "iso_a6_105x148mm")
    assert 0.2 < page.dots[0, 500:800, 200:500].mean() < 0.7
    (page,) = printed(printer, photo, "--screen", "none")[2]
    assert (page.space, page.bits, page.dots[0, 700, 400]) == (18, 8, 128)


@pytest.mark.parametrize(
    ("mode", "duplex", "across", "down"),
    [
        ("DM1", "long-edge", 1, 1),
        ("DM2", "long-edge", 1, -1),
        ("DM2", "short-edge", -1, 1),
        ("DM3", "short-edge", 1, 1),
        ("DM4", "short-edge", -1, -1),
    ],
)
def test_backs_are_turned_as_the_printer_says(printer, two_pages, mode, duplex, across, down):
    printer.description = described(urf_supported=["SRGB24", "RS75", mode])
    _, asked, (front, back) = printed(printer, two_pages, "--duplex", duplex)
    assert np.array_equal(back.dots[0] == 255, front.dots[0, ::down, ::across] == 255)
    assert asked["sides"] == [f"two-sided-{duplex}"] and back.tumble == (duplex == "short-edge")


@pytest.mark.parametrize("language", ["urf", "pwg"])
def test_each_copy_begins_on_a_new_sheet(printer, photo, language):
    options = ("--copies", 3, "--duplex", "long-edge", "--dpi", 150, "--format", language)
    _, asked, pages = printed(printer, photo, *options)
    assert [page.dots.min() < 255 for page in pages] == [True, False] * 3
    assert asked.get("copies", [1]) == [1] and max(page.copies for page in pages) <= 1
    assert language == "pwg" or printer.jobs[0].document[:12] == b"UNIRAST\0\0\0\0\6"


def test_borderless_glossy_paper_is_asked_for_in_the_job_and_the_page(printer, photo):
    options = ("--page", "4x6in", "--margins", 0, "--media-type", "photographic-glossy")
    _, asked, (page,) = printed(printer, photo, *options, "--tray", "photo", "--quality", "high")
    assert "media" not in asked and asked["print-quality"] == [5]
    assert asked["media-col"] == [
        {
            "media-size": [{"x-dimension": [10160], "y-dimension": [15240]}],
            "media-type": ["photographic-glossy"],
            "media-source": ["photo"],
            **{f"media-{side}-margin": [0] for side in SIDES},
        }
    ]
    assert (page.dots.min(axis=0) < 255).all()
    assert printer.jobs[0].document[15:18] == bytes([5, 11, 7])


def test_everyday_names_of_sizes_and_papers_are_taken(printer, photo):
    printer.description = described(urf_supported=["SRGB24", "RS75"])
    for size in ("4x6", "10x15", "na_index-4x6_4x6in"):
        (asked,) = printed(printer, photo, "--page", size, "--media-type", "glossy")[1]["media-col"]
        assert asked["media-size"] == [{"x-dimension": [10160], "y-dimension": [15240]}]
        assert asked["media-type"] == ["photographic-glossy"]
        assert [asked[f"media-{side}-margin"] for side in SIDES] == [[300]] * 4


def test_a_printer_that_lists_only_bordered_sizes_may_still_have_no_border(printer, photo):
    database = [form((10500, 14800), (300,) * 4)]
    printer.description = described(media_col_database=database, urf_supported=["SRGB24", "RS75"])
    assert printed(printer, photo, "--margins", 0)[1]["media-col"][0]["media-top-margin"] == [0]


def test_each_size_has_its_own_margins_and_may_lack_borderless(printer, photo):
    database = [form((10500, 14800), (254, 508, 254, 1270)), form((10160, 15240), (0,) * 4)]
    printer.description = described(media_col_database=database, urf_supported=["W8", "RS100"])
    (page,) = printed(printer, photo, "--fit", "cover", "--monochrome")[2]
    rows = np.flatnonzero((page.dots[0] < 255).any(1))
    assert (rows[0], page.height - 1 - rows[-1]) == (20, 50)
    said = refusal("print", photo, "--printer", printer.uri, "--margins", 0)
    assert "at least 2.54,5.08,2.54,12.7" in said


def test_the_loaded_paper_is_used_and_another_is_remarked_on(printer, photo):
    printer.description = described(media_ready="na_index-4x6_4x6in", urf_supported=["W8", "RS75"])
    assert printed(printer, photo)[1]["media"] == ["na_index-4x6_4x6in"]
    assert "but the printer holds 101.6x152.4mm" in printed(printer, photo, "--page", "A6")[0]


CONFLICT = {"resolver-name": "a", "sides": "two-sided-long-edge", "media": "iso_a6_105x148mm"}


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({}, ("--page", "A3"), "does not take A3 paper"),
        ({}, ("--page", "297x210mm"), "Give --page A4"),
        ({}, ("--page", "none"), "size of its paper"),
        ({}, ("--dpi", 600), "one of: 150, 300"),
        ({}, ("-d", "pwg-mono"), "does not take 600x600 dpi"),
        ({}, ("-d", "inkjet-cmyk"), "takes no raster for the inks"),
        ({}, ("-d", "pcl-mono"), "does not list pcl"),
        ({}, ("--format", "png"), "does not list png"),
        ({}, ("--media-type", "photo-glossy"), 'Did you mean "photographic-glossy"'),
        ({}, ("--quality", "draft"), "normal, high"),
        ({"sides_supported": "one-sided"}, ("--duplex", "long-edge"), "Leave out --duplex"),
        ({"sides_supported": "one-sided"}, ("--booklet",), "give --duplex none"),
        ({"job_constraints_supported": CONFLICT}, ("--duplex", "long-edge"), "with media iso_a6"),
        ({"media_top_margin_supported": 400}, ("--margins", 1), "would cut the picture off"),
        ({"document_format_supported": "application/pdf"}, (), "does not take Apple or PWG"),
    ],
)
def test_what_the_printer_cannot_do_is_refused_first(printer, photo, changes, options, cause):
    printer.description = described(**changes)
    said = refusal("print", photo, "--printer", printer.uri, *options)
    assert cause in said and said.startswith(printer.uri)
    assert not printer.count(PRINT, CREATE, SEND)


@pytest.mark.parametrize(("status", "cause"), [(0x040B, "these settings: sides"), (1, "ignore")])
def test_a_job_that_the_printer_would_refuse_or_change_is_not_sent(printer, photo, status, cause):
    printer.script[VALIDATE] = lambda _: reply(status, unsupported={"sides": "two-sided-long-edge"})
    assert cause in refusal("print", photo, "--printer", printer.uri, "--duplex", "long-edge")
    assert not printer.count(PRINT, CREATE, SEND)


def test_an_input_that_is_damaged_near_its_end_costs_no_paper(printer, tmp_path):
    whole = io.BytesIO()
    Image.effect_noise((300, 400), 60).save(whole, "PNG")
    (tmp_path / "cut.png").write_bytes(whole.getvalue()[:-9000])
    said = refusal("print", tmp_path / "cut.png", "--printer", printer.uri)
    assert said.startswith(str(tmp_path / "cut.png"))
    assert not printer.count(PRINT, CREATE, SEND)


def test_a_device_in_another_language_is_sent_if_the_printer_lists_it(printer, photo):
    printer.description = described(document_format_supported=["application/vnd.hp-PCL"])
    rip("print", photo, "--printer", printer.uri, "-d", "pcl-mono", "--dpi", 300)
    (job,) = printer.jobs
    assert job.attributes["document-format"] == ["application/vnd.hp-PCL"]
    assert decode_pcl(job.document)[0].dots.any()


def test_an_old_printer_is_spoken_to_in_ipp_1_1_with_print_job(printer, photo):
    printer.description = described(operations_supported=[PRINT], urf_supported=["W8", "RS75"])
    printer.script[DESCRIBE] = lambda r: printer.usual(r) if r.version == (1, 1) else reply(0x0503)
    assert printed(printer, photo)[1]["media"] == ["iso_a6_105x148mm"]
    assert printer.count(PRINT) == 1 and printer.requests[-1].version == (1, 1)


def test_python_gets_a_result_and_the_progress(printer):
    shares = []
    done = library.print_job(
        np.zeros((9, 9), np.uint8), printer=printer.uri, dpi=150, progress=shares.append
    )
    assert (done.job_id, done.format, done.pages, done.finished) == ("7", "urf", 1, True)
    assert shares == sorted(shares) and 0.5 in shares and shares[-1] == 1


def test_a_profile_from_the_printer_renders_what_the_printer_is_sent(printer, photo):
    rip("profiles", "new", "desk", "--from-printer", printer.uri)
    device = library.load_device("desk")
    assert (device.page, device.sheet_back, device.colour_space) == ("A6", "rotated", "rgb")
    assert "desk on plain" in printed(printer, photo)[0]
    assert rip("render", photo, "-d", "desk", "-o", "-").stdout_bytes == printer.jobs[0].document
    assert "only an ipp" in refusal("profiles", "new", "x", "--from-printer", "socket://127.0.0.1")
