"""A document prints whole, or is refused with the cause."""

import base64
import zlib

import numpy as np
import pikepdf
import pytest
from PIL import Image

from rip import RipError
from rip.base.limits import MAX_FORM_DEPTH, MAX_SVG_DEPTH
from rip.source.documents.pdf.file import PdfFile
from rip.source.origin import Origin
from testkit.source_files import noise, pdf, printed, saved
from testkit.support import missing, tool
from tests.source.barcodes import stream
from tests.source.refusals import SMALL, assert_missing

GREY = {"device": "urf-grey", "page": "none", "dpi": 96, "tone": "none"}
COMMANDS = b"0 0 72 72 re f " * 9
FLATE = zlib.compress(COMMANDS)


def svg(content):
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="96" height="48">{content}</svg>'.encode()
    )


def first_page(data, **options):
    (page,), notes = printed(data, **(options or SMALL))
    assert not notes
    return page


def in_a_form(data, filters="/FlateDecode"):
    form = stream(f"/Subtype/Form/BBox[0 0 144 72]/Filter[{filters}]", data)
    return pdf("/X Do", resources="/XObject<</X 4 0 R>>", extra=[form])


def test_a_stream_that_fails_its_checksum_or_ends_early_is_refused():
    changed = zlib.compress(COMMANDS, 0).replace(b"72 72", b"12 72", 1)
    assert_missing(in_a_form(changed), "cannot be read")
    assert_missing(in_a_form(FLATE[:-9]), "cannot be read")
    assert_missing(
        in_a_form(base64.a85encode(changed) + b"~>", "/ASCII85Decode/FlateDecode"), "read"
    )


def test_a_stream_that_was_only_left_unfinished_prints():
    packer = zlib.compressobj()
    for data in (FLATE[:-4], packer.compress(COMMANDS) + packer.flush(zlib.Z_SYNC_FLUSH)):
        assert first_page(in_a_form(data)).mean() == 0.5


def test_a_dynamic_xfa_form_is_refused_and_a_static_one_prints():
    form = "/AcroForm<</Fields[]/XFA[]>>"
    assert_missing(pdf("0 0 72 72 re f", catalog=form + "/NeedsRendering true"), "XFA")
    assert first_page(pdf("0 0 72 72 re f", catalog=form)).mean() == 0.5


def with_font(font, text="(Ink)"):
    return pdf(f"BT /A 30 Tf 9 9 Td {text} Tj ET", resources=f"/Font<</A<</Type/Font{font}>>>>")


@pytest.mark.parametrize(
    "name", ["ArialMT", "Arial,Bold", "TimesNewRomanPS-ItalicMT", "CourierNew"]
)
def test_a_font_whose_stand_in_has_the_same_widths_gets_no_note(name):
    assert first_page(with_font(f"/Subtype/TrueType/BaseFont/{name}")).any()


def composite(encoding, ordering):
    return (
        f"/Subtype/Type0/BaseFont/Gone/Encoding/{encoding}/DescendantFonts[<</Type/Font"
        "/Subtype/CIDFontType2/BaseFont/Gone/FontDescriptor<</FontName/Gone/Flags 4>>"
        f"/CIDSystemInfo<</Registry(Adobe)/Ordering({ordering})/Supplement 0>>>>]"
    )


def test_glyph_numbers_of_an_absent_font_are_refused():
    assert_missing(with_font(composite("Identity-H", "Identity"), "<00240025>"), "that font alone")


def test_japanese_is_drawn_or_refused_and_never_blank():
    document = with_font(composite("UniJIS-UCS2-H", "Japan1"), "<67714eac>")
    for data in (document, svg('<text y="40" font-size="30">東京</text>')):
        try:
            (page,), _ = printed(data, **SMALL)
        except RipError as error:
            assert "Japanese" in str(error)
        else:  # Two different characters, and not two empty boxes.
            assert page.sum() > 150


def test_a_layer_follows_its_print_state_when_ghostscript_separates_the_page():
    tool("gs")
    content = "/OC /L BDC 1 0 0 0 k 0 0 72 72 re f EMC 0 1 0 0 k 72 0 72 72 re f"
    for state, default in (("OFF", "ON"), ("ON", "OFF")):
        data = pdf(
            content,
            catalog=f"/OCProperties<</OCGs[4 0 R]/D<</{default}[4 0 R]>>>>",
            resources="/Properties<</L 4 0 R>>",
            extra=[f"<</Type/OCG/Name(a)/Usage<</Print<</PrintState/{state}>>>>>>"],
        )
        page = first_page(data, device="inkjet-cmyk", **SMALL)
        assert page[:, :70].any() == (state == "ON") and page[:, 74:, 1].all()


