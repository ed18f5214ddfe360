"""Areas, crops, several to a sheet, booklets and gangs, judged by the dots."""

import io
import math
import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from PIL import Image
from scipy import ndimage

import rip
from rip import RipError
from rip.api.jobs import resolve_job
from rip.api.look import quick_look
from rip.job.layout import Stock
from rip.layout.packing import pack
from rip.rendering.bitmaps import bitmaps
from testkit.source_files import noise, pdf, printed, saved

PLAIN = {"dpi": 72, "tone": "none", "screen": "threshold"}
A4, A5 = (595.276, 841.89), (419.528, 595.276)


def sides(sources, **options):
    """Each side's first ink."""
    job = resolve_job(**PLAIN | options)
    files = [io.BytesIO(source) if isinstance(source, bytes) else source for source in sources]
    with bitmaps(files, job) as batch:
        return [np.concatenate([band[0].copy() for band in page.bands]) for page in batch]


def blobs(dots):
    """The left, top, width and height of each patch of ink, in reading order."""
    found = ndimage.find_objects(ndimage.label(dots)[0])
    boxes = [(x.start, y.start, x.stop - x.start, y.stop - y.start) for y, x in found]
    return sorted(boxes, key=lambda box: (box[1], box[0]))


def numbered(count, size=A5):
    """Page n has a bar at its top left, 10 n points long."""
    bars = (f"40 {size[1] - 60} {10 * n} 8 re f" for n in range(1, count + 1))
    return pdf(*bars, size=size)


def black(width, height):
    return saved(np.zeros((height, width), np.uint8), "PNG", dpi=(72, 72))


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize("area", ["10pt,5pt,50pt,35pt", ("12.5%", "10%", "62.5%", "70%")])
def test_an_area_is_exactly_that_part_of_the_picture(area, rotate, mirror):
    dark = noise(50, 80) < 128
    source = saved(~dark, "TIFF", dpi=(72, 72))
    (dots,) = sides([source], area=area, page="none", rotate=rotate, mirror=mirror)
    assert np.array_equal(dots, np.rot90(dark[5:35, 10:50], -rotate // 90)[:, :: 1 - 2 * mirror])


def test_an_area_of_a_document_keeps_its_size_and_shows_nothing_else():
    source = pdf("10 10 20 30 re f 80 10 50 50 re f")
    (dots,), notes = printed(source, area="0,0,50%,100%", **PLAIN)
    assert [box[2:] for box in blobs(dots[..., 0])] == [(20, 30)] and not notes


def test_the_automatic_area_is_the_content():
    picture = np.full((60, 90), 255, np.uint8)
    picture[10:30, 40:70] = 0
    (dots,) = sides([picture], area="auto", page="none")
    assert dots.shape == (20, 30) and dots.all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"area": "1,2,3"}, "is no area"),
        ({"area": "0,0,120%,5"}, "no percentage"),
        ({"area": "50%,0,20%,100%"}, "leaves nothing"),
        ({"area": "auto;page"}, "2 are given for 1"),
        ({"up": "0"}, "Give a number"),
        ({"up": "99x1"}, "no room"),
        ({"up": 12, "width": "85mm"}, "no room for 12 of 85x85 mm"),
        ({"up": 2, "gang": True}, "only one"),
        ({"up": 2, "page": "none"}, "needs a sheet"),
        ({"gutter": 3}, "it is for --up"),
        ({"gang": True, "page": "10x10mm", "margins": 0}, "larger than the printable area"),
    ],
)
def test_what_cannot_be_laid_out_is_refused(options, words):
    with pytest.raises(RipError, match=words):
        sides([black(100, 100)], **options)


@pytest.mark.parametrize(("offset", "first"), [("0,0", 30), ("12pt,0", 18), ("-9in,9in", 60)])
def test_the_offset_chooses_the_crop_of_a_cover(offset, first):
    dark = noise(40, 100) < 128
    options = {"page": "40x40pt", "margins": 0, "fit": "cover", "rotate": 0, "offset": offset}
    assert np.array_equal(sides([~dark], **options)[0], dark[:, first : first + 40])


@pytest.mark.parametrize(("width", "noted"), [("2in", False), ("2.1in", True)])
def test_a_picture_under_100_ppi_gets_a_note(width, noted):
    _, notes = printed(saved(noise(100, 200), "PNG"), width=width, **PLAIN | {"dpi": 150})
    assert any("only 95 pixels to the inch" in note for note in notes) == noted == bool(notes)


