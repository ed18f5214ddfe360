import threading

import numpy as np
import pytest

from rip import RipError
from rip.api.jobs import resolve_job
from rip.base.prefetch import prefetched
from rip.raster.sheet import Picture, Sheet
from rip.rendering.pipeline import coverage_bands, rasterize
from testkit.support import backends


def sheet_of(pixels, box=None, size=None):
    height, width, channels = pixels.shape
    picture = Picture(width, height, "grey" if channels == 1 else "rgb", lambda a, b: pixels[a:b])
    box = box or (0, 0, width, height)
    return Sheet(*(size or box[2:]), box, picture)


def dots_of(sheet, **options):
    return np.concatenate(list(rasterize(sheet, resolve_job(**options)).bands), axis=1)


def test_the_picture_fills_its_box_and_nothing_else():
    dots = dots_of(sheet_of(np.zeros((5, 7, 1), np.uint8), (3, 40, 90, 100), (101, 333)))
    expected = np.zeros((1, 333, 101))
    expected[:, 40:100, 3:90] = 1
    assert np.array_equal(dots, expected)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_with_no_table_coverage_follows_the_luminance(dtype, monkeypatch):
    top = np.iinfo(dtype).max
    pixels = np.random.default_rng(0).integers(0, top + 1, (30, 40, 3), dtype)
    pixels[0, :2] = [[0], [top]]
    code = pixels / top
    linear = np.where(code > 0.04045, ((code + 0.055) / 1.055) ** 2.4, code / 12.92)
    y = linear @ [0.2126, 0.7152, 0.0722]
    expected = 1 - np.where(y > 0.0031308, 1.055 * y ** (1 / 2.4) - 0.055, 12.92 * y)
    for backend in backends():
        monkeypatch.setenv("RIP_BACKEND", backend)
        (band,) = coverage_bands(sheet_of(pixels), resolve_job(tone="none"))
        assert band[0] / 65535 == pytest.approx(expected, abs=1 / 4096)
        assert band[0, 0, :2].tolist() == [65535, 0]


@pytest.mark.parametrize("device", ["inkjet-mono", "inkjet-photo"])
@pytest.mark.slow
def test_a_whole_page_is_the_same_on_every_back_end_and_thread_count(device, monkeypatch):
    pixels = np.random.default_rng(1).integers(0, 256, (90, 130, 3), np.uint8)
    sheet = sheet_of(pixels, (9, 7, 1400, 900), (1411, 915))
    expected = dots_of(sheet, device=device, threads=1)
    for threads, backend in enumerate(backends(), 2):
        monkeypatch.setenv("RIP_BACKEND", backend)
        assert np.array_equal(dots_of(sheet, device=device, threads=threads), expected), backend


def test_enlarging_never_carries_the_inks_past_their_limit():
    pixels = np.random.default_rng(2).integers(0, 120, (40, 40, 3), np.uint8)
    job = resolve_job(device="inkjet-cmyk", ink_limit=110)
    bands = coverage_bands(sheet_of(pixels, (0, 0, 300, 300)), job)
    assert 1.05 < max(band.sum(axis=0).max() for band in bands) / 65535 <= 1.1


def test_an_error_on_the_other_thread_reaches_the_reader_in_its_turn():
    def items():
        yield from range(5)
        raise RipError("cut off")

    seen = []
    with pytest.raises(RipError, match="cut off"):
        seen.extend(prefetched(items()))
    assert seen == [0, 1, 2, 3, 4]


def test_a_reader_that_stops_early_stops_the_other_thread():
    before, source = set(threading.enumerate()), iter(range(1000))
    reader = prefetched(source)
    assert next(reader) == 0
    reader.close()
    assert set(threading.enumerate()) <= before
    assert next(source) < 10
