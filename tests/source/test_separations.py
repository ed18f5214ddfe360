import io
import struct
import zlib

import numpy as np
import pikepdf
import pytest
import tifffile

from rip import RipError
from rip.api.jobs import resolve_job
from rip.layout.sheets import page_sheet
from rip.source.pages import read_pages
from testkit.source_files import pdf, printed, psd, resource
from testkit.support import tool
from tests.layout.placing import page_placements
from tests.source.barcodes import label, modules, runs, stream

SMALL = {"page": "none", "dpi": 72}
CMYK = {"device": "inkjet-cmyk", **SMALL}
OVERPRINT = "/ExtGState<</O<</OP true/op true/OPM 1>>>>"
FULL = "0 0 144 72 re f"


def spot(name):
    tint = "<</FunctionType 2/N 1/Domain[0 1]/C0[0 0 0 0]/C1[0 0.6 1 0]>>"
    return f"/ColorSpace<</S[/Separation/{name}/DeviceCMYK{tint}]>>"


@pytest.fixture
def orange(tmp_path):
    """The options for a device whose inks are black and Warm Orange."""
    path = tmp_path / "two.toml"
    path.write_text(
        'format = 1\nkind = "device"\nname = "two"\ntechnology = "inkjet"\n'
        "resolution_dpi = [72, 72]\n"
        '[[inks]]\nname = "K"\ndot_diameter_um = 0\nlab = [20, 0, 0]\n'
        '[[inks]]\nname = "Warm Orange"\ndot_diameter_um = 0\nlab = [62, 55, 60]\n'
    )
    return {"device": path, "page": "none", "tone": "none"}


@pytest.fixture
def ghostscript():
    tool("gs")


def inks_of(data, **options):
    (page,), notes = printed(data, **options)
    return page.mean(axis=(0, 1)).tolist(), [note for note in notes if "look soft" not in note]


