"""Label and receipt languages, against other programs' decoders and output."""

import hashlib
import io
import re
import struct
from importlib import import_module

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

from rip.api.jobs import resolve_job
from rip.base.errors import RipError
from rip.profile.device import Thermal
from rip.profile.store import load_device
from testkit.decoders.rasters import read_pbm, trimmed
from testkit.support import missing, refusal, rip
from tests.output.pages import dots, sheet, written

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def peer(module):
    try:
        return import_module(module)
    except ImportError:
        return missing(module)


def thermal_job(device, **options):
    return resolve_job(device=device, screen="threshold", threads=1, **options)


def as_image(plane):
    return Image.fromarray(plane == 0)


def read_zpl(data):
    """Each label, from fields that keep within Zebra's limit and lie edge to edge."""
    labels = []
    for label in data.decode("ascii").split("^XZ")[:-1]:
        strips = [~np.asarray(image) for image in peer("zebrafy").ZebrafyZPL(label).to_images()]
        fields = np.array(re.findall(r"\^FO0,(\d+)\^GFA,(\d+)", label), int)
        assert fields[:, 0].tolist() == np.cumsum([0, *map(len, strips[:-1])]).tolist()
        assert fields[:, 1].max() <= 99_999
        labels.append(np.vstack(strips))
    return labels


def read_tspl(data):
    """The labels, and every command but BITMAP."""
    labels, commands = [], []
    while data:
        if found := re.match(rb"BITMAP 0,0,(\d+),(\d+),0,", data):
            end = found.end() + int(found[1]) * int(found[2])
            rows = np.frombuffer(data[found.end() : end], np.uint8).reshape(int(found[2]), -1)
            labels.append(np.unpackbits(~rows, axis=1))
            assert data[end : end + 2] == b"\r\n"
            data = data[end + 2 :]
        else:
            line, data = data.split(b"\r\n", 1)
            commands.append(line.decode("ascii"))
    return labels, commands


def read_escpos(data):
    """Each run of strips with nothing between them, and the other commands."""
    parts = []
    while data:
        if data.startswith(b"\x1dv0\0"):
            width, height = struct.unpack_from("<HH", data, 4)
            rows = np.frombuffer(data[8 : 8 + width * height], np.uint8).reshape(height, width)
            follows = parts and isinstance(parts[-1], np.ndarray)
            parts.append(np.vstack([*([parts.pop()] if follows else []), np.unpackbits(rows, 1)]))
            data = data[8 + width * height :]
        else:
            command = re.match(rb"\x1b@|\x1bd.|\x1dVB.|\x1d\(K\x02\0..", data, re.DOTALL)[0]
            parts.append(command)
            data = data[len(command) :]
    return parts


def ql_commands(data):
    """The rows, and the last value of every other command, as brother_ql's reader splits them."""
    reader = peer("brother_ql.reader")
    rows, settings = [], {}
    for command in reader.chunker(data, raise_exception=True):
        name = reader.OPCODES[reader.match_opcode(command)][0]
        if "raster" in name:
            rows.append(command)
        elif name != "status request":
            settings[name] = command
    return rows, settings


@pytest.mark.parametrize("width", [1, 9, 131, 812])
def test_zebrafy_reads_every_dot_of_every_label(width):
    pages = [dots(width, seed=seed) for seed in range(2)]
    read = read_zpl(written(pages, thermal_job("label-zpl", page="none"), "zpl"))
    for label, page in zip(read, pages, strict=True):
        np.testing.assert_array_equal(label, np.pad(page[0], ((0, 0), (0, -width % 8))))


def test_a_tspl_bitmap_is_the_one_that_labeljetty_writes():
    y, x = np.mgrid[:40, :203]
    page = ((x * x + 3 * y * x + y) % 7 < 3).astype(np.uint8)[None]
    data = written([page], thermal_job("label-tspl", page="none"), "tspl")
    command = data[data.index(b"BITMAP") : data.rindex(b"\r\nPRINT")]
    # Of the BITMAP command that labeljetty 0.6.0 made from these dots.
    assert hashlib.sha256(command).hexdigest() == (
        "40b4df71a07171a663912db0108ec797952dbbdb00553e0c8affc1195de9b448"
    )
    np.testing.assert_array_equal(read_tspl(data)[0][0][:, :203], page[0])


@pytest.mark.parametrize(("device", "width"), [("receipt-58mm", 384), ("receipt-80mm", 576)])
def test_receipt_strips_are_those_of_python_escpos_and_nothing_lies_between(device, width):
    page = dots(width, 300)
    printer = peer("escpos.printer").Dummy()
    printer.image(as_image(page[0]), fragment_height=128)
    data = written([page], thermal_job(device, page="none"), "escpos")
    assert data[2:].startswith(printer.output)
    np.testing.assert_array_equal(read_escpos(data)[1], page[0])


