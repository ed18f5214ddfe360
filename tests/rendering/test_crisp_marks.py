import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from testkit.source_files import noise, printed, saved
from tests.source.barcodes import SYMBOLS, modules, read_back

LABEL = {"device": "label-zpl", "page": "none", "fit": "actual"}


def dots_of(picture, dpi=203, **options):
    (page,), _ = printed(saved(picture, "PNG", dpi=(dpi, dpi)), **LABEL, **options)
    return page[..., 0]


@pytest.mark.parametrize("colour", ["black", "grey", "red"])
@pytest.mark.parametrize("dpi", [150, 203, 300])
def test_smooth_bars_are_straight_and_the_photograph_beside_them_is_screened(colour, dpi):
    bars = Image.fromarray(modules("Code128").astype(np.uint8) * 255)
    bars = bars.resize((round(bars.width * 2.7 * dpi / 203), dpi // 2), Image.Resampling.BOX)
    label = Image.new("RGB", (bars.width + dpi, 2 * dpi), "white")
    label.paste(colour, (dpi // 2, dpi // 4), bars)
    label.paste(Image.fromarray(90 + noise(dpi, label.width) // 4), (0, dpi * 4 // 5))
    dots = dots_of(label, dpi)
    assert len(np.unique(dots[58:145], axis=0)) == 1
    assert read_back(dots[:155]) == [SYMBOLS["Code128"][0]]
    assert (
        0.1 < dots[170:360].mean() < 0.7 and (dots[170:360, 1:] != dots[170:360, :-1]).mean() > 0.3
    )


def test_grey_type_prints_as_black_type_does():
    def total(colour):
        receipt = Image.new("L", (400, 60), 255)
        ImageDraw.Draw(receipt).text((9, 9), "TOTAL 12.50", colour, ImageFont.load_default(36))
        return dots_of(receipt)

    assert (total(150) != total(0)).sum() < 0.03 * total(0).sum()


def test_a_ramp_on_paper_keeps_its_tones():
    ramp = np.tile(np.linspace(0, 255, 600).astype(np.uint8), (160, 1))
    alone, framed = dots_of(ramp), dots_of(np.pad(ramp, 40, constant_values=255))[40:-40, 40:-40]
    tones = [dots.reshape(160, 30, 20).mean(axis=(0, 2)) for dots in (alone, framed)]
    assert np.abs(tones[0] - tones[1]).max() < 0.03 and (np.diff(tones[1]) < 0.005).all()


def test_blocks_join_without_a_seam(monkeypatch):
    picture = np.full((500, 200), 255, np.uint8)
    picture[20:480, 20:26], picture[150:260, 60:190] = 140, 140
    whole = dots_of(picture)
    monkeypatch.setattr("rip.rendering.crisp_marks._BLOCK_ROWS", 128)
    assert np.array_equal(dots_of(picture), whole) and whole[20:480, 20:26].all()
