import json
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from rip import RipError, load_paper
from rip.api.jobs import resolve_job
from rip.colorimetry.difference import delta_e
from rip.colorimetry.lightness import xyz_to_lab
from rip.separation.model.best import colour_model, job_chart
from rip.separation.model.chart import chart_patches, fit_chart
from testkit.support import refusal, rip
from testkit.trials.published_charts import charted_job, published, read_chart, split, write_chart

STORED = Path(__file__).with_name("charted-format-1.toml")


def mean_error(job, patches):
    lab = xyz_to_lab(colour_model(job).xyz(patches[:, :4] / 100))
    return delta_e(lab, patches[:, 4:]).mean()


# The better of ArgyllCMS's two fits on the same patches, from bench/colour_fit.py.
@pytest.mark.parametrize(("name", "argyll"), [("FOGRA39L.ti3", 0.385), ("TR002.ti3", 0.547)])
def test_200_patches_predict_the_rest_better_than_argyll(name, argyll):
    job, rest = charted_job(name)
    error = mean_error(job, rest)
    assert error < 0.6 * argyll
    assert job_chart(job).mean_error == pytest.approx(error, rel=0.3)


def test_a_misread_patch_is_named_and_left_out():
    job, rest = charted_job("FOGRA39L.ti3")
    patches = np.array(job_chart(job).patches)
    patches[120, 4:] += [12, -15, 9]
    chart = fit_chart(job, patches[:, :4], patches[:, 4:])
    assert chart.outliers == (120,)
    assert mean_error(replace(job, paper=replace(job.paper, charts=(chart,))), rest) < 0.25


def test_calibrate_reports_its_error_and_predict_uses_the_chart(tmp_path):
    fitted, rest = split(read_chart(published("FOGRA29L.ti3")), 130)
    paper, device = tmp_path / "uncoated.toml", ("-d", "inkjet-cmyk")
    said = rip("calibrate", write_chart(tmp_path / "fit.ti3", fitted), *device, "-o", paper).output
    assert "cross-validated" in said.lower()
    patches = write_chart(tmp_path / "rest.ti3", rest)
    answer = json.loads(rip("predict", "--patches", patches, *device, "-p", paper, "--json").stdout)
    lab = np.array([patch["lab"] for patch in answer["patches"]])
    assert delta_e(lab, rest[:, 4:]).mean() < 0.4


def test_a_chart_serves_only_its_own_device_resolution_and_screen():
    assert job_chart(resolve_job(device="inkjet-cmyk", paper=STORED))
    for other in ({"dpi": 300}, {"screen": "clustered"}, {"device": "laser-cmyk"}):
        with pytest.raises(RipError, match="measured on inkjet-cmyk with --screen diffusion"):
            resolve_job(paper=STORED, **other)


def test_a_chart_that_lacks_an_ink_or_patches_is_refused():
    job, patches = resolve_job(device="inkjet-cmyk"), np.array(load_paper(STORED).charts[0].patches)
    with pytest.raises(RipError, match="no patch with Y"):
        fit_chart(job, patches[:, :4] * [1, 1, 0, 1], patches[:, 4:])
    with pytest.raises(RipError, match="need at least 24"):
        fit_chart(job, patches[::4, :4], patches[::4, 4:])


def test_readings_that_are_out_of_order_or_all_alike_are_refused():
    job, patches = resolve_job(device="inkjet-cmyk"), np.array(load_paper(STORED).charts[0].patches)
    lab = patches[:, 4:]
    for wrong in (np.random.default_rng(0).permutation(lab), 0 * lab + [50, 0, 0]):
        with pytest.raises(RipError, match="rows match the patches"):
            fit_chart(job, patches[:, :4], wrong)


@pytest.mark.parametrize("key", ["primaries", "gains", "weights"])
def test_a_stored_fit_whose_numbers_were_changed_is_refused(key):
    job = resolve_job(device="inkjet-cmyk", paper=STORED)
    (chart,) = job.paper.charts
    fit = replace(chart.fit, **{key: (1e4 * np.array(getattr(chart.fit, key))).tolist()})
    with pytest.raises(RipError, match="charted: the fit of its chart"):
        colour_model(replace(job, paper=replace(job.paper, charts=(replace(chart, fit=fit),))))


@pytest.mark.parametrize(
    ("device", "paper"), [("inkjet-cmyk", "plain"), ("inkjet-photo", "coated")]
)
def test_a_printed_chart_has_paper_and_each_solid_and_keeps_the_ink_limit(device, paper):
    job = resolve_job(device=device, paper=paper)
    patches, inks = chart_patches(job, 200), len(job.device.inks)
    assert patches.shape == (200, inks)
    np.testing.assert_array_equal(patches[: inks + 1], 100 * np.eye(inks + 1, inks, -1))
    assert patches.sum(axis=1).max() <= job.paper.ink_limit_percent + 1e-9


def test_a_stored_format_1_chart_opens_whole_and_predicts_as_it_did():
    job = resolve_job(device="inkjet-cmyk", paper=STORED)
    (chart,) = job.paper.charts
    assert (chart.device, chart.inks, chart.resolution_dpi, chart.screen.name) == (
        "inkjet-cmyk",
        ("C", "M", "Y", "K"),
        (600, 600),
        "diffusion",
    )
    assert len(chart.patches) == 48
    assert 0 < chart.mean_error < chart.p95_error < chart.max_error
    assert mean_error(job, np.array(chart.patches)) < chart.mean_error
    coverages = [[0.1, 0.2, 0.3, 0.05], [0.6, 0.02, 0.4, 0.0]]
    as_stored = [[62.16, 15.94, 23.91], [54.32, -46.49, 8.93]]
    np.testing.assert_allclose(
        xyz_to_lab(colour_model(job).xyz(np.array(coverages))), as_stored, atol=0.01
    )


def test_a_stored_chart_with_a_row_missing_is_refused(tmp_path):
    lines = STORED.read_text().splitlines()
    del lines[lines.index("patches = [") + 1]
    (tmp_path / "cut.toml").write_text("\n".join(lines))
    assert '"weights" of a chart' in refusal("profiles", "check", tmp_path / "cut.toml")
