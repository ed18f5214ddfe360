"""Documents whose pictures or colours reach beyond sRGB. Little CMS gives the true colours."""

import base64
import io
import subprocess

import imagecodecs
import numpy as np
import pikepdf
import pytest
from PIL import Image

from rip.colorimetry.difference import delta_e
from rip.colorimetry.icc_bytes import rgb_profile
from rip.colorimetry.lightness import lab_to_xyz, xyz_to_lab, xyz_to_srgb
from rip.colorimetry.primaries import ADOBE_RGB, DISPLAY_P3, PRO_PHOTO, codes_to_xyz
from rip.source.page import Canvas
from rip.source.pages import read_pages
from rip.source.view import UPRIGHT
from testkit.source_files import noise, pdf, printed, saved
from testkit.support import tool

SRGB, P3 = rgb_profile(None), rgb_profile(DISPLAY_P3)
ADOBE, ROMM = rgb_profile(ADOBE_RGB, (563 / 256,)), rgb_profile(PRO_PHOTO, (1.8,))
SMALL = {"page": "none", "dpi": 72}
GREEN = "/A cs 0 0.8 0.2 sc 0 0 72 72 re f "
PICTURE = "q 144 0 0 72 0 0 cm /I Do Q "


def stream(entries, data):
    return f"<<{entries}/Length {len(data)}>>\nstream\n{data.decode('latin-1')}\nendstream"


def tagged(content, *profiles, pixels=None, resources="", image="", **options):
    """Its spaces /A, /B and so on have these profiles, and its picture /I has the first."""
    spaces = "".join(f"/{chr(65 + n)}[/ICCBased {4 + n} 0 R]" for n in range(len(profiles)))
    extra = [stream("/N 3", profile) for profile in profiles]
    resources += f"/ColorSpace<<{spaces}>>"
    if pixels is not None:
        resources += f"/XObject<</I {4 + len(extra)} 0 R>>"
        about = f"/Subtype/Image/Width {pixels.shape[1]}/Height {len(pixels)}/BitsPerComponent 8"
        extra.append(stream(f"{about}/ColorSpace[/ICCBased 4 0 R]{image}", pixels.tobytes()))
    return pdf(content, resources=resources, extra=extra, **options)


def drawn(data, size=(144, 72), **settings):
    (page,) = read_pages(io.BytesIO(data))
    whole = (0, 0, *size)
    canvas = Canvas(extent=size, turn=UPRIGHT, window=whole, dpi=(600, 600), **settings)
    drawing = page.draw(canvas)
    return drawing.read(whole)[..., :3], drawing


def drawn_lab(data, **settings):
    pixels, drawing = drawn(data, wide=True, **settings)
    return xyz_to_lab(codes_to_xyz(pixels / 255, drawing.primaries))


def true_lab(codes, profile):
    pixels = np.array(codes, np.float32, ndmin=3) / 255
    xyz = imagecodecs.cms_transform(
        pixels, profile, imagecodecs.cms_profile("xyz"), colorspace="rgb", outcolorspace="xyz",
        planar=False, intent=imagecodecs.CMS.INTENT.RELATIVE_COLORIMETRIC,
    )  # fmt: skip
    return xyz_to_lab(xyz)


def flat(code):
    """A picture of nearly one colour, which is not taken for line art."""
    pixels = np.full((72, 144, 3), code, np.uint8)
    pixels[0, :3] = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    return pixels


@pytest.mark.parametrize("profile", [P3, ADOBE, ROMM], ids=["P3", "Adobe RGB", "ProPhoto"])
def test_a_tagged_picture_keeps_its_colours(profile):
    pixels = noise(6, 12, 3).repeat(12, axis=0).repeat(12, axis=1)
    found = drawn_lab(tagged(PICTURE, profile, pixels=pixels))
    assert delta_e(found, true_lab(pixels, profile))[6::12, 6::12].max() < 1


def test_two_profiles_and_srgb_share_a_page():
    content = f"{GREEN} /B cs 1 0 0 sc 72 0 36 72 re f 1 0 0 rg 108 0 36 72 re f"
    found = drawn_lab(tagged(content, ADOBE, P3))[30, [30, 90, 130]]
    parts = [([0, 204, 51], ADOBE), ([255, 0, 0], P3), ([255, 0, 0], SRGB)]
    assert delta_e(found, np.concatenate([true_lab(*part)[0] for part in parts])).max() < 1


@pytest.mark.parametrize("profiles", [[P3], [ADOBE], [ADOBE, P3]], ids=["P3", "Adobe", "both"])
def test_type_and_greys_stay_exactly_as_they_are(profiles):
    marks = "0.3 g 80 0 30 30 re f 0 g BT /F 20 Tf 20 40 Td (Over and beside) Tj ET"
    second = "/B cs " * (len(profiles) - 1)
    found, _ = drawn(tagged(second + GREEN + marks, *profiles), wide=True)
    plain, _ = drawn(pdf("0 0.8 0.2 rg 0 0 72 72 re f " + marks))
    neutral = np.ptp(plain, axis=2) == 0
    assert np.array_equal(found[neutral], plain[neutral])
    assert np.array_equal(np.ptp(found, axis=2) == 0, neutral)


