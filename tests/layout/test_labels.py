"""Labels found on office pages, receipts that end, and barcodes that must still read."""

import io
from itertools import product

import numpy as np
import pypdfium2
import pytest
import zxingcpp

import rip
from rip import RipError
from testkit.source_files import printed, saved
from testkit.support import shared
from tests.layout.office_pages import (
    A4,
    CARRIERS,
    DOCUMENTS,
    LETTER,
    as_picture,
    bars,
    page,
    prose,
    words,
)

pytestmark = pytest.mark.slow


def label(text, *, framed=True):
    """96 x 146 mm. Without its frame, a square in two corners still gives it that size."""
    edge = "0.5 w 0.25 0.25 95.5 145.5 re S" if framed else "0 0 6 6 re 90 140 6 6 re f"
    address = [words(line, 8, 125 - 7 * n, 5) for n, line in enumerate(["To", "1 High St", "Town"])]
    return " ".join([edge, *address, words("PRIORITY", 8, 75, 12), bars(text, 12, 25)])


def put(content, x, y, degrees=0):
    """The label's lower left corner is at (x, y) once it is turned."""
    matrix = {
        0: f"1 0 0 1 {x} {y}",
        90: f"0 1 -1 0 {x + 146} {y}",
        180: f"-1 0 0 -1 {x + 96} {y + 146}",
        270: f"0 -1 1 0 {x} {y + 96}",
    }
    return f"q {matrix[degrees]} cm {content} Q"


def instructions(bottom):
    line = "Fold the page along the line, and fix the label to the parcel with tape on all sides."
    text = [words(line, 15, bottom + 5 * n) for n in range(12)]
    return " ".join([*text, f"q [2 1] 0 d 0.2 w 5 {bottom - 8} m 210 {bottom - 8} l S Q"])


def carriers_page(right, high, degrees, framed):
    width, height = (146, 96) if degrees % 180 else (96, 146)
    x, y = (LETTER[0] - width - 8 if right else 8), (LETTER[1] - height - 8 if high else 8)
    placed = put(label("PARCEL0042", framed=framed), x, y, degrees)
    return page(f"{placed} {instructions(40 if high else 190)}")


def read(dots):
    return [code.text for code in zxingcpp.read_barcodes(np.uint8(255) * (dots[..., 0] == 0))]


def inked_mm(dots, dpi=203):
    return [(np.ptp(np.flatnonzero(dots.any(axis=(a, 2)))) + 1) * 25.4 / dpi for a in (0, 1)]


PLACES = list(product((0, 1), (0, 1), (0, 90, 180, 270), (True, False)))


@pytest.mark.parametrize(("right", "high", "degrees", "framed"), PLACES)
def test_a_label_is_found_in_each_corner_and_turn(right, high, degrees, framed):
    (dots,), (note,) = printed(carriers_page(right, high, degrees, framed), device="label-zpl")
    assert read(dots) == ["PARCEL0042"] and "has a label" in note
    assert inked_mm(dots) == pytest.approx([96, 146], abs=0.4)


@pytest.mark.parametrize("framed", [True, False])
def test_each_of_several_labels_is_printed_in_reading_order(framed):
    both = [put(label(t, framed=framed), 35, y, 90) for t, y in (("SECOND", 20), ("FIRST", 160))]
    pages, _ = printed(page(" ".join(both)), device="label-zpl")
    assert [read(dots) for dots in pages] == [["FIRST"], ["SECOND"]]


def test_a_sheet_of_small_labels_gives_one_print_each():
    places = list(product((200, 160), (10, 75, 140)))
    small = (
        f"{bars(f'ITEM{n}', x, y, 0.375, 14)} {words(f'Item {n}', x, y + 18)}"
        for n, (y, x) in enumerate(places)
    )
    pages, _ = printed(page(" ".join(small)), device="label-zpl", page="57x32mm")
    assert [read(dots) for dots in pages] == [[f"ITEM{n}"] for n in range(6)]