def nested_forms(depth, times=1):
    about = "/Subtype/Form/BBox[0 0 144 72]/Resources<</XObject<</X {} 0 R>>>>"
    forms = [stream(about.format(5 + n), b"/X Do " * times) for n in range(depth - 1)]
    forms.append(stream("/Subtype/Form/BBox[0 0 144 72]/Resources<<>>", b"0 0 72 72 re f"))
    return pdf("/X Do", resources="/XObject<</X 4 0 R>>", extra=forms)


def test_forms_print_down_to_the_limit_and_are_refused_past_it():
    assert first_page(nested_forms(MAX_FORM_DEPTH)).mean() == 0.5
    looped = nested_forms(3).replace(b"/X 6 0 R", b"/X 4 0 R")
    for data in (nested_forms(MAX_FORM_DEPTH + 1), nested_forms(2000), looped):
        with pytest.raises(RipError, match=f"deeper than the limit of {MAX_FORM_DEPTH}"):
            printed(data, allow_missing=True, **SMALL)
    with pytest.raises(RipError, match="more often than the limit"):
        printed(nested_forms(9, times=10), **SMALL)


def test_patterns_and_masks_within_each_other_count_each_time_they_are_drawn():
    about = "/PatternType 1/PaintType 1/TilingType 1/BBox[0 0 9 9]/XStep 9/YStep 9/Resources"
    fills = "/Pattern cs /P scn 0 0 9 9 re f " * 10
    tiles = [stream(f"{about}<</Pattern<</P {5 + n} 0 R>>>>", fills.encode()) for n in range(8)]
    tiles.append(stream(about + "<<>>", b"0 0 5 5 re f"))
    with pytest.raises(RipError, match="more often than the limit"):
        printed(pdf(fills, resources="/Pattern<</P 4 0 R>>", extra=tiles), **SMALL)
    for kind, key in (("pattern", "fill"), ("mask", "mask")):
        shapes = [f'<rect width="9" height="9" {key}="url(#n{n})"/>' * 10 for n in range(9)]
        parts = (f'<{kind} id="n{n}">{inner}</{kind}>' for n, inner in enumerate(shapes[1:]))
        with pytest.raises(RipError, match="more elements than the limit"):
            printed(svg("".join(parts) + shapes[0]), **SMALL)


def test_commands_that_expand_past_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr("rip.source.documents.pdf.streams.MAX_CONTENT_BYTES", 1 << 20)
    with pytest.raises(RipError, match="expand past the limit"):
        printed(in_a_form(zlib.compress(bytes(2 << 20))), **SMALL)


def test_an_svgs_groups_print_down_to_the_limit_and_are_refused_past_it():
    def groups(count):
        return svg("<g>" * count + '<rect width="48" height="48"/>' + "</g>" * count)

    assert first_page(groups(MAX_SVG_DEPTH - 2)).mean() == 0.5
    for data in (groups(MAX_SVG_DEPTH - 1), groups(50_000), svg('<g id="a"><use href="#a"/></g>')):
        with pytest.raises(RipError, match=f"deeper than the limit of {MAX_SVG_DEPTH}"):
            printed(data, **SMALL)
    uses = "".join(f'<g id="g{n + 1}">' + f'<use href="#g{n}"/>' * 10 + "</g>" for n in range(9))
    with pytest.raises(RipError, match="more elements than the limit"):
        printed(svg(f'<rect id="g0"/>{uses}'), **SMALL)


@pytest.mark.parametrize(
    "content",
    [
        "<style>:root{--a:#eee} rect{fill:var(--a)}</style><rect {}/>",
        "<style>svg{--b:#eee;--a:var(--b)} @media (prefers-color-scheme:dark){svg{--b:red}}</style>"
        '<rect {} fill="var(--a, blue)"/>',
        '<g style="--a:red"><g style="--a: #eee"><rect {} style="fill:var(--a)"/></g></g>',
        '<rect {} style="fill:var(--none, rgb(238, 238, 238))"/>',
    ],
    ids=range(4),
)
def test_an_svgs_css_variables_are_applied(content):
    page = first_page(svg(content.replace("{}", 'width="96" height="48"')), **GREY)
    plain = first_page(svg('<rect width="96" height="48" fill="#eee"/>'), **GREY)
    assert np.array_equal(page, plain) and np.unique(plain).tolist() in ([17], [238])


