import io
import subprocess
import sys
import tempfile

import numpy as np
import pikepdf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from PIL import Image

from rip import RipError
from rip.api.jobs import resolve_job
from rip.source.documents.pdfium.tiles import Tiling
from rip.source.pages import read_pages
from testkit.source_files import pdf, printed
from testkit.support import ROOT, missing, tool
from tests.layout.placing import sheets
from tests.source.barcodes import runs, stream
from tests.source.refusals import assert_missing

TEXT = (
    "BT /F 7 Tf 5 60 Td (Small print) Tj /F 50 Tf 0 -50 Td (Rag) Tj ET 0.3 w 0 0 m 144 70 l S"
    " 110 10 m 140 15 l 120 40 l f"
)


def drawn(data, band=None, **options):
    (sheet,) = sheets(io.BytesIO(data), resolve_job(page="none", **options))
    picture = sheet.picture
    assert picture.document and (picture.width, picture.height) == (sheet.width, sheet.height)
    step = band or picture.height
    tops = range(0, picture.height, step)
    pixels = np.vstack([picture.rows(top, min(top + step, picture.height)) for top in tops])
    return np.broadcast_to(pixels[..., :3], (*pixels.shape[:2], 3))


def test_text_and_lines_have_no_grey_edges():
    pixels = drawn(pdf(TEXT))
    assert pixels.shape == (600, 1200, 3)
    assert np.unique(pixels).tolist() == [0, 255]


