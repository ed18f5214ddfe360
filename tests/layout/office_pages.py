"""Made-up carriers' pages, invoices and tickets, drawn in millimetres from the bottom left."""

import io

import numpy as np
import pypdfium2
import zxingcpp

from testkit.source_files import pdf

POINTS = 72 / 25.4
LETTER, A4 = (215.9, 279.4), (210, 297)


def page(*contents, size=LETTER, **more):
    scaled = (f"{POINTS} 0 0 {POINTS} 0 0 cm {content}" for content in contents)
    return pdf(*scaled, size=[side * POINTS for side in size], **more)


def bars(text, x, y, module=0.375, tall=22, kind="Code128"):
    options = {"force_square": True} if kind == "DataMatrix" else {}
    code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, kind), **options)
    dark = np.asarray(zxingcpp.write_barcode_to_image(code, scale=1, add_quiet_zones=False)) < 128
    rows, tall = (dark[:1], tall) if kind == "Code128" else (dark[::-1], module)
    boxes = (
        f"{x + a * module:.4f} {y + n * tall:.4f} {(b - a) * module:.4f} {tall} re"
        for n, row in enumerate(rows)
        for a, b in np.flatnonzero(np.diff(np.r_[0, row, 0])).reshape(-1, 2).tolist()
    )
    return " ".join([*boxes, "f"])


def words(text, x, y, size=4):
    return f"BT /F {size} Tf {x} {y} Td ({text}) Tj ET"


def lines(text, x, top, size=3.5):
    rows = enumerate(text.split("|"))
    return " ".join(words(line, x, top - 1.25 * size * n, size) for n, line in rows)


def box(x, y, width, height):
    return f"0.4 w {x} {y} {width} {height} re S"


def rules(width, *heights, x=0):
    return " ".join(f"{x} {y} {width} 0.6 re f" for y in heights)


def dashed(x, y, to_x, to_y, dashes="2 1"):
    return f"q [{dashes}] 0 d 0.2 w {x} {y} m {to_x} {to_y} l S Q"


def at(x, y, *contents):
    return f"q 1 0 0 1 {x} {y} cm {' '.join(contents)} Q"


def sideways(right, y, content):
    return f"q 0 1 -1 0 {right} {y} cm {content} Q"


def prose(x, top, count, repeats=3):
    return lines("|".join(["Fix the label to the parcel with tape. " * repeats] * count), x, top)


FROM, TO = "Corner Shop|2 Mill Lane|Springfield", "SHIP TO:|A CUSTOMER|1 HIGH STREET|ANYTOWN 12345"


def usps(text, tall=152):
    return " ".join([
        box(0, 0, 101, tall), rules(101, 12, 52, tall - 38, tall - 26),
        words("P", 4, tall - 22, 24),
        lines("US POSTAGE PAID|2 lb", 60, tall - 8), words("PRIORITY MAIL", 20, tall - 35, 8),
        lines(FROM, 3, tall - 43, 3), lines(TO, 15, 78, 4.5), words("TRACKING #", 36, 46),
        bars(f"94001118992231974284{text}", 18, 21, 0.375, 21), words("9400 1118 9922", 35, 15),
    ])  # fmt: skip


def ups(text):
    """It has no frame."""
    return " ".join([
        lines(FROM, 1, 148, 3), words("2 LBS   1 OF 1", 68, 147), lines(TO, 6, 128, 4.5),
        rules(101, 12, 52, 68, 99), "32 68 0.5 31 re f", bars(text, 5, 73, 1, kind="QRCode"),
        words("NY 123 9-01", 38, 89, 10), bars("42012345", 42, 71, 0.5, 13),
        words("UPS GROUND", 1, 60, 8), "86 53 15 15 re f", words("TRACKING #: 1Z 999", 1, 54),
        bars(f"1Z999AA101234567{text}", 10, 19, 0.375, 26), words("BILLING: P/P", 1, 7, 3),
        words("XOL 24.01", 80, 0, 2.5),
    ])  # fmt: skip


def dhl(text):
    """100 x 190 mm."""
    return " ".join([
        box(0, 0, 100, 190), rules(100, 82, 105, 150, 176), words("DHL PAKET", 3, 180, 8),
        lines(FROM, 3, 170), box(8, 110, 80, 35), lines(TO, 12, 138, 5), lines(FROM, 3, 99, 3),
        bars("4031234599000000", 15, 48, 0.5, 28),
        bars(f"003404341234567890{text}", 11, 8, 0.5, 28),
    ])  # fmt: skip


def royal_mail(text):
    return " ".join([
        box(0, 0, 100, 150), rules(100, 20, 68, 106, 126), words("Tracked 48", 4, 134, 11),
        bars(f"JGB 8215FA {text} " * 4, 5, 76, 0.625, kind="DataMatrix"), lines(TO, 5, 60, 5),
        lines(FROM, 5, 14, 3),
    ])  # fmt: skip


def items(top, count, right=190):
    rows = (
        f"{words(f'Blue widget, size {n}', 20, y)} {words('2    19.90', right - 18, y)}"
        for n, y in enumerate(range(top, top - 8 * count, -8))
    )
    return " ".join(rows)


