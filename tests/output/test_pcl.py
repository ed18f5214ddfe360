import numpy as np
import pytest

from testkit.decoders.pcl import commands, decode_pcl
from testkit.decoders.rasters import run, trimmed
from tests.output.pages import WIDTHS, assert_same, dots, job_for, sheet, written


def methods(data):
    return {int(value) for name, value, _ in commands(data) if name == "*bM"}


@pytest.mark.parametrize("option", ["-packbits", "-delta"])
def test_the_decoder_reads_netpbms_pcl(option):
    page = dots(1203)
    data = run("pbmtolj", option, "-resolution", 300, stdin=written([page], job_for(), "pbm"))
    assert {"-packbits": 2, "-delta": 3}[option] in methods(data)
    np.testing.assert_array_equal(trimmed(decode_pcl(data)[0].dots)[0], page)


def test_the_decoder_reads_ghostscripts_pcl_and_places_it_alike():
    job = job_for(dpi=(300, 300), page=(215.9, 279.4))
    page, box = sheet(job, (400, 500, 1603, 561))
    pdf = written([page], job, "pdf")
    data = run("gs", "-q", "-sDEVICE=ljet4", "-r300", "-o", "-", "-", stdin=pdf)
    (read,) = decode_pcl(data)
    part, (left, _) = trimmed(read.dots)
    assert methods(data) >= {2, 3} and read.left + left == box[0]
    np.testing.assert_array_equal(part, trimmed(page)[0])


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("inks", "planes"), [("K", "K"), ("CMY", "CMY"), ("CMYK", "KCMY")])
def test_every_page_comes_back_exactly(inks, planes, threads):
    pages = [*(dots(width, inks=len(inks)) for width in WIDTHS), dots(5003, 400, len(inks))]
    data = written(pages, job_for(inks, threads=threads), "pcl")
    order = [inks.index(letter) for letter in planes]
    assert_same([page.dots for page in decode_pcl(data)], [page[order] for page in pages])
    assert methods(data) == {2, 3}


@pytest.mark.parametrize("margins", [6.35, 4, 0])
@pytest.mark.parametrize(
    ("size", "code", "orientation"),
    [
        ((210, 297), 26, 0),
        ((215.9, 279.4), 2, 0),
        ((176, 250), 65, 0),  # As HP's own PPDs have it. 100 is the B5 envelope.
        ((297, 210), 26, 1),
        ((100, 150), 101, 0),
    ],
)
@pytest.mark.parametrize("duplex", ["none", "long-edge", "short-edge"])
def test_every_dot_lands_on_its_place_on_both_sides(size, code, orientation, margins, duplex):
    job = job_for(dpi=(100, 100), page=size, margins=margins)
    page, box = sheet(job)
    page[:, 40:-40] = 0  # Blank rows are quick to decode.
    front, back = decode_pcl(written([page, page], job, "pcl", box, duplex=duplex))
    for read in (front, back):
        np.testing.assert_array_equal(np.pad(read.dots, ((0, 0), (0, 0), (read.left, 0))), page)
        assert [read.settings[name] for name in ("&lA", "&lO", "&lE")] == [code, orientation, 0]
        assert read.aside == 0


def test_a_custom_size_is_given_in_tenths_of_a_point():
    job = job_for(dpi=(75, 75), page=(101.6, 254))
    (read,) = decode_pcl(written([sheet(job)[0]], job, "pcl"))
    assert (read.settings["&fI"], read.settings["&fJ"]) == (2880, 7200)


def test_the_paper_is_chosen_once_so_that_backs_are_printed():
    job = job_for(dpi=(75, 75), page=(210, 297))
    data = written([sheet(job)[0]] * 2, job, "pcl", copies=4, duplex="short-edge")
    assert [name for name, _, _ in commands(data)].count("&lA") == 1
    assert [(p.settings["&lX"], p.settings["&lS"]) for p in decode_pcl(data)] == [(4, 2)] * 2


def test_a_title_never_becomes_a_command():
    title = 'a"\r\n@PJL SET COPIES=99\n\x1b%-12345X\x1bE\x0c'
    data, plain = (written([dots(9)], job_for(), "pcl", title=text) for text in (title, "a"))
    name = data.split(b'"')[1]
    assert name == b"a PJL SET COPIES 99 -12345X E" and data.replace(name, b"a") == plain
