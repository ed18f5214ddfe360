"""Film positives, and the dots that a mesh or a plate can hold."""

import numpy as np
import pytest
from msgspec.structs import replace
from scipy import ndimage

import rip
from rip.api.jobs import resolve_job
from rip.calibration.settings import printed_job
from rip.measurement.layout import read_layout
from rip.press.fitted import job_chart
from rip.screen.angles import ink_angles
from rip.screen.tints import tint_dots
from testkit.support import refusal
from testkit.trials.published_charts import charted_job
from tests.separation.inks.pictures import patches, rendered

FILM = ("-p", "transparency", "--screen", "clustered", "--lpi", 50)


def whole_marks(cells):
    """The sizes of those that do not touch the edge."""
    marks, _ = ndimage.label(cells, np.ones((3, 3)))
    cut = np.concatenate([marks[0], marks[-1], marks[:, 0], marks[:, -1], [0]])
    return np.delete(np.bincount(marks.ravel()), cut)


@pytest.mark.parametrize("shape", ["round", "elliptical"])
def test_no_dot_or_hole_is_smaller_than_is_held_and_the_tone_is_kept(shape):
    job = resolve_job(
        screen="clustered", lpi=50, angles=22.5, min_dot=8, max_dot=88, dot_shape=shape
    )
    tints = np.array([0.02, 0.06, 0.1, 0.85, 0.92, 0.98])
    dots = tint_dots(job, tints[:, None], (500, 500))[:, 0]
    assert dots.mean(axis=(1, 2)) == pytest.approx(tints, abs=0.004)
    assert min(whole_marks(tint).min() for tint in dots[:3]) >= 0.08 * 12**2
    assert min(whole_marks(tint == 0).min() for tint in dots[3:]) >= 0.12 * 12**2


def test_grey_plates_have_no_tint_that_the_process_would_lose(tmp_path):
    options = ("-d", "riso", "--screen", "none", "--tone", "none", "--min-dot", 10, "--max-dot", 80)
    found = patches(tmp_path, [250, 235, 128, 40, 10], *options, side=4)
    amounts = [int(patch[0, 0, 0]) for patch in found]
    assert np.divide(amounts, 255) == pytest.approx([0, 0.1, 0.5, 0.8, 1], abs=0.005)


def test_one_angle_puts_every_ink_s_dots_on_the_same_centres():
    job = resolve_job(device="inkjet-cmyk", screen="clustered", angles="22.5")
    dots = tint_dots(job, [[0.1, 0.2, 0.3, 0.4]], (200, 200))[0]
    assert (np.diff(dots.astype(int), axis=0) >= 0).all()


def test_each_ink_takes_its_own_angle():
    job = resolve_job(device="riso", inks="red,blue", screen="line", angles="0,90", lpi=60)
    across, down = tint_dots(job, [[0.5, 0.5]], (100, 100))[0]
    assert across.mean(axis=1).std() > 0.4 < down.mean(axis=0).std()


@pytest.mark.parametrize(
    "options", [("--angles", "1,2"), ("--angles", "x"), ("--angles", 1, "--angle", 2)]
)
def test_angles_that_do_not_fit_are_refused(tmp_path, options):
    job = ("-d", "inkjet-cmyk", "--screen", "clustered", *options)
    assert "--angles" in refusal("target", "wedge", "-o", tmp_path / "w.pam", *job)


def test_a_film_s_dots_are_the_largest_drops_of_several_inks_in_the_same_places(tmp_path):
    dots = rendered(tmp_path, np.full((200, 400), 160), "-d", "inkjet-photo", *FILM, "--film")
    black = dots[3] > 0
    assert 0.2 < black.mean() < 0.8
    assert not dots[:, ~black].any()
    assert np.unique(dots[:, black], axis=1).T.tolist() == [[0, 1, 3, 3, 0, 0]]  # Within 240%.


@pytest.mark.parametrize("dpi", [300, 600])
def test_lines_of_process_inks_make_no_moire_in_highlights(dpi):
    def mottle(**options):
        job = resolve_job(device="inkjet-cmyk", screen="line", dpi=dpi, **options)
        cyan, magenta = tint_dots(job, [[0.12, 0.1, 0.1, 0]], (400, 400))[0, :2]
        return ndimage.gaussian_filter(1.0 * (cyan | magenta), 10)[40:-40, 40:-40].std()

    assert mottle() < 0.5 * mottle(angle=45)


def test_a_paper_that_was_measured_with_lines_keeps_their_angle():
    job, _ = charted_job("TR002.ti3")
    unturned = replace(resolve_job(device="inkjet-cmyk", screen="line").screen, angle=None)
    paper = replace(job.paper, charts=(replace(job.paper.charts[0], screen=unturned),))
    measured = resolve_job(device="inkjet-cmyk", paper=paper, screen="line")
    assert measured.screen == unturned and job_chart(measured)


def test_a_sheet_that_was_printed_with_unturned_lines_is_read_with_them(tmp_path):
    rip.target("wedge", tmp_path / "wedge.pam", device="inkjet-cmyk", screen="line", dpi=150)
    layout = read_layout(path := tmp_path / "wedge.json")
    unturned = replace(layout.settings.screen, angle=None)
    layout = replace(layout, settings=replace(layout.settings, screen=unturned))
    job = printed_job(layout, path, {}, lambda printed, **options: resolve_job(**options))
    assert ink_angles(job.screen, job.device.inks)[3] == 45