@pytest.mark.usefixtures("ghostscript")
class TestPdf:
    @pytest.mark.slow
    @pytest.mark.parametrize("beside", ["", "1 0 0 rg 0 0 1 1 re f"])
    def test_black_in_an_image_and_a_gradient_stays_black_ink(self, beside):
        ramp = "<</FunctionType 2/N 1/Domain[0 1]/C0[0 0 0 0]/C1[0 0 0 1]>>"
        shading = f"<</ShadingType 2/ColorSpace/DeviceCMYK/Coords[0 0 144 0]/Function{ramp}>>"
        image = "q 144 0 0 36 0 36 cm BI /W 1 /H 1 /BPC 8 /CS /CMYK /F /AHx ID 000000ff> EI Q "
        data = pdf("/G sh " + image + beside, resources=f"/Shading<</G{shading}>>")
        (dots,), notes = printed(data, **CMYK)
        assert not notes and not dots[:68, :, :3].any()
        assert dots[:35, :, 3].all() and 0.1 < dots[37:, :, 3].mean() < 0.7

    @pytest.mark.parametrize("tone", ["match", "none"])
    def test_an_overprint_keeps_both_inks_and_a_knockout_does_not(self, tone):
        content = f"1 0 0 0 k {FULL} 0 0 1 0 k 0 0 48 72 re f /O gs 96 0 48 72 re f"
        (dots,), _ = printed(pdf(content, resources=OVERPRINT), tone=tone, **CMYK)
        assert dots[30, [20, 70, 120]].tolist() == [[0, 0, 1, 0], [1, 0, 0, 0], [1, 0, 1, 0]]

    @pytest.mark.slow
    def test_rgb_black_on_a_separated_page_is_black_ink_alone(self):
        content = "1 0 0 0 k 0 0 9 9 re f 0 0 0 rg 72 0 72 72 re f"
        (dots,), _ = printed(pdf(content), **CMYK)
        assert (dots[:, 73:] == [0, 0, 0, 1]).all() and (dots[65:, :8] == [1, 0, 0, 0]).all()

    @pytest.mark.slow
    @pytest.mark.parametrize("name", ["Warm#20Orange", "WARM-ORANGE"])
    def test_a_spot_colour_goes_to_the_ink_of_its_name(self, orange, name):
        inks, notes = inks_of(pdf(f"/S cs 0.4 scn {FULL}", resources=spot(name)), **orange)
        assert inks == pytest.approx([0, 0.4], abs=0.01) and not notes

    @pytest.mark.slow
    @pytest.mark.parametrize("name", ["PANTONE#20021#20C", "Gr#C3#BCn#2F50#25", "a#28b#29"])
    def test_any_other_spot_colour_prints_as_its_process_colour_with_a_note(self, name):
        data = pdf(f"/S cs 0.5 scn {FULL}", resources=spot(name))
        inks, (note,) = inks_of(data, tone="none", screen="diffusion", **CMYK)
        assert inks == pytest.approx([0, 0.3, 0.5, 0], abs=0.01)
        assert f'no ink named "{str(pikepdf.Object.parse(b"/" + name.encode()))[1:]}"' in note

    @pytest.mark.slow
    @pytest.mark.parametrize(
        ("page", "options"),
        [
            ("", {"rotate": 90, "mirror": True}),
            ("/Rotate 90/CropBox[9 3 120 66]", {}),
            ("/Rotate 270/UserUnit 2", {"dpi": "144x72"}),
            ("/Rotate 180/MediaBox[-20 -9 130 70]", {"scale": 150, "rotate": 270}),
            ("/TrimBox[9 9 99 60]", {"page_box": "trim"}),
            ("", {"page": "30x40mm", "margins": 2, "tile": True, "overlap": 3}),
            ("", {"page": "60x30mm", "margins": 5}),
        ],
        ids=range(7),
    )
    def test_plates_lie_where_the_page_is_drawn_in_rgb(self, page, options):
        shapes = "12 12 50 20 re 12 32 15 25 re 80 40 15 15 re f"
        options = {**CMYK, "tone": "none", **options}
        plates, _ = printed(pdf("1 0 0 0 k " + shapes, page=page), **options)
        drawn, _ = printed(pdf(shapes, page=page), **{**options, "device": "inkjet-mono"})
        for cyan, black in zip(plates, drawn, strict=True):
            assert (cyan[..., 0] != black[..., 0]).mean() < 0.002 and black.any()

    @pytest.mark.slow
    @pytest.mark.parametrize("way", ["rectangles", "8-bit image"])
    def test_a_separated_label_has_exact_bars_and_keeps_thin_rules(self, way):
        with pikepdf.open(io.BytesIO(label("Code128", way, shift=0.3))) as document:
            rules = "".join(
                f"9 {5 + 3.07 * n} m 99 {5 + 3.07 * n} l 50 {5.1 + 3.07 * n} l f " for n in range(9)
            )
            document.pages[0].contents_add(f"q 1 0 0 0 k {rules} Q ".encode(), prepend=True)
            document.save(data := io.BytesIO())
        (dots,), _ = printed(data.getvalue(), **{**CMYK, "dpi": 203, "tone": "none"})
        bars = [width for _, width in runs(dots[304, :, 3])]
        assert bars == [2 * width for _, width in runs(modules("Code128")[0])]
        assert len(runs(dots[:, 140, 0])) == 9

    @pytest.mark.slow
    def test_the_chosen_page_of_an_encrypted_file_is_separated(self):
        pages = pdf(f"1 0 0 0 k {FULL}", f"0 1 0 0 k {FULL}")
        with pikepdf.open(io.BytesIO(pages)) as document:
            document.save(locked := io.BytesIO(), encryption=pikepdf.Encryption("a", "sésame"))
        inks, _ = inks_of(locked.getvalue(), pages="2", password="sésame", **CMYK)
        assert inks == [0, 1, 0, 0]

    def test_a_run_that_takes_too_long_is_stopped(self, monkeypatch):
        monkeypatch.setattr("rip.source.documents.ghostscript.MAX_GHOSTSCRIPT_SECONDS", 0.001)
        with pytest.raises(RipError, match="did not finish"):
            printed(pdf(f"1 0 0 0 k {FULL}"), **CMYK)

    @pytest.mark.slow
    def test_an_eps_keeps_its_inks(self):
        eps = b"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 9 9 81 81\n0 1 0 0 setcmykcolor "
        assert inks_of(eps + b"9 9 72 72 rectfill", **CMYK) == ([0, 1, 0, 0], [])


def test_a_page_that_ghostscript_gives_up_on_is_refused_if_it_overprints(monkeypatch):
    monkeypatch.setattr("rip.source.documents.ghostscript.program", lambda: tool("false"))
    data = pdf(f"/O gs 1 0 0 0 k {FULL}", resources=OVERPRINT)
    with pytest.raises(RipError, match=r"overprints are lost\. Ghostscript failed.*allow-missing"):
        inks_of(data, tone="none", **SMALL)
    inks, (note,) = inks_of(data, tone="none", allow_missing=True, **SMALL)
    assert inks[0] > 0.2 and "overprints are lost" in note


def test_without_ghostscript_plain_cmyk_prints_and_a_spot_ink_is_refused(monkeypatch, orange):
    monkeypatch.setattr("rip.source.documents.ghostscript.program", lambda: None)
    inks, (note,) = inks_of(pdf(f"0 1 0 0 k {FULL}"), **CMYK)
    assert inks[1] > 0.5 and "by way of RGB" in note
    with pytest.raises(RipError, match=r"do not get their own inks\. Install Ghostscript"):
        inks_of(pdf(f"/S cs 1 scn {FULL}", resources=spot("Warm#20Orange")), **orange)


