"""A draft is near the exact view, shows a change, and leaves no trace in what is printed."""

import numpy as np
import pytest
from PIL import Image

import rip as api
from rip.api.predict import quick_look
from rip.colorimetry.lightness import srgb_to_xyz, xyz_to_lab
from rip.source.sample import sample_picture

PHOTOGRAPH = sample_picture(320, 240)
CARD = {"page": "120x90mm", "margins": 0}
slow = pytest.mark.slow


def colours(**options):
    """Lab, averaged over enough pixels that a draft's softness does not count."""
    image = quick_look(PHOTOGRAPH, **CARD, **options).image
    return xyz_to_lab(srgb_to_xyz(np.asarray(image.resize((80, 60), Image.Resampling.BOX)) / 255))


def difference(first, second):
    """The mean CIE76 colour difference."""
    return np.linalg.norm(first - second, axis=-1).mean()


@pytest.mark.parametrize(
    ("device", "paper", "screen", "most"),
    [
        ("inkjet-mono", "plain", "smooth", 0.5),
        ("inkjet-mono", "coated", "clustered", 0.5),
        ("urf-rgb", "coated", "none", 0.5),
        pytest.param("inkjet-mono", "transparency", "search", 0.5, marks=slow),
        pytest.param("urf-rgb", "plain", "green", 1, marks=slow),
        pytest.param("inkjet-cmyk", "plain", "smooth", 1, marks=slow),
        pytest.param("inkjet-cmyk", "coated", "search", 1, marks=slow),
        pytest.param("laser-cmyk", "synthetic", "clustered", 1, marks=slow),
        pytest.param("inkjet-photo", "coated", "smooth", 1, marks=slow),
        pytest.param("multi-grey", "coated", "smooth", 1, marks=slow),
        pytest.param("riso", "plain", None, 1, marks=slow),
    ],
)
def test_a_draft_is_near_the_exact_view(device, paper, screen, most):
    job = {"device": device, "paper": paper, "screen": screen}
    assert difference(colours(draft=True, **job), colours(**job)) < most


@pytest.mark.parametrize(
    ("job", "change"),
    [
        ({}, {"paper": "coated"}),
        ({"tone": "none"}, {"screen": "clustered"}),  # A tone table hides what a screen does.
        pytest.param({"device": "inkjet-cmyk"}, {"paper": "coated"}, marks=slow),
        pytest.param({"device": "inkjet-cmyk", "tone": "none"}, {"screen": "line"}, marks=slow),
        pytest.param({"device": "urf-rgb"}, {"paper": "coated"}, marks=slow),
    ],
)
def test_a_draft_shows_the_new_choice_and_not_the_one_before(job, change):
    before, after = colours(**job), colours(**job, **change)
    draft = colours(draft=True, **job, **change)
    assert difference(draft, after) < difference(before, after)
    assert difference(draft, after) < difference(draft, before)


@pytest.mark.parametrize("job", [{}, pytest.param({"device": "inkjet-cmyk"}, marks=slow)])
@pytest.mark.parametrize("screen", ["smooth", "clustered", pytest.param("search", marks=slow)])
def test_a_drafts_tables_are_never_printed_with(job, screen, tmp_path, monkeypatch):
    job, printed = job | {"screen": screen, "page": "20x15mm", "margins": 0}, []
    for name in ("alone", "after a draft"):
        monkeypatch.setenv("RIP_CACHE", str(tmp_path / name))
        monkeypatch.setattr("rip.base.cache._in_memory", {})
        if printed:
            quick_look(PHOTOGRAPH, draft=True, **job)
        api.render(PHOTOGRAPH, tmp_path / "page.pam", **job)
        printed.append((tmp_path / "page.pam").read_bytes())
    assert printed[0] == printed[1]


def test_a_draft_has_no_dots_and_does_not_wait_for_a_screen_to_be_chosen():
    look = quick_look(PHOTOGRAPH, draft=True, screen="auto", **CARD)
    assert look.job.screen.name == api.load_device("inkjet-mono").screen
    assert not any("auto chose" in note for note in look.notes)
    with pytest.raises(api.RipError, match="no dots"):
        look.magnified(0.5, 0.5)
