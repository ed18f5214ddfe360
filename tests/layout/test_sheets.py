import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from rip import RipError
from rip.api.jobs import resolve_job
from rip.layout.sheets import page_sheet
from rip.layout.stream import streamed_sheet
from rip.source.pages import read_pages
from testkit.source_files import chunk, noise, png, saved
from tests.layout.placing import page_placements, sheets

PAGE = {"page": "4x6in", "margins": "0.5in", "dpi": 100}  # 400x600 dots, of which 300x500 print.


def sheet_of(source, **options):
    source = io.BytesIO(source) if isinstance(source, bytes) else source
    (sheet,) = sheets(source, resolve_job(**options))
    return sheet


def all_rows(sheet, step=10**6):
    picture = sheet.picture
    tops = range(0, picture.height, step)
    return np.vstack([picture.rows(top, min(top + step, picture.height)) for top in tops])


def with_dpi(width, height, dpi):
    return saved(noise(height, width), "TIFF", dpi=dpi)


@pytest.mark.parametrize(
    ("size", "options", "box"),
    [
        ((30, 30), {}, (50, 150, 350, 450)),
        ((10, 50), {}, (150, 50, 250, 550)),
        ((50, 10), {}, (150, 50, 250, 550)),
        ((50, 10), {"rotate": 0}, (50, 270, 350, 330)),
        ((30, 30), {"fit": "cover"}, (50, 50, 350, 550)),
        ((30, 20), {"fit": "actual"}, (170, 280, 230, 320)),
        ((200, 100), {"fit": "actual"}, (100, 100, 300, 500)),
        ((200, 300), {"fit": "actual"}, (50, 50, 350, 550)),
        ((30, 20), {"fit": "pixels"}, (185, 290, 215, 310)),
        ((30, 20), {"width": "1.5in"}, (125, 250, 275, 350)),
        ((30, 20), {"height": "25.4mm"}, (125, 250, 275, 350)),
        ((30, 20), {"width": "1.5in", "height": "4in"}, (125, 250, 275, 350)),
        ((30, 20), {"width": "1in", "height": "1in", "fit": "cover"}, (150, 250, 250, 350)),
        ((30, 30), {"margins": "0,0,1in,2in"}, (0, 50, 300, 350)),
    ],
)
def test_each_fit_puts_the_picture_where_a_ruler_would(size, options, box):
    sheet = sheet_of(with_dpi(*size, (50, 50)), **PAGE | options)
    assert (sheet.width, sheet.height, sheet.box) == (400, 600, box)


@pytest.mark.parametrize(
    ("source", "options", "size"),
    [
        (with_dpi(30, 20, (50, 50)), {"dpi": "200x100"}, (120, 40)),
        (with_dpi(30, 20, (200, 100)), {"dpi": 200}, (30, 40)),
        (with_dpi(30, 20, (200, 100)), {"dpi": "400x200", "rotate": 90}, (80, 30)),
        (with_dpi(30, 20, (200, 100)), {"dpi": "400x200", "fit": "pixels"}, (30, 20)),
        (noise(20, 30), {}, (30, 20)),
        (noise(20, 30), {"dpi": "1440x720"}, (60, 20)),
        (
            png(1, 4, 8, 0, [[9]] * 4, chunk(b"pHYs", bytes([0, 0, 0, 1, 0, 0, 0, 4, 0]))),
            {},
            (4, 4),
        ),
    ],
    ids=range(7),
)
def test_without_a_page_the_bitmap_has_the_images_true_shape(source, options, size):
    sheet = sheet_of(source, page="none", **options)
    assert (sheet.width, sheet.height, sheet.box) == (*size, (0, 0, *size))


def test_without_a_page_margins_are_a_border():
    sheet = sheet_of(noise(20, 30), page="none", dpi=100, margins="0.1in,0.2in,0,1in")
    assert (sheet.width, sheet.height, sheet.box) == (40, 140, (10, 20, 40, 40))


