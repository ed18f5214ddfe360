import numpy as np
from msgspec.structs import replace
from PIL import Image

import rip
from rip.api.jobs import resolve_job
from rip.prediction.ranking import lost_detail, rank_screens
from testkit.support import ORDERED
from testkit.support import rip as command


def auto(**values):
    return resolve_job(device=replace(rip.load_device("laser-mono"), **values), screen="auto")


def test_the_choice_coarsens_as_the_toner_grows():
    fine = auto(toner_diameter_um=None, min_cluster_dots=1)
    coarse = auto(toner_diameter_um=24, min_cluster_dots=1)
    assert fine.screen.name not in ORDERED
    assert auto().screen.lpi > coarse.screen.lpi
    assert "toner of 24 um" in coarse.notes[-1]


def test_the_choice_coarsens_as_the_smallest_cluster_grows():
    lone, usual, large = (
        auto(toner_diameter_um=None, min_cluster_dots=1),
        auto(),
        auto(min_cluster_dots=16),
    )
    assert lone.screen.name not in ORDERED
    assert usual.screen.lpi > large.screen.lpi
    assert (usual.screen.cluster, large.screen.cluster) == (4, 16)


def test_the_choice_is_finer_on_a_paper_that_spreads_dots_less():
    film = resolve_job(device="laser-mono", paper="transparency", screen="auto")
    assert film.screen.lpi > auto().screen.lpi


def test_the_technologys_name_decides_nothing():
    assert rank_screens(auto(technology="inkjet")) == rank_screens(auto())


def test_held_screens_come_first_in_order_of_the_documented_score():
    ranked = rank_screens(resolve_job(device="laser-mono"))
    assert {c.screen.name for c in ranked if not c.held} == {"smooth", "diffusion", "random"}
    assert not any(c.held for c in ranked[-3:])
    scores = [c.graininess + c.visibility + 35 * c.lost_detail for c in ranked[:-3]]
    assert scores == sorted(scores)
    assert auto().screen == ranked[0].screen


def test_a_coarser_ruling_shows_more_pattern_and_loses_more_detail():
    ranked = rank_screens(resolve_job(device="laser-mono"))
    dots = sorted((c for c in ranked if c.screen.name == "clustered"), key=lambda c: -c.screen.lpi)
    assert np.diff([c.visibility for c in dots]).min() > 0
    assert np.diff([c.lost_detail for c in dots]).min() > 0
    assert ranked[-1].lost_detail < 0.5 * dots[0].lost_detail


def test_larger_green_clusters_lose_more_detail():
    usual, large = (lost_detail(resolve_job(screen="green", cluster=size), 0) for size in (4, 16))
    assert lost_detail(resolve_job(), 0) < usual < large


def test_a_given_ruling_and_angle_are_kept():
    job = resolve_job(device="laser-mono", screen="auto", lpi=100, angle=30)
    assert (job.screen.lpi, job.screen.angle) == (100, 30)


def test_render_says_why_and_prints_what_the_named_screen_would(tmp_path):
    Image.linear_gradient("L").save(source := tmp_path / "ramp.png")
    options = ("render", source, "-d", "laser-mono", "--page", "none", "--fit", "pixels", "-o")
    said = command(*options, tmp_path / "auto.pbm", "--screen", "auto").stderr
    assert "auto chose" in said
    assert "no cluster under 4 dots" in said
    screen = auto().screen
    command(*options, tmp_path / "named.pbm", "--screen", screen.name, "--lpi", screen.lpi)
    assert (tmp_path / "auto.pbm").read_bytes() == (tmp_path / "named.pbm").read_bytes()


def test_there_is_a_choice_on_a_coarse_grid():
    ranked = rank_screens(resolve_job(dpi=72))
    assert ranked[0].held
    assert np.isfinite([candidate.score for candidate in ranked]).all()


def test_an_ink_jet_gets_smooth_and_is_told_of_search():
    job = resolve_job(screen="auto")
    assert job.screen == resolve_job(screen="smooth").screen
    assert "--screen search scores" in job.notes[-1]
