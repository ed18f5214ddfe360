import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rip as api
from rip import RipError
from rip.api.jobs import resolve_job
from rip.job.resolve import JobOptions


def test_defaults_come_from_the_profiles():
    job = resolve_job(device="laser-mono", paper="coated")
    assert (job.dpi, job.screen.name) == ((600, 600), job.device.screen)
    assert job.layout.page_mm == (210, 297)
    assert job.colour.ink_limit_percent == job.paper.ink_limit_percent


@pytest.mark.parametrize(
    ("page", "size_mm"),
    [
        ("letter", (215.9, 279.4)),
        ("4x6in", (101.6, 152.4)),
        ("100 x 150 mm", (100, 150)),
        ("44inx3m", (1117.6, 3000)),
        ((100, "6in"), (100, 152.4)),
    ],
)
def test_page_sizes_are_read_as_people_write_them(page, size_mm):
    assert resolve_job(page=page).layout.page_mm == pytest.approx(size_mm)


def test_with_no_page_there_are_no_margins():
    layout = resolve_job(page="none").layout
    assert (layout.page_mm, layout.margins_mm) == (None, (0, 0, 0, 0))


@pytest.mark.parametrize(
    "options",
    [
        {"page": "0x6in"},
        {"page": "1x999m"},
        {"margins": "200mm"},
        {"margins": "1,2,3"},
        {"dpi": "600x"},
        {"dpi": 0},
        {"width": "-3in"},
        {"rotate": 45},
        {"tone": "matt"},
        {"ink_limit": float("nan")},
        {"black_point": 255},
    ],
)
def test_a_refusal_names_the_flag(options):
    with pytest.raises(RipError, match="^--" + next(iter(options)).replace("_", "-")):
        resolve_job(**options)


# These name things outside the job. Any word could be a host, which would then be asked.
NAMES = {"device", "paper", "printer", "queue"}


@given(
    name=st.sampled_from(sorted(JobOptions.__annotations__.keys() - NAMES)),
    value=st.text("0123456789x.,- inm", max_size=8) | st.floats() | st.integers(),
)
def test_any_value_gives_a_job_or_a_refusal(name, value):
    try:
        assert resolve_job(**{name: value}).threads >= 1
    except RipError as refusal:
        assert str(refusal).startswith("--")


def test_a_setting_that_the_screen_lacks_is_noted():
    job = resolve_job(lpi=85)
    assert job.screen.lpi is None
    assert "--lpi has no effect" in job.notes[0]


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match='Did you mean "paper"'):
        resolve_job(papre="plain")


def test_a_copy_of_a_device_has_its_dots_at_any_resolution():
    api.new_profile("mine", base="inkjet-mono")
    own, copy = (resolve_job(device=name, dpi=300) for name in ("inkjet-mono", "mine"))
    assert copy.device.inks == own.device.inks != api.load_device("mine").inks


def test_a_point_that_equals_its_default_is_still_given():
    picture = np.linspace(60, 200, 64 * 64).reshape(64, 64).astype(np.uint8)
    how = {"page": "none", "fit": "pixels", "screen": "threshold", "auto_levels": True}
    for point, levels in (
        ({"black_point": 0}, "0 --white-point 199"),
        ({"white_point": 255}, "60 --white-point 255"),
    ):
        (page,) = api.rasterize(picture, **how, **point)
        assert f"Levels: --black-point {levels}" in page.notes