def test_a_picture_cannot_open_the_cash_drawer_or_switch_the_printer_off():
    commands = [b"\x10\x14\x01\x00\x05", b"\x10\x14\x02\x01\x08"]
    page = np.unpackbits(np.frombuffer(b"".join(commands), np.uint8)).reshape(1, 2, -1)
    data = written([page], thermal_job("receipt-58mm", page="none"), "escpos")
    assert not any(command in data for command in commands)
    assert read_escpos(data)[1].sum() == page.sum()


def brother_job(page):
    """The settings and rows of a page that is printed all over, and that printed part."""
    wide = page[:3] in ("102", "103", "4x6")
    job = thermal_job("label-brother-ql" + "-wide" * wide, page=page)
    bitmap, box = sheet(job)
    rows, settings = ql_commands(written([bitmap], job, "brother-ql", box))
    return rows, settings, bitmap[0, box[1] : box[3], box[0] : box[2]]


def test_every_roll_gets_the_job_that_brother_ql_writes_for_it():
    for label in peer("brother_ql.labels").ALL_LABELS:
        if "red" in label.identifier:
            continue
        width_mm, length_mm = label.tape_size
        rows, settings, printed = brother_job(f"{width_mm}x{length_mm or 40}mm")
        assert printed.shape[1] == label.dots_printable[0]
        model = peer("brother_ql.raster").BrotherQLRaster("QL-1050" if width_mm > 62 else "QL-710W")
        convert = peer("brother_ql.conversion").convert
        theirs = convert(model, [as_image(printed)], label.identifier, rotate=0)
        their_rows, theirs = ql_commands(theirs)
        assert rows == their_rows and settings["media/quality"] == theirs["media/quality"]
        assert settings == theirs or label.identifier == "d12"  # It feeds that one as tape.


@pytest.mark.parametrize(
    ("page", "told", "printed"),
    [
        ("4x6in", (11, 102, 153), (1660, 1164)),
        ("103x164mm", (11, 104, 164), (1822, 1200)),
        ("60x86mm", (11, 60, 87), (954, 672)),
        ("54x29mm", (11, 54, 29), (271, 598)),
        ("103x40mm", (10, 104, 0), (402, 1200)),
    ],
)
def test_the_newer_rolls_are_told_by_the_printers_own_sizes(page, told, printed):
    _, settings, part = brother_job(page)
    assert (tuple(settings["media/quality"][4:7]), part.shape) == (told, printed)


def test_a_short_piece_of_tape_is_made_as_long_as_the_printer_needs():
    assert [len(brother_job(page)[0]) for page in ("62x10mm", "102x10mm")] == [150, 301]
    ql_500 = replace(load_device("label-brother-ql"), thermal=Thermal(shortest_mm=25))
    job = thermal_job(ql_500, page="62x10mm")
    bitmap, box = sheet(job)
    assert len(ql_commands(written([bitmap], job, "brother-ql", box))[0]) == 295


def test_black_and_red_print_as_such_on_the_two_colour_roll(tmp_path):
    picture = np.full((200, 696, 3), 255, np.uint8)
    picture[:, :200], picture[:, 400:] = (0, 0, 0), (255, 0, 0)
    Image.fromarray(picture).save(tmp_path / "in.png")
    rip("render", tmp_path / "in.png", "-d", "label-brother-ql-red", "-o", tmp_path / "out.prn")
    reader = peer("brother_ql.reader").BrotherQLReader(str(tmp_path / "out.prn"))
    reader.filename_fmt = str(tmp_path / "read.png")
    reader.analyse()
    reader.brother_file.close()
    with Image.open(tmp_path / "read.png") as image:
        read = np.asarray(image.convert("RGB"))[10:-10, 12:-12]
    assert reader.two_color_printing and reader.mwidth == 62
    for columns in (slice(5, 195), slice(205, 395), slice(405, 690)):
        assert (read[:, columns] == picture[0, columns]).all(axis=2).mean() > 0.9


@pytest.mark.parametrize(
    ("device", "read"),
    [
        ("label-zpl", lambda data: read_zpl(data)[0]),
        ("label-tspl", lambda data: read_tspl(data)[0][0]),
        ("receipt-58mm", lambda data: read_escpos(data)[1]),
        ("receipt-80mm", lambda data: read_escpos(data)[1]),
    ],
)
def test_a_shipped_device_sends_the_dots_of_a_plain_render(device, read, tmp_path):
    Image.radial_gradient("L").save(tmp_path / "in.png")
    for name in ("out.prn", "out.pbm"):
        done = rip("render", tmp_path / "in.png", "-d", device, "-o", tmp_path / name)
    (plain,) = read_pbm((tmp_path / "out.pbm").read_bytes())
    sent = read((tmp_path / "out.prn").read_bytes())[None]
    np.testing.assert_array_equal(trimmed(sent)[0], trimmed(plain)[0])
    assert f"{device} on thermal" in done.stderr