@pytest.mark.parametrize("ground", [(1, 1, 1), (0.9, 0.2, 0.1)])
def test_a_translucent_picture_blends_as_in_ghostscript(ground, tmp_path):
    content = "{} {} {} rg 0 0 144 72 re f /T gs ".format(*ground) + PICTURE
    data = tagged(content, P3, pixels=flat((0, 204, 51)), resources="/ExtGState<</T<</ca 0.7>>>>")
    (tmp_path / "page.pdf").write_bytes(data)
    (tmp_path / "p3.icc").write_bytes(P3)
    output = [f"--permit-file-read={tmp_path}/", f"-sOutputICCProfile={tmp_path}/p3.icc"]
    options = ["-q", "-sDEVICE=png16m", "-r72", *output, "-o", "page.png", "page.pdf"]
    subprocess.run([tool("gs"), *options], cwd=tmp_path, check=True)
    wanted = true_lab(Image.open(tmp_path / "page.png").getpixel((70, 30)), P3)
    assert delta_e(drawn_lab(data)[30, 70], wanted) < 1.5


@pytest.mark.parametrize("transparent", [False, True])
def test_what_a_picture_s_key_colour_uncovers_is_still_srgb(transparent):
    pixels = flat((0, 204, 51))
    pixels[:, 72:] = 9
    content = "1 0 0 rg 0 0 144 72 re f " + PICTURE
    data = tagged(content, P3, pixels=pixels, image="/Mask[9 9 9 9 9 9]")
    wanted = np.concatenate([true_lab([0, 204, 51], P3)[0], true_lab([255, 0, 0], SRGB)[0]])
    assert delta_e(drawn_lab(data, transparent=transparent)[30, [30, 110]], wanted).max() < 0.5


def test_a_page_prints_the_dots_of_its_picture_even_if_it_is_encrypted():
    pixels, locked = flat((0, 204, 51)), io.BytesIO()
    with pikepdf.open(io.BytesIO(tagged(PICTURE, P3, pixels=pixels))) as document:
        document.save(locked, encryption=pikepdf.Encryption(user="a", owner="b"))
    (page,), notes = printed(locked.getvalue(), password="a", **SMALL)
    picture = saved(Image.fromarray(pixels), "PNG", icc_profile=P3)
    (wanted,), _ = printed(picture, fit="pixels", **SMALL)
    assert not notes and page.mean() == pytest.approx(wanted.mean(), abs=0.002)


@pytest.mark.parametrize("profile", [SRGB, b"damaged"], ids=["sRGB", "damaged"])
def test_a_profile_that_is_not_wide_is_left_to_pdfium(profile):
    pixels, drawing = drawn(tagged(GREEN, profile), wide=True)
    assert drawing.primaries is None and not drawing.notes
    assert pixels[30, 30].tolist() == pytest.approx([0, 204, 51], abs=2)


def test_a_printer_that_takes_srgb_says_how_much_of_a_page_it_clips():
    _, (note,) = printed(tagged(GREEN, P3), device="urf-rgb", **SMALL)
    assert "50% of it lies beyond sRGB" in note
    mild = tagged("/A cs 0.5 0.6 0.4 sc 0 0 72 72 re f", P3)
    assert not printed(mild, device="urf-rgb", **SMALL)[1]


def in_space(space, key="S"):
    return pdf("/S cs 0.5 0.6 0.4 sc 0 0 9 9 re f", resources=f"/ColorSpace<</{key}{space}>>")


def calibrated(green):
    return f"[/CalRGB<</WhitePoint[0.95 1 1.09]/Matrix[.41 .21 .02 {green} .18 .07 .95]>>]"


def with_jpeg_2000(profile):
    plain = saved(Image.fromarray(flat((0, 204, 51))), "JPEG2000")
    header, colour = plain.index(b"jp2h") - 4, plain.index(b"colr") - 4
    box = (11 + len(profile)).to_bytes(4) + b"colr\2\0\0" + profile
    size = int.from_bytes(plain[header : header + 4]) + len(box) - 15
    data = plain[:header] + size.to_bytes(4) + plain[header + 4 : colour] + box
    about = "/Subtype/Image/Width 144/Height 72/Filter/JPXDecode"
    image = stream(about, data + plain[colour + 15 :])
    return pdf(PICTURE, resources="/XObject<</I 4 0 R>>", extra=[image])


SEVEN = [rgb_profile(DISPLAY_P3, (2 + n / 10,)) for n in range(7)]


def blended(mode):
    content = f"{GREEN} /T gs 0.9 0.5 0.1 rg 0 0 144 72 re f"
    return tagged(content, P3, resources=f"/ExtGState<</T<</BM/{mode}>>>>")


@pytest.mark.parametrize("mode", ["Normal", "Multiply", "Difference", "ColorDodge", "Luminosity"])
def test_a_blend_over_a_wide_colour_is_the_same_on_a_printer_that_reaches_further(mode):
    within_srgb = drawn(blended(mode))[0]
    assert delta_e(drawn_lab(blended(mode)), true_lab(within_srgb, SRGB)).max() < 1