def test_a_picture_of_the_page_gives_its_label_too():
    image = pypdfium2.PdfDocument(carriers_page(0, 1, 90, True))[0].render(300 / 72).to_pil()
    (dots,), _ = printed(saved(image.convert("L"), "PNG", dpi=(300, 300)), device="label-zpl")
    assert read(dots) == ["PARCEL0042"] and inked_mm(dots) == pytest.approx([96, 146], abs=0.5)


def test_a_label_that_is_larger_than_the_stock_is_shrunk_whole():
    (dots,), notes = printed(carriers_page(0, 1, 0, True), device="label-brother-ql")
    width, height = inked_mm(dots, 300)
    assert read(dots) == ["PARCEL0042"] and height / width == pytest.approx(146 / 96, abs=0.01)
    assert any("shrunk" in note for note in notes)


@pytest.mark.parametrize("gap", [3, 20])
def test_a_full_page_with_a_barcode_is_not_cut_up(gap):
    text = " ".join(words("One boxed item, as ordered. " * 4, 5, 20 + 5 * n) for n in range(40))
    source = page(f"{text} {bars('INVOICE', 15, 218 + gap, module=0.8)}")
    (dots,), (note,) = printed(source, device="label-zpl")
    assert "shrunk" in note and read(dots) == ["INVOICE"]


def test_a_barcode_that_would_not_scan_is_refused():
    source = page(bars("1Z999AA10123456784", 20, 200, module=0.2))
    options = {"device": "label-zpl", "area": "page"}
    with pytest.raises(RipError, match=r'barcode "1Z999AA10123456784" would not scan .* 47%'):
        printed(source, **options)
    assert read(printed(source, allow_missing=True, **options)[0][0]) == []


def test_a_label_that_fits_is_not_searched(monkeypatch):
    monkeypatch.setattr("rip.layout.content._greys", None)
    (dots,), notes = printed(page(label("FITS"), size=(101.6, 152.4)), device="label-zpl")
    assert read(dots) == ["FITS"] and not notes


@pytest.mark.parametrize("width", [72, 210])
def test_a_receipt_ends_after_its_last_line(width):
    lines = " ".join(words(f"Item {n}", 4, 285 - 6 * n) for n in range(8))
    (dots,), _ = printed(page(lines, size=(width, 297)), device="receipt-80mm")
    assert inked_mm(dots)[1] == pytest.approx(45, abs=0.3) and len(dots) * 25.4 / 203 < 60


def test_a_short_receipt_that_is_too_wide_stays_upright():
    (dots,), _ = printed(page("4 260 72 24 re f", size=(80, 297)), device="receipt-58mm")
    assert inked_mm(dots) == pytest.approx([45.5, 15.2], abs=0.6)


def test_a_long_receipt_on_a_wide_page_keeps_all_its_lines():
    lines = " ".join(words(f"Item {n}", 70, 285 - 6 * n) for n in range(40))
    source = page(f"{lines} {bars('TILL', 70, 20)}", size=(210, 297))
    (dots,), _ = printed(source, device="receipt-80mm")
    assert inked_mm(dots)[1] == pytest.approx(268, abs=1)


def test_the_shared_cases():
    def dots(name, device):
        return printed(shared(f"cases/sheets/{name}.pdf").read_bytes(), device=device)[0][0]

    found = dots("label-on-letter", "label-zpl")
    assert inked_mm(found)[0] == pytest.approx(96.5, abs=0.3) and read(found)
    along = dots("label-along-roll", "label-brother-ql")
    assert inked_mm(along, 300)[1] == pytest.approx(120, abs=1) and read(along)
    assert len(dots("receipt-blank-tail", "receipt-80mm")) < 80 / 25.4 * 203