def test_a_picture_of_the_sheets_size_lies_exactly_on_it_whatever_the_margins():
    pixels = noise(600, 400, 1)
    sheet = sheet_of(pixels, **PAGE | {"fit": "pixels", "margins": "0.1in,0.2in,0.5in,1in"})
    assert sheet.box == (10, 20, 350, 500)
    assert np.array_equal(all_rows(sheet), pixels[20:500, 10:350])


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("channels", [1, 3])
def test_rotation_is_clockwise_and_then_come_mirror_and_negative(degrees, channels):
    pixels = noise(5, 7, channels, dtype=np.uint16)
    turned = np.rot90(pixels, -degrees // 90)
    options = {"device": "inkjet-cmyk", "page": "none", "rotate": degrees}
    assert np.array_equal(all_rows(sheet_of(pixels, **options), 2), turned)
    film = sheet_of(pixels, **options, mirror=True, negative=True)
    assert np.array_equal(all_rows(film, 2), 65535 - turned[:, ::-1])


def test_the_negative_of_a_colour_in_one_ink_is_that_of_its_grey():
    colours = np.uint8([[[255, 0, 0], [0, 0, 255], [9, 9, 9], [255, 255, 255]]])
    film = all_rows(sheet_of(colours, page="none", negative=True))
    assert 255 - film.ravel() == pytest.approx([127, 76, 9, 255], abs=6)
    assert film.ravel()[2:].tolist() == [246, 0]


def test_cover_shows_the_middle_of_the_picture():
    picture = sheet_of(noise(100, 100), **PAGE, fit="cover").picture
    left, top, right, bottom = picture.window
    assert (right - left, top, bottom) == (60, 0, 100)
    assert left == picture.width - right


@given(
    st.integers(1, 90),
    st.integers(1, 90),
    st.sampled_from([(300, 300), (101, 101), (250, 50), (50, 777)]),
    st.integers(1, 40),
)
def test_reduction_in_bands_equals_pillows_of_the_whole(width, height, dpi, step):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("rip.layout.reduce.BAND_PIXELS", 50)
        patch.setattr("rip.source.view.BAND_PIXELS", 300)
        data = saved(noise(height, width, 3), "TIFF", dpi=dpi)
        sheet, again = (sheet_of(data, page="none", dpi=100, device="inkjet-cmyk") for _ in "ab")
        size = min(width, sheet.width), min(height, sheet.height)
        whole = np.asarray(Image.open(io.BytesIO(data)).resize(size, Image.Resampling.BICUBIC))
        banded = all_rows(sheet, step)
        assert np.abs(banded.astype(int) - whole).max() <= 1
        assert np.array_equal(banded, all_rows(again))


def test_reduction_keeps_16_bits_and_pure_white():
    pixels = np.full((90, 90), 65535, np.uint16)
    pixels[:, :45] = 1234
    reduced = all_rows(sheet_of(pixels, page="none", dpi=100, width="0.3in"))
    assert (reduced[:, :13] == 1234).all() and (reduced[:, 16:] == 65535).all()


@pytest.mark.parametrize("mode", ["1", "L", "RGB", "P"])
@pytest.mark.parametrize("width", [173, 1000])
def test_a_barcode_keeps_its_bars_and_has_no_grey(mode, width):
    bars = np.repeat(np.arange(40) % 2 == 1, np.resize([6, 12, 18], 40))
    image = Image.fromarray(np.tile(bars, (30, 1))).convert(mode)
    sheet = sheet_of(saved(image, "PNG"), page="none", dpi=100, width=f"{width / 100}in")
    row = all_rows(sheet)[3, :, 0]
    assert sheet.picture.bilevel and set(row) == {0, 255}
    assert np.count_nonzero(np.diff(row)) == 39
    assert (row == 255).mean() == pytest.approx(bars.mean(), abs=0.025)


@pytest.mark.parametrize("column", [10, 11])
def test_a_line_half_a_dot_wide_is_kept(column):
    art = np.ones((20, 20), bool)
    art[:, column] = False
    assert (all_rows(sheet_of(art, page="none", dpi=100, width="0.1in")) == 0).sum() == 10


def test_a_hatch_finer_than_the_dots_becomes_its_grey():
    hatch = np.tile(np.uint8([0, 255]), (200, 100))
    for source in (hatch, hatch.T):
        sheet = sheet_of(source, page="none", dpi=100, width="0.37in")
        assert not sheet.picture.bilevel
        assert np.abs(all_rows(sheet)[2:-2, 2:-2] - 127.5).max() < 3


@pytest.mark.parametrize(
    ("device", "tone", "space", "pixel"),
    [
        ("inkjet-mono", "match", "rgb", [0, 200, 200]),
        ("inkjet-cmyk", "none", "cmyk", [255, 0, 0, 55]),
        ("inkjet-cmyk", "match", "cmyk", [255, 0, 0, 55]),
    ],
)
def test_cmyk_stays_cmyk_but_for_one_ink(device, tone, space, pixel):
    sheet = sheet_of(Image.new("CMYK", (1, 1), (255, 0, 0, 55)), device=device, tone=tone)
    assert (sheet.picture.space, all_rows(sheet).ravel().tolist()) == (space, pixel)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (noise(9, 9), {"fit": "actual"}, "states no resolution"),
        (noise(9, 900), {"fit": "pixels"}, "cut off"),
        (noise(9, 9), {"width": "5in"}, "cut off"),
    ],
    ids=range(3),
)
def test_a_guess_or_a_loss_is_noted(source, options, words):
    notes = []
    page, job = read_pages(source)[0], resolve_job(**PAGE, **options)
    page_sheet(page, page_placements(page, job)[0], job, notes.append)
    assert len(notes) == 1 and words in notes[0]


def test_a_banner_is_ordinary_and_a_larger_page_is_refused():
    assert sheet_of(noise(9, 9), page="44x1200in", dpi=720).height == 864_000
    with pytest.raises(RipError, match="limit"):
        sheet_of(noise(9, 9), page="3000x3000in", dpi=720)
    with pytest.raises(RipError, match="limit"):
        sheet_of(with_dpi(3000, 1, (3, 3)), page="none")


@pytest.mark.parametrize("scale", [1, 2])
def test_streamed_rows_are_placed_and_cut_to_the_sheet(scale):
    pixels = np.repeat(np.arange(100, dtype=np.uint8), scale)[:, None, None].repeat(500 * scale, 1)
    rows = iter(pixels)
    sheet = streamed_sheet(
        lambda count: np.stack([next(rows) for _ in range(count)]),
        resolve_job(**PAGE),
        size=pixels.shape[1::-1],
        dpi=(100 * scale, 100 * scale),
        space="grey",
        corner_mm=(25.4, -12.7),
    )
    assert sheet.box == (100, 0, 400, 50)
    assert np.array_equal(all_rows(sheet, 7), pixels[50 * scale :: scale, :300])
