"""Finished dots through the filters of installed drivers, read back from what those write."""

import gzip
import io
import re

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

from rip import render
from rip.api.jobs import resolve_job
from rip.base.errors import RipError
from rip.drivers.ppd import read_ppd
from rip.drivers.profiles import device_from_ppd
from rip.drivers.writer import write
from rip.output.delivery import Delivery
from rip.profile.store import load_device
from testkit.decoders.driver_languages import decode_canon
from testkit.decoders.escp2 import decode_escp2
from testkit.decoders.pcl import decode_pcl
from testkit.decoders.rasters import read_pam, read_pbm, run, trimmed
from testkit.support import refusal, rip
from testkit.trials.driver_sweep import colour_picture, judge, read_dots, same_dots, small_page
from testkit.trials.epson_black import black_drops
from tests.output.pages import bitmap, dots, sheet, written

pytestmark = pytest.mark.slow

C88 = "escp2-c88/expert"


def driven(ppd, dpi=None, page=None, **options):
    device, _ = device_from_ppd(ppd, "test", options, dpi)
    return resolve_job(device=device, page=page, screen="threshold", threads=1)


def edited(ppd, folder, old, new):
    text = ppd.read_text("latin-1")
    assert old in text
    (folder / "edited.ppd").write_text(text.replace(old, new), "latin-1")
    return folder / "edited.ppd"


def with_filter(ppd, folder, script):
    program = folder / "filter"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    return edited(ppd, folder, "rastertohp", str(program))


def assert_same_dots(read, wanted):
    np.testing.assert_array_equal(trimmed(read)[0], trimmed(wanted)[0])


@pytest.mark.parametrize(
    ("name", "options", "planes"),
    [
        ("laserjet", {}, "K"),
        ("deskjet", {}, "KCMY"),
        ("deskjet", {"ColorModel": "RGB"}, "CMY"),
        ("deskjet", {"ColorModel": "Gray"}, "K"),
    ],
)
def test_rastertohp_keeps_and_places_every_dot(driver, name, options, planes):
    job = driven(driver(name), (150, 150) if name == "laserjet" else None, "A5", **options)
    pages, (box, _) = zip(*(sheet(job, seed=seed) for seed in range(2)), strict=True)
    read = decode_pcl(written(pages, job, "driver", box))
    order = [job.device.ink_names.index(ink) for ink in planes]
    for page, wanted in zip(read, pages, strict=True):
        assert_same_dots(page.dots, wanted[order])
        assert trimmed(page.dots)[1] == (0, 0)  # The corner of the PPD's imageable area.


def test_rastertolabel_keeps_every_dot(driver):
    job = driven(driver("zebraep2"))
    page = dots(203, 61)
    job = resolve_job(device=job.device, page="none")
    data, rows = written([page], job, "driver"), np.zeros((1, 61, 208), np.uint8)
    at = 0
    while found := re.compile(rb"GW0,(\d+),(\d+),1\n").search(data, at):  # EPL, where 0 is ink.
        at = found.end() + int(found[2])
        rows[0, int(found[1])] = np.unpackbits(~np.frombuffer(data[found.end() : at], np.uint8))
    np.testing.assert_array_equal(rows[..., :203], page)


@pytest.mark.parametrize(
    ("name", "dpi", "options", "inks", "sizes"),
    [
        (C88, (720, 720), {}, "C M Y K", 3),
        (C88, (360, 360), {"ColorModel": "Gray"}, "K", 3),
        ("escp2-3880/expert", (360, 360), {"StpInkType": "CMYK"}, "C M Y K", 3),  # A top margin.
        ("escp2-3880/expert", (360, 360), {}, "C M Y K LC LM LK LLK", 3),
        ("escp2-1400/expert", (360, 360), {}, "C M Y K LC LM", 3),
        ("escp2-r1800/expert", (360, 360), {}, "C M Y K Red Blue", 1),
        ("escp2-600/expert", (360, 360), {}, "C M Y K", 1),
        ("bjc-50/expert", (360, 360), {}, "C M Y K", 1),  # Its mode has light inks too.
    ],
)
def test_gutenprint_keeps_every_dot_and_drop_size(driver, name, dpi, options, inks, sizes):
    job = driven(driver(name), dpi, "2.5x3.5in", **options)
    assert (" ".join(job.device.ink_names), job.device.inks[0].drop_sizes) == (inks, sizes)
    page, box = sheet(job)
    page[:, box[1] + 100 : box[3] - 100] = 0  # Blank rows are quick to print and to decode.
    read = read_dots(read_ppd(driver(name)), job.device, written([page], job, "driver", box))
    assert same_dots(read, job.device, page)