def as_picture(content, size):
    """The page as one embedded picture."""
    greys = pypdfium2.PdfDocument(page(content, size=size))[0].render(300 / 72).to_pil()
    document = pypdfium2.PdfDocument.new()
    width, height = (side * POINTS for side in size)
    sheet, image = document.new_page(width, height), pypdfium2.PdfImage.new(document)
    image.set_bitmap(pypdfium2.PdfBitmap.from_pil(greys.convert("L")))
    image.set_matrix(pypdfium2.PdfMatrix().scale(width, height))
    sheet.insert_obj(image)
    sheet.gen_content()
    document.save(file := io.BytesIO())
    return file.getvalue()


FOLD = f"{words('FOLD HERE', 20, 142)} {rules(180, 140, x=18)}"
RECEIPT = f"{box(15, 20, 185, 95)} {lines(TO, 20, 105)} {prose(20, 70, 6)}"
CUT = f"{dashed(5, 140, 210, 140)} {words('Cut on the dotted line', 85, 135.5, 3)}"

# Each page's size, its content, and the endings of its labels' barcodes.
CARRIERS = {
    "usps": (LETTER, f"{sideways(184, 160, usps('01'))} {CUT} {RECEIPT}", ["01"]),
    "ups": (LETTER, f"{prose(18, 262, 20)} {FOLD} {sideways(175, 22, ups('01'))}", ["01"]),
    "ups with no line": (LETTER, f"{sideways(175, 165, ups('01'))} {prose(18, 140, 9)}", ["01"]),
    "ups upright": (
        A4,
        f"{at(10, 138, ups('01'))} {dashed(0, 128, 210, 128, '3 3')} {prose(18, 120, 9)}",
        ["01"],
    ),
    "dhl": (
        A4,
        f"{sideways(200, 172, dhl('01'))} {dashed(0, 148, 210, 148)} {RECEIPT} "
        + bars("00340434123456789001", 120, 95, 0.375, 12),
        ["01"],
    ),
    "royal mail": (
        A4, f"{at(10, 137, royal_mail('01'))} {prose(120, 280, 20, 1)} {RECEIPT}", ["01"]
    ),
    "two that touch": (
        LETTER,
        f"{at(6, 110, usps('01'))} {at(107, 110, usps('02'))} {prose(18, 80, 5)}",
        ["01", "02"],
    ),
    "two alike that touch": (
        LETTER, f"{sideways(184, 140, usps('01'))} {sideways(184, 39, usps('01'))}", ["01", "01"]
    ),
    "four that touch": (
        A4,
        " ".join(at(4 + n % 2 * 101, 148 - n // 2 * 144, usps(f"0{n}", 144)) for n in range(4)),
        ["00", "01", "02", "03"],
    ),
    "three that touch": (
        A4,
        " ".join(at(4 + n % 2 * 101, 148 - n // 2 * 144, usps(f"0{n}", 144)) for n in range(3)),
        ["00", "01", "02"],
    ),
    "two with no frames": (
        LETTER, f"{sideways(184, 160, ups('01'))} {sideways(184, 20, ups('02'))}", ["01", "02"]
    ),
}  # fmt: skip

HEAD = f"{words('INVOICE', 20, 265, 9)} {lines(FROM, 20, 252)} {lines(TO, 20, 225)}"
DOCUMENTS = {
    "an invoice with a barcode in its corner": (
        f"{HEAD} {bars('INV-1001', 135, 250, 0.4, 16)} {lines('No. 1001|1 May|Net 30', 135, 240)} "
        f"{rules(170, 190, x=20)} {items(180, 14)}"
    ),
    "an invoice with a code to pay by": (
        f"{HEAD} {items(190, 6)} {bars('PAY 1001 ' * 6, 20, 40, 1, kind='QRCode')} "
        f"{lines(FROM, 60, 65)}"
    ),
    "an invoice with a slip to tear off": (
        f"{HEAD} {items(190, 6)} {dashed(0, 100, 210, 100)} {lines(TO, 20, 85)} "
        f"{bars('INV-1001', 100, 30, 0.5, 18)}"
    ),
    "an invoice with a box and no barcode": f"{HEAD} {box(40, 90, 140, 95)} {items(175, 9, 170)}",
    "a packing slip that keeps to the left": (
        f"{HEAD} {bars('ORDER-1001', 20, 175, 0.5, 22)} {items(160, 16, 112)}"
    ),
    "a packing slip with a boxed head": (
        f"{box(15, 170, 180, 108)} {HEAD} {bars('ORDER-1001', 110, 240, 0.5, 20)} {items(150, 12)}"
    ),
    "a packing slip with a barcode for each item": (
        f"{HEAD} {box(15, 100, 150, 100)} {items(188, 11, 100)} {prose(20, 60, 4)} "
        + " ".join(bars(f"SKU{n}", 110, 182 - 16 * n, 0.5, 9) for n in range(5))
    ),
    "a ticket": (
        f"{box(10, 190, 190, 95)} {HEAD} {bars('SEAT 14 ' * 5, 155, 200, 1, kind='QRCode')} "
        f"{dashed(0, 180, 210, 180)} {prose(15, 165, 15)}"
    ),
    "a ticket with a stub": (
        f"{HEAD} {sideways(195, 215, bars('SEAT 14', 0, 0, 0.5, 18))} {lines(FROM, 110, 250)} "
        f"{prose(15, 165, 15)}"
    ),
}