HTML = '<foreignObject><p xmlns="http://www.w3.org/1999/xhtml">Two words</p></foreignObject>'
LOSSES = {
    "flowed text": "<flowRoot><flowPara>Words</flowPara></flowRoot>",
    "HTML": f'<switch>{HTML}<text y="20">Two w...</text></switch>',
    "--a has several": '<style>a{--a:red} b{--a:blue}</style><rect fill="var(--a)"/>',
    "lab": '<rect fill="lab(from red l a b)"/>',
}


@pytest.mark.parametrize("cause", LOSSES)
def test_what_an_svg_would_lose_is_named(cause):
    dots = assert_missing(svg(LOSSES[cause] + '<rect x="48" width="48" height="48"/>'), cause)
    assert dots[:, 36:].all()


def test_a_hidden_layer_loses_nothing_unless_it_is_used():
    layer = '<g style="display: none"><image id="a" width="9" height="9" href="sketch.png"/></g>'
    assert not printed(svg(layer), **SMALL)[1]
    assert_missing(svg(layer + '<use href="#a"/>'), "sketch.png")


def test_html_with_the_same_words_as_plain_text_and_an_empty_frame_lose_nothing():
    content = (
        f'<flowRoot><flowPara/></flowRoot><switch>{HTML}<text y="20">Two words</text></switch>'
    )
    assert first_page(svg(content)).any()


@pytest.mark.parametrize("style", ['font-family="Arial"', 'style="font: 40px Helvetica"'])
def test_an_svgs_arial_has_no_serifs(style):
    (page,), notes = printed(svg(f'<text y="40" font-size="40" {style}>III</text>'), **GREY)
    if notes:
        missing("a font without serifs")
    rows = page[page[..., 0].min(axis=1) < page[..., 0].max(axis=1)]
    assert len(rows) > 20 and len(np.unique(rows[1:-1], axis=0)) == 1


def photograph_page(placing, **page):
    pixels = np.array(Image.fromarray(noise(6, 8, 3)).resize((320, 240), Image.Resampling.BICUBIC))
    about = "/Subtype/Image/Width 320/Height 240/ColorSpace/DeviceRGB/BitsPerComponent 8"
    image = stream(about + "/Filter/DCTDecode", saved(pixels, "JPEG", quality=95))
    return pdf(f"q {placing} cm /I Do Q", resources="/XObject<</I 4 0 R>>", extra=[image], **page)


@pytest.mark.parametrize("placing", ["144 0 0 72 0 0", "64 0 0 48 20 9", "160 0 0 60 -9 30"])
@pytest.mark.parametrize(
    ("turn", "options"), [(0, {}), (90, {"mirror": True}), (180, {"rotate": 90})]
)
def test_a_lone_photograph_lies_where_pdfium_draws_it(placing, turn, options, monkeypatch):
    data = photograph_page(placing, page=f"/Rotate {turn}/CropBox[4 0 144 70]")
    assert PdfFile(Origin("", data)).photograph(0)
    options = {"device": "urf-rgb", "page": "none", "dpi": 600, **options}
    quick = first_page(data, **options)
    monkeypatch.setattr(PdfFile, "photograph", lambda *_: None)
    assert np.abs(quick.astype(int) - first_page(data, **options)).mean() < 2


@pytest.mark.parametrize("placing", ["0 0 9 9 re W n 64 0 0 48 0 0", "0 0 9 9 re f 64 0 0 48 0 0"])
def test_a_photograph_that_is_clipped_or_not_alone_is_drawn_as_a_page(placing):
    assert not PdfFile(Origin("", photograph_page(placing))).photograph(0)


def test_a_long_file_is_opened_once(monkeypatch):
    opened, real = [], pikepdf.open
    monkeypatch.setattr(pikepdf, "open", lambda *a, **k: opened.append(a) or real(*a, **k))
    pages, _ = printed(pdf(*[f"0 0 {n} 72 re f" for n in range(1, 101)]), **SMALL, threads=2)
    assert [page[9].sum() for page in pages] == list(range(1, 101)) and len(opened) == 1


def test_a_letter_that_the_stand_in_lacks_is_refused_and_one_that_it_has_prints():
    font = "/Subtype/TrueType/BaseFont/Arial/Encoding<</Differences[65/{}]>>"
    assert first_page(with_font(font.format("Lslash"), "(A)")).any()
    assert_missing(with_font(font.format("uni1C5A"), "(A)"), "Ol Chiki")