@pytest.mark.parametrize(
    ("name", "dpi"),
    [
        ("escp2-1400/expert", (1440, 720)),
        ("escp2-3880/expert", (2880, 1440)),
        ("escp2-r2400/expert", (1440, 720)),
    ],
)
def test_black_gets_as_much_ink_as_in_gutenprints_own_job(driver, name, dpi):
    ours, theirs = black_drops(driver(name), dpi)
    np.testing.assert_allclose(ours, theirs, rtol=0.05)


def test_a_profile_of_the_first_release_is_held_to_the_drivers_ink(driver):
    made, _ = device_from_ppd(driver(C88), "test", {"ColorModel": "Black"}, (360, 360))
    ink = replace(made.inks[0], dot_diameter_um=(11.5, 16.3, 21.0))
    job = resolve_job(device=replace(made, resolution_dpi=(2880, 1440), inks=(ink,)))
    # Gutenprint's own solid fires its smallest drop in half of these cells.
    assert job.device.inks[0].drop_sizes == 1
    assert job.device.inks[0].limit_percent == pytest.approx(50, abs=2)


@pytest.mark.parametrize(
    "name",
    [
        "bjc-PIXMA-iP7250",
        "bjc-PIXMA-Pro9000",
        "bjc-PIXMA-G3000",
        "bjc-MG5500-series",
        "bjc-MG6300-series",
        "bjc-MX920-series",
    ],
)
def test_a_canon_that_would_lose_our_dots_halftones_with_all_its_inks(driver, name):
    ppd = driver(f"{name}/expert")
    device, notes = device_from_ppd(ppd, "test", {})
    sent = io.BytesIO()
    render(colour_picture(), sent, device=device, page=small_page(read_ppd(ppd), device), width=9)
    assert {ink.upper() for ink in decode_canon(sent.getvalue())} >= set("CMYK")
    assert "it will halftone" in notes[0] and "unchecked" in notes[1]


def test_a_stored_profile_whose_dots_a_canon_would_lose_is_refused(driver):
    device = replace(load_device("inkjet-cmyk"), ppd=str(driver("bjc-PIXMA-iP7250/expert")))
    with pytest.raises(RipError, match="Make the profile again"):
        render(colour_picture(), io.BytesIO(), device=device)


@pytest.mark.parametrize(
    ("name", "result", "detail"),
    [
        ("escp2-7900/expert", "right", "our dots"),  # It has ten raw channels.
        ("escp2-c120/expert", "right", "our dots"),
        ("pcl-550/expert", "right", "our dots"),
        ("hpcups:hp-laserjet_1015", "right", "our dots"),
        ("hpcups:hp-deskjet_2600_series", "right", "the driver halftones"),
        ("hpcups:hp-officejet_pro_6830", "right", "the driver halftones"),  # It takes RGBW.
        ("hpcups:hp-deskjet_850c", "unchecked", "the driver halftones"),
        ("hpcups:hp-laserjet_1000", "refused", "proprietary plug-in"),
        ("escpr:Artisan_1430", "right", "the driver halftones"),
        ("brlaser:br1200", "right", "our dots"),
        ("dymo:lw450.ppd", "right", "our dots"),
        ("dymo:lm400", "right", "our dots"),
        ("ptouch:QL-570", "refused", "-d label-brother-ql"),
        ("foo2zjs:LaserJet_1020", "refused", "runs inside Foomatic"),
    ],
)
def test_a_sample_of_the_sweep_ends_as_published(driver, name, result, detail):
    verdict = judge(driver(name))
    assert verdict.result == result and detail in verdict.detail


