import numpy as np
import pytest

import rip as api


def ramp(low, high):
    return np.tile(np.linspace(low, high, 256).round().astype(np.uint8), (64, 1))


def with_specks(picture):
    picture[0, :8] = [0, 255] * 4
    return picture


@pytest.mark.parametrize(
    ("pictures", "black", "white"),
    [
        ([with_specks(ramp(24, 232))], 24, 232),
        ([np.dstack([ramp(24, 232)] * 3)], 24, 232),
        ([ramp(24, 232).astype(np.uint16) * 257], 24, 232),
        ([ramp(30, 120), ramp(100, 210)], 30, 210),
        ([ramp(120, 125)], 0, 255),
    ],
    ids=["specks", "colour", "16 bits", "a set", "a flat tint"],
)
def test_levels_are_found_from_the_histogram(pictures, black, white, tmp_path):
    job = {"page": "none", "fit": "pixels", "tone": "none"}
    found = api.render(pictures, tmp_path / "found.pbm", auto_levels=True, **job)
    assert f"Levels: --black-point {black} --white-point {white}" in found.notes
    api.render(pictures, tmp_path / "given.pbm", black_point=black, white_point=white, **job)
    assert (tmp_path / "found.pbm").read_bytes() == (tmp_path / "given.pbm").read_bytes()