@pytest.mark.parametrize("rows", [100, 700])
def test_a_receipt_is_as_long_as_its_picture(rows):
    picture = io.BytesIO()
    Image.new("L", (192, rows)).save(picture, "png")
    done = rip("render", "-", "-d", "receipt-58mm", "-o", "-", stdin=picture.getvalue())
    receipt = read_escpos(done.stdout_bytes)[1]
    assert receipt.shape == (2 * rows, 384) and receipt.all()


def test_settings_reach_a_zpl_printer():
    job = thermal_job("label-zpl", page="2x1in", darkness=70, speed=3, cut="end", tracking="mark")
    first, last, _ = written([sheet(job)[0]] * 2, job, "zpl", copies=5).decode().split("^XZ")
    assert {"~SD21", "^PR3", "^MNM", "^PW406", "^LL203", "^MMT", "^PQ5,0,0,Y"} < {*first.split()}
    assert "^LH0,0^LS0^LT0^LRN^PMN^PON" in first.split()
    assert {"^MMC", "^PQ5,5,0,Y"} < {*last.split()}


def test_settings_reach_a_tspl_printer():
    job = thermal_job("label-tspl", page="40x30mm", darkness=100, speed=4, cut="each", gap="2mm")
    assert read_tspl(written([sheet(job)[0]], job, "tspl", copies=2))[1] == [
        *("SIZE 40 mm,30 mm", "GAP 2 mm,0 mm", "DENSITY 15", "SPEED 4", "DIRECTION 0,0"),
        *("REFERENCE 0,0", "CLS", "SET CUTTER 1", "PRINT 1,2"),
    ]


def test_a_roll_is_not_searched_for_a_gap():
    assert b"^MNN" in written([dots(9)], thermal_job("label-zpl", page="50mm-roll"), "zpl")
    assert b"GAP 0 mm" in written([dots(9)], thermal_job("label-tspl", page="50mm-roll"), "tspl")


@pytest.mark.parametrize(("cut", "cuts"), [("none", 0), ("end", 1), ("each", 2)])
def test_a_receipt_printer_cuts_when_it_is_asked(cut, cuts):
    job = thermal_job("receipt-80mm", cut=cut, darkness=0, speed=2)
    parts = [p for p in read_escpos(written([dots(9)] * 2, job, "escpos")) if isinstance(p, bytes)]
    assert parts[:3] == [b"\x1b@", b"\x1d(K\x02\x001\xfa", b"\x1d(K\x02\x002\x02"]
    assert parts.count(b"\x1dVB\0") == cuts


def test_a_profiles_offset_moves_the_print_and_keeps_the_labels_size():
    device = replace(load_device("label-zpl"), thermal=Thermal(offset_mm=(2, -1)))
    job = thermal_job(device, page="40x30mm", margins=3)
    page, box = sheet(job)
    (read,) = read_zpl(written([page], job, "zpl", box))
    np.testing.assert_array_equal(read, np.roll(page[0], (-8, 16), (0, 1)))
    assert not job.notes and "cut off" in thermal_job(device, margins=1).notes[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("-d", "label-zpl", "--page", "A4"), "cannot reach the sides"),
        (("-d", "receipt-58mm", "--page", "80mm-roll"), "cannot reach the sides"),
        (("-d", "label-tspl", "--dpi", 250), "203, 300, 600"),
        (("-d", "label-brother-ql", "--page", "90x29mm"), "29x90mm"),
        (("-d", "label-brother-ql", "--page", "62x29mm", "--margins", 1.5), "near the ends"),
        (("-d", "label-brother-ql", "--darkness", 80), "no command for darkness"),
        (("-d", "label-brother-ql-red", "--page", "29mm-roll"), "62mm-roll"),
        (("--format", "zpl"), "-d label-zpl"),
        (("-d", "inkjet-cmyk", "--format", "escpos"), "carries one ink"),
    ],
)
def test_what_a_thermal_printer_cannot_do_is_refused(options, cause, tmp_path):
    Image.new("L", (30, 30)).save(tmp_path / "in.png")
    assert cause in refusal("render", tmp_path / "in.png", *options, "-o", tmp_path / "out.prn")
    assert not (tmp_path / "out.prn").exists()


def test_the_options_are_checked_and_have_no_effect_on_other_printers():
    with pytest.raises(RipError, match="--gap"):
        thermal_job("label-tspl", gap="0mm")
    assert "--darkness has no effect" in thermal_job("inkjet-mono", darkness=10).notes[0]