@pytest.mark.parametrize(
    ("name", "page", "code"),
    [("hp-laserjet_p2035-pcl3", "A4", rb"26a"), ("hp-deskjet_2600_series", "4x6in", rb"74A")],
)
def test_hpcups_is_told_the_jobs_page_size(driver, name, page, code):
    device, sent = driven(driver(f"hpcups:{name}")).device, io.BytesIO()
    render(colour_picture(), sent, device=device, page=page, width=5)
    assert re.search(rb"\x1b&l(\w*[a-z])?" + code, sent.getvalue())


def test_a_dymo_has_one_ink_on_thermal_paper(driver):
    job = driven(driver("dymo:lw450.ppd"))
    assert (job.device.ink_names, job.paper.name) == (("K",), "thermal")


def test_a_filter_that_waits_for_the_printer_is_stopped(driver, tmp_path, monkeypatch):
    monkeypatch.setattr("rip.drivers.filter.PATIENCE_SECONDS", 0.2)
    job = driven(with_filter(driver("laserjet"), tmp_path, "sleep 600"), (150, 150), "A5")
    with pytest.raises(RipError, match="did nothing for"):
        written([sheet(job)[0]], job, "driver")


def test_gutenprint_does_not_stretch_an_image_that_has_no_page(driver):
    job = driven(driver(C88), (360, 360), "none", ColorModel="Black")
    pages = [dots(width, sizes=3) for width in (131, 203)]
    read = decode_escp2(written(pages, job, "driver"))
    for page, wanted in zip(read, pages, strict=True):
        assert_same_dots(page.dots["K"][None], wanted)


def test_gutenprints_pcl_driver_keeps_every_dot(driver):
    job = driven(driver("pcl-4/expert"), (150, 150))
    page, box = sheet(job)
    assert_same_dots(decode_pcl(written([page], job, "driver", box))[0].dots, page)


def test_a_page_that_gutenprint_would_crop_is_refused(driver):
    job = resolve_job(device=driven(driver(C88), (360, 360)).device, page="2.5x3.5in", margins=0)
    page, box = sheet(job)
    with pytest.raises(RipError, match=r"--margins 3\.17,0\.00,3\.17,3\.17"):
        written([page], job, "driver", box)


def test_drop_sizes_that_gutenprint_would_merge_are_refused(driver):
    job = driven(driver("escp2-600/expert"), (360, 360), "2.5x3.5in", ColorModel="Black")
    ink = replace(job.device.inks[0], dot_diameter_um=(60, 80, 100))
    job = replace(job, device=replace(job.device, inks=(ink,)))
    page, box = sheet(job)
    with pytest.raises(RipError, match="one drop size"):
        written([page], job, "driver", box)


def test_a_profile_from_a_ppd_prints_the_dots_of_a_plain_render(driver, tmp_path):
    zipped = tmp_path / "deskjet.ppd.gz"
    zipped.write_bytes(gzip.compress(driver("deskjet").read_bytes()))
    made = rip("profiles", "new", "jet", "--from-ppd", zipped)
    device = load_device("jet")
    assert "Warning" not in made.stderr and device.ink_names == ("C", "M", "Y", "K")
    assert (device.resolution_dpi, device.margins_mm) == ((300, 300), (6.35, 12.7, 6.35, 12.7))
    noise = np.random.default_rng(0).integers(0, 256, (50, 70, 4), np.uint8)
    Image.frombytes("CMYK", (70, 50), noise.tobytes()).save(tmp_path / "in.tif")
    job = ("render", tmp_path / "in.tif", "-d", "jet", "--tone", "none", "--page", "A5", "-o")
    for name in ("out.prn", "out.pam"):
        rip(*job, tmp_path / name)
    (read,) = decode_pcl((tmp_path / "out.prn").read_bytes())
    assert_same_dots(read.dots, read_pam((tmp_path / "out.pam").read_bytes())[0][[3, 0, 1, 2]])


