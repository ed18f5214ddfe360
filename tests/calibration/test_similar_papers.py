"""`--like`: a new paper, or one that has drifted, from 24 patches."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

import rip as api
from rip.api.jobs import resolve_job
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import xyz_to_lab
from rip.press.overprints.model import chart_model
from rip.separation.model.best import colour_model
from rip.separation.model.chart import fit_chart
from testkit.scanners.spectral import INKS, RgbPrinter
from testkit.support import refusal, rip, shared, tool
from testkit.trials.published_charts import published, read_chart, split, write_chart
from testkit.trials.similar_papers import mean_errors

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


@pytest.mark.slow
def test_a_similar_paper_halves_the_error_of_24_real_readings():
    known, new = (read_chart(published(f"FOGRA{number}L.ti3")) for number in (39, 40))
    like, *alone = mean_errors(known, new)
    assert like < min(alone) / 2


@pytest.mark.slow
def test_a_paper_that_is_a_poor_match_does_no_harm():
    inkjet = read_chart(shared("samples/charts/i1pro2-432-lab.txt"))
    like, alone, _ = mean_errors(inkjet, read_chart(published("FOGRA39L.ti3")))
    assert like <= alone


def chart_and_calibrate(printer, name, *options, change=lambda lab: lab):
    rip("target", "chart", "-d", "urf-rgb", "--dpi", 50, "-o", "c.png", *options)
    patches = json.loads(Path("c.json").read_text())["patches"]
    codes = [[255 - 2.55 * patch["inks"][ink] for ink in "CMY"] for patch in patches]
    rows = ("{},{},{}\n".format(*lab) for lab in change(printer.lab(codes)))
    Path("c.csv").write_text("L,a,b\n" + "".join(rows))
    rip("calibrate", "c.csv", "--name", name, "--no-plot")
    return patches


def mean_error(printer, name):
    codes = np.random.default_rng(0).uniform(0, 255, (300, 3))
    job = resolve_job(device="urf-rgb", paper=name, dpi=50)
    return delta_e(xyz_to_lab(colour_model(job).xyz(1 - codes / 255)), printer.lab(codes)).mean()


@pytest.mark.slow
def test_24_large_patches_make_a_new_paper_and_correct_one_that_has_drifted():
    first, second = RgbPrinter(INKS), RgbPrinter(INKS, paper=0.8, gain=1.0)
    chart_and_calibrate(first, "old", "--patches", 120)
    assert mean_error(second, "old") > 2
    patches = chart_and_calibrate(second, "new", "--like", "old")
    left, _, right, _ = patches[0]["box"]
    assert (len(patches), round((right - left) / 50 * 25.4)) == (24, 30)
    (chart,) = api.load_paper("new").charts
    assert (chart.like, len(chart.patches)) == ("old", 24)
    assert mean_error(second, "new") < 0.4

    def misread(lab):
        lab[9, 0] += 15
        return lab

    chart_and_calibrate(second, "old", "--like", "old", change=misread)
    assert len(api.load_paper("old").charts[-1].outliers) == 1
    assert mean_error(second, "old") < 0.5


@pytest.mark.slow
def test_a_makers_cmyk_profile_gives_the_colours_to_start_from():
    fitted, rest = split(read_chart(published("FOGRA39L.ti3")), 300)
    write_chart(Path("maker.ti3"), fitted)
    subprocess.run([tool("colprof"), "-ql", "-bn", "-O", "maker.icc", "maker"], check=True)
    job = resolve_job(device="inkjet-cmyk", screen="diffusion")
    paper = replace(job.paper, icc_profile="maker.icc", icc_gives_coverage=True)
    write_chart(
        Path("few.ti3"),
        np.vstack([fitted[np.isin(fitted[:, :4], (0, 100)).all(axis=1)], rest[::150]]),
    )
    new = api.calibrate("few.ti3", device="inkjet-cmyk", screen="diffusion", like=paper)
    assert new.charts[0].like
    predicted = xyz_to_lab(chart_model(new.charts[0], "new").xyz(rest[:, :4] / 100))
    assert delta_e(predicted, rest[:, 4:]).mean() < 0.8
    assert [record.ink for record in new.calibrations] == list("CMYK")


def test_like_is_for_charts():
    assert "is for a chart" in refusal("target", "wedge", "-o", "w.pbm", "--like", "coated")
    Path("w.csv").write_text("K,L\n0,94\n25,58\n50,34\n75,24\n100,22\n")
    assert "is for a chart" in refusal("calibrate", "w.csv", "-o", "p.toml", "--like", "coated")


@pytest.mark.slow
def test_24_true_readings_are_fitted_alone_and_shifted_ones_are_refused():
    chart = read_chart(shared("samples/charts/i1pro2-432-lab.txt"))
    ends = [np.abs(chart[:, :4] - end).sum(axis=1).argmin() for end in 100 * np.eye(5, 4)]
    rng, others = np.random.default_rng(0), np.setdiff1d(range(len(chart)), ends)
    # On the third draw, the closed form of leaving one out runs wild.
    read = chart[[*ends, *[rng.choice(others, 19, replace=False) for _ in range(3)][-1]]]
    job = resolve_job(device="inkjet-cmyk", screen="diffusion")
    model = chart_model(fit_chart(job, read[:, :4], read[:, 4:]), "new")
    assert delta_e(xyz_to_lab(model.xyz(chart[:, :4] / 100)), chart[:, 4:]).mean() < 4
    with pytest.raises(api.RipError, match="no colour model fits"):
        fit_chart(job, read[:, :4], read[[*range(12), *range(13, 24), 23], 4:])