def test_line_art_and_a_pixel_for_each_dot_get_no_such_note():
    code = np.where(noise(40, 40, 1) < 128, 0, 255).astype(np.uint8).repeat(3, axis=2)
    assert not printed(saved(code, "PNG"), width="2in", **PLAIN | {"dpi": 150})[1]
    assert not printed(saved(noise(100, 200), "PNG"), fit="pixels", **PLAIN)[1]


def test_with_two_sides_each_input_begins_a_sheet():
    pages = sides([numbered(1), numbered(2), numbered(3)], duplex="long-edge")
    assert [page.sum() // 80 for page in pages] == [1, 0, 1, 2, 1, 2, 3]


def test_a_page_goes_on_the_ready_sheet_of_its_size():
    job = resolve_job(**PLAIN)
    ready = tuple(Stock(size, (4, 4, 4, 4)) for size in ((210, 297), (297, 420)))
    job = replace(job, layout=replace(job.layout, ready=ready))
    sources = [io.BytesIO(numbered(1, size)) for size in (A4, (1190.55, 841.89), A5)]
    with bitmaps(sources, job) as batch:
        made = [(page.width, sum(band.sum() for band in page.bands)) for page in batch]
    assert made == [(595, 80), (842, 80), (595, 80)]


def test_pages_go_in_reading_order_at_their_own_size():
    first, second = sides([numbered(8, (200, 200))], up="2x3", gutter="10pt")
    found = blobs(first)
    assert [box[2] for box in found] == [10, 20, 30, 40, 50, 60]
    assert (found[1][0] - found[0][0], found[2][1] - found[0][1]) == (210, 210)
    assert [box[:2] for box in blobs(second)] == [box[:2] for box in found[:2]]


def test_two_up_is_read_with_the_sheet_on_its_side():
    (dots,) = sides([numbered(2)], up=2)
    assert np.allclose(blobs(np.rot90(dots, -1)), [(41, 52, 10, 8), (461, 52, 20, 8)], atol=1)


def test_copies_fill_the_sheet_and_the_printer_makes_no_more():
    pages, _ = printed(black(240, 150), up="2x5", copies=12, fit="actual", **PLAIN)
    assert [[box[2:] for box in blobs(p[..., 0])] for p in pages] == [
        [(240, 150)] * n for n in (10, 2)
    ]


def test_a_given_size_is_kept_at_the_cost_of_the_usual_gutter():
    card = {"width": "240pt", "height": "156pt", "fit": "cover", "marks": True}
    (dots,) = sides([black(50, 50)], up=10, copies=10, **card)
    assert max(box[2:] for box in blobs(dots)) == (480, 780)


def test_copies_of_a_longer_document_are_collated():
    pages = sides([numbered(2)], up=2, copies=2)
    assert [page.sum() for page in pages] == [240, 240]


def test_a_mirrored_sheet_is_the_mirror_image_of_the_plain_one():
    sources = [noise(30 + n, 50) < 128 for n in range(5)]
    options = {"gang": True, "page": "200pt-roll", "margins": "9pt", "gutter": "6pt"}
    assert np.array_equal(
        sides(sources, mirror=True, **options)[0][:, ::-1], sides(sources, **options)[0]
    )


def test_a_picture_has_the_same_dots_beside_others_as_alone():
    photo = np.dstack([noise(90, 120), noise(120, 90).T, noise(90, 120)[::-1]])
    options = {"device": "inkjet-cmyk", "screen": "diffusion", "tone": "match", "fit": "pixels"}
    (alone,) = sides([photo], page="none", **options)
    (sheet,) = sides([photo, ~photo], up="2x1", page="240x90pt", margins=0, gutter=0, **options)
    assert alone.any() and np.array_equal(sheet[:, :120], alone)


def test_crop_marks_line_up_with_the_edges_and_touch_nothing():
    options = {"up": "2x2", "copies": 4, "fit": "actual", "gutter": 0, "negative": True}
    white = saved(np.full((100, 150), 255, np.uint8), "PNG", dpi=(72, 72))
    found = blobs(sides([white], marks=True, **options)[0])
    [(left, top, width, height)] = [box for box in found if min(box[2:]) > 1]
    assert (width, height) == (300, 200) and len(found) == 13
    assert {box[0] - left for box in found if box[2] == 1} == {0, 150, 300}
    assert {box[1] - top for box in found if box[3] == 1} == {0, 100, 200}


def test_a_caption_lies_under_its_picture(tmp_path):
    paths = [tmp_path / name for name in ("i.png", "Ωmega café at some length.png")]
    for path in paths:
        path.write_bytes(black(200, 100))
    (dots,) = sides(paths, up="2x1", fit="actual", captions=True, dpi=144)
    pictures = [box for box in blobs(dots) if box[2] == 400]
    short, long = (dots[y + h : y + h + 29, x : x + w].sum() for x, y, w, h in pictures)
    assert 0 < 3 * short < long and dots.sum() == 2 * 400 * 200 + short + long


@pytest.mark.parametrize(("duplex", "back_turns"), [(None, -1), ("none", -1), ("long-edge", 1)])
def test_a_booklet_reads_in_order_once_it_is_folded(duplex, back_turns):
    spreads = []
    for number, dots in enumerate(sides([numbered(6)], booklet=True, duplex=duplex)):
        found = blobs(np.rot90(dots, back_turns if number % 2 else -1))
        assert all(abs(y - 52) <= 1 and min(abs(x - 41), abs(x - 461)) <= 1 for x, y, _, _ in found)
        spreads.append({("left", "right")[x > 421]: width // 10 for x, _, width, _ in found})
    assert spreads == [{"right": 1}, {"left": 2}, {"left": 6, "right": 3}, {"left": 4, "right": 5}]


def test_a_booklet_asks_the_printer_to_turn_on_the_short_edge():
    rip.render(io.BytesIO(numbered(4)), out := io.BytesIO(), booklet=True, format="pdf", **PLAIN)
    assert b"/DuplexFlipShortEdge" in out.getvalue()


def test_a_bad_input_refuses_a_booklet():
    with pytest.raises(RipError):
        sides([numbered(2), b"nothing"], booklet=True)


@settings(max_examples=25)
@given(st.lists(st.tuples(*[st.integers(1, 40)] * 2), min_size=1, max_size=20), st.booleans())
def test_packed_rectangles_are_inside_and_apart(sizes, roll):
    room = (50, math.inf if roll else 45)
    packed = pack([[size, size[::-1]] for size in sizes], room)
    for size, (_, way, (left, top, right, bottom)) in zip(sizes, packed, strict=True):
        assert (right - left, bottom - top) == size[:: 1 - 2 * way]
        assert min(left, top) >= 0 and right <= room[0] and bottom <= room[1]
    for (one, _, a), (other, _, b) in combinations(packed, 2):
        assert one != other or a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


@pytest.mark.parametrize("seed", range(3))
def test_a_gang_takes_little_more_than_its_pictures_area(seed):
    sizes = np.random.default_rng(seed).integers(80, 340, (30, 2)).tolist()
    options = {"gang": True, "page": "1700pt-roll", "margins": 0, "gutter": "12pt"}
    (dots,) = sides([black(*size) for size in sizes], **options)
    assert sorted(sorted(box[2:]) for box in blobs(dots)) == sorted(map(sorted, sizes))
    assert dots.size < 1.3 * sum((w + 12) * (h + 12) for w, h in sizes)
    assert ndimage.label(ndimage.maximum_filter(dots, 10))[1] == 30


def test_a_gang_turns_what_fits_only_so_and_goes_on_to_further_sheets():
    pages = sides([black(700, 250)], gang=True, copies=3)
    assert [[box[2:] for box in blobs(page)] for page in pages] == [
        [(250, 700)] * n for n in (2, 1)
    ]


def test_a_gangs_memory_does_not_grow_with_its_length():
    def peak(count):
        job = resolve_job(**PLAIN | {"gang": True, "page": "1000pt-roll", "threads": 1})
        with bitmaps([io.BytesIO(black(450, 450)) for _ in range(count)], job) as batch:
            tracemalloc.start()
            assert sum(int(band.sum()) for page in batch for band in page.bands) == count * 450**2
            most = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        return most

    assert peak(124) < 1.2 * peak(16)


@pytest.mark.parametrize("mirror", [False, True])
def test_the_quick_look_gives_each_pictures_frame(mirror):
    wide = np.full((300, 800), 255, np.uint8)
    wide[:, :400] = 0
    areas = ["0,0,25%,100%", "75%,0,100%,100%"]
    look = quick_look([wide, wide], up=2, area=areas, mirror=mirror, pixels=40_000)
    width, height = look.image.size
    greys = []
    for frame, area in zip(look.frames, ((0, 0, 0.25, 1), (0.75, 0, 1, 1)), strict=True):
        left, top, right, bottom = frame.box
        assert frame.degrees == 0 and frame.area == pytest.approx(area, abs=0.001)
        assert frame.whole[2] - frame.whole[0] == pytest.approx(4 * (right - left), abs=0.001)
        middle = ((left + right) / 2, (top + bottom) / 2)
        greys.append(look.image.convert("L").getpixel((middle[0] * width, middle[1] * height)))
        assert np.mean(look.magnified(*middle).convert("L")) == pytest.approx(greys[-1], abs=12)
    assert width > height and greys[0] < 90 < 200 < greys[1]


def test_the_prediction_and_the_preview_cover_the_whole_sheet(tmp_path):
    sources = [np.zeros((300, 300), np.uint8), np.full((300, 300), 255, np.uint8)]
    options = {"up": "2x1", "gutter": 0, "page": "2x1in", "margins": 0, "dpi": 300}
    [alone] = rip.predict(sources[0], **options | {"up": 1}).coverage.values()
    [beside] = rip.predict(sources, **options).coverage.values()
    assert beside == pytest.approx(alone / 2, abs=1)
    rip.render(sources, tmp_path / "out.tif", preview=tmp_path / "seen.png", **options)
    seen = np.asarray(Image.open(tmp_path / "seen.png").convert("L"))
    assert seen[:, :200].max() < 90 and seen[:, -200:].min() > 200


def test_plates_are_marked_by_the_trim_and_labelled_with_their_pages(tmp_path, monkeypatch):
    from rip.output import plate_marks

    texts, line = [], plate_marks._line
    monkeypatch.setattr(plate_marks, "_line", lambda t, *rest: texts.append(t) or line(t, *rest))
    source = tmp_path / "zine.pdf"
    source.write_bytes(numbered(8, (200, 300)))
    options = {"format": "plates", "plate_marks": True, **PLAIN}
    rip.render(source, tmp_path / "a.tif", pages="7", **options)
    [path] = rip.render(source, tmp_path / "b.tif", booklet=True, **options).paths
    assert [text for text in texts if text != "K"][:3] == [
        "zine.pdf, page 7",
        "sheet 1 front, pages 8 and 1",
        "sheet 1 back, pages 2 and 7",
    ]
    rows, columns = np.nonzero(~np.asarray(Image.open(path)))
    trim = np.array([np.ptp(rows), np.ptp(columns)])
    assert (sorted(trim) <= np.array([300 + 30, 400 + 30])).all()


@pytest.mark.parametrize(
    "more", [{"inks": "white"}, {"inks": "white:underbase,blue", "choke": 0.3}]
)
def test_a_gang_on_dark_stock_has_white_only_in_its_art_its_marks_and_its_letters(more):
    art = np.full((100, 200, 4), 255, np.uint8)
    art[30:70, 50:150, 3] = 0
    options = {"device": "riso", "paper": "black", "page": "90mm-roll", "dpi": 100, **more}
    source = saved(art, "PNG", dpi=(100, 100))
    plain, marked, named = (
        printed(source, gang=True, **options, **extra)[0][0][..., 0] > 0
        for extra in ({}, {"marks": True}, {"captions": True})
    )
    assert plain.sum() == pytest.approx(100 * 200 - 40 * 100, rel=0.08)
    assert len(blobs(plain)) == 1 and len(blobs(marked)) == 1 + 8
    assert 0 < named.sum() - plain.sum() < 500


@pytest.mark.parametrize("layout", [{"gang": True, "rotate": 0}, {"up": 1, "fit": "actual"}])
@pytest.mark.parametrize("tenths", range(20, 30))
def test_rounding_cuts_no_row_off_the_end_of_a_roll(layout, tenths):
    (dots,) = sides([black(50, 37)], page="90mm-roll", margins=f"{tenths / 10}mm", **layout)
    assert blobs(dots)[0][2:] == (50, 37)