CLIPPED = {
    "Lab": in_space("[/Lab<</WhitePoint[0.96 1 0.82]>>]"),
    "DefaultRGB": in_space(calibrated(".19 .63 .07"), "DefaultRGB"),
    "JPEG 2000": with_jpeg_2000(P3),
    "more than 6": tagged("".join(f"/{key} cs " for key in "ABCDEFG"), *SEVEN),
    "blend modes": blended("Multiply"),
    "CMYK": pdf("1 0 0 0 k 0 0 9 9 re f 1 0 0 rg 9 9 9 9 re f"),
}


@pytest.mark.parametrize("kind", CLIPPED)
def test_colours_that_cannot_be_kept_get_a_note(kind):
    (note,) = drawn(CLIPPED[kind], wide=True)[1].notes
    assert kind in note and "clipped" in note


def test_the_like_within_srgb_get_none():
    pages = (in_space(calibrated(".36 .72 .12")), with_jpeg_2000(SRGB), pdf("0 1 1 0 k"))
    assert not any(drawn(page, wide=True)[1].notes for page in pages)


def test_a_page_that_is_separated_says_what_becomes_of_its_wide_colours():
    tool("gs")
    inks = "q 9 0 0 9 99 0 cm BI /W 1 /H 1 /BPC 8 /CS /CMYK /F /AHx ID 000000ff> EI Q"
    (note,) = drawn(tagged(GREEN + inks, P3), wide=True, inks=tuple("CMYK"))[1].notes
    assert "clipped to those of a press" in note


CIE_IMAGE = (
    "144 72 scale <</ImageType 1/Width 1/Height 1/BitsPerComponent 8/Decode[0 1 0 1 0 1]"
    "/ImageMatrix[1 0 0 1 0 0]/DataSource<00cc33>>> image"
)


@pytest.mark.parametrize("paint", ["0 0.8 0.2 setcolor 0 0 144 72 rectfill", CIE_IMAGE])
def test_postscript_s_cie_colours_are_kept(paint):
    tool("gs")
    matrix = np.reshape(ADOBE_RGB, (3, 3)).T.ravel()
    program = (
        "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 144 72\n"
        "[/CIEBasedABC <</DecodeLMN [{2.2 exp} dup dup] /WhitePoint [0.9642 1 0.8249] "
        f"/MatrixLMN [{' '.join(map(str, matrix))}]>>] setcolorspace "
        f"{paint} showpage\n"
    )
    wanted = true_lab([0, 204, 51], ADOBE)[0, 0]
    assert delta_e(drawn_lab(program.encode())[30, 30], wanted) < 1
    in_srgb, _ = drawn(program.encode())
    assert in_srgb[30, 30].tolist() == pytest.approx(255 * xyz_to_srgb(lab_to_xyz(wanted)), abs=3)


def svg(content):
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="144" height="72">{content}</svg>'.encode()
    )


def svg_with_picture(pixels, profile):
    data = base64.b64encode(saved(Image.fromarray(pixels), "PNG", icc_profile=profile)).decode()
    return svg(f'<image width="144" height="72" href="data:image/png;base64,{data}"/>')


def test_an_svg_s_picture_is_converted_by_its_profile_with_a_note():
    pixels = np.full((72, 144, 4), (174, 63, 54, 255), np.uint8)
    pixels[:, 72:, 3] = 0
    found, drawing = drawn(svg_with_picture(pixels, ADOBE), wide=True)
    assert np.abs(found[30, [30, 110]] - np.array([[200, 60, 50], [255] * 3])).max() <= 2
    assert ["clipped" in note for note in drawing.notes] == [True]
    assert not drawn(svg_with_picture(pixels, SRGB), wide=True)[1].notes


# What Chromium shows for each, on white.
CSS_COLOURS = {
    "lab(60% -20% 30%)": (116, 156, 75),
    "lch(70 35 0.4turn)": (125, 185, 132),
    "oklab(0.6 0.1 -0.05)": (168, 102, 156),
    "oklch(0.5 0.1 none / 50%)": (199, 164, 176),
    "color(srgb-linear .2 .4 .6)": (124, 170, 203),
    "color(display-p3 .7 .4 .3)": (191, 97, 70),
    "color(a98-rgb .7 .4 .3)": (201, 102, 74),
    "color(prophoto-rgb .5 .4 .3)": (171, 115, 90),
}


@pytest.mark.parametrize("colour", CSS_COLOURS)
def test_an_svg_s_css_colour_is_as_a_browser_shows_it(colour):
    shape = f'<style>rect {{fill: {colour}}}</style><rect width="99" height="99"/>'
    found, drawing = drawn(svg(shape), wide=True)
    assert np.abs(found[5, 5] - np.array(CSS_COLOURS[colour])).max() <= 1
    assert not drawing.notes


def test_an_svg_s_css_colour_that_is_clipped_gets_a_note():
    (note,) = drawn(svg('<rect width="9" height="9" fill="color(display-p3 0 1 0)"/>'), wide=True)[
        1
    ].notes
    assert "clipped" in note
