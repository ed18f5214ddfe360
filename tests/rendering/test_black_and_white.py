import numpy as np
import pytest

from testkit.source_files import pdf, printed

TEXT = "BT /F 40 Tf 20 {} Td (Ink) Tj ET "
TINT = "0.5 g 9 200 99 20 re f 0 g "


@pytest.mark.parametrize("device", ["inkjet-mono", "inkjet-cmyk", "urf-grey", "urf-rgb"])
@pytest.mark.parametrize("colour", ["", "1 0 0 rg 0 0 1 1 re f "], ids=["grey", "rgb"])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_short_way_gives_the_dots_of_the_long_one(device, colour, threads, monkeypatch):
    data = pdf(TEXT.format(20) + TINT + TEXT.format(380) + colour, size=(432, 432))
    options = {"device": device, "page": "6.2x6.2in", "margins": 1, "dpi": 400, "threads": threads}
    (short,), _ = printed(data, **options)
    monkeypatch.setattr("rip.rendering.pipeline.may_be_black_and_white", lambda *_: False)
    (long,), _ = printed(data, **options)
    for text in (slice(0, 500), slice(2000, 2350)):
        assert np.array_equal(short[text], long[text]) and np.ptp(short[text])
    assert short[1100:1400].mean() == pytest.approx(long[1100:1400].mean(), rel=0.02)


def test_an_ink_limit_still_screens_black():
    (page,), _ = printed(pdf("0 0 144 72 re f"), page="none", dpi=150, ink_limit=60)
    assert 0.575 < page.mean() <= 0.6  # `smooth` is asked for 58.5%, and keeps within a point.