def test_a_page_agrees_with_ghostscripts_on_unequal_resolution():
    content = "1 0 0 rg 9 9 36 18 re f 0 0 1 rg 72 36 m 144 36 l 72 72 l f"
    command = [tool("gs"), "-q", "-sDEVICE=ppmraw", "-r400x200", "-o", "-", "-"]
    done = subprocess.run(command, input=pdf(content), capture_output=True, check=True)
    theirs = np.asarray(Image.open(io.BytesIO(done.stdout)))
    assert (drawn(pdf(content), dpi="400x200") != theirs).any(axis=2).mean() < 0.005


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("mirror", [False, True])
def test_a_page_turns_and_mirrors_like_an_image(degrees, mirror):
    data = pdf("9 9 36 18 re f")
    expected = np.rot90(drawn(data, dpi=144), -degrees // 90)[:, :: -1 if mirror else 1]
    assert np.array_equal(drawn(data, dpi=144, rotate=degrees, mirror=mirror), expected)


def test_the_pages_own_rotation_and_crop_box_count():
    data = pdf("0 0 36 72 re f", page="/Rotate 90/CropBox[0 0 108 72]")
    pixels = drawn(data, dpi=72)
    assert pixels.shape == (108, 72, 3)
    assert (pixels[:36] == 0).all() and (pixels[36:] == 255).all()


def test_bands_join_without_a_seam(monkeypatch):
    whole = drawn(pdf(TEXT))
    monkeypatch.setattr("rip.source.documents.bands.BAND_PIXELS", 1200 * 50)
    banded = drawn(pdf(TEXT), band=37)
    assert np.array_equal(banded, drawn(pdf(TEXT), band=256))
    assert (banded != whole).mean() < 1e-4


def test_a_photograph_drawn_in_pieces_is_as_if_drawn_whole(monkeypatch, no_workers):
    noise = np.random.default_rng(0).integers(0, 256, (1000, 1000, 3), np.uint8)
    Image.fromarray(noise).save(file := io.BytesIO(), "PDF", resolution=270)
    monkeypatch.setattr("rip.source.documents.pdf.file.sole_photograph", lambda page: None)
    in_pieces = drawn(file.getvalue())
    monkeypatch.setattr("rip.source.documents.bands.BAND_PIXELS", 1 << 30)
    monkeypatch.setattr("rip.source.documents.pdfium.painter.tiling", lambda *_, **__: Tiling())
    assert np.array_equal(in_pieces, drawn(file.getvalue()))


@pytest.mark.parametrize("width", [100, 3, 1.3])
@pytest.mark.parametrize("logo", ["", " BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID 00> EI"])
def test_a_one_bit_image_is_not_smoothed(width, logo):
    image = f"q {width} 0 0 50 10 10 cm BI /W 16 /H 2 /BPC 1 /CS /G /F /AHx ID a5c3 5a3c> EI Q"
    assert np.unique(drawn(pdf(image + logo))).tolist() == [0, 255]


def test_a_filled_in_form_field_is_printed():
    look = "<</Subtype/Form/BBox[0 0 9 9]/Length 12>>\nstream\n0 0 9 9 re f\nendstream"
    field = "<</Subtype/Widget/T(a)/FT/Tx/F 4/Rect[0 0 72 72]/AP<</N 4 0 R>>>>"
    form = "/AcroForm<</Fields[5 0 R]>>"
    data = pdf("108 0 36 72 re f", page="/Annots[5 0 R]", catalog=form, extra=[look, field])
    assert drawn(data, dpi=4 * 72)[9, ::72, 0].tolist() == [0, 0, 0, 0, 255, 255, 0, 0]


def test_a_file_that_needs_a_password_says_so():
    command = [tool("gs"), "-q", "-sDEVICE=pdfwrite", "-sOwnerPassword=a", "-sUserPassword=b"]
    done = subprocess.run(
        [*command, "-o", "-", "-"], input=pdf(""), capture_output=True, check=True
    )
    with pytest.raises(RipError, match="encrypted"):
        read_pages(io.BytesIO(done.stdout))


@pytest.mark.parametrize("linearised", ["true", "false"])
def test_a_file_that_lost_its_later_pages_is_refused(linearised):
    command = [tool("gs"), "-q", "-sDEVICE=pdfwrite", f"-dFastWebView={linearised}", "-o"]
    with tempfile.NamedTemporaryFile() as file:
        subprocess.run([*command, file.name, "-"], input=pdf(*[TEXT] * 9), check=True)
        data = file.read()
    assert len(read_pages(io.BytesIO(data + bytes(2000)))) == 9
    objects = data.rindex(b"endobj")
    for part in (0.3, 0.6, 0.9):
        with pytest.raises(RipError, match="damaged or cut off"):
            read_pages(io.BytesIO(data[: int(objects * part)]))


@pytest.mark.parametrize("data", [b"%PDF-1.4\njunk", pdf(TEXT)[:250], pdf()], ids=range(3))
def test_a_broken_file_is_refused(data):
    with pytest.raises(RipError, match="damaged or cut off"):
        drawn(data)


@pytest.mark.parametrize(
    "shape", ["BT /F 40 Tf 5 20 Td (Ink) Tj ET", "9 9 36 18 re f", "3 w 0 0 m 99 70 l S"]
)
@pytest.mark.parametrize(("ink", "grey"), [(1, 0), (0.6, 102)])
def test_black_ink_alone_in_cmyk_is_the_neutral_grey_of_its_coverage(shape, ink, grey):
    content = f"0 0 0 {ink} k 0 0 0 {ink} K {shape}"
    look = f"<</Subtype/Form/BBox[0 0 144 72]/Length {len(content)}>>\nstream\n{content}\nendstream"
    nested = pdf("/X Do", resources="/XObject<</X 4 0 R>>", extra=[look])
    for data in (pdf(content), nested):
        assert np.unique(drawn(data, dpi=144)).tolist() == [grey, 255]


def test_a_hatch_pattern_in_cmyk_black_is_not_filled_in():
    hatch = (
        "<</PatternType 1/PaintType 2/TilingType 1/BBox[0 0 8 8]/XStep 8/YStep 8/Resources<<>>"
        "/Length 12>>\nstream\n0 0 4 8 re f\nendstream"
    )
    resources = "/Pattern<</P 4 0 R>>/ColorSpace<</C[/Pattern/DeviceCMYK]>>"
    data = pdf("/C cs 0 0 0 1 /P scn 0 0 144 72 re f", resources=resources, extra=[hatch])
    assert (drawn(data, dpi=144) == 255).mean() == pytest.approx(0.5, abs=0.02)


@given(st.lists(st.tuples(st.integers(0, 700), st.binary(max_size=3)), max_size=3))
def test_a_damaged_file_is_drawn_or_refused_in_one_line(changes):
    data = bytearray(pdf("0 0 0 1 k " + TEXT))
    for place, new in changes:
        data[place : place + len(new)] = new
    try:
        assert drawn(data, width=10).size
    except RipError as error:
        assert str(error).startswith("the open file") and "\n" not in str(error)


SMALL = {"page": "none", "dpi": 72, "tone": "none"}
SQUARE = pdf("0 0 72 72 re f")


@pytest.mark.parametrize(
    "data",
    [
        SQUARE + bytes(200_000),
        SQUARE + b"<html>A web server's footer</html>" * 200,
        b"A mail header\n" + SQUARE,
        SQUARE.removesuffix(b"%%EOF\n"),
        SQUARE[: SQUARE.index(b"startxref")],
        SQUARE[: SQUARE.index(b"xref") + 30],
    ],
    ids=range(6),
)
def test_a_file_whose_content_is_whole_prints_however_it_ends(data):
    (dots,), notes = printed(data, **SMALL)
    assert dots.mean() == 0.5 and not notes


@pytest.mark.parametrize(
    "data",
    [
        SQUARE.replace(b"/Contents 5", b"/Contents 9"),
        pdf("", "").replace(b"6 0 R]", b"9 0 R]"),
        pdf("/X Do", resources="/XObject<</X 9 0 R>>"),
        SQUARE.replace(b"<</Length", b"<</Filter/FlateDecode/Length"),
        SQUARE + b"5 0 obj\n<</Length 14>>\nstream\n0 0 9",
    ],
    ids=["content", "page", "picture", "undecodable", "cut-off revision"],
)
def test_a_file_that_lacks_content_is_refused_although_it_has_an_end(data):
    with pytest.raises(RipError, match="damaged or cut off"):
        printed(data, **SMALL)


def test_a_picture_that_the_resources_do_not_list_is_named():
    assert_missing(pdf("/Logo Do"), "Logo")


def test_a_password_opens_the_file_and_a_wrong_one_is_refused():
    with pikepdf.open(io.BytesIO(SQUARE)) as document:
        document.save(locked := io.BytesIO(), encryption=pikepdf.Encryption("owner", "sésame"))
    assert printed(locked.getvalue(), password="sésame", **SMALL)[0][0].mean() == 0.5
    with pytest.raises(RipError, match="the password does not open it"):
        printed(locked.getvalue(), password="wrong", **SMALL)


@pytest.mark.parametrize(
    ("page", "box", "shape", "inked"),
    [
        ("/UserUnit 2.5", None, (180, 360), 0.5),
        ("/CropBox[36 0 108 36]/TrimBox[0 0 9 9]", None, (36, 72), 0.5),
        ("/CropBox[36 0 108 36]", "media", (72, 144), 0.5),
        ("/TrimBox[54 9 126 63]", "trim", (54, 72), 0.25),
        ("/CropBox[-99 -99 999 36]", "bleed", (36, 144), 0.5),
    ],
)
def test_the_unit_and_the_boxes_set_a_pages_size(page, box, shape, inked):
    (dots,), _ = printed(pdf("0 0 72 72 re f", page=page), page_box=box, **SMALL)
    assert dots.shape[:2] == shape and dots.mean() == inked


def annotated(entries, **page):
    data = pdf("", page=f"/Annots[<</F 4/Rect[10 10 130 60]{entries}>>]", **page)
    (dots,), notes = printed(data, **SMALL)
    return dots[..., 0], notes


@pytest.mark.parametrize(
    "entries",
    [
        "/Subtype/Line/L[20 20 120 50]/LE[/ClosedArrow/Circle]/IC[0]",
        "/Subtype/PolyLine/Vertices[20 20 70 50 120 20]/BS<</S/D/W 2>>",
        "/Subtype/Polygon/Vertices[20 20 70 50 120 20]/IC[0 0 0 1]/CA 0.5",
        "/Subtype/FreeText/DA(/Helv 18 Tf 0 g)/Contents(Paid \\(in\\) full, with thanks)",
        "/Subtype/Stamp/Name/NotApproved",
        "/Subtype/Link/Border[0 0 2]/C[0 0 0]",
        "/Subtype/Caret",
        "/Subtype/Square/C[0]",
        "/Subtype/Circle/C[0]",
        "/Subtype/Ink/C[0]/InkList[[20 20 120 50]]",
        "/Subtype/Underline/C[0]/QuadPoints[10 60 130 60 10 10 130 10]",
    ],
    ids=lambda entries: entries.split("/")[2],
)
@pytest.mark.parametrize("catalog", ["", "/AcroForm<</Fields[]>>"], ids=["", "form"])
def test_an_annotation_with_no_appearance_is_drawn_in_its_place(entries, catalog):
    dots, notes = annotated(entries, catalog=catalog)
    assert dots.sum() > 50 and dots[11:63, 9:131].sum() == dots.sum() and not notes
    assert not annotated(entries + "/F 0", catalog=catalog)[0].any()


def test_a_line_annotation_has_its_ends_and_width():
    dots, _ = annotated("/Subtype/Line/L[20 30 120 30]/BS<</W 4>>")
    assert runs(dots[42]) == [(20, 100)] and runs(dots[:, 60]) == [(40, 4)]


def test_an_annotation_that_cannot_be_drawn_is_refused_unless_it_is_not_for_paper():
    box = "/Annots[<</F 4/Rect[10 10 130 60]/Subtype/FreeText/Contents<FEFF5317>>>]"
    assert_missing(pdf("", page=box), "FreeText")
    assert not annotated("/Subtype/Sound")[1]


def test_every_missing_font_is_named_and_no_other():
    broken = "/FontDescriptor<</FontName/Broken/Flags 32/FontFile2 4 0 R>>"
    fonts = {"A": "Gone-Bold", "B": "Lost#20Sans", "C": "Times-Italic", "D": "Broken" + broken}
    listed = "".join(f"/{k}<</Type/Font/Subtype/TrueType/BaseFont/{v}>>" for k, v in fonts.items())
    text = "BT 5 30 Td " + " ".join(f"/{key} 20 Tf (ab) Tj" for key in fonts) + " ET"
    unused = "/E<</Type/Font/Subtype/Type1/BaseFont/Unused>>"
    data = pdf(text, text, resources=f"/Font<<{listed}{unused}>>", extra=[stream("", b"no font")])
    (dots, _), notes = printed(data, **SMALL)
    named = [note.split("the font ")[1].split(" is ")[0] for note in notes]
    assert named == ["Broken", "Gone-Bold", "Lost Sans"] and len(runs(dots.any(axis=0)[:, 0])) >= 6


def test_an_installed_font_is_not_called_missing():
    if b"Nimbus Sans" not in subprocess.run([tool("fc-list")], capture_output=True).stdout:
        missing("Nimbus Sans")
    font = "/Font<</A<</Type/Font/Subtype/TrueType/BaseFont/NimbusSans-Regular>>>>"
    assert not printed(pdf("BT /A 20 Tf (ab) Tj ET", resources=font), **SMALL)[1]


def test_a_page_gives_its_alpha_to_a_device_with_an_opaque_ink():
    job = resolve_job(page="none", dpi=72)
    white = replace(job.device.inks[0], opacity=1.0)
    job = replace(job, device=replace(job.device, inks=(white,)))
    content = "1 g 0 0 36 72 re f /A gs 0 g 36 0 36 72 re f"
    (sheet,) = sheets(io.BytesIO(pdf(content, resources="/ExtGState<</A<</ca 0.4>>>>")), job)
    assert sheet.picture.alpha(0, 72)[9, 9::36, 0].tolist() == [255, 102, 0, 0]
    assert sheet.picture.rows(0, 72)[9, 9::36, 1].tolist() == [255, 153, 255, 255]


FORKING = """
import io, os, signal, sys, threading
import rip

def render(data):
    rip.render(io.BytesIO(data), io.BytesIO(), format="pbm", page="none", dpi=72, tone="none")

def busy():
    while not done.is_set():
        started.set()
        render(data)

data, done, started = sys.stdin.buffer.read(), threading.Event(), threading.Event()
render(data)
threading.Thread(target=busy).start()
started.wait()
for _ in range(3):
    if not (child := os.fork()):
        signal.alarm(30)
        render(data)
        os._exit(0)
    print(os.waitpid(child, 0)[1])
done.set()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no fork")
def test_a_child_that_is_forked_while_a_thread_draws_can_draw_too():
    command = [sys.executable, "-c", FORKING]
    done = subprocess.run(command, input=SQUARE, capture_output=True, cwd=ROOT, check=True)
    assert done.stdout.split() == [b"0"] * 3


RED = "<</FunctionType 2/N 1/Domain[0 1]/C0[1 0 0]/C1[1 0 0]>>"


@pytest.mark.parametrize(
    "content",
    [
        "/Tag<</A 1>>BDC[]0 d(a)pop 1 0 0 rg% red\n0 0 144 72 re f",
        "1 0 % two of three\n0\fRG 99 w 0 36 m 144 36 l S",
        "/DeviceRGB cs 1 0 0 sc 0 0 144 72 re f",
        "/My#20Red cs 1 sc 0 0 144 72 re f",
        "/Inner Do",
        "144 0 0 72 0 0 cm BI/W 1/H 1/BPC 8/CS[/I/RGB 0<ff0000>]/F/AHx ID 00> EI",
        "/Pattern cs/P scn 0 0 144 72 re f",
        "/S sh",
    ],
    ids=range(8),
)
def test_colour_is_found_however_it_is_set(content):
    """A page in which none is found is drawn in grey."""
    shading = f"<</ShadingType 2/ColorSpace/DeviceRGB/Coords[0 0 144 0]/Function{RED}>>"
    resources = (
        "/ColorSpace<</My#20Red[/Indexed/DeviceRGB 1<000000ff0000>]>>/XObject<</Inner 4 0 R>>"
        f"/Shading<</S{shading}>>/Pattern<</P<</PatternType 2/Shading{shading}>>>>"
    )
    inner = stream("/Subtype/Form/BBox[0 0 144 72]/Resources<<>>", b"/S sh")
    pixels = drawn(pdf(content, resources=resources, extra=[inner]), dpi=72)
    assert pixels[36, 72].tolist() == [255, 0, 0]


@pytest.mark.parametrize("fill", ["f", "f*"])
def test_a_filled_path_of_two_points_does_not_stop_the_page(fill):
    (page,), _ = printed(pdf(f"80 9 m 99 30 l {fill} 0 0 72 72 re f"), page="none", dpi=72)
    assert page[:, :72].all()