@pytest.mark.usefixtures("ghostscript")
@pytest.mark.parametrize("dpi", [200, 600])
@pytest.mark.parametrize("matrix", ["72 0 0 36 0 36", "0 36 -72 0 72 36"])
def test_beside_cmyk_a_photograph_is_smoothed_and_a_barcode_is_not(dpi, matrix):
    def image(side, pixels):
        about = "/Subtype/Image/ColorSpace/DeviceRGB/BitsPerComponent 8"
        return stream(f"{about}/Width {side}/Height {side}", pixels.astype(np.uint8).tobytes())

    photograph = image(8, np.random.default_rng(0).integers(0, 256, (8, 8, 3)))
    barcode = image(9, np.arange(81).repeat(3) % 2 * 255)
    content = f"0 1 1 0 k 0 0 72 36 re f q {matrix} cm /P Do Q 72 0 0 72 72 0 cm /B Do"
    data = pdf(content, resources="/XObject<</P 4 0 R/B 5 0 R>>", extra=[photograph, barcode])
    (page,), job = read_pages(io.BytesIO(data)), resolve_job(**CMYK | {"dpi": dpi})
    inks = page_sheet(page, page_placements(page, job)[0], job, print).picture.rows(0, dpi) / 255
    assert inks[-9, 9].tolist() == [0, 1, 1, 0]
    assert np.abs(np.diff(inks[dpi // 4, 4 : dpi - 4], axis=0)).max() < 0.15
    assert len(np.unique(inks[4:-4, dpi + 4 : -4, 3])) == 2


@pytest.mark.parametrize("content", ["1 0 0 rg", "0 0 0 1 k", "BT /F 9 Tf (1 0 0 0 k) Tj ET"])
def test_rgb_and_black_alone_need_no_ghostscript(monkeypatch, content):
    monkeypatch.setattr("rip.source.documents.ghostscript.program", lambda: None)
    (page,) = read_pages(io.BytesIO(pdf(f"{content} {FULL}", resources=spot("Unused"))))
    job, notes = resolve_job(**CMYK), []
    sheet = page_sheet(page, page_placements(page, job)[0], job, notes.append)
    assert sheet.picture.space != "cmyk" and not notes


def test_a_spot_colour_within_a_compressed_form_is_found():
    about = f"/Subtype/Form/BBox[0 0 9 9]/Resources<<{spot('Gold')}>>/Filter/FlateDecode"
    form = stream(about, zlib.compress(b"/S cs 1 scn 0 0 9 9 re f"))
    (note,) = printed(pdf("/X Do", resources="/XObject<</X 4 0 R>>", extra=[form]), **SMALL)[1]
    assert '"Gold"' in note


def tiff(samples, photometric, extra, tags):
    file = io.BytesIO()
    tifffile.imwrite(
        file,
        np.full((40, 40, len(samples)), samples, np.uint8),
        photometric=photometric,
        planarconfig="contig",
        extrasamples=[0] * extra,
        extratags=tags,
    )
    return file.getvalue()


def photoshop_spot(name, kind=2):
    """One extra channel, whose colour is 60% magenta and solid yellow."""
    names = struct.pack(">I", len(name) + 1) + (name + "\0").encode("utf-16-be")
    display = struct.pack(">IH4HHB", 1, 2, 65535, 26214, 0, 65535, 0, kind)
    return resource(1045, names) + resource(1077, display)


def with_channel(container, name, kind=2):
    """Blank CMYK, and a channel that is a 40% tint as Photoshop stores one."""
    found = photoshop_spot(name, kind)
    if container == "PSD":
        return psd(np.full((40, 40, 5), [255, 255, 255, 255, 153], np.uint8), 4, resources=found)
    return tiff([0, 0, 0, 0, 153], "separated", 1, [(34377, "B", len(found), found)])


@pytest.mark.slow
@pytest.mark.parametrize("container", ["PSD", "TIFF"])
def test_photoshops_spot_channels_are_printed_and_its_masks_are_not(orange, container):
    inks, notes = inks_of(with_channel(container, "Warm Orange"), **orange)
    assert inks == pytest.approx([0, 0.4], abs=0.01) and not notes
    inks, (note,) = inks_of(with_channel(container, "Gold"), tone="none", **CMYK)
    assert inks == pytest.approx([0, 0.24, 0.4, 0], abs=0.015) and '"Gold"' in note
    inks, (note,) = inks_of(with_channel(container, "Sky", kind=0), **orange)
    assert inks == [0, 0] and "not printed" in note


@pytest.mark.slow
def test_a_tiffs_named_inks_go_to_the_devices_in_any_order(orange):
    names = [(333, "s", 0, "Warm Orange\0Cyan\0Black\0Yellow"), (332, "H", 1, 2)]
    inks, notes = inks_of(tiff([102, 0, 255, 0], "separated", 0, names), **orange)
    assert inks[1] == pytest.approx(0.4, abs=0.01) and inks[0] > 0.99 and not notes


def test_a_spot_colour_darkens_an_rgb_picture_on_a_device_that_lacks_it():
    found = photoshop_spot("Gold")
    over = tiff([255, 255, 200, 0], "rgb", 1, [(34377, "B", len(found), found)])
    same = tiff([255, 102, 0], "rgb", 0, [])
    assert np.array_equal(printed(over, **SMALL)[0], printed(same, **SMALL)[0])