def test_one_bad_barcode_leaves_the_other_inputs_printed():
    bad = page(bars("1Z999AA10123456784", 20, 200, module=0.2))
    sources = [io.BytesIO(data) for data in (bad, page("10 10 50 50 re f"))]
    with pytest.raises(RipError, match="would not scan") as refused:
        rip.render(sources, io.BytesIO(), device="label-zpl", area="page")
    assert refused.value.rendered.pages == 1


@pytest.mark.parametrize("kind", ["PNG", "JPEG"])
def test_a_picture_whose_barcode_would_not_scan_is_refused(kind):
    drawn = pypdfium2.PdfDocument(page(label("1Z999AA10123456784"), size=(101.6, 152.4)))
    source = saved(drawn[0].render(300 / 72).to_pil(), kind)
    assert read(printed(source, device="label-zpl")[0][0]) == ["1Z999AA10123456784"]
    with pytest.raises(RipError, match="would not scan"):
        printed(source, device="label-zpl", page="25x37mm")


CROWDED = " ".join(words("Fix the label to the parcel. " * 4, 10, 165.5 - 5 * n) for n in range(8))
AROUND = {
    "a line to cut along": (False, "q [2 1] 0 d 0.3 w 10 158 195 118 re S Q"),
    "a border around the page": (False, f"0.5 w 1 1 214 277 re S {instructions(40)}"),
    "a boxed notice": (True, f"0.5 w 35 20 146 96 re S {words('Keep this', 50, 60)}"),
    "a receipt with its own barcode": (True, f"{instructions(30)} {bars('ORDER', 15, 110)}"),
    "text against the frame": (True, CROWDED),
}


@pytest.mark.parametrize("beside", AROUND)
def test_what_surrounds_a_label_is_left_out(beside):
    framed, others = AROUND[beside]
    source = page(f"{put(label('PARCEL0042', framed=framed), 35, 170, 90)} {others}")
    (dots,), _ = printed(source, device="label-zpl")
    assert read(dots) == ["PARCEL0042"] and inked_mm(dots) == pytest.approx([96, 146], abs=1.5)


@pytest.mark.parametrize("picture", [False, True])
@pytest.mark.parametrize("carrier", CARRIERS)
def test_a_carriers_page_gives_each_label_whole(carrier, picture):
    size, content, endings = CARRIERS[carrier]
    source = as_picture(content, size) if picture else page(content, size=size)
    pages, notes = printed(source, device="label-zpl")
    assert len(pages) == len(endings)
    for dots, ending in zip(pages, endings, strict=True):
        assert max(read(dots), key=len).strip().endswith(ending)
        assert inked_mm(dots)[1] > 143
    assert any("shrunk" in note for note in notes) == (carrier == "dhl")


IN_DOUBT = ("a packing slip that keeps to the left", "a packing slip with a barcode for each item")


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_no_part_of_an_invoice_or_a_ticket_is_left_out(kind):
    source = page(DOCUMENTS[kind], size=A4)
    if kind in IN_DOUBT:
        with pytest.raises(RipError, match="may have a label, or may be a document"):
            printed(source, device="label-zpl")
        return
    (dots,), (note,) = printed(source, device="label-zpl")
    (whole,), _ = printed(source, device="label-zpl", area="page", allow_missing=True)
    shapes = [np.divide(*sorted(inked_mm(each))) for each in (dots, whole)]
    assert "shrunk" in note and shapes[0] == pytest.approx(shapes[1], rel=0.01)


def test_a_label_that_is_in_doubt_is_cut_out_when_that_is_asked_for():
    source = page(f"{put(label('PARCEL0042', framed=False), 8, 125)} {prose(8, 110, 9)}")
    with pytest.raises(RipError, match="Give --area auto"):
        printed(source, device="label-zpl")
    (dots,), _ = printed(source, device="label-zpl", area="auto")
    assert read(dots) == ["PARCEL0042"] and inked_mm(dots) == pytest.approx([96, 146], abs=0.4)
