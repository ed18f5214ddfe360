import struct

import numpy as np
import pytest

from testkit.decoders.escp2 import decode_escp2
from testkit.decoders.rasters import read_pbm, run
from tests.output.pages import WIDTHS, assert_same, dots, job_for, sheet, written

RESOLUTIONS = [(180, 180), (360, 180), (360, 360), (720, 720)]


def planes(page, inks):
    return np.stack([page.dots[ink] for ink in inks])


@pytest.mark.parametrize("dpi", RESOLUTIONS)
@pytest.mark.parametrize("width", WIDTHS)
def test_netpbm_reads_the_pages_one_below_the_other(width, dpi):
    pages = [dots(width, 61), dots(width, 48)]
    (read,) = read_pbm(run("escp2topbm", stdin=written(pages, job_for(dpi=dpi), "escp2")))
    np.testing.assert_array_equal(read, np.concatenate(pages, axis=1))


@pytest.mark.parametrize("dpi", RESOLUTIONS)
@pytest.mark.parametrize("inks", ["K", "CMY", "CMYK"])
def test_colours_moves_and_pages_come_back_exactly(inks, dpi):
    pages = [dots(131, inks=len(inks)), dots(5003, 230, len(inks))]
    read = decode_escp2(written(pages, job_for(inks, dpi=dpi, threads=2), "escp2"))
    assert_same([planes(page, inks) for page in read], pages)
    assert read[0].settings["dpi"] == dpi and ("i" in read[0].settings) == (dpi[1] == 720)


def test_the_sheet_is_declared_and_the_dots_begin_at_the_heads_home():
    job = job_for(dpi=(180, 180), page=(101.6, 152.4), margins=12.7)
    page, box = sheet(job)
    (read,) = decode_escp2(written([page], job, "escp2", box))
    assert struct.unpack("<3H", read.settings["C"] + read.settings["c"]) == (1080, 90, 1080)
    np.testing.assert_array_equal(planes(read, "K"), page[:, 90:-90, 21:-21])


def test_no_dot_is_cut_off_by_narrow_margins():
    job = job_for(dpi=(180, 180), page=(101.6, 152.4))
    page, box = sheet(job)
    (read,) = decode_escp2(written([page], job, "escp2", box))
    np.testing.assert_array_equal(planes(read, "K"), page)


def test_copies_are_collated_repeats():
    pages = [dots(9), dots(131)]
    read = decode_escp2(written(pages, job_for(dpi=(360, 360)), "escp2", copies=3))
    assert_same([planes(page, "K") for page in read], pages * 3)


def test_a_job_leaves_packet_mode_as_gutenprint_does_and_chooses_its_dot_size():
    data = written([dots(9)], job_for(dpi=(360, 360)), "escp2")
    assert data.startswith(bytes(3) + b"\x1b\x01@EJL 1284.4\n@EJL" + b" " * 5 + b"\n\x1b@")
    assert decode_escp2(data)[0].settings["e"] == b"\0\0"