def stylus(driver, folder, resolution):
    """CUPS no longer ships a PPD for the ink-jets that its rastertoepson drives."""
    ppd = edited(driver("epson24"), folder, "*cupsModelNumber: 1", "*cupsModelNumber: 3")
    ppd = edited(ppd, folder, "cupsRowCount 48", "cupsRowCount 0/cupsCompression 1")
    return edited(ppd, folder, "HWResolution[360 360]", f"HWResolution[{resolution} {resolution}]")


@pytest.mark.parametrize("resolution", [360, 720])
def test_rastertoepson_is_refused_just_where_it_deletes_dots(driver, tmp_path, resolution):
    ppd = stylus(driver, tmp_path, resolution)
    device, warnings = device_from_ppd(ppd, "test", {}, (resolution, resolution))
    page = dots(128, 48)
    page[:, 3:6] = 1  # escp2topbm ignores the moves over blank rows.
    page[:, 22:26] = 1
    job, file = resolve_job(device=device, page="none"), io.BytesIO()
    write(file, [bitmap(page, None)], job, Delivery())
    kept = read_pbm(run("escp2topbm", stdin=file.getvalue()))[0].sum() / page.sum()
    if resolution == 360:
        assert kept == 1 and not warnings and written([page], job, "driver")
    else:
        assert kept < 1 and len(warnings) == 1
        with pytest.raises(RipError, match="--dpi 360"):
            written([page], job, "driver")


@pytest.mark.parametrize(
    ("name", "change", "warning"),
    [
        ("escp2-c88/simple", None, "no pre-dithered mode"),
        ("lexmark-z52/expert", None, "passed on unchecked"),
        ("epson24", ("rastertoepson", "rastertoescpx"), "always dithers again"),
        ("laserjet", ("cupsBitsPerColor 1", "cupsBitsPerColor 8"), "halftones this job itself"),
        ("laserjet", ("rastertohp", "rastertoother"), "is not installed"),
        ("pwgrast", None, "driverless"),
    ],
)
def test_a_driver_that_may_change_dots_is_warned_of(driver, tmp_path, name, change, warning):
    ppd = edited(driver(name), tmp_path, *change) if change else driver(name)
    assert warning in rip("profiles", "new", "new", "--from-ppd", ppd).stderr


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("generic", (), "names no filter for CUPS raster"),
        ("laserjet", ("--dpi", 720), "150, 300, 600"),
        ("deskjet", ("--ppd-option", "ColorModel=CMKY"), 'Did you mean "CMYK"'),
    ],
)
def test_what_a_ppd_does_not_offer_is_refused(driver, user_profiles, name, options, cause):
    assert cause in refusal("profiles", "new", "new", "--from-ppd", driver(name), *options)
    assert not list(user_profiles.rglob("*.toml"))


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 'ERROR: Out of ribbon.' >&2; exit 1", "Out of ribbon"),
        ("exit 0", "exit status 0"),
        ("cat >/dev/null", "it wrote nothing"),
        ("kill $$", "Terminated"),
    ],
)
def test_a_filter_that_stops_early_fails_the_job(driver, tmp_path, script, cause):
    job = driven(with_filter(driver("laserjet"), tmp_path, script))
    with pytest.raises(RipError, match=cause):
        written([sheet(job)[0]], job, "driver")


def test_a_title_reaches_the_filter_as_plain_words(driver, tmp_path):
    job = driven(with_filter(driver("laserjet"), tmp_path, 'cat >/dev/null; printf %s "$3"'))
    title = 'a"\r\n@PJL SET COPIES=9\x1bE $(b)'
    assert written([sheet(job)[0]], job, "driver", title=title) == b"a PJL SET COPIES 9 E b"


def test_copies_and_both_sides_reach_the_printer(driver):
    job = driven(driver("laserjet"), (150, 150), "A5")
    read = decode_pcl(written([sheet(job)[0]] * 2, job, "driver", copies=2, duplex="long-edge"))
    assert len(read) == 4 and read[0].settings["&lS"] == 1
